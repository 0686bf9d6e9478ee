use std::sync::atomic::AtomicUsize;

use super::*;
use crate::effort::Limits;
use crate::heuristics::Incumbent;
use crate::model::Formulation;
use crate::node::Split;
use crate::options::Options;
use crate::pipeline::NodeSolverFactory;
use crate::relax::Engine;
use crate::search::{Ending, Frontier, run};
use crate::stop::StopSignal;
use crate::strategy::Strategy;

/// An engine that halves [0, 1]. The optimum is 0, and a node's bound is less by `gap(depth)`.
#[derive(Clone)]
struct Halving {
    gap: fn(u32) -> f64,
    work: f64,
    has_endless_root: bool,
    nodes: Arc<AtomicUsize>,
    rival: Option<Box<Halving>>,
    has_conceded: Arc<AtomicBool>,
}

fn halving(gap: fn(u32) -> f64, work: f64) -> Halving {
    Halving {
        gap,
        work,
        has_endless_root: false,
        nodes: Arc::default(),
        rival: None,
        has_conceded: Arc::default(),
    }
}

impl NodeSolver for Halving {
    fn bound(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict {
        self.nodes.fetch_add(1, Ordering::Relaxed);
        turns::tick(self.work as usize);
        context.book(self.work);
        while self.has_endless_root && !context.stop().has_fired() {
            turns::tick(self.work as usize);
            context.book(self.work);
        }
        if context.stop().has_fired() {
            return Verdict::Interrupted;
        }
        node.bound = -(self.gap)(node.depth);
        let at = node.domain.centre(0);
        Verdict::Split(Split { variable: 0, down: at, up: at, up_first: false, complement: None })
    }
}

impl NodeSolverFactory for Halving {
    fn create(self: Arc<Self>, _seed: u64) -> Box<dyn NodeSolver> {
        Box::new(Self::clone(&self))
    }

    fn strategy(&self) -> Strategy {
        Strategy::BMc
    }

    fn engine(&self) -> Engine {
        Engine::Lp
    }

    fn favours_dives(&self) -> bool {
        false
    }

    fn rival(&self) -> Option<Rival> {
        let (factory, shares) = (Arc::new(*self.rival.clone()?), Limits { least: 0.02, most: 0.1 });
        Some(Rival { factory, first_step: 0.0, shares, head_start: 1e7 })
    }

    fn concede(&self, _head_start: f64) {
        self.has_conceded.store(true, Ordering::Relaxed);
    }
}

/// Gives the ending, whether the leader conceded, and the rival's work over the leader's.
fn race(leader: Halving, rival: Halving) -> (Ending, bool, f64) {
    race_under(Options { threads: 1, ..Options::default() }, leader, rival)
}

fn race_under(options: Options, leader: Halving, rival: Halving) -> (Ending, bool, f64) {
    let (leader, mut problem) =
        (Halving { rival: Some(Box::new(rival.clone())), ..leader }, Formulation::new());
    problem.add_variable("x", 0.0, 1.0);
    let incumbent = Arc::new(Incumbent::new(Box::new(|_| Some(0.0))));
    incumbent.offer(&[0.0]);
    let options = Options { node_limit: Some(5000), ..options };
    let (problem, relaxation, stop) = (Arc::new(problem), Arc::new(leader.clone()), StopSignal::default());
    let search = run(Task { problem, relaxation, incumbent, options, stop }, Frontier::root(), &mut |_| {});
    let work = |engine: &Halving| engine.work * engine.nodes.load(Ordering::Relaxed) as f64;
    (
        search.ending(&search.tally()),
        leader.has_conceded.load(Ordering::Relaxed),
        work(&rival) / work(&leader),
    )
}

fn closing_at<const DEPTH: u32>(depth: u32) -> f64 {
    f64::from(DEPTH.saturating_sub(depth))
}

#[test]
fn cheap_nodes_beat_a_stronger_bound_that_stalls() {
    let (ending, has_conceded, _) = race(halving(|_| 1.0, 1e7), halving(closing_at::<8>, 1e5));
    assert!(has_conceded && ending == Ending::Stopped(StopReason::Interrupted));
}

#[test]
fn a_dear_root_gets_its_turn_by_budgets_that_double() {
    let (_, has_conceded, share) = race(halving(|_| 1.0, 1e6), halving(|_| 0.0, 2e7));
    assert!(has_conceded && share < 0.15, "{share}");
}

#[test]
fn a_rival_that_lags_costs_little_and_leaves_the_search_alone() {
    let (ending, has_conceded, share) = race(halving(closing_at::<11>, 1e6), halving(|_| 100.0, 1e6));
    assert!(ending == Ending::Proved && !has_conceded && share < 0.03, "{ending:?} {share}");
}

#[test]
fn an_idle_worker_runs_the_rival_during_the_root() {
    for repeatable in [false, true] {
        let leader = Halving { has_endless_root: true, ..halving(|_| 1.0, 1e5) };
        let options = Options { threads: 2, repeatable: Some(repeatable), ..Options::default() };
        let (ending, has_conceded, _) = race_under(options, leader, halving(closing_at::<5>, 1e5));
        assert!(has_conceded && ending == Ending::Stopped(StopReason::Interrupted));
    }
}
