//! An estimate of the CGLP's optimum, by Mehrotra's predictor and corrector from a feasible point.

use super::newton::{Newton, add_multiple};
use super::{Cglp, LEAST_VIOLATION, PerPiece};
use crate::stop::StopSignal;

const MOST_ITERATIONS: usize = 60;
/// The share of the way to the boundary that a step goes.
const STEP_SHARE: f64 = 0.9;

pub(super) struct Estimate {
    pub point: PerPiece,
    pub multipliers: PerPiece,
    /// A value of `t` at which `point` satisfies every row.
    pub miss: f64,
    pub is_converged: bool,
}

/// `None` if the LP is too wide for dense algebra, or the signal fires.
pub(super) fn estimate(cglp: &Cglp, gap: f64, stop: &StopSignal) -> Option<Estimate> {
    let mut newton = Newton::new(cglp)?;
    let mut iterate = Iterate::start(cglp);

    for _ in 0..MOST_ITERATIONS {
        if stop.has_fired() {
            return None;
        }
        if iterate.is_done(cglp, gap) || iterate.advance(cglp, &mut newton).is_none() {
            break;
        }
    }

    let is_converged = iterate.is_done(cglp, gap);
    let Iterate { point, multipliers, .. } = iterate;
    let missed = cglp.slacks(&point).into_iter().flatten().fold(0.0, f64::min);
    let mut rest = multipliers.into_iter();
    let multipliers =
        (0..cglp.pieces()).map(|k| rest.by_ref().take(cglp.rows(k).count()).collect()).collect();
    Some(Estimate { miss: point[0][cglp.miss()] - missed, point, multipliers, is_converged })
}

/// Slacks and multipliers run over the rows of one piece after another.
struct Iterate {
    point: PerPiece,
    slacks: Vec<f64>,
    multipliers: Vec<f64>,
    /// The share of the first multipliers' error that is left.
    infeasibility: f64,
}

struct Step {
    point: PerPiece,
    slacks: Vec<f64>,
    multipliers: Vec<f64>,
}

impl Iterate {
    fn start(cglp: &Cglp) -> Self {
        let mut point = vec![vec![0.0; cglp.width()]; cglp.pieces()];
        let missed = -cglp.slacks(&point).into_iter().flatten().fold(0.0, f64::min);
        point.iter_mut().for_each(|piece| piece[cglp.miss()] = 2.0 * missed + 0.5 * LEAST_VIOLATION);
        let slacks = cglp.slacks(&point).concat();
        let total: f64 = slacks.iter().map(|slack| slack.recip()).sum();
        let multipliers = slacks.iter().map(|slack| 1.0 / (slack * total)).collect();
        Self { point, slacks, multipliers, infeasibility: 1.0 }
    }

    fn gap(&self) -> f64 {
        self.slacks.iter().zip(&self.multipliers).map(|(s, y)| s * y).sum()
    }

    fn is_done(&self, cglp: &Cglp, gap: f64) -> bool {
        let miss = self.point[0][cglp.miss()];
        miss <= LEAST_VIOLATION || (self.gap() <= gap * miss && self.infeasibility <= gap)
    }

    /// `None` when rounding error allows no further step.
    fn advance(&mut self, cglp: &Cglp, newton: &mut Newton) -> Option<()> {
        let weights: Vec<f64> = self.multipliers.iter().zip(&self.slacks).map(|(y, s)| y / s).collect();
        newton.factor(&weights)?;
        let count = weights.len();
        let predictor = self.step(cglp, newton, &weights, vec![0.0; count]);
        let (primal, dual) = self.lengths(&predictor);
        let product_after = |r: usize| {
            (self.slacks[r] + primal * predictor.slacks[r])
                * (self.multipliers[r] + dual * predictor.multipliers[r])
        };
        let gap = self.gap();
        let target = ((0..count).map(product_after).sum::<f64>() / gap).powi(3) * gap / count as f64;
        let aim = |r: usize| (target - predictor.slacks[r] * predictor.multipliers[r]) / self.slacks[r];
        let step = self.step(cglp, newton, &weights, (0..count).map(aim).collect());

        let (primal, dual) = self.lengths(&step);
        if !step.multipliers.iter().sum::<f64>().is_finite() || primal.max(dual) < 1e-4 {
            return None;
        }
        for (values, changes) in self.point.iter_mut().zip(&step.point) {
            add_multiple(values, primal, changes);
        }
        add_multiple(&mut self.slacks, primal, &step.slacks);
        add_multiple(&mut self.multipliers, dual, &step.multipliers);
        self.infeasibility *= 1.0 - dual;
        Some(())
    }

    /// The Newton step that brings each multiplier to `aims`, less its weight times its slack's change.
    fn step(&self, cglp: &Cglp, newton: &Newton, weights: &[f64], mut aims: Vec<f64>) -> Step {
        let mut side = newton.combine_rows(&aims);
        side[0][cglp.miss()] -= 1.0;
        let point = newton.solve(side);
        let slacks = newton.evaluate_rows(&point);
        for r in 0..aims.len() {
            aims[r] -= self.multipliers[r] + weights[r] * slacks[r];
        }
        Step { point, slacks, multipliers: aims }
    }

    fn lengths(&self, step: &Step) -> (f64, f64) {
        let length = |values: &[f64], changes: &[f64]| {
            let steepest =
                values.iter().zip(changes).fold(0.0, |most, (value, change)| (-change / value).max(most));
            (STEP_SHARE / steepest.abs()).min(1.0)
        };
        (length(&self.slacks, &step.slacks), length(&self.multipliers, &step.multipliers))
    }
}
