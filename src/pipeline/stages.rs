//! The stages of a node in their order, under one relaxation.

use std::sync::Arc;

use super::alternation::Alternation;
use super::diving::{Diving, HARD};
use super::linear_box::LinearBoxes;
use super::rounds::Rounds;
use super::tightening::{Pass, Tightening};
use crate::branch::{Brancher, Decision, History, Priorities};
use crate::node::{NodeState, Serialized, Step, Verdict, Warm, WarmState};
use crate::propagate::{self, Propagator, close_open_sides};
use crate::relax::{Engine, Profile, Propagation, Relaxation, Relaxed, SharedRelaxation};
use crate::stop::StopSignal;
use crate::structure::Model;

/// After these numbers of passes over one node, tightening and probes no longer send it back to be relaxed.
const MOST_TIGHTENING_PASSES: u32 = 12;
const MOST_PROBING_PASSES: u32 = 20;
/// From this many variables on, the cuts of a root may take long.
const LARGE: usize = 1000;
/// A point this near to whole numbers is rounded and offered, as is any at the root. The model's own check
/// then decides.
const NEARLY_WHOLE: f64 = 100.0 * crate::structure::INTEGRALITY;

/// What all workers and relaxations share.
pub(super) struct Common {
    pub model: Arc<Model>,
    propagators: Vec<Box<dyn Propagator>>,
    history: Arc<History>,
}

impl Common {
    pub fn new(model: Arc<Model>, priorities: Priorities) -> Self {
        let history = Arc::new(History::new(model.variable_count(), priorities));
        Self { propagators: propagate::propagators(&model), history, model }
    }

    fn propagate(&self, state: &mut NodeState, propagation: Propagation) -> Step {
        let cutoff = match propagation {
            Propagation::Off => return Ok(()),
            Propagation::WithoutCutoff => f64::INFINITY,
            Propagation::WithCutoff => state.cutoff_for_reduction(),
        };
        self.propagators.iter().try_for_each(|propagator| propagator.on_box(state, cutoff))?;
        state.check()
    }
}

/// What a node leaves to its children.
pub(super) struct Inheritance {
    /// The rest means nothing to another one.
    pub engine: Engine,
    pub warm: Warm,
    pub decision: Decision,
    cut_yield: f64,
}

impl WarmState for Inheritance {
    fn bytes(&self) -> usize {
        size_of::<Self>() + self.warm.as_ref().map_or(0, |warm| warm.bytes())
    }

    fn serialized(&self) -> Option<Serialized> {
        self.warm.as_ref()?.serialized()
    }
}

/// One worker's stages around one relaxation.
pub(super) struct Stages {
    common: Arc<Common>,
    profile: Profile,
    relaxation: Box<dyn Relaxation>,
    rounds: Rounds,
    tightening: Tightening,
    diving: Diving,
    brancher: Brancher,
    /// `None` where a fallback takes the nodes that this relaxation fails on.
    linear_boxes: Option<LinearBoxes>,
}

impl Stages {
    pub fn new(
        common: &Arc<Common>,
        shared: &dyn SharedRelaxation,
        has_fallback: bool,
        seed: u64,
        stop: &StopSignal,
    ) -> Self {
        Self {
            common: Arc::clone(common),
            profile: shared.profile(),
            relaxation: shared.create(seed, stop),
            rounds: Rounds::new(shared.stages(stop)),
            tightening: Tightening::default(),
            diving: Diving::new(&common.model, seed),
            brancher: Brancher::new(&common.history, shared.profile(), has_fallback),
            linear_boxes: (!has_fallback).then(LinearBoxes::default),
        }
    }

    /// Works on the node until it ends or is to be split.
    pub fn run(&mut self, state: &mut NodeState, parent: Option<&Inheritance>) -> Step<Inheritance> {
        let parent = parent.filter(|parent| parent.engine == self.profile.engine);
        let mut first_estimate = None;
        let outcome = self.load(state, parent).and_then(|()| self.passes(state, parent, &mut first_estimate));
        if let Some(parent) = parent {
            self.brancher.learn(&parent.decision, state, first_estimate);
        }
        if let Err(Verdict::Stuck(_)) = outcome {
            self.relaxation.last_resort(state)?;
        }
        let (decision, warm) = (outcome?, self.relaxation.take_warm_state());
        Ok(Inheritance { engine: self.profile.engine, warm, decision, cut_yield: self.rounds.recent_yield })
    }

    fn load(&mut self, state: &mut NodeState, parent: Option<&Inheritance>) -> Step {
        match parent {
            Some(parent) => state.revisit(parent.decision.split.variables()),
            None => state.revisit(0..state.domain().len()),
        }
        self.common.propagate(state, self.profile.propagation)?;
        if let Some(reoptimizer) = self.relaxation.reoptimizer().filter(|_| parent.is_none())
            && close_open_sides(reoptimizer, state, &[], false)?
        {
            self.common.propagate(state, self.profile.propagation)?;
        }
        self.rounds.recent_yield = parent.map_or(0.0, |parent| parent.cut_yield);
        // Without a parent's, the node may hold one from another rank. A relaxation ignores any state that is not its own.
        let warm = parent.map_or(state.warm(), |parent| &parent.warm).clone();
        self.relaxation.load(state, &warm)
    }

    /// Each pass but the last ends in a smaller box.
    fn passes(
        &mut self,
        state: &mut NodeState,
        parent: Option<&Inheritance>,
        first_estimate: &mut Option<f64>,
    ) -> Step<Decision> {
        if state.is_root() && state.domain().len() >= LARGE && self.relaxation.reoptimizer().is_some() {
            self.find_early_points(state)?;
        }
        let mut pass = 0;
        loop {
            pass += 1;
            let relaxed = self.relax(state, pass)?;
            let mut has_shrunk = false;
            if let Some(relaxed) = &relaxed {
                first_estimate.get_or_insert(relaxed.estimate);
                self.dive(state, &relaxed.x)?;
                if !self.profile.suggests_points {
                    let can_wait = self.diving.suffices(state, self.relaxation.operations());
                    look_for_points(state, &relaxed.x, pass, can_wait)?;
                }
                has_shrunk = self.tighten(state, relaxed, pass)?;
            } else if self.linear_boxes.is_some() {
                let centre: Vec<f64> = (0..state.domain().len()).map(|j| state.domain().centre(j)).collect();
                look_for_points(state, &centre, pass, false)?;
            }
            if let Some(linear_boxes) = self.linear_boxes.as_mut().filter(|_| !has_shrunk) {
                linear_boxes.settle(state)?;
            }
            let (parent, may_probe) = (parent.map(|parent| &parent.decision), pass < MOST_PROBING_PASSES);
            if !has_shrunk
                && let Some(decision) =
                    self.brancher.branch(&mut *self.relaxation, state, relaxed.as_ref(), parent, may_probe)?
            {
                return Ok(decision);
            }
            self.common.propagate(state, self.profile.propagation)?;
            self.relaxation.reoptimizer().into_iter().for_each(|again| again.reload(state.domain(), true));
        }
    }

    /// The cuts of a large root take long, so its first LP is used for points before them.
    fn find_early_points(&mut self, state: &mut NodeState) -> Step {
        let alternation = Alternation::new(&state.model().problem);
        let Some(first) = self.relaxation.solve(state)? else { return Ok(()) };
        if alternation.is_none() && (state.cutoff().is_finite() || self.relaxation.operations() < HARD) {
            return Ok(());
        }
        let point = first.x.clone();
        self.relaxation.conclude(state, Some(first))?;
        if let Some((alternation, lp)) = alternation.zip(self.relaxation.reoptimizer()) {
            alternation.run(lp, state, &point)?;
            lp.reload(state.domain(), true);
        }
        self.dive(state, &point)
    }

    fn dive(&mut self, state: &mut NodeState, point: &[f64]) -> Step {
        let operations = self.relaxation.operations();
        let lp = self.relaxation.reoptimizer();
        lp.map_or(Ok(()), |lp| self.diving.run(lp, state, point, &self.common.history, operations))
    }

    fn relax(&mut self, state: &mut NodeState, pass: u32) -> Step<Option<Relaxed>> {
        // The root's rounds of cuts are judged by the gap, so a first point should come before them.
        let mut wants_point = state.is_root() && pass == 1 && !self.rounds.stages.is_empty();
        let can_wait = self.diving.suffices(state, self.relaxation.operations());
        let last = self.rounds.run(&mut *self.relaxation, state, &mut |state, relaxed, _| {
            if std::mem::take(&mut wants_point) {
                look_for_points(state, &relaxed.x, pass, can_wait)
            } else {
                Ok(())
            }
        })?;
        self.relaxation.conclude(state, last)
    }

    /// True if the box has shrunk enough for the relaxation to be solved again.
    fn tighten(&mut self, state: &mut NodeState, relaxed: &Relaxed, number: u32) -> Step<bool> {
        let Some(certificate) = &relaxed.certificate else { return Ok(false) };
        let before = state.domain().clone();
        self.common
            .propagators
            .iter()
            .try_for_each(|propagator| propagator.on_certificate(state, certificate))?;
        if number >= MOST_TIGHTENING_PASSES {
            return Ok(false);
        }
        let propagate = |state: &mut NodeState| self.common.propagate(state, self.profile.propagation);
        self.tightening.run(
            &mut *self.relaxation,
            state,
            Pass { number, relaxed, domain: &before },
            &propagate,
        )
    }
}

/// If the heuristics `can_wait`, they get only whole points.
fn look_for_points(state: &mut NodeState, point: &[f64], pass: u32, can_wait: bool) -> Step {
    let model = state.model();
    let is_whole = model.fractional(point, NEARLY_WHOLE).next().is_none();
    if state.is_root() || is_whole {
        let mut rounded = point.to_vec();
        model.integers.iter().for_each(|&j| rounded[j] = rounded[j].round());
        state.offer(&rounded);
    }
    state.check()?;
    if (pass == 1 || state.is_root()) && (is_whole || !can_wait) {
        state.suggest(point);
    }
    state.check()
}
