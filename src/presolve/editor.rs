//! The only way in which a reduction changes a problem: by an edit, which goes onto the trail.

use super::stage::Stage;
use super::trail::Trail;
use crate::analysis::propagate::{Empty, Propagator, Shrinkable, Source};
use crate::model::{Domain, Formulation, Interval, Quadratic};
use crate::proof::format::{Edit, Factor, Limit, NewRow, Quantity, Term, Terms};
use crate::proof::{End, ROOT_LABEL, Recorder, eased};
use crate::stop::StopSignal;

/// A longer row is too dear to check in fractions, so the ends that it gives are eased for a proof.
const SHORT_ROW: usize = 16;

/// It is proved that no point is feasible.
#[derive(Debug, Default)]
pub(crate) struct Infeasible {
    /// What a proof needs after the trail to show it.
    pub record: Vec<u8>,
}

pub(super) struct Editor<'a> {
    pub stage: &'a mut Stage,
    pub trail: &'a mut Trail,
    pub stop: &'a StopSignal,
}

impl Editor<'_> {
    pub fn problem(&self) -> &Formulation {
        &self.stage.problem
    }

    pub fn apply(&mut self, edit: Edit) {
        let is_void = match &edit {
            Edit::Narrow(_, limits) | Edit::Widen(limits) => limits.is_empty(),
            Edit::Drop(list)
            | Edit::Unlink(list)
            | Edit::BindSole(list)
            | Edit::Mirror(list)
            | Edit::Eliminate(list) => list.is_empty(),
            Edit::Fix(moves) | Edit::Absorb(moves) => moves.is_empty(),
            Edit::Exchange(groups) => groups.is_empty(),
            Edit::Cases(cases) => cases.limits.is_empty() && cases.rows.is_empty(),
            Edit::Define(pairs) | Edit::BindShared(pairs) => pairs.is_empty(),
            Edit::Divide(rows) => rows.is_empty(),
            Edit::Order(orderings) => orderings.is_empty(),
            _ => false,
        };
        if !is_void {
            self.trail.push(self.stage.part, &edit);
            self.stage.apply(edit).expect("a reduction's edit fits its problem");
        }
    }

    /// The reason for an edit, which only a proof asks for.
    pub fn reason(&self, terms: impl FnOnce(&Formulation) -> Terms) -> Terms {
        if self.trail.is_proved() { terms(self.problem()) } else { Vec::new() }
    }

    /// The ends of `range` that lie inside the variable's interval.
    pub fn inner_limits(&self, variable: usize, range: Interval) -> impl Iterator<Item = Limit> + use<> {
        inner_limits(variable, self.stage.domain.interval(variable), range)
    }

    /// Grows each variable's interval to take in `range` of it.
    pub fn widen(&mut self, range: impl Fn(usize, Interval) -> Interval) {
        let domain = &self.stage.domain;
        let limits = (0..domain.len()).flat_map(|variable| {
            let old = domain.interval(variable);
            let new = range(variable, old);
            let ends = [(new.lo < old.lo, false, new.lo), (new.hi > old.hi, true, new.hi)];
            ends.into_iter().filter(|end| end.0).map(move |(_, is_upper, value)| Limit {
                variable,
                is_upper,
                value,
            })
        });
        self.apply(Edit::Widen(limits.collect()));
    }

    /// Drops the rows for which `is_needless` holds, given their index.
    pub fn drop_rows(&mut self, is_needless: impl Fn(&Self, usize) -> bool) {
        let rows = (0..self.problem().rows.len()).filter(|&row| is_needless(self, row)).collect();
        self.apply(Edit::Drop(rows));
    }

    /// Shrinks the box by every row, and by `objective <= cutoff` if that is finite.
    pub fn propagate(&mut self, propagator: &Propagator, cutoff: f64) -> Result<(), Infeasible> {
        let stop = self.stop;
        propagator.run(self, cutoff, stop).map_err(|empty| self.refutation(empty))
    }

    pub fn refutation(&self, Empty { source, variable }: Empty) -> Infeasible {
        let (mut recorder, terms) = (Recorder::default(), self.terms_of(source));
        match variable {
            Some(variable) => {
                recorder.narrow(terms, Limit { variable, is_upper: false, value: f64::INFINITY })
            }
            None => recorder.bound(terms, f64::INFINITY),
        }
        Infeasible { record: recorder.finish(ROOT_LABEL, End::Leaf) }
    }

    /// A propagated range as a proof states it.
    pub fn checkable(&self, variable: usize, range: Interval, source: Source) -> Interval {
        let expression = match source {
            Source::Row(row) | Source::Side { row, .. } => &self.problem().rows[row].expression,
            Source::Cutoff(_) => &self.problem().objective,
            Source::Link(_) => return range,
        };
        let is_long = expression.term_count() > SHORT_ROW;
        if is_long && self.is_recorded() && !self.problem().variables[variable].integer {
            eased(range)
        } else {
            range
        }
    }

    /// Puts `expression + constant` in place of a row's own, if an equality stays one. `difference` is the
    /// old expression less that.
    pub fn rewrite_row(
        &mut self,
        index: usize,
        expression: Quadratic,
        constant: Interval,
        difference: &Terms,
    ) -> bool {
        let row = &self.problem().rows[index];
        let sides = Interval::new(row.lower, row.upper) - constant;
        // An equality gives stronger relaxations than a range of one rounding error.
        if row.lower == row.upper && !row.is_loosened_equality && sides.lo < sides.hi {
            return false;
        }
        let sides = [(sides.lo, 1.0), (sides.hi, -1.0)].map(|(side, weight)| {
            let by_old_side = |problem: &_| {
                let lost = difference.iter().map(|(c, term)| (-weight * c, term.clone()));
                lost.chain([Term::of_row(problem, weight, index)]).collect()
            };
            (side, if side.is_finite() { self.reason(by_old_side) } else { Vec::new() })
        });
        self.apply(Edit::Row(Box::new(NewRow { index, expression, sides })));
        true
    }

    pub fn terms_of(&self, source: Source) -> Terms {
        self.reason(|problem| match source {
            Source::Side { row, is_upper } => {
                vec![Term::of_row(problem, if is_upper { -1.0 } else { 1.0 }, row)]
            }
            Source::Cutoff(cutoff) => vec![(-1.0, Term::Single(Factor(Quantity::Objective, cutoff)))],
            Source::Link(link) => vec![(1.0, Term::Link(link))],
            Source::Row(_) => unreachable!("a recorded run propagates one side at a time"),
        })
    }
}

/// The ends of `range` that lie inside `old`.
pub(super) fn inner_limits(variable: usize, old: Interval, range: Interval) -> impl Iterator<Item = Limit> {
    let ends = [(range.lo > old.lo, false, range.lo), (range.hi < old.hi, true, range.hi)];
    ends.into_iter().filter(|end| end.0).map(move |(_, is_upper, value)| Limit { variable, is_upper, value })
}

impl Shrinkable for Editor<'_> {
    fn domain(&self) -> &Domain {
        &self.stage.domain
    }

    fn is_recorded(&self) -> bool {
        self.trail.is_proved()
    }

    fn shrink(&mut self, variable: usize, range: Interval, source: Source) {
        let limits = self.inner_limits(variable, self.checkable(variable, range, source)).collect();
        self.apply(Edit::Narrow(self.terms_of(source), limits));
    }
}
