//! A subsolver that cannot be trusted, for tests.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::backends::{LpSolution, LpStatus};

/// Replaces some of the simplex method's answers by nonsense.
#[derive(Clone)]
pub(crate) struct Saboteur(Option<ChaCha8Rng>);

impl Saboteur {
    /// Every solve fails, and leaves no multipliers.
    pub const TOTAL: Self = Self(None);

    pub fn new(seed: u64) -> Self {
        Self(Some(ChaCha8Rng::seed_from_u64(seed)))
    }

    pub fn spoil(&mut self, status: LpStatus, solution: &mut LpSolution) -> LpStatus {
        let Some(random) = &mut self.0 else {
            solution.duals.fill(0.0);
            return LpStatus::Failed;
        };
        match random.random_range(0..12) {
            0 => solution.duals.iter_mut().for_each(|dual| *dual *= random.random_range(-2.0..3.0)),
            1 => solution
                .duals
                .iter_mut()
                .for_each(|dual| *dual = [1e200, -1.0, 0.3][random.random_range(0..3)]),
            2 => solution.primal.iter_mut().for_each(|value| *value = random.random_range(-2.0..2.0)),
            3 => solution.objective += 1e6,
            4 => return LpStatus::Infeasible,
            5 => return [LpStatus::Failed, LpStatus::CutOff, LpStatus::Unbounded][random.random_range(0..3)],
            6 => return [LpStatus::Optimal, LpStatus::IterationLimit][random.random_range(0..2)],
            _ => {}
        }
        status
    }
}
