//! On/off variables.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use saddlebound::{Problem, Quadratic, Sense, Status};

use crate::model::{INF, options};

/// Customers spread their demand over open sites, at a quadratic cost. The flows are shifted and turned, and
/// some binaries mean "closed". Gives the model with its optimum.
fn facilities(sites: usize, customers: usize, random: &mut ChaCha8Rng) -> (Problem, f64) {
    let (mut problem, mut objective) = (Problem::new(), Quadratic::new());
    let fees: Vec<f64> = (0..sites).map(|_| f64::from(random.random_range(5..40))).collect();
    let mut is_open = Vec::new();
    for fee in &fees {
        let (z, slope) = (problem.add_integer("z", 0.0, 1.0), if random.random() { 1.0 } else { -1.0 });
        let base = f64::from(slope < 0.0);
        objective = objective.plus(fee * slope, z).plus_constant(fee * base);
        is_open.push((z, slope, base));
    }
    let costs: Vec<Vec<f64>> =
        (0..customers).map(|_| (0..sites).map(|_| f64::from(random.random_range(1..30))).collect()).collect();
    for of_customer in &costs {
        let (mut total, mut demand) = (Quadratic::new(), 1.0);
        for (&cost, &(z, slope, base)) in of_customer.iter().zip(&is_open) {
            // The flow is `sign * (x - rest)`.
            let (sign, rest) = [(1.0, 0.0), (-1.0, 0.0), (1.0, 2.0), (-1.0, -3.0)][random.random_range(0..4)];
            let x = problem.add_variable("x", f64::min(rest, rest + sign), f64::max(rest, rest + sign));
            problem.add_row("on", -INF, Quadratic::new().plus(sign, x).plus(-slope, z), base + sign * rest);
            objective = objective.plus_product(cost, x, x).plus(-2.0 * cost * rest, x);
            objective = objective.plus_constant(cost * rest * rest);
            (total, demand) = (total.plus(sign, x), demand + sign * rest);
        }
        problem.add_row("demand", demand, total, demand);
    }
    problem.set_objective(Sense::Minimize, objective);
    let value = |set: usize| {
        let open = || (0..sites).filter(move |site| set >> site & 1 == 1);
        let served = costs.iter().map(|costs| open().map(|site| costs[site].recip()).sum::<f64>().recip());
        open().map(|site| fees[site]).sum::<f64>() + served.sum::<f64>()
    };
    (problem, (1..1 << sites).map(value).fold(INF, f64::min))
}

#[test]
fn perspective_cuts_keep_the_optimum_and_all_but_close_the_root() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..12 {
        let (problem, optimum) = facilities(6, 10, &mut random);
        let mut options = options();
        let outcome = saddlebound::solve(&problem, &options).unwrap();
        assert_eq!(outcome.status, Status::Optimal);
        assert!(outcome.bound.unwrap() <= optimum * (1.0 + 1e-12), "{outcome:?} for {optimum}");
        assert!((outcome.objective.unwrap() / optimum - 1.0).abs() < 2e-4, "{outcome:?} for {optimum}");
        // Tangents alone leave about a third.
        options.node_limit = Some(1);
        let root = saddlebound::solve(&problem, &options).unwrap().bound.unwrap();
        assert!(root > 0.9 * optimum, "{root} for {optimum}");
    }
}

#[test]
fn a_dense_form_gives_up_a_diagonal_for_the_perspective_cuts() {
    // Three of twelve like assets, with own variances of 1 and covariances of 0.1, risk 1 / 3 + 0.1.
    let (mut problem, [mut risk, mut budget, mut count]) =
        (Problem::new(), [(); 3].map(|()| Quadratic::new()));
    for asset in 0..12 {
        let (share, held) = (problem.add_variable("w", 0.0, 1.0), problem.add_integer("z", 0.0, 1.0));
        problem.add_row("held", -INF, Quadratic::new().plus(1.0, share).plus(-1.0, held), 0.0);
        risk = (0..asset)
            .fold(risk.plus_product(1.1, share, share), |sum, k| sum.plus_product(0.2, 2 * k, share));
        (budget, count) = (budget.plus(1.0, share), count.plus(1.0, held));
    }
    problem.add_row("budget", 1.0, budget, 1.0);
    problem.add_row("count", -INF, count, 3.0);
    problem.set_objective(Sense::Minimize, risk);
    let (optimum, mut options) = (1.0 / 3.0 + 0.1, options());
    (options.strategy, options.node_limit) = (saddlebound::Strategy::BMc, Some(1));
    // The convex bound alone is 1 / 12 + 0.1.
    let root = saddlebound::solve(&problem, &options).unwrap().bound.unwrap();
    assert!(0.9 * optimum < root && root <= optimum, "{root}");
}
