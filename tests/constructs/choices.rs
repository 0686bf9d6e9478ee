use saddlebound::{Expression, Function, Norm, Problem, Quadratic, Sense, SosKind, Status, check_point};

use crate::{INF, assert_optimum, proved, with_variables};

fn sum(terms: &[(f64, usize)]) -> Quadratic {
    terms.iter().fold(Quadratic::new(), |sum, &(c, j)| sum.plus(c, j))
}

#[test]
fn only_the_choice_bounds_the_objective() {
    let (mut problem, [x, y]) = with_variables([(0.0, INF); 2]);
    problem.add_row("near", -3.0, sum(&[(1.0, x), (-1.0, y)]), 2.0);
    problem.set_objective(Sense::Maximize, sum(&[(1.0, x), (1.0, y)]));
    let (mut complementary, mut wide) = (problem.clone(), problem.clone());
    problem.add_sos("either", SosKind::One, &[(x, 1.0), (y, 2.0)]);
    complementary.add_complementarity("either", Expression::variable(x), Expression::variable(y));
    assert_optimum(&problem, 3.0);
    assert_optimum(&complementary, 3.0);
    wide.add_sos("both", SosKind::Two, &[(x, 1.0), (y, 2.0)]);
    assert_eq!(proved(&wide).status, Status::Unbounded);
}

#[test]
fn an_indicator_may_switch_a_quadratic_row_of_free_variables() {
    let (mut problem, [x, y]) = with_variables([(-INF, INF); 2]);
    let b = problem.add_integer("b", 0.0, 1.0);
    let circle = Quadratic::new().plus_product(1.0, x, x).plus_product(1.0, y, y);
    problem.add_indicator("small", b, false, -INF, circle.clone(), 2.0);
    problem.add_indicator("large", b, true, -INF, circle, 2e14);
    problem.set_objective(Sense::Maximize, sum(&[(1.0, x), (1.0, y), (-1e7, b)]));
    assert_optimum(&problem, 1e7);
    let check = check_point(&problem, &[2.0, 0.0, 0.0], 1e-6).unwrap();
    let worst = &check.violations[0];
    assert_eq!((worst.kind, &*worst.name, worst.size), ("indicator", "small", 2.0));
}

#[test]
fn a_semicontinuous_variable_is_zero_or_within_its_bounds() {
    for (bounds, integer, near, expected) in [
        ((2.0, INF), false, 0.8, 0.0),
        ((2.0, INF), false, 1.2, 2.0),
        ((2.5, 7.0), true, 1.6, 3.0),
        ((-INF, -4.0), false, -3.0, -4.0),
        ((5.0, 1.0), false, 3.0, 0.0),
    ] {
        let mut problem = Problem::new();
        let add = if integer { Problem::add_integer } else { Problem::add_variable };
        let x = add(&mut problem, "x", bounds.0, bounds.1);
        problem.set_semicontinuous(x);
        problem.set_objective(Sense::Minimize, sum(&[(-2.0 * near, x)]).plus_product(1.0, x, x));
        assert_optimum(&problem, expected * (expected - 2.0 * near));
    }
}

#[test]
fn a_function_holds_its_result_from_both_sides() {
    let stairs = vec![(0.0, 0.0), (1.0, 1.0), (1.0, -4.0), (2.0, -2.0)];
    for (function, least, greatest) in [
        (Function::Abs(0), 0.0, 4.0),
        (Function::Min(vec![0, 1], Some(2.5)), -1.0, 2.5),
        (Function::Max(vec![0, 1], None), 1.0, 4.0),
        (Function::Norm(Norm::One, vec![0, 1]), 1.0, 7.0),
        (Function::Norm(Norm::Two, vec![0, 1]), 1.0, 5.0),
        (Function::Norm(Norm::Infinity, vec![0, 1]), 1.0, 4.0),
        (Function::PiecewiseLinear(0, stairs), -4.0, 2.0),
        (Function::Power(0, 3, 2), 0.0, 8.0),
        (Function::Quotient(0, 1), -1.0, 4.0),
    ] {
        let (mut problem, [_, _, y]) = with_variables([(-1.0, 4.0), (1.0, 3.0), (-INF, INF)]);
        problem.add_function("f", y, function);
        for (sense, expected) in [(Sense::Minimize, least), (Sense::Maximize, greatest)] {
            problem.set_objective(sense, sum(&[(1.0, y)]));
            assert_optimum(&problem, expected);
        }
    }
}

#[test]
fn and_and_or_follow_their_tables() {
    for (a, b) in [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)] {
        let mut problem = Problem::new();
        let [x, y, and, or] = ["x", "y", "and", "or"].map(|name| problem.add_integer(name, 0.0, 1.0));
        problem.add_function("and", and, Function::And(vec![x, y]));
        problem.add_function("or", or, Function::Or(vec![x, y]));
        let costs = [(10.0 - 20.0 * a, x), (10.0 - 20.0 * b, y), (2.0 * a * b - 1.0, and), (a + b - 0.5, or)];
        problem.set_objective(Sense::Minimize, sum(&costs));
        assert_eq!(proved(&problem).solution.unwrap(), [a, b, a * b, f64::max(a, b)]);
    }
}

#[test]
fn a_malformed_construct_is_named() {
    let (mut problem, [x]) = with_variables([(0.0, 1.0)]);
    problem.add_indicator("open", x, true, 0.0, Quadratic::new(), 1.0);
    let error = saddlebound::solve(&problem, &Default::default()).unwrap_err().to_string();
    assert!(error.contains("indicator constraint `open` needs `x0` to be binary"), "{error}");
}

#[test]
fn one_of_several_parts_may_take_the_upper_side_of_a_jump() {
    let (mut problem, [x, y, z]) = with_variables([(0.0, 1.0), (-INF, INF), (-1.0, 2.0)]);
    problem.add_function(
        "step",
        y,
        Function::PiecewiseLinear(x, vec![(0.0, -9.0), (0.0, -7.0), (1.0, -8.0)]),
    );
    problem.set_objective(Sense::Maximize, sum(&[(1.0, y)]).plus_product(1.0, z, z));
    assert_optimum(&problem, -3.0);
}

#[test]
fn a_jump_with_gaps_allows_only_its_points() {
    let points = vec![(0.0, 0.0), (2.0, 2.0), (2.0, 9.0), (2.0, 6.0), (4.0, 8.0)];
    let [spanning, gapped] = [Function::PiecewiseLinear, Function::PiecewiseLinearWithGaps];
    for (function, least, expected) in [(spanning, 3.0, 3.0), (gapped, 3.0, 6.0), (gapped, 8.5, 9.0)] {
        let (mut problem, [x, y]) = with_variables([(0.0, 4.0), (least, INF)]);
        problem.add_function("tariff", y, function(x, points.clone()));
        problem.set_objective(Sense::Minimize, sum(&[(1.0, y)]));
        assert_optimum(&problem, expected);
        let check = check_point(&problem, &[2.0, least], 1e-6).unwrap();
        assert_eq!(check.violations.is_empty(), least == expected);
    }
    let (mut problem, [x, y]) = with_variables([(-INF, INF), (3.0, 5.0)]);
    problem.add_function("tariff", y, gapped(x, points));
    assert_eq!(proved(&problem).status, Status::Infeasible);
}
