//! Presolve's special structures, as the user sees them.

use saddlebound::Status;

use crate::model::{INF, Model, options};

#[test]
fn an_epigraph_variable_gets_its_value_back() {
    let saddle = |bounds| Model::new(&[(-1.0, 2.0), (-1.0, 3.0), bounds], "2 z + 1");
    for lower in [-INF, 0.0] {
        let point =
            saddle((-INF, INF)).row(lower, "x x - x y - z", 0.0).assert_optimum(-3.5).solution.unwrap();
        assert!((point[2] + 2.25).abs() < 1e-3);
        saddle((-1.0, INF)).row(lower, "x x - x y - z", 0.0).assert_optimum(-1.0);
        assert_eq!(saddle((-INF, -3.0)).row(lower, "x x - x y - z", 0.0).solve().status, Status::Infeasible);
        saddle((-INF, INF)).row(lower, "x x - x y - 3 z", 0.0).assert_optimum(-0.5);
    }
}

#[test]
fn a_product_with_a_defined_variable_is_solved_as_convex() {
    let model = Model::new(&[(0.0, 1.0), (0.0, 1.0), (-INF, INF), (-INF, INF)], "x z + y u")
        .row(0.0, "3 z - 6 x - y", 0.0)
        .row(1.0, "u - 2 y + x", 1.0)
        .row(1.0, "x + y", 1.0);
    // 2 x^2 - 2 x y / 3 + 2 y^2 + y is least at y = 11 / 28.
    assert_eq!(model.assert_optimum(2.0 - 121.0 / 168.0).nodes, 1);
}

#[test]
fn decimals_that_miss_by_rounding_error_are_feasible() {
    Model::new(&[(0.1, 0.1), (0.2, 0.2)], "x y").row(0.3, "x + y", 0.3).assert_optimum(0.02);
    Model::new(&[(0.0, 9.0)], "- x").integer(0).row(-INF, "0.1 x", 0.3).assert_optimum(-3.0);
}

/// Copies of a model with a gap at the root, side by side. Each is least at -1.25 plus its offset.
fn side_by_side(offsets: &[f64]) -> Model {
    let mut model = Model::default();
    for (copy, &offset) in offsets.iter().enumerate() {
        let [x, y, z] = [0, 1, 2].map(|j| 3 * copy + j);
        model.variables.extend([(0.0, 2.0, false), (0.0, 2.0, false), (1.0, 2.0, false)]);
        model.objective.extend([(-1.0, vec![x, y]), (-0.25, vec![z]), (offset, vec![])]);
        model.rows.push((-INF, vec![(1.0, vec![x]), (1.0, vec![y]), (1.0, vec![z])], 3.0));
    }
    model
}

#[test]
fn components_share_one_gap() {
    side_by_side(&[0.0; 40]).assert_optimum(-50.0);
    side_by_side(&[1.25; 5]).assert_optimum(0.0);
}

#[test]
fn components_share_one_node_limit_and_one_progress_stream() {
    let mut options = options();
    options.node_limit = Some(7);
    let mut seen = Vec::new();
    let problem = side_by_side(&[0.0; 40]).problem();
    let outcome =
        saddlebound::solve_with_progress(&problem, &options, |progress| seen.push(*progress)).unwrap();
    assert_eq!((outcome.status, outcome.nodes), (Status::NodeLimit, 7));
    assert!(outcome.bound.unwrap() <= -50.0 && outcome.objective.is_some());
    assert!(seen.is_sorted_by_key(|progress| progress.nodes));
    assert_eq!(seen.last().map(|last| (last.nodes, last.bound)), Some((7, outcome.bound)));
}

#[test]
fn a_simplex_finds_the_stability_number_of_a_cycle() {
    let mut model = Model { variables: vec![(0.0, INF, false); 7], ..Model::default() };
    model.objective = (0..7).flat_map(|j| [(1.0, vec![j, j]), (2.0, vec![j, (j + 1) % 7])]).collect();
    model.rows.push((1.0, (0..7).map(|j| (1.0, vec![j])).collect(), 1.0));
    model.assert_optimum(1.0 / 3.0);
    // Upper bounds that end a trade early make neighbours share the weight.
    model.variables = vec![(0.0, 1.0 / 7.0 + 1e-9, false); 7];
    model.assert_optimum(3.0 / 7.0);
}

#[test]
fn large_sparse_models_with_rows_get_a_point_before_their_root() {
    let count = 16_000;
    for integer in [false, true] {
        let mut model = Model { variables: vec![(0.0, 1.0, integer); count], ..Model::default() };
        model.objective =
            (0..count).map(|j| (if j % 3 == 0 { 1.0 } else { -1.0 }, vec![j, (7 * j + 5) % count])).collect();
        model.rows =
            (0..count / 4).map(|k| (1.0, (0..4).map(|j| (1.0, vec![4 * k + j])).collect(), 1.0)).collect();
        model.rows.push((-INF, (0..count).step_by(4).map(|j| (1.0, vec![j])).collect(), 500.0));
        let mut options = options();
        options.node_limit = Some(0);
        assert!(model.solve_with(&options).objective.unwrap() < 0.0);
    }
}

#[test]
fn a_large_sparse_problem_gets_a_good_point_before_its_root() {
    // Each edge of a torus wants its ends to match a hidden pattern, so all 2 * 2500 can be satisfied.
    let side = 50;
    let hidden = |j: usize| if (j * j / 7).is_multiple_of(3) { 1.0 } else { -1.0 };
    let mut model = Model { variables: vec![(-1.0, 1.0, false); side * side], ..Model::default() };
    for j in 0..side * side {
        for k in [j / side * side + (j + 1) % side, (j + side) % (side * side)] {
            model.objective.push((-hidden(j) * hidden(k), vec![j, k]));
        }
    }
    let mut options = options();
    options.node_limit = Some(0);
    assert!(model.solve_with(&options).objective.unwrap() <= -0.95 * 5000.0);
}
