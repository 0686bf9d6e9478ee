//! Elementary functions, conditions and variable exponents in each format.

use std::f64::consts::PI;

use saddlebound::{Expression, Problem, Sense, check_point};

use crate::nl::with_objective;
use crate::round_trip::through;
use crate::samples::{LP, MPS};
use crate::support::*;

/// For the fuzzer.
pub fn texts() -> [String; 4] {
    [
        include_str!("../constructs/models/functions-gurobi.lp").to_owned(),
        include_str!("../constructs/models/functions-gurobi.mps").to_owned(),
        with_objective(
            2,
            "o54|6|o44|o41|v0|o2|v1|o43|v1|o5|n2|o14|v0|o5|o15|v0|v1|o80|v1|n1.5|o50|o6|v0|o38|v1",
        ),
        with_objective(
            2,
            "o35|o21|o22|v0|n2|o34|o24|v1|n0|o42|v1|o35|o71|3|o28|v0|v1|n0|v1|o43|n0|o52|o45|v0",
        ),
    ]
}

/// `None` where it has no value.
fn objective_at(problem: &Problem, point: &[f64]) -> Option<f64> {
    let check = check_point(problem, point, 0.0).unwrap();
    check.objective.filter(|value| value.is_finite() && check.violations.is_empty())
}

fn nl_at(expression: &str, point: [f64; 2]) -> Option<f64> {
    objective_at(&clean(with_objective(2, expression)), &point)
}

#[track_caller]
fn assert_near(found: Option<f64>, expected: f64, what: &str) {
    let is_near = |found: f64| (found - expected).abs() <= 1e-12 * expected.abs().max(1.0);
    assert!(found.is_some_and(is_near), "{what}: {found:?} for {expected}");
}

#[test]
fn each_nl_function_has_its_value_of_a_variable_and_of_a_constant() {
    type Function = fn(f64) -> f64;
    let functions: [(u8, Function); 18] = [
        (13, f64::floor),
        (14, f64::ceil),
        (37, f64::tanh),
        (38, f64::tan),
        (39, f64::sqrt),
        (40, f64::sinh),
        (41, f64::sin),
        (42, f64::log10),
        (43, f64::ln),
        (44, f64::exp),
        (45, f64::cosh),
        (46, f64::cos),
        (47, f64::atanh),
        (49, f64::atan),
        (50, f64::asinh),
        (51, f64::asin),
        (52, f64::acosh),
        (53, f64::acos),
    ];
    for (code, function) in functions {
        for x in [-2.5, -1.0, -0.25, 0.0, 0.75, 1.0, 3.0] {
            let (varying, constant) = (format!("o{code}|v0"), format!("o0|v1|o{code}|n{x}"));
            if function(x).is_finite() {
                assert_near(nl_at(&varying, [x, 0.0]), function(x), &varying);
                assert_near(nl_at(&constant, [0.0; 2]), function(x), &constant);
            } else {
                assert_eq!(nl_at(&varying, [x, 0.0]), None, "{varying} at {x}");
                refused(&with_objective(2, &constant), 15, "not a finite number");
            }
        }
    }
    assert_eq!(nl_at("o13|o42|n1000", [0.0; 2]), Some(3.0));
    assert_eq!([[5.0, 2.0], [2.0, 5.0]].map(|point| nl_at("o6|v0|v1", point)), [Some(3.0), Some(0.0)]);
}

#[test]
fn a_nl_power_takes_any_base_and_exponent() {
    for (expression, point, expected) in [
        ("o5|v0|n3.141592653589793", [2.0, 0.0], 2f64.powf(PI)),
        ("o5|v0|o1|n1.852|n1", [3.0, 0.0], 3f64.powf(1.852 - 1.0)),
        ("o5|v0|n1000001", [-1.0, 0.0], -1.0),
        ("o5|v0|n-1000000", [-1.0, 0.0], 1.0),
        ("o5|n0.5|v0", [-3.0, 0.0], 8.0),
        ("o78|n1|v0", [-3.0, 0.0], 1.0),
        ("o5|n0|v0", [2.0, 0.0], 0.0),
        ("o5|n0|v0", [0.0, 0.0], 1.0),
        ("o5|v0|v1", [4.0, -1.5], 0.125),
        ("o80|v0|n1.5", [-4.0, 0.0], -8.0),
        ("o2|v0|o80|n-4|n0.5", [1.0, 0.0], -2.0),
    ] {
        assert_near(nl_at(expression, point), expected, expression);
    }
    for expression in ["o5|v0|n3.141592653589793", "o5|n0|v0", "o5|v0|v1", "o5|n1|o43|v0"] {
        assert_eq!(nl_at(expression, [-1.0, 0.5]), None, "{expression}");
    }
    refused(&with_objective(2, "o5|n-2|v0"), 14, "negative base -2");
    refused(&with_objective(2, "o80|v0|v1"), 14, "positive constant");
    refused(&with_objective(2, "o80|v0|n0"), 14, "positive constant");
}

#[test]
fn a_factor_times_its_logarithm_is_zero_at_zero() {
    for (expression, factor) in [
        ("o2|v0|o43|v0", 1.0),
        ("o2|o43|v0|v0", 1.0),
        ("o2|o2|n3|v0|o43|v0", 3.0),
        ("o2|o16|v0|o2|o43|v0|v1", -1.0),
        ("o2|o2|n2|o2|v0|v1|o43|o2|v0|v1", 2.0),
        ("o2|o0|v0|o1|v1|n1|o43|o0|v0|o1|v1|n1", 1.0),
    ] {
        assert_eq!(nl_at(expression, [0.0, 1.0]), Some(0.0), "{expression}");
        assert_near(nl_at(expression, [2.0, 1.0]), factor * 2.0 * 2f64.ln(), expression);
    }
    assert_eq!(nl_at("o2|v1|o43|v0", [0.0, 0.0]), None);
}

#[test]
fn conditions_tell_strict_from_weak() {
    type Truth = fn(f64, f64) -> bool;
    let conditions: [(&str, Truth); 15] = [
        ("o22|v0|v1", |x, y| x < y),
        ("o23|v0|v1", |x, y| x <= y),
        ("o24|v0|v1", |x, y| x == y),
        ("o28|v0|n0", |x, _| x >= 0.0),
        ("o29|n0.1|v1", |_, y| 0.1 > y),
        ("o30|v0|v1", |x, y| x != y),
        ("o34|o22|v0|v1", |x, y| x >= y),
        ("o21|o22|v0|n0.1|o28|v1|n0", |x, y| x < 0.1 && y >= 0.0),
        ("o20|o23|v0|n0|o29|v1|n0", |x, y| x <= 0.0 || y > 0.0),
        ("o70|3|o28|v0|n0|n2|o23|v0|v1", |x, y| 0.0 <= x && x <= y),
        ("o71|3|n0|o24|v0|n0|o24|v1|n0", |x, y| x == 0.0 || y == 0.0),
        ("o72|o29|v0|n0|o29|v1|n0|o22|v1|n0", |x, y| if x > 0.0 { y > 0.0 } else { y < 0.0 }),
        ("o73|o29|v0|n0|o28|v1|n0", |x, y| (x > 0.0) == (y >= 0.0)),
        ("v0", |x, _| x != 0.0),
        ("o23|n1|n1", |_, _| true),
    ];
    let values = [-1.0, 0.0, 0.1];
    for (condition, holds) in conditions {
        for [x, y] in values.into_iter().flat_map(|x| values.map(|y| [x, y])) {
            let found = nl_at(&format!("o35|{condition}|n7|n-3"), [x, y]);
            assert_eq!(found, Some(if holds(x, y) { 7.0 } else { -3.0 }), "{condition} at {x}, {y}");
        }
    }
}

#[test]
fn only_the_branch_that_is_taken_needs_a_value() {
    for expression in [
        "o35|o29|v0|n0|o43|n0|n5",
        "o35|o23|v0|n0|n5|o0|v1|o3|v0|n0",
        "o35|o29|v0|n0|o44|o5|n-1|n0.5|n5",
        "o35|o21|o29|v0|n0|o22|o43|o16|v0|n1|n1|n5",
    ] {
        assert_eq!([0.0, 1.0].map(|x| nl_at(expression, [x, 0.0])), [Some(5.0), None], "{expression}");
    }
    assert_eq!(nl_at("o35|o29|n0|n0|o43|n0|v0", [2.0, 0.0]), Some(2.0));
    refused(&with_objective(2, "o35|o28|n0|n0|o43|n0|v0"), 17, "`log` of 0");
    refused(&with_objective(2, "o0|o35|v0|o43|n0|v0|o43|n0"), 19, "`log` of 0");
    refused(&with_objective(2, "o35|v0|o4|v0|n2|v0"), 14, "`mod`");
}

#[test]
fn gurobis_functions_have_their_values() {
    let (x, z) = (0.75f64, 1.5f64);
    let logistic = 1.0 / (1.0 + (-x).exp());
    let general =
        [x.exp(), 2.5f64.powf(x), x.ln(), x.log10(), x.log(2.5), logistic, x.sin(), x.cos(), x.tan()];
    let trees =
        [x.log2() + x.log10() * x.tanh(), x.powf(z), 2f64.powf(x), -(z - x).powf(1.5), x * x.ln() + logistic];
    let values = [x.powf(PI), x.exp()].into_iter().chain(general).chain(trees);
    let values: Vec<f64> = values.chain([x.sin() * x.cos() - z.tan().exp()]).collect();
    for text in &texts()[..2] {
        let problem = clean(text.clone());
        for problem in
            ["lp", "mps", "nl"].map(|extension| through(&problem, extension)).iter().chain([&problem])
        {
            let value = |name: &&str| match *name {
                "x" => x,
                "z" => z,
                _ => values[name[1..].parse::<usize>().unwrap()],
            };
            let point: Vec<f64> = names(problem).iter().map(value).collect();
            assert!(check_point(problem, &point, 1e-6).unwrap().violations.is_empty());
            let shifted: Vec<f64> =
                names(problem).iter().map(|it| value(it) + f64::from(it.len() > 1) * 1e-3).collect();
            assert_eq!(check_point(problem, &shifted, 1e-6).unwrap().violations.len(), values.len());
        }
    }
}

#[test]
fn a_bad_base_is_refused() {
    for (call, cause) in [
        ("EXPA ( -2 ^ x2 )", "positive base"),
        ("EXPA ( x2 )", "expected a number"),
        ("LOG_1 ( x2 )", "base 1"),
        ("LOG_-2 ( x2 )", "base -2"),
        ("LOG ( x2 , x3 )", "operands"),
    ] {
        refused(&edited(LP, "End", &format!("General Constraints\n g: x1 = {call}\nEnd")), 15, cause);
    }
    refused(&edited(MPS, "ENDATA", "GENCONS\n LOGA g\n    x1 x2\nENDATA"), 32, "operands");
}

#[test]
fn a_function_is_written_as_an_equivalent_or_refused_by_name() {
    type Function = fn(Expression) -> Expression;
    // With what Gurobi's formats and `.nl` say in refusing it.
    let functions: [(Function, &str, &str); 23] = [
        (Expression::exp, "", ""),
        (Expression::ln, "", ""),
        (Expression::x_log_x, "", ""),
        (Expression::sin, "", ""),
        (Expression::cos, "", ""),
        (Expression::tan, "", ""),
        (Expression::sinh, "", ""),
        (Expression::cosh, "", ""),
        (Expression::tanh, "", ""),
        (Expression::logistic, "", ""),
        (|x| x.clone().log(2.0) + x.clone().log(10.0) * x.log(0.3), "", ""),
        (|x| x.raised_to(PI), "", ""),
        (|x| Expression::from(0.3).raised_to(x), "", ""),
        (|x| x.clone().raised_to(x), "", ""),
        (|x| (-x).signed_pow(1.852), "", ""),
        (|x| (-x).signed_pow(0.5), "`signpow` with an exponent below 1", ""),
        (Expression::asin, "`asin`", ""),
        (Expression::acos, "`acos`", ""),
        (Expression::atan, "`atan`", ""),
        (|x| (x * 9.0).floor(), "`floor`", ""),
        (|x| (x * 9.0).ceil(), "`floor`", ""),
        (|x| (x.clone() - 0.5).if_positive(x, 2.0), "if-then-else", ""),
        (Expression::erf, "`erf`", "`erf`"),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (k, (function, of_gurobi, of_nl)) in functions.into_iter().enumerate() {
        let (mut problem, whole) = (Problem::new(), function(Expression::variable(0) * 0.5) + 1.0);
        problem.add_variable("x", 0.0, 2.0);
        problem.set_nonlinear_objective(Sense::Maximize, whole.clone());
        for (extension, cause) in [("lp", of_gurobi), ("mps", of_gurobi), ("nl", of_nl)] {
            if !cause.is_empty() {
                let path = folder.path().join(format!("model.{extension}"));
                let error = problem.write(&path).unwrap_err().to_string();
                assert!(
                    error.starts_with("the objective") && error.contains(cause) && !path.exists(),
                    "{error}"
                );
                continue;
            }
            let copy = through(&problem, extension);
            for x in [0.0, 0.4, 1.0, 1.5] {
                match whole.value(&[x]) {
                    Some(value) => {
                        assert_near(objective_at(&copy, &[x]), value, &format!("{k} in {extension}"))
                    }
                    None => assert_eq!(objective_at(&copy, &[x]), None, "{k} in {extension}"),
                }
            }
        }
    }
}
