use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crossbeam::deque::Worker as Deque;

use super::memory::Pressure;
use super::pool::{Assignment, Fate, Pool};
use super::*;
use crate::model::{Quadratic, Sense};
use crate::node::{Context, Node, Split, Verdict, WarmState};
use crate::pipeline::NodeSolver;
use crate::relax::Engine;
use crate::strategy::Strategy;

/// Bounds a box by interval arithmetic alone, which takes many nodes, and panics at a given one.
struct Bisection {
    problem: Arc<Formulation>,
    nodes_to_panic: AtomicU64,
}

impl NodeSolverFactory for Bisection {
    fn create(self: Arc<Self>, _seed: u64) -> Box<dyn NodeSolver> {
        Box::new(self)
    }

    fn strategy(&self) -> Strategy {
        Strategy::SMc
    }

    fn engine(&self) -> Engine {
        Engine::McCormick
    }

    fn favours_dives(&self) -> bool {
        false
    }
}

impl NodeSolver for Arc<Bisection> {
    fn bound(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict {
        assert_ne!(self.nodes_to_panic.fetch_sub(1, Ordering::Relaxed), 1, "planted fault");
        crate::turns::tick(100_000);
        node.bound = node.bound.max(self.problem.objective.range(&node.domain).lo);
        let domain = &node.domain;
        let centre: Vec<f64> = (0..domain.len()).map(|j| domain.centre(j)).collect();
        context.offer(&centre);
        let variable =
            (0..domain.len()).max_by(|&i, &j| domain.width(i).total_cmp(&domain.width(j))).unwrap();
        Verdict::Split(Split {
            variable,
            down: centre[variable],
            up: centre[variable],
            up_first: false,
            complement: None,
        })
    }
}

const OPTIMUM: f64 = -4.0 / 3.0;

fn task(options: Options, nodes_to_panic: u64) -> Task {
    let mut problem = Formulation::new();
    let [x, y] = ["x", "y"].map(|name| problem.add_variable(name, -1.0, 2.0));
    let squares = Quadratic::new().plus_product(1.0, x, x).plus_product(1.0, y, y);
    problem.set_objective(Sense::Minimize, squares.plus_product(-1.0, x, y).plus(-2.0, x));
    let problem = Arc::new(problem);
    let objective = problem.objective.clone();
    Task {
        relaxation: Arc::new(Bisection {
            problem: Arc::clone(&problem),
            nodes_to_panic: nodes_to_panic.into(),
        }),
        incumbent: Arc::new(Incumbent::new(Box::new(move |point| Some(objective.value(point))))),
        options: Options { gap: 1e-2, ..options },
        stop: StopSignal::default(),
        problem,
    }
}

#[test]
fn a_panic_of_a_worker_leaves_the_point_and_a_valid_bound() {
    for (threads, repeatable) in [(1, false), (3, false), (3, true)] {
        let search = run(
            task(Options { threads, repeatable: Some(repeatable), ..Options::default() }, 200),
            Frontier::root(),
            &mut |_| {},
        );
        let last = search.tally();
        assert!(last.bound.is_finite() && last.bound <= OPTIMUM && last.objective < -1.0, "{last:?}");
        let Ending::Stopped(StopReason::Failure(cause)) = search.ending(&last) else { panic!("{last:?}") };
        assert!(cause.contains("planted fault"));
    }
}

#[test]
fn a_search_goes_on_from_its_snapshots() {
    let mut frontier = Frontier::root();
    let incumbent = task(Options::default(), 0).incumbent;
    for leg in 0.. {
        let options = Options {
            threads: 1 + leg % 3,
            repeatable: Some(leg % 2 == 0),
            node_limit: Some(100),
            ..Options::default()
        };
        let search =
            run(Task { incumbent: Arc::clone(&incumbent), ..task(options, 0) }, frontier, &mut |_| {});
        let last = search.tally();
        assert!(last.bound <= OPTIMUM && last.nodes <= 100);
        if search.ending(&last) == Ending::Proved {
            assert!(leg > 3 && last.objective < 0.99 * OPTIMUM);
            return;
        }
        frontier = search.snapshot().0;
    }
}

#[test]
fn a_search_without_a_bound_waits_for_its_looks_for_a_ray() {
    let looks = |threads: usize| {
        let mut task = task(Options { threads, node_limit: Some(1500), ..Options::default() }, 0);
        for variable in &mut Arc::make_mut(&mut task.problem).variables {
            (variable.lower, variable.upper) = (-1e300, 1e300);
        }
        let mut looks = Vec::new();
        run(task, Frontier::root(), &mut |search| {
            looks.extend(search.wants_ray.then(|| search.tally().nodes))
        });
        looks
    };
    assert_eq!(looks(1), [64, 1024]);
    let of_three = looks(3);
    assert!(of_three.len() == 2 && of_three == looks(3), "{of_three:?}");
}

struct Megabyte;

impl WarmState for Megabyte {
    fn bytes(&self) -> usize {
        1 << 20
    }
}

#[test]
fn pressure_drops_warm_states_and_then_dives() {
    let (domain, deques) = (task(Options::default(), 0).problem.domain(), [Deque::new_lifo()]);
    let pool = Pool::new(Frontier::root(), &domain, &deques, &Options::default());
    let split_next = || {
        let Assignment::Work(id, node) = pool.assign(&deques[0], f64::INFINITY) else { panic!("no work") };
        let child = Node { warm: Some(Arc::new(Megabyte)), ..Node::clone(&node) };
        pool.finish(id, Fate::Split { children: [child.clone(), child], dive: false }, &[], &deques[0]);
        (pool.lock().open_bytes() >> 20, deques[0].len())
    };
    assert_eq!([split_next(), split_next()], [(1, 0), (2, 0)]);
    pool.lock().set_pressure(Pressure::Shed);
    assert_eq!([split_next(), split_next()], [(1, 1), (1, 1)]);
    pool.lock().set_pressure(Pressure::Dive);
    assert_eq!([split_next(), split_next()], [(1, 2), (2, 3)]);
}

#[test]
fn a_dive_keeps_the_nodes_that_it_passes_until_it_ends() {
    let (domain, deques) = (task(Options::default(), 0).problem.domain(), [Deque::new_lifo()]);
    let pool = Pool::new(Frontier::root(), &domain, &deques, &Options::default());
    for _ in 0..3 {
        let Assignment::Work(id, node) = pool.assign(&deques[0], f64::INFINITY) else { panic!("no work") };
        let children = [Node::clone(&node), Node::clone(&node)];
        pool.finish(id, Fate::Split { children, dive: true }, &[], &deques[0]);
    }
    let counts = || (deques[0].len(), pool.lock().open_count());
    assert_eq!((counts(), pool.lock().least_queued_bound()), ((4, 4), None));
    pool.end_dive(&deques[0]);
    assert!(counts() == (0, 4) && pool.lock().least_queued_bound().is_some());
}
