use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::model::{Domain, Formulation, Quadratic, Sense};
use crate::node::{FixedCutoff, Node, NodeState};
use crate::pipeline::rounds::Rounds;
use crate::relax::lp::SharedLp;
use crate::relax::{Relaxation, SharedRelaxation};
use crate::stop::StopSignal;
use crate::structure::Model;

const INF: f64 = f64::INFINITY;
const BINARIES: usize = 9;

fn below_the_root(domain: &Domain) -> Node {
    Node { depth: 1, ..Node::root(domain.clone()) }
}

/// Knapsack rows, and gains for single items and perhaps for a few pairs.
fn knapsacks(random: &mut ChaCha8Rng, has_pairs: bool) -> Formulation {
    let mut problem = Formulation::new();
    (0..BINARIES).for_each(|_| _ = problem.add_integer("x", 0.0, 1.0));
    let mut weights =
        || (0..BINARIES).fold(Quadratic::new(), |sum, j| sum.plus(random.random_range(1..20).into(), j));
    problem.add_row("most", -INF, weights(), 45.0);
    problem.add_row("least", 35.0, weights(), INF);
    let gains =
        if has_pairs { weights().plus_product(7.0, 0, 1).plus_product(-5.0, 1, 2) } else { weights() };
    problem.set_objective(Sense::Minimize, gains.scaled(-1.0).normalized());
    problem
}

#[test]
fn conflicts_close_and_narrow_other_nodes_and_lose_no_better_point() {
    let (mut random, stop) = (ChaCha8Rng::seed_from_u64(5), StopSignal::default());
    let (mut closed, mut narrowed) = (0, 0);
    for case in 0..40 {
        let problem = Arc::new(knapsacks(&mut random, case < 20));
        let corners =
            (0..1 << BINARIES).map(|bits| (0..BINARIES).map(|j| f64::from(bits >> j & 1)).collect());
        let mut points: Vec<Vec<f64>> = corners.collect();
        points.retain(|point| problem.worst_violation(point) <= 0.0);
        let cutoff = points.iter().map(|point| problem.objective.value(point)).fold(INF, f64::min) + 4.5;
        points.retain(|point| problem.objective.value(point) < cutoff);

        let model = Arc::new(Model::new(&problem));
        let (shared, mut context) = (SharedLp::new(&model), FixedCutoff::new(cutoff, &stop));
        let mut seasoned = shared.create(0, &stop);
        for _ in 0..40 {
            let mut domain = problem.domain();
            for j in 0..BINARIES {
                (domain.lower[j], domain.upper[j]) =
                    [(0.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 1.0)][random.random_range(0..4)];
            }
            // Taking up a node solves no LP, so only conflicts tell the two relaxations apart.
            let mut load = |relaxation: &mut dyn Relaxation| {
                let mut node = below_the_root(&domain);
                let mut state = NodeState::new(&model, &mut node, &mut context);
                let left = relaxation.load(&mut state, &None).ok().map(|()| state.domain().clone());
                left.inspect(|_| _ = relaxation.solve(&mut state))
            };
            let (fresh, left) = (load(&mut *shared.create(0, &stop)), load(&mut *seasoned));
            closed += usize::from(fresh.is_some() && left.is_none());
            narrowed += usize::from(left.is_some() && left != fresh);
            for point in &points {
                let holds = |domain: &Domain| (0..BINARIES).all(|j| domain.interval(j).contains(point[j]));
                assert_eq!(left.as_ref().is_some_and(holds), holds(&domain), "{problem:?}");
            }
        }
    }
    assert!(closed > 50 && narrowed > 50, "{closed} closed, {narrowed} narrowed");
}

/// `trucks` is in no product of the model, but multiplying its row by `share` gives it one, and so a McCormick
/// row that rests on the node's bound.
#[test]
fn a_conflict_keeps_no_bound_that_only_its_own_node_has() {
    let mut problem = Formulation::new();
    let (share, trucks) = (problem.add_variable("share", 0.0, 1.0), problem.add_integer("trucks", 0.0, INF));
    let (mut load, mut gain) = (Quadratic::new().plus(-1.0, trucks), Quadratic::new().plus(-6.0, share));
    for _ in 0..6 {
        let flow = problem.add_variable("flow", 0.0, 2.0);
        (load, gain) = (load.plus(1.0, flow), gain.plus_product(1.0, share, flow));
    }
    problem.add_row("capacity", -INF, load, 0.0);
    problem.add_row("gain", 2.0, gain, INF);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus(1.0, trucks));

    let (model, stop) = (Arc::new(Model::new(&Arc::new(problem))), StopSignal::default());
    let shared = SharedLp::new(&model);
    let (mut relaxation, mut rounds) = (shared.create(0, &stop), Rounds::new(shared.stages(&stop)));
    rounds.stages[0].in_tree.patience = 5;
    let mut bound = |least: f64, most: f64| {
        let (mut node, mut context) = (below_the_root(&model.root), FixedCutoff::new(INF, &stop));
        (node.domain.lower[trucks], node.domain.upper[trucks]) = (least, most);
        let mut state = NodeState::new(&model, &mut node, &mut context);
        let loaded = relaxation.load(&mut state, &None);
        _ = loaded.and_then(|()| rounds.run(&mut *relaxation, &mut state, &mut |_, _, _| Ok(())));
        node.bound
    };
    assert_eq!(bound(0.0, 6.0), INF);
    // Twelve trucks carry every flow, which gains more than enough.
    let beyond = bound(7.0, 20.0);
    assert!(beyond <= 12.0, "{beyond}");
}
