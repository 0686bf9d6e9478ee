//! The user's starting point: completed, and explained if it fails.

use std::sync::Arc;

use crate::analysis::propagate::{Propagator, Source};
use crate::formats::solution::Audit;
use crate::model::{Formulation, Problem};
use crate::solve::points::first_points::look_for_point;
use crate::solve::points::incumbent_of;
use crate::solve::run::Run;
use crate::solve::state::State;
use crate::stop::StopSignal;

/// The start as a full point, and the best one so far if it is feasible. A rejected start comes
/// back too, as a place to search from.
pub(in crate::solve) fn complete(run: &mut Run, state: &State) -> Option<Vec<f64>> {
    let (options, stop) = (run.options, run.stop.clone());
    let (whole, best) = (&state.whole, &state.points.best);
    options.start.first()?;
    let domain = whole.domain();
    let mut point: Vec<f64> = (0..domain.len()).map(|j| domain.centre(j)).collect();
    let mut is_given = vec![false; domain.len()];
    for &(j, value) in &options.start {
        (point[j], is_given[j]) = (value, true);
    }
    let tolerance = options.feasibility_tolerance;
    let mut fault = variable_fault(whole, &options.start, tolerance);
    let (referee, stand_in) = (&state.points.referee, &state.points.referee.stand_in);
    let point = stand_in.extended(&point);
    let is_full = is_given[..stand_in.visible(&point).len()].iter().all(|&given| given);
    if fault.is_none() && !best.offer(&point) && is_full {
        fault = Some(row_fault(&referee.written(), stand_in.visible(&point)));
    }
    if fault.is_none() && !is_full && !domain.is_empty() {
        let rest = Arc::new(with_fixed(whole, &options.start));
        let completed = incumbent_of(&rest, tolerance);
        run.attend(state, &rest, || look_for_point(&rest, Some(&point), &completed, options, &stop));
        if !completed.best().is_some_and(|found| best.offer(&found.point)) && best.best().is_none() {
            fault = Some(completion_fault(&rest, &stop));
        }
    }
    match fault {
        Some(fault) if options.is_start_a_hint => log::info!("The start is only a hint: {fault}"),
        Some(fault) => log::warn!("the start is rejected: {fault}"),
        None => log::info!("The start is accepted"),
    }
    Some(best.best().map_or(point, |best| best.point))
}

fn with_fixed(problem: &Formulation, start: &[(usize, f64)]) -> Formulation {
    let mut rest = problem.clone();
    for &(j, value) in start {
        let variable = &mut rest.variables[j];
        let value =
            if variable.integer { value.round() } else { value.max(variable.lower).min(variable.upper) };
        (variable.lower, variable.upper) = (value, value);
    }
    rest
}

fn variable_fault(problem: &Formulation, start: &[(usize, f64)], tolerance: f64) -> Option<String> {
    start.iter().find_map(|&(j, value)| {
        let variable = &problem.variables[j];
        let fault = if value < variable.lower - tolerance {
            format!("below its lower bound {}", variable.lower)
        } else if value > variable.upper + tolerance {
            format!("above its upper bound {}", variable.upper)
        } else if variable.integer && (value - value.round()).abs() > tolerance {
            "not a whole number".to_owned()
        } else {
            return None;
        };
        Some(format!("`{}` is {value}, which is {fault}", variable.name))
    })
}

fn row_fault(problem: &Problem, point: &[f64]) -> String {
    let values: Vec<_> = point.iter().copied().enumerate().collect();
    match Audit::new(problem, &values, 0.0).worst {
        Some(worst) => format!("it violates {} `{}` by {:.3e}", worst.kind, worst.name, worst.size),
        None => "its objective is not finite".to_owned(),
    }
}

fn completion_fault(rest: &Formulation, stop: &StopSignal) -> String {
    match Propagator::new(rest).run(&mut rest.domain(), f64::INFINITY, stop).map_err(|empty| empty.source) {
        Err(Source::Row(row)) => format!("with its values, row `{}` cannot hold", rest.rows[row].name),
        _ => "local search found no feasible values for the variables that it leaves open".to_owned(),
    }
}
