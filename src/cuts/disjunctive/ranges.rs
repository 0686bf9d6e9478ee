//! Safe ranges of the quantities that a disjunction splits.

use super::Relaxed;
use super::cglp::Cglp;
use super::disjunction::Quantity;
use super::pattern::Direction;
use crate::backends::highs::Lp;
use crate::backends::{Columns, Rows};
use crate::lifted::{LiftedRow, SafeBound};
use crate::model::Interval;
use crate::options::RangeRule;
use crate::stop::StopSignal;

pub(super) struct Ranges<'a> {
    relaxed: Relaxed<'a>,
    /// The relaxation and its rows, where ranges are optimised.
    program: Option<(Lp, Vec<LiftedRow>)>,
}

impl<'a> Ranges<'a> {
    pub fn new(rule: RangeRule, relaxed: Relaxed<'a>, cglp: &Cglp) -> Self {
        let program = (rule == RangeRule::Optimized).then(|| {
            let valid: Vec<LiftedRow> = cglp.shared_rows().cloned().collect();
            let (mut lp, mut columns, mut rows) = (Lp::new(), Columns::default(), Rows::default());
            for column in 0..relaxed.lifting.len() {
                let range = relaxed.lifting.range(column, relaxed.domain);
                columns.push(0.0, range.lo, range.hi);
            }
            valid.iter().for_each(|row| rows.push(row.lower, row.terms.iter().copied(), row.upper));
            lp.load(&columns, &rows);
            (lp, valid)
        });
        Self { relaxed, program }
    }

    pub fn of(&mut self, direction: &Direction, quantity: Quantity, stop: &StopSignal) -> Interval {
        // The weights are 0, 1 or a half, so these products are exact.
        let terms = |sign: f64| -> Vec<(usize, f64)> {
            let sides = direction.factors.iter().zip(quantity).filter(|side| side.1 != 0.0);
            sides
                .flat_map(|(factor, weight)| factor.iter().map(move |&(j, c)| (j, sign * weight * c)))
                .collect()
        };
        Interval::new(self.least(&terms(1.0), stop), -self.least(&terms(-1.0), stop))
    }

    fn least(&mut self, terms: &[(usize, f64)], stop: &StopSignal) -> f64 {
        let Relaxed { lifting, domain, .. } = self.relaxed;
        let on_box = terms.iter().map(|&(j, c)| domain.interval(j) * c).sum::<Interval>().lo;
        let Some((lp, rows)) = &mut self.program else { return on_box };
        let mut costs = vec![0.0; lifting.len()];
        terms.iter().for_each(|&(j, c)| costs[j] = c);
        lp.set_costs(&costs);
        lp.solve(None, stop);
        let mut safe = SafeBound::new(lifting, 0.0, terms);
        rows.iter().zip(lp.solution().duals).for_each(|(row, dual)| safe.subtract(row, dual));
        on_box.max(safe.on(lifting, domain))
    }
}
