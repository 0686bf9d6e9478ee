//! Least squares as people write them.

use std::path::Path;

use saddlebound::{Problem, Status};

use crate::model::options;
use crate::support::Folder;

#[test]
fn each_way_to_write_least_squares_gives_the_fit() {
    let files = [
        ("collinear-free.lp", 1.658068713, Status::NumericallyOptimal),
        ("collinear-residuals.lp", 1.658068713, Status::Optimal),
        ("levelling-pyomo.nl", 0.01375, Status::Optimal),
        ("one-square-pyomo.nl", 0.0, Status::Optimal),
        ("underdetermined.lp", 0.0, Status::NumericallyOptimal),
    ];
    for (name, optimum, status) in files {
        let path =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/verdicts/models/least-squares-{name}"));
        let problem = Problem::read(path).unwrap();
        let outcome = saddlebound::solve(&problem, &options()).unwrap();
        assert_eq!(outcome.status, status, "{name}");
        assert!((outcome.objective.unwrap() - optimum).abs() < 1e-8, "{name}: {outcome:?}");
        assert_eq!(outcome.solution.unwrap().len(), problem.variables().len());
    }
}

/// Minimise `(x - 100000000.1)^2 + (y - 0.3)^2` with `(x - y - 1e8)^2 <= 0.01`. The optimum is 0.005.
/// Multiplied out, the constants are wrong by more than that.
const FAR_OUT: &str = "g3 1 1 0\n 2 1 1 0 0\n 1 1\n 0 0\n 2 2 2\n 0 0 0 1\n 0 0 0 0 0\n 2 2\n 0 0\n 0 0 0 0 0
C0\no5\no54\n3\nv0\no16\nv1\nn-100000000\nn2
O0 0\no0\no5\no0\nv0\nn-100000000.1\nn2\no2\no0\nv1\nn-0.3\no0\nv1\nn-0.3
r\n1 0.01\nb\n3\n3\nk1\n1\nJ0 2\n0 0\n1 0\nG0 2\n0 0\n1 0\n";

#[test]
fn squares_far_from_the_origin_keep_their_value_in_every_command() {
    let folder = Folder::with(&[("m.nl", FAR_OUT)]);
    let is_optimum = |value: &serde_json::Value| (value.as_f64().unwrap() - 0.005).abs() < 2e-6;
    let result = folder.run("m.nl --json --node-limit 100 --solution m.sol --checkpoint m.ckpt").json(0);
    assert!(result["status"] == "optimal" && is_optimum(&result["objective"]), "{result}");
    assert_eq!(result["solution"].as_object().unwrap().len(), 2);
    assert!(is_optimum(&folder.run("check m.nl --solution m.sol --json").json(0)["objective"]));
    assert!(is_optimum(&folder.run("m.nl --json --resume m.ckpt").json(0)["objective"]));
    let started = folder.run("m.nl --json --start m.sol --node-limit 0");
    assert!(is_optimum(&started.json(0)["objective"]), "{started:?}");
}
