//! Rounds of solving and separating on one box.

use crate::cuts::Stage;
use crate::lifted::Origin;
use crate::node::{NodeState, Step};
use crate::relax::{Relaxation, Relaxed};
use crate::turns;

/// The rounds that may go to making an unbounded relaxation bounded.
const MOST_UNBOUNDED_ROUNDS: u32 = 10;
/// The rounds that may go to a point that only cuts keep from being feasible.
const MOST_CONVEX_ROUNDS: u32 = 60;
/// Long rounds pause after this many operations, so that the heuristics can spend their share.
const WORK_PER_PAUSE: f64 = 3e8;
/// A dear round is run where this many, at their recent yield, should close the node.
const CLOSING_ROUNDS: f64 = 2.0;
/// The gain of the rounds so far counts as at least this share of the gap.
const LEAST_PROGRESS: f64 = 0.01;

/// Sees each solution, with the number of disjunctive cuts that went before it.
pub(super) type Observer<'a> = dyn FnMut(&mut NodeState, &Relaxed, usize) -> Step + 'a;

pub(super) struct Rounds {
    pub stages: Vec<Stage>,
    /// What dear rounds have lately gained on the way to this node, as a share of the products' error.
    pub recent_yield: f64,
    /// The relaxation's operations that the search knows of, and those before the last pause.
    booked: f64,
    paused_at: f64,
}

impl Rounds {
    pub fn new(stages: Vec<Stage>) -> Self {
        Self { stages, recent_yield: 0.0, booked: 0.0, paused_at: 0.0 }
    }

    /// Solves the relaxation and adds cuts while they pay. `None` if the last solve gave no usable point.
    pub fn run(
        &mut self,
        relaxation: &mut dyn Relaxation,
        state: &mut NodeState,
        observe: &mut Observer,
    ) -> Step<Option<Relaxed>> {
        let Some(mut relaxed) = relaxation.solve(state)? else { return Ok(None) };
        book(relaxation, state, &mut self.booked);
        self.paused_at = self.booked;
        let mut disjunctive = 0;
        observe(state, &relaxed, disjunctive)?;
        for stage in &mut self.stages {
            let (schedule, mut stalls) = (if state.is_root() { stage.at_root } else { stage.in_tree }, 0);
            stage.separators.iter_mut().for_each(|separator| separator.restart());
            let first = relaxed.estimate;
            for round in 0.. {
                let (before, gap) = (relaxed.estimate, state.gap(relaxed.estimate));
                let error = stage.closes_nodes.then(|| error(relaxation, state, gap));
                // A stage without rounds must stay out: conflicts take each rounding cut for one of the root.
                let is_due = (round < schedule.rounds && stalls < schedule.patience)
                    || (schedule.rounds > 0 && round < MOST_CONVEX_ROUNDS && relaxation.is_left_to_cuts())
                    || error.is_some_and(|error| CLOSING_ROUNDS * self.recent_yield * error >= gap);
                if !is_due || before >= state.cutoff() {
                    break;
                }
                let cuts = separate(stage, relaxation, state);
                log::debug!("round {round}: relaxed value {before}, {} cuts", cuts.len());
                let found_none = cuts.is_empty();
                if !found_none {
                    disjunctive += cuts.iter().filter(|cut| matches!(cut, Origin::Disjunctive(_))).count();
                    state.introduce(&cuts);
                    relaxation.add_cuts(cuts);
                    let Some(next) = relaxation.solve(state)? else { return Ok(None) };
                    relaxed = next;
                    observe(state, &relaxed, disjunctive)?;
                    book(relaxation, state, &mut self.booked);
                    if self.booked > self.paused_at + WORK_PER_PAUSE {
                        self.paused_at = self.booked;
                        state.suggest(&relaxed.x);
                        state.check()?;
                    }
                }
                let gain = relaxed.estimate - before;
                if let Some(share) = error.map(|error| gain / error).filter(|share| share.is_finite()) {
                    self.recent_yield = 0.5 * (self.recent_yield + share);
                }
                if found_none {
                    break;
                }
                // A linear model may get its first good point only after the cuts, so the gap says little.
                let progress = if state.model().is_linear() { before - first } else { f64::INFINITY };
                let gap = state.gap(before);
                let pays = gain >= schedule.least_gain * progress.max(LEAST_PROGRESS * gap).min(gap)
                    || (gain.is_nan() && round + 1 < MOST_UNBOUNDED_ROUNDS);
                stalls = if pays { 0 } else { stalls + 1 };
            }
        }
        Ok(Some(relaxed))
    }
}

/// Tells the search of the relaxation's operations beyond those `booked`.
fn book(relaxation: &dyn Relaxation, state: &mut NodeState, booked: &mut f64) {
    let operations = relaxation.operations() - relaxation.booked();
    state.book(operations - std::mem::replace(booked, operations));
}

fn separate(stage: &mut Stage, relaxation: &dyn Relaxation, state: &NodeState) -> Vec<Origin> {
    let Some(point) = relaxation.lifted_point() else { return Vec::new() };
    turns::tick(100 * point.y.len());
    stage.separators.iter_mut().flat_map(|separator| separator.separate(point, state.stop())).collect()
}

/// What the products' errors weigh together.
fn error(relaxation: &dyn Relaxation, state: &NodeState, gap: f64) -> f64 {
    relaxation.scores(state.domain(), gap).iter().map(|score| score.blame).sum()
}
