//! The phases of one solve, in their order. A solve may call another: see [`solve_within`].

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::box_bound;
use super::convex_root::{self, Root};
use super::observers::{Observer, Phase};
use super::points::first_points;
use super::points::start;
use super::ray;
use super::resume;
use super::run::Run;
use super::schedule;
use super::state::State;
use super::verdict::{self, Answer, Conclusion};
use crate::model::Sense;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::presolve::{Trail, Whole};
use crate::proof;
use crate::search::Tally;
use crate::search::checkpoint::Checkpoint;
use crate::stop::StopReason;

/// Solves the problem of `inner`, a new state, on behalf of `outer`, whose stop signal ends it too. It uses no
/// files and no other ranks, whatever the options name. Its nodes count for the outer `state`.
pub(super) fn solve_within(
    outer: &mut Run,
    state: &mut State,
    mut inner: State,
    options: &Options,
) -> Result<Answer, SolveError> {
    struct Watcher<F>(F);
    impl<F: FnMut(&Tally)> Observer for Watcher<F> {
        fn progress(&mut self, total: &Tally) {
            self.0(total);
        }
    }

    let options = Options { proof: None, checkpoint: None, resume: None, ..options.clone() };
    let (stop, before) = (outer.stop.clone(), state.total(None));
    let mut watcher = Watcher(|now: &Tally| {
        outer.report(&Tally { nodes: before.nodes + now.nodes, open_nodes: now.open_nodes, ..before })
    });
    let mut run = Run::new(&options, stop, None, vec![&mut watcher]);
    let conclusion = guarded(|| solve_exactly(&mut run, &mut inner, None))?;
    let answer = verdict::answer(&mut run, inner, conclusion, Sense::Minimize);
    state.other_nodes += answer.outcome.nodes;
    Ok(answer)
}

/// A panic in `work` ends the solve with its best point and the bound that it had.
pub(super) fn guarded(
    work: impl FnOnce() -> Result<Conclusion, SolveError>,
) -> Result<Conclusion, SolveError> {
    let failed = |panic: Box<_>| Ok(Conclusion::Stopped(StopReason::panicked("the solver", &*panic)));
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(failed)
}

/// `Infeasible` here means only that no point is exactly feasible.
pub(super) fn solve_exactly(
    run: &mut Run,
    state: &mut State,
    resumed: Option<Checkpoint>,
) -> Result<Conclusion, SolveError> {
    run.tell(|observer| observer.rearranged(state));
    run.tell(|observer| observer.enters(Phase::Presolve, state));
    let start = start::complete(run, state);
    let start = resumed.as_ref().and_then(|checkpoint| resume::recall_point(state, checkpoint)).or(start);
    let recalled =
        resumed.map(|checkpoint| resume::recall_parts(run, state, checkpoint)).transpose()?.flatten();
    let is_fresh = recalled.is_none();
    first_points::try_obvious(run, state);
    let mut trail = match recalled.ok_or(()).or_else(|()| presolve(run, state)) {
        Ok(trail) => trail,
        Err(conclusion) => return Ok(conclusion),
    };
    run.tell(|observer| observer.rearranged(state));
    run.tell(|observer| observer.enters(Phase::FirstPoints, state));
    let start = state.points.best.best().map(|best| best.point).or(start);
    first_points::find(run, state, start.as_deref());
    first_points::examine_unbounded_parts(run, state, is_fresh.then_some(&mut trail));
    // What a stop has cut short is not worth saving.
    if !run.stop.has_fired() {
        state.trail = trail.bytes().to_vec();
        run.tell(|observer| observer.prepared(state));
    }
    if let Some(ray) = ray::written::find(state, &run.stop) {
        return Ok(Conclusion::UnboundedAsWhole(Some(ray)));
    }
    run.tell(|observer| observer.enters(Phase::Search, state));
    schedule::search_parts(run, state)
}

/// Sets up the parts, unless the problem is settled on the way.
fn presolve(run: &mut Run, state: &mut State) -> Result<Trail, Conclusion> {
    let (whole, trail) = (Whole::new(&state.whole), Trail::new(run.purpose()));
    let as_written = convex_root::solve(run, state, &whole);
    if let Root::Settled(conclusion) = as_written {
        return Err(conclusion);
    }
    let (stop, tolerance) = (run.stop.clone(), run.options.feasibility_tolerance);
    let reduce = {
        let (mut whole, mut trail, stop) = (whole, trail, stop.clone());
        move || (whole.reduce(tolerance, &mut trail, &stop), whole, trail)
    };
    let (reduced, whole, mut trail) =
        run.attend_until_stop(state, &state.whole, reduce).map_err(|reason| cut_short(run, state, reason))?;
    run.prove(trail.hand_over());
    if let Err(infeasible) = reduced {
        // The convex root may have left a tree, which no edit has ended.
        run.prove(&proof::tree_heading(None, true));
        run.prove(&infeasible.record);
        return Err(Conclusion::Infeasible);
    }
    if matches!(as_written, Root::NotConvex)
        && whole.problem().rows.len() < state.whole.rows.len()
        && let Root::Settled(conclusion) = convex_root::solve(run, state, &whole)
    {
        return Err(conclusion);
    }
    let divide = move || (whole.divide(true, &mut trail, &stop), trail);
    let (division, mut trail) =
        run.attend_until_stop(state, &state.whole, divide).map_err(|reason| cut_short(run, state, reason))?;
    run.prove(trail.hand_over());
    state.divide(division);
    Ok(trail)
}

/// A stop that leaves no parts still leaves the bound of the box.
fn cut_short(run: &Run, state: &mut State, reason: StopReason) -> Conclusion {
    if !run.is_proved() {
        state.bound = state.bound.max(box_bound::least(&state.whole));
    }
    Conclusion::Stopped(reason)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::model::{Problem, Quadratic};
    use crate::outcome::Status;
    use crate::stop::StopSignal;

    #[test]
    fn a_panic_before_the_search_leaves_the_point_and_a_valid_bound() {
        let mut problem = Problem::new();
        let x = problem.add_variable("x", -1.0, 2.0);
        problem.set_objective(Sense::Maximize, Quadratic::new().plus_product(1.0, x, x));
        let options = Options { start: vec![(x, -1.0)], ..Options::default() };
        for has_parts in [false, true] {
            let mut run = Run::new(&options, StopSignal::default(), None, Vec::new());
            let mut state = State::new(Arc::new(problem.minimized()), &options);
            let conclusion = guarded(|| {
                start::complete(&mut run, &state);
                if has_parts {
                    assert!(presolve(&mut run, &mut state).is_ok());
                    box_bound::raise(&mut run, &mut state.parts[0]);
                }
                panic!("planted fault")
            });
            let outcome = verdict::answer(&mut run, state, conclusion.unwrap(), problem.sense).outcome;
            assert_eq!((outcome.status, outcome.objective), (Status::Unproven, Some(1.0)));
            assert_eq!(outcome.bound, has_parts.then_some(4.0));
            assert!(outcome.reason.unwrap().contains("planted fault"));
        }
    }

    #[test]
    fn a_large_model_that_is_stopped_at_once_keeps_what_it_had_room_for() {
        let (mut problem, mut sum) = (Problem::new(), Quadratic::new());
        for _ in 0..20_000 {
            sum = sum.plus(1.0, problem.add_integer("b", 0.0, 1.0));
        }
        problem.add_row("some", 0.0, sum.scaled(2.0), 9.0);
        problem.set_objective(Sense::Maximize, sum);
        let ending =
            |options: Options| crate::solve(&problem, &options).map(|it| (it.status, it.bound)).unwrap();
        let no_time = Options { time_limit: Some(Default::default()), ..Options::default() };
        assert_eq!(ending(no_time), (Status::TimeLimit, Some(20_000.0)));
        assert_eq!(
            ending(Options { memory_limit: Some(1), ..Options::default() }),
            (Status::MemoryLimit, None)
        );
    }

    #[test]
    fn an_inner_solve_writes_no_file_and_ends_with_the_outer_one() {
        let problem = crate::generate::BoxQp { n: 8, density: 100 }.draw(1).minimized();
        let folder = tempfile::tempdir().unwrap();
        let options = Options { proof: Some(folder.path().join("proof")), ..Options::default() };
        let mut outer = Run::new(&options, StopSignal::default(), None, Vec::new());
        let solve = |outer: &mut Run| {
            let state = || State::new(Arc::new(problem.clone()), &options);
            solve_within(outer, &mut state(), state(), &options).unwrap().outcome
        };
        let alone = crate::solve(&problem.to_problem(), &Options::default()).unwrap();
        assert_eq!(solve(&mut outer).objective, alone.objective);
        assert!(folder.path().read_dir().unwrap().next().is_none());
        outer.stop.fire(StopReason::Interrupted);
        assert_eq!(solve(&mut outer).status, Status::Interrupted);
    }
}
