//! The semidefinite bound on sparse models, against the linear bound and the checker.

use rand::SeedableRng;

use super::honest::assert_verifies;
use super::*;
use crate::Status;

fn assert_agree(problem: &Problem, threads: usize) -> Vec<Item> {
    let (status, items) = assert_verifies(problem, &Options { threads, ..by(Strategy::Sdp) });
    let [semidefinite, linear] =
        [Options { threads, ..by(Strategy::Sdp) }, Options { node_limit: Some(3), ..by(Strategy::BMc) }]
            .map(|options| crate::solve(problem, &options).unwrap());
    assert_eq!((status, semidefinite.status), (Status::Optimal, Status::Optimal));
    assert!(semidefinite.bound.unwrap() <= linear.objective.unwrap_or(INF) + 1e-5);
    assert!(linear.bound.unwrap() <= semidefinite.objective.unwrap() + 1e-5);
    items
}

#[test]
fn a_spin_glass_on_a_grid_is_closed_by_sparse_steps_on_any_number_of_threads() {
    let (mut random, side) = (ChaCha8Rng::seed_from_u64(31), 17);
    let (mut problem, mut objective) = (Problem::new(), Quadratic::new());
    for j in 0..side * side {
        problem.add_variable(format!("s{j}"), -1.0, 1.0);
        for k in [j / side * side + (j + 1) % side, (j + side) % (side * side)] {
            objective = objective.plus_product(small(&mut random, 9), j, k);
        }
    }
    problem.set_objective(Sense::Minimize, objective);
    for threads in [1, 3] {
        let items = assert_agree(&problem, threads);
        assert!(items.iter().any(|item| matches!(item, Item::Step(Step::Convex(_)))));
    }
}

#[test]
fn many_rows_act_as_cuts_beside_linear_variables_that_cost_no_matrix() {
    let mut random = ChaCha8Rng::seed_from_u64(32);
    for linear in [0, 150] {
        let mut problem = Problem::new();
        (0..14).for_each(|j| _ = problem.add_integer(format!("b{j}"), 0.0, 1.0));
        let mut objective = expression(&mut random, 14, 14, 90);
        for _ in 0..40 {
            problem.add_row("", -INF, expression(&mut random, 14, 4, 0), 5.0);
        }
        for _ in 0..linear {
            let excess = problem.add_variable("", 0.0, 20.0);
            problem.add_row("", 0.0, expression(&mut random, 14, 3, 0).plus(1.0, excess), INF);
            objective = objective.plus(0.0625, excess);
        }
        problem.set_objective(Sense::Minimize, objective);
        let has_cuts =
            |item: &Item| matches!(item, Item::Step(Step::Convex(step)) if !step.products.is_empty());
        assert!(assert_agree(&problem, 1).iter().any(has_cuts), "{linear} linear variables");
    }
}

#[test]
fn power_flow_on_a_line_is_closed_at_the_root_by_chordal_blocks() {
    let (mut problem, mut cost) = (Problem::new(), Quadratic::new());
    let buses: Vec<[usize; 2]> =
        (0..22).map(|_| ["e", "f"].map(|name| problem.add_variable(name, -1.1, 1.1))).collect();
    for (index, &[e, f]) in buses.iter().enumerate() {
        problem.add_row(
            "voltage",
            0.81,
            Quadratic::new().plus_product(1.0, e, e).plus_product(1.0, f, f),
            1.21,
        );
        let supply = problem.add_variable("supply", 0.0, 2.0);
        let mut balance = Quadratic::new().plus(-1.0, supply);
        for &[other_e, other_f] in [index.wrapping_sub(1), index + 1].iter().filter_map(|&k| buses.get(k)) {
            let (g, b) = (5.0, 15.0);
            balance = balance
                .plus_product(g, e, e)
                .plus_product(g, f, f)
                .plus_product(-g, e, other_e)
                .plus_product(-g, f, other_f);
            balance = balance.plus_product(b, f, other_e).plus_product(-b, e, other_f);
        }
        problem.add_row("balance", -0.5, balance, -0.5);
        cost = cost.plus(10.0 + (index % 5) as f64, supply);
    }
    problem.set_objective(Sense::Minimize, cost);
    assert_agree(&problem, 1);
    assert_eq!(crate::solve(&problem, &by(Strategy::Sdp)).unwrap().nodes, 1);
}
