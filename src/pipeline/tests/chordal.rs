use std::f64::consts::PI;
use std::sync::Arc;

use super::solver_with;
use crate::model::{Formulation, Quadratic, Sense};
use crate::node::{FixedCutoff, Node};
use crate::options::Options;
use crate::pipeline::{NodeSolver, factory};
use crate::relax::Engine;
use crate::relax::chordal::SharedChordal;
use crate::relax::lp::SharedLp;
use crate::stop::StopSignal;
use crate::strategy::Strategy;
use crate::structure::Model;

const POINTS: usize = 21;

/// A ring of unit vectors, each as far from its neighbours as can be. An odd ring cannot alternate.
fn ring() -> Arc<Formulation> {
    let (mut problem, mut total) = (Formulation::new(), Quadratic::new());
    let points = [(); POINTS].map(|()| ["x", "y"].map(|name| problem.add_variable(name, -1.0, 1.0)));
    for (k, &[x, y]) in points.iter().enumerate() {
        let ([u, v], cosine) = (points[(k + 1) % POINTS], problem.add_variable("cosine", -1.0, 1.0));
        let product = |u, v| Quadratic::new().plus_product(1.0, x, u).plus_product(1.0, y, v);
        problem.add_row("unit", 1.0, product(x, y), 1.0);
        problem.add_row("angle", 0.0, product(u, v).plus(-1.0, cosine), 0.0);
        total = total.plus(1.0, cosine);
    }
    problem.set_objective(Sense::Minimize, total);
    Arc::new(problem)
}

#[test]
fn the_chordal_engine_runs_on_a_ring_and_reaches_the_optimum_that_the_lp_misses() {
    let (problem, optimum) = (ring(), -(POINTS as f64) * (PI / POINTS as f64).cos());
    let root_bound = |mut solver: Box<dyn NodeSolver>| {
        let mut root = Node::root(problem.domain());
        solver.bound(&mut root, &mut FixedCutoff::new(optimum + 1e-3, &StopSignal::default()));
        root.bound
    };
    let model = Arc::new(Model::new(&problem));
    let chosen = factory(&problem, &Options { strategy: Strategy::Sdp, ..Options::default() }).unwrap();
    assert_eq!(chosen.engine(), Engine::Chordal);
    // The second has no fallback that could stand in for it.
    for solver in [chosen.create(0), solver_with(SharedChordal::new(&model).unwrap())] {
        let bound = root_bound(solver);
        assert!((optimum - 1e-2..=optimum).contains(&bound), "{bound} against {optimum}");
    }
    assert!(root_bound(solver_with(SharedLp::new(&model))) < optimum - 0.1);
}
