//! The stand-in under construction: its variables, its rows, and what presses on each variable.

use rustc_hash::FxHashMap;

use super::form::{Form, FormKey, exact};
use super::ranges;
use crate::model::{
    Domain, Formulation, Function, INFINITE_BOUND, Interval, Node, Operator, Problem, Quadratic, Row, Rule,
    Variable,
};

/// Sets some auxiliary variables of a point from the variables before them.
pub(super) type Step = Box<dyn Fn(&mut [f64]) + Send + Sync>;

/// What an auxiliary variable equals. Its forms are flattened.
pub(super) enum Definition {
    Value(Form),
    /// With its numerator and its denominator, which is linear.
    Quotient(Form, Form),
    SquareRoot(Form),
    Max(Vec<Form>),
    /// With the weights of its points, and whether it is convex and whether concave.
    Piecewise(Vec<usize>, [bool; 2]),
}

/// By which a subexpression finds the variable that it already has.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    Value(FormKey),
    Quotient(FormKey, FormKey),
    /// With the exponent's numerator and denominator.
    Root(FormKey, u32, u32),
    Max(Vec<FormKey>),
}

/// The ways in which the rows and the objective would gain from a wrong value of a variable.
#[derive(Clone, Copy, Default)]
pub(super) struct Pressure {
    pub down: bool,
    pub up: bool,
    /// A nonconvex product depends on it, and gains from tight bounds on both its sides.
    pub is_factor: bool,
}

pub(super) struct Builder {
    pub problem: Formulation,
    /// It holds every feasible point.
    pub domain: Domain,
    pub steps: Vec<Step>,
    /// The name of the constraint in hand, or `None` for the objective.
    pub owner: Option<String>,
    pub known: FxHashMap<Key, usize>,
    /// The variables whose rows wait until all their uses are known, each with its owner.
    pub pending: Vec<(usize, Option<String>, Definition)>,
    pub pressure: Vec<Pressure>,
    /// For each of the user's variables, how often it is a whole denominator.
    pub divisions: Vec<usize>,
}

/// Each term's derivative in each of its variables, up to a positive factor.
fn slopes(expression: &Quadratic, domain: &Domain) -> impl Iterator<Item = (usize, Interval)> {
    let signed = |j: usize, c: f64| if c > 0.0 { domain.interval(j) } else { -domain.interval(j) };
    let products =
        expression.products.iter().flat_map(move |&(i, j, c)| [(i, signed(j, c)), (j, signed(i, c))]);
    expression.linear.iter().map(|&(j, c)| (j, Interval::point(c))).chain(products)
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

impl Builder {
    pub fn new(written: &Problem) -> Self {
        let mut problem = written.quadratic_part();
        let domain = written.domain();
        for &j in &written.constructs.semicontinuous {
            (problem.variables[j].lower, problem.variables[j].upper) = (domain.lower[j], domain.upper[j]);
        }
        Self {
            divisions: divisions(written),
            pressure: vec![Pressure::default(); domain.len()],
            domain: ranges::implied(&problem.rows, domain),
            problem,
            steps: Vec::new(),
            owner: None,
            known: FxHashMap::default(),
            pending: Vec::new(),
        }
    }

    /// A variable that some step must set.
    pub fn add_variable(&mut self, range: Interval, integer: bool) -> usize {
        let outwards = |lower: f64| {
            if lower > -INFINITE_BOUND { lower.min(0.1 * INFINITE_BOUND) } else { f64::NEG_INFINITY }
        };
        let (lower, upper) = exact(range)
            .filter(|value| value.is_finite())
            .map_or((outwards(range.lo), -outwards(-range.hi)), |value| (value, value));
        let name = self.owner.as_ref().map_or("the objective".to_owned(), |name| format!("`{name}`"));
        let name = format!("a term of {name}");
        let (lower, upper) = (lower + 0.0, upper + 0.0);
        self.problem.variables.push(Variable { name, lower, upper, integer, is_auxiliary: true });
        self.domain.lower.push(lower);
        self.domain.upper.push(upper);
        self.pressure.push(Pressure::default());
        self.domain.len() - 1
    }

    /// A variable with the value that it has at a point.
    pub fn auxiliary(
        &mut self,
        range: Interval,
        value: impl Fn(&[f64]) -> f64 + Send + Sync + 'static,
    ) -> usize {
        let j = self.add_variable(range, false);
        self.steps.push(Box::new(move |point| {
            point[j] = Some(value(point)).filter(|value| value.is_finite()).unwrap_or_default();
        }));
        j
    }

    pub fn define(&mut self, j: usize, definition: Definition) {
        self.pending.push((j, self.owner.clone(), definition));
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

    pub fn is_binary(&self, j: usize) -> bool {
        self.problem.variables[j].integer && self.domain.lower[j] > -1.0 && self.domain.upper[j] < 2.0
    }

    /// Of a flattened form.
    pub fn range(&self, form: &Form) -> Interval {
        form.quadratic().range(&self.domain)
    }

    pub fn row(&mut self, lower: f64, form: Form, upper: f64) {
        let expression = self.flattened(form).quadratic();
        self.press(&expression, upper.is_finite(), lower.is_finite());
        self.add_row(lower, expression, upper);
    }

    /// Adds a row without its pressure.
    pub fn add_row(&mut self, lower: f64, mut expression: Quadratic, upper: f64) {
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
            expression.linear.push((self.auxiliary(Interval::point(1.0), |_| 1.0), constant));
            (lower, upper)
        });
        let name = self.owner.clone().unwrap_or_else(|| "the objective".to_owned());
        self.problem.rows.push(Row::plain(name, lower + 0.0, expression, upper + 0.0));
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
