//! Lazy rows: the caller's function sees each better point, and rejects one by giving rows that cut it off.
//!
//! The solve goes in rounds. Each is an ordinary solve of the model with the rows so far, which is a relaxation of
//! the one that is meant, so its bound holds. Nothing else that it concludes is kept: no reduction, tree or ray
//! outlives the rows that it was made under. Its points count only once the function has accepted them.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::time::Instant;

use super::gap::is_closed;
use super::observers::chronicle::Chronicle;
use super::observers::latest::empty_outcome;
use super::observers::reporter::{for_user, shown};
use super::observers::{Observer, Phase};
use super::points::journal::Journal;
use super::run::Run;
use super::state::State;
use super::verdict::{self, Answer};
use super::{conclude, culprit, cutoff, opening};
use crate::memory;
use crate::model::{Problem, Relation};
use crate::options::Options;
use crate::outcome::{Event, Outcome, Point, Progress, SolveError, Status};
use crate::search::Tally;
use crate::stop::{StopReason, StopSignal};

/// No rows accept the point. `None` says that the function has failed, which stops the solve.
pub(crate) type Separator<'a> = &'a mut dyn FnMut(&Point) -> Option<Vec<Relation>>;

/// A round ends after this many nodes, so that a hard relaxation is not solved to the end for nothing. Counting
/// nodes, and not watching the clock, lets one thread repeat exactly.
const FIRST_BUDGET: u64 = 500;
/// The factors on a budget that has run out: in a round that brought rows, and in one that brought none.
const GROWTH: [u64; 2] = [2, 16];
/// Where the rows so far leave the model unbounded, the function is shown the optimum within these in turn.
const RADII: [f64; 3] = [1e3, 1e6, 1e9];

/// The function, with all that it has said.
pub(super) struct Gate<'a> {
    separate: Separator<'a>,
    /// The model with every row so far.
    pub problem: Problem,
    rows: usize,
    /// The points that were not only rejected, but cut off.
    cuts: usize,
    /// Best last.
    accepted: Vec<Point>,
    last_rejected: Vec<f64>,
    tolerance: f64,
    stop: StopSignal,
    failure: Option<Failure>,
}

enum Failure {
    Told,
    BadRow(SolveError),
    Panic(Box<dyn Any + Send>),
}

impl<'a> Gate<'a> {
    pub fn new(problem: &Problem, options: &Options, separate: Separator<'a>) -> Self {
        Self {
            separate,
            problem: problem.clone(),
            rows: 0,
            cuts: 0,
            accepted: Vec::new(),
            last_rejected: Vec::new(),
            tolerance: options.feasibility_tolerance,
            stop: StopSignal::new(options.cancel.clone(), options.time_limit),
            failure: None,
        }
    }

    /// Asks the function, unless its answer is known.
    pub fn accepts(&mut self, point: &Point) -> bool {
        if self.accepted.iter().any(|known| known.values == point.values) {
            return true;
        }
        if self.failure.is_some() || self.rows > 0 && self.last_rejected == point.values || !self.holds(point)
        {
            return false;
        }
        // The solve would take a panic for one of its own.
        let failure = match catch_unwind(AssertUnwindSafe(|| (self.separate)(point))) {
            Ok(Some(rows)) if rows.is_empty() => {
                let sign = self.problem.sense.sign();
                let place = self.accepted.partition_point(|it| sign * it.objective >= sign * point.objective);
                self.accepted.insert(place, point.clone());
                return true;
            }
            Ok(Some(rows)) => {
                self.last_rejected.clone_from(&point.values);
                self.add(rows, point).err().map(Failure::BadRow)
            }
            Ok(None) => Some(Failure::Told),
            Err(panic) => Some(Failure::Panic(panic)),
        };
        if failure.is_some() {
            self.stop.fire(StopReason::Interrupted);
        }
        self.failure = failure;
        false
    }

    fn add(&mut self, rows: Vec<Relation>, rejected: &Point) -> Result<(), SolveError> {
        for row in rows {
            self.rows += 1;
            self.problem.add(format!("lazy{}", self.rows), row);
        }
        self.problem.validate()?;
        self.cuts += usize::from(!self.holds(rejected));
        // A function may come to reject what it has accepted.
        self.accepted.retain(|point| self.problem.worst_violation(&point.values) <= self.tolerance);
        Ok(())
    }

    /// Whether the point satisfies the rows so far.
    fn holds(&self, point: &Point) -> bool {
        !matches!(self.failure, Some(Failure::BadRow(_)))
            && self.problem.worst_violation(&point.values) <= self.tolerance
    }

    /// Passes on the function's failure.
    pub fn check(&mut self) -> Result<(), SolveError> {
        match self.failure.as_mut().map(|failure| std::mem::replace(failure, Failure::Told)) {
            Some(Failure::Panic(panic)) => resume_unwind(panic),
            Some(Failure::BadRow(error)) => Err(error),
            Some(Failure::Told) | None => Ok(()),
        }
    }

    /// The minimised value of the best accepted point, or infinity.
    fn value(&self) -> f64 {
        self.accepted.last().map_or(f64::INFINITY, |best| self.problem.sense.sign() * best.objective)
    }
}

/// What lasts from round to round. As an observer, it stands between a round and the caller.
struct Rounds<'a, 'b> {
    gate: &'a mut Gate<'b>,
    watch: &'a mut dyn FnMut(Event<'_>),
    options: &'a Options,
    started: Instant,
    cutoff: f64,
    count: usize,
    /// Of the rounds that have ended.
    nodes: u64,
    bound: f64,
    /// The running round's model is confined, so that its bound says nothing.
    is_confined: bool,
    journal: Option<Arc<Journal>>,
}

pub(super) fn solve(
    gate: &mut Gate<'_>,
    options: &Options,
    watch: &mut dyn FnMut(Event<'_>),
) -> Result<Outcome, SolveError> {
    let started = Instant::now();
    super::validate(&gate.problem, options, false)?;
    if options.proof.is_some() || options.checkpoint.is_some() || options.resume.is_some() {
        return Err(SolveError::Unsupported(
            "lazy rows go with no proof and no checkpoint, since those files cannot hold the function; add the rows \
             to the model, and solve that"
                .to_owned(),
        ));
    }
    let (mut chronicle, sense) = (Chronicle::new(&gate.problem, options, started), gate.problem.sense);
    let cutoff = cutoff::minimized(options, sense);
    let mut rounds = Rounds {
        gate,
        watch,
        options,
        started,
        cutoff,
        count: 0,
        nodes: 0,
        bound: f64::NEG_INFINITY,
        is_confined: false,
        journal: None,
    };
    let mut outcome = rounds.run(&mut chronicle)?;
    if outcome.status == Status::Infeasible {
        outcome.reason = Some(match &*rounds.gate {
            Gate { rows: 0, problem, stop, .. } => culprit::reason(problem, options, stop),
            _ => "no point satisfies both the model and its lazy rows".to_owned(),
        });
    }
    rounds.report(0, 0, rounds.bound);
    let best = rounds.gate.accepted.last();
    (outcome.objective, outcome.solution) = best.map(|it| (it.objective, it.values.clone())).unzip();
    outcome.bound = shown(sense, rounds.bound.min(rounds.gate.value()));
    (outcome.nodes, outcome.elapsed) = (rounds.nodes, started.elapsed());
    chronicle.note("Lazy rows", format!("{} in {} rounds", rounds.gate.rows, rounds.count));
    chronicle.close(&mut outcome);
    Ok(outcome)
}

impl Rounds<'_, '_> {
    /// The outcome of the last round, with the status of the whole.
    fn run(&mut self, chronicle: &mut Chronicle) -> Result<Outcome, SolveError> {
        let (mut budget, mut radii) = (FIRST_BUDGET, RADII.iter().peekable());
        loop {
            let left = self.options.node_limit.map_or(u64::MAX, |limit| limit.saturating_sub(self.nodes));
            let (cuts, radius) = (self.gate.cuts, radii.peek().filter(|_| self.is_confined).map(|it| **it));
            let Answer { mut outcome, gain, .. } = self.round(budget.min(left), radius, chronicle)?;
            let point = (outcome.objective.zip(outcome.solution.take()))
                .map(|(objective, values)| Point { objective, values });
            chronicle.switch_to(Phase::LazyRows);
            let is_accepted = point.as_ref().is_some_and(|point| self.show(point));
            self.gate.check()?;
            let is_cut = point.as_ref().is_some_and(|point| !self.gate.holds(point));
            let (was_confined, has_rows) = (std::mem::take(&mut self.is_confined), self.gate.cuts > cuts);
            self.nodes += outcome.nodes;
            if !was_confined {
                let none =
                    if outcome.status == Status::Infeasible { f64::INFINITY } else { f64::NEG_INFINITY };
                self.bound =
                    self.bound.max(outcome.bound.map_or(none, |it| self.gate.problem.sense.sign() * it));
            }
            let end = |status, reason: Option<&str>| {
                Ok(Outcome { status, reason: reason.map(str::to_owned), ..outcome.clone() })
            };
            let is_optimal = matches!(outcome.status, Status::Optimal | Status::NumericallyOptimal);
            let is_empty = matches!(outcome.status, Status::Infeasible | Status::Cutoff);
            if !was_confined && (is_optimal && is_accepted || is_empty && self.gate.accepted.is_empty()) {
                gain.iter().for_each(|gain| log::warn!("{gain}"));
                return Ok(outcome);
            }
            if is_closed(self.options, self.gate.value(), self.bound) {
                return end(Status::Optimal, None);
            }
            if let Some(reason) = self.gate.stop.reason() {
                let (status, reason) = reason.clone().into_status();
                return end(status, reason.as_deref());
            }
            match outcome.status {
                Status::NodeLimit if budget < left => {
                    (budget, self.is_confined) =
                        (budget.saturating_mul(GROWTH[usize::from(!has_rows)]), was_confined);
                }
                Status::NodeLimit | Status::MemoryLimit => return Ok(outcome),
                _ if is_cut => {}
                _ if point.is_some() && !is_accepted => {
                    let cause = "the function rejects the best point, but that satisfies its rows within the \
                                 feasibility tolerance";
                    return end(Status::Unproven, Some(cause));
                }
                _ if has_rows => {}
                status if status == Status::Unbounded || was_confined => {
                    if was_confined && radii.next().and(radii.peek()).is_none() {
                        let cause = "the model is unbounded under the lazy rows so far, and the function gives no \
                                     more for points as far out as 1e9";
                        return end(Status::Unproven, Some(cause));
                    }
                    self.is_confined = true;
                }
                // A free variable may have left the bound open, with no point to show.
                _ => return Ok(outcome),
            }
        }
    }

    fn round(
        &mut self,
        nodes: u64,
        radius: Option<f64>,
        chronicle: &mut Chronicle,
    ) -> Result<Answer, SolveError> {
        chronicle.switch_to(Phase::Presolve);
        self.count += 1;
        let start = if self.count == 1 { self.options.start.clone() } else { Vec::new() };
        let options = Options { node_limit: Some(nodes), start, ..self.options.clone() };
        let (mut problem, stop) = (self.gate.problem.clone(), self.gate.stop.clone());
        for (variable, radius) in problem.variables.iter_mut().zip(radius.into_iter().cycle()) {
            let centre = 0.0_f64.max(variable.lower).min(variable.upper);
            for (end, far) in [(&mut variable.lower, centre - radius), (&mut variable.upper, centre + radius)]
            {
                *end = if end.is_finite() { *end } else { far };
            }
        }
        let stand_in =
            match memory::attempt(options.memory_limit, &stop, || opening::open(&problem, &options, || {})) {
                Ok(opening) => opening?.stand_in,
                Err(reason) => return Ok(Answer { outcome: empty_outcome(reason), ray: None, gain: None }),
            };
        let mut state = State { cutoff: self.cutoff, ..State::of(Arc::clone(&stand_in), &options) };
        if let Some(best) = self.gate.accepted.last() {
            state.points.best.offer(&stand_in.extended(&best.values));
        }
        let mut run = Run::new(&options, stop, None, vec![self, chronicle]);
        let conclusion = conclude(&mut run, &mut state, None)?;
        let mut answer = verdict::answer(&mut run, state, conclusion, problem.sense);
        answer.outcome.solution.iter_mut().for_each(|point| point.truncate(problem.variables.len()));
        Ok(answer)
    }

    /// True if the function accepts it.
    fn show(&mut self, point: &Point) -> bool {
        let is_accepted = self.gate.accepts(point);
        if is_accepted {
            (self.watch)(Event::Point(point));
        }
        is_accepted
    }

    fn report(&mut self, nodes: u64, open_nodes: u64, bound: f64) {
        let (sense, value) = (self.gate.problem.sense, self.gate.value());
        let [objective, bound] = [value, bound.min(value)].map(|value| shown(sense, value));
        let (nodes, elapsed) = (self.nodes + nodes, self.started.elapsed());
        (self.watch)(Event::Progress(&Progress { nodes, open_nodes, objective, bound, elapsed }));
    }
}

impl Observer for Rounds<'_, '_> {
    fn rearranged(&mut self, state: &State) {
        self.journal.insert(Arc::clone(&state.points.journal)).open();
    }

    /// The points of several parts are put together only at the end, since a moment before that would not repeat.
    fn progress(&mut self, total: &Tally) {
        for found in self.journal.as_ref().map(|journal| journal.take()).unwrap_or_default() {
            let is_wanted = found.value < self.cutoff.min(self.gate.value())
                && self.gate.failure.is_none()
                && !self.gate.stop.has_fired();
            if let Some(point) =
                is_wanted.then(|| for_user(&self.gate.problem, found, self.gate.tolerance)).flatten()
            {
                self.show(&point);
            }
        }
        let bound = if self.is_confined { self.bound } else { self.bound.max(total.bound) };
        self.report(total.nodes, total.open_nodes, bound);
    }
}
