//! Claims that a model is unbounded.

use num_rational::BigRational;

use super::*;

/// Minimises `z` under `z + x^2 >= 0` and `x = 3 n`, for a nonnegative integer `n`.
fn bowl() -> Problem {
    let mut problem = Problem::new();
    let [x, z] = ["x", "z"].map(|name| problem.add_variable(name, -INF, INF));
    let n = problem.add_integer("n", 0.0, INF);
    problem.add_row("above", 0.0, Quadratic::new().plus(1.0, z).plus_product(1.0, x, x), INF);
    problem.add_row("tie", 0.0, Quadratic::new().plus(1.0, x).plus(-3.0, n), 0.0);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus(1.0, z));
    problem
}

fn unbounded(path: &[[&str; 3]]) -> [Item; 1] {
    let path = path.iter().map(|course| course.map(|text| text.parse::<BigRational>().unwrap())).collect();
    [Item::Claim(Claim { finding: Finding::Unbounded, ray: Some(path), ..claim(None) })]
}

#[test]
fn a_ray_must_keep_every_row_bound_and_integer_and_improve() {
    let (x, z, n) = (["0", "1", "0"], ["0", "0", "-1"], ["0", "1/3", "0"]);
    assert_eq!(verdict(&bowl(), &unbounded(&[x, z, n])).unwrap().worst_violation, Some(0.0));
    for (path, cause) in [
        ([x, ["0", "-1/1000000000", "-1"], n], "`above`"),
        ([x, ["-1/1000", "0", "-1"], n], "`above`"),
        ([x, z, ["0", "333333333333333333/1000000000000000000", "0"]], "`tie`"),
        ([["0", "-1", "0"], z, ["0", "-1/3", "0"]], "`n`"),
        ([["3/2", "1", "0"], z, ["1/2", "1/3", "0"]], "`n`"),
        ([x, ["-5", "0", "0"], n], "does not improve"),
        ([x, ["0", "-1", "1/9"], n], "does not improve"),
    ] {
        assert_rejected(&bowl(), &unbounded(&path), cause);
    }
    assert_rejected(&bowl(), &unbounded(&[x, z]), "one entry for each variable");
    assert_rejected(
        &Problem { sense: Sense::Maximize, ..bowl() },
        &unbounded(&[x, z, n]),
        "does not improve",
    );

    let mut bytes = file(&bowl(), &unbounded(&[x, z, n]));
    let three = bytes.iter().rposition(|&byte| byte == b'3').unwrap();
    bytes[three] = b'0';
    assert!(matches!(check::verify(&bowl(), &bytes[..]), Err(Failure::Rejected { .. })));
}
