//! The second look at a model that no point satisfies exactly. It is `infeasible` only if it stays so
//! when every row and bound gives way by the tolerance.

use std::sync::Arc;

use crate::model::{Constraint, Expression, Interval, Problem, Quadratic, Rule, Variable};
use crate::options::Options;
use crate::outcome::{SolveError, Status};
use crate::reformulation::StandIn;
use crate::solve::phases::solve_within;
use crate::solve::run::Run;
use crate::solve::state::State;
use crate::solve::verdict::{Answer, Conclusion};
use crate::stop::StopReason;

type Widening = fn(&Problem, f64) -> Problem;

/// How the model gives way in turn, and by what share of the tolerance. A more exact point comes first.
const STEPS: [(Widening, f64); 5] =
    [(eased, 1.0 / 32.0), (widened, 1.0 / 32.0), (widened, 0.5), (widened, 0.9), (widened, 0.999)];

/// `problem` with its rows and bounds moved out by `margin`, or a rounding error more. Integers stay whole,
/// choices stay sharp, and a variable that a row multiplies by an unbounded one keeps its sign.
pub(super) fn widened(problem: &Problem, margin: f64) -> Problem {
    let widen = |lower: &mut f64, upper: &mut f64| {
        for (end, outwards) in [(lower, -1.0), (upper, 1.0)].into_iter().filter(|end| end.0.is_finite()) {
            *end = outwards * (Interval::point(outwards * *end) + margin).hi;
        }
    };
    let mut wide = problem.clone();
    wide.variables.iter_mut().for_each(|variable| widen(&mut variable.lower, &mut variable.upper));
    for row in &mut wide.rows {
        widen(&mut row.lower, &mut row.upper);
        row.source.iter_mut().for_each(|source| widen(&mut source.lower, &mut source.upper));
    }
    for Constraint { rule, .. } in &mut wide.constructs.constraints {
        if let Rule::Function { result, function } = rule
            && function.as_piecewise().is_none()
        {
            let expression = function.expression() - Expression::variable(*result);
            *rule = Rule::Nonlinear { lower: 0.0, expression, upper: 0.0 };
        }
        if let Rule::Nonlinear { lower, upper, .. } | Rule::Indicator { lower, upper, .. } = rule {
            widen(lower, upper);
        }
    }
    // A flow of -1e-8 times a quality of 1e9 would pay for any row, as a binary of 1e-6 would in a big-M row.
    let (domain, products) = (problem.domain(), problem.rows.iter().flat_map(|row| &row.expression.products));
    for (j, other) in products.flat_map(|&(i, j, _)| [(i, j), (j, i)]) {
        if j != other && !domain.is_bounded(other) {
            keep_sign(&mut wide.variables[j], &problem.variables[j]);
        }
    }
    // So would a factor of a higher degree, and a root or a quotient would be worth far more than the margin.
    for j in problem.constructs.nonlinear_variables() {
        keep_sign(&mut wide.variables[j], &problem.variables[j]);
    }
    wide
}

fn keep_sign(variable: &mut Variable, given: &Variable) {
    variable.lower = variable.lower.max(if given.lower >= 0.0 { 0.0 } else { f64::NEG_INFINITY });
    variable.upper = variable.upper.min(if given.upper <= 0.0 { 0.0 } else { f64::INFINITY });
}

/// As [`widened`], but equalities and signs stay, on which presolve and the bounds of products rely.
fn eased(problem: &Problem, margin: f64) -> Problem {
    let mut eased = widened(problem, margin);
    for (variable, given) in eased.variables.iter_mut().zip(&problem.variables) {
        keep_sign(variable, given);
    }
    for (row, given) in eased.rows.iter_mut().zip(&problem.rows).filter(|(_, row)| row.lower == row.upper) {
        row.clone_from(given);
    }
    eased
}

pub(super) fn stop_of(status: Status) -> Option<StopReason> {
    match status {
        Status::TimeLimit => Some(StopReason::TimeLimit),
        Status::NodeLimit => Some(StopReason::NodeLimit),
        Status::MemoryLimit => Some(StopReason::MemoryLimit),
        Status::Interrupted => Some(StopReason::Interrupted),
        _ => None,
    }
}

/// Only after it is proved that no point is exactly feasible, so that any bound is valid.
pub(in crate::solve) fn search(run: &mut Run, state: &mut State) -> Result<Conclusion, SolveError> {
    let tolerance = run.options.feasibility_tolerance;
    if tolerance == 0.0 {
        return Ok(Conclusion::Infeasible);
    }
    log::info!("No point is exactly feasible. Looking for one within the tolerance");
    state.has_no_exact_point = true;
    state.forget_parts();
    run.tell(|observer| observer.rearranged(state));
    let (referee, written) = (state.points.referee.clone(), state.points.referee.written().as_minimization());
    let mut rows_only =
        Problem { objective: Quadratic::new(), objective_source: None, ..widened(&written, tolerance) };
    // Its domain still counts.
    rows_only.constructs.objective = rows_only.constructs.objective.map(|objective| objective * 0.0);
    if state.points.best.best().is_none()
        && solve_widened(run, state, rows_only.clone(), tolerance)?.outcome.status == Status::Infeasible
    {
        return Ok(Conclusion::Infeasible);
    }
    for (give_way, share) in STEPS {
        let inner_tolerance = 0.5 * tolerance * (1.0 - share);
        let wide = give_way(&written, share * tolerance);
        let Answer { outcome, ray, .. } = solve_widened(run, state, wide, inner_tolerance)?;
        let has_point =
            outcome.solution.is_some_and(|point| state.points.best.offer(&referee.stand_in.extended(&point)));
        match (outcome.status, stop_of(outcome.status)) {
            (Status::Optimal | Status::NumericallyOptimal, _) if has_point => break,
            // Along the ray, a construct could magnify what the widening has given.
            (Status::Unbounded, _) => {
                return Ok(Conclusion::UnboundedAsWhole(ray.filter(|_| !written.has_constructs())));
            }
            (_, Some(reason)) => return Ok(Conclusion::Stopped(reason)),
            (Status::Unproven, _) if has_point => {
                return Ok(Conclusion::Unproven(outcome.reason.unwrap_or_default()));
            }
            _ => {}
        }
    }
    let Some(best) = state.points.best.best() else {
        // The first look may have taken a point that misses by up to twice the tolerance.
        let status = solve_widened(run, state, rows_only, 1e-4 * tolerance)?.outcome.status;
        let reason = "no point is exactly feasible, and one within the tolerance was neither found nor \
                      ruled out; a smaller or a larger feasibility tolerance will decide";
        return Ok(match stop_of(status) {
            Some(reason) => Conclusion::Stopped(reason),
            None if status == Status::Infeasible => Conclusion::Infeasible,
            None => Conclusion::Unproven(reason.to_owned()),
        });
    };
    let violation = referee.stand_in.violation(&best.point);
    log::log!(
        if run.options.is_trial { log::Level::Debug } else { log::Level::Warn },
        "no point satisfies the model exactly; this one misses by {violation:.1e}, within the tolerance"
    );
    state.bound = best.value;
    Ok(Conclusion::OptimalAsWhole)
}

/// Solves another minimised problem under what is left of the limits.
fn solve_widened(
    run: &mut Run,
    state: &mut State,
    problem: Problem,
    tolerance: f64,
) -> Result<Answer, SolveError> {
    let options = Options {
        node_limit: state.nodes_left(run.options),
        feasibility_tolerance: tolerance,
        strategy: crate::strategy::Strategy::Auto,
        start: Vec::new(),
        ..run.options.clone()
    };
    let inner = State::of(Arc::new(StandIn::of(&problem, tolerance)), &options);
    solve_within(run, state, inner, &options)
}
