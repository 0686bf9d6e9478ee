//! The searches of the parts, under one gap and one node limit.

use std::sync::Arc;

use super::part::{Obstacle, Part};
use super::ray::{self, AsWritten, Effort};
use super::run::{Conclusion, Run};
use crate::bounds::{self, RelaxationFactory, Strategy};
use crate::options::Options;
use crate::outcome::SolveError;
use crate::search::{self, Ending, Search, Task, cluster};
use crate::stop::{StopReason, StopSignal};

/// Each round after the second halves the parts' gaps.
const MOST_ROUNDS: i32 = 8;
/// Among several parts, one with fewer variables than this is not worth a pool of threads.
const SMALL: usize = 12;
/// A search without a finite bound looks for a ray after this many nodes, then after 16 times as many.
const FIRST_RAY_NODES: u64 = 64;

pub(super) fn allowance(options: &Options, objective: f64) -> f64 {
    options.abs_gap.max(options.gap.min(1.0) * objective.abs())
}

/// The margin covers the rounding in the sum of the parts' values.
pub(super) fn is_closed(options: &Options, objective: f64, bound: f64) -> bool {
    objective.is_finite() && objective - bound <= (1.0 - 1e-7) * allowance(options, objective)
}

impl Run<'_> {
    pub fn search_parts(&mut self) -> Result<Conclusion, SolveError> {
        let conclusion =
            if self.parts.len() == 1 { self.search_lone_part()? } else { self.search_in_rounds()? };
        let is_open = matches!(conclusion, Conclusion::Stopped(_) | Conclusion::Unproven(_));
        if is_open && self.options.proof.is_none() {
            self.parts.iter_mut().filter(|part| part.bound == f64::NEG_INFINITY).for_each(Part::bound_by_box);
        }
        Ok(conclusion)
    }

    fn search_lone_part(&mut self) -> Result<Conclusion, SolveError> {
        let part = &self.parts[0];
        if part.problem.variables.is_empty() {
            let violated = part.problem.worst_violation(&[]) > self.options.feasibility_tolerance;
            return Ok(if violated { Conclusion::Infeasible } else { Conclusion::Optimal });
        }
        if part.obstacle.is_some() {
            return Ok(Conclusion::Unbounded);
        }
        let ending = self.search(0, self.options.clone())?;
        Ok(self.verdict().unwrap_or_else(|| match ending {
            Ending::Proved => Conclusion::Optimal,
            Ending::Stopped(reason) => Conclusion::Stopped(reason),
            Ending::Stuck(_) => self.unproven(),
        }))
    }

    /// The first round bounds only the roots, so that a limit finds a bound on every part. Later rounds
    /// search the parts whose gap is above their share.
    fn search_in_rounds(&mut self) -> Result<Conclusion, SolveError> {
        for round in 0..MOST_ROUNDS {
            let shares = self.shares(0.5_f64.powi((round - 1).max(0)));
            let is_open = |part: &Part| {
                part.obstacle.is_none() && !is_closed(&shares, part.incumbent.value(), part.bound)
            };
            let open: Vec<usize> =
                (0..self.parts.len()).filter(|&index| is_open(&self.parts[index])).collect();
            let (mut nodes, mut others_closed) = (self.total(None).nodes, true);
            for &index in &open {
                let small = self.parts[index].problem.variables.len() < SMALL;
                if let Some(conclusion) = (!small).then(|| self.verdict()).flatten() {
                    return Ok(conclusion);
                }
                let left = self.options.node_limit.map(|limit| limit.saturating_sub(nodes));
                let root_only =
                    round == 0 && left != Some(0) && !(others_closed && Some(&index) == open.last());
                let node_limit = if root_only { Some(1) } else { left };
                let threads = if small { 1 } else { shares.threads };
                let before = self.parts[index].nodes;
                match self.search(index, Options { node_limit, threads, ..shares.clone() })? {
                    Ending::Stopped(StopReason::NodeLimit) if root_only => others_closed = false,
                    Ending::Stopped(reason) => {
                        return Ok(self.verdict().unwrap_or(Conclusion::Stopped(reason)));
                    }
                    _ if self.parts[index].is_infeasible() => return Ok(Conclusion::Infeasible),
                    _ => {}
                }
                nodes += self.parts[index].nodes - before;
                self.tick();
            }
            if let Some(conclusion) = self.verdict() {
                return Ok(conclusion);
            }
        }
        Ok(self.unproven())
    }

    /// Options under which the parts' gaps add up to less than `tightness` times the user's.
    fn shares(&self, tightness: f64) -> Options {
        let options = Options { start: Vec::new(), ..self.options.clone() };
        if self.parts.iter().any(|part| part.obstacle == Some(Obstacle::Ray)) {
            // Only a feasible point is missing.
            return Options { abs_gap: f64::MAX, ..options };
        }
        let values = self.parts.iter().map(|part| part.incumbent.value()).filter(|value| value.is_finite());
        let (sum, size) =
            values.fold((0.0, 0.0), |(sum, size), value: f64| (sum + value, size + value.abs()));
        let uncancelled = if size > 0.0 { sum.abs() / size } else { 1.0 };
        Options {
            gap: 0.85 * tightness * uncancelled * options.gap.min(1.0),
            abs_gap: 0.1 * tightness * allowance(&options, sum) / self.parts.len() as f64,
            ..options
        }
    }

    /// What the parts prove together, if anything.
    fn verdict(&self) -> Option<Conclusion> {
        if self.parts.iter().any(Part::is_infeasible) {
            return Some(Conclusion::Infeasible);
        }
        if !self.parts.iter().all(Part::has_point) {
            return None;
        }
        if self.parts.iter().any(|part| part.obstacle == Some(Obstacle::Ray)) {
            return Some(Conclusion::Unbounded);
        }
        let total = self.total(None);
        is_closed(self.options, total.objective, total.bound).then_some(Conclusion::Optimal)
    }

    /// The reason of the stuck part with the widest gap.
    fn unproven(&self) -> Conclusion {
        let stuck = self.parts.iter().filter_map(|part| match &part.obstacle {
            Some(Obstacle::Stuck(reason)) => Some((part, reason)),
            _ => None,
        });
        let gap = |part: &Part| part.incumbent.value() - part.bound;
        let Some((part, reason)) = stuck.max_by(|a, b| gap(a.0).total_cmp(&gap(b.0))) else {
            return Conclusion::Unproven(
                "the components' values cancel, and rounding error exceeds the gap".into(),
            );
        };
        Conclusion::Unproven(match part.unbounded_variable().filter(|_| !reason.contains('`')) {
            Some(name) => format!("{reason}; variable `{name}` has no finite bound"),
            None => reason.clone(),
        })
    }

    /// A strategy that the user named must take the user's problem. Where it cannot take what presolve
    /// made of that, `auto` stands in.
    fn relaxation(&mut self, index: usize) -> Result<Arc<dyn RelaxationFactory>, SolveError> {
        let part = &mut self.parts[index];
        if let Some(relaxation) = &part.relaxation {
            return Ok(Arc::clone(relaxation));
        }
        let relaxation = bounds::factory(&part.problem, self.options).or_else(|error| {
            if self.options.strategy == Strategy::Auto || Arc::ptr_eq(&part.problem, &self.original) {
                return Err(error);
            }
            bounds::factory(&self.original, self.options)?;
            bounds::factory(&part.problem, &Options { strategy: Strategy::Auto, ..self.options.clone() })
        })?;
        Ok(Arc::clone(part.relaxation.insert(relaxation)))
    }

    /// One tree on one part.
    fn search(&mut self, index: usize, options: Options) -> Result<Ending, SolveError> {
        if let Some(reason) = self.stop.reason() {
            return Ok(Ending::Stopped(reason.clone()));
        }
        let relaxation = self.relaxation(index)?;
        if self.needs_one_tree() {
            self.standby.withdraw();
        } else if index + 1 == self.parts.len() {
            self.brief_standby();
        }
        let part = &self.parts[index];
        let (problem, incumbent) = (Arc::clone(&part.problem), Arc::clone(&part.incumbent));
        // Its own signal lets a ray end this tree alone.
        let stop = StopSignal::new(options.cancel.clone(), self.stop.remaining());
        let (user_options, may_be_unbounded) = (self.options, part.unbounded_variable().is_some());
        let (own, original, reduction) =
            (part.clone(), Arc::clone(&self.original), Arc::clone(&self.reduction));
        let as_written =
            AsWritten { objective: &original.objective, restore: &|point| own.restore(point, &reduction) };
        let find_ray = || {
            may_be_unbounded
                && ray::find(&problem, as_written, &incumbent, Effort::Thorough, user_options, &stop)
                    .is_some()
        };

        let task = Task {
            problem: Arc::clone(&problem),
            relaxation,
            incumbent: Arc::clone(&incumbent),
            options,
            stop: stop.clone(),
        };
        let (mut has_ray, mut next_look) = (false, FIRST_RAY_NODES);
        let frontier = self.first_frontier();
        let guests = self.link.map(|link| (link, self.invitation()));
        let mut observe = |search: &Search| {
            let tally = search.tally();
            self.keep(search, false);
            let total = self.total(Some((index, &tally)));
            self.reporter.report(&total);
            if !has_ray && tally.bound == f64::NEG_INFINITY && tally.nodes >= next_look {
                (has_ray, next_look) = (find_ray(), 16 * tally.nodes);
                if has_ray {
                    stop.fire(StopReason::Interrupted);
                }
            }
        };
        let search = match guests {
            Some((link, invitation)) => cluster::run(link, invitation, task, frontier, &mut observe),
            None => search::run(task, frontier, &mut observe),
        };
        let last = search.tally();
        let ending = search.ending(&last);
        self.keep(&search, true);
        search.discard();
        let is_stuck = matches!(ending, Ending::Stuck(_));
        has_ray = has_ray || (is_stuck && last.bound == f64::NEG_INFINITY && self.attend(&problem, find_ray));

        let part = &mut self.parts[index];
        part.bound = part.bound.max(last.bound);
        (part.nodes, part.open_nodes) = (part.nodes + last.nodes, last.open_nodes);
        if has_ray {
            (part.obstacle, part.open_nodes) = (Some(Obstacle::Ray), 0);
            return Ok(Ending::Proved);
        }
        if let Ending::Stuck(reason) = &ending {
            part.obstacle = Some(Obstacle::Stuck(reason.clone()));
        }
        Ok(ending)
    }
}
