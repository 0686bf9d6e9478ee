//! Variables without finite bounds: bounds from LPs where they exist, and otherwise a split.

use std::sync::atomic::Ordering;

use super::lp::{Scaling, Snapshot};
use super::node::NodeSolver;
use super::proof::{Certificate, Goal, Ledger, Reason, Step};
use super::relax::Relaxed;
use super::tighten::half_line;
use crate::bounds::{Split, Verdict};
use crate::model::{Domain, Interval};
use crate::presolve::propagate::Shrinkable;

/// An unbounded interval that starts this far out is not split again.
pub(super) const FARTHEST_SPLIT: f64 = 1e10;
/// Once this many nodes have ended without a finite bound, further ones are given up.
const MOST_BOUNDLESS_NODES: usize = 2000;
/// The memory for certificates that wait for a joint bound.
const MOST_LEAKY_BYTES: usize = 256 << 20;

/// The signs for which `sign * x` has no lower bound.
fn open_sides(domain: &Domain, j: usize) -> impl Iterator<Item = f64> + use<> {
    let lower = domain.lower[j].is_infinite().then_some(1.0);
    lower.into_iter().chain(domain.upper[j].is_infinite().then_some(-1.0))
}

fn open_side_count(domain: &Domain) -> usize {
    (0..domain.len()).flat_map(|j| open_sides(domain, j)).count()
}

fn goal_of(certificate: &Certificate) -> Option<(usize, f64)> {
    if let Goal::Variable { variable, sign } = certificate.goal { Some((variable, sign)) } else { None }
}

impl NodeSolver {
    /// Seeks finite bounds for the variables in products and for `leaks`. True if it found any.
    ///
    /// Cuts on unbounded products can leak more than they bound, so the model's rows get a try alone.
    pub(super) fn close_open_sides(
        &mut self,
        ledger: &mut Ledger,
        leaks: &[usize],
        cuts: Option<&Snapshot>,
    ) -> Step<bool> {
        for rows in [&Snapshot::default()].into_iter().chain(cuts) {
            let domain = ledger.domain();
            let wanted =
                self.structure.nonlinear.iter().chain(leaks).copied().filter(|&j| !domain.is_bounded(j));
            let wanted: Vec<usize> = wanted.collect();
            if !wanted.is_empty() {
                self.program.restore(rows, domain, Scaling::Box);
                if self.seek_bounds(ledger, wanted)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn seek_bounds(&mut self, ledger: &mut Ledger, mut wanted: Vec<usize>) -> Step<bool> {
        let before = open_side_count(ledger.domain());
        let mut tried = vec![false; self.structure.variable_count()];
        let (mut leaky, mut kept_bytes) = (Vec::new(), 0);
        self.add_cutoff_row(ledger);
        while let Some(j) = wanted.pop() {
            if std::mem::replace(&mut tried[j], true) {
                continue;
            }
            for sign in open_sides(ledger.domain(), j) {
                if self.minimise(ledger, j, sign, self.program.ample_iterations())? {
                    let certificate = self.program.sealed_certificate(ledger.stop());
                    if certificate.leaks.is_empty() {
                        self.apply(ledger, &certificate)?;
                        self.program.move_bounds(ledger.domain());
                    } else if kept_bytes < MOST_LEAKY_BYTES {
                        wanted.extend(certificate.leaks.iter().filter(|&&k| !tried[k]));
                        kept_bytes += certificate.bytes();
                        leaky.push(certificate);
                    }
                }
            }
        }
        // A proof has no step for an argument about several variables at once.
        if !ledger.is_recorded() {
            self.bound_jointly(ledger, leaky)?;
        }
        Ok(open_side_count(ledger.domain()) < before)
    }

    /// Each certificate says `sign * x >= b - e M`, with `M` the largest `|x|` among its leaks. Where all
    /// open sides of all those leaks have such a bound, `M <= B + E M` limits `M` itself.
    fn bound_jointly(&self, ledger: &mut Ledger, mut certificates: Vec<Certificate>) -> Step {
        certificates.retain(|certificate| certificate.leaky_bound().is_some_and(|(_, rate)| rate < 0.5));
        let domain = ledger.domain();
        loop {
            let mut missing: Vec<usize> = (0..domain.len()).map(|j| open_sides(domain, j).count()).collect();
            for (j, sign) in certificates.iter().filter_map(goal_of) {
                missing[j] -= usize::from(open_sides(domain, j).any(|open| open == sign));
            }
            let count = certificates.len();
            certificates.retain(|certificate| certificate.leaks.iter().all(|&j| missing[j] == 0));
            if certificates.len() == count {
                break;
            }
        }
        let bounds: Vec<_> = certificates.iter().filter_map(|c| goal_of(c).zip(c.leaky_bound())).collect();
        let leaks = certificates.iter().flat_map(|certificate| &certificate.leaks);
        let ends = leaks.flat_map(|&j| [domain.lower[j], domain.upper[j]]).filter(|end| end.is_finite());
        let size = ends.chain(bounds.iter().map(|(_, (b, _))| *b)).fold(0.0, |most, end| end.abs().max(most));
        // Every rate is below a half.
        let reach = (Interval::point(size) * 2.0).hi;
        for ((j, sign), (bound, rate)) in bounds {
            let range = half_line(sign, (Interval::point(bound) - Interval::point(rate) * reach).lo);
            self.narrow_leniently(ledger, j, range, Reason::Joint { certificates: &certificates, reach })?;
        }
        Ok(())
    }

    /// For a node with no finite bound: a split of an unbounded interval, or the reason to give up.
    pub(super) fn split_open_interval(
        &self,
        ledger: &Ledger,
        relaxed: Option<&Relaxed>,
    ) -> Step<Option<Split>> {
        let (domain, structure) = (ledger.domain(), &self.structure);
        let leaks = relaxed.map_or(&[][..], |relaxed| &relaxed.certificate.leaks);
        let urgency = |&j: &usize| {
            let free = open_sides(domain, j).count() == 2;
            let leaking = leaks.binary_search(&j).is_ok();
            let near = std::cmp::Reverse(domain.clamp(j, 0.0).abs().to_bits());
            (free && leaking, structure.is_lifted(j), free, leaking, near)
        };
        let Some(j) = (0..domain.len()).filter(|&j| !domain.is_bounded(j)).max_by_key(urgency) else {
            return Ok(None);
        };
        let counter = &self.factory.boundless_nodes;
        if counter.fetch_add(1, Ordering::Relaxed) >= MOST_BOUNDLESS_NODES
            || domain.clamp(j, 0.0).abs() >= FARTHEST_SPLIT
        {
            // The search has no finite bound from here on, whatever the other such nodes would give.
            counter.store(MOST_BOUNDLESS_NODES, Ordering::Relaxed);
            return Err(Verdict::Stuck(self.no_bound_on(j, domain)));
        }
        Ok(Some(self.split_at(j, open_split_point(domain.interval(j), domain.clamp(j, 0.0)), domain, None)))
    }

    pub(super) fn no_bound_on(&self, j: usize, domain: &Domain) -> String {
        let side = if domain.upper[j].is_infinite() { "upper" } else { "lower" };
        format!("variable `{}` has no finite {side} bound", self.structure.problem.variables[j].name)
    }
}

/// Where to split an unbounded interval: at zero if that is inside, else well past `value` and the end.
pub(super) fn open_split_point(range: Interval, value: f64) -> f64 {
    if range.lo < 0.0 && range.hi > 0.0 {
        0.0
    } else if range.lo >= 0.0 {
        (8.0 * range.lo).max(1.0).max(2.0 * value.min(1e3 * range.lo.max(1.0)))
    } else {
        -open_split_point(-range, -value)
    }
}
