//! The step length of each entry, and the rate at which each multiplier follows its row.
//!
//! The sizes of the products' terms are taken as a weight for each x times one for each y. A product's
//! step is inverse to its size, so the method does not depend on how the variables are scaled.

use super::Block;
use super::absorption::Kept;
use super::scaled::{Scaled, Source};
use crate::linalg::{largest, power_of_two_near};

/// No x or y weighs less than this share of the mean.
const LEAST_WEIGHT: f64 = 0.05;
/// A product of its usual size moves this far in one step.
const PRODUCT_STEP: f64 = 3.0;
/// What a product's term in a row counts for, against one in the objective.
const WEIGHT_OF_ROWS: f64 = 0.3;
/// The inverse step of an entry that many rows share is this part of the sum of its products'.
const COUPLING_OF_X: f64 = 0.25;
const COUPLING_OF_Y: f64 = 0.1;
const COUPLING_OF_LINK: f64 = 0.2;
/// How many of the two rows for each x are taken to pull on a link at once.
const CROWDING: f32 = 1.5;
/// Full projections in one direction make the iterates circle near a vertex.
const DAMPING: f32 = 0.8;

#[derive(Default)]
pub(super) struct Steps {
    /// The objective is divided by this power of two.
    pub unit: f64,
    /// For each entry.
    pub lengths: Vec<f32>,
    /// For each x. The padding has none.
    pub weights: Vec<f32>,
    /// Step lengths times the weight of the entry's x: for each x, and for each column of `W`.
    pub of_x: Vec<f32>,
    pub of_column: Vec<f32>,
    /// For each entry of each pair with column 0.
    pub mccormick_rates: Vec<f32>,
    /// For each pair, unless it has column 0.
    pub cycle_rates: Vec<f32>,
}

impl Steps {
    pub fn new(scaled: &Scaled, block: &Block, kept: &Kept) -> Self {
        let (shape, n, m) = (&scaled.shape, scaled.shape.x.len(), scaled.shape.y.len());
        let mut sizes: Vec<f64> = scaled.costs.iter().map(|cost| cost.abs()).collect();
        for (entry, i, j) in shape.products() {
            sizes[entry] = 2.0 * scaled.product(block, shape.x[i], shape.y[j - shape.height]).abs();
        }
        let curvature =
            |j: usize| block.places[j].map_or(0.0, |_| 2.0 * scaled.product(block, j, j).max(0.0));
        let total = sizes.iter().sum::<f64>() + shape.factors().map(|(_, j)| curvature(j)).sum::<f64>();
        let typical = total / shape.variables().count().max(1) as f64;
        let unit = power_of_two_near(typical);
        // A row's multiplier is not known yet. It is taken to make the row as large as a typical slope.
        let mut in_rows = vec![0.0f64; shape.len];
        for row in scaled.rows.iter().filter(|row| matches!(row.source, Source::Row(_))) {
            let scale = unit / largest(row.terms.iter().map(|term| term.1));
            row.terms.iter().for_each(|&(entry, c)| in_rows[entry] = in_rows[entry].max(scale * c.abs()));
        }
        let (mut of_x, mut of_y) = (vec![0.0; n], vec![0.0; m]);
        for (entry, i, j) in shape.products() {
            let size = (sizes[entry] + WEIGHT_OF_ROWS * in_rows[entry]) / unit;
            of_x[i] += size;
            of_y[j - shape.height] += size;
        }
        let whole = of_x.iter().sum::<f64>().max(1e-6);
        of_x.iter_mut().for_each(|weight| *weight = (*weight / whole).max(LEAST_WEIGHT / n as f64));
        of_y.iter_mut()
            .for_each(|weight| *weight = weight.max(LEAST_WEIGHT * whole / m as f64) / PRODUCT_STEP);
        let (all_x, all_y) = (of_x.iter().sum::<f64>(), of_y.iter().sum::<f64>());

        let mut stiffness = vec![f64::INFINITY; shape.len];
        for (entry, j) in shape.variables() {
            let coupling = match entry.checked_sub(shape.height) {
                None => COUPLING_OF_X * of_x[entry] * all_y,
                Some(column) => of_y.get(column).map_or(0.0, |weight| COUPLING_OF_Y * weight * all_x),
            };
            let own = 0.5 * kept.spread * curvature(j) + COUPLING_OF_X * in_rows[entry];
            stiffness[entry] = (own / unit + coupling).max(1e-3 * sizes[entry] / unit).max(1e-9);
        }
        shape.products().for_each(|(entry, i, j)| stiffness[entry] = of_x[i] * of_y[j - shape.height]);
        for pair in &shape.pairs[m..] {
            stiffness[pair.link] = sizes[pair.link] / unit / PRODUCT_STEP
                + COUPLING_OF_LINK * all_x * (of_y[pair.first - 1] * of_y[pair.second - 1]).sqrt();
        }

        let padded = |values: &mut dyn Iterator<Item = f64>| -> Vec<f32> {
            values.map(|value| value as f32).chain(std::iter::repeat(0.0)).take(shape.height).collect()
        };
        let mut steps = Self {
            unit,
            lengths: stiffness.iter().map(|stiffness| stiffness.recip() as f32).collect(),
            weights: padded(&mut of_x.iter().copied()),
            of_x: padded(&mut of_x.iter().zip(&stiffness).map(|(weight, stiffness)| weight / stiffness)),
            of_column: [0.0].into_iter().chain(of_y.iter().map(|weight| weight.recip() as f32)).collect(),
            ..Self::default()
        };
        // All the rows of a pair move at once, so each must allow for the others' pull on the link.
        for pair in &shape.pairs {
            let shared = CROWDING * all_x as f32 * steps.lengths[pair.link];
            let second = steps.of_column[pair.second];
            let rate = |first: f32| DAMPING / (2.0 * first.max(second) + shared);
            if pair.first == 0 {
                steps.mccormick_rates.extend(steps.of_x.iter().map(|&first| rate(first)));
            }
            steps.cycle_rates.push(rate(steps.of_column[pair.first]));
        }
        steps
    }
}
