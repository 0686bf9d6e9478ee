//! Rays in the user's own variables. Along one, a term of a higher degree bends, so the formulation has no such ray.

use num_rational::BigRational;

use crate::model::Problem;
use crate::proof::check::Ray;
use crate::proof::format::Path;
use crate::solve::state::State;
use crate::stop::StopSignal;

/// The verdict must hold when the model's decimals change by this much, relative.
const DOUBT: f64 = 1e-12;
/// A coordinate of the best point beyond this shows where local search was heading.
const FAR: f64 = 1e3;
/// The directions that are tried, times the size of the formulation.
const MOST_WORK: usize = 200_000;
/// Of those that pass in floats, this many are tested in exact arithmetic, which is dear.
const MOST_TESTS: usize = 4;
/// Where a direction is tried. The nearer is for an exponential, which overflows at the other.
const DISTANCES: [f64; 2] = [1e6, 100.0];

/// Tries each axis, and the way to the best point, from that point and from the one nearest to zero.
pub(in crate::solve) fn find(state: &State, stop: &StopSignal) -> Option<Path> {
    let (whole, written) = (&state.whole, state.points.referee.stand_in.written()?);
    (written.has_constructs() && !whole.objective.range(&whole.domain()).lo.is_finite()).then_some(())?;
    state.points.gather();
    let (domain, count) = (written.domain(), written.variables.len());
    let near_zero = domain.nearest(&vec![0.0; count]);
    let best = state.points.best.best().map_or_else(|| near_zero.clone(), |best| domain.nearest(&best.point));
    let is_open = |&(j, step): &(usize, f64)| {
        (if step > 0.0 { domain.upper[j] } else { domain.lower[j] }).is_infinite()
    };
    let far: Vec<_> =
        best.iter().copied().enumerate().filter(|it| it.1.abs() > FAR).filter(is_open).collect();
    let signs = far.iter().map(|&(j, value)| (j, value.signum())).collect();
    let axes = (0..count).flat_map(|j| [(j, -1.0), (j, 1.0)]).filter(is_open).map(|axis| vec![axis]);
    let size = whole.variables.len() + whole.term_count();
    let directions =
        [signs, far].into_iter().chain(axes).take(2 + MOST_WORK / size).take_while(|_| !stop.has_fired());
    let rays = directions.flat_map(|steps| [&best, &near_zero].map(|origin| (origin, steps.clone())));
    let distances = &DISTANCES[..if whole.links.is_empty() { 1 } else { 2 }];
    let mut likely = rays
        .filter(|(origin, steps)| distances.iter().any(|&t| is_likely(written, origin, steps, t)))
        .take(MOST_TESTS);
    likely.find_map(|(origin, steps)| verified(written, origin, &steps))
}

/// Whether, far out, the objective still falls and the model holds but for rounding.
fn is_likely(written: &Problem, origin: &[f64], steps: &[(usize, f64)], distance: f64) -> bool {
    let [near, far] = [distance, 2.0 * distance].map(|t| {
        let mut point = origin.to_vec();
        steps.iter().for_each(|&(j, step)| point[j] += t * step);
        point
    });
    written.sense.sign() * (written.objective_value(&far) - written.objective_value(&near)) < 0.0
        && written.worst_violation(&far) <= 1e-3
}

fn verified(written: &Problem, origin: &[f64], steps: &[(usize, f64)]) -> Option<Path> {
    let course =
        |&start: &f64| Some([BigRational::from_float(start)?, Default::default(), Default::default()]);
    let mut path: Path = origin.iter().map(course).collect::<Option<_>>()?;
    steps.iter().try_for_each(|&(j, step)| BigRational::from_float(step).map(|step| path[j][1] = step))?;
    Ray { path: &path, hints: &[], doubt: DOUBT }.check(written, 0.0).ok()?;
    Some(path)
}
