//! Goldfarb and Idnani's dual method, where the Hessian may be singular. Without curvature it is the dual simplex
//! method, and as there a change of a multiplier is a change of the costs that the next turn takes back.

use super::{ActiveSet, Step};
use crate::backends::data::BasisStatus::{Lower, Upper, Zero};
use crate::backends::data::LpStatus;
use crate::backends::simplex::dual::{CUTOFF_PAUSE, LEAST_SHARE, PATIENCE};
use crate::backends::simplex::operations_per_pivot;
use crate::backends::simplex::solve::Turn;
use crate::backends::simplex::vertex::{FAR, perturbation, sign};
use crate::linalg::{dot, largest};
use crate::turns;

impl ActiveSet<'_> {
    /// Binds violated constraints until the point is feasible.
    pub(super) fn dual(&mut self, turn: Turn) -> Step {
        if self.most_violated(turn.tolerance).is_some() {
            self.mend_signs(turn)?;
        }
        let (mut stalls, mut next_test) = (0, 0);
        while let Some(entering) = self.most_violated(turn.tolerance) {
            if self.lp.iterations >= next_test && turn.cutoff.is_finite() {
                // The linear method's bound is the gradient times the point, less what wrong signs cost.
                let cutoff = turn.cutoff
                    + 0.5 * (dot(&self.lp.costs, &self.lp.values) - dot(self.costs, &self.lp.values));
                if dot(&self.lp.costs, &self.lp.values) > cutoff {
                    if self.lp.true_bound(turn.tolerance) > cutoff {
                        return Err(Some(LpStatus::CutOff));
                    }
                    next_test = self.lp.iterations + CUTOFF_PAUSE;
                }
            }
            turn.ending(self.lp.iterations).map_or(Ok(()), |status| Err(Some(status)))?;
            self.enter(entering, turn.tolerance)?;
            if self.lp.duals[entering].abs() <= turn.tolerance {
                stalls += 1;
                if stalls == PATIENCE {
                    self.lp.perturb_duals();
                } else if stalls > PATIENCE {
                    self.lp.duals[entering] += sign(self.lp.status[entering]) * 0.1 * perturbation(entering);
                }
            }
        }
        Ok(())
    }

    /// Gives each multiplier its right sign: by a release, else by a change of side, else by decree.
    fn mend_signs(&mut self, turn: Turn) -> Step {
        let mut may_flip = 2 * self.costs.len();
        while let Some(slot) = self.worst_sign(turn.tolerance) {
            turn.ending(self.lp.iterations).map_or(Ok(()), |status| Err(Some(status)))?;
            self.lp.iterations += 1;
            turns::tick(operations_per_pivot(self.lp.status.len()) as usize);
            let k = self.lp.factor.holder(slot);
            let (status, range) = (self.lp.status[k], self.lp.upper[k] - self.lp.lower[k]);
            match self.release(slot) {
                None if self.aim_at_minimum(0.0) => self.advance(1.0),
                None => {}
                Some(flat) if range <= FAR && may_flip > 0 => {
                    self.aim(&flat);
                    self.advance(sign(status) * range);
                    self.take_release_back(status);
                    self.lp.flip(k);
                    may_flip -= 1;
                }
                Some(_) => {
                    self.take_release_back(status);
                    self.lp.duals[k] = sign(status) * perturbation(k);
                }
            }
        }
        Ok(())
    }

    /// Raises a violated constraint's multiplier until it holds, and releases those whose own reach zero.
    fn enter(&mut self, entering: usize, tolerance: f64) -> Step {
        let lp = &mut *self.lp;
        let is_below = lp.values[entering] < lp.lower[entering];
        let (status, side) = if is_below { (Lower, lp.lower[entering]) } else { (Upper, lp.upper[entering]) };
        let (direction, mut multiplier) = (sign(status), 0.0);
        lp.compute_shares(entering);
        let flat = loop {
            let shares = self.superbasic_shares();
            let pull = if largest(shares.iter().copied()) > LEAST_SHARE { direction } else { 0.0 };
            let moves: Vec<f64> = self.inverse.times(&shares).into_iter().map(|rate| pull * rate).collect();
            self.aim(&moves);
            let rates = &mut self.rates.duals;
            self.lp
                .scratch
                .shares
                .for_each(|slot, share| rates.set(slot, rates.values[slot] - direction * share));
            self.superbasic.iter().for_each(|&slot| rates.values[slot] = 0.0);

            let (miss, rate) = (side - self.lp.values[entering], dot(&shares, &moves));
            let full = if direction * rate > 0.0 { (miss / rate).max(0.0) } else { f64::INFINITY };
            let blocker = self.blocker(tolerance).filter(|it| it.1 < full);
            let step = blocker.map_or(full, |it| it.1);
            if step.is_infinite() {
                self.lp.keep_ray(entering, direction);
                let is_doubtful = pull != 0.0 || self.lp.factor.updates() > 0 && miss.abs() < 1e-5;
                self.lp.is_factored &= !is_doubtful;
                return Err((!is_doubtful).then_some(LpStatus::Infeasible));
            }
            self.advance(step);
            multiplier += direction * step;
            let Some((slot, _)) = blocker else { break None };
            self.lp.duals[self.lp.factor.holder(slot)] = 0.0;
            if let Some(flat) = self.release(slot) {
                self.aim(&flat);
                self.advance((side - self.lp.values[entering]) / dot(&self.superbasic_shares(), &flat));
                break Some(flat);
            }
        };
        self.bind(entering, status, flat.as_deref())?;
        self.lp.duals[entering] += multiplier;
        Ok(())
    }

    /// The slot whose multiplier reaches zero first, and the step to that. Of those that nearly tie, the steepest does.
    fn blocker(&self, tolerance: f64) -> Option<(usize, f64)> {
        let (lp, mut limit, mut ties) = (&*self.lp, f64::INFINITY, Vec::new());
        self.rates.duals.for_each(|slot, rate| {
            let k = lp.factor.holder(slot);
            let size = if lp.status[k] == Zero { rate.abs() } else { -sign(lp.status[k]) * rate };
            let room = (sign(lp.status[k]) * lp.duals[k]).max(0.0);
            if size > LEAST_SHARE && lp.lower[k] < lp.upper[k] && room < limit * size {
                limit = limit.min((room + 0.5 * tolerance) / size);
                ties.push((slot, room / size, size));
            }
        });
        ties.into_iter()
            .filter(|tie| tie.1 <= limit)
            .max_by(|a, b| a.2.total_cmp(&b.2))
            .map(|tie| (tie.0, tie.1))
    }
}
