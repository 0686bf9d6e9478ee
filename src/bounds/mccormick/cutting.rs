//! Rounds of cuts on one box.

use std::sync::Arc;

use super::Layout;
use super::program::{self, Cut, Solved};
use super::subsolver::Subsolver;
use crate::bounds::disjunctive::{Relaxed, Separator};
use crate::bounds::lifted::LiftedRow;
use crate::model::Domain;
use crate::stop::StopSignal;

/// Semidefinite cuts from each pattern in one round.
const CONVEX_CUTS_PER_PATTERN: usize = 8;
/// The root's rounds of semidefinite cuts end at this number, or at this relative gain.
const MOST_CONVEX_ROUNDS: usize = 20;
const LEAST_CONVEX_GAIN: f64 = 1e-4;
/// The root keeps slack cuts until it has this many.
const ROOMY_POOL: usize = 48;
/// A cut with a multiplier below this share of the largest is idle.
const IDLE_SHARE: f64 = 1e-5;

/// A box's relaxation as cuts tighten it.
pub(super) struct Cutting<'a> {
    layout: &'a Layout,
    domain: &'a Domain,
    subsolver: &'a mut dyn Subsolver,
    pub cuts: Vec<Cut>,
    pub solved: Solved,
    /// The best bound of any solve.
    pub bound: f64,
    pub disjunctive_count: usize,
}

impl<'a> Cutting<'a> {
    pub fn start(
        layout: &'a Layout,
        domain: &'a Domain,
        cuts: Vec<Cut>,
        subsolver: &'a mut dyn Subsolver,
        stop: &StopSignal,
    ) -> Self {
        let solved = program::solve(layout, domain, &cuts, subsolver, stop);
        Self { layout, domain, subsolver, cuts, bound: solved.bound, solved, disjunctive_count: 0 }
    }

    /// Adds cuts from `X - xx'` being semidefinite, and solves again. The gain, or `None` with no cut.
    pub fn convex_round(&mut self, stop: &StopSignal) -> Option<f64> {
        let cuts = self.convex_cuts(stop);
        self.solve_with(cuts, stop)
    }

    /// The same with disjunctive cuts as well, within the limit on their number.
    pub fn disjunctive_round(&mut self, stop: &StopSignal) -> Option<f64> {
        let options = &self.layout.options;
        let most = options.cuts_per_round.min(options.max_cuts - self.disjunctive_count);
        let separator = self.layout.disjunctive_cuts.as_ref().filter(|_| most > 0);
        let mut cuts = self.find(separator, |separator, relaxed| separator.separate(relaxed, most, stop));
        if cuts.is_empty() || stop.has_fired() {
            return None;
        }
        self.disjunctive_count += cuts.len();
        cuts.extend(self.convex_cuts(stop));
        self.solve_with(cuts, stop)
    }

    /// Drops the cuts that the last solve did not lean on.
    pub fn drop_slack_cuts(&mut self) {
        if self.solved.is_optimal {
            let multipliers = self.solved.multipliers.split_off(self.layout.rows.len());
            let least = IDLE_SHARE * multipliers.iter().fold(0.0, |largest, m| m.abs().max(largest));
            let point = &self.solved.point;
            let is_used = |(cut, multiplier): &(Cut, f64)| {
                let activity: f64 = cut.terms.iter().map(|&(column, c)| c * point[column]).sum();
                *multiplier > least && activity - cut.lower < 1e-6 * (1.0 + activity.abs())
            };
            let (cuts, multipliers): (_, Vec<f64>) =
                self.cuts.drain(..).zip(multipliers).filter(is_used).unzip();
            self.cuts = cuts;
            self.solved.multipliers.extend(multipliers);
        }
    }

    fn convex_cuts(&self, stop: &StopSignal) -> Vec<LiftedRow> {
        let separator = self.layout.convex_cuts.as_ref();
        self.find(separator, |separator, relaxed| {
            separator.semidefinite_cuts(relaxed, CONVEX_CUTS_PER_PATTERN, stop)
        })
    }

    fn find(
        &self,
        separator: Option<&Separator>,
        find: impl Fn(&Separator, Relaxed) -> Vec<LiftedRow>,
    ) -> Vec<LiftedRow> {
        let Some(separator) = separator.filter(|_| self.solved.is_optimal) else { return Vec::new() };
        let rows: Vec<&LiftedRow> =
            self.layout.rows.iter().chain(self.cuts.iter().map(|cut| &**cut)).collect();
        find(
            separator,
            Relaxed {
                lifting: &self.layout.lifting,
                domain: self.domain,
                rows: &rows,
                point: &self.solved.point,
            },
        )
    }

    fn solve_with(&mut self, cuts: Vec<LiftedRow>, stop: &StopSignal) -> Option<f64> {
        if cuts.is_empty() || stop.has_fired() {
            return None;
        }
        if self.cuts.len() >= ROOMY_POOL {
            self.drop_slack_cuts();
        }
        let (count, before) = (self.cuts.len(), self.bound);
        self.cuts.extend(cuts.into_iter().map(Arc::new));
        let solved = program::solve(self.layout, self.domain, &self.cuts, self.subsolver, stop);
        self.bound = self.bound.max(solved.bound);
        if !solved.is_optimal {
            self.cuts.truncate(count);
            return None;
        }
        self.solved = solved;
        Some(self.bound - before)
    }
}

pub(super) fn bound_root(
    layout: &Layout,
    subsolver: &mut dyn Subsolver,
    stop: &StopSignal,
    watch: &mut dyn FnMut(usize, f64),
) {
    let mut cutting = Cutting::start(layout, &layout.domain, Vec::new(), subsolver, stop);
    for _ in 0..MOST_CONVEX_ROUNDS {
        watch(0, cutting.bound);
        if !cutting.convex_round(stop).is_some_and(|gain| gain > LEAST_CONVEX_GAIN * cutting.bound.abs()) {
            break;
        }
    }
    loop {
        watch(cutting.disjunctive_count, cutting.bound);
        if cutting.disjunctive_round(stop).is_none() {
            return watch(cutting.disjunctive_count, cutting.bound);
        }
    }
}
