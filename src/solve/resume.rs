//! From a checkpoint back to the parts and their trees.

use super::gap::allowance;
use super::observers::files::not_resumed;
use super::run::Run;
use super::state::State;
use crate::encoding::{Encoder, fingerprint};
use crate::model::Interval;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::presolve::{Division, Trail, Whole};
use crate::search::checkpoint::{Checkpoint, Refusal, SavedPart, SavedTrees};
use crate::search::{Frontier, GapTolerance, Range};

/// Takes over the checkpoint's count of nodes and its point, and returns the best point if it had one.
pub(super) fn recall_point(state: &mut State, checkpoint: &Checkpoint) -> Option<Vec<f64>> {
    state.earlier_nodes = checkpoint.nodes;
    let point = checkpoint.point.clone()?;
    if !state.points.best.offer(&point) {
        log::warn!("the checkpoint's point misses the feasibility tolerance");
    }
    Some(state.points.best.best().map_or(point, |best| best.point))
}

/// Sets up the saved parts. `None` if the solve has to begin at the beginning.
pub(super) fn recall_parts(
    run: &mut Run,
    state: &mut State,
    checkpoint: Checkpoint,
) -> Result<Option<Trail>, SolveError> {
    let Some(path) = &run.options.resume else { return Ok(None) };
    let (division, trail, saved) = match checkpoint.trees {
        SavedTrees::None => return Ok(None),
        SavedTrees::Version1 { presolved, frontier } => of_version_1(run, state, presolved, frontier),
        SavedTrees::Parts { bound, trail, parts } => {
            let fits = |division: &Division| {
                let sizes = division.components.iter().map(|component| component.problem().variables.len());
                sizes.len() == parts.len() && parts.iter().zip(sizes).all(|(part, size)| part.fits(size))
            };
            let replayed = Division::replay(&state.whole, &trail, run.purpose()).filter(|pair| fits(&pair.0));
            let (division, trail) = replayed.ok_or_else(|| not_resumed(path, Refusal::Damaged))?;
            state.bound = bound;
            (division, trail, parts)
        }
    };
    state.divide(division);
    let mut points_hold = true;
    for (part, SavedPart { bound, point, tree }) in state.parts.iter_mut().zip(saved) {
        points_hold &= point.is_none_or(|point| part.incumbent.offer(&point));
        (part.bound, part.open_nodes) = (bound, tree.as_ref().map_or(0, |tree| tree.open.len() as u64));
        part.resumed_tree = tree;
    }
    let total = state.total(None);
    log::info!("Resuming {}: {} nodes done, {} open", path.display(), total.nodes, total.open_nodes);
    if run.stop.has_fired() {
        return Ok(Some(trail));
    }
    // A part's box may rest on its point, and its rows on the tolerance.
    if !points_hold {
        log::warn!(
            "the checkpoint was made under a looser feasibility tolerance, so the search starts again"
        );
        run.tell(|observer| observer.started_again());
        state.forget_parts();
        return Ok(None);
    }
    drop_trees_that_fall_short(state, run.options, total.objective);
    Ok(Some(trail))
}

/// A tree is of no use if the nodes that it has closed lose more than the whole gap.
fn drop_trees_that_fall_short(state: &mut State, options: &Options, objective: f64) {
    let is_lone = state.parts.len() == 1;
    let whole_gap =
        Options { gap: 0.0, abs_gap: allowance(options, objective).min(f64::MAX), ..Options::default() };
    for index in 0..state.parts.len() {
        let cutoff = state.parts[index].resumed_tree.as_ref().and_then(|_| state.cutoff_of_part(index));
        let (part, &Options { gap, abs_gap, .. }) =
            (&mut state.parts[index], if is_lone { options } else { &whole_gap });
        let tolerance =
            GapTolerance::new(part.problem(), &Options { gap, abs_gap, cutoff, ..whole_gap.clone() });
        let cutoff = tolerance.cutoff(if is_lone { objective } else { part.incumbent.value() });
        if part.resumed_tree.take_if(|tree| tolerance.strengthened(tree.settled.closed) < cutoff).is_some() {
            log::warn!(
                "the checkpoint closed nodes under looser tolerances or another cutoff, so the tree starts again"
            );
        }
    }
}

/// Such a checkpoint holds one tree in the user's variables, and only a fingerprint of its presolve.
/// Presolve may drop some of several minimisers, so its nodes are searched under the very same, or under none.
fn of_version_1(
    run: &mut Run,
    state: &State,
    presolved: u64,
    mut frontier: Frontier,
) -> (Division, Trail, Vec<SavedPart>) {
    let (whole, stop, tolerance) = (&state.whole, run.stop.clone(), run.options.feasibility_tolerance);
    let (purpose, is_proved) = (run.purpose(), run.is_proved());
    let origins = |division: &Division| -> Vec<(usize, f64)> {
        let component = &division.components[0];
        component.variables.iter().copied().zip(component.units().iter().copied()).collect()
    };
    let same_presolve = || {
        let (mut reduced, mut trail) = (Whole::new(whole), Trail::new(purpose));
        reduced.reduce(tolerance, &mut trail, &stop).ok()?;
        let division = reduced.divide(false, &mut trail, &stop);
        let name =
            fingerprint(Encoder::default().put(&**division.components[0].problem()).put(&origins(&division)));
        (name == presolved).then_some((division, trail))
    };
    // Its proof is of the model as it was written.
    let (division, trail) =
        run.attend(state, whole, || (!is_proved).then(same_presolve).flatten()).unwrap_or_else(|| {
            log::info!("The checkpoint comes from another presolve, so the search goes on without one");
            (Whole::new(whole).undivided(), Trail::new(purpose))
        });

    let mut places = vec![None; whole.variables.len()];
    origins(&division).into_iter().zip(0..).for_each(|((j, unit), place)| places[j] = Some((place, unit)));
    frontier.translate(|Range { variable, lower, upper }| {
        let (variable, unit) = places[variable as usize]?;
        let scaled =
            |end: f64| if end.is_finite() { Interval::point(end) / unit } else { Interval::point(end) };
        Some(Range { variable, lower: scaled(lower).lo, upper: scaled(upper).hi })
    });
    let bound =
        GapTolerance::new(division.components[0].problem(), run.options).strengthened(frontier.bound());
    (division, trail, vec![SavedPart { bound, point: None, tree: Some(frontier) }])
}
