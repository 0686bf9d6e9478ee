//! Mehrotra's interior-point method for a convex objective under linear rows. It only proposes points
//! and multipliers, and gives up on a problem that is infeasible or unbounded.
//!
//! It exists beside Clarabel for its supernodal factorisation, and because it solves each Newton system
//! as it is and not a regularised one: that would buy objective with small violations.

mod iterate;
mod newton;
mod scaled;

use crate::memory::{self, Footprint};
use crate::model::{Domain, Formulation};
use crate::stop::StopSignal;
use iterate::Iterate;
use scaled::Scaled;

const MOST_ITERATIONS: usize = 200;
/// The error at which it stops, and the largest at which an iterate is worth proposing.
const ACCURATE: f64 = 1e-9;
const USABLE: f64 = 1e-4;
/// Iterations without progress before it stops: from an error that will do, and from any other.
const PATIENCE: [usize; 2] = [2, 25];
/// Each proposal has over this many times the error of the one before.
const SPACING: f64 = 20.0;
/// Of the system and the iterates, without the factor.
const FOOTPRINT: Footprint = Footprint { variable: 500, row: 400, linear_term: 64, product: 100 };

pub(super) struct Proposal {
    pub point: Vec<f64>,
    /// For each row: positive for its upper side, negative for its lower.
    pub multipliers: Vec<f64>,
}

/// Some of the last iterates, most accurate first. The earlier ones keep further from the dual constraints,
/// which a safe bound may need.
pub(super) fn solve(problem: &Formulation, domain: &Domain, stop: &StopSignal) -> Vec<Proposal> {
    let Some(_memory) = memory::reserve(FOOTPRINT.of(problem)) else { return Vec::new() };
    let scaled = Scaled::new(problem, domain);
    let Some(mut iterate) = Iterate::start(&scaled, stop) else { return Vec::new() };
    let (mut usable, mut least, mut stalls) = (Vec::<(f64, Vec<f64>)>::new(), f64::INFINITY, 0);
    for _ in 0..MOST_ITERATIONS {
        let error = iterate.measure();
        if error <= USABLE {
            usable.push((error, iterate.values.clone()));
        }
        (least, stalls) = if error < 0.8 * least { (error, 0) } else { (least, stalls + 1) };
        let patience = PATIENCE[usize::from(least > 100.0 * ACCURATE)];
        if error <= ACCURATE || error.is_nan() || stalls >= patience || iterate.step(stop).is_none() {
            break;
        }
    }
    usable.sort_by(|a, b| a.0.total_cmp(&b.0));
    usable.dedup_by(|next, kept| next.0 <= SPACING * kept.0);
    let proposal = |(_, values): (f64, Vec<f64>)| {
        let (point, multipliers) = scaled.unscale(&values, problem, domain);
        Proposal { point, multipliers }
    };
    usable.into_iter().map(proposal).collect()
}
