//! What the library has gained since the first release, which `api.rs` holds.

use saddlebound::{
    Event, Family, Options, Outcome, Point, Problem, Quadratic, Sense, SolveError, Status, Strategy,
    check_point, check_proof, compare, generate, inspect, solve, solve_with_events,
};

/// The optimum is 7.5, at x = 2.5 and k = 3.
const AREA: &str =
    "max\n [ 2 x * k ] / 2\nst\n budget: x + k <= 5.5\nbounds\n x <= 4\n k <= 4\ngeneral\n k\nend";

fn assert_near(value: Option<f64>, expected: f64) {
    assert!(value.is_some_and(|value| (value - expected).abs() < 1e-3), "{value:?} is not {expected}");
}

fn with_points(problem: &Problem, count: usize) -> (Outcome, Vec<Point>) {
    let (mut options, mut seen) = (Options::default(), Vec::new());
    (options.points, options.threads) = (count, 1);
    let outcome = solve_with_events(problem, &options, |event| {
        if let Event::Point(point) = event {
            seen.push(point.clone());
        }
    });
    let outcome = outcome.unwrap();
    for point in seen.iter().chain(&outcome.points) {
        let check = check_point(problem, &point.values, 1e-6).unwrap();
        assert!(check.feasible, "{check}");
        assert_near(check.objective, point.objective);
    }
    (outcome, seen)
}

#[test]
fn a_problem_is_changed_and_solved_again_from_the_last_point() {
    let (mut problem, mut options) = (Problem::parse(AREA).unwrap(), Options::default());
    let (objective, row) = (problem.objective(), &problem.rows()[0].expression);
    assert_eq!((objective.constant(), objective.products()), (0.0, &[(0, 1, 1.0)][..]));
    assert_eq!(row.linear(), [(0, 1.0), (1, 1.0)]);

    type Change = fn(&mut Problem);
    let changes: [(Change, f64); 4] = [
        (|_| {}, 7.5),
        (|problem| problem.set_bounds(1, 0.0, 2.0), 7.0),
        (|problem| problem.set_sides(0, -1e30, 3.0), 2.0),
        (|problem| problem.remove_row(0), 8.0),
    ];
    for (change, optimum) in changes {
        change(&mut problem);
        let outcome = solve(&problem, &options).unwrap();
        assert_near(outcome.objective, optimum);
        assert!(
            outcome.to_string().starts_with("status     optimal\nobjective  ") && outcome.points.is_empty()
        );
        options.start_from(&outcome.solution.unwrap());
    }
    options.node_limit = Some(0);
    assert_near(solve(&problem, &options).unwrap().objective, 8.0);
}

#[test]
fn each_new_point_beats_the_one_before() {
    let two_parts = "max\n [ 2 a * b + 2 c * d ] / 2\nst\n a + b <= 2\n c + d <= 4\nend";
    let dense = generate(Family::BoxQp { n: 30, density: 100 }, 1).unwrap();
    for problem in [dense, Problem::parse(AREA).unwrap(), Problem::parse(two_parts).unwrap()] {
        let (outcome, seen) = with_points(&problem, 1);
        assert!(seen.is_sorted_by(|a, b| a.objective < b.objective));
        assert_near(outcome.objective, seen.last().unwrap().objective);
    }
}

#[test]
fn the_points_of_a_small_binary_problem_are_its_best() {
    for seed in 0..5 {
        let mut problem = Problem::new();
        (0..8).for_each(|j| _ = problem.add_integer(format!("x{j}"), 0.0, 1.0));
        let objective = generate(Family::BoxQp { n: 8, density: 100 }, seed).unwrap().objective().clone();
        let corner = |bits: u32| (0..8).map(|j| f64::from(bits >> j & 1)).collect::<Vec<_>>();
        let mut values: Vec<_> = (0..256).map(|bits| objective.value(&corner(bits))).collect();
        values.sort_by(f64::total_cmp);
        problem.set_objective(Sense::Minimize, objective);
        let (outcome, _) = with_points(&problem, 6);
        assert_eq!(outcome.points.iter().map(|point| point.objective).collect::<Vec<_>>(), values[..6]);
        assert_eq!(outcome.solution.as_ref(), Some(&outcome.points[0].values));
    }
}

#[test]
fn the_points_of_a_continuous_problem_are_its_local_optima() {
    let mut problem = Problem::new();
    let x = problem.add_variable("x", -1.0, 2.0);
    for (sense, expected) in [(Sense::Maximize, &[4.0, 1.0][..]), (Sense::Minimize, &[0.0])] {
        problem.set_objective(sense, Quadratic::new().plus_product(1.0, x, x));
        let points = with_points(&problem, 5).0.points;
        assert_eq!(points.len(), expected.len(), "{points:?}");
        points.iter().zip(expected).for_each(|(point, &value)| assert_near(Some(point.objective), value));
    }
    let points = with_points(&Problem::parse(AREA).unwrap(), 3).0.points;
    assert_eq!(points.iter().map(|point| point.values[1]).collect::<Vec<_>>(), [3.0, 2.0, 4.0]);

    let mut options = Options::default();
    options.points = 0;
    assert!(matches!(solve(&problem, &options), Err(SolveError::InvalidOption(_))));
}

#[test]
fn points_and_proofs_are_checked() {
    let (mut problem, folder) = (Problem::parse(AREA).unwrap(), tempfile::tempdir().unwrap());
    let (file, proof) = (folder.path().join("best.sol"), folder.path().join("run.proof"));
    problem.write_point(&file, &[3.0, 3.0]).unwrap();
    let check = check_point(&problem, &problem.read_point(&file).unwrap(), 1e-6).unwrap();
    let worst = &check.violations[0];
    assert_eq!(
        (check.feasible, check.objective, worst.kind, &*worst.name),
        (false, Some(9.0), "row", "budget")
    );
    assert_near(Some(worst.size), 0.5);
    assert!(check_point(&problem, &[f64::NAN, 1.0], 1e-6).unwrap().to_string().contains("incomplete"));
    for bad in [&[1.0][..], &[1.0, f64::INFINITY]] {
        assert!(check_point(&problem, bad, 1e-6).is_err() && problem.write_point(&file, bad).is_err());
    }

    let mut options = Options::default();
    options.proof = Some(proof.clone());
    let outcome = solve(&problem, &options).unwrap();
    assert!(outcome.report(&problem, &[]).contains("<td>optimal</td>"));
    let check = check_proof(&problem, &proof, None).unwrap();
    assert_eq!((check.verified, check.status, check.bound), (true, Some(Status::Optimal), outcome.bound));
    problem.set_bounds(0, 0.0, 5.0);
    let check = check_proof(&problem, &proof, None).unwrap();
    assert!(!check.verified && check.reason.unwrap().contains("another model"));
    assert!(matches!(check_proof(&problem, "missing.proof", None), Err(SolveError::File(_))));
}

#[test]
fn a_generated_problem_is_inspected_and_compared() {
    let problem = generate(Family::Bilinear { n: 6, m: 3, density: 100, rank: 50 }, 1).unwrap();
    let inspection = inspect(&problem).unwrap();
    assert!(
        inspection.to_string().contains("box-constrained QP")
            && inspection.json().contains("\"variables\":9")
    );

    let bounds = compare(&problem, &[Strategy::SMc, Strategy::BMc], &Options::default()).unwrap();
    assert_near(bounds[0].best, solve(&problem, &Options::default()).unwrap().objective.unwrap());
    assert!(bounds[0].bound < bounds[1].bound && bounds[1].bound <= bounds[1].best);
    assert!(compare(&problem, &[Strategy::Auto], &Options::default()).is_err());
    let error = generate(Family::PseudoInverse { rows: 2, columns: 3, rank: 3 }, 0).unwrap_err();
    assert_eq!(error.to_string(), "rank must be from 1 to 2, not 3");
}
