//! Models that are written with handles and operators.

use saddlebound::{Expression, Options, Outcome, Problem, Quadratic, Relation, SosKind, Status, Var};

fn solved(problem: &Problem) -> Outcome {
    let mut options = Options::default();
    options.threads = 1;
    saddlebound::solve(problem, &options).unwrap()
}

fn assert_optimum(problem: &Problem, optimum: f64) {
    let outcome = solved(problem);
    assert_eq!(outcome.status, Status::Optimal);
    assert!((outcome.objective.unwrap() - optimum).abs() < 1e-3, "{outcome}");
}

#[test]
fn numbers_and_references_stand_on_either_side() {
    let (x, y) = (Var::new(0), Var::new(1));
    let (sum, mut total) = (x + y, Expression::from(1.0));
    total += 2.0 * x - y * 3.0;
    total -= &sum * &sum / 4.0;
    let f = total + (1.0 - x) / (8.0 / y) - -&sum + [x, y].iter().map(|z| 0.5 * z * z).sum::<Expression>();
    assert_eq!(f.value(&[2.0, 4.0]), Some(1.0 + 4.0 - 12.0 - 9.0 - 0.5 + 6.0 + 10.0));
}

#[test]
fn quadratic_algebra_is_kept_as_rows_and_terms() {
    let mut problem = Problem::new();
    let [x, y] = ["x", "y"].map(|name| problem.var(name, 0.0, 4.0));
    problem.add("line", (2.0 * x + 1.0).at_most(y - x));
    problem.add("curve", x.exp().at_least(y));
    problem.add("disc", ((x - 1.0).pow(2, 1) + x * (y + 2.0)).between(2.0, 9.0));
    problem.maximize((0..1000).fold(Expression::from(0.0), |sum, _| sum + x * y / 8.0));
    let rows =
        Vec::from_iter(problem.rows().iter().map(|row| (row.lower, row.expression.clone(), row.upper)));
    let line = Quadratic::new().plus(3.0, 0).plus(-1.0, 1);
    let disc = Quadratic::new().plus_product(1.0, 0, 0).plus_product(1.0, 0, 1);
    assert_eq!(rows, [(f64::NEG_INFINITY, line, -1.0), (1.0, disc, 8.0)]);
    assert_eq!(problem.objective().products(), [(0, 1, 125.0)]);
}

#[test]
fn a_square_far_from_the_origin_keeps_its_value() {
    let (mut problem, far) = (Problem::new(), 1e9 + 0.1);
    let x = problem.var("x", far - 1.0, far + 1.0);
    problem.minimize(0.3 * (x - far) * (x - far) - 0.3 * (x - far));
    assert_optimum(&problem, -0.075);
}

#[test]
fn a_product_of_long_sums_is_not_multiplied_out() {
    let mut problem = Problem::new();
    let total: Expression = (0..5000).map(|j| problem.var(format!("x{j}"), 0.0, 1.0)).sum();
    problem.add("square", total.pow(2, 1).at_most(4.0));
    assert!(problem.rows().is_empty());
    assert_eq!(saddlebound::check_point(&problem, &[1e-3; 5000], 1e-6).unwrap().violations[0].name, "square");
}

#[test]
fn every_kind_of_constraint_is_added_in_one_way() {
    type Case = (fn([Var; 4]) -> Relation, f64);
    let cases: [Case; 7] = [
        (|[x, y, ..]| Relation::sos(SosKind::One, [x, y]), 28.0),
        (|[x, y, ..]| x.complements(y - 1.0), 28.0),
        (|[x, _, a, _]| (x / 3.0).at_most(1.0).only_if(a, true), 31.0),
        (|[x, _, a, _]| (3.0 - x).ln().at_least(0.0).only_if(a, true), 30.0),
        (|[_, y, a, _]| y.ln().equals(9.0).only_if(a, true), 22.0),
        (|[x, _, a, b]| x.at_most(1.0).only_if(a, true).only_if(b, false), 32.0),
        (|[x, _, a, b]| x.between(2.0, 1.0).only_if(a, true).only_if(b, true), 22.0),
    ];
    for (relation, optimum) in cases {
        let mut problem = Problem::new();
        let [x, y] = ["x", "y"].map(|name| problem.var(name, 0.0, 4.0));
        let [a, b] = ["a", "b"].map(|name| problem.integer_var(name, 0.0, 1.0));
        problem.add("rule", relation([x, y, a, b]));
        problem.maximize(x + 2.0 * y + 10.0 * (a + b));
        assert_optimum(&problem, optimum);
    }
}

#[test]
fn a_switch_that_is_no_binary_is_named() {
    let mut problem = Problem::new();
    let x = problem.var("x", 0.0, 4.0);
    problem.add("rule", x.exp().at_most(2.0).only_if(x, true));
    let error = saddlebound::solve(&problem, &Options::default()).unwrap_err().to_string();
    assert!(error.contains("`rule` needs `x` to be binary"), "{error}");
}
