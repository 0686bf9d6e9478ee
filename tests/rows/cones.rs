//! Second-order cones in disguise.

use saddlebound::{Problem, Quadratic, Sense, Status};

use crate::model::{INF, options};

fn assert_solved(problem: &Problem, optimum: f64) -> u64 {
    let outcome = saddlebound::solve(problem, &options()).unwrap();
    assert_eq!(outcome.status, Status::Optimal);
    assert!(outcome.bound.unwrap() <= optimum + 1e-9, "{outcome:?} for {optimum}");
    assert!((outcome.objective.unwrap() / optimum - 1.0).abs() < 2e-4, "{outcome:?} for {optimum}");
    outcome.nodes
}

#[test]
fn a_sum_of_distances_needs_no_split() {
    // The centre of a regular polygon is nearest to its corners in sum.
    let (mut problem, mut total, corners) = (Problem::new(), Quadratic::new(), 7);
    let place = ["x", "y"].map(|name| problem.add_variable(name, -5.0, 9.0));
    for corner in 0..corners {
        let angle = std::f64::consts::TAU * f64::from(corner) / f64::from(corners);
        let distance = problem.add_variable("t", 0.0, INF);
        let mut cone = Quadratic::new().plus_product(1.0, distance, distance);
        for (coordinate, at) in place.into_iter().zip([angle.cos(), angle.sin()]) {
            let offset = problem.add_variable("d", -INF, INF);
            problem.add_row("offset", at, Quadratic::new().plus(1.0, coordinate).plus(-1.0, offset), at);
            cone = cone.plus_product(-1.0, offset, offset);
        }
        problem.add_row("cone", 0.0, cone, INF);
        total = total.plus(1.0, distance);
    }
    problem.set_objective(Sense::Minimize, total);
    assert_eq!(assert_solved(&problem, f64::from(corners)), 1);
}

#[test]
fn a_row_tells_the_cones_apart_where_the_bounds_do_not() {
    // Queues of length q >= u / (b - u) share a load of 2. All four servers open, for 4 + 4 * 1.
    let (mut problem, mut cost, mut load) = (Problem::new(), Quadratic::new(), Quadratic::new());
    for _ in 0..4 {
        let (u, q) = (problem.add_variable("u", 0.0, INF), problem.add_variable("q", 0.0, INF));
        let b = problem.add_integer("b", 0.0, 1.0);
        let queue = Quadratic::new().plus_product(1.0, b, u).plus_product(1.0, q, u).plus_product(-1.0, b, q);
        problem.add_row("queue", -INF, queue, 0.0);
        problem.add_row("open", -INF, Quadratic::new().plus(1.0, u).plus(-1.0, b), 0.0);
        (cost, load) = (cost.plus(1.0, b).plus(1.0, q), load.plus(1.0, u));
    }
    problem.add_row("load", 2.0, load, 2.0);
    problem.set_objective(Sense::Minimize, cost);
    assert!(assert_solved(&problem, 8.0) <= 3);
}

#[test]
fn both_cones_are_searched_where_the_box_meets_both() {
    let mut problem = Problem::new();
    let [x, y] = ["x", "y"].map(|name| problem.add_variable(name, -3.0, 2.0));
    problem.add_row("hyperbola", 1.0, Quadratic::new().plus_product(1.0, x, y), INF);
    let objective =
        Quadratic::new().plus_product(1.0, x, x).plus_product(1.0, y, y).plus(0.5, x).plus(0.5, y);
    problem.set_objective(Sense::Minimize, objective);
    assert_solved(&problem, 1.0);
}

#[test]
fn a_cone_of_many_variables_is_closed_by_one_tangent() {
    // The point of the plane sum(k x_k) = 1 that is nearest to zero, beside a distance that costs nothing.
    let (mut problem, mut plane, count) = (Problem::new(), Quadratic::new(), 60);
    let [norm, idle] = ["norm", "idle"].map(|name| problem.add_variable(name, 0.0, INF));
    let mut squares = Quadratic::new();
    for k in 1..=count {
        let x = problem.add_variable("x", -INF, INF);
        (plane, squares) = (plane.plus(f64::from(k), x), squares.plus_product(1.0, x, x));
    }
    problem.add_row("plane", 1.0, plane, 1.0);
    problem.add_row("norm", -INF, squares.clone().plus_product(-1.0, norm, norm), 0.0);
    problem.add_row("idle", -INF, squares.plus_product(-2.0, idle, norm), 0.0);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus(1000.0, norm));
    let length = (1..=count).map(|k| f64::from(k * k)).sum::<f64>().sqrt();
    assert_eq!(assert_solved(&problem, 1000.0 / length), 1);
}
