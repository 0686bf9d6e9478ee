//! A primal-dual interior-point method that finds a local minimum under nonconvex rows.
//!
//! Each row gets a slack that carries its sides. Each step solves a convex model: the Hessian is
//! shifted until it is convex on the rows, which acts as a trust region, and the rows are softened as
//! in the method of multipliers, so that a step exists where the feasible set has no interior.

mod iterate;

use super::newton::Newton;
use super::terms::Terms;
use crate::model::Domain;
use crate::stop::StopSignal;
use iterate::Iterate;

/// A solve is given up after this many weights in a row that bring it no nearer to the rows.
const MOST_STALLS: usize = 3;
/// Past this size a point is running off along a ray.
const FARTHEST: f64 = 1e12;

/// Each of the two solves models on which the other fails.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Style {
    softness: f64,
    /// The barrier weight falls after this many steps even if its subproblem is not solved.
    steps_per_weight: usize,
    most_steps: usize,
}

impl Style {
    /// For rows that depend on each other, and for a start far from them.
    pub const SOFT: Self = Self { softness: 1.0, steps_per_weight: 10, most_steps: 120 };
    /// For long chains of rows and thin feasible sets, whose multipliers must grow large.
    pub const STIFF: Self = Self { softness: 1e-5, steps_per_weight: 30, most_steps: 300 };
}

/// One local solve.
pub(super) struct Request<'a> {
    pub domain: &'a Domain,
    /// The first barrier weight, for a problem scaled to one. A small one stays near the start.
    pub weight: f64,
    /// The solve is given up once it is clear that it ends above this value.
    pub cutoff: f64,
    pub style: Style,
    /// The factor on the objective, for a problem scaled to one.
    pub emphasis: f64,
    /// It ends where it is once the Newton system has taken this much work.
    pub allowance: usize,
}

/// Moves `point` close to a local minimum, with the bounds that bind there met exactly. False if the
/// solve was given up.
pub(super) fn minimize(
    terms: &Terms,
    newton: &mut Newton,
    request: &Request,
    point: &mut [f64],
    stop: &StopSignal,
) -> bool {
    let mut iterate = Iterate::new(terms, request, point);
    let (mut steps_at_weight, mut earlier_residual, mut stalls) = (0, f64::INFINITY, 0);
    for _ in 0..request.style.most_steps {
        let (residual, error) = iterate.measure();
        let solved = error <= 10.0 * iterate.weight;
        if solved || steps_at_weight >= request.style.steps_per_weight {
            stalls = if !solved && residual > (0.7 * earlier_residual).max(1e-5) { stalls + 1 } else { 0 };
            if stalls >= MOST_STALLS || (solved && iterate.cannot_reach(request.cutoff)) {
                return false;
            }
            if iterate.weight <= iterate.final_weight() {
                break;
            }
            let next = (0.2 * iterate.weight).min(if solved { iterate.weight.powf(1.4) } else { 1.0 });
            iterate.weight = next.max(0.5 * iterate.final_weight());
            (steps_at_weight, earlier_residual) = (0, residual);
        }
        steps_at_weight += 1;
        if stop.has_fired() || newton.work > request.allowance || !iterate.find_step(newton) {
            break;
        }
        iterate.advance(newton);
        if iterate.values[..terms.variables].iter().any(|value| value.abs() > FARTHEST) {
            break;
        }
    }
    iterate.write_to(point);
    true
}
