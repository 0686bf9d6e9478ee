//! A safe bound as the convex step of a proof.
//!
//! A pair's row is a triangle on an x and the pair's two y's, or on the constant in place of one. A residual
//! `r` on a product goes to the diagonal, as `r s s' + |r| (s^2 + s'^2) / 2` is convex.

use super::Block;
use super::absorption::Convex;
use super::safe::{Multipliers, Safe};
use super::scaled::{Scaled, Source};
use crate::model::Domain;
use crate::proof::format::{self, Cliques};
use crate::structure::Model;

/// What a step is made from.
pub(super) struct Record<'a> {
    pub model: &'a Model,
    pub domain: &'a Domain,
    pub block: &'a Block,
    pub convex: &'a Convex,
    pub scaled: &'a Scaled,
    pub multipliers: &'a Multipliers,
    pub safe: &'a Safe,
}

impl Record<'_> {
    fn order(&self) -> f64 {
        (self.scaled.shape.variables().count() + 3) as f64
    }

    /// Added to each diagonal entry, so that the checker's factorisation goes through.
    fn margin(&self) -> f64 {
        self.order() * f64::EPSILON * (self.safe.magnitude + self.multipliers.unit)
    }

    /// The safe bound, less the margins and the checker's own allowance for rounding.
    pub fn bound(&self) -> f64 {
        self.safe.bound - 8.0 * self.order() * self.margin()
    }

    pub fn step(&self) -> format::Convex {
        let (scaled, unit) = (self.scaled, self.multipliers.unit);
        let mut columns = vec![0; self.domain.len()];
        let moving: Vec<usize> = (0..self.domain.len()).filter(|&j| !self.domain.is_fixed(j)).collect();
        moving.iter().zip(1..).for_each(|(&j, column)| columns[j] = column);
        let (mut rows, mut slopes) = (Vec::new(), Vec::new());
        for (row, &multiplier) in scaled.rows.iter().zip(&self.multipliers.rows) {
            match row.source {
                Source::Row(index) => rows.extend((multiplier != 0.0).then_some((index, multiplier / unit))),
                Source::Slope(j) => {
                    // The checker's terms are (e - s) df/ds for e = -1 and 1, whose difference is twice the slope.
                    let at = scaled.pins.iter().find(|pin| pin.variable == j).map_or(0.0, |pin| pin.at);
                    let of_slope = 0.5 * multiplier / scaled.half[j];
                    let weights = [-0.5 * (1.0 - at) - of_slope, -0.5 * (1.0 + at) + of_slope];
                    slopes.extend((2 * columns[j]..).zip(weights));
                }
                Source::Cut(_) => unreachable!("a recorded run makes no cut that has no rule"),
            }
        }
        let diagonal = self.diagonal();
        format::Convex {
            bound: self.bound(),
            unit,
            diagonal: moving.iter().map(|&j| diagonal[j] / unit).collect(),
            cliques: vec![self.triangles(&columns)],
            rows,
            slopes,
            ..Default::default()
        }
    }

    /// The checker takes such a variable's square as 1.
    fn is_two_valued(&self, j: usize) -> bool {
        self.model.end_point[j] || (self.model.is_integer(j) && self.domain.width(j) == 1.0)
    }

    /// For each variable.
    fn diagonal(&self) -> Vec<f64> {
        let Self { block, scaled, safe, .. } = self;
        let (shape, mut diagonal) = (&scaled.shape, vec![self.margin(); self.domain.len()]);
        shape.variables().for_each(|(entry, j)| diagonal[j] += 0.5 * safe.residuals[entry].abs());
        let products = shape.products().map(|(entry, i, j)| (entry, shape.x[i], shape.y[j - shape.height]));
        let links = shape.pairs[shape.y.len()..].iter();
        for (entry, i, j) in
            products.chain(links.map(|pair| (pair.link, shape.y[pair.first - 1], shape.y[pair.second - 1])))
        {
            [i, j].into_iter().for_each(|k| diagonal[k] += 0.5 * safe.residuals[entry].abs());
        }
        for (_, j) in shape.factors() {
            diagonal[j] += self.convex.deficits[block.place(j)] * scaled.half[j].powi(2);
            if self.is_two_valued(j) {
                diagonal[j] +=
                    self.convex.kept.matrix[(block.place(j), block.place(j))] * scaled.half[j].powi(2);
            }
        }
        for (i, j, c) in scaled.within_y(block).filter(|&(i, j, _)| shape.link(i, j).is_none()) {
            if i != j {
                [i, j].into_iter().for_each(|k| diagonal[k] += 0.5 * c.abs());
            } else if !self.is_two_valued(j) {
                diagonal[j] -= c.min(0.0);
            }
        }
        for pin in &scaled.pins {
            let products =
                scaled.pins.iter().map(|other| scaled.product(block, pin.variable, other.variable));
            diagonal[pin.variable] += products.map(f64::abs).sum::<f64>();
        }
        diagonal
    }

    fn triangles(&self, columns: &[usize]) -> Cliques {
        let (shape, mut cliques) =
            (&self.scaled.shape, Cliques { size: 3, weights: Vec::new(), members: Vec::new() });
        let member = |column: usize| column.checked_sub(1).map_or(0, |j| 2 * columns[shape.y[j]]);
        for (position, pair) in shape.pairs.iter().enumerate() {
            let (sums, differences) =
                self.multipliers.pairs[shape.multipliers(position)].split_at(shape.height);
            for (is_difference, multipliers) in [(0, sums), (1, differences)] {
                for (&i, &multiplier) in shape.x.iter().zip(multipliers).filter(|row| *row.1 != 0.0) {
                    let x = 2 * columns[i] + usize::from(multiplier > 0.0);
                    cliques.members.extend([x, member(pair.first), member(pair.second) + is_difference]);
                    cliques.weights.push(multiplier.abs());
                }
            }
        }
        cliques
    }
}
