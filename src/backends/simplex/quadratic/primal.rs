//! The primal active-set method, which takes back the changes that the dual one has made to the costs.

use super::{ActiveSet, Step};
use crate::backends::data::BasisStatus::{Lower, Upper};
use crate::backends::data::LpStatus;
use crate::backends::simplex::operations_per_pivot;
use crate::backends::simplex::solve::Turn;
use crate::turns;

impl ActiveSet<'_> {
    /// Moves from a feasible point until the multipliers have their right signs.
    pub(super) fn primal(&mut self, turn: Turn) -> Step {
        self.lp.compute_duals();
        let mut is_stationary = false;
        loop {
            let mut flat = None;
            if is_stationary || !self.aim_at_minimum(0.1 * turn.tolerance) {
                let Some(slot) = self.worst_sign(turn.tolerance) else { return Ok(()) };
                turn.ending(self.lp.iterations).map_or(Ok(()), |status| Err(Some(status)))?;
                self.lp.iterations += 1;
                turns::tick(operations_per_pivot(self.lp.status.len()) as usize);
                let downhill = -self.lp.duals[self.lp.factor.holder(slot)].signum();
                flat = self.release(slot);
                match &flat {
                    Some(flat) => self.aim(&flat.iter().map(|rate| downhill * rate).collect::<Vec<_>>()),
                    None => _ = self.aim_at_minimum(0.0),
                }
            }
            let rates = self
                .superbasic
                .iter()
                .map(|&slot| self.lp.scratch.slopes.values[self.lp.factor.holder(slot)]);
            let unit = if flat.is_some() { 1.0 } else { crate::linalg::largest(rates) };
            let blocker =
                self.lp.blocker(1.0, turn.tolerance, unit).filter(|it| flat.is_some() || it.1 < 1.0);
            is_stationary = blocker.is_none();
            match blocker {
                None if flat.is_some() => return Err(Some(LpStatus::Unbounded)),
                None => self.advance(1.0),
                Some((entering, step)) => {
                    let status = if self.lp.scratch.slopes.values[entering] > 0.0 { Upper } else { Lower };
                    self.advance(step);
                    self.lp.compute_shares(entering);
                    self.bind(entering, status, flat.as_deref())?;
                }
            }
        }
    }
}
