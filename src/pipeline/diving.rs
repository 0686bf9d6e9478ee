//! Dives on a node's LP, which only look for points. They prove nothing, so a step costs little more than its pivots.

use std::collections::VecDeque;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::branch::History;
use crate::effort::{Account, Limits, Rivals};
use crate::heuristics::{REWARD, clearly_below};
use crate::memory;
use crate::node::{NodeState, Step};
use crate::relax::{Minimum, Reoptimizer};
use crate::structure::Model;

/// Their share of the iterations. They earn the most at `PAR` better points for each.
const LIMITS: Limits = Limits { least: 0.05, most: 0.2 };
const PAR: f64 = 1e-3;
/// The iterations that count as done before the first.
const FIRST_ITERATIONS: f64 = 2000.0;
/// One dive may take as many iterations as all work before it, within these limits.
const ITERATIONS: [u64; 2] = [4000, 20_000];
const STEP_ITERATIONS: usize = 1000;
/// Their share while a hard model has no point.
const WITHOUT_POINT: Limits = Limits { least: 0.3, most: 0.3 };
/// The operations on the bound from which a model counts as hard.
pub(super) const HARD: f64 = 1e8;
const MOST_FAILURES_AT_ROOT: u32 = 3;
const MOST_DEAD_ENDS: usize = 3;
const MOST_DEAD_ENDS_AFTER_FIXING: usize = 20;
/// The operations on the bound during which the dives may be the only heuristic.
const HEAD_START: f64 = 5e8;
const WHOLE: f64 = 1e-6;

/// The integers that are fixed before the first step.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Start {
    None,
    /// Those that are whole at the relaxed point (RENS).
    Whole,
    /// Those on which it agrees with the best point (RINS).
    Agreed,
}

/// Which integer is rounded next.
#[derive(Clone, Copy, Debug)]
enum Rule {
    /// The one with the largest fraction, upwards.
    Up,
    /// The one whose pseudocosts most favour one side.
    Costs,
    /// The one that is nearest to the best point, towards it.
    Guided,
    Nearest,
}

const KINDS: [(Start, Rule); 6] = [
    (Start::None, Rule::Up),
    (Start::Agreed, Rule::Costs),
    (Start::Whole, Rule::Nearest),
    (Start::None, Rule::Guided),
    (Start::Agreed, Rule::Up),
    (Start::None, Rule::Costs),
];

pub(super) struct Diving {
    /// With products, the other heuristics do better, so the dives only help a hard model to its first point.
    is_linear: bool,
    account: Account,
    rivals: Rivals,
    random: ChaCha8Rng,
}

impl Diving {
    pub fn new(model: &Model, seed: u64) -> Self {
        Self {
            is_linear: model.is_linear() && !model.integers.is_empty(),
            account: Account::default(),
            rivals: Rivals::new([1.0; KINDS.len()], REWARD),
            random: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    /// Whether the other heuristics can wait, after this much work on the bound: the dives have not failed, and the model
    /// may yet prove easy.
    pub fn suffices(&self, state: &NodeState, operations: f64) -> bool {
        self.is_linear
            && operations < HEAD_START
            && (state.cutoff().is_finite() || self.account.cost().is_none())
    }

    /// Dives as often as its share allows. The LP is left as it was at its conclusion.
    pub fn run(
        &mut self,
        lp: &mut dyn Reoptimizer,
        state: &mut NodeState,
        relaxed: &[f64],
        history: &History,
        operations: f64,
    ) -> Step {
        let mut failures_left = if state.is_root() { MOST_FAILURES_AT_ROOT } else { 1 };
        let is_needy = |state: &NodeState| operations >= HARD && state.cutoff().is_infinite();
        while (self.is_linear || is_needy(state))
            && failures_left > 0
            && self.account.credit(
                if is_needy(state) { WITHOUT_POINT } else { LIMITS },
                PAR,
                lp.iterations() as f64 + FIRST_ITERATIONS,
            ) > 0.0
            && state.model().fractional(relaxed, WHOLE).next().is_some()
            && let Some(index) = self.rivals.next()
        {
            let (start, before) = (lp.iterations(), state.cutoff());
            self.dive(KINDS[index], lp, state, relaxed, history);
            // Propagation alone may end it.
            let (work, has_gained) =
                ((lp.iterations() - start) as f64 + 50.0, clearly_below(state.cutoff(), before));
            log::debug!("dive {:?}: {work} iterations, from {before} to {}", KINDS[index], state.cutoff());
            self.account.record(work, has_gained.into());
            self.rivals.record(index, work, has_gained.into());
            failures_left -= u32::from(!has_gained);
            lp.reload(state.domain(), true);
            state.check()?;
        }
        Ok(())
    }

    /// Depth first, until it has met too many dead ends.
    fn dive(
        &mut self,
        (start, rule): (Start, Rule),
        lp: &mut dyn Reoptimizer,
        state: &mut NodeState,
        relaxed: &[f64],
        history: &History,
    ) {
        let (model, best, stop) = (state.model(), state.best_point(), state.stop().clone());
        let mut ends_left =
            if start == Start::None && self.is_linear { MOST_DEAD_ENDS } else { MOST_DEAD_ENDS_AFTER_FIXING };
        let Some(_boxes) = memory::reserve((ends_left + 2) * 2 * size_of::<f64>() * relaxed.len()) else {
            return;
        };
        let target = best.as_deref().filter(|_| start == Start::Agreed).unwrap_or(relaxed);
        let (mut domain, mut fixed) = (state.domain().clone(), Vec::new());
        for &j in model.integers.iter().filter(|_| start != Start::None) {
            let value = target[j].round();
            if (value - relaxed[j]).abs() <= WHOLE
                && !domain.is_fixed(j)
                && domain.interval(j).contains(value)
            {
                domain.fix(j, value);
                fixed.push(j);
            }
        }
        let last_iteration = lp.iterations()
            + if self.is_linear {
                lp.iterations().clamp(ITERATIONS[0], ITERATIONS[1])
            } else {
                ITERATIONS[1]
            };
        let mut open = VecDeque::from([(domain, fixed)]);
        while ends_left > 0
            && lp.iterations() < last_iteration
            && state.check().is_ok()
            && let Some((mut domain, moved)) = open.pop_back()
        {
            let is_consistent =
                model.propagator().run_from(moved, &mut domain, state.cutoff(), &stop).is_ok();
            let Some(Minimum { mut x, .. }) = is_consistent
                .then(|| {
                    lp.descend(
                        &domain,
                        state.cutoff(),
                        Some(if self.is_linear { STEP_ITERATIONS } else { 5 * STEP_ITERATIONS }),
                        &stop,
                    )
                })
                .flatten()
            else {
                ends_left -= 1;
                continue;
            };
            let Some((j, is_up)) = self.choose(rule, model, &x, best.as_deref(), history) else {
                model.integers.iter().for_each(|&j| x[j] = x[j].round());
                let before = state.cutoff();
                state.offer(&x);
                if state.cutoff() == before {
                    // The heuristics mend what rounding has spoilt.
                    state.suggest(&x);
                }
                // Under products, the LP's next whole point would be little better.
                ends_left = if self.is_linear { ends_left - 1 } else { 0 };
                continue;
            };
            let mut children = [domain.clone(), domain];
            (children[0].upper[j], children[1].lower[j]) = (x[j].floor(), x[j].ceil());
            children.rotate_left(usize::from(!is_up));
            open.extend(children.map(|child| (child, vec![j])));
            open.drain(..open.len().saturating_sub(ends_left));
        }
    }

    /// A fractional integer, and whether it is rounded up.
    fn choose(
        &mut self,
        rule: Rule,
        model: &Model,
        x: &[f64],
        best: Option<&[f64]>,
        history: &History,
    ) -> Option<(usize, bool)> {
        let fractional: Vec<usize> = model.fractional(x, WHOLE).collect();
        let choices =
            fractional.iter().zip(history.rounding_costs(&fractional, x)).map(|(&j, [down, up])| {
                let fraction = x[j] - x[j].floor();
                let towards = |is_up: bool| (is_up, if is_up { 1.0 - fraction } else { fraction });
                let (is_up, doubt) = match (rule, best) {
                    (Rule::Up, _) => towards(true),
                    (Rule::Guided, Some(best)) => towards(best[j] > x[j]),
                    (Rule::Costs, _) => (up < down, (down.min(up) + 1e-9) / (down.max(up) + 1e-9)),
                    _ => towards(fraction > 0.5),
                };
                (doubt * self.random.random_range(1.0..1.2), j, is_up)
            });
        choices.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, j, is_up)| (j, is_up))
    }
}
