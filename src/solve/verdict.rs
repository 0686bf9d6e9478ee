//! The one place that gives a solve its status.

use std::time::Duration;

use super::gap::allowance;
use super::observers::reporter::shown;
use super::points::exact_point::{Gain, most_exact};
use super::run::Run;
use super::state::State;
use crate::heuristics::Candidate;
use crate::model::{Formulation, Problem, Sense};
use crate::outcome::{Course, Outcome, Status};
use crate::proof::check::Ray;
use crate::proof::format::Path;
use crate::reformulation::StandIn;
use crate::search::{Tally, memory};
use crate::stop::StopReason;

/// How the work on all parts ended.
pub(super) enum Conclusion {
    Optimal,
    /// Optimal, by the bound of the [`State`] itself and not by those of the parts.
    OptimalAsWhole,
    /// Optimal at this point and with this bound, though one that owes more to the tolerance is better.
    OptimalAt(Candidate, f64),
    NumericallyOptimal(String),
    Infeasible,
    /// No point beats the cutoff.
    CutOff,
    Unbounded,
    /// Unbounded, along a ray that is not one of a part.
    UnboundedAsWhole(Option<Path>),
    Stopped(StopReason),
    Unproven(String),
}

pub(super) struct Answer {
    /// Its time is left for the caller to fill in.
    pub outcome: Outcome,
    /// What shows the problem unbounded.
    pub ray: Option<Path>,
    pub gain: Option<Gain>,
}

pub(super) fn answer(run: &mut Run, state: State, conclusion: Conclusion, sense: Sense) -> Answer {
    let is_assembled = state.points.gather();
    let (total, mut best, mut ray) = (state.total(None), state.points.best.best(), None);
    let (mut bound, mut gain) = (total.bound.min(state.points.best.value()), None);
    if let Conclusion::OptimalAt(exact, its_bound) = &conclusion {
        (best, bound) = (Some(exact.clone()), *its_bound);
    } else if !matches!(conclusion, Conclusion::Unbounded | Conclusion::UnboundedAsWhole(_))
        && let Some(found) = best.take()
    {
        let must_close = matches!(conclusion, Conclusion::Optimal | Conclusion::OptimalAsWhole);
        let point = state.points.referee.stand_in.within_bounds(found.point.clone());
        let value = (point != found.point).then(|| state.points.referee.value(&point)).flatten();
        let found = value.map_or(found, |value| Candidate { value, point });
        let (exact, gained) = most_exact(run, &state, found, must_close.then_some(bound));
        (bound, best, gain) = (bound.min(exact.value), Some(exact), gained);
    }
    let (stand_in, is_of_part) =
        (&state.points.referee.stand_in, matches!(conclusion, Conclusion::Unbounded));
    let is_rewritten = stand_in.written().is_some_and(|written| !written.is_plain());
    let is_open = |best: &Candidate| best.value - bound > allowance(run.options, best.value);
    let (mut status, mut reason) = match conclusion {
        Conclusion::Optimal if is_rewritten && best.as_ref().is_none_or(is_open) => (
            Status::Unproven,
            Some("rounding error in the model's nonlinear terms exceeds the tolerances".to_owned()),
        ),
        Conclusion::Optimal | Conclusion::Unbounded if !is_assembled => {
            let cause = "the presolved model's point misses a row of the original by rounding error";
            (Status::Unproven, Some(cause.to_owned()))
        }
        Conclusion::Optimal | Conclusion::OptimalAsWhole | Conclusion::OptimalAt(..) => {
            (Status::Optimal, None)
        }
        Conclusion::NumericallyOptimal(reason) => (Status::NumericallyOptimal, Some(reason)),
        Conclusion::Infeasible => {
            // A start may hold within the tolerance where no point holds exactly.
            bound = best.as_ref().map_or(f64::INFINITY, |best| best.value);
            (if best.is_some() { Status::Optimal } else { Status::Infeasible }, None)
        }
        Conclusion::Unbounded => {
            let found = state.parts.iter().enumerate().find_map(|(index, part)| Some((index, part.ray()?)));
            ray = found.and_then(|(index, ray)| state.points.path(index, &ray.origin, &ray.direction));
            (Status::Unbounded, None)
        }
        Conclusion::UnboundedAsWhole(path) => {
            ray = path;
            (Status::Unbounded, None)
        }
        Conclusion::Stopped(reason) => {
            let (status, failure) = reason.into_status();
            let known =
                "no point is exactly feasible, and the search for one within the tolerance was cut short";
            (status, failure.or_else(|| state.has_no_exact_point.then(|| known.to_owned())))
        }
        Conclusion::Unproven(reason) => (Status::Unproven, Some(reason)),
        // At a tie the finished point can beat the cutoff, though the sum over its parts did not.
        Conclusion::CutOff
            if best.as_ref().is_some_and(|best| best.value < state.cutoff && !is_open(best)) =>
        {
            (Status::Optimal, None)
        }
        Conclusion::CutOff => (Status::Cutoff, None),
    };
    let value = best.as_ref().map_or(f64::INFINITY, |best| best.value);
    if status == Status::Cutoff || state.cutoff.is_finite() && value >= state.cutoff {
        let is_optimal = matches!(status, Status::Optimal | Status::NumericallyOptimal);
        if status == Status::Cutoff || is_optimal && state.is_cut_off(run.options, value, bound) {
            let cutoff = sense.sign() * state.cutoff + 0.0;
            (status, reason) =
                (Status::Cutoff, Some(format!("no point is better than the cutoff {cutoff:?}")));
        } else if is_optimal {
            let cause = "the best point does not beat the cutoff, and no bound could be proved that rules out a better one";
            (status, reason) = (Status::Unproven, Some(cause.to_owned()));
        }
        (best, gain) = (None, None);
    }
    if status == Status::Unbounded
        && !holds(stand_in, ray.as_ref(), is_of_part, run.options.feasibility_tolerance)
    {
        let cause = "the objective seems to improve without limit, but only along a ray that misses the model by rounding error";
        (status, reason, ray, bound) = (Status::Unproven, Some(cause.to_owned()), None, f64::NEG_INFINITY);
    }
    if status == Status::Unbounded {
        (best, bound) = (None, f64::NEG_INFINITY);
    }
    let objective = best.as_ref().map_or(f64::INFINITY, |best| best.value);
    run.report(&Tally { objective, bound, ..total });
    let outcome = Outcome {
        status,
        reason,
        objective: shown(sense, objective),
        bound: shown(sense, bound),
        solution: best.map(|best| best.point),
        points: Vec::new(),
        nodes: total.nodes,
        elapsed: Duration::ZERO,
        strategy: state.strategy(run.options),
        write_errors: Vec::new(),
        course: Course::default(),
    };
    let allocations = state.whole.variables.len() + 3 * state.whole.rows.len();
    memory::discard(state, allocations);
    Answer { outcome, ray, gain }
}

/// Whether a ray of the formulation shows the model unbounded. An error in an auxiliary variable may grow along it.
fn holds(stand_in: &StandIn, path: Option<&Path>, is_of_part: bool, tolerance: f64) -> bool {
    let (Some(written), Some(path)) = (stand_in.written(), path) else { return !stand_in.has_constructs() };
    let passes =
        |hints, model: &Problem, allowed| Ray { path, hints, doubt: 0.0 }.check(model, allowed).is_ok();
    let rows = || Formulation { links: Vec::new(), ..Formulation::clone(&stand_in.formulation) }.to_problem();
    passes(&stand_in.rewriting.hints, written, tolerance)
        && (!(is_of_part && written.has_constructs()) || passes(&[], &rows(), 0.0))
}
