//! Fixed charges and knapsacks: the cuts close most roots, and their lemmas verify.

use rand::SeedableRng;

use super::*;
use crate::Status;

const PERIODS: usize = 14;

/// Lot sizing without capacities, with its optimum by Wagner and Whitin's recursion.
fn lot_sizing(random: &mut ChaCha8Rng) -> (Problem, f64) {
    let mut draw =
        |least: i32, most: i32| [(); PERIODS].map(|()| f64::from(random.random_range(least..most)));
    let (demands, setups) = (draw(5, 60), draw(100, 400));
    let (mut problem, mut cost, mut stock) = (Problem::new(), Quadratic::new(), None);
    for t in 0..PERIODS {
        let (made, left) = (
            problem.add_variable(format!("y{t}"), 0.0, INF),
            problem.add_variable(format!("s{t}"), 0.0, INF),
        );
        let setup = problem.add_integer(format!("z{t}"), 0.0, 1.0);
        let balance = Quadratic::new().plus(1.0, made).plus(-1.0, left);
        let balance = stock.replace(left).into_iter().fold(balance, |sum, before| sum.plus(1.0, before));
        problem.add_row(format!("balance{t}"), demands[t], balance, demands[t]);
        problem.add_row(format!("setup{t}"), -INF, Quadratic::new().plus(1.0, made).plus(-1e4, setup), 0.0);
        cost = cost.plus(setups[t], setup).plus(1.0, left);
    }
    problem.set_objective(Sense::Minimize, cost);
    let mut least = vec![0.0];
    for end in 1..=PERIODS {
        let holding = |start: usize| (start..end).map(|t| (t - start) as f64 * demands[t]).sum::<f64>();
        least.push((0..end).map(|start| least[start] + setups[start] + holding(start)).fold(INF, f64::min));
    }
    (problem, least[PERIODS])
}

#[test]
fn lot_sizing_closes_at_the_root_by_chains_of_lemmas_of_which_none_can_be_left_out() {
    let (random, mut chained) = (&mut ChaCha8Rng::seed_from_u64(1), 0);
    for _ in 0..6 {
        let (problem, optimum) = lot_sizing(random);
        let (outcome, items) = prove(&problem, &by(Strategy::BMc));
        assert_eq!((outcome.status, outcome.nodes), (Status::Optimal, 1));
        let bound = claimed_bound(&verdict(&problem, &items).unwrap().claim);
        assert!(bound <= optimum && bound > 0.9998 * optimum, "{bound} for {optimum}");
        // A path's lemma follows directly on the one that it rests on.
        let is_chained = |pair: &[Item]| match pair {
            [Item::Step(Step::Lemma(first)), Item::Step(Step::Lemma(second))] => {
                second.cases[1].1 == [(1.0, Term::Lemma(first.label))]
            }
            _ => false,
        };
        if let Some(place) = items.windows(2).position(is_chained) {
            let Item::Step(Step::Lemma(first)) = &items[place] else { unreachable!() };
            let mut forged = items.clone();
            forged.retain(|item| !matches!(item, Item::Step(Step::Lemma(it)) if it.label == first.label));
            assert!(verdict(&problem, &forged).is_err());
            chained += 1;
        }
    }
    assert!(chained >= 4, "{chained}");
}

/// Flows with switches on random arcs, and a knapsack on the switches. Its data are whole, so some optimum is.
fn network(random: &mut ChaCha8Rng) -> Problem {
    const NODES: usize = 3;
    let (mut problem, mut cost, mut weights) = (Problem::new(), Quadratic::new(), Quadratic::new());
    let mut balances = vec![Quadratic::new(); NODES + 1];
    for arc in 0..5 {
        let (low, reach) = (small(random, 1), f64::from(random.random_range(2..=3)));
        let flow = problem.add_variable(format!("y{arc}"), low, low + reach);
        let switch = problem.add_integer(format!("z{arc}"), 0.0, 1.0);
        let (weight, side) = if random.random_bool(0.7) { (-reach, low) } else { (reach, low + reach) };
        problem.add_row(
            format!("on{arc}"),
            -INF,
            Quadratic::new().plus(1.0, flow).plus(weight, switch),
            side,
        );
        let head = arc % NODES;
        for (node, sign) in [(head, 1.0), (if arc < NODES { NODES } else { head + 1 }, -1.0)] {
            balances[node].linear.push((flow, sign));
        }
        cost = cost.plus(small(random, 2), flow).plus(-weight.signum() * (7.0 + small(random, 5)), switch);
        weights = weights.plus(5.0 + small(random, 4), switch);
    }
    for (node, balance) in balances.into_iter().take(NODES).enumerate() {
        let demand = 1.0 + small(random, 1);
        problem.add_row(
            format!("node{node}"),
            demand,
            balance,
            if random.random_bool(0.5) { demand } else { INF },
        );
    }
    problem.add_row("budget", -INF, weights, 17.0);
    problem.set_objective(Sense::Minimize, cost);
    problem
}

#[test]
fn small_networks_get_their_enumerated_optimum_with_and_without_a_proof() {
    let (random, mut lemmas) = (&mut ChaCha8Rng::seed_from_u64(2), 0);
    for _ in 0..40 {
        let problem = network(random);
        let mut whole = problem.clone();
        whole.variables.iter_mut().for_each(|variable| variable.integer = true);
        let (optimum, (proved, items)) = (grid_minimum(&whole), prove(&problem, &by(Strategy::BMc)));
        assert!(claimed_bound(&verdict(&problem, &items).unwrap().claim) <= optimum);
        for outcome in [proved, crate::solve(&problem, &by(Strategy::BMc)).unwrap()] {
            let value = outcome.objective.unwrap_or(INF);
            assert!(value == optimum || (value - optimum).abs() < 1e-4, "{outcome:?} for {optimum}");
        }
        lemmas += items.iter().filter(|item| matches!(item, Item::Step(Step::Lemma(_)))).count();
    }
    assert!(lemmas >= 10, "{lemmas}");
}
