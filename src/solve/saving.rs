//! Between the searched problem's tree and a checkpoint, which is in the user's variables.
//!
//! Presolve may drop some of several minimisers. Saved nodes are therefore searched under the very
//! presolve that they came from, or under none.

use super::run::Run;
use crate::model::Interval;
use crate::search::{Encoder, Frontier, GapTolerance, Range, Search, fingerprint};

impl Run<'_> {
    /// For each variable of the lone part: its index in the user's problem, and its unit.
    fn origins(&self) -> Vec<(usize, f64)> {
        let indices: Vec<f64> = (0..self.original.variables.len()).map(|j| j as f64).collect();
        let kept = self.reduction.reduce(&indices);
        self.parts[0].origins().map(|(j, unit)| (kept[j] as usize, unit)).collect()
    }

    /// Names the lone part's problem and its place in the user's.
    pub fn presolved_fingerprint(&self) -> u64 {
        fingerprint(Encoder::default().put(&*self.parts[0].problem).put(&self.origins()))
    }

    /// Offers the checkpoint's point, and returns the best point if there was one.
    pub fn recall_point(&self) -> Option<Vec<f64>> {
        let point = self.keeper.as_ref()?.lock().state.point.clone()?;
        if !self.best.offer(&point) {
            log::warn!("the checkpoint's point misses the feasibility tolerance");
        }
        Some(self.best.best().map_or(point, |best| best.point))
    }

    /// Whether the checkpoint's tree, if any, grew on the problem that the lone part holds.
    pub fn matches_checkpoint(&self) -> bool {
        let saved = self.keeper.as_ref().and_then(|keeper| keeper.lock().state.presolved);
        saved.is_none_or(|saved| Some(saved) == self.presolved)
    }

    /// Takes over the checkpoint's bound and count of nodes.
    pub fn recall_tree(&mut self) {
        let Some(path) = &self.options.resume else { return };
        let Some(mut keeper) = self.keeper.as_ref().map(|keeper| keeper.lock()) else { return };
        let (part, frontier) = (&mut self.parts[0], &keeper.state.frontier);
        let tolerance = GapTolerance::new(&part.problem, self.options);
        (part.nodes, part.open_nodes) = (keeper.state.nodes, frontier.open.len() as u64);
        part.bound = tolerance.strengthened(frontier.bound());
        log::info!("Resuming {}: {} nodes done, {} open", path.display(), part.nodes, part.open_nodes);
        let falls_short =
            tolerance.strengthened(frontier.settled.closed) < tolerance.cutoff(self.best.value());
        if falls_short && !self.stop.has_fired() {
            log::warn!("the checkpoint closed nodes under looser tolerances, so the tree starts again");
            keeper.start_again(self.given);
            if self.options.proof.is_some() {
                part.bound = f64::NEG_INFINITY;
            }
        }
    }

    /// Where a search begins, in the searched problem's variables.
    pub fn first_frontier(&self) -> Frontier {
        let Some(keeper) = &self.keeper else { return Frontier::root() };
        let mut places = vec![None; self.original.variables.len()];
        self.origins().into_iter().zip(0..).for_each(|((j, unit), place)| places[j] = Some((place, unit)));
        let mut frontier = keeper.lock().state.frontier.clone();
        frontier.translate(|range| {
            let (place, unit) = places[range.variable as usize]?;
            Some(rescaled(range, place, |end| end / unit))
        });
        frontier
    }

    /// Appends the new proof records, and saves a checkpoint if one is due. The last one is left for
    /// the keeper to write when it closes.
    pub fn keep(&self, search: &Search, is_last: bool) {
        let Some(mut keeper) = self.keeper.as_ref().map(|keeper| keeper.lock()) else { return };
        if !(keeper.is_due() || is_last && keeper.saves()) {
            return keeper.append(&search.take_records());
        }
        let (part, origins) = (&self.parts[0], self.origins());
        let (mut frontier, records) = search.snapshot();
        let domain = part.problem.domain();
        let whole = |j: usize| Range { variable: j as u32, lower: domain.lower[j], upper: domain.upper[j] };
        frontier.common = (0..domain.len()).map(whole).collect();
        frontier.translate(|range| {
            let (j, unit) = origins[range.variable as usize];
            Some(rescaled(range, j as u32, |end| end * unit))
        });
        // After the snapshot, so that the point is at least as good as any that closed a node.
        self.gather_point();
        // The part's own box may rest on its best point.
        frontier.settled.close(part.incumbent.value());
        keeper.append(&records);
        let state = &mut keeper.state;
        (state.frontier, state.presolved) = (frontier, self.presolved);
        (state.nodes, state.point) =
            (part.nodes + search.tally().nodes, self.best.best().map(|best| best.point));
        keeper.mark_proof();
        if !is_last {
            keeper.save_or_warn();
        }
    }
}

/// `range` on another variable, rounded outwards.
fn rescaled(range: Range, variable: u32, scale: impl Fn(Interval) -> Interval) -> Range {
    let scaled =
        |end: f64| if end.is_finite() { scale(Interval::point(end)) } else { Interval { lo: end, hi: end } };
    Range { variable, lower: scaled(range.lower).lo, upper: scaled(range.upper).hi }
}
