//! The state of one solve: its parts, its progress stream and its result.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, RecvTimeoutError};

use super::keeper::SharedKeeper;
use super::part::{self, Part};
use super::standby::Standby;
use crate::bounds::Strategy;
use crate::heuristics::Incumbent;
use crate::model::{Interval, Problem};
use crate::options::Options;
use crate::outcome::{Outcome, Progress, Status};
use crate::presolve::Reduction;
use crate::presolve::components::Component;
use crate::search::Tally;
use crate::search::cluster::Link;
use crate::search::memory::{self, Pressure};
use crate::stop::{StopReason, StopSignal};

const TICK: Duration = Duration::from_millis(10);
/// From this many variables on, a root may take long, and so may a local search.
pub(super) const LARGE: usize = 300;

/// How the work on all parts ended.
pub(super) enum Conclusion {
    Optimal,
    /// Optimal, on the evidence of [`Aside`] and not of the parts.
    OptimalAside,
    NumericallyOptimal(String),
    Infeasible,
    Unbounded,
    /// No point is exactly feasible, and those within the tolerance have no bound.
    UnboundedAside,
    Stopped(StopReason),
    Unproven(String),
}

/// What was done outside the parts' trees.
#[derive(Clone, Copy)]
pub(super) struct Aside {
    pub nodes: u64,
    /// A safe bound on the user's minimised problem.
    pub bound: f64,
}

/// Passes tallies on to the user, in the user's sense.
pub(super) struct Reporter<'a> {
    watch: &'a mut dyn FnMut(&Progress),
    sign: f64,
    started: Instant,
    reported: Instant,
}

impl Reporter<'_> {
    fn shown(&self, value: f64) -> Option<f64> {
        value.is_finite().then_some(self.sign * value + 0.0)
    }

    pub fn report(&mut self, tally: &Tally) {
        self.reported = Instant::now();
        let (objective, bound) = (self.shown(tally.objective), self.shown(tally.bound));
        let elapsed = self.started.elapsed();
        (self.watch)(&Progress {
            nodes: tally.nodes,
            open_nodes: tally.open_nodes,
            objective,
            bound,
            elapsed,
        });
    }
}

pub(super) struct Run<'a> {
    /// The user's problem, in its own sense.
    pub given: &'a Problem,
    /// The user's problem, minimised.
    pub original: Arc<Problem>,
    pub options: &'a Options,
    pub stop: StopSignal,
    pub reporter: Reporter<'a>,
    /// The best point of the user's problem: the start, until the parts are put together.
    pub best: Arc<Incumbent>,
    /// Smallest first.
    pub parts: Vec<Part>,
    pub reduction: Arc<Reduction>,
    /// Where one tree is needed, the fingerprint of the lone part's problem as presolve left it.
    pub presolved: Option<u64>,
    pub is_presolved: bool,
    pub aside: Aside,
    pub keeper: Option<SharedKeeper>,
    pub link: Option<&'a dyn Link>,
    pub standby: &'a Standby,
}

impl<'a> Run<'a> {
    pub fn new(
        problem: &'a Problem,
        options: &'a Options,
        standby: &'a Standby,
        watch: &'a mut dyn FnMut(&Progress),
    ) -> Self {
        let started = Instant::now();
        let stop = StopSignal::new(options.cancel.clone(), options.time_limit);
        let original = Arc::new(problem.minimized());
        Self {
            best: Arc::new(part::incumbent_of(&original, options.feasibility_tolerance)),
            reduction: Arc::new(Reduction::identity(&original)),
            reporter: Reporter { watch, sign: problem.sense.sign(), started, reported: started },
            parts: Vec::new(),
            given: problem,
            presolved: None,
            is_presolved: false,
            aside: Aside { nodes: 0, bound: f64::NEG_INFINITY },
            keeper: None,
            link: None,
            standby,
            original,
            options,
            stop,
        }
    }

    /// The points of a lone part are judged in the user's problem. Those of several are judged in
    /// their components, and in the user's problem once they are put together.
    pub fn set_up_parts(&mut self, reduction: Arc<Reduction>, components: Vec<Component>, presolve: bool) {
        let whole = (components.len() == 1).then_some((&self.original, &reduction));
        let tolerance = self.options.feasibility_tolerance;
        self.parts = components
            .into_iter()
            .map(|piece| Part::new(piece, whole, tolerance, presolve && !self.stop.has_fired()))
            .collect();
        self.reduction = reduction;
        self.is_presolved = presolve;
        self.presolved = self.needs_one_tree().then(|| self.presolved_fingerprint());
    }

    /// A checkpoint holds one tree, and ranks share one.
    pub fn needs_one_tree(&self) -> bool {
        self.keeper.is_some() || self.link.is_some()
    }

    /// The sum over the parts, with `running` in place of the last known state of one of them.
    pub fn total(&self, running: Option<(usize, &Tally)>) -> Tally {
        let (mut nodes, mut open_nodes, mut objective, mut bound) =
            (self.aside.nodes, 0, 0.0, Interval::ZERO);
        for (index, part) in self.parts.iter().enumerate() {
            let now = running.filter(|running| running.0 == index).map(|running| running.1);
            nodes += part.nodes + now.map_or(0, |now| now.nodes);
            open_nodes += now.map_or(part.open_nodes, |now| now.open_nodes);
            let value = part.incumbent.value();
            objective += value;
            let least = now.map_or(part.bound, |now| now.bound.max(part.bound)).min(value);
            bound += if least == f64::INFINITY { Interval::WHOLE } else { Interval::point(least) };
        }
        if self.parts.is_empty() {
            (objective, bound) = (f64::INFINITY, Interval::WHOLE);
        }
        let objective = self.best.value().min(objective);
        Tally { nodes, open_nodes, objective, bound: bound.lo.max(self.aside.bound).min(objective) }
    }

    /// Reports progress and checks the memory, unless that was done a moment ago.
    pub fn tick(&mut self) {
        if self.reporter.reported.elapsed() >= TICK {
            let total = self.total(None);
            self.reporter.report(&total);
            if Pressure::under(self.options.memory_limit, 0) == Pressure::Stop {
                self.stop.fire(StopReason::MemoryLimit);
            }
        }
    }

    /// Does `work` on `problem`: on another thread if that is large, so that progress keeps flowing.
    pub fn attend<T: Send>(&mut self, problem: &Problem, work: impl FnOnce() -> T + Send) -> T {
        self.tick();
        if problem.variables.len() + problem.rows.len() < LARGE {
            return work();
        }
        std::thread::scope(|scope| {
            let (alive, ended) = channel::bounded::<()>(0);
            let worker = scope.spawn(move || {
                let _alive = alive;
                work()
            });
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                self.tick();
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// Offers the parts' best points, put together, to the user's problem. True if that is feasible.
    pub fn gather_point(&self) -> bool {
        part::assemble(&self.parts, &self.reduction).is_some_and(|point| self.best.offer(&point))
    }

    pub fn finish(mut self, conclusion: Conclusion) -> Outcome {
        self.standby.withdraw();
        let assembled = self.gather_point();
        let (total, mut best) = (self.total(None), self.best.best());
        let mut bound = total.bound.min(self.best.value());
        if !matches!(conclusion, Conclusion::Unbounded | Conclusion::UnboundedAside) {
            let must_close = matches!(conclusion, Conclusion::Optimal | Conclusion::OptimalAside);
            best = best.map(|best| self.most_exact(best, must_close.then_some(bound)));
            bound = best.as_ref().map_or(bound, |best| bound.min(best.value));
        }
        let (status, reason) = match conclusion {
            Conclusion::Optimal | Conclusion::Unbounded if !assembled => {
                let cause = "the presolved model's point misses a row of the original by rounding error";
                (Status::Unproven, Some(cause.to_owned()))
            }
            Conclusion::Optimal | Conclusion::OptimalAside => (Status::Optimal, None),
            Conclusion::NumericallyOptimal(reason) => (Status::NumericallyOptimal, Some(reason)),
            Conclusion::Infeasible => {
                // A start may hold within the tolerance where no point holds exactly.
                bound = best.as_ref().map_or(f64::INFINITY, |best| best.value);
                (if best.is_some() { Status::Optimal } else { Status::Infeasible }, None)
            }
            Conclusion::Unbounded | Conclusion::UnboundedAside => {
                (best, bound) = (None, f64::NEG_INFINITY);
                (Status::Unbounded, None)
            }
            Conclusion::Stopped(reason) => reason.into_status(),
            Conclusion::Unproven(reason) => (Status::Unproven, Some(reason)),
        };
        let objective = best.as_ref().map_or(f64::INFINITY, |best| best.value);
        self.reporter.report(&Tally { objective, bound, ..total });
        let mut outcome = Outcome {
            status,
            reason,
            objective: self.reporter.shown(objective),
            bound: self.reporter.shown(bound),
            solution: best.map(|best| best.point),
            nodes: total.nodes,
            elapsed: self.reporter.started.elapsed(),
            strategy: self.strategy(),
            write_errors: Vec::new(),
        };
        if let Some(keeper) = &self.keeper {
            keeper.lock().close(&mut outcome);
        }
        let allocations = self.original.variables.len() + 3 * self.original.rows.len();
        memory::discard((self.original, self.best, self.parts, self.reduction, self.keeper), allocations);
        outcome
    }

    /// That of the largest part that needed a search.
    pub fn strategy(&self) -> Strategy {
        let used = self.parts.iter().rev().find_map(|part| part.relaxation.as_ref());
        let unused =
            if self.options.strategy == Strategy::Auto { Strategy::BMc } else { self.options.strategy };
        used.map_or(unused, |relaxation| relaxation.strategy())
    }
}
