//! Reliability branching: pseudocosts choose, and LPs on the children stand in for those not yet known.

use super::lp::{Point, Scaling, Snapshot};
use super::node::{Decision, NodeSolver};
use super::open::open_split_point;
use super::proof::{Ledger, Reason, Step};
use super::pseudocost::{Candidate, Kind};
use super::relax::Relaxed;
use super::violation;
use crate::backends::highs::LpStatus;
use crate::bounds::{Split, Verdict};
use crate::model::{Domain, Interval};
use crate::presolve::propagate::Shrinkable;

/// Splits in a row that no violation called for, before a node is given up.
const MOST_BLIND_SPLITS: u32 = 10;
/// After this many passes over one node, probes no longer send it back to the LP.
const MOST_PASSES: u32 = 20;
/// An interval this many times wider than the LP's value is split nearer to that value than to its middle.
const HUGE_RATIO: f64 = 1e3;
/// The weight of the midpoint, against the LP's value, in a spatial split.
const MIDPOINT_SHARE: f64 = 0.3;
/// The choice is made once this many candidates in a row have not beaten it.
const LOOKAHEAD: u32 = 4;
const PROBE_ITERATIONS: usize = 100;

enum Probe {
    Gain(f64),
    /// The child holds nothing better than the cutoff, and has been cut off.
    Removed,
}

/// The product of the children's gains, where one that gains nothing does not hide the other.
fn score(gains: [f64; 2], gap: f64) -> f64 {
    let [down, up] = gains.map(|gain| gain.min(gap) + 1e-6 * gap);
    (down + 0.02 * up) * (up + 0.02 * down)
}

impl NodeSolver {
    /// `None` if a probe has shrunk the box, so that the LP should be solved again.
    pub(super) fn branch(
        &mut self,
        ledger: &mut Ledger,
        relaxed: Option<&Relaxed>,
        snapshot: &Snapshot,
        blind_splits: u32,
        pass: u32,
    ) -> Step<Option<Decision>> {
        if ledger.node().bound == f64::NEG_INFINITY
            && let Some(split) = self.split_open_interval(ledger, relaxed)?
        {
            return Ok(Some(Decision { split, candidate: None, blind_splits }));
        }
        let candidates = relaxed.map(|relaxed| self.candidates(ledger, &relaxed.point)).unwrap_or_default();
        match relaxed {
            Some(relaxed) if !candidates.is_empty() => {
                self.choose(ledger, &candidates, &relaxed.point, snapshot, pass)
            }
            _ => self.split_blindly(ledger, relaxed.is_some(), blind_splits).map(Some),
        }
    }

    fn candidates(&self, ledger: &Ledger, point: &Point) -> Vec<Candidate> {
        let (structure, domain) = (&self.structure, ledger.domain());
        let splittable = |mut candidates: Vec<Candidate>| {
            candidates.retain(|candidate| violation::can_split(structure, domain, candidate.variable));
            Some(candidates).filter(|candidates| !candidates.is_empty())
        };
        let gap = Self::gap(ledger, point.estimate);
        splittable(violation::fractional(structure, point, violation::INTEGRALITY))
            .or_else(|| splittable(violation::spatial(structure, &self.program.frame, domain, point, gap)))
            .or_else(|| splittable(violation::fractional(structure, point, 0.0)))
            .unwrap_or_default()
    }

    fn choose(
        &mut self,
        ledger: &mut Ledger,
        candidates: &[Candidate],
        point: &Point,
        snapshot: &Snapshot,
        pass: u32,
    ) -> Step<Option<Decision>> {
        let gap = Self::gap(ledger, point.estimate);
        let predictions = self.factory.pseudocosts.predict(candidates);
        let mut ranked: Vec<_> = candidates
            .iter()
            .zip(predictions)
            .map(|(c, (gains, samples))| (score(gains, gap), samples, c))
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let may_probe = ranked.len() > 1 && pass < MOST_PASSES && point.estimate.is_finite();
        let (mut best, mut idle) = ((f64::NEG_INFINITY, ranked[0].2), 0);
        for &(mut value, samples, candidate) in &ranked {
            if may_probe && self.should_probe(candidate.kind, samples) {
                let mut gains = [0.0; 2];
                for side in 0..2 {
                    match self.probe(ledger, candidate, side, point, snapshot)? {
                        Probe::Gain(gain) => gains[side] = gain,
                        Probe::Removed => return Ok(None),
                    }
                }
                value = score(gains, gap);
            }
            (best, idle) = if value > best.0 { ((value, candidate), 0) } else { (best, idle + 1) };
            if idle >= LOOKAHEAD {
                break;
            }
        }
        let split = self.split_for(best.1, point, ledger.domain());
        Ok(Some(Decision { split, candidate: Some(*best.1), blind_splits: 0 }))
    }

    /// Whether a candidate's pseudocosts are still unreliable, and there is work to spare for it. A spatial
    /// probe must build the LP again, so it gets less.
    fn should_probe(&self, kind: Kind, samples: u32) -> bool {
        let (reliable, head_start, share) = match kind {
            Kind::Fractional => (2, 600.0, 0.25),
            Kind::Spatial => (1, -100.0, 0.1),
        };
        samples < reliable && (self.effort.probing as f64) < head_start + share * self.program.work() as f64
    }

    /// Solves one child's LP for a few iterations.
    fn probe(
        &mut self,
        ledger: &mut Ledger,
        candidate: &Candidate,
        side: usize,
        point: &Point,
        snapshot: &Snapshot,
    ) -> Step<Probe> {
        let Split { variable, down, up, .. } = self.split_for(candidate, point, ledger.domain());
        let mut child = ledger.domain().clone();
        let rest = if side == 0 {
            child.upper[variable] = down;
            Interval::new(up, f64::INFINITY)
        } else {
            child.lower[variable] = up;
            Interval::new(f64::NEG_INFINITY, down)
        };
        let (start, cutoff) = (self.program.work(), ledger.context.cutoff());
        self.program.restore(snapshot, &child, Scaling::Box);
        let status = self.program.solve(cutoff, PROBE_ITERATIONS, ledger.stop());
        let reached = if status == LpStatus::Infeasible { f64::INFINITY } else { self.program.estimate() };
        let certificate = match status {
            LpStatus::Infeasible => self.program.refutation(ledger.stop()),
            _ => (reached >= cutoff).then(|| self.program.certificate()),
        };
        self.effort.probing += self.program.work() - start;
        ledger.check()?;
        let gain = (reached - point.estimate).clamp(0.0, Self::gap(ledger, point.estimate));
        self.factory.pseudocosts.learn(candidate, side, gain);
        // Between the ends of an end-point variable lie points that only a split may drop.
        let adjoins = down == up || (self.structure.is_integer(variable) && up - down == 1.0);
        match certificate.filter(|certificate| adjoins && certificate.objective_bound() >= cutoff) {
            Some(certificate) => {
                ledger.context.cutoff_for_reduction();
                ledger.narrow(variable, rest, Reason::Probing { certificate: &certificate, cutoff })?;
                Ok(Probe::Removed)
            }
            None => Ok(Probe::Gain(gain)),
        }
    }

    fn split_for(&self, candidate: &Candidate, point: &Point, domain: &Domain) -> Split {
        let j = candidate.variable;
        let (range, value) = (domain.interval(j), domain.clamp(j, point.x[j]));
        let (width, size) = (range.hi - range.lo, value.abs().max(1.0));
        let at = if candidate.kind == Kind::Fractional {
            value
        } else if width.is_infinite() {
            open_split_point(range, value)
        } else if width > HUGE_RATIO * size {
            value + (width * size).sqrt().copysign(range.middle() - value)
        } else {
            let blend = value + MIDPOINT_SHARE * (range.middle() - value);
            blend.max(range.lo + 0.1 * width).min(range.hi - 0.1 * width)
        };
        self.split_at(j, at, domain, Some(value))
    }

    /// The split at `at`, with the side of `value` first. An unbounded side comes last.
    pub(super) fn split_at(&self, variable: usize, at: f64, domain: &Domain, value: Option<f64>) -> Split {
        let Interval { lo, hi } = domain.interval(variable);
        let (down, up) = if self.structure.end_point[variable] && domain.is_bounded(variable) {
            (lo, hi)
        } else if self.structure.is_integer(variable) {
            let down = at.floor().min(hi - 1.0).max(lo);
            // Where floats are too sparse to hold the next whole number, the children share a point.
            (down, if down.abs() < 1e15 { down + 1.0 } else { down })
        } else {
            (at, at)
        };
        let up_first = value.map_or(lo.is_infinite(), |value| value > 0.5 * down + 0.5 * up);
        Split { variable, down, up, up_first }
    }

    /// A smaller box may still cure an LP that failed, or whose point is feasible to its tolerance only.
    fn split_blindly(&self, ledger: &Ledger, solved: bool, blind_splits: u32) -> Step<Decision> {
        let (structure, domain) = (&self.structure, ledger.domain());
        let share = |j: usize| {
            let first = structure.root.width(j);
            if first.is_finite() { domain.width(j) / first } else { domain.width(j) }
        };
        let variables = structure.nonlinear.iter().chain(&structure.integers).copied();
        let widest = variables
            .filter(|&j| violation::can_split(structure, domain, j))
            .max_by(|&a, &b| share(a).total_cmp(&share(b)));
        let Some(j) = widest.filter(|_| blind_splits < MOST_BLIND_SPLITS) else {
            let open = structure.nonlinear.iter().find(|&&j| !domain.is_bounded(j));
            return Err(Verdict::Stuck(match (open, solved) {
                (Some(&j), _) => self.no_bound_on(j, domain),
                (None, true) => {
                    "rounding error leaves a gap on a box that splitting cannot improve".to_owned()
                }
                (None, false) => {
                    "the LP solver gave no verifiable answer on a box that splitting cannot improve"
                        .to_owned()
                }
            }));
        };
        let at = if domain.is_bounded(j) {
            domain.centre(j)
        } else {
            open_split_point(domain.interval(j), domain.centre(j))
        };
        Ok(Decision {
            split: self.split_at(j, at, domain, None),
            candidate: None,
            blind_splits: blind_splits + 1,
        })
    }
}
