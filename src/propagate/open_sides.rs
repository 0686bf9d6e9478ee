//! Finite bounds, from the relaxation, for variables that have none.

use super::optimization::{apply, half_line};
use crate::lifted::{Certificate, Goal};
use crate::model::{Domain, Interval};
use crate::node::{NodeState, Reason, Step};
use crate::relax::Reoptimizer;

/// The memory for certificates that wait for a joint bound.
const MOST_LEAKY_BYTES: usize = 256 << 20;
/// Cuts make each solve dear, so with them it gets this many iterations, and a few for each variable.
const ITERATIONS_WITH_CUTS: u64 = 3000;

/// Without cuts, it gives up after this many iterations in a row that found no minimum.
const FRUITLESS_ITERATIONS: u64 = 5000;

/// The signs for which `sign * x` has no lower bound.
fn open_sides(domain: &Domain, j: usize) -> impl Iterator<Item = f64> + use<> {
    let lower = domain.lower[j].is_infinite().then_some(1.0);
    lower.into_iter().chain(domain.upper[j].is_infinite().then_some(-1.0))
}

fn open_side_count(domain: &Domain) -> usize {
    (0..domain.len()).flat_map(|j| open_sides(domain, j)).count()
}

fn goal_of(certificate: &Certificate) -> Option<(usize, f64)> {
    if let Goal::Variable { variable, sign } = certificate.goal { Some((variable, sign)) } else { None }
}

/// Seeks finite bounds for the variables in products and for `leaks`. True if it found any.
pub(crate) fn close_open_sides(
    relaxation: &mut dyn Reoptimizer,
    state: &mut NodeState,
    leaks: &[usize],
    with_cuts: bool,
) -> Step<bool> {
    let domain = state.domain();
    let factors = state.model().nonlinear.iter().filter(|&&j| relaxation.is_factor(j));
    let mut wanted: Vec<usize> = factors.chain(leaks).copied().filter(|&j| !domain.is_bounded(j)).collect();
    if wanted.is_empty() {
        return Ok(false);
    }
    let (before, mut tried) = (open_side_count(domain), vec![false; domain.len()]);
    let (mut leaky, mut kept_bytes) = (Vec::new(), 0);
    relaxation.reload(domain, with_cuts);
    relaxation.add_cutoff_row(state);
    let allowance = with_cuts.then_some(ITERATIONS_WITH_CUTS + 40 * wanted.len() as u64);
    let mut last_iteration = relaxation.iterations() + allowance.unwrap_or(FRUITLESS_ITERATIONS);
    while let Some(j) = wanted.pop().filter(|_| relaxation.iterations() < last_iteration) {
        if std::mem::replace(&mut tried[j], true) {
            continue;
        }
        for sign in open_sides(state.domain(), j) {
            if relaxation.minimize(state, j, sign, allowance.map(|it| it as usize))?.is_none() {
                continue;
            }
            let certificate = relaxation.certify(state.stop());
            if !with_cuts {
                last_iteration = relaxation.iterations() + FRUITLESS_ITERATIONS;
            }
            if certificate.leaks.is_empty() {
                apply(relaxation, state, &certificate)?;
            } else if kept_bytes < MOST_LEAKY_BYTES {
                wanted.extend(certificate.leaks.iter().filter(|&&k| !tried[k]));
                kept_bytes += certificate.bytes();
                leaky.push(certificate);
            }
        }
    }
    bound_jointly(state, leaky)?;
    Ok(open_side_count(state.domain()) < before)
}

/// Each certificate says `sign * x >= b - e M`, with `M` the largest `|x|` among its leaks. Where all
/// open sides of all those leaks have such a bound, `M <= B + E M` limits `M` itself.
fn bound_jointly(state: &mut NodeState, mut certificates: Vec<Certificate>) -> Step {
    certificates.retain(|certificate| certificate.leaky_bound().is_some_and(|(_, rate)| rate < 0.5));
    let domain = state.domain();
    loop {
        let mut missing: Vec<usize> = (0..domain.len()).map(|j| open_sides(domain, j).count()).collect();
        for (j, sign) in certificates.iter().filter_map(goal_of) {
            missing[j] -= usize::from(open_sides(domain, j).any(|open| open == sign));
        }
        let count = certificates.len();
        certificates.retain(|certificate| certificate.leaks.iter().all(|&j| missing[j] == 0));
        if certificates.len() == count {
            break;
        }
    }
    let bounds: Vec<_> = certificates.iter().filter_map(|c| goal_of(c).zip(c.leaky_bound())).collect();
    let leaks = certificates.iter().flat_map(|certificate| &certificate.leaks);
    let ends = leaks.flat_map(|&j| [domain.lower[j], domain.upper[j]]).filter(|end| end.is_finite());
    let size = ends.chain(bounds.iter().map(|(_, (b, _))| *b)).fold(0.0, |most, end| end.abs().max(most));
    // Every rate is below a half.
    let reach = (Interval::point(size) * 2.0).hi;
    for ((j, sign), (bound, rate)) in bounds {
        let range = half_line(sign, (Interval::point(bound) - Interval::point(rate) * reach).lo);
        state.narrow_leniently(j, range, Reason::Joint { certificates: &certificates, reach })?;
    }
    Ok(())
}
