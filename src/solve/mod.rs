//! From the user's problem to an outcome: presolve, search, and the way back.

mod part;
mod prepare;
mod ray;
mod run;
mod schedule;
mod start;

use std::sync::Arc;

use crate::model::Problem;
use crate::options::Options;
use crate::outcome::{Outcome, Progress, SolveError};
use crate::presolve::components::{self, Component};
use crate::presolve::{Infeasible, Reduction};
use run::{Conclusion, Run};

/// Finds and proves the global optimum of `problem`.
///
/// # Errors
/// If the problem or an option is invalid, or the chosen strategy cannot take the problem.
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
    solve_in_phases(problem, options, true, &mut watch)
}

/// Without `presolve`, there is one search, and it gets the user's minimised problem untouched.
fn solve_in_phases(
    problem: &Problem,
    options: &Options,
    presolve: bool,
    watch: &mut dyn FnMut(&Progress),
) -> Result<Outcome, SolveError> {
    options.validate()?;
    problem.validate()?;
    start::validate(problem, &options.start)?;

    let mut run = Run::new(problem, options, watch);
    let start = run.complete_start();
    let Ok((reduction, components)) = reduce(&run, presolve) else {
        return Ok(run.finish(Conclusion::Infeasible));
    };
    run.set_up_parts(reduction, components, presolve);
    run.find_first_points(start.as_deref());
    run.examine_unbounded_parts(presolve);
    let conclusion = run.search_parts()?;
    Ok(run.finish(conclusion))
}

fn reduce(run: &Run, presolve: bool) -> Result<(Arc<Reduction>, Vec<Component>), Infeasible> {
    if presolve {
        let reduction = Reduction::of(&run.original, run.options.feasibility_tolerance, &run.stop)?;
        let components = components::split(&reduction.problem);
        Ok((Arc::new(reduction), components))
    } else if run.original.domain().is_empty() {
        Err(Infeasible)
    } else {
        Ok((Arc::new(Reduction::identity(&run.original)), vec![Component::whole(&run.original)]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Quadratic, Sense};
    use crate::outcome::Status;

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
            let outcome = solve_in_phases(&problem, &Options::default(), presolve, &mut |_| {}).unwrap();
            assert_eq!(outcome.status, Status::Optimal);
            assert!((outcome.objective.unwrap() - 7.0).abs() < 1e-3);
        }
    }
}
