//! Rounding cuts.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use saddlebound::{Problem, Quadratic, Sense, Status};

use crate::model::{INF, options};

/// Lot sizing with a fee for each period that produces, and its optimum by Wagner and Whitin's recursion.
fn lots(periods: usize, random: &mut ChaCha8Rng) -> (Problem, f64) {
    let mut draw = |least, most| (0..periods).map(|_| f64::from(random.random_range(least..most))).collect();
    let (demands, fees): (Vec<f64>, Vec<f64>) = (draw(5, 30), draw(40, 120));
    let (mut problem, mut cost, mut stock) = (Problem::new(), Quadratic::new(), None);
    for (&demand, &fee) in demands.iter().zip(&fees) {
        let (made, left) = (problem.add_variable("made", 0.0, INF), problem.add_variable("left", 0.0, INF));
        let on = problem.add_integer("on", 0.0, 1.0);
        problem.add_row("on", -INF, Quadratic::new().plus(1.0, made).plus(-500.0, on), 0.0);
        let flow = stock.into_iter().fold(Quadratic::new(), |flow, before| flow.plus(1.0, before));
        problem.add_row("balance", demand, flow.plus(1.0, made).plus(-1.0, left), demand);
        (cost, stock) = (cost.plus(fee, on).plus(1.0, left), Some(left));
    }
    problem.set_objective(Sense::Minimize, cost);
    let mut best = vec![0.0];
    for end in 1..=periods {
        let holding = |start: usize| (start..end).map(|t| (t - start) as f64 * demands[t]).sum::<f64>();
        best.push((0..end).map(|start| best[start] + fees[start] + holding(start)).fold(INF, f64::min));
    }
    (problem, best[periods])
}

#[test]
fn rounding_cuts_keep_the_optimum_and_close_most_of_a_big_m_gap() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..10 {
        let (problem, optimum) = lots(16, &mut random);
        let mut options = options();
        let outcome = saddlebound::solve(&problem, &options).unwrap();
        assert_eq!(outcome.status, Status::Optimal);
        assert!(outcome.bound.unwrap() <= optimum, "{outcome:?} for {optimum}");
        assert!((outcome.objective.unwrap() / optimum - 1.0).abs() < 2e-4, "{outcome:?} for {optimum}");
        // The LP alone has under a third.
        options.node_limit = Some(1);
        let root = saddlebound::solve(&problem, &options).unwrap().bound.unwrap();
        assert!(root > 0.9 * optimum, "{root} for {optimum}");
    }
}
