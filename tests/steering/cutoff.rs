use saddlebound::{Event, Options, Outcome, Problem, Status, check_proof, solve, solve_with_events};

use super::{enumerated, knapsacks, on_threads, sign};

/// Solves with a cutoff that is `slack` worse than the optimum, and holds all that is shown against that.
fn check(problem: &Problem, optimum: f64, slack: f64, mut options: Options) -> Outcome {
    let (sign, cutoff) = (sign(problem), optimum + sign(problem) * slack);
    options.cutoff = Some(cutoff);
    let is_sought = |objective: f64| sign * objective < sign * cutoff;
    let watch = |event: Event<'_>| match event {
        Event::Point(point) => assert!(is_sought(point.objective)),
        Event::Progress(progress) => assert!(progress.objective.is_none_or(is_sought)),
        _ => {}
    };
    let outcome = solve_with_events(problem, &options, watch).unwrap();
    assert!(outcome.points.iter().all(|point| is_sought(point.objective)));
    assert!(sign * outcome.bound.unwrap() <= sign * optimum + 1e-7, "{slack}: {outcome:?}");
    // At a tie, rounding decides.
    if slack > 0.0 || slack == 0.0 && outcome.status == Status::Optimal {
        assert_eq!(outcome.status, Status::Optimal, "{slack}: {outcome:?}");
        let objective = outcome.objective.unwrap();
        assert!(is_sought(objective) && (objective - optimum).abs() <= 1e-4 * optimum.abs() + 1e-6);
    } else {
        assert_eq!((outcome.status, &outcome.solution), (Status::Cutoff, &None), "{slack}: {outcome:?}");
        assert!(sign * outcome.bound.unwrap() >= sign * cutoff - 1e-6);
    }
    if let Some(proof) = &options.proof {
        assert_eq!(check_proof(problem, proof, None).unwrap().bound, outcome.bound);
    }
    outcome
}

#[test]
fn a_cutoff_on_either_side_of_the_optimum_agrees_with_enumeration() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..12 {
        let (parts, size) = [(1, 12), (3, 5), (2, 13), (1, 7)][seed as usize / 3];
        let problem = knapsacks(seed, parts, size);
        let optimum = enumerated(&problem, size, |_| true).unwrap();
        for (k, slack) in [30.0, 1e-4, 0.0, -1e-4, -3.0, -1000.0].into_iter().enumerate() {
            let mut options = on_threads(1 + k % 3);
            options.proof = (k + seed as usize).is_multiple_of(2).then(|| folder.path().join("proof"));
            options.points = if k == 1 { 3 } else { 1 };
            check(&problem, optimum, slack, options);
        }
    }
}

#[test]
fn a_cutoff_inside_the_gap_is_decided_on_continuous_models() {
    let folder = tempfile::tempdir().unwrap();
    for (shape, optimum) in [1002.0, 1004.0, 1008.0, 1000.0 + 2.0_f64.ln()].into_iter().enumerate() {
        let mut problem = Problem::new();
        let [x, y, u, v] = ["x", "y", "u", "v"].map(|name| problem.var(name, 0.0, 4.0));
        problem.add("first", (x + y).at_most(4.0));
        problem.add("second", (u + v).at_most(4.0));
        match shape {
            0 => problem.minimize((x - 3.0) * (x - 3.0) + (y - 3.0) * (y - 3.0) + 1000.0),
            1 => problem.maximize(x * y + 1000.0),
            2 => problem.maximize(x * y + u * v + 1000.0),
            _ => problem.maximize((1.0 + 0.25 * x * y).ln() + 1000.0),
        }
        for slack in [1.0, 1e-3, 0.0, -1e-3, -1.0] {
            check(&problem, optimum, slack, on_threads(1));
            let mut options = on_threads(2);
            options.proof = Some(folder.path().join("proof"));
            if slack != 0.0 {
                check(&problem, optimum, slack, options);
            }
        }
    }
}

#[test]
fn a_checkpoint_is_resumed_under_another_cutoff_or_none() {
    let folder = tempfile::tempdir().unwrap();
    for (seed, parts) in [(1, 1), (2, 1), (4, 2), (5, 2)] {
        let problem = knapsacks(seed, parts, 13);
        let optimum = enumerated(&problem, 13, |_| true).unwrap();
        for (before, after) in [(-20.0, 1e30), (-20.0, -1.0), (-1.0, -20.0), (5.0, -1e-4), (-1.0, 1e-4)] {
            let mut options = on_threads(1);
            options.checkpoint = Some(folder.path().join("run.ckpt"));
            options.proof = (seed % 2 == 0).then(|| folder.path().join("proof"));
            check(&problem, optimum, before, options.clone());
            options.resume = options.checkpoint.clone();
            check(&problem, optimum, after, options);
        }
    }
}

#[test]
fn a_cutoff_hides_no_ray_and_no_point_within_the_tolerance() {
    let status = |problem: &Problem, cutoff: f64| {
        let mut options = on_threads(1);
        options.cutoff = Some(cutoff);
        solve(problem, &options).map(|outcome| outcome.status)
    };
    let mut problem = Problem::new();
    let [x, y] = ["x", "y"].map(|name| problem.var(name, 0.0, f64::INFINITY));
    problem.minimize(x - y);
    assert_eq!(status(&problem, -1e6), Ok(Status::Unbounded));
    assert!(status(&problem, f64::NAN).is_err());
    problem.add("low", (x + y).at_most(1.0));
    assert_eq!(status(&problem, f64::NEG_INFINITY), Ok(Status::Cutoff));
    problem.add("high", (x * x + y * y).at_least(1.0 + 5e-7));
    assert_eq!([status(&problem, 0.0), status(&problem, -2.0)], [Ok(Status::Optimal), Ok(Status::Cutoff)]);
}
