//! The syntax of choices and nonlinear terms. `tests/constructs` solves such files.

use saddlebound::{Problem, check_point};

use crate::nl::with_objective;
use crate::round_trip::through;
use crate::samples::{LP, MPS, nl};
use crate::support::*;

/// For the fuzzer.
pub fn texts() -> [String; 8] {
    [
        include_str!("../constructs/models/every-kind-gurobi.lp").to_owned(),
        include_str!("../constructs/models/every-kind-gurobi.mps").to_owned(),
        include_str!("../constructs/models/objective-gurobi.mps").to_owned(),
        include_str!("../constructs/models/choices-cplex.lp").to_owned(),
        include_str!("../constructs/models/choices-cplex.mps").to_owned(),
        include_str!("../constructs/models/complementarity-pyomo-a.nl").to_owned(),
        include_str!("../constructs/models/sos2-piecewise-pyomo.nl").to_owned(),
        with_objective(2, "o11|3|o15|v0|o3|o39|v1|o5|v0|n1.5|o64|2|n1|n2|n-1|v1"),
    ]
}

fn objective_at(problem: &Problem, point: &[f64]) -> f64 {
    check_point(problem, point, 0.0).unwrap().objective.unwrap()
}

#[test]
fn a_nl_expression_keeps_its_value() {
    for (expression, expected) in [
        ("o5|v0|n3", 64.0),
        ("o2|v0|o2|v0|v1", -32.0),
        ("o3|o39|v0|v1", -1.0),
        ("o5|v0|n-1.5", 0.125),
        ("o12|3|o15|v1|n1|o16|v0", 2.0),
        ("o11|2|v0|o77|o1|v1|n-1", 1.0),
        // Slopes -1, 2 and 5, with breakpoints at -1 and 3.
        ("o64|3|n-1|n-1|n2|n3|n5|v0", 11.0),
        ("o64|3|n-1|n-1|n2|n3|n5|v1", -1.0),
    ] {
        assert_eq!(
            objective_at(&clean(with_objective(2, expression)), &[4.0, -2.0]),
            expected,
            "{expression}"
        );
    }
    let root = warned(with_objective(2, "o5|v0|n0.333333333333"), "is read as 1/3");
    assert_eq!(objective_at(&root, &[8.0, 0.0]), 2.0);
    refused(&with_objective(2, "o64|3|n1|n5|n2|n3|n4|v0"), 19, "in their order");
    refused(&edited(&nl(), "1 10\n", "5 1 4\n"), 34, "counted from 1");
}

#[test]
fn lp_constructs_need_no_spaces_and_survive_being_written() {
    let with = |sections: &str| clean(edited(LP, "End", &format!("{sections}\nEnd")));
    let spaced =
        with("SOS\n s: S2 :: x1 : 1 x2 : 2 x3 : 3\nGeneral Constraints\n g: x1 = MAX ( x2 , x3 , 4 )");
    assert_eq!(spaced, with("sos\n s: s2:: x3:3 x1:1\n x2:2\ngencons\n g: x1=max(x2,x3,4)"));
    let quadratic =
        clean("min\n x\nst\n on: b = 0 -> x + [ x * y ] >= 2\nbounds\n y >= 0\nbin\n b\nsemi\n y\nend\n");
    for (problem, extension) in [&spaced, &quadratic].into_iter().flat_map(|it| [(it, "lp"), (it, "mps")]) {
        let after_name = |problem: &Problem| format!("{problem:?}").split_once("sense").unwrap().1.to_owned();
        assert_eq!(after_name(&through(problem, extension)), after_name(problem));
    }
}

#[test]
fn a_bad_construct_is_refused_with_its_line_and_name() {
    for (sections, line, cause) in [
        ("General Constraints\n growth: x1 = ERF ( x2 )", 15, "in constraint `growth`: `erf`"),
        ("General Constraints\n g: x1 = NL : ( ASIN , -1 , -1 )\n ( VARIABLE , x2 , 0 )", 15, "`g`: `asin`"),
        ("General Constraints\n g: x1 = NL : ( SQRT , -1 , -1 )\n ( VARIABLE , x2 , 1 )", 16, "parent"),
        ("General Constraints\n g: x1 = NL : ( DIVIDE , -1 , -1 ) ( VARIABLE , x2 , 0 )", 15, "1 operand"),
        ("General Constraints\n g: x1 = ABS ( x2 , x3 )", 15, "operands"),
        ("General Constraints\n g: x1 = NORM ( 0 ) ( x2 )", 15, "order 0"),
        ("General Constraints\n g: x1 = PWL ( x2 ) : (1, 0) (0, 1)", 15, "order of x"),
        ("SOS\n s: S1 :: x1:1 x1:2", 15, "`x1` twice"),
        ("SOS\n s: S3 :: x1:1", 15, "a set such as"),
        ("Subject To\n i: x3 = 1 <-> x1 <= 2", 15, "strict"),
        ("Subject To\n i: x3 = 1 <- x1 <= 2", 15, "strict"),
        ("Subject To\n i: x3 = 2 -> x1 <= 2", 15, "b = 1 ->"),
    ] {
        refused(&edited(LP, "End", &format!("{sections}\nEnd")), line, cause);
    }
    for (sections, line, cause) in [
        ("GENCONS\n ERF growth\n    x1 x2", 32, "found `ERF growth`"),
        ("GENCONS\n ABS g\n    x1", 32, "operands"),
        ("GENCONS\n MAX g\n    x1\n    x9", 34, "`x9` is not declared"),
        ("NLCONS\n wave L 1\n    COSH -1 -1", 33, "`wave`: `cosh`"),
        ("INDICATORS\n FF c1 x3 1", 32, "strict"),
        ("SOS\n    x1 1", 32, "`S1` or `S2`"),
    ] {
        refused(&edited(MPS, "ENDATA", &format!("{sections}\nENDATA")), line, cause);
    }
}
