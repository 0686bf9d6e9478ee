//! What branching on each variable has gained so far, per unit of the violation that it removed.

use crate::structure::{Complement, Distances};
use crate::turns::Replicated;

/// A child may gain by propagation where its rows are not violated.
const LEAST_DISTANCE: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// An integer variable at a fractional value.
    Fractional,
    /// A variable whose products miss their columns.
    Spatial,
    /// Two variables that are both not zero, though one must be.
    Either(Complement),
}

impl Kind {
    /// Its place among a variable's records. Only a continuous variable has a complement, so the two can share one.
    fn place(self) -> usize {
        usize::from(self == Self::Spatial)
    }
}

/// A variable to split, with the violation that the lower and the upper child remove.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub variable: usize,
    pub kind: Kind,
    pub units: [f64; 2],
}

impl Candidate {
    /// The `distances` of a costless binary take the place of its fractions.
    pub fn fractional(variable: usize, value: f64, distances: &[Distances]) -> Self {
        let (fraction, place) = (value - value.floor(), distances.binary_search_by_key(&variable, |it| it.0));
        let units = place
            .map_or([fraction, 1.0 - fraction], |place| distances[place].1.map(|it| it + LEAST_DISTANCE));
        Self { variable, kind: Kind::Fractional, units }
    }
}

#[derive(Clone, Copy, Default)]
struct Record {
    gain: f64,
    units: f64,
    count: u32,
}

/// By kind and side: a record for each variable, and a last one for all together.
pub(super) struct Pseudocosts(Replicated<Vec<[[Record; 2]; 2]>>);

impl Pseudocosts {
    pub fn new(variables: usize) -> Self {
        Self(Replicated::new(vec![Default::default(); variables + 1]))
    }

    pub fn learn(&self, &candidate: &Candidate, side: usize, gain: f64) {
        if !(gain.is_finite() && candidate.units[side] > 0.0) {
            return;
        }
        self.0.update(move |records| {
            for index in [candidate.variable, records.len() - 1] {
                let record = &mut records[index][candidate.kind.place()][side];
                // Each sample counts alike, but one tiny violation must not make a huge rate.
                let weight = if candidate.kind == Kind::Spatial {
                    (candidate.units[side] + 0.1 * gain.abs()).recip()
                } else {
                    1.0
                };
                record.gain += weight * gain.max(0.0);
                record.units += weight * candidate.units[side];
                record.count += 1;
            }
        });
    }

    /// For each candidate, the gains to expect and the number of samples behind them.
    pub fn predict(&self, candidates: &[Candidate]) -> Vec<([f64; 2], u32)> {
        let prediction = |candidate: &Candidate, records: &[[[Record; 2]; 2]]| {
            let [own, all] =
                [candidate.variable, records.len() - 1].map(|index| records[index][candidate.kind.place()]);
            let gains = [0, 1].map(|side| {
                let rate = |record: Record| (record.count > 0).then(|| record.gain / record.units);
                let usual = rate(all[side]).filter(|&rate| rate > 0.0).unwrap_or(1.0);
                // The mean of all variables counts as this many samples.
                let prior = if candidate.kind == Kind::Spatial { 1.0 } else { 0.05 };
                let count = f64::from(own[side].count);
                candidate.units[side] * (rate(own[side]).unwrap_or(0.0) * count + usual * prior)
                    / (count + prior)
            });
            (gains, own[0].count.min(own[1].count))
        };
        self.0.read(|records| candidates.iter().map(|candidate| prediction(candidate, records)).collect())
    }
}
