//! Mixed-integer rounding cuts, from rows of the tableau (Gomory), from sums of rows (Marchand and Wolsey), along paths
//! and from cliques.
//!
//! The search is in the LP's own numbers and is not trusted. Each cut is then proved as a split cut.

mod aggregation;
mod cliques;
mod derivation;
mod equation;
mod mir;
mod paths;
mod tableau;

use std::sync::Arc;

use mir::{Base, Candidate};
use tableau::Tableau;

use super::separation::Separation;
use super::{LiftedPoint, Separator};
use crate::lifted::{Origin, SplitProver};
use crate::stop::StopSignal;
use crate::structure::INTEGRALITY;

/// In all the passes over a root.
const MOST_ROUNDS: u32 = 50;
const MOST_TABLEAU_ROWS: usize = 100;
const MOST_CUTS: usize = 200;
/// Long cuts slow every later solve, so a round takes no more of them once they have this many terms together.
const MOST_LONG_TERMS: usize = 1000;
const SHORT_CUT: usize = 40;
/// A row of the tableau is worth a cut if its integer is this far from a whole number.
const LEAST_FRACTION: f64 = 0.01;
/// A cut is left out if its cosine with a better one passes this.
const MOST_PARALLEL: f64 = 0.9;

/// The root's rounding cuts. Those of its companions join any round that has some.
pub(crate) struct Rounding {
    companions: Vec<Box<dyn Separator>>,
    rounds: u32,
}

impl Rounding {
    pub fn new(companions: Vec<Box<dyn Separator>>) -> Self {
        Self { companions, rounds: 0 }
    }
}

impl Separator for Rounding {
    fn separate(&mut self, point: LiftedPoint, stop: &StopSignal) -> Vec<Origin> {
        let mut cuts = if self.rounds < MOST_ROUNDS { roundings(point, stop) } else { Vec::new() };
        if !cuts.is_empty() {
            self.rounds += 1;
            cuts.extend(self.companions.iter_mut().flat_map(|other| other.separate(point, stop)));
        }
        cuts
    }
}

fn roundings(point: LiftedPoint, stop: &StopSignal) -> Vec<Origin> {
    let LiftedPoint { structure, y, lp: Some(lp), .. } = point else { return Vec::new() };
    let fraction = |j: usize| (y[j] - y[j].round()).abs();
    let mut fractional: Vec<usize> = structure.model.integers.clone();
    // Under a big M even a tiny fraction is worth the cuts from rows.
    fractional.retain(|&j| fraction(j) > 10.0 * INTEGRALITY);
    if fractional.is_empty()
        || (0..lp.domain.len()).any(|j| structure.is_lifted(j) && !lp.domain.is_bounded(j))
    {
        return Vec::new();
    }
    fractional.sort_by(|&a, &b| fraction(b).total_cmp(&fraction(a)));
    fractional.retain(|&j| fraction(j) > LEAST_FRACTION);
    let tableau = Tableau::new(point, lp);
    let (mut base, mut candidates) = (Base::new(&tableau), Vec::new());
    for &j in fractional.iter().take(MOST_TABLEAU_ROWS).take_while(|_| !stop.has_fired()) {
        base.clear();
        lp.simplex.tableau_row(j).into_iter().flatten().for_each(|(row, weight)| base.add(row, weight));
        candidates.extend(base.tableau_cut());
    }
    aggregation::search(&mut base, &mut candidates, stop);
    let mut prover = SplitProver::new(&structure.model.problem, &structure.lifting, lp.domain);
    let cuts = most_diverse(candidates, tableau.columns).into_iter().filter_map(|candidate| {
        let (expression, split) = derivation::of(&tableau, &candidate);
        prover.prove(expression, split)
    });
    let mut cuts: Vec<_> = cuts.map(Arc::new).collect();
    cuts.extend(paths::search(point, lp.domain, &mut prover, stop));
    cuts.extend(cliques::search(point, lp.domain, &mut prover, stop));
    cuts.into_iter().filter(|cut| point.value(&cut.expression) < -1e-6).map(Origin::Split).collect()
}

fn most_diverse(mut candidates: Vec<Candidate>, columns: usize) -> Vec<Candidate> {
    candidates.sort_by(|a, b| b.merit.total_cmp(&a.merit));
    let (mut chosen, mut dense) = (Vec::<Candidate>::new(), vec![0.0; columns]);
    let mut long_terms = 0;
    for candidate in candidates.into_iter().take(5 * MOST_CUTS) {
        let is_long = candidate.terms.len() > SHORT_CUT;
        if is_long && long_terms > MOST_LONG_TERMS {
            continue;
        }
        candidate.terms.iter().for_each(|&(column, c)| dense[column] = c / candidate.norm);
        let cosine =
            |other: &Candidate| other.terms.iter().map(|&(k, c)| c * dense[k]).sum::<f64>() / other.norm;
        let is_new = chosen.len() < MOST_CUTS && chosen.iter().all(|other| cosine(other) < MOST_PARALLEL);
        candidate.terms.iter().for_each(|&(column, _)| dense[column] = 0.0);
        long_terms += if is_new && is_long { candidate.terms.len() } else { 0 };
        chosen.extend(is_new.then_some(candidate));
    }
    chosen
}

impl Separation<'_> {
    /// The root's rounding cuts come back wherever they are violated again.
    pub(super) fn reserve(&mut self) {
        for cut in self.point.pool.reserve() {
            let violation = -self.point.value(&cut.expression);
            self.offer(if violation > 1e-3 { violation } else { 0.0 }, || Origin::Split(Arc::clone(cut)));
        }
    }
}
