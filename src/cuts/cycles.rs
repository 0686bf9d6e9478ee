//! Odd-cycle inequalities (Barahona and Mahjoub), which hold on any finite box.
//!
//! With each variable mapped to `t` in [0, 1], an edge has length `d = t + t' - 2 t t'`, or `1 - d` if it
//! is flipped. A cycle with an odd number of flipped edges is at least 1 long.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::separation::Separation;
use crate::lifted::{CycleStep, Origin};
use crate::structure::Structure;

/// Added to each edge, so that short cycles are found first.
const TOLL: f64 = 1e-3;
/// A cycle must be shorter than this to be worth a row.
const LONGEST: f64 = 0.98;
/// The edges that the search from one variable may scan, and the cycles that it may yield.
const SCANS_PER_START: usize = 4000;
const CYCLES_PER_START: usize = 8;

/// Shortest paths from one variable. A state is twice a variable plus the parity of the flips so far.
struct Paths {
    distance: Vec<f64>,
    parent: Vec<usize>,
    reached: Vec<usize>,
}

impl Paths {
    /// The variables that are reached with both parities within `LONGEST`, nearest first.
    fn search(&mut self, start: usize, edges: &[Vec<(usize, f64)>]) -> Vec<usize> {
        self.reached.drain(..).for_each(|state| self.distance[state] = f64::INFINITY);
        self.distance[2 * start] = 0.0;
        self.reached.push(2 * start);
        let mut queue = BinaryHeap::from([Reverse((0, 2 * start))]);
        let (mut meetings, mut scans) = (Vec::new(), 0);
        while let Some(Reverse((bits, state))) = queue.pop() {
            let distance = f64::from_bits(bits);
            if distance > self.distance[state] {
                continue;
            }
            let twin = self.distance[state ^ 1];
            if twin <= distance && twin + distance < LONGEST {
                meetings.push(state / 2);
            }
            scans += edges[state / 2].len();
            if scans > SCANS_PER_START || meetings.len() >= 4 * CYCLES_PER_START {
                break;
            }
            for &(next, length) in &edges[state / 2] {
                for (flip, length) in [(0, length), (1, 1.0 - length)] {
                    let (target, total) = (2 * next + ((state & 1) ^ flip), distance + length + TOLL);
                    if next != start && total < LONGEST && total < self.distance[target] {
                        self.reached.push(target);
                        (self.distance[target], self.parent[target]) = (total, state);
                        queue.push(Reverse((total.to_bits(), target)));
                    }
                }
            }
        }
        meetings
    }

    /// The states from `state` back to the start.
    fn path(&self, state: usize) -> Vec<usize> {
        std::iter::successors(Some(state), |&at| (self.distance[at] > 0.0).then(|| self.parent[at])).collect()
    }

    /// The cycle through the start and `meeting`, as variables with the flip of the edge to the next one.
    /// `None` if the two paths cross.
    fn cycle(&self, meeting: usize) -> Option<Vec<(usize, bool)>> {
        let (mut out, back) = (self.path(2 * meeting), self.path(2 * meeting + 1));
        out.reverse();
        let edges = out.windows(2).chain(back.windows(2));
        let cycle: Vec<_> = edges.map(|pair| (pair[0] / 2, (pair[0] ^ pair[1]) & 1 == 1)).collect();
        let distinct = (1..cycle.len()).all(|k| cycle[..k].iter().all(|step| step.0 != cycle[k].0));
        (distinct && cycle.len() > 2).then_some(cycle)
    }
}

impl Separation<'_> {
    /// For each variable, its neighbours with the edges' lengths. A variable at an end of its interval
    /// is left out, as McCormick rows already imply the cycles through it.
    fn edges(&self) -> Vec<Vec<(usize, f64)>> {
        let (domain, y) = (self.domain, self.y);
        let place = |j: usize| (y[j] + self.anchor[j] - domain.lower[j]) / domain.width(j);
        let inside: Vec<bool> = (0..domain.len())
            .map(|j| CycleStep::fits(domain.lower[j], domain.upper[j]) && (0.005..0.995).contains(&place(j)))
            .collect();
        let mut edges = vec![Vec::new(); domain.len()];
        for (column, i, j) in
            self.structure.lifting.products().filter(|&(_, i, j)| i != j && inside[i] && inside[j])
        {
            let product =
                place(i) * place(j) + (y[column] - y[i] * y[j]) / (domain.width(i) * domain.width(j));
            let length = (place(i) + place(j) - 2.0 * product).clamp(0.0, 1.0);
            edges[i].push((j, length));
            edges[j].push((i, length));
        }
        edges
    }

    pub(super) fn odd_cycles(&mut self) {
        // Cycles ignore the rows, and add little where rows can be multiplied.
        let Structure { multiples, model, needs_only_tangents, .. } = self.structure;
        if multiples.len() < model.nonlinear.len().div_ceil(2) && !needs_only_tangents {
            self.all_odd_cycles();
        }
    }

    pub(super) fn all_odd_cycles(&mut self) {
        let (edges, domain) = (self.edges(), self.domain);
        let states = 2 * edges.len();
        let mut paths =
            Paths { distance: vec![f64::INFINITY; states], parent: vec![0; states], reached: Vec::new() };
        let mut seen = FxHashSet::default();
        for start in (0..edges.len()).filter(|&j| edges[j].len() > 1) {
            if self.stop.has_fired() {
                return;
            }
            let enough = self.found.len() + CYCLES_PER_START;
            for meeting in paths.search(start, &edges) {
                let Some(cycle) = paths.cycle(meeting).filter(|_| self.found.len() < enough) else {
                    continue;
                };
                let links = cycle.iter().zip(cycle.iter().cycle().skip(1));
                let mut key: Vec<_> = links.map(|(&(i, flip), &(j, _))| (i.min(j), i.max(j), flip)).collect();
                key.sort_unstable();
                if seen.insert(key) {
                    let length = paths.distance[2 * meeting] + paths.distance[2 * meeting + 1];
                    let steps = cycle.iter().map(|&(variable, flipped)| CycleStep {
                        variable,
                        lower: domain.lower[variable],
                        upper: domain.upper[variable],
                        flipped,
                    });
                    self.offer((1.0 - length) / (cycle.len() as f64).sqrt(), || {
                        Origin::OddCycle(steps.collect())
                    });
                }
            }
        }
    }
}
