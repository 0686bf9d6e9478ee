//! Mehrotra's interior-point method for a convex objective under linear rows. It only proposes points
//! and multipliers, and gives up on a problem that is infeasible or unbounded.
//!
//! It exists beside Clarabel for its supernodal factorisation, and because it solves each Newton system
//! as it is and not a regularised one: that would buy objective with small violations.

mod iterate;
mod newton;

use super::scaled::{Scaled, Watch};
use crate::stop::StopSignal;
use iterate::Iterate;
use newton::Newton;

const MOST_ITERATIONS: usize = 200;
const USUAL_ITERATIONS: f64 = 30.0;
/// The error at which it stops.
const ACCURATE: f64 = 1e-9;
/// Iterations without progress before it stops: from an error that will do, and from any other.
const PATIENCE: [usize; 2] = [2, 25];

/// The method, once it has ordered its pivots.
pub(crate) struct InteriorPoint<'a> {
    problem: &'a Scaled,
    newton: Newton,
}

impl<'a> InteriorPoint<'a> {
    /// `None` if there is no variable, or no room for a factor.
    pub fn new(problem: &'a Scaled) -> Option<Self> {
        let count = problem.variables();
        Some(Self { problem, newton: (count > 0).then(|| Newton::new(problem.matrix.clone(), count))?? })
    }

    /// The operations that a whole solve usually takes.
    pub fn price(&self) -> f64 {
        USUAL_ITERATIONS * self.newton.iteration_effort()
    }

    /// Iterates until no better iterate will come.
    pub fn follow(self, stop: &StopSignal, watch: &mut Watch) {
        let Some(mut iterate) = Iterate::start(self.problem, self.newton, stop) else { return };
        let (mut least, mut stalls) = (f64::INFINITY, 0);
        for _ in 0..MOST_ITERATIONS {
            let error = iterate.measure();
            if error.is_nan() || !watch(error, &iterate.values) {
                return;
            }
            (least, stalls) = if error < 0.8 * least { (error, 0) } else { (least, stalls + 1) };
            let patience = PATIENCE[usize::from(least > 100.0 * ACCURATE)];
            if error <= ACCURATE || stalls >= patience || iterate.step(stop).is_none() {
                return;
            }
        }
    }
}
