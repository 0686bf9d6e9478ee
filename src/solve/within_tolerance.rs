//! The second look at a model that no point satisfies exactly. It is `infeasible` only if it stays so
//! when every row and bound gives way by the tolerance.

use super::run::{Conclusion, Run};
use super::standby::Standby;
use crate::model::{Interval, Problem, Quadratic};
use crate::options::Options;
use crate::outcome::{Outcome, Progress, SolveError, Status};
use crate::search::Tally;
use crate::stop::StopReason;

/// The shares of the tolerance by which the model gives way in turn, so that a more exact point comes first.
const SHARES: [f64; 4] = [1.0 / 32.0, 0.5, 0.9, 0.999];

/// `problem` with its rows and bounds moved out by `margin`, or a rounding error more. Integers stay whole.
fn widened(problem: &Problem, margin: f64) -> Problem {
    let widen = |lower: &mut f64, upper: &mut f64| {
        for (end, outwards) in [(lower, -1.0), (upper, 1.0)].into_iter().filter(|end| end.0.is_finite()) {
            *end = outwards * (Interval::point(outwards * *end) + margin).hi;
        }
    };
    let mut wide = problem.clone();
    wide.variables.iter_mut().for_each(|variable| widen(&mut variable.lower, &mut variable.upper));
    wide.rows.iter_mut().for_each(|row| widen(&mut row.lower, &mut row.upper));
    wide
}

fn stop_of(status: Status) -> Option<StopReason> {
    match status {
        Status::TimeLimit => Some(StopReason::TimeLimit),
        Status::NodeLimit => Some(StopReason::NodeLimit),
        Status::MemoryLimit => Some(StopReason::MemoryLimit),
        Status::Interrupted => Some(StopReason::Interrupted),
        _ => None,
    }
}

impl Run<'_> {
    /// Only after it is proved that no point is exactly feasible, so that any bound is valid.
    pub fn search_within_tolerance(&mut self) -> Result<Conclusion, SolveError> {
        let tolerance = self.options.feasibility_tolerance;
        if tolerance == 0.0 {
            return Ok(Conclusion::Infeasible);
        }
        log::info!("No point is exactly feasible. Looking for one within the tolerance");
        self.aside.nodes = self.total(None).nodes;
        self.parts.clear();
        self.aside.bound = f64::NEG_INFINITY;
        self.brief_standby();
        let rows_only = Problem { objective: Quadratic::new(), ..widened(&self.original, tolerance) };
        if self.best.best().is_none() && self.solve_aside(&rows_only, tolerance)?.status == Status::Infeasible
        {
            return Ok(Conclusion::Infeasible);
        }
        for share in SHARES {
            let inner_tolerance = 0.5 * tolerance * (1.0 - share);
            let outcome = self.solve_aside(&widened(&self.original, share * tolerance), inner_tolerance)?;
            let has_point = outcome.solution.is_some_and(|point| self.best.offer(&point));
            match (outcome.status, stop_of(outcome.status)) {
                (Status::Optimal | Status::NumericallyOptimal, _) if has_point => break,
                (Status::Unbounded, _) => return Ok(Conclusion::UnboundedAside),
                (_, Some(reason)) => return Ok(Conclusion::Stopped(reason)),
                (Status::Unproven, _) if has_point => {
                    return Ok(Conclusion::Unproven(outcome.reason.unwrap_or_default()));
                }
                _ => {}
            }
        }
        let Some(best) = self.best.best() else {
            // The first look may have taken a point that misses by up to twice the tolerance.
            let status = self.solve_aside(&rows_only, 1e-4 * tolerance)?.status;
            let reason = "no point is exactly feasible, and one within the tolerance was neither found nor \
                          ruled out; a smaller or a larger feasibility tolerance will decide";
            return Ok(match stop_of(status) {
                Some(reason) => Conclusion::Stopped(reason),
                None if status == Status::Infeasible => Conclusion::Infeasible,
                None => Conclusion::Unproven(reason.to_owned()),
            });
        };
        let violation = self.original.worst_violation(&best.point);
        log::warn!(
            "no point satisfies the model exactly; this one misses by {violation:.1e}, within the tolerance"
        );
        self.aside.bound = best.value;
        Ok(Conclusion::OptimalAside)
    }

    /// Solves another minimised problem under what is left of the limits, with no files.
    fn solve_aside(&mut self, problem: &Problem, tolerance: f64) -> Result<Outcome, SolveError> {
        let before = self.total(None);
        let options = Options {
            time_limit: self.stop.remaining(),
            node_limit: self.options.node_limit.map(|limit| limit.saturating_sub(before.nodes)),
            feasibility_tolerance: tolerance,
            strategy: crate::Strategy::Auto,
            start: Vec::new(),
            proof: None,
            checkpoint: None,
            resume: None,
            ..self.options.clone()
        };
        let mut watch = |now: &Progress| {
            let nodes = before.nodes + now.nodes;
            self.reporter.report(&Tally { nodes, open_nodes: now.open_nodes, ..before });
        };
        let standby = Standby::default();
        let run = Run::new(problem, &options, &standby, &mut watch);
        let outcome = super::guarded(run, |run| run.go_through_phases(true))?;
        self.aside.nodes += outcome.nodes;
        Ok(outcome)
    }
}
