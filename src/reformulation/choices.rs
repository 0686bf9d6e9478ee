//! Choices, as binaries that switch rows on. Branching on those enforces them, whatever the bounds.

use std::ops::RangeInclusive;

use super::builder::{Builder, Key};
use super::form::Form;
use crate::model::{Interval, SosKind};
use crate::proof::format::{Choice, Definition, Fact, RowForm};

/// A row that may miss its side by more is switched by a product, whose cuts follow each node's bounds.
pub(super) const LARGEST_REACH: f64 = 1e6;

/// The binaries of a choice. Binary k is 1 if the chosen alternative comes after alternative k, so that a branch
/// halves the list.
pub(super) struct Binaries(Vec<usize>);

impl Binaries {
    /// 1 if the chosen alternative is one of these, else 0.
    pub fn among(&self, alternatives: RangeInclusive<usize>) -> Form {
        let is_after = |k: usize| self.0.get(k).map_or(Form::default(), |&j| Form::variable(j));
        alternatives.start().checked_sub(1).map_or(Form::constant(1.0), is_after)
            - is_after(*alternatives.end())
    }
}

impl Builder<'_> {
    pub fn choose(&mut self, choice: Choice, count: usize) -> Binaries {
        let binary = |k: usize| self.add_variable(Interval::new(0.0, 1.0), Definition::After(choice, k));
        let binaries: Vec<usize> = (0..count - 1).map(binary).collect();
        for (k, pair) in binaries.windows(2).enumerate() {
            let step = Form::variable(pair[0]) - Form::variable(pair[1]);
            self.row(Fact::Order(choice, k), 0.0, step, f64::INFINITY);
        }
        Binaries(binaries)
    }

    /// A choice of two rows.
    pub fn either(&mut self, choice: Choice, rows: [(f64, Form, f64); 2]) {
        let binaries = self.choose(choice, 2);
        for (k, (lower, form, upper)) in rows.into_iter().enumerate() {
            self.row_if(Fact::Alternative(choice, k), &binaries.among(k..=k), lower, form, upper);
        }
    }

    /// `lower <= form <= upper` wherever `switch` is 1. That is a sum of binaries which can only be 0 or 1.
    pub fn row_if(&mut self, fact: Fact, switch: &Form, lower: f64, form: Form, upper: f64) {
        for (is_upper, form, side) in [(false, -form.clone(), -lower), (true, form, upper)] {
            if side < f64::INFINITY {
                // No value meets an infinite side, so any positive excess will do.
                let excess = if side.is_finite() { form - Form::constant(side) } else { Form::constant(1.0) };
                self.nonpositive_if(fact, is_upper, switch, excess, f64::INFINITY);
            }
        }
    }

    /// `excess` is at most `reach` at every feasible point.
    pub fn nonpositive_if(&mut self, fact: Fact, is_upper: bool, switch: &Form, excess: Form, reach: f64) {
        let excess = self.flattened(excess);
        let reach = reach.min(self.range(&excess).hi);
        let (row, excess, reach) = if reach > LARGEST_REACH {
            let excess = self.affine(excess);
            (self.times(switch.clone(), excess.clone()), excess, f64::INFINITY)
        } else if reach > 0.0 {
            let room = self.scaled(Form::constant(1.0) - switch.clone(), reach);
            (excess.clone() - self.merged(room), excess, reach)
        } else {
            return;
        };
        self.row(fact, f64::NEG_INFINITY, row, 0.0).form =
            RowForm::Switched { is_upper, excess: excess.quadratic(), reach };
    }

    /// A member that is `None` is always zero, and only keeps its neighbours apart.
    pub fn sos(&mut self, choice: Choice, kind: SosKind, members: Vec<Option<usize>>) {
        let width = kind.width();
        if members.len() <= width {
            return;
        }
        let binaries = self.choose(choice, members.len() - width + 1);
        for (k, j) in members.into_iter().enumerate().filter_map(|(k, j)| Some((k, j?))) {
            let is_left_out = Form::constant(1.0) - binaries.among(k.saturating_sub(width - 1)..=k);
            self.row_if(Fact::Alternative(choice, k), &is_left_out, 0.0, Form::variable(j), 0.0);
        }
    }

    pub fn semicontinuous(&mut self, j: usize, lower: f64, upper: f64) {
        if lower > 0.0 || upper < 0.0 {
            let (off, on) = ((0.0, Form::variable(j), 0.0), (lower, Form::variable(j), upper));
            self.either(Choice::Semicontinuous(j), [off, on]);
        }
    }

    /// `body` may be positive only where `partner` is at `lower`, and negative only where it is at `upper`.
    pub fn complementarity(&mut self, k: usize, body: Form, lower: f64, partner: Form, upper: f64) {
        const OPEN: f64 = f64::NEG_INFINITY;
        let (body, partner) = (self.flattened(body), self.flattened(partner));
        self.row(Fact::Constraint(k), lower, partner.clone(), upper);
        let ends = [(false, body.clone(), partner.clone(), lower), (true, -body, -partner, -upper)];
        for (is_upper, body, partner, side) in ends {
            let choice = Choice::Complementarity(k, is_upper);
            if side.is_finite() {
                self.either(choice, [(OPEN, body, 0.0), (OPEN, partner, side)]);
            } else {
                self.row(Fact::Alternative(choice, 0), OPEN, body, 0.0);
            }
        }
    }

    /// Of flattened operands.
    pub fn max(&mut self, operands: Vec<Form>) -> Form {
        let ranges: Vec<Interval> = operands.iter().map(|operand| self.range(operand)).collect();
        let surest =
            (0..ranges.len()).max_by(|&a, &b| ranges[a].lo.total_cmp(&ranges[b].lo)).unwrap_or_default();
        let may_lead = |k: usize| k == surest || ranges[k].hi > ranges[surest].lo;
        let mut operands: Vec<Form> =
            operands.into_iter().enumerate().filter(|it| may_lead(it.0)).map(|it| it.1).collect();
        if operands.len() == 1 {
            return operands.remove(0);
        }
        let mut range = ranges.into_iter().reduce(Interval::max).unwrap_or_default();
        if matches!(&operands[..], [first, second] if *first == -second.clone()) {
            range = range.max(Interval::ZERO);
        }
        Form::variable(self.shared(Key::Max(operands.iter().map(Form::key).collect()), |builder| {
            builder.define(range, Definition::Max(operands.iter().map(Form::quadratic).collect()))
        }))
    }
}
