//! Points and multipliers for a convex objective under linear rows, from the method that suits its factor.

use super::hybrid_gradient;
use super::interior::InteriorPoint;
use super::scaled::{Proposal, Scaled};
use crate::model::{Domain, Formulation};
use crate::stop::StopSignal;
use crate::turns;

/// The largest error at which an iterate is worth proposing.
const USABLE: f64 = 1e-4;
/// Each proposal has over this many times the error of the one before.
const SPACING: f64 = 20.0;
/// The gradient method goes first, with this share of the other's price, if that buys it enough iterations.
const GRADIENT_SHARE: f64 = 0.2;
const GRADIENT_ITERATIONS: [f64; 2] = [2000.0, 50_000.0];

/// Some of the last iterates, most accurate first. The earlier ones keep further from the dual constraints,
/// which a safe bound may need.
pub(crate) fn proposals(problem: &Formulation, domain: &Domain, stop: &StopSignal) -> Vec<Proposal> {
    Scaled::with(problem, domain, |scaled| of_scaled(scaled, stop)).unwrap_or_default()
}

fn of_scaled(scaled: &Scaled, stop: &StopSignal) -> Vec<Proposal> {
    let (mut usable, interior) = (Vec::new(), InteriorPoint::new(scaled));
    let [least, most] = GRADIENT_ITERATIONS.map(|count| count * hybrid_gradient::iteration_effort(scaled));
    let budget = interior.as_ref().map_or(most, |method| most.min(GRADIENT_SHARE * method.price()));
    if budget > least {
        let start = turns::work();
        hybrid_gradient::follow(scaled, stop, &mut |error, values| {
            if error <= USABLE && usable.last().is_none_or(|(least, _)| error < *least) {
                usable = vec![(error, values.to_vec())];
            }
            ((turns::work() - start) as f64) < budget
        });
    }
    if let Some(method) = interior.filter(|_| usable.iter().all(|it| it.0 > hybrid_gradient::ACCURATE)) {
        method.follow(stop, &mut |error, values| {
            usable.extend((error <= USABLE).then(|| (error, values.to_vec())));
            true
        });
    }
    usable.sort_by(|a, b| a.0.total_cmp(&b.0));
    usable.dedup_by(|next, kept| next.0 <= SPACING * kept.0);
    usable.into_iter().map(|(_, values)| scaled.unscale(&values)).collect()
}
