//! QPLIB and BoxQP, the two formats that count their entries.

use saddlebound::{Quadratic, Sense};

use crate::samples::{BOXQP, QPLIB};
use crate::support::*;

#[test]
fn an_unconstrained_binary_problem_leaves_most_items_out() {
    let problem = clean("cut\nQBN\nminimize\n2\n1\n2 1 -4\n1\n0\n0\n1e30\n0\n0\n0\n0\n0\n0\n");
    assert_eq!(problem.objective(), &Quadratic::new().plus(1.0, 0).plus(1.0, 1).plus_product(-2.0, 0, 1));
    assert_eq!(bounds(&problem), [(0.0, 1.0); 2]);
    assert!(problem.variables().iter().all(|variable| variable.integer));
}

#[test]
fn the_file_says_what_is_infinite() {
    let problem = clean(edited(QPLIB, "1.79769313486232E+308 # infinity", "5"));
    assert_eq!((bounds(&problem)[2], sides(&problem)[0]), ((0.0, INF), (-INF, INF)));
}

#[test]
fn repeated_names_are_told_apart() {
    let problem = warned(edited(QPLIB, "0 # names", "2\n1 x3\n2 x3"), "repeated");
    assert_eq!(names(&problem), ["x3", "x3#2", "x3#3"]);
}

#[test]
fn qplib_faults_name_their_line_and_cause() {
    for (old, new, line, cause) in [
        ("3 # variables", "1000000000", 4, "limit"),
        ("2 products", "3 products", 9, "is a count wrong?"),
        ("2 products", "1 products", 8, "is a count wrong?"),
        ("2 products", "999999999999 products", 9, "is a count wrong?"),
        ("2 1 10", "4 1 10", 8, "index from 1 to 3"),
        ("1 1.5", "1 1,5", 11, "decimal comma"),
        ("7 # constant", "nan", 13, "NaN"),
        ("3 1\n", "3 4\n", 39, "2 (binary)"),
        ("0 # names\n0\n", "", 45, "cut off"),
        ("0 # names\n", "0\n0\n", 48, "end of the file"),
    ] {
        refused(&edited(QPLIB, old, new), line, cause);
    }
}

#[test]
fn boxqp_maximises_half_the_form_on_the_unit_box() {
    let problem = clean(BOXQP);
    let objective =
        Quadratic::new().plus(1.5, 0).plus(-2.0, 1).plus_product(3.0, 0, 0).plus_product(5.0, 0, 1);
    assert_eq!((problem.sense(), problem.objective()), (Sense::Maximize, &objective));
    assert_eq!((names(&problem), bounds(&problem)), (vec!["x1", "x2"], vec![(0.0, 1.0); 2]));
}

#[test]
fn boxqp_faults_name_their_line_and_cause() {
    refused("3\n1 2\n3 4\n5 6\n", 4, "need 12 coefficients");
    refused("1\n1 2\n3 4\n5 6\n", 3, "count wrong");
    refused("1\n1\nNaN\n", 3, "NaN");
    refused("1000000000\n1\n", 1, "limit");
    refused("9000000\n1\n", 1, "too short");
    refused("90000\n1\n", 2, "cut off");
}
