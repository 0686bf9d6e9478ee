//! Choices, as binaries that switch rows on. Branching on those enforces them, whatever the bounds.

use std::ops::RangeInclusive;

use super::builder::{Builder, Definition, Key};
use super::form::Form;
use crate::model::{Interval, SosKind, best_window};

/// A row that may miss its side by more is switched by a product, whose cuts follow each node's bounds.
const LARGEST_REACH: f64 = 1e6;

/// One of several alternatives. Binary k is 1 if the chosen one comes after alternative k, so that a branch
/// halves the list.
pub(super) struct Choice(Vec<usize>);

impl Choice {
    /// 1 if the chosen alternative is one of these, else 0.
    pub fn among(&self, alternatives: RangeInclusive<usize>) -> Form {
        let is_after = |k: usize| self.0.get(k).map_or(Form::default(), |&j| Form::variable(j));
        alternatives.start().checked_sub(1).map_or(Form::constant(1.0), is_after)
            - is_after(*alternatives.end())
    }
}

impl Builder {
    /// `chosen` gives the alternative that holds at a point.
    pub fn choose(
        &mut self,
        count: usize,
        chosen: impl Fn(&[f64]) -> usize + Send + Sync + 'static,
    ) -> Choice {
        let binaries: Vec<usize> =
            (1..count).map(|_| self.add_variable(Interval::new(0.0, 1.0), true)).collect();
        for pair in binaries.windows(2) {
            self.row(0.0, Form::variable(pair[0]) - Form::variable(pair[1]), f64::INFINITY);
        }
        let places = binaries.clone();
        self.steps.push(Box::new(move |point| {
            let chosen = chosen(point);
            places.iter().enumerate().for_each(|(k, &j)| point[j] = f64::from(chosen > k));
        }));
        Choice(binaries)
    }

    /// `lower <= form <= upper` wherever `switch` is 1. That is a sum of binaries which can only be 0 or 1.
    pub fn row_if(&mut self, switch: &Form, lower: f64, form: Form, upper: f64) {
        for (form, side) in [(-form.clone(), -lower), (form, upper)] {
            if side == f64::NEG_INFINITY {
                self.row(0.0, switch.clone(), 0.0);
            } else if side.is_finite() {
                self.nonpositive_if(switch, form - Form::constant(side), f64::INFINITY);
            }
        }
    }

    /// `excess` is at most `reach` at every feasible point.
    pub fn nonpositive_if(&mut self, switch: &Form, excess: Form, reach: f64) {
        let excess = self.flattened(excess);
        let reach = reach.min(self.range(&excess).hi);
        if reach > LARGEST_REACH {
            let excess = self.affine(excess);
            let product = self.times(switch.clone(), excess);
            self.row(f64::NEG_INFINITY, product, 0.0);
        } else if reach > 0.0 {
            let room = self.scaled(Form::constant(1.0) - switch.clone(), reach);
            let room = self.merged(room);
            self.row(f64::NEG_INFINITY, excess - room, 0.0);
        }
    }

    pub fn sos(&mut self, kind: SosKind, members: Vec<usize>) {
        let (width, listed) = (kind.width(), members.clone());
        if members.len() <= width {
            return;
        }
        let start =
            move |point: &[f64]| best_window(kind, &Vec::from_iter(listed.iter().map(|&j| point[j]))).0;
        let choice = self.choose(members.len() - width + 1, start);
        for (k, j) in members.into_iter().enumerate() {
            let is_left_out = Form::constant(1.0) - choice.among(k.saturating_sub(width - 1)..=k);
            self.row_if(&is_left_out, 0.0, Form::variable(j), 0.0);
        }
    }

    pub fn semicontinuous(&mut self, j: usize, lower: f64, upper: f64) {
        if lower > 0.0 || upper < 0.0 {
            let is_on = move |point: &[f64]| Interval::point(point[j]).excess(lower, upper) < point[j].abs();
            let choice = self.choose(2, move |point| usize::from(is_on(point)));
            self.row_if(&choice.among(0..=0), 0.0, Form::variable(j), 0.0);
            self.row_if(&choice.among(1..=1), lower, Form::variable(j), upper);
        }
    }

    /// `body` may be positive only where `partner` is at `lower`, and negative only where it is at `upper`.
    pub fn complementarity(&mut self, body: Form, lower: f64, partner: Form, upper: f64) {
        let (body, partner) = (self.flattened(body), self.flattened(partner));
        self.row(lower, partner.clone(), upper);
        for (body, partner, side) in [(body.clone(), partner.clone(), lower), (-body, -partner, -upper)] {
            if !side.is_finite() {
                self.row(f64::NEG_INFINITY, body, 0.0);
                continue;
            }
            let (first, second) = (body.quadratic(), partner.quadratic());
            let choice =
                self.choose(2, move |point| usize::from(second.value(point) - side < first.value(point)));
            self.row_if(&choice.among(0..=0), f64::NEG_INFINITY, body, 0.0);
            self.row_if(&choice.among(1..=1), f64::NEG_INFINITY, partner, side);
        }
    }

    pub fn max(&mut self, operands: Vec<Form>) -> Form {
        let operands: Vec<Form> = operands.into_iter().map(|operand| self.flattened(operand)).collect();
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
            let values: Vec<_> = operands.iter().map(Form::quadratic).collect();
            let greatest =
                move |point: &[f64]| values.iter().map(|it| it.value(point)).fold(f64::MIN, f64::max);
            let j = builder.auxiliary(range, greatest);
            builder.define(j, Definition::Max(operands));
            j
        }))
    }
}
