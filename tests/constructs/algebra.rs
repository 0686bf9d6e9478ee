use saddlebound::{Expression, Options, Quadratic, Sense, Status, check_point};

use crate::{INF, assert_optimum, proved, with_variables};

#[test]
fn functions_of_one_variable_reach_their_optima() {
    let x = || Expression::variable(0);
    for (bounds, sense, objective, expected) in [
        ((-INF, INF), Sense::Minimize, x().pow(4, 1) - x().pow(2, 1) * 2.0, -1.0),
        ((-2.0, 3.0), Sense::Minimize, x().pow(3, 1) - x() * 3.0, -2.0),
        ((0.0, INF), Sense::Minimize, x() + Expression::from(4.0) / x(), 4.0),
        ((-INF, 0.0), Sense::Maximize, x() + x().pow(-1, 1), -2.0),
        ((-5.0, 9.0), Sense::Maximize, x().sqrt() - x(), 0.25),
        ((-5.0, 9.0), Sense::Minimize, x() + x().sqrt() * 0.0, 0.0),
        ((0.0, 27.0), Sense::Maximize, x().pow(2, 3) * 3.0 - x(), 4.0),
        ((0.0, 5.0), Sense::Minimize, x().powf(1.852).unwrap() - x() * 1.852, -0.852),
        ((0.0, 9.0), Sense::Maximize, x() / (x() + 1.0) - x() / 4.0, 0.25),
        ((-1.0, 3.0), Sense::Maximize, (x().abs() - 2.0).abs() + x() * 0.1, 2.0),
        ((1.0, 2.0), Sense::Minimize, (x() * 0.1 + x() * 0.2) * 0.7 / 3.0 + 0.1 + 0.2, 0.37),
    ] {
        let (mut problem, _) = with_variables([bounds]);
        problem.set_nonlinear_objective(sense, objective);
        assert_optimum(&problem, expected);
    }
}

#[test]
fn a_zero_denominator_is_not_feasible() {
    let (mut problem, [x]) = with_variables([(0.0, 1.0)]);
    let n = problem.add_integer("n", 0.0, 3.0);
    problem.add_nonlinear_row("ratio", -INF, Expression::variable(x) / Expression::variable(n), 5.0);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus(1.0, x).plus(1.0, n));
    assert_optimum(&problem, 1.0);
    let check = check_point(&problem, &[0.0, 0.0], 1e-6).unwrap();
    assert_eq!((check.violations[0].kind, &*check.violations[0].name), ("row", "ratio"));
    problem.set_bounds(n, 0.0, 0.0);
    assert_eq!(proved(&problem).status, Status::Infeasible);
}

#[test]
fn the_tolerance_is_that_of_the_users_own_rows_and_bounds() {
    // Only an x just above its bound will do, and its square is then far beyond the bound's.
    let (mut problem, [x]) = with_variables([(0.0, 100.0)]);
    problem.add_nonlinear_row("cube", 1e6 + 0.003, Expression::variable(x).pow(3, 1), INF);
    assert!(proved(&problem).solution.is_some_and(|point| point[0] > 100.0));
    problem.add_nonlinear_row("more", 1e6 + 1.0, Expression::variable(x).pow(3, 1), INF);
    assert_eq!(proved(&problem).status, Status::Infeasible);
}

#[test]
fn independent_parts_starts_and_checkpoints_keep_to_the_users_variables() {
    let (mut problem, all) = with_variables([(-2.0, 3.0); 4]);
    let well = |j: usize| Expression::variable(j).pow(3, 1) - Expression::variable(j) * 3.0;
    problem.set_nonlinear_objective(Sense::Minimize, Expression::sum(all.map(well)));
    assert_optimum(&problem, -8.0);

    let (folder, mut options) = (tempfile::tempdir().unwrap(), Options::default());
    (options.node_limit, options.checkpoint) = (Some(0), Some(folder.path().join("run")));
    options.start = all.map(|j| (j, 1.0)).into();
    let begun = saddlebound::solve(&problem, &options).unwrap();
    assert!(begun.objective <= Some(-8.0) && begun.solution.unwrap().len() == 4);
    (options.node_limit, options.resume, options.start) = (None, options.checkpoint.clone(), Vec::new());
    assert_eq!(saddlebound::solve(&problem, &options).unwrap().status, Status::Optimal);
}
