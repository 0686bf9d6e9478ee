//! Reliability branching: pseudocosts choose, and probes of the children stand in for those not yet known.

use std::sync::Arc;

use super::eta::{eta, inflection_near, split_at};
use super::priorities::Priorities;
use super::pseudocost::{Candidate, Kind, Pseudocosts};
use super::unguided;
use crate::model::Interval;
use crate::node::{NodeState, Reason, Split, Step, Verdict};
use crate::relax::{Probe, Profile, Relaxation, Relaxed, Reoptimizer, Score};
use crate::structure::INTEGRALITY;
use crate::turns::Replicated;

/// A split is *blind* if no violation calls for it. Where the relaxation is solved and every bounded integer
/// is fixed, a node is given up after this many in a row that each closed less than `PROGRESS` of the gap.
const MOST_BLIND_SPLITS: u32 = 10;
const PROGRESS: f64 = 0.1;
/// The choice is made once this many candidates in a row have not beaten it.
const LOOKAHEAD: u32 = 4;

/// What all workers have learnt about branching on one problem.
pub(crate) struct History {
    pseudocosts: Pseudocosts,
    priorities: Priorities,
    /// The nodes so far that ended with no finite bound.
    boundless_nodes: Replicated<usize>,
}

impl History {
    pub fn new(variables: usize, priorities: Priorities) -> Self {
        Self { pseudocosts: Pseudocosts::new(variables), priorities, boundless_nodes: Replicated::new(0) }
    }

    /// What rounding each of these integers down and up is likely to cost.
    pub fn rounding_costs(&self, variables: &[usize], x: &[f64]) -> impl Iterator<Item = [f64; 2]> + use<> {
        let candidates: Vec<_> = variables.iter().map(|&j| Candidate::fractional(j, x[j], &[])).collect();
        self.pseudocosts.predict(&candidates).into_iter().map(|prediction| prediction.0)
    }
}

/// A split, with what its children need to learn from it.
#[derive(Clone, Copy)]
pub(crate) struct Decision {
    pub split: Split,
    /// `None` for a split that pseudocosts did not choose.
    candidate: Option<Candidate>,
    /// The parent's relaxed value.
    estimate: f64,
    /// The parent's safe bound.
    bound: f64,
    /// The blind splits in a row, up to this one, that count towards giving up.
    blind_splits: u32,
}

/// The product of the children's gains, where one that gains nothing does not hide the other.
fn score(gains: [f64; 2], gap: f64) -> f64 {
    let [down, up] = gains.map(|gain| gain.min(gap) + 1e-6 * gap);
    (down + 0.02 * up) * (up + 0.02 * down)
}

/// One worker's brancher for one relaxation.
pub(crate) struct Brancher {
    history: Arc<History>,
    profile: Profile,
    /// Another relaxation takes the nodes that this one gives no guidance on.
    has_fallback: bool,
    probing: u64,
}

impl Brancher {
    pub fn new(history: &Arc<History>, profile: Profile, has_fallback: bool) -> Self {
        Self { history: Arc::clone(history), profile, has_fallback, probing: 0 }
    }

    /// Notes what the parent's split has gained in this child. `estimate` is its first relaxed value.
    pub fn learn(&self, parent: &Decision, state: &NodeState, estimate: Option<f64>) {
        let Some(candidate) = parent.candidate else { return };
        let Split { variable, down, complement, .. } = parent.split;
        let is_up = state.domain().upper[variable] > down
            || complement.is_some() && !state.domain().is_fixed(variable);
        let side = usize::from(is_up);
        let reached = estimate.unwrap_or(state.bound()).min(state.cutoff());
        self.history.pseudocosts.learn(&candidate, side, reached - parent.estimate);
    }

    /// `None` if a probe has shrunk the box, so that the relaxation should be solved again.
    pub fn branch(
        &mut self,
        relaxation: &mut dyn Relaxation,
        state: &mut NodeState,
        relaxed: Option<&Relaxed>,
        parent: Option<&Decision>,
        may_probe: bool,
    ) -> Step<Option<Decision>> {
        let (model, bound) = (state.model(), state.bound());
        let has_stalled = |parent: &&Decision| {
            parent.bound.is_infinite() || bound < parent.bound + PROGRESS * state.gap(parent.bound)
        };
        let blind_splits = parent.filter(has_stalled).map_or(0, |parent| parent.blind_splits);
        let estimate = relaxed.map_or(f64::NEG_INFINITY, |relaxed| relaxed.estimate);
        let decision =
            |split, candidate, blind_splits| Decision { split, candidate, estimate, bound, blind_splits };
        if state.bound() == f64::NEG_INFINITY && !self.has_fallback {
            let certificate = relaxed.and_then(|relaxed| relaxed.certificate.as_ref());
            let leaks = certificate.map_or(&[][..], |certificate| &certificate.leaks);
            let count = &self.history.boundless_nodes;
            if let Some(split) = unguided::split_open_interval(model, state.domain(), leaks, count)? {
                return Ok(Some(decision(split, None, blind_splits)));
            }
        }
        if let Some(relaxed) = relaxed {
            match &self.candidates(relaxation, state, relaxed)[..] {
                [] => {}
                [best, ..] if self.profile.scores_decide || is_blind(best, state) => {
                    return Ok(Some(decision(self.split_for(best, relaxed, state), None, 0)));
                }
                candidates => {
                    let prober = relaxation.reoptimizer().filter(|_| may_probe && estimate.is_finite());
                    let best = self.choose(prober, state, candidates, relaxed)?;
                    return Ok(
                        best.map(|best| decision(self.split_for(&best, relaxed, state), Some(best), 0))
                    );
                }
            }
        }
        let (domain, has_failed) = (state.domain(), relaxed.is_none());
        let of_integer =
            unguided::split_integer(model, domain).map(|split| decision(split, None, blind_splits));
        let of_another = || {
            let may_guess = blind_splits < MOST_BLIND_SPLITS || (has_failed && bound.is_finite());
            let split = unguided::split_factor(model, domain, has_failed).filter(|_| may_guess)?;
            Some(decision(split, None, blind_splits + 1))
        };
        match of_integer.or_else(of_another).filter(|_| !self.has_fallback) {
            None => Err(Verdict::Stuck(unguided::impasse(model, domain, !has_failed))),
            blind => Ok(blind),
        }
    }

    /// The fractional integers, else the violated complementarities, else the variables that the relaxation blames.
    /// The user's priorities come before that order.
    fn candidates(
        &self,
        relaxation: &dyn Relaxation,
        state: &NodeState,
        relaxed: &Relaxed,
    ) -> Vec<Candidate> {
        let (model, domain) = (state.model(), state.domain());
        let splittable = |candidates: &mut dyn Iterator<Item = Candidate>| {
            let candidates: Vec<_> =
                candidates.filter(|candidate| model.can_split(domain, candidate.variable)).collect();
            (!candidates.is_empty()).then_some(candidates)
        };
        let fractional = |tolerance: f64| {
            let candidate = |j: usize| Candidate::fractional(j, relaxed.x[j], relaxation.distances());
            splittable(&mut model.fractional(&relaxed.x, tolerance).map(candidate))
        };
        let blamed = || {
            let candidate = |Score { variable, blame }| {
                let at_value = self.profile.scores_decide && model.is_integer(variable);
                Candidate {
                    variable,
                    kind: if at_value { Kind::Fractional } else { Kind::Spatial },
                    units: [blame; 2],
                }
            };
            splittable(&mut relaxation.scores(domain, state.gap(relaxed.estimate)).into_iter().map(candidate))
        };
        let violated_pairs = || {
            splittable(&mut model.complements.iter().filter(|it| it.is_open(domain)).filter_map(|&pair| {
                let sizes = pair.variables.map(|j| relaxed.x[j].abs());
                let is_violated = sizes[0].min(sizes[1]) > INTEGRALITY;
                let units = [(sizes[0] * sizes[1]).sqrt(); 2];
                is_violated.then_some(Candidate {
                    variable: pair.variables[0],
                    kind: Kind::Either(pair),
                    units,
                })
            }))
        };
        if !self.history.priorities.is_empty() {
            let of_integers =
                (!self.profile.scores_decide).then(|| [fractional(INTEGRALITY), violated_pairs()]);
            let lists: Vec<_> = of_integers.into_iter().flatten().chain([blamed()]).flatten().collect();
            if let Some(highest) = self.history.priorities.highest(&lists, domain, &model.root) {
                return highest;
            }
        }
        let guided = if self.profile.scores_decide {
            blamed()
        } else {
            fractional(INTEGRALITY).or_else(violated_pairs).or_else(blamed)
        };
        guided.or_else(|| fractional(0.0).filter(|_| !self.has_fallback)).unwrap_or_default()
    }

    /// `None` if a probe has shrunk the box.
    fn choose(
        &mut self,
        prober: Option<&mut dyn Reoptimizer>,
        state: &mut NodeState,
        candidates: &[Candidate],
        relaxed: &Relaxed,
    ) -> Step<Option<Candidate>> {
        let (gap, mut prober) = (state.gap(relaxed.estimate), prober.filter(|_| candidates.len() > 1));
        let predictions = candidates.iter().zip(self.history.pseudocosts.predict(candidates));
        let mut ranked: Vec<_> =
            predictions.map(|(c, (gains, samples))| (score(gains, gap), samples, c)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut best, mut idle) = ((f64::NEG_INFINITY, ranked[0].2), 0);
        for &(mut value, samples, candidate) in &ranked {
            if let Some(prober) = prober.as_deref_mut()
                && self.should_probe(candidate.kind, samples, prober)
            {
                let Some(down) = self.probe(prober, state, candidate, 0, relaxed)? else { return Ok(None) };
                let Some(up) = self.probe(prober, state, candidate, 1, relaxed)? else { return Ok(None) };
                value = score([down, up], gap);
            }
            (best, idle) = if value > best.0 { ((value, candidate), 0) } else { (best, idle + 1) };
            if idle >= LOOKAHEAD {
                break;
            }
        }
        Ok(Some(*best.1))
    }

    /// Whether a candidate's pseudocosts are still unreliable, and there is work to spare for it. A spatial
    /// probe must build the LP again, so it gets less.
    fn should_probe(&self, kind: Kind, samples: u32, prober: &dyn Reoptimizer) -> bool {
        let (reliable, head_start, share) = match kind {
            Kind::Fractional | Kind::Either(_) => (4, 1000.0, 0.5),
            Kind::Spatial => (2, -100.0, 0.2),
        };
        samples < reliable && (self.probing as f64) < head_start + share * prober.iterations() as f64
    }

    /// The gain of one child, or `None` if it holds nothing better than the cutoff and has been cut off.
    fn probe(
        &mut self,
        prober: &mut dyn Reoptimizer,
        state: &mut NodeState,
        candidate: &Candidate,
        side: usize,
        relaxed: &Relaxed,
    ) -> Step<Option<f64>> {
        let split @ Split { variable, down, up, .. } = self.split_for(candidate, relaxed, state);
        let mut child = state.domain().clone();
        split.confine(side, &mut child);
        let rest =
            if side == 0 { Interval::new(up, f64::INFINITY) } else { Interval::new(f64::NEG_INFINITY, down) };
        let (start, cutoff) = (prober.iterations(), state.cutoff());
        let Probe { estimate, certificate } = prober.probe(&child, cutoff, state.stop());
        self.probing += prober.iterations() - start;
        state.check()?;
        let gain = (estimate - relaxed.estimate).clamp(0.0, state.gap(relaxed.estimate));
        self.history.pseudocosts.learn(candidate, side, gain);
        // Between the ends of an end-point variable lie points that only a split may drop.
        let adjoins = (down == up && split.complement.is_none())
            || (state.model().is_integer(variable) && up - down == 1.0);
        match certificate.filter(|certificate| adjoins && certificate.objective_bound() >= cutoff) {
            Some(certificate) => {
                state.cutoff_for_reduction();
                state.narrow(variable, rest, Reason::Probing { certificate: &certificate, cutoff })?;
                Ok(None)
            }
            None => Ok(Some(gain)),
        }
    }

    fn split_for(&self, candidate: &Candidate, relaxed: &Relaxed, state: &NodeState) -> Split {
        let (j, domain) = (candidate.variable, state.domain());
        let value = domain.clamp(j, relaxed.x[j]);
        let at = match candidate.kind {
            Kind::Either(pair) => {
                let up_first = relaxed.x[pair.variables[1]].abs() < value.abs();
                return Split { variable: j, down: 0.0, up: 0.0, up_first, complement: Some(pair) };
            }
            Kind::Fractional => value,
            Kind::Spatial => {
                let at = eta(domain.interval(j), value, self.profile.midpoint_share);
                inflection_near(state.model(), j, at, domain).unwrap_or(at)
            }
        };
        split_at(state.model(), j, at, domain, Some(value))
    }
}

/// Pseudocosts learn nothing from the split of an endless interval while no cutoff can close its far side.
fn is_blind(candidate: &Candidate, state: &NodeState) -> bool {
    candidate.kind == Kind::Spatial
        && state.cutoff().is_infinite()
        && !state.domain().is_bounded(candidate.variable)
}
