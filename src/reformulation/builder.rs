//! The rewriting under construction: its variables, its rows, and which way each variable is pushed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::form::{Form, FormKey, exact};
use super::powers::Powers;
use super::ranges;
use crate::analysis::slopes;
use crate::memory::{self, Footprint, Meter};
use crate::model::{
    Domain, Function, INFINITE_BOUND, Interval, Kind, Node, Operator, Problem, Quadratic, Rule, Slack,
    loosened_sides,
};
use crate::proof::format::{
    Auxiliary, Definition, DerivedRow, Fact, Hint, Monomial, Owner, Rewriting, RowForm,
};

/// By which a subexpression finds the variable that it already has.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    Value(FormKey),
    Quotient(FormKey, FormKey),
    Root(FormKey),
    /// With its argument, and the monomial that it stands for.
    Curve((Kind, u64, u32), usize, Option<Monomial>),
    /// Of this curve's variable, with this scale.
    Perspective(usize, usize),
    Max(Vec<FormKey>),
}

/// The *pressure* on a variable: the directions in which the rows and the objective would gain from a wrong value
/// of it. To *press* an expression is to pass the directions in which it would gain on to its variables.
#[derive(Clone, Copy, Default)]
pub(super) struct Pressure {
    pub down: bool,
    pub up: bool,
    /// A nonconvex product depends on it, and gains from tight bounds on both its sides.
    pub is_factor: bool,
}

pub(super) struct Builder<'a> {
    pub written: &'a Problem,
    pub slack: Slack<'a>,
    pub record: Rewriting,
    /// The model's own box, and the formulation's.
    pub given: Domain,
    pub declared: Domain,
    /// A part of that which holds every feasible point.
    pub domain: Domain,
    pub owner: Owner,
    /// The node in hand, and the hints so far on its expression.
    pub node: usize,
    pub hints: Vec<(usize, Hint)>,
    pub known: FxHashMap<Key, usize>,
    /// The variables whose rows wait until all their uses are known.
    pub pending: Vec<usize>,
    pub pressure: Vec<Pressure>,
    /// Whether a variable takes only whole values, be it an integer or not.
    pub is_whole: Vec<bool>,
    /// For each of the user's variables, how often it is a whole denominator.
    pub divisions: Vec<usize>,
    /// The denominators that a binary tells the sign of.
    pub signed: FxHashSet<FormKey>,
    /// For each variable that is a product of powers of others, their exponents.
    pub powers: FxHashMap<usize, Powers>,
    /// The variables whose domain another's definition keeps.
    pub covered: FxHashSet<usize>,
    /// For a quotient whose own row allows `0 / 0`, the reciprocal of its denominator.
    pub guards: FxHashMap<usize, usize>,
    meter: Meter,
}

fn divisions(written: &Problem) -> Vec<usize> {
    let mut counts = vec![0; written.variables.len()];
    let rows = written.constructs.constraints.iter().filter_map(|constraint| match &constraint.rule {
        Rule::Nonlinear { expression, .. }
        | Rule::Function { function: Function::Expression(expression), .. } => Some(expression),
        _ => None,
    });
    for expression in rows.chain(&written.constructs.objective) {
        for (_, operands) in expression.operators().filter(|it| *it.0 == Operator::Quotient) {
            if let Node::Variable(j) = expression.nodes[operands[1]] {
                counts[j] += 1;
            }
        }
    }
    counts
}

impl<'a> Builder<'a> {
    pub fn new(written: &'a Problem, most_slack: f64) -> Self {
        memory::require(Footprint::COPY.of_model(written));
        let slack = Slack::new(written, most_slack);
        let plain = slack.formulation();
        let (declared, mut domain) = (plain.domain(), plain.domain());
        ranges::confine_arguments(written, &mut domain);
        let narrowings = ranges::narrow(&plain.rows, &mut domain);
        Self {
            written,
            slack,
            record: Rewriting { most_slack, narrowings, ..Rewriting::default() },
            divisions: divisions(written),
            pressure: vec![Pressure::default(); domain.len()],
            is_whole: written.variables.iter().map(|variable| variable.integer).collect(),
            given: written.domain(),
            declared,
            domain,
            owner: Owner::Objective,
            node: 0,
            hints: Vec::new(),
            known: FxHashMap::default(),
            pending: Vec::new(),
            signed: FxHashSet::default(),
            powers: FxHashMap::default(),
            covered: FxHashSet::default(),
            guards: FxHashMap::default(),
            meter: Meter::default(),
        }
    }

    pub fn hint(&mut self, hint: Hint) {
        self.hints.push((self.node, hint));
    }

    pub fn auxiliary(&self, j: usize) -> &Auxiliary {
        &self.record.auxiliaries[j - self.written.variables.len()]
    }

    /// `None` for a variable of the model.
    pub fn definition(&self, j: usize) -> Option<&Definition> {
        Some(&self.record.auxiliaries[j.checked_sub(self.written.variables.len())?].definition)
    }

    pub fn add_variable(&mut self, range: Interval, definition: Definition) -> usize {
        let outwards = |lower: f64| {
            if lower > -INFINITE_BOUND { lower.min(0.1 * INFINITE_BOUND) } else { f64::NEG_INFINITY }
        };
        let (lower, upper) = exact(range)
            .filter(|value| value.is_finite())
            .map_or((outwards(range.lo), -outwards(-range.hi)), |value| (value, value));
        let has_jumps = matches!(definition, Definition::Curve { curve, .. } if curve.has_jumps());
        let (lower, upper, integer) =
            (lower + 0.0, upper + 0.0, has_jumps || matches!(definition, Definition::After(..)));
        self.powers.extend(self.powers_by(&definition).map(|powers| (self.domain.len(), powers)));
        self.meter.require(2 * size_of::<Auxiliary>());
        self.is_whole.push(
            has_jumps || matches!(&definition, Definition::Value(value) if self.has_whole_values(value)),
        );
        self.record.auxiliaries.push(Auxiliary { owner: self.owner, lower, upper, integer, definition });
        for domain in [&mut self.declared, &mut self.domain] {
            domain.lower.push(lower);
            domain.upper.push(upper);
        }
        self.pressure.push(Pressure::default());
        self.domain.len() - 1
    }

    /// A variable whose rows follow once all its uses are known.
    pub fn define(&mut self, range: Interval, definition: Definition) -> usize {
        let j = self.add_variable(range, definition);
        self.pending.push(j);
        j
    }

    /// For a variable whose definition, in binaries, is 0 or 1.
    pub fn make_binary(&mut self, j: usize) {
        let auxiliary = &mut self.record.auxiliaries[j - self.written.variables.len()];
        let (lower, upper) = (auxiliary.lower.max(0.0), auxiliary.upper.min(1.0));
        (auxiliary.lower, auxiliary.upper, auxiliary.integer) = (lower, upper, true);
        for domain in [&mut self.declared, &mut self.domain] {
            (domain.lower[j], domain.upper[j]) = (lower, upper);
        }
    }

    /// The variable of `key`, which `make` adds if there is none yet.
    pub fn shared(&mut self, key: Key, make: impl FnOnce(&mut Self) -> usize) -> usize {
        if let Some(&j) = self.known.get(&key) {
            return j;
        }
        let j = make(self);
        self.known.insert(key, j);
        j
    }

    pub fn is_integer(&self, j: usize) -> bool {
        self.written.variables.get(j).map_or_else(|| self.auxiliary(j).integer, |variable| variable.integer)
    }

    pub fn is_binary(&self, j: usize) -> bool {
        self.is_integer(j) && self.domain.lower[j] > -1.0 && self.domain.upper[j] < 2.0
    }

    pub fn has_whole_values(&self, value: &Quadratic) -> bool {
        value.coefficients().all(|c| c.fract() == 0.0) && value.variables().all(|j| self.is_whole[j])
    }

    /// Of a flattened form.
    pub fn range(&self, form: &Form) -> Interval {
        ranges::of(&form.quadratic(), &self.domain)
    }

    /// Returns the row, which a slack may still loosen.
    pub fn row(&mut self, fact: Fact, lower: f64, form: Form, upper: f64) -> &mut DerivedRow {
        let expression = self.flattened(form).quadratic();
        self.press(&expression, upper.is_finite(), lower.is_finite());
        self.add_row(fact, lower, expression, upper)
    }

    /// Adds a row without its pressure.
    pub fn add_row(
        &mut self,
        fact: Fact,
        lower: f64,
        mut expression: Quadratic,
        upper: f64,
    ) -> &mut DerivedRow {
        let constant = std::mem::take(&mut expression.constant);
        let moved = |side: f64| {
            let is_side = |side: &f64| side.abs() < INFINITE_BOUND;
            if side.is_finite() {
                exact(Interval::point(side) - constant).filter(is_side)
            } else {
                Some(side)
            }
        };
        let (lower, upper) = moved(lower).zip(moved(upper)).unwrap_or_else(|| {
            let one = self
                .add_variable(Interval::point(1.0), Definition::Value(Quadratic::new().plus_constant(1.0)));
            expression.linear.extend((constant != 0.0).then_some((one, constant)));
            (lower, upper)
        });
        let (owner, form, lower, upper) = (self.owner, RowForm::Exact, lower + 0.0, upper + 0.0);
        self.meter.require(2 * size_of::<DerivedRow>());
        let place = self.record.rows.len();
        self.record.rows.push(DerivedRow {
            owner,
            fact,
            form,
            lower,
            expression,
            upper,
            is_loosened_equality: false,
        });
        &mut self.record.rows[place]
    }

    /// Passes the pressure on an expression to its variables.
    pub fn press(&mut self, expression: &Quadratic, down: bool, up: bool) {
        for (j, slope) in slopes(expression, &self.domain) {
            let (may_fall, may_rise) = (slope.lo < 0.0, slope.hi > 0.0);
            self.pressure[j].down |= down && may_rise || up && may_fall;
            self.pressure[j].up |= down && may_fall || up && may_rise;
        }
        for &(i, j, c) in &expression.products {
            if i != j || if c > 0.0 { up } else { down } {
                (self.pressure[i].is_factor, self.pressure[j].is_factor) = (true, true);
            }
        }
    }
}

impl DerivedRow {
    pub(super) fn loosen(&mut self, slack: f64) {
        self.is_loosened_equality |= self.lower == self.upper && slack > 0.0;
        [self.lower, self.upper] = loosened_sides(self.lower, self.upper, slack);
    }
}
