//! The rules that change a node's box or bound.

use std::rc::Rc;

use super::model::Model;
use super::number::{Exact, Number};
use super::polynomial::{Goal, Polynomial};
use super::terms::Lemmas;
use super::{Checked, buckets, convex, link, require, terms};
use crate::model::{Domain, Interval, Quadratic};
use crate::proof::format::{Lemma, Limit, Step, Term, Terms};

const NONNEGATIVE: Goal = Goal { strict: false, focus: None, open_end: None };

/// An integer's ends are whole numbers. An empty box has an infinite bound.
#[derive(Clone)]
pub(super) struct Node {
    pub domain: Domain,
    pub bound: f64,
    pub lemmas: Rc<Lemmas>,
}

impl Node {
    pub fn root(model: &Model) -> Self {
        let is_empty =
            model.root.is_empty() || model.problem.rows.iter().any(|row| is_empty(row.lower, row.upper));
        Self::on(model.root.clone(), is_empty)
    }

    /// With the bound that is known before any step.
    pub fn on(domain: Domain, is_empty: bool) -> Self {
        let bound = if is_empty { f64::INFINITY } else { f64::NEG_INFINITY };
        Self { domain, bound, lemmas: Rc::default() }
    }

    pub fn restrict(&mut self, model: &Model, Limit { variable: j, is_upper, value }: Limit) {
        let Domain { lower, upper } = &mut self.domain;
        if is_upper {
            upper[j] = upper[j].min(if model.is_integer(j) { value.floor() } else { value });
        } else {
            lower[j] = lower[j].max(if model.is_integer(j) { value.ceil() } else { value });
        }
        if is_empty(lower[j], upper[j]) {
            self.bound = f64::INFINITY;
        }
    }
}

fn is_empty(lower: f64, upper: f64) -> bool {
    lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY
}

/// A node whose record is being read.
pub(super) struct Work<'a> {
    pub model: &'a Model,
    pub node: Node,
    terms: Terms,
    pub least_cutoff: f64,
    /// Whether what intervals cannot show is tried again in exact arithmetic.
    pub uses_fractions: bool,
    pub steps: u64,
}

impl<'a> Work<'a> {
    pub fn new(model: &'a Model, node: Node) -> Self {
        Self { model, node, terms: Vec::new(), least_cutoff: f64::INFINITY, steps: 0, uses_fractions: true }
    }

    pub fn apply(&mut self, step: Step) -> Checked {
        self.steps += 1;
        match step {
            // Anything is true of a box with no sought point.
            _ if self.node.bound == f64::INFINITY => {}
            Step::Terms(terms) => self.terms = terms,
            Step::Bound(bound) => self.raise(bound)?,
            Step::Narrow(limit) => self.narrow(limit)?,
            Step::Slide(limit) => self.slide(limit)?,
            Step::Reflect(variable) => self.reflect(variable)?,
            Step::Lemma(lemma) => self.lemma(*lemma)?,
            Step::Buckets(step) => {
                buckets::check(self.model, &self.node.domain, &step)?;
                self.node.bound = self.node.bound.max(step.bound);
            }
            Step::Convex(step) => {
                convex::check(self.model, &self.node.domain, &step)?;
                self.node.bound = self.node.bound.max(step.bound);
            }
        }
        Ok(())
    }

    fn raise(&mut self, bound: f64) -> Checked {
        if bound == f64::INFINITY {
            require!(self.refutes(None, None)?, "the terms do not show that the box is empty")?;
        } else if bound > f64::NEG_INFINITY {
            self.assume_terms()?;
            let objective = &self.model.problem.objective;
            let holds = self.floor(&[(1.0, objective, 0.0)], &self.terms, bound) >= bound
                || self.shows(&[(1.0, objective, bound)], &self.terms, NONNEGATIVE);
            require!(holds, "the terms do not support the bound {:?}", self.model.sign * bound)?;
        }
        self.node.bound = self.node.bound.max(bound);
        Ok(())
    }

    /// Whether the sum of the leads is nonnegative at the sought points, as it is at least that of `terms`.
    pub fn follows(&mut self, leads: &[Lead], terms: Terms) -> Checked<bool> {
        if self.node.bound == f64::INFINITY {
            return Ok(true);
        }
        self.terms = terms;
        self.assume_terms()?;
        Ok(self.shows(leads, &self.terms, NONNEGATIVE))
    }

    /// A whole multiple of integers cannot lie between two neighbouring whole numbers.
    fn lemma(&mut self, Lemma { label, expression, form, floor, cases }: Lemma) -> Checked {
        let next = Interval::point(floor) + 1.0;
        let covers = self.model.is_whole(&form) && floor.fract() == 0.0 && next.lo == next.hi;
        require!(covers, "the lemma's cases leave a gap")?;
        let form = Quadratic { linear: form, ..Quadratic::new() };
        for ((weight, terms), (sign, end)) in cases.into_iter().zip([(1.0, floor), (-1.0, next.lo)]) {
            let holds = weight >= 0.0
                && self.follows(&[(1.0, &expression, 0.0), (sign * weight, &form, end)], terms)?;
            require!(holds, "the terms do not support a case of the lemma")?;
        }
        Rc::make_mut(&mut self.node.lemmas).insert(label, Rc::new(expression));
        Ok(())
    }

    fn narrow(&mut self, limit: Limit) -> Checked {
        let Limit { variable: j, is_upper, value } = limit;
        let Interval { lo, hi } = self.node.domain.interval(j);
        if if is_upper { value >= hi } else { value <= lo } {
            return Ok(());
        }
        // The part cut off starts at the next whole number, or else just past the value.
        let next = Interval::point(if is_upper { value.floor() } else { -value.ceil() }) + 1.0;
        let is_whole = self.model.is_integer(j) && next.lo == next.hi;
        let start = if is_whole { next.lo * if is_upper { 1.0 } else { -1.0 } } else { value };
        let holds = self.on_part(Limit { value: start, ..limit }, |work| {
            work.refutes(Some(j), (!is_whole).then_some(value))
        })?;
        require!(holds, "the terms do not show that {}", self.describe(limit))?;
        self.node.restrict(self.model, limit);
        Ok(())
    }

    /// A point in the part cut off moves to the limit. No row notices, and the objective does not rise.
    fn slide(&mut self, limit: Limit) -> Checked {
        let (model, Limit { variable: j, is_upper, value }) = (self.model, limit);
        require!(model.holds.is_loose(j), "`{}` is in a row, so it cannot slide", model.name(j))?;
        // An infinite limit stands for the box's other end.
        let value = self.node.domain.clamp(j, value);
        let limit = Limit { value, ..limit };
        let slope = (if is_upper { 1.0 } else { -1.0 }, &model.slopes[j], 0.0);
        let holds = value.is_finite()
            && (!model.is_integer(j) || value.fract() == 0.0)
            && self.on_part(limit, |work| work.shows(&[slope], &[], NONNEGATIVE));
        require!(holds, "the objective's slope does not justify {}", self.describe(limit))?;
        self.node.restrict(model, limit);
        Ok(())
    }

    /// A quadratic is symmetric about a point at which it is flat.
    fn reflect(&mut self, j: usize) -> Checked {
        let (model, domain) = (self.model, &self.node.domain);
        let is_flat = |k: usize| {
            let slope = &model.slopes[k];
            domain.is_fixed(k)
                || is_zero_at_centre::<Interval>(slope, domain)
                || is_zero_at_centre::<Exact>(slope, domain)
        };
        let holds = model.problem.is_box()
            && (0..domain.len()).all(|k| domain.is_bounded(k))
            && (0..domain.len()).all(is_flat);
        require!(holds, "the model is not symmetric about the centre of the box")?;
        let middle = (Interval::point(domain.lower[j]) * 0.5 + Interval::point(domain.upper[j]) * 0.5).lo;
        let value = if model.is_two_valued(j, domain) { domain.upper[j] } else { middle };
        self.node.restrict(model, Limit { variable: j, is_upper: false, value });
        Ok(())
    }

    pub fn split(self, j: usize, down: f64, up: f64) -> Checked<[Node; 2]> {
        let (model, domain) = (self.model, &self.node.domain);
        let covers = up <= down
            || (model.is_integer(j) && (Interval::point(up.ceil()) - down.floor()).hi <= 1.0)
            || (model.is_two_valued(j, domain) && domain.lower[j] <= down && up <= domain.upper[j])
            || self.node.bound == f64::INFINITY;
        require!(covers, "the split leaves out `{}` between {down:?} and {up:?}", model.name(j))?;
        let mut children = [self.node.clone(), self.node];
        children[0].restrict(model, Limit { variable: j, is_upper: true, value: down });
        children[1].restrict(model, Limit { variable: j, is_upper: false, value: up });
        Ok(children)
    }

    /// The row's other terms leave the product of the two variables no value but zero.
    pub fn split_at_zero(self, row: usize, [i, j]: [usize; 2]) -> Checked<[Node; 2]> {
        let (model, domain, row) = (self.model, &self.node.domain, &self.model.problem.rows[row]);
        let mut rest = row.expression.clone();
        let own: Vec<_> = rest.products.extract_if(.., |term| (term.0, term.1) == (i, j)).collect();
        let is_zero = |c: f64| {
            let (room, range) =
                (Interval::new(row.lower, row.upper) - rest.range(domain), domain.product(i, j) * c);
            c != 0.0 && room.lo.max(range.lo) >= 0.0 && room.hi.min(range.hi) <= 0.0
        };
        let covers = self.node.bound == f64::INFINITY || matches!(own[..], [(_, _, c)] if is_zero(c));
        require!(covers, "the row lets `{}` and `{}` both differ from zero", model.name(i), model.name(j))?;
        Ok([i, j].map(|variable| {
            let mut child = self.node.clone();
            [false, true]
                .into_iter()
                .for_each(|is_upper| child.restrict(model, Limit { variable, is_upper, value: 0.0 }));
            child
        }))
    }

    /// Runs `test` with the box reduced to the closure of what `limit` cuts off.
    fn on_part<R>(&mut self, limit: Limit, test: impl FnOnce(&mut Self) -> R) -> R {
        let (j, domain) = (limit.variable, &mut self.node.domain);
        let (whole, start) = (domain.interval(j), domain.clamp(j, limit.value));
        *if limit.is_upper { &mut domain.lower[j] } else { &mut domain.upper[j] } = start;
        let result = test(self);
        (self.node.domain.lower[j], self.node.domain.upper[j]) = (whole.lo, whole.hi);
        result
    }

    /// Checks the terms' signs, and tells whether one of them, a cutoff, is positive.
    fn assume_terms(&mut self) -> Checked<bool> {
        let cutoff = terms::check_signs(self.model, &self.node.domain, &self.node.lemmas, &self.terms)?;
        self.least_cutoff = self.least_cutoff.min(cutoff);
        Ok(cutoff.is_finite())
    }

    /// Whether the terms leave no sought point in the box.
    fn refutes(&mut self, focus: Option<usize>, open_end: Option<f64>) -> Checked<bool> {
        if let [(_, Term::Link(index))] = self.terms[..] {
            return Ok(link::refutes(
                &self.model.problem.links[index],
                &self.node.domain,
                focus.zip(open_end),
            ));
        }
        let strict = !self.assume_terms()?;
        Ok(self.shows(&[], &self.terms, Goal { strict, focus, open_end }))
    }

    /// Whether the leads less the terms meet the goal.
    fn shows(&self, leads: &[Lead], terms: &[(f64, Term)], goal: Goal) -> bool {
        self.meets::<Interval>(leads, terms, goal)
            || self.uses_fractions && self.meets::<Exact>(leads, terms, goal)
    }

    fn meets<T: Number>(&self, leads: &[Lead], terms: &[(f64, Term)], goal: Goal) -> bool {
        self.expand::<T>(leads, terms).is_some_and(|sum| sum.meets(goal))
    }

    /// What intervals show the leads less the terms to be at least. No more is sought than is `enough`.
    pub fn floor(&self, leads: &[Lead], terms: &[(f64, Term)], enough: f64) -> f64 {
        let Some(sum) = self.expand::<Interval>(leads, terms) else { return f64::NEG_INFINITY };
        let (mut floors, mut best) = (sum.floors(), f64::NEG_INFINITY);
        while let Some(floor) = (best < enough).then(|| floors.next()).flatten() {
            best = best.max(floor.lo);
        }
        best
    }

    fn expand<T: Number>(&self, leads: &[Lead], terms: &[(f64, Term)]) -> Option<Polynomial<'_, T>> {
        let mut sum = Polynomial::new(&self.node.domain);
        leads.iter().for_each(|&(sign, expression, less)| sum.add_quadratic(&T::of(sign), expression, less));
        terms::subtract(&mut sum, self.model, &self.node.lemmas, terms)?;
        Some(sum)
    }

    fn describe(&self, Limit { variable, is_upper, value }: Limit) -> String {
        format!("`{}` {} {value:?}", self.model.name(variable), if is_upper { "<=" } else { ">=" })
    }
}

/// `(sign, expression, less)` stands for `sign * (expression - less)`.
pub(super) type Lead<'a> = (f64, &'a Quadratic, f64);

fn is_zero_at_centre<T: Number>(slope: &Quadratic, domain: &Domain) -> bool {
    let terms = slope.linear.iter().map(|&(k, c)| (T::of(domain.lower[k]) + T::of(domain.upper[k])).times(c));
    let twice = terms.fold(T::of(slope.constant).times(2.0), |sum, term| sum + term);
    twice.is_surely_zero()
}
