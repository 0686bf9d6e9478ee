use saddlebound::{Expression, Problem, Status, Strategy, solve};

use super::{enumerated, knapsacks, on_threads};

#[test]
fn any_priorities_give_the_enumerated_optimum_and_they_change_the_tree() {
    let mut changed = 0;
    for seed in 0..8 {
        let problem = knapsacks(seed, 1 + seed as usize % 2, 14);
        let optimum = enumerated(&problem, 14, |_| true).unwrap();
        let nodes = [(1, 1.0), (1, -1.0), (3, 1.0)].map(|(threads, slope)| {
            let mut options = on_threads(threads);
            options.strategy =
                [Strategy::Auto, Strategy::SMc, Strategy::BMc, Strategy::Sdp][seed as usize / 2];
            options.priorities = (0..problem.variables().len()).map(|j| (j, slope * j as f64)).collect();
            let outcome = solve(&problem, &options).unwrap();
            assert_eq!(outcome.status, Status::Optimal);
            assert!((outcome.objective.unwrap() - optimum).abs() < 1e-6);
            outcome.nodes
        });
        changed += usize::from(nodes[0] != nodes[1]);
    }
    assert!(changed > 0);
}

#[test]
fn a_continuous_variable_with_priority_does_not_keep_the_others_waiting() {
    let mut problem = Problem::new();
    let x: Vec<_> = (0..5).map(|j| problem.var(format!("x{j}"), 0.0, 3.0)).collect();
    problem.add("sum", Expression::sum(x.iter().map(|&x| x.into())).at_most(6.0));
    problem.minimize(Expression::sum((0..5).map(|j| (x[j] * (2.0 + j as f64)).sin() * x[(j + 1) % 5])));
    let plain = solve(&problem, &on_threads(1)).unwrap();
    for priority in [5.0, -5.0] {
        let mut options = on_threads(1);
        (options.priorities, options.node_limit) = (vec![(0, priority)], Some(20_000));
        let outcome = solve(&problem, &options).unwrap();
        assert_eq!(outcome.status, Status::Optimal);
        assert!((outcome.objective.unwrap() - plain.objective.unwrap()).abs() < 2e-3);
    }
}

#[test]
fn bad_priorities_are_refused() {
    for (priorities, cause) in [(vec![(99, 1.0)], "variable 99"), (vec![(0, f64::NAN)], "NaN")] {
        let mut options = on_threads(1);
        options.priorities = priorities;
        assert!(solve(&knapsacks(0, 1, 5), &options).unwrap_err().to_string().contains(cause));
    }
}
