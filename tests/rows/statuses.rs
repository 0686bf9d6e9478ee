//! Infeasible, unbounded and unproven models, and variables without bounds.

use saddlebound::Status;

use crate::model::{INF, Model, options};

const FREE: (f64, f64) = (-INF, INF);
const PLUS: (f64, f64) = (0.0, INF);
const UNIT: (f64, f64) = (0.0, 1.0);

fn assert_status(expected: Status, models: impl IntoIterator<Item = Model>) {
    for model in models {
        let outcome = model.solve();
        assert_eq!(outcome.status, expected, "{model:?}\n{outcome:?}");
        assert_eq!((outcome.objective, outcome.bound, outcome.solution), (None, None, None));
    }
}

#[test]
fn infeasibility_is_proved() {
    assert_status(
        Status::Infeasible,
        [
            Model::new(&[(3.0, 2.0)], "x"),
            Model::new(&[UNIT], "x").row(1.0, "0 x", INF),
            Model::new(&[(0.0, 9.0)], "x").integer(0).row(3.0, "2 x", 3.0),
            Model::new(&[UNIT, UNIT], "x").row(0.26, "x y", INF).row(-INF, "x + y", 1.0),
            Model::new(&[FREE, FREE], "x").row(-INF, "x x + y y", 1.0).row(1.5, "x + y", INF),
            // The other component is unbounded.
            Model::new(&[UNIT, UNIT, FREE], "z").row(0.26, "x y", INF).row(-INF, "x + y", 1.0),
        ],
    );
}

#[test]
fn unboundedness_is_proved() {
    assert_status(
        Status::Unbounded,
        [
            Model::new(&[FREE], "x"),
            Model::new(&[FREE, FREE], "x y"),
            Model::new(&[PLUS, UNIT], "- x y"),
            Model::new(&[FREE, FREE], "x x - 2 x y + y y + x"),
            Model::new(&[FREE, (-3.0, 3.0)], "x + y").row(4.0, "x y", INF),
            Model::new(&[PLUS, PLUS, PLUS], "- z").row(1.0, "0.1 x - 0.7 y", 1.0).row(
                0.0,
                "1.3 y - 0.37 z",
                0.0,
            ),
            Model::new(&[PLUS, PLUS], "- x").integer(0).integer(1).row(1.0, "3 x - 7 y", 1.0),
            Model::new(&[FREE, FREE], "- y").row(-INF, "x x - y", 0.0),
            Model::new(&[FREE, FREE], "y").row(0.0, "x x + y", INF),
            Model::new(&[UNIT, UNIT, FREE], "x y + z").row(0.2, "x y", INF).row(-INF, "x + y", 1.0),
        ],
    );
}

#[test]
fn a_direction_that_only_rounding_allows_is_no_ray() {
    let mut options = options();
    options.node_limit = Some(300);
    let bounded = [
        Model::new(&[PLUS, PLUS], "- x").row(-INF, "x - y", 1.0).row(-INF, "1.0000000001 y - x", 1.0),
        Model::new(&[PLUS, (-1.0, 1.0), (-1.0, 1.0)], "- x y")
            .row(-INF, "y y - 2 y z + z z", 0.0)
            .row(-INF, "y + z", 0.0),
        Model::new(&[FREE, FREE], "x x - 2 x y + 1.000000000001 y y + x"),
    ];
    for model in bounded {
        assert_ne!(model.solve_with(&options).status, Status::Unbounded, "{model:?}");
    }
}

#[test]
fn what_falls_without_a_ray_is_unproven_and_names_a_variable() {
    let parabola = || Model::new(&[FREE, FREE, FREE], "- x").row(-INF, "x x - y", 0.0);
    assert_eq!(parabola().solve().status, Status::Unbounded);
    // No ray has the fourth degree.
    let outcome = parabola().row(-INF, "y y - z", 0.0).solve();
    assert_eq!((outcome.status, outcome.bound), (Status::Unproven, None), "{outcome:?}");
    assert!(outcome.reason.unwrap().contains("`x"));
}

#[test]
fn missing_bounds_are_derived() {
    Model::new(&[FREE, FREE], "x y").row(3.0, "x - y", 3.0).assert_optimum(-2.25);
    Model::new(&[PLUS, PLUS], "- x y")
        .row(-INF, "x x - 30000 y", 0.0)
        .row(-INF, "y y - 30000 x", 0.0)
        .assert_optimum(-9e8);
    Model::new(&[PLUS, (0.0, 20.0)], "1e-11 x x - 0.001 x - y y").assert_optimum(-25400.0);
    Model::new(&[FREE, FREE], "x x + x y + 9 y y").row(-INF, "x y", -3.0).assert_optimum(15.0);
    Model::new(&[PLUS, (0.5, 6.0)], "x + 3 y").integer(0).row(7.3, "x x - 4 y", INF).assert_optimum(5.5);
}

#[test]
fn convex_models_with_free_variables_need_one_node() {
    let models = [
        // No box holds the optima, which fill a line.
        (
            Model::new(&[FREE, FREE, FREE], "x x + 0.3 y + 0.3 z")
                .row(1.0, "x + y + z", INF)
                .row(-9.0, "y - 2 z", INF),
            0.2775,
        ),
        (
            Model::new(&[FREE, FREE, FREE], "x x + y").row(0.0, "y - 3 z + x", INF).row(1.0, "y + 3 z", INF),
            0.4375,
        ),
        (Model::new(&[FREE, FREE], "3 x + 4 y").row(-INF, "x x + y y", 25.0), -25.0),
    ];
    for (model, optimum) in models {
        assert!(model.assert_optimum(optimum).nodes <= 1, "{model:?}");
    }
}
