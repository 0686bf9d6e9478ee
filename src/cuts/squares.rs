//! Cuts from `X - xx' >= 0`: the square of an affine form is nonnegative.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::separation::{LEAST_VIOLATION, Separation};
use crate::lifted::{Direction, Origin};

/// An entry of a unit eigenvector below this is left out, for a shorter row.
const LEAST_ENTRY: f64 = 0.03;

impl Separation<'_> {
    /// The square that vanishes at the relaxed point.
    fn square_at_point(&self, direction: Arc<Direction>) -> Origin {
        let at = direction.terms.iter().map(|&(j, a)| a * (self.anchor[j] + self.y[j])).sum();
        Origin::Square { direction, at }
    }

    /// Tangents to the squares of each convex block that the LP underrates as a whole.
    pub(super) fn block_tangents(&mut self) {
        let y = self.y;
        let square =
            |direction: &Direction| direction.terms.iter().map(|&(j, a)| a * y[j]).sum::<f64>().powi(2);
        for block in &self.structure.blocks {
            let lifted: f64 = block.terms.iter().map(|&(column, c)| c * y[column]).sum();
            if block.directions.iter().map(|direction| square(direction)).sum::<f64>() <= lifted {
                continue;
            }
            for direction in &block.directions {
                let Some(column) = direction.column else { continue };
                let cut = self.square_at_point(Arc::clone(direction));
                self.offer((square(direction) - y[column]) / self.scale[column], || cut);
            }
        }
    }

    /// For each clique, the direction in which `X - xx'` is most negative.
    pub(super) fn clique_squares(&mut self) {
        let (structure, scale, y) = (self.structure, self.scale, self.y);
        for (index, clique) in structure.cliques.iter().enumerate() {
            if index % 64 == 63 && self.stop.has_fired() {
                return;
            }
            let excess = DMatrix::from_fn(clique.len(), clique.len(), |a, b| {
                let (i, j) = (clique[a], clique[b]);
                (self.product(i, j) - y[i] * y[j]) / (scale[i] * scale[j])
            });
            if excess.amax() < LEAST_VIOLATION {
                continue;
            }
            let Some(eigen) = excess.clone().try_symmetric_eigen(1e-6, 100) else { continue };
            let vector = eigen.eigenvectors.column(eigen.eigenvalues.imin());
            let vector = vector.map(|entry| if entry.abs() < LEAST_ENTRY { 0.0 } else { entry });
            let violation = -vector.dot(&(&excess * &vector));
            let terms: Vec<_> = clique
                .iter()
                .zip(&vector)
                .filter(|term| *term.1 != 0.0)
                .map(|(&j, a)| (j, a / scale[j]))
                .collect();
            if terms.len() > 1 {
                let cut = self.square_at_point(Arc::new(Direction { terms, column: None }));
                self.offer(violation, || cut);
            }
        }
    }
}
