//! What one solve knows of its problem.

use std::sync::Arc;

use super::part::Part;
use super::points::Points;
use super::points::referee::Referee;
use super::priorities;
use super::ray::{self, AsWritten, Effort, Ray};
use crate::model::{Formulation, Interval};
use crate::options::Options;
use crate::presolve::Division;
use crate::reformulation::StandIn;
use crate::search::Tally;
use crate::stop::StopSignal;
use crate::strategy::Strategy;

pub(super) struct State {
    /// Minimised.
    pub whole: Arc<Formulation>,
    pub points: Points,
    /// Smallest first. There are none before presolve.
    pub parts: Vec<Part>,
    /// The edits that lead from the whole to the parts, where a checkpoint or another rank needs them.
    pub trail: Vec<u8>,
    /// A safe bound on the whole, from anything but the parts' trees.
    pub bound: f64,
    /// Only points below this are sought. An inner solve has none, whatever its options say.
    pub cutoff: f64,
    /// By variable. The list ends with the last that the user has given one.
    pub priorities: Vec<f64>,
    /// The nodes of this run outside those trees.
    pub other_nodes: u64,
    /// The nodes of earlier runs, which no limit counts.
    pub earlier_nodes: u64,
    /// The convex root is known to give no proof, so only a tree is tried.
    pub is_singular: bool,
    /// It is proved that no point is feasible without the tolerance.
    pub has_no_exact_point: bool,
}

impl State {
    /// For a minimised formulation that is its own model.
    pub fn new(whole: Arc<Formulation>, options: &Options) -> Self {
        Self::of(Arc::new(StandIn::itself(whole)), options)
    }

    pub fn of(stand_in: Arc<StandIn>, options: &Options) -> Self {
        let whole = Arc::clone(&stand_in.formulation);
        let points = Points::new(Referee { stand_in, tolerance: options.feasibility_tolerance });
        let (parts, trail, bound) = (Vec::new(), Vec::new(), f64::NEG_INFINITY);
        Self {
            whole,
            points,
            parts,
            trail,
            bound,
            cutoff: f64::INFINITY,
            priorities: priorities::by_variable(&options.priorities),
            other_nodes: 0,
            earlier_nodes: 0,
            is_singular: false,
            has_no_exact_point: false,
        }
    }

    pub fn divide(&mut self, Division { components, postsolve }: Division) {
        self.points.divide(&components, postsolve);
        let part = |(index, component)| Part::new(component, Arc::clone(self.points.of_part(index)));
        self.parts = components.into_iter().enumerate().map(part).collect();
    }

    /// Keeps of the parts only their count of nodes and the point that they make.
    pub fn forget_parts(&mut self) {
        self.other_nodes += self.parts.drain(..).map(|part| part.nodes).sum::<u64>();
        self.bound = f64::NEG_INFINITY;
        self.points.forget_parts();
    }

    /// Looks for a ray of `problem`, which is the part's own or that with a smaller box.
    pub fn find_ray(
        &self,
        index: usize,
        problem: &Arc<Formulation>,
        effort: Effort,
        options: &Options,
        stop: &StopSignal,
    ) -> Option<Ray> {
        let restore = |point: &[f64]| self.points.restore(index, point);
        let as_written = AsWritten {
            objective: &self.whole.objective,
            restore: &restore,
            needs_exact_origin: self.points.referee.stand_in.has_constructs(),
        };
        ray::find(problem, as_written, &self.parts[index].incumbent, effort, options, stop)
    }

    /// The sum over the parts, with `running` in place of the last known state of one of them.
    pub fn total(&self, running: Option<(usize, &Tally)>) -> Tally {
        let mut nodes = self.earlier_nodes + self.other_nodes;
        let (mut open_nodes, mut objective, mut bound) = (0, 0.0, Interval::ZERO);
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
        let objective = self.points.best.value().min(objective);
        Tally { nodes, open_nodes, objective, bound: bound.lo.max(self.bound).min(objective) }
    }

    /// What is left of the node limit.
    pub fn nodes_left(&self, options: &Options) -> Option<u64> {
        options.node_limit.map(|limit| limit.saturating_sub(self.total(None).nodes - self.earlier_nodes))
    }

    /// That of the largest part that needed a search.
    pub fn strategy(&self, options: &Options) -> Strategy {
        let unused = if options.strategy == Strategy::Auto { Strategy::BMc } else { options.strategy };
        self.parts.iter().rev().find_map(Part::strategy).unwrap_or(unused)
    }
}
