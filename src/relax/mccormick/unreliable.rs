//! Subsolvers that cannot be trusted, for tests.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::layout::Layout;
use super::program::{Claim, Program, Proposal, Subsolver};
use super::subsolver::{self, InteriorPoint, Simplex};
use crate::stop::StopSignal;

#[derive(Clone, Copy)]
pub(crate) enum Fault {
    StopsAfter(u32),
    Garbage { noise: f64, seed: u64 },
}

impl Fault {
    pub(super) fn subsolver(self, layout: &Layout) -> Box<dyn Subsolver> {
        match self {
            Self::StopsAfter(limit) if layout.uses_simplex => {
                Box::new(Simplex::new(Some(2 * limit as usize)))
            }
            Self::StopsAfter(iteration_limit) => Box::new(InteriorPoint { iteration_limit }),
            Self::Garbage { noise, seed } => Box::new(Unreliable {
                sound: subsolver::for_layout(layout),
                noise,
                random: ChaCha8Rng::seed_from_u64(seed),
            }),
        }
    }
}

/// Spoils the answers of a sound subsolver.
struct Unreliable {
    sound: Box<dyn Subsolver>,
    noise: f64,
    random: ChaCha8Rng,
}

impl Subsolver for Unreliable {
    fn propose(&mut self, program: &Program, stop: &StopSignal) -> Proposal {
        let mut proposal = self.sound.propose(program, stop);
        for value in proposal.point.iter_mut().chain(&mut proposal.multipliers) {
            *value += self.noise * self.random.random_range(-1.0..1.0);
            if self.random.random_bool(0.02 * self.noise) {
                *value = [f64::NAN, f64::INFINITY, -1e300][self.random.random_range(0..3)];
            }
        }
        proposal.claim = if self.random.random_bool(0.3) { Claim::Infeasible } else { Claim::Solved };
        proposal
    }
}
