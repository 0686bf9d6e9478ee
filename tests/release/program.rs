//! A program written against the second release, which uses all that it added to `tests/api.rs`. Add to it
//! only in new tests: what is here must compile and pass as it stands.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use saddlebound::{
    Event, Expression, Family, Function, Inspection, InvalidModel, Norm, Options, Point, PointCheck, Problem,
    Progress, ProofCheck, Quadratic, ReadError, RootBound, Sense, SolveError, SosKind, Status, Strategy,
    Violation, check_point, check_proof, compare, generate, inspect, solve, solve_with_events,
};

use crate::stored;

const INF: f64 = f64::INFINITY;
/// The optimum is 7.5, at x = 2.5 and k = 3.
const AREA: &str =
    "max\n [ 2 x * k ] / 2\nst\n budget: x + k <= 5.5\nbounds\n x <= 4\n k <= 4\ngeneral\n k\nend";

#[track_caller]
fn assert_optimum(problem: &Problem, expected: f64) {
    let outcome = solve(problem, &Options::default()).unwrap();
    let is_right = outcome.objective.is_some_and(|value| (value - expected).abs() < 1e-3);
    assert!(outcome.status == Status::Optimal && is_right, "{outcome} is not {expected}");
}

#[test]
fn the_types_keep_their_traits() {
    fn value<T: Clone + PartialEq + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn copied<T: Copy>() {}
    fn exact<T: Eq>() {}
    fn shown<T: Display>() {}
    macro_rules! each {
        ($check:ident: $($type:ty),+) => { $($check::<$type>();)+ };
    }
    each!(value: Event<'static>, Expression, Family, Function, Inspection, Norm, Point, PointCheck, ProofCheck);
    each!(value: RootBound, SosKind, Violation);
    each!(copied: Event<'static>, Family, Norm, SosKind);
    each!(exact: Family, Inspection, Norm, SosKind);
    each!(shown: Inspection, saddlebound::Outcome, PointCheck, ProofCheck);
    assert_eq!(Status::NumericallyOptimal.name(), "numerically-optimal");
    assert_eq!("b-mc-plus".parse(), Ok(Strategy::BMcPlus));
}

#[test]
fn the_squares_and_products_of_an_nl_file_are_shown_multiplied_out() {
    fn terms(of: &Quadratic) -> String {
        format!("{:?} {:?} {:?}", of.constant(), of.linear(), of.products())
    }
    let problem = Problem::read(stored("terms.nl")).unwrap();
    let objective: &Quadratic = problem.objective();
    let _: (f64, &[(usize, f64)]) = (objective.constant(), objective.linear());
    let _: &[(usize, usize, f64)] = objective.products();
    let rows = problem
        .rows()
        .iter()
        .map(|row| format!("{:?} <= {} <= {:?}", row.lower, terms(&row.expression), row.upper));
    assert_eq!(
        terms(objective),
        "-3.0 [(0, -2.0), (1, 1.5)] [(0, 0, 1.0), (0, 1, 0.8), (1, 1, 0.010000000000000002)]"
    );
    assert_eq!(
        rows.collect::<Vec<_>>(),
        [
            "-inf <= 0.0 [(0, -0.7), (1, 0.03)] [(0, 1, 0.1)] <= 2.21",
            "-inf <= 0.0 [(2, -200000002.0)] [(2, 2, 1.0)] <= -1.0000000199999996e16",
            "-1.0000000400000004e16 <= 0.0 [(2, -200000004.0)] [(2, 2, 1.0)] <= inf"
        ]
    );
    assert_eq!((problem.variables().len(), problem.has_constructs()), (3, false));
}

#[test]
fn a_problem_is_changed() {
    let mut problem = Problem::parse(AREA).unwrap();
    problem.set_bounds(1, 0.0, 2.0);
    assert_optimum(&problem, 7.0);
    problem.set_sides(0, -INF, 3.0);
    assert_optimum(&problem, 2.0);
    problem.remove_row(0);
    assert_optimum(&problem, 8.0);
}

#[test]
fn choices_keep_their_meaning() {
    let with = |add: fn(&mut Problem), optimum: f64| {
        let mut problem = Problem::new();
        let [x, y, z] = ["x", "y", "z"].map(|name| problem.add_variable(name, 0.0, 1.0));
        let b = problem.add_integer("b", 0.0, 1.0);
        let gain = Quadratic::new().plus(4.0, x).plus(1.0, y).plus(2.0, z).plus(0.5, b);
        problem.set_objective(Sense::Maximize, gain);
        assert!(!problem.has_constructs());
        add(&mut problem);
        assert!(problem.has_constructs());
        assert_optimum(&problem, optimum);
    };
    with(|it| it.add_sos("set", SosKind::One, &[(0, 1.0), (1, 2.0), (2, 3.0)]), 4.5);
    with(|it| it.add_sos(String::from("set"), SosKind::Two, &[(0, 1.0), (2, 3.0), (1, 2.0)]), 5.5);
    with(|it| it.add_indicator("off", 3, true, -INF, Quadratic::new().plus(1.0, 0), 0.5), 7.0);
    with(|it| it.add_complementarity("pair", Expression::variable(0), Quadratic::new().plus(1.0, 2)), 5.5);
    with(
        |it| {
            it.set_bounds(1, 0.5, 1.0);
            it.set_semicontinuous(1);
            it.add_row("little", -INF, Quadratic::new().plus(1.0, 1), 0.4);
            assert!(it.is_semicontinuous(1) && !it.is_semicontinuous(0));
        },
        6.5,
    );
}

#[test]
fn functions_keep_their_meaning() {
    let (x, y, on, off) = (0, 1, 2, 3);
    let jump = vec![(0.0, 0.0), (4.0, 1.0), (4.0, 3.0), (5.0, 3.0)];
    for (function, value) in [
        (Function::Abs(x), 3.0),
        (Function::Min(vec![x, y], None), -3.0),
        (Function::Max(vec![x, y], Some(6.0)), 6.0),
        (Function::And(vec![on, off]), 0.0),
        (Function::Or(vec![on, off]), 1.0),
        (Function::Norm(Norm::One, vec![x, y]), 7.0),
        (Function::Norm(Norm::Two, vec![x, y]), 5.0),
        (Function::Norm(Norm::Infinity, vec![x, y]), 4.0),
        (Function::Power(y, -3_i32, 2_u32), 0.125),
        (Function::Quotient(x, y), -0.75),
        (Function::Expression(Expression::variable(x).pow(3, 1)), -27.0),
        (Function::PiecewiseLinear(x, jump.clone()), -0.75),
        // Between the two sides of the jump.
        (Function::PiecewiseLinear(y, jump), 2.0),
    ] {
        let mut problem = Problem::new();
        for (name, at) in [("x", -3.0), ("y", 4.0)] {
            problem.add_variable(name, at, at);
        }
        for (name, at) in [("on", 1.0), ("off", 0.0)] {
            problem.add_integer(name, at, at);
        }
        let result = problem.add_variable("result", -INF, INF);
        problem.add_function("f", result, function);
        problem.set_nonlinear_objective(Sense::Minimize, (Expression::variable(result) - value).abs());
        assert_optimum(&problem, 0.0);
        assert!(!check_point(&problem, &[-3.0, 4.0, 1.0, 0.0, value + 1.5], 1e-6).unwrap().feasible);
    }
}

#[test]
fn expressions_are_built_valued_and_solved() {
    let (x, y) = (|| Expression::variable(0), || Expression::variable(1));
    let square = Quadratic::new().plus_product(1.0, 0, 0);
    let parts = [
        Expression::from(2.0),
        Expression::from(&square),
        -x() * y() / 2.0,
        x().pow(3, 2) + square,
        x().powf(0.5).unwrap() - y().abs().sqrt(),
        Expression::min([x(), y()]),
        Expression::max([x(), y()]),
    ];
    assert_eq!(Expression::sum(parts).value(&[4.0, -9.0]), Some(54.0));
    assert_eq!(((x() / y()).value(&[1.0, 0.0]), x().powf(std::f64::consts::PI)), (None, None));

    let mut problem = Problem::new();
    _ = ["x", "y"].map(|name| problem.add_variable(name, 0.5, 4.0));
    problem.add_nonlinear_row("volume", -INF, x() * x() * y(), 2.0);
    problem.set_nonlinear_objective(Sense::Maximize, x() / y());
    assert_optimum(&problem, 4.0);
}

#[test]
fn a_solve_is_watched_and_its_points_and_proof_are_checked() {
    let folder = tempfile::tempdir().unwrap();
    let [model, file, proof] = ["area.lp", "best.sol", "area.proof"].map(|name| folder.path().join(name));
    std::fs::write(&model, AREA).unwrap();
    let mut options = Options::default();
    options.time_limit = Some(Duration::from_secs(600));
    let problem = Problem::read_within(&model, &mut options).unwrap();
    (options.points, options.proof) = (2_usize, Some(proof.clone()));
    options.start_from(&[1.0, 1.0]);

    let (mut history, mut seen) = (Vec::<Progress>::new(), Vec::<Point>::new());
    let outcome = solve_with_events(&problem, &options, |event: Event<'_>| match event {
        Event::Progress(progress) => history.push(*progress),
        Event::Point(point) => seen.push(point.clone()),
        _ => {}
    });
    let outcome = outcome.unwrap();
    let Point { objective, values, .. } = &outcome.points[0];
    assert!((objective - 7.5).abs() < 1e-3 && outcome.points.len() == 2 && !seen.is_empty());
    let page: String = outcome.report(&problem, &history);
    assert!(page.contains("<html") && outcome.to_string().contains("optimal"));

    problem.write_point(&file, values).unwrap();
    let read: Result<Vec<f64>, ReadError> = problem.read_point(&file);
    assert_eq!(&read.unwrap(), values);
    let check: Result<PointCheck, SolveError> = check_point(&problem, &[3.0, 3.0], 1e-6);
    let PointCheck { feasible, objective, violations, .. } = check.unwrap();
    let Violation { kind, name, size, .. } = &violations[0];
    assert_eq!((feasible, objective, *kind, name.as_str(), *size), (false, Some(9.0), "row", "budget", 0.5));
    let ProofCheck { verified, reason, status, objective, bound, .. } =
        check_proof(&problem, &proof, Some(1e-6)).unwrap();
    assert_eq!((verified, reason, status), (true, None::<String>, Some(Status::Optimal)));
    assert_eq!((objective, bound), (outcome.objective, outcome.bound));

    let missing = Problem::read_within(folder.path().join("missing.lp"), &mut options);
    assert_eq!(missing.unwrap_err().stopped(), None::<Status>);
}

#[test]
fn problems_are_generated_inspected_and_compared() {
    let generated = |family: Family| -> Result<Problem, InvalidModel> { generate(family, 1_u64) };
    let problem =
        generated(Family::Bilinear { n: 4_usize, m: 2_usize, density: 100_u8, rank: 50_u8 }).unwrap();
    assert_eq!(generated(Family::BoxQp { n: 5, density: 50 }).unwrap().variables().len(), 5);
    assert!(!generated(Family::PseudoInverse { rows: 2, columns: 2, rank: 1 }).unwrap().rows().is_empty());

    let inspection: Result<Inspection, InvalidModel> = inspect(&problem);
    let keys: serde_json::Value = serde_json::from_str(inspection.unwrap().json()).unwrap();
    assert_eq!(keys["size"]["variables"], 6);

    let mut bounds: Vec<RootBound> =
        compare(&problem, &[Strategy::SMc, Strategy::BMcPlus], &Options::default()).unwrap();
    let RootBound { strategy, bound, best, gap_percent, closed_percent, cuts, elapsed, note, .. } =
        bounds.remove(0);
    let _: (Option<f64>, Option<f64>, Duration) = (gap_percent, closed_percent, elapsed);
    assert_eq!((strategy, cuts, note), (Strategy::SMc, 0_usize, None::<String>));
    assert!(bound.unwrap() <= best.unwrap());
}
