//! What is written reads back as the same problem, to the last bit.

use std::collections::{BTreeSet, HashSet};

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use saddlebound::{Problem, Quadratic, Sense};

use crate::support::*;

pub const EXTENSIONS: [&str; 3] = ["lp", "mps", "qplib"];

pub fn through(problem: &Problem, extension: &str) -> Problem {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("model.{extension}"));
    problem.write(&path).unwrap();
    Problem::read(&path)
        .unwrap_or_else(|error| panic!("{error}\n{}", std::fs::read(&path).unwrap().escape_ascii()))
}

fn number(random: &mut ChaCha8Rng) -> f64 {
    match random.random_range(0..3) {
        0 => random.random_range(-2..=2).into(),
        1 => *[0.1, 1.0 / 3.0, 5e-324, -1e-300, 1e19, 1e15, -0.0].choose(random).unwrap(),
        _ => random.random_range(-1.0..1.0) * 10f64.powi(random.random_range(-12..12)),
    }
}

/// Crossed pairs too.
fn limits(random: &mut ChaCha8Rng) -> (f64, f64) {
    let (a, b) = (number(random), number(random));
    let choices =
        [(a, b), (a, b), (a, a), (a, INF), (-INF, a), (-INF, INF), (0.0, 1.0), (0.0, a), (INF, a), (a, -INF)];
    *choices.choose(random).unwrap()
}

fn expression(random: &mut ChaCha8Rng, n: usize) -> Quadratic {
    let mut expression = Quadratic::new();
    for _ in 0..random.random_range(0..=2 * n) {
        let (value, i, j) = (number(random), random.random_range(0..n), random.random_range(0..n));
        expression =
            if random.random() { expression.plus(value, i) } else { expression.plus_product(value, i, j) };
    }
    expression
}

fn random_problem(random: &mut ChaCha8Rng) -> Problem {
    let mut problem = Problem::new();
    let n = random.random_range(0..8);
    for j in 0..n {
        let (name, (lower, upper)) = (format!("v({j},a)"), limits(random));
        let add = if random.random() { Problem::add_integer } else { Problem::add_variable };
        add(&mut problem, name, lower, upper);
    }
    let sense = if random.random() { Sense::Minimize } else { Sense::Maximize };
    problem.set_objective(sense, expression(random, n).plus_constant(number(random)));
    for name in ["obj", "RHS", "r"].into_iter().take(random.random_range(0..4)) {
        let (lower, upper) = limits(random);
        problem.add_row(name, lower, expression(random, n), upper);
    }
    problem
}

#[test]
fn random_problems_survive_every_format() {
    let mut random = ChaCha8Rng::seed_from_u64(5);
    for _ in 0..300 {
        let problem = random_problem(&mut random);
        for extension in EXTENSIONS.into_iter().chain(["lp.gz", "mps.bz2"]) {
            assert_same(&through(&problem, extension), &problem);
        }
        assert_eq!(by_name(&through(&problem, "nl.gz")), by_name(&problem));
    }
}

/// The variables, and each function at the points with up to two ones, whatever their order.
fn by_name(problem: &Problem) -> BTreeSet<String> {
    let names = names(problem);
    let mut facts: BTreeSet<_> = problem.variables().iter().map(|variable| format!("{variable:?}")).collect();
    let rows = problem
        .rows()
        .iter()
        .map(|row| (format!("{} {} {}", row.name, row.lower, row.upper), &row.expression));
    for (owner, terms) in rows.chain([(format!("{:?}", problem.sense()), problem.objective())]) {
        for (i, j) in (0..=names.len()).flat_map(|i| (0..=names.len()).map(move |j| (i, j))) {
            let point: Vec<f64> = (0..names.len()).map(|k| f64::from(k == i || k == j)).collect();
            let value = terms.value(&point) + 0.0;
            facts.insert(format!("{owner} {:?} {value:.12e}", [i, j].map(|k| names.get(k))));
        }
    }
    facts.into_iter().map(|fact| fact.replace("-0 ", "0 ").replace("-0.0,", "0.0,")).collect()
}

#[test]
fn a_coefficient_too_large_to_double_survives() {
    let mut problem = Problem::new();
    let x = problem.add_variable("x", 0.0, 1.0);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus_product(f64::MAX, x, x));
    for extension in EXTENSIONS {
        assert_same(&through(&problem, extension), &problem);
    }
}

#[test]
fn awkward_names_change_with_a_warning_and_stay_distinct() {
    let awkward = [
        "a b",
        "a_b",
        "a_b",
        "",
        "1st",
        "end",
        "free",
        "inf",
        "x+y",
        "x[",
        "exp(x)",
        "$",
        "*",
        "'MARKER'",
        "MARKER",
        "RHS",
        "BND",
        "ROWS",
        "é",
        "x²",
        "two\nlines",
        "\\",
        "/2",
        "#",
        "3",
        "a:b",
        "\u{2212}x",
        "x/2",
        "st",
    ];
    let mut problem = Problem::new();
    for (k, name) in (1..).zip(awkward) {
        let j = problem.add_integer(name, -INF, k.into());
        problem.add_row(name, 1.0, Quadratic::new().plus(k.into(), j).plus_product(1.0, j, j), 2.0);
    }
    for extension in EXTENSIONS {
        let (copy, warnings) = logging(|| through(&problem, extension));
        assert!(warnings.contains("`a b`"), "{warnings}");
        assert_eq!((names(&copy)[1], names(&copy)[18]), ("a_b", "é"));
        assert_eq!(names(&copy).iter().collect::<HashSet<_>>().len(), awkward.len());
        assert_eq!((bounds(&copy), sides(&copy)), (bounds(&problem), sides(&problem)), "{extension}");
        assert!(copy.rows().iter().zip(problem.rows()).all(|(a, b)| a.expression == b.expression));
    }
}

#[test]
fn nothing_is_written_for_a_bad_extension_or_problem() {
    let folder = tempfile::tempdir().unwrap();
    let mut invalid = Problem::new();
    invalid.add_variable("x", f64::NAN, 1.0);
    for (problem, name) in [(Problem::new(), "model.in"), (invalid, "model.lp")] {
        let path = folder.path().join(name);
        assert_eq!(problem.write(&path).unwrap_err().kind(), std::io::ErrorKind::InvalidInput);
        assert!(!path.exists());
    }
}

#[test]
fn names_are_written_so_that_other_solvers_read_them() {
    let long = "n".repeat(300);
    let given = ["x[1,2]", "x(1,2)", "kg/h", "e5", "exp5", "int", "name", "a|b", &long];
    let mut problem = Problem::new();
    for name in given {
        problem.add_variable(name, 0.0, 1.0);
    }
    let (copy, warnings) = logging(|| through(&problem, "lp"));
    assert_eq!(
        names(&copy),
        ["x(1,2)#2", "x(1,2)", "kg_h", "_e5", "exp5", "_int", "name", "a_b", &long[..235]]
    );
    assert!(warnings.contains("`x[1,2]`") && warnings.contains("list every name"), "{warnings}");
    assert_eq!(
        names(&through(&problem, "mps"))[..7],
        ["x[1,2]", "x(1,2)", "kg/h", "e5", "exp5", "int", "_name"]
    );

    let folder = tempfile::tempdir().unwrap();
    problem.write(folder.path().join("m.lp")).unwrap();
    let text = std::fs::read_to_string(folder.path().join("m.lp")).unwrap();
    assert!(text.contains("\\ Renamed variable \"kg/h\" to kg_h\n"), "{text}");
}

#[test]
fn sets_and_markers_are_not_named_like_columns_or_rows() {
    let mut problem = Problem::new();
    let terms = ["MARKER", "BND"]
        .iter()
        .fold(Quadratic::new(), |sum, name| sum.plus(1.0, problem.add_integer(*name, 0.0, 3.0)));
    problem.add_row("RHS", -INF, terms, 2.0);
    let folder = tempfile::tempdir().unwrap();
    problem.write(folder.path().join("m.mps")).unwrap();
    let text = std::fs::read_to_string(folder.path().join("m.mps")).unwrap();
    assert!(
        ["MARKER_   'MARKER'", " UP BND_ ", "    RHS_      RHS "].iter().all(|part| text.contains(part)),
        "{text}"
    );
}
