//! A cone in the coordinates in which it says that the first is at least the norm of the others.

use std::sync::Arc;

use crate::backends::clarabel::Affine;
use crate::lifted::{Cone, Origin, Polar};
use crate::structure::Conic;

/// How far inside the cone a multiplier is moved, relative to its size.
const DEPTH: f64 = 1e-10;

pub(super) struct Lorentz {
    cone: Arc<Cone>,
    /// Orthogonal linear forms. The cone's form is the square of the first less those of the others.
    axes: Vec<Vec<(usize, f64)>>,
}

impl Lorentz {
    pub fn new(Conic { cone, centre }: &Conic) -> Option<Self> {
        let core = cone.core();
        let lone_squares = cone.form.iter().filter(|term| core.binary_search(&term.0).is_err());
        let mut axes = vec![Vec::new()];
        axes.extend(lone_squares.map(|&(i, _, c)| vec![(i, f64::sqrt(-c))]));
        let eigen = cone.matrix(&core).try_symmetric_eigen(1e-15, 1000)?;
        for (k, &value) in eigen.eigenvalues.iter().enumerate() {
            let vector = eigen.eigenvectors.column(k) * f64::sqrt(value.abs());
            let inwards: f64 = core.iter().zip(&vector).map(|(&i, a)| a * centre[i]).sum();
            let axis = core.iter().zip(&vector).map(|(&i, a)| (i, a * inwards.signum())).collect();
            if value > 0.0 { axes[0] = axis } else { axes.push(axis) }
        }
        Some(Self { cone: Arc::clone(cone), axes })
    }

    /// The coordinates, in the model's variables.
    pub fn entries(&self) -> Vec<Affine> {
        let variables = &self.cone.variables;
        let entry = |axis: &Vec<(usize, f64)>| Affine {
            terms: axis.iter().filter_map(|&(i, a)| Some((*variables.get(i)?, a))).collect(),
            constant: axis.iter().filter(|term| term.0 == variables.len()).map(|term| term.1).sum(),
        };
        self.axes.iter().map(entry).collect()
    }

    /// The plane that these multipliers of the coordinates add up to, with its weight.
    pub fn polar(&self, duals: &[f64]) -> Option<(Origin, f64)> {
        let norm = duals[1..].iter().map(|dual| dual * dual).sum::<f64>().sqrt();
        let (weight, mut pole) =
            (duals[0].max(norm * (1.0 + DEPTH)), vec![0.0; self.cone.variables.len() + 1]);
        for (k, axis) in self.axes.iter().enumerate() {
            let share = if k == 0 { 1.0 } else { -duals[k] / weight };
            let length: f64 = axis.iter().map(|term| term.1 * term.1).sum();
            axis.iter().for_each(|&(i, a)| pole[i] += share * a / length);
        }
        Some((Origin::Polar(Arc::new(Polar::new(&self.cone, pole)?)), weight))
    }
}
