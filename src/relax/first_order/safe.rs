//! From any multipliers and any point to a bound that holds in exact arithmetic.
//!
//! The kept form gives way to its tangent, the rows are subtracted, and each entry's residual is charged
//! against [-1, 1]. That holds the links too: the product of a pair's y's satisfies the pair's rows. All is
//! summed in plain floating point, and the worst rounding error is taken off at the end.

use super::Block;
use super::absorption::Convex;
use super::scaled::Scaled;
use crate::lifted::{Certificate, Lifting, SafeBound};
use crate::model::{Domain, Interval};

/// Covers every underflow of the calculation, for each unit of the largest number in it.
const UNDERFLOW: f64 = 1e-150;

/// None of it is trusted.
pub(super) struct Multipliers {
    /// Those of the pairs are multiples of this power of two.
    pub unit: f64,
    pub pairs: Vec<f32>,
    /// Positive for a row's lower side.
    pub rows: Vec<f64>,
    /// Where the tangent touches, by entry.
    pub point: Vec<f32>,
}

pub(super) struct Safe {
    /// The objective is at least this, plus `|r| + r s` for each entry `s` and its residual `r`.
    pub bound: f64,
    pub residuals: Vec<f64>,
    /// Of all the terms together.
    pub magnitude: f64,
}

impl Safe {
    pub fn new(scaled: &Scaled, block: &Block, convex: &Convex, multipliers: &Multipliers) -> Self {
        let magnitude = scaled.magnitudes[0] + scaled.magnitudes[1];
        let mut safe = Self { bound: scaled.constant, residuals: scaled.costs.clone(), magnitude };
        safe.take_tangent(scaled, block, convex, &multipliers.point);
        safe.subtract_pairs(scaled, multipliers);
        safe.subtract_rows(scaled, &multipliers.rows);
        let shape = &scaled.shape;
        let by_column = safe.residuals.chunks(shape.plain.max(1));
        let columns = by_column.len();
        safe.bound -= by_column.map(|column| column.iter().map(|r| r.abs()).sum::<f64>()).sum::<f64>();
        // No term passes through more roundings than this, and `EPSILON` is twice the error of one.
        let roundings =
            scaled.longest_sum + 2 * shape.plain + shape.pairs.len() + scaled.rows.len() + columns + 16;
        let error = roundings as f64 * f64::EPSILON * safe.magnitude + UNDERFLOW;
        let bound = (Interval::point(safe.bound) - error).lo;
        safe.bound =
            if bound.is_finite() && is_tame(scaled, multipliers) { bound } else { f64::NEG_INFINITY };
        safe
    }

    fn take_tangent(&mut self, scaled: &Scaled, block: &Block, convex: &Convex, point: &[f32]) {
        let order = block.form.nrows();
        let step = |entry: usize, j: usize| scaled.half[j] * f64::from(point[entry].clamp(-1.0, 1.0));
        let mut image = vec![0.0; order];
        for (entry, j) in scaled.shape.factors() {
            let (column, step) =
                (&convex.kept.matrix.as_slice()[block.place(j) * order..][..order], step(entry, j));
            image.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry * step);
        }
        for (entry, j) in scaled.shape.factors() {
            let (place, half) = (block.place(j), scaled.half[j]);
            let lack = convex.deficits[place] * 4.0 * half * half;
            self.residuals[entry] += 2.0 * image[place] * half;
            self.bound -= image[place] * step(entry, j) + lack;
            self.magnitude += lack;
        }
    }

    fn subtract_pairs(&mut self, scaled: &Scaled, Multipliers { unit, pairs, .. }: &Multipliers) {
        let (shape, n) = (&scaled.shape, scaled.shape.x.len());
        for (position, pair) in shape.pairs.iter().enumerate() {
            let (sums, differences) = pairs[shape.multipliers(position)].split_at(shape.height);
            let (front, second) = self.residuals.split_at_mut(shape.column(pair.second).start);
            let columns = front[shape.column(pair.first)].iter_mut().zip(second);
            for ((first, second), (&sum, &difference)) in columns.zip(sums[..n].iter().zip(differences)) {
                *first += unit * (f64::from(sum) + f64::from(difference));
                *second += unit * (f64::from(sum) - f64::from(difference));
            }
            let [sums, differences] = [sums, differences].map(|multipliers| unit * size(&multipliers[..n]));
            self.residuals[pair.link] -= sums - differences;
            self.bound -= sums + differences;
            self.magnitude += 4.0 * (sums + differences);
        }
    }

    fn subtract_rows(&mut self, scaled: &Scaled, multipliers: &[f64]) {
        for (row, &multiplier) in
            scaled.rows.iter().zip(multipliers).filter(|(_, multiplier)| **multiplier != 0.0)
        {
            let side = if multiplier > 0.0 { row.sides.lo } else { row.sides.hi };
            row.terms.iter().for_each(|&(entry, c)| self.residuals[entry] -= multiplier * c);
            self.bound += multiplier * (side - row.offset);
            self.magnitude += multiplier.abs() * (row.magnitude + side.abs());
        }
    }

    /// The variables' residuals, for tightening by reduced costs.
    pub fn certificate(&self, scaled: &Scaled, domain: &Domain) -> Certificate {
        let lifting = Lifting::new(domain.len());
        let mut rest = SafeBound::new(&lifting, self.bound, &[]);
        for (entry, j) in scaled.shape.variables() {
            // Any slope of the same sign will do that is not steeper.
            let slope = (1.0 - 1e-12) * self.residuals[entry] / scaled.half[j];
            if slope.is_normal() && scaled.half[j].is_normal() {
                rest.residuals[j] = slope.into();
                rest.constant -=
                    Interval::point(slope) * if slope > 0.0 { domain.lower[j] } else { domain.upper[j] };
            }
        }
        Certificate::of_residuals(&rest, &lifting, domain)
    }
}

/// The sum of the absolute values, in chains that the compiler can run side by side.
fn size(values: &[f32]) -> f64 {
    let ((groups, rest), mut sums) = (values.as_chunks::<4>(), [0.0; 4]);
    for group in groups {
        sums = [0, 1, 2, 3].map(|k| sums[k] + f64::from(group[k].abs()));
    }
    sums.into_iter().chain(rest.iter().map(|value| f64::from(value.abs()))).sum()
}

/// Whether no factor is so large that it could lift an underflow above the allowance.
fn is_tame(scaled: &Scaled, multipliers: &Multipliers) -> bool {
    scaled.middle.iter().chain(&scaled.half).chain(&multipliers.rows).all(|number| number.abs() < 1e40)
        && scaled.magnitudes.iter().all(|magnitude| *magnitude < 1e100)
}
