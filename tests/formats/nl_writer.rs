//! What only a written `.nl` file has: its own order, name files, defined variables and suffixes.

use saddlebound::{Expression, Function, Problem, Quadratic, Sense, SosKind, check_point};

use crate::nl::with_objective;
use crate::round_trip::through;
use crate::support::*;

fn text_of(problem: &Problem) -> std::io::Result<String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.nl");
    problem.write(&path).and_then(|()| std::fs::read_to_string(path))
}

fn header_line(text: &str, line: usize) -> &str {
    text.lines().nth(line - 1).unwrap().split('#').next().unwrap().trim()
}

#[test]
fn variables_and_rows_take_the_order_of_the_format() {
    let order = ["both", "both int", "row", "row int", "goal", "goal int", "linear", "binary", "integer"];
    let mut problem = Problem::new();
    for name in order.into_iter().rev() {
        let add = if name.contains("in") && name != "linear" {
            Problem::add_integer
        } else {
            Problem::add_variable
        };
        add(&mut problem, name, 0.0, if name == "binary" { 1.0 } else { 5.0 });
    }
    let [integer, binary, linear, goal_int, goal, row_int, row, both_int, both] = std::array::from_fn(|j| j);
    let x = Expression::variable;
    problem.add_row("flat", 1.0, Quadratic::new().plus(2.0, integer).plus(1.0, both), 3.0);
    problem.add_row("product", 1.0, Quadratic::new().plus_product(1.0, both, row_int).plus(1.0, goal), 1.0);
    problem.add_nonlinear_row("obj", -INF, (x(row) + x(both_int)).exp() - x(binary) * 3.0, 9.0);
    problem.set_nonlinear_objective(
        Sense::Maximize,
        (x(both) * x(both_int) + x(goal) + x(goal_int)).sin() + x(linear),
    );

    let text = text_of(&problem).unwrap();
    let counts = [2, 3, 5, 7, 8].map(|line| header_line(&text, line));
    assert_eq!(counts, ["9 3 1 1 1", "2 1 0 0 0 0", "4 6 2", "1 1 1 1 1", "8 5"]);
    assert!(
        text.contains("\nr\n4 1\n1 9\n0 1 3\n") && text.contains("\nk8\n2\n3\n4\n5\n6\n6\n6\n7\n"),
        "{text}"
    );
    let copy = through(&problem, "nl");
    assert!(copy.variables().iter().eq(problem.variables().iter().rev()));
    assert_eq!(Vec::from_iter(copy.rows().iter().map(|row| &row.name)), ["product", "flat"]);
    assert_same_at_a_point(&problem, &copy);
}

#[test]
fn a_shared_part_is_written_once() {
    // Each of 60 defined variables uses the one before it twice.
    let definitions: String = (1..=60).map(|j| format!("V{j} 0 0\no41\no2\nv{0}\nv{0}\n", j - 1)).collect();
    let problem = clean(edited(&with_objective(1, "v60"), "O0 0", &format!("{definitions}O0 0")));
    assert_eq!(header_line(&text_of(&problem).unwrap(), 10), "0 0 59 0 0");
    assert_same_at_a_point(&problem, &through(&problem, "nl"));
}

#[test]
fn a_square_of_a_sum_stays_as_it_was_written() {
    let problem = clean(with_objective(2, "o77|o1|o2|n0.1|v0|v1"));
    let (copy, warnings) = logging(|| through(&problem, "nl"));
    let objective = check_point(&copy, &[1e11, 10_000_000_003.0], 0.0).unwrap().objective.unwrap();
    assert!((objective - 9.0).abs() < 1e-4 && warnings.is_empty(), "{objective} {warnings}");
}

fn with(add: impl FnOnce(&mut Problem)) -> Problem {
    let mut problem = Problem::new();
    for name in ["a", "b", "c", "d"] {
        problem.add_variable(name, 0.0, INF);
    }
    problem.add_integer("on", 0.0, 1.0);
    add(&mut problem);
    problem
}

#[test]
fn choices_keep_their_meaning() {
    let x = Expression::variable;
    for problem in [
        with(|it| it.add_sos("s", SosKind::One, &[(2, 1.0), (0, 0.0)])),
        with(|it| it.add_sos("s", SosKind::Two, &[(2, 1.0), (0, 1.0), (1, 1.0)])),
        with(|it| it.add_complementarity("c", x(0).exp() - x(2) + 4.0, x(1))),
        with(|it| it.add_function("f", 0, Function::Max(vec![1, 2], Some(7.0)))),
        with(|it| {
            it.add_function("f", 3, Function::PiecewiseLinear(2, vec![(-1.0, 2.0), (1.0, 4.0), (3.0, 0.0)]))
        }),
        with(|it| it.add_function("f", 3, Function::PiecewiseLinear(2, vec![(1.0, 4.0), (3.0, 1.0)]))),
    ] {
        assert!(!check_point(&problem, &[1.0, 0.5, 2.0, 0.0, 1.0], 1e-6).unwrap().violations.is_empty());
        assert_same_at_a_point(&problem, &through(&problem, "nl"));
    }
    let mut problem = with(|it| it.add_complementarity("c", x(0), Expression::from(3.0) - x(1)));
    problem.add_row("least", 1.0, Quadratic::new().plus(1.0, 0), INF);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus(1.0, 1));
    let result = saddlebound::solve(&through(&problem, "nl"), &Default::default()).unwrap();
    assert!((result.objective.unwrap() - 3.0).abs() < 1e-5);
}

#[test]
fn other_choices_are_refused_by_name() {
    let jump = vec![(0.0, 0.0), (1.0, 1.0), (1.0, 2.0), (2.0, 2.0)];
    for (problem, cause) in [
        (with(|it| it.set_semicontinuous(1)), "variable `b` is semicontinuous"),
        (
            with(|it| it.add_indicator("i", 4, true, 1.0, Quadratic::new().plus(1.0, 0), INF)),
            "`i` is an indicator",
        ),
        (
            with(|it| ["s", "t"].into_iter().for_each(|name| it.add_sos(name, SosKind::One, &[(2, 1.0)]))),
            "`t` shares `c`",
        ),
        (
            with(|it| it.add_function("f", 0, Function::PiecewiseLinear(1, jump))),
            "`f` has a piecewise-linear",
        ),
    ] {
        let error = text_of(&problem).unwrap_err().to_string();
        assert!(error.contains(cause) && error.ends_with("cannot hold"), "{error}");
    }
}
