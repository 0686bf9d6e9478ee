//! What is known so far, and the trials that add to it.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashSet;

use super::Feasibility;
use super::elastic::Repair;
use crate::model::{Domain, Member, Problem, Subset};
use crate::options::Options;
use crate::outcome::{Outcome, SolveError, Status};
use crate::solve::solve;
use crate::stop::{StopReason, StopSignal};

/// A trial may take this many nodes, and twice those of the first proof.
const LEAST_NODES: u64 = 300;

#[derive(Clone)]
pub(super) struct Findings {
    pub status: Feasibility,
    pub reason: Option<String>,
    /// In rising order.
    pub conflict: Vec<Member>,
    pub irreducible: bool,
    pub repair: Option<Repair>,
}

impl Default for Findings {
    fn default() -> Self {
        let status = Feasibility::Unknown(Status::Unproven);
        Self { status, reason: None, conflict: Vec::new(), irreducible: false, repair: None }
    }
}

impl Findings {
    pub fn stop(&mut self, reason: StopReason) {
        if matches!(self.status, Feasibility::Unknown(_)) {
            let (status, reason) = reason.into_status();
            (self.status, self.reason) = (Feasibility::Unknown(status), reason);
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Conflicts,
    HasPoint,
    /// After this many nodes.
    Undecided(u64),
}

pub(super) struct Inquiry<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub stop: StopSignal,
    domain: Domain,
    /// The smallest set that is proved to conflict, in rising order. Empty until there is one.
    conflict: Vec<Member>,
    /// For each point that was found, the members of the conflict that it violates.
    witnesses: Vec<Vec<Member>>,
    /// The members that some point violates alone.
    needed: FxHashSet<Member>,
    /// The latest point, where the next trial starts.
    hint: Vec<f64>,
    first_nodes: u64,
    /// The caller reads this, even if the work never ends.
    published: &'a Mutex<Findings>,
}

impl<'a> Inquiry<'a> {
    pub fn new(
        problem: &'a Problem,
        options: &'a Options,
        stop: StopSignal,
        published: &'a Mutex<Findings>,
    ) -> Self {
        Self {
            problem,
            options,
            stop,
            domain: problem.domain(),
            conflict: Vec::new(),
            witnesses: Vec::new(),
            needed: FxHashSet::default(),
            hint: Vec::new(),
            first_nodes: 0,
            published,
        }
    }

    pub fn conflict(&self) -> &[Member] {
        &self.conflict
    }

    pub fn is_needed(&self, member: Member) -> bool {
        self.needed.contains(&member)
    }

    pub fn is_irreducible(&self) -> bool {
        !self.conflict.is_empty() && self.needed.len() == self.conflict.len()
    }

    pub fn nodes_per_trial(&self) -> u64 {
        self.options.node_limit.unwrap_or(LEAST_NODES + 2 * self.first_nodes)
    }

    pub fn publish<T>(&self, change: impl FnOnce(&mut Findings) -> T) -> T {
        change(&mut self.published.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Whether the whole problem is infeasible. If not, the status is published.
    pub fn solve_whole(&mut self) -> Result<bool, SolveError> {
        let members = self.problem.members();
        let whole = self.problem.subset(&members).problem;
        let Outcome { status, reason, solution, nodes, .. } =
            solve(&whole, &self.options.for_trial(&self.stop))?;
        if status == Status::Infeasible {
            self.first_nodes = nodes;
            self.accept(members);
            return Ok(true);
        }
        let found = match solution {
            Some(_) => (Feasibility::Feasible, None),
            None => (Feasibility::Unknown(status), reason),
        };
        self.publish(|findings| (findings.status, findings.reason) = found);
        Ok(false)
    }

    /// Solves `members`, which become the conflict if they are one. Once a point is known, they must be among
    /// the members of the conflict.
    pub fn test(&mut self, members: Vec<Member>) -> Verdict {
        let members = self.without_idle_bounds(members);
        let is_left_out = |member: &Member| members.binary_search(member).is_err();
        if self.witnesses.iter().any(|violated| violated.iter().all(is_left_out)) {
            return Verdict::HasPoint;
        }
        let Subset { problem, variables } = self.problem.subset(&members);
        let node_limit = Some(self.nodes_per_trial());
        let mut options = Options { node_limit, threads: 1, ..self.options.for_trial(&self.stop) };
        options.start_from(&variables.iter().filter_map(|&j| self.hint.get(j).copied()).collect::<Vec<_>>());
        // Without its bounds, a power may be one that is refused.
        let Ok(outcome) = solve(&problem, &options) else { return Verdict::Undecided(0) };
        log::debug!(
            "{} members: {}, {} nodes, {:.1?}",
            members.len(),
            outcome.status,
            outcome.nodes,
            outcome.elapsed
        );
        match outcome.solution {
            Some(values) => {
                self.witness(&variables, &values);
                Verdict::HasPoint
            }
            None if outcome.status == Status::Infeasible => {
                self.accept(members);
                Verdict::Conflicts
            }
            None => Verdict::Undecided(outcome.nodes),
        }
    }

    /// Notes what a point violates. It has `values` for `variables`, and is within the bounds of the others.
    pub fn witness(&mut self, variables: &[usize], values: &[f64]) {
        let (problem, tolerance) = (self.problem, self.options.feasibility_tolerance);
        let nearest = |j: usize| if self.domain.is_empty_at(j) { 0.0 } else { self.domain.clamp(j, 0.0) };
        let mut point: Vec<f64> = (0..self.domain.len()).map(nearest).collect();
        variables.iter().zip(values).for_each(|(&j, &value)| point[j] = value);
        if !variables.iter().all(|&j| problem.variables[j].fraction(point[j]) <= tolerance) {
            return;
        }
        let violated: Vec<Member> =
            self.conflict.iter().copied().filter(|&it| !problem.holds(it, &point, tolerance)).collect();
        // Before there is a conflict, a point says nothing about one.
        if violated.is_empty() {
            return;
        }
        if let [alone] = violated[..] {
            self.needed.insert(alone);
            self.publish(|findings| findings.irreducible = self.is_irreducible());
        }
        self.witnesses.push(violated);
        self.hint = point;
    }

    fn accept(&mut self, members: Vec<Member>) {
        self.conflict = members;
        for violated in &mut self.witnesses {
            violated.retain(|member| self.conflict.binary_search(member).is_ok());
        }
        self.needed = self.witnesses.iter().filter(|it| it.len() == 1).map(|it| it[0]).collect();
        let bounds = self.conflict.iter().filter(|it| matches!(it, Member::Bound(..))).count();
        log::info!(
            "In conflict: {} of the constraints and {bounds} of the bounds",
            self.conflict.len() - bounds
        );
        self.publish(|findings| {
            (findings.status, findings.irreducible) = (Feasibility::Infeasible, self.is_irreducible());
            findings.conflict.clone_from(&self.conflict);
        });
    }

    /// A variable that is in no constraint can conflict only with itself.
    fn without_idle_bounds(&self, mut members: Vec<Member>) -> Vec<Member> {
        let constraints = members.iter().filter(|it| !matches!(it, Member::Bound(..)));
        let used: FxHashSet<usize> = constraints.flat_map(|&it| self.problem.variables_of(it)).collect();
        members.retain(|it| match *it {
            Member::Bound(j, _) => used.contains(&j) || self.domain.is_empty_at(j),
            _ => true,
        });
        members.sort_unstable();
        members.dedup();
        members
    }
}
