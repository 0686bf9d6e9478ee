//! The families by name, with the limits on their shapes.

use std::ops::RangeInclusive;

use super::bilinear::Bilinear;
use super::boxqp::BoxQp;
use super::pseudo_inverse::PseudoInverse;
use crate::model::{InvalidModel, Problem};

pub(crate) const LONGEST_SIDE: usize = 2000;
pub(crate) const LARGEST_BOX: usize = 5000;
pub(crate) const LARGEST_MATRIX: usize = 40;

/// A family of random problems, with the shape of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Fampa and Lee's problem: minimise `x'Qx + x'Ay + y'Ry` on a box.
    Bilinear {
        /// The length of `x`.
        n: usize,
        /// The length of `y`.
        m: usize,
        /// The percentage of the entries of `A` that are not zero.
        density: u8,
        /// The rank of `Q` and `R`, as a percentage of full rank.
        rank: u8,
    },
    /// Maximise `x'Qx / 2 + c'x` on the unit box.
    BoxQp {
        /// The number of variables.
        n: usize,
        /// The chance, in percent, that an entry of `Q` or `c` is drawn.
        density: u8,
    },
    /// Minimise the 1-norm of `H` subject to `AHA = A` and `HAH = H`.
    PseudoInverse {
        /// The rows of `A`.
        rows: usize,
        /// The columns of `A`.
        columns: usize,
        /// The rank of `A`.
        rank: usize,
    },
}

fn within(name: &str, value: impl Into<usize>, range: RangeInclusive<usize>) -> Result<(), InvalidModel> {
    let value = value.into();
    if range.contains(&value) {
        return Ok(());
    }
    Err(InvalidModel(format!("{name} must be from {} to {}, not {value}", range.start(), range.end())))
}

/// Draws a problem. The same shape and seed give the same one on every machine.
///
/// # Errors
/// If the shape is out of range.
pub fn generate(family: Family, seed: u64) -> Result<Problem, InvalidModel> {
    match family {
        Family::Bilinear { n, m, density, rank } => {
            within("n", n, 1..=LONGEST_SIDE)?;
            within("m", m, 1..=LONGEST_SIDE)?;
            within("density", density, 0..=100)?;
            within("rank", rank, 0..=100)?;
            Ok(Bilinear { n, m, density, rank }.draw(seed))
        }
        Family::BoxQp { n, density } => {
            within("n", n, 1..=LARGEST_BOX)?;
            within("density", density, 0..=100)?;
            Ok(BoxQp { n, density }.draw(seed))
        }
        Family::PseudoInverse { rows, columns, rank } => {
            within("rows", rows, 1..=LARGEST_MATRIX)?;
            within("columns", columns, 1..=LARGEST_MATRIX)?;
            within("rank", rank, 1..=rows.min(columns))?;
            Ok(PseudoInverse { rows, columns, rank }.draw(seed))
        }
    }
}
