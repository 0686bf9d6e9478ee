//! From the user's problem to an outcome: presolve, search, and the way back.

mod convex_root;
mod exact_point;
mod keeper;
mod part;
mod prepare;
mod ranks;
mod ray;
mod run;
mod saving;
mod schedule;
mod squares;
mod standby;
mod start;
mod within_tolerance;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crate::bounds::Strategy;
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::{Outcome, Progress, SolveError};
use crate::presolve::components::{self, Component};
use crate::presolve::{Infeasible, Reduction};
use crate::search::cluster::Link;
use crate::stop::StopReason;
use convex_root::Root;
use keeper::SharedKeeper;
pub(crate) use ranks::serve;
use run::{Conclusion, Run};
pub(crate) use standby::Standby;

/// Finds and proves the global optimum of `problem`.
///
/// # Errors
/// If the problem or an option is invalid, the chosen strategy cannot take the problem, or a file
/// that the options name cannot be used.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, SolveError> {
    solve_with_progress(problem, options, |_| {})
}

/// As [`solve`], and calls `watch` on this thread: about 100 times a second, and once at the end.
///
/// # Errors
/// As [`solve`].
pub fn solve_with_progress(
    problem: &Problem,
    options: &Options,
    mut watch: impl FnMut(&Progress),
) -> Result<Outcome, SolveError> {
    solve_on(None, problem, options, &Standby::default(), &mut watch)
}

/// As [`solve_with_progress`], with the ranks behind `link`. `standby` is kept ready to give a result.
pub(crate) fn solve_on(
    link: Option<&dyn Link>,
    problem: &Problem,
    options: &Options,
    standby: &Standby,
    watch: &mut dyn FnMut(&Progress),
) -> Result<Outcome, SolveError> {
    options.validate()?;
    problem.validate()?;
    start::validate(problem, &options.start)?;
    if let Some(lifted) = squares::lifted(problem, options) {
        let outcome = solve_on(link, &lifted, &squares::options_for(problem, options), standby, watch)?;
        return Ok(squares::as_written(outcome, problem, &lifted, options));
    }
    let nodes_travel = link.is_some() || options.checkpoint.is_some() || options.resume.is_some();
    if nodes_travel && options.strategy == Strategy::Dc && options.proof.is_none() {
        return Err(SolveError::Unsupported(
            "`dc` splits directions that are no variables of the model, so its nodes cannot go into a \
             checkpoint or to another rank; choose another bound"
                .to_owned(),
        ));
    }
    let mut run = Run::new(problem, options, standby, watch);
    if options.proof.is_some() || options.checkpoint.is_some() {
        // Nothing may end the process between the first changes to the two files.
        standby.withdraw();
    }
    run.link = link;
    run.keeper = SharedKeeper::open(problem, options)?;
    run.brief_standby();
    if options.proof.is_some() {
        log::info!("For the proof, these are off: presolve, components, and bounds that give no certificate");
    }
    guarded(run, |run| match run.go_through_phases(options.proof.is_none())? {
        Conclusion::Infeasible => run.search_within_tolerance(),
        conclusion => Ok(conclusion),
    })
}

/// A panic in `work` ends the run with its best point and the bound that it had.
fn guarded(
    mut run: Run,
    work: impl FnOnce(&mut Run) -> Result<Conclusion, SolveError>,
) -> Result<Outcome, SolveError> {
    let failed = |panic: Box<_>| Ok(Conclusion::Stopped(StopReason::panicked("the solver", &*panic)));
    let conclusion = catch_unwind(AssertUnwindSafe(|| work(&mut run))).unwrap_or_else(failed)?;
    Ok(run.finish(conclusion))
}

impl Run<'_> {
    /// Without `presolve`, there is one search, and it gets the user's minimised problem untouched.
    fn go_through_phases(&mut self, presolve: bool) -> Result<Conclusion, SolveError> {
        let start = self.complete_start();
        let start = self.recall_point().or(start);
        let as_written = self.solve_convex_root(&Arc::new(Reduction::identity(&self.original)));
        if let Root::Settled(conclusion) = as_written {
            return Ok(conclusion);
        }
        if self.divide(presolve).is_err() {
            return Ok(Conclusion::Infeasible);
        }
        if matches!(as_written, Root::NotConvex)
            && self.reduction.problem.rows.len() < self.original.rows.len()
            && let Root::Settled(conclusion) = self.solve_convex_root(&Arc::clone(&self.reduction))
        {
            return Ok(conclusion);
        }
        let start = self.best.best().map(|best| best.point).or(start);
        if presolve && !self.matches_checkpoint() && !self.stop.has_fired() {
            log::info!("The checkpoint comes from another presolve, so the search goes on without one");
            if self.divide(false).is_err() {
                return Ok(Conclusion::Infeasible);
            }
        }
        self.recall_tree();
        self.brief_standby();
        self.find_first_points(start.as_deref());
        self.examine_unbounded_parts(presolve);
        self.search_parts()
    }

    /// Sets up the parts.
    fn divide(&mut self, presolve: bool) -> Result<(), Infeasible> {
        let (original, stop) = (Arc::clone(&self.original), self.stop.clone());
        let tolerance = self.options.feasibility_tolerance;
        let reduction = if presolve {
            self.attend(&original, || Reduction::of(&original, tolerance, &stop))?
        } else if original.domain().is_empty() {
            return Err(Infeasible);
        } else {
            Reduction::identity(&original)
        };
        let components = if presolve && !self.needs_one_tree() {
            components::split(&reduction.problem)
        } else {
            vec![Component::whole(&reduction.problem)]
        };
        self.set_up_parts(Arc::new(reduction), components, presolve);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Quadratic, Sense};
    use crate::outcome::Status;

    fn solve_by(
        problem: &Problem,
        options: &Options,
        work: impl FnOnce(&mut Run) -> Result<Conclusion, SolveError>,
    ) -> Outcome {
        guarded(Run::new(problem, options, &Standby::default(), &mut |_| {}), work).unwrap()
    }

    #[test]
    fn a_panic_before_the_search_leaves_the_point_and_a_valid_bound() {
        let mut problem = Problem::new();
        let x = problem.add_variable("x", -1.0, 2.0);
        problem.set_objective(Sense::Maximize, Quadratic::new().plus_product(1.0, x, x));
        let options = Options { start: vec![(x, -1.0)], ..Options::default() };
        for has_parts in [false, true] {
            let outcome = solve_by(&problem, &options, |run| {
                run.complete_start();
                if has_parts {
                    run.divide(true).unwrap();
                    run.parts[0].bound_by_box();
                }
                panic!("planted fault")
            });
            assert_eq!((outcome.status, outcome.objective), (Status::Unproven, Some(1.0)));
            assert_eq!(outcome.bound, has_parts.then_some(4.0));
            assert!(outcome.reason.unwrap().contains("planted fault"));
        }
    }

    #[test]
    fn the_answer_is_the_same_without_presolve() {
        let mut problem = Problem::new();
        let [x, y, z] = ["x", "y", "z"].map(|name| problem.add_variable(name, -1.0, 2.0));
        let fixed = problem.add_variable("fixed", 3.0, 3.0);
        problem.add_row("cap", f64::NEG_INFINITY, Quadratic::new().plus(1.0, x).plus(1.0, y), 1.0);
        problem.set_objective(
            Sense::Maximize,
            Quadratic::new().plus_product(1.0, x, y).plus_product(1.0, z, fixed),
        );
        for presolve in [true, false] {
            let outcome = solve_by(&problem, &Options::default(), |run| run.go_through_phases(presolve));
            assert_eq!(outcome.status, Status::Optimal);
            assert!((outcome.objective.unwrap() - 7.0).abs() < 1e-3);
        }
    }
}
