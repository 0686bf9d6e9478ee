//! `unbounded`, `infeasible`, and points that owe their value to the tolerance.

use saddlebound::Status;

use crate::model::{INF, Model, options};
use crate::support::Folder;
use crate::{FREE, PLUS, UNIT};

#[test]
fn a_ray_that_the_last_digits_make_is_not_reported() {
    let mut options = options();
    options.node_limit = Some(100);
    let models = [
        // The curve is negative by one bit.
        Model::new(&[FREE, FREE], "x x - 2 x y + 0.9999999999999999 y y"),
        // So is the slope along the flat direction.
        Model::new(&[FREE, FREE], "x x - 2 x y + y y + 0.3 x - 0.30000000000000004 y"),
        Model::new(&[PLUS, PLUS], "0.3 x - 0.30000000000000004 y").row(0.0, "x - y", 0.0),
        // Presolve leaves a cost of 5e-17 on x.
        Model::new(&[PLUS, FREE], "0.3 x - y").row(0.0, "y - 0.30000000000000004 x", 0.0),
        // The row curves away from its side by one bit.
        Model::new(&[PLUS, PLUS], "- x")
            .row(-INF, "x x - 0.9999999999999999 y y", 0.0)
            .row(0.0, "y - x", 0.0),
        Model::new(&[PLUS, PLUS], "- x")
            .row(-INF, "x x - 1.0000000000000002 y y + x", 1.0)
            .row(0.0, "y - x", 0.0),
    ];
    for model in models {
        assert_ne!(model.solve_with(&options).status, Status::Unbounded, "{model:?}");
    }
}

#[test]
fn a_small_fall_that_is_no_rounding_error_is_still_unbounded() {
    let models = [
        Model::new(&[FREE, FREE], "x x - 2 x y + 0.99999 y y"),
        Model::new(&[FREE, FREE], "x x - 2 x y + y y + 0.3 x - 0.30001 y"),
        Model::new(&[FREE, FREE], "x x - 2 x + 1e-10 y"),
    ];
    for model in models {
        assert_eq!(model.solve().status, Status::Unbounded, "{model:?}");
    }
}

#[test]
fn a_model_that_holds_within_the_tolerance_is_solved() {
    let models = [
        (Model::new(&[UNIT, UNIT], "x - y").row(2.00000001, "x + y", INF), 0.0),
        (Model::new(&[(1.0000005, 1.0), UNIT], "- x y"), -1.0),
        (
            Model::new(&[UNIT, UNIT, UNIT], "- z z + x").row(0.25000001, "x y", INF).row(-INF, "x + y", 1.0),
            -0.5,
        ),
        (
            Model::new(&[FREE, UNIT], "x - y y")
                .row(3.0000008, "x", 3.0000008)
                .row(2.9999992, "x", 2.9999992),
            2.0,
        ),
        (Model::new(&[UNIT, UNIT], "x + y").integer(0).integer(1).row(0.3, "0.1 x + 0.2 y", 0.3), 2.0),
        (Model::new(&[(0.1, 0.9999999), UNIT], "x + y").integer(0), 1.0),
    ];
    for (model, optimum) in models {
        let outcome = model.solve();
        assert_eq!(outcome.status, Status::Optimal, "{model:?}\n{outcome:?}");
        assert!((outcome.objective.unwrap() - optimum).abs() < 2e-3, "{model:?}\n{outcome:?}");
    }
}

#[test]
fn signs_still_bound_the_products_of_a_model_that_gives_way() {
    // The first row needs x = 0. With z a little below zero, y could grow without limit.
    let model = Model::new(&[(1e-8, INF), PLUS, PLUS], "x + y z + z").row(0.0, "x + x y", 0.0);
    let outcome = model.solve();
    assert!(outcome.status == Status::Optimal && outcome.objective.unwrap().abs() < 1e-6, "{outcome:?}");
}

#[test]
fn a_model_that_misses_by_more_than_the_tolerance_is_infeasible() {
    for side in [2.0000035, 2.00001] {
        let model = Model::new(&[UNIT, UNIT], "x y").row(side, "x + y", INF);
        assert_eq!(model.solve().status, Status::Infeasible, "{side}");
    }
    // An integer does not give way, whatever its coefficient.
    let big_m = Model::new(&[UNIT, UNIT], "x").integer(1).row(-INF, "x - 1e9 y", 0.0).row(1.0, "x", INF);
    assert_eq!(big_m.row(-INF, "y", 0.5).solve().status, Status::Infeasible);
}

#[test]
fn the_verdict_within_the_tolerance_is_the_same_with_a_proof() {
    let model = "Minimize\n x + [ -2 z ^2 ] / 2\nSubject To\n [ x * y ] >= 0.25000001\n x + y <= 1\nBounds\n z <= 1\nEnd\n";
    let folder = Folder::with(&[("m.lp", model)]);
    assert_eq!(folder.run("m.lp --json --proof m.proof").json(0)["status"], "optimal");
    assert_eq!(folder.run("check m.lp --proof m.proof").code, 0);
}

#[test]
fn a_violation_that_is_worth_more_than_the_gap_is_shed_or_gets_a_warning() {
    let model = "Maximize\n x + [ 2 y ^2 ] / 2\nSubject To\n 1e-6 x + [ 1e-6 y ^2 ] <= 1e-6\nBounds\n x <= 3\n y <= 1\nEnd\n";
    let folder = Folder::with(&[("m.lp", model), ("cheap.sol", "x 1.5\ny 0\n")]);
    let result = folder.run("m.lp --json --quiet --start cheap.sol").json(0);
    assert_eq!(result["status"], "optimal");
    for key in ["objective", "bound"] {
        assert!((result[key].as_f64().unwrap() - 1.0).abs() < 2e-3, "{result}");
    }
    let run = folder.run("m.lp --json --quiet --start cheap.sol --proof m.proof");
    assert!(run.log.contains("more than the gap"), "{run:?}");
    assert_eq!(folder.run("check m.lp --proof m.proof").code, 0);
}

#[test]
fn a_wrong_sign_times_an_unbounded_quality_does_not_make_a_blend_feasible() {
    for name in ["blend-unit-price.lp", "pool-flows-unbounded-a.lp"] {
        let path = format!("{}/tests/verdicts/models/{name}", env!("CARGO_MANIFEST_DIR"));
        let outcome = saddlebound::solve(&saddlebound::Problem::read(path).unwrap(), &options()).unwrap();
        assert_eq!(outcome.status, Status::Infeasible, "{name}");
    }
}
