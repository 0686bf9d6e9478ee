//! When to shrink the box by optimisation, and whether it has shrunk enough to relax it again.

use crate::effort::{Account, Limits};
use crate::model::Domain;
use crate::node::{NodeState, Step};
use crate::propagate::{close_open_sides, tighten_by_optimization};
use crate::relax::{Relaxation, Relaxed, Score};
use crate::structure::{INTEGRALITY, Model};

/// The relaxation is solved again once the blamed variables have lost this share of their widths.
const SHRINKAGE_TO_RESOLVE: f64 = 0.12;
/// A variable is optimised if it has this share of the largest blame.
const LEAST_BLAME: f64 = 0.02;
/// Below the root, optimisation has this share of the iterations. It earns the most at a shrinkage of `PAR`
/// for each.
const LIMITS: Limits = Limits { least: 0.05, most: 0.7 };
const PAR: f64 = 0.43 / 150.0;

/// The work that optimisation has taken, and what it brought.
#[derive(Default)]
pub(super) struct Tightening(Account);

/// A relaxation's answer, with the box that it was for.
pub(super) struct Pass<'a> {
    pub number: u32,
    pub relaxed: &'a Relaxed,
    pub domain: &'a Domain,
}

impl Tightening {
    /// True if the box has shrunk enough for the relaxation to be solved again.
    pub fn run(
        &mut self,
        relaxation: &mut dyn Relaxation,
        state: &mut NodeState,
        Pass { number, relaxed, domain: before }: Pass,
        propagate: &dyn Fn(&mut NodeState) -> Step,
    ) -> Step<bool> {
        let Some(reoptimizer) = relaxation.reoptimizer() else { return Ok(false) };
        let leaks = relaxed.certificate.as_ref().map_or(&[][..], |certificate| &certificate.leaks);
        if (state.depth() < 4 && number < 3) || !leaks.is_empty() {
            // Cuts on unbounded products can leak more than they bound, so the model's rows get a try alone.
            for with_cuts in [false, true] {
                if close_open_sides(reoptimizer, state, leaks, with_cuts)? {
                    return Ok(true);
                }
            }
        }
        let blamed = relaxation.scores(state.domain(), state.gap(relaxed.estimate));
        propagate(state)?;
        let variables = worth_optimizing(state.model(), &blamed, state.domain());
        if shrinkage(&blamed, before, state.domain()) < SHRINKAGE_TO_RESOLVE
            && !variables.is_empty()
            && !relaxation.needs_only_cuts()
            && let Some(reoptimizer) = relaxation.reoptimizer()
            && (state.is_root() || self.0.credit(LIMITS, PAR, reoptimizer.iterations() as f64) > 0.0)
        {
            let start = reoptimizer.iterations();
            let outcome = tighten_by_optimization(reoptimizer, state, &variables, &relaxed.x)
                .and_then(|()| propagate(state));
            let gained = if outcome.is_ok() { shrinkage(&blamed, before, state.domain()) } else { 1.0 };
            self.0.record((reoptimizer.iterations() - start) as f64, gained);
            outcome?;
        }
        let is_cut_off =
            |&j: &usize| (state.domain().clamp(j, relaxed.x[j]) - relaxed.x[j]).abs() > INTEGRALITY;
        Ok(state.model().integers.iter().any(is_cut_off)
            || shrinkage(&blamed, before, state.domain()) >= SHRINKAGE_TO_RESOLVE)
    }
}

/// The share of their widths that the blamed variables have lost, weighted by their blame.
fn shrinkage(blamed: &[Score], before: &Domain, after: &Domain) -> f64 {
    let lost = |j: usize| 1.0 - (after.width(j) / before.width(j)).min(1.0);
    let total: f64 = blamed.iter().map(|score| score.blame).sum();
    blamed.iter().map(|score| score.blame / total * lost(score.variable)).sum()
}

/// The variables with a fair part of the blame and more than two values to choose from.
fn worth_optimizing(model: &Model, blamed: &[Score], domain: &Domain) -> Vec<usize> {
    let major = blamed.iter().take_while(|score| score.blame >= LEAST_BLAME * blamed[0].blame);
    let has_room = |&j: &usize| !model.end_point[j] && domain.width(j) > f64::from(model.is_integer(j));
    major.map(|score| score.variable).filter(has_room).collect()
}
