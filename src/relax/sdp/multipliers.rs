//! What the search for a bound proposes.

use super::clique::{Clique, Member};
use super::inequality::RowCut;

/// Multipliers for one `ScaledNode`, in its units. Any values give a valid bound.
#[derive(Clone, Debug, Default)]
pub(crate) struct Multipliers {
    /// Of `Y_ii <= 1`, by column. Column 0 has none.
    pub diagonal: Vec<f64>,
    pub triangles: Vec<(Clique<3>, f32)>,
    pub pentagons: Vec<(Clique<5>, f32)>,
    pub row_cuts: Vec<(RowCut, f32)>,
    /// On a node with partitions, of `(1 + s_i)(1 + s_j) >= 0` at `pair(i, j)`. One may be negative where
    /// both columns are in one partition. They count only once they have [become triangles](Self::unfolded).
    pub pairs: Vec<f32>,
    /// By the node's quadratic rows: positive for the upper side, negative for the lower.
    pub rows: Vec<f64>,
    /// By the node's first-order conditions.
    pub stationarity: Vec<f64>,
}

/// The place of two columns with `j < i` in a list of all pairs.
pub(super) fn pair(i: usize, j: usize) -> usize {
    i * i.saturating_sub(1) / 2 + j
}

impl Multipliers {
    pub fn cut_count(&self) -> usize {
        self.triangles.len() + self.pentagons.len() + self.row_cuts.len()
    }

    /// The same Lagrangian, with a triangle for each pair. On a partition's subspace its pairs add up to
    /// `Σ (1 - s²) / 2`, so the diagonal can pay for raising all their multipliers until none is negative.
    pub fn unfolded(&self, partitions: &[Vec<usize>]) -> Self {
        let mut plain = self.clone();
        let mut pairs = std::mem::take(&mut plain.pairs);
        for members in partitions {
            let places =
                || (1..members.len()).flat_map(|a| (0..a).map(move |b| pair(members[a], members[b])));
            let rise = places().fold(0.0, |most: f32, place| most.max(-pairs[place]));
            places().for_each(|place| pairs[place] += rise);
            members.iter().for_each(|&i| plain.diagonal[i] -= 0.5 * f64::from(rise));
        }
        for i in 2..self.diagonal.len() {
            for j in (1..i).filter(|&j| pairs[pair(i, j)] > 0.0) {
                let triangle = Clique::new([0, j, i].map(|column| Member::new(column, false)));
                plain.triangles.extend(triangle.map(|triangle| (triangle, pairs[pair(i, j)])));
            }
        }
        plain
    }
}
