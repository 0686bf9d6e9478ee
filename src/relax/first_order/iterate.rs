//! The method: a gradient step on the Lagrangian, then Hildreth's projections, whose multipliers persist.
//!
//! After an iteration, `before - point` is the step lengths times the Lagrangian's gradient. So the next
//! step only repeats the last move, corrected for the change of the objective's own gradient.

use pulp::{Arch, Simd, WithSimd};

use super::Block;
use super::absorption::Kept;
use super::kernels::{self, PairRows};
use super::safe::Multipliers;
use super::scaled::{self, Scaled};
use super::shape::{Pair, Shape};
use super::steps::Steps;
use crate::linalg::largest;

/// A row with a term in this share of its entries is held as a dense one.
const DENSE_SHARE: f64 = 0.125;

enum Terms {
    /// From the first entry on.
    Dense(Vec<f32>),
    Sparse(Vec<(usize, f32)>),
}

/// A [`scaled::Row`] less its offset, divided by `scale`.
struct Row {
    terms: Terms,
    lower: f32,
    upper: f32,
    scale: f64,
    rate: f32,
    /// Positive at the lower side.
    multiplier: f32,
}

impl Row {
    #[inline(always)]
    fn project<S: Simd>(&mut self, simd: S, point: &mut [f32], lengths: &[f32]) {
        let value = match &self.terms {
            Terms::Dense(terms) => kernels::dot(simd, terms, point),
            Terms::Sparse(terms) => terms.iter().map(|&(entry, c)| c * point[entry]).sum(),
        };
        let towards = |side: f32| self.multiplier + self.rate * (side - value);
        let multiplier = towards(self.lower).max(0.0) + towards(self.upper).min(0.0);
        let change = multiplier - std::mem::replace(&mut self.multiplier, multiplier);
        match &self.terms {
            _ if change == 0.0 => {}
            Terms::Dense(terms) => kernels::push(simd, point, change, lengths, terms),
            Terms::Sparse(terms) => {
                terms.iter().for_each(|&(entry, c)| point[entry] += change * lengths[entry] * c)
            }
        }
    }
}

/// Figures in the model's own scale that prove nothing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    /// What the multipliers would give.
    pub bound: f64,
    /// The relaxation's objective at the point, which may miss its rows.
    pub value: f64,
}

#[derive(Default)]
pub(super) struct Iterate {
    pub steps: Steps,
    pub point: Vec<f32>,
    /// Those of the pairs' rows, each over the weight of its x.
    pub multipliers: Vec<f32>,
    before: Vec<f32>,
    costs: Vec<f32>,
    /// Twice the kept form, by columns.
    hessian: Vec<f32>,
    /// The Hessian times the point before the last step, and room for the next.
    gradients: [Vec<f32>; 2],
    /// For each pair, its multipliers' pull on its link.
    pulls: Vec<f32>,
    /// For each variable, how far the last step would have left the cube.
    overshoots: Vec<f32>,
    /// The Lagrangian's gradient, as of the last estimate.
    residuals: Vec<f32>,
    rows: Vec<Row>,
}

impl Iterate {
    /// At the centre of the cube, with no multipliers.
    pub fn new(scaled: &Scaled, block: &Block, kept: &Kept) -> Self {
        let shape = &scaled.shape;
        let (zeros, order) =
            (|| vec![0.0; shape.len], (shape.height + shape.y.len()).next_multiple_of(kernels::lanes()));
        let mut iterate = Self {
            steps: Steps::new(scaled, block, kept),
            point: zeros(),
            multipliers: vec![0.0; 2 * shape.pairs.len() * shape.height],
            before: zeros(),
            residuals: zeros(),
            gradients: [vec![0.0; order], vec![0.0; order]],
            pulls: vec![0.0; shape.pairs.len()],
            overshoots: vec![0.0; shape.plain],
            ..Self::default()
        };
        iterate.set_objective(scaled, block, kept);
        iterate.add_new_rows(scaled);
        iterate
    }

    pub fn set_objective(&mut self, scaled: &Scaled, block: &Block, kept: &Kept) {
        let (shape, unit, order) = (&scaled.shape, self.steps.unit, self.gradients[0].len());
        self.costs = scaled.costs.iter().map(|cost| (cost * unit.recip()) as f32).collect();
        self.hessian.resize(order * (shape.height + shape.y.len()).next_multiple_of(4), 0.0);
        let factors: Vec<_> =
            shape.factors().map(|(entry, j)| (entry, block.place(j), scaled.half[j])).collect();
        for &(entry, place, half) in &factors {
            let (target, scale) = (&mut self.hessian[entry * order..][..order], 2.0 * half / unit);
            let source = &kept.matrix.as_slice()[place * kept.matrix.nrows()..];
            factors
                .iter()
                .for_each(|&(entry, place, half)| target[entry] = (source[place] * half * scale) as f32);
        }
    }

    pub fn add_new_rows(&mut self, scaled: &Scaled) {
        for scaled::Row { terms, offset, sides, .. } in &scaled.rows[self.rows.len()..] {
            let scale = largest(terms.iter().map(|term| term.1)).max(f64::MIN_POSITIVE);
            let terms: Vec<_> = terms.iter().map(|&(entry, c)| (entry, (c / scale) as f32)).collect();
            let norm: f32 = terms.iter().map(|&(entry, c)| c * c * self.steps.lengths[entry]).sum();
            let span = terms.last().map_or(0, |term| term.0 + 1).next_multiple_of(kernels::lanes());
            let terms = if terms.len() as f64 >= DENSE_SHARE * span as f64 {
                let mut dense = vec![0.0; span];
                terms.into_iter().for_each(|(entry, c)| dense[entry] = c);
                Terms::Dense(dense)
            } else {
                Terms::Sparse(terms)
            };
            // A row without terms gets no sides, and so never a multiplier.
            let (sides, rate) = if norm > 0.0 {
                ([sides.lo, sides.hi], norm.recip())
            } else {
                ([f64::NEG_INFINITY, f64::INFINITY], 1.0)
            };
            let [lower, upper] = sides.map(|side| ((side - offset) / scale) as f32);
            self.rows.push(Row { terms, lower, upper, scale, rate, multiplier: 0.0 });
        }
    }

    /// In the model's own scale.
    pub fn row_multipliers(&self) -> impl Iterator<Item = f64> + '_ {
        self.rows.iter().map(|row| f64::from(row.multiplier) * self.steps.unit / row.scale)
    }

    pub fn set_row_multiplier(&mut self, index: usize, multiplier: f64) {
        let row = &mut self.rows[index];
        let has_side = if multiplier > 0.0 { row.lower } else { row.upper }.is_finite();
        row.multiplier = if has_side { (multiplier * row.scale / self.steps.unit) as f32 } else { 0.0 };
    }

    /// What a safe bound is drawn from.
    pub fn proposal(&self) -> Multipliers {
        let (weights, mut pairs) = (&self.steps.weights, self.multipliers.clone());
        for column in pairs.chunks_exact_mut(weights.len().max(1)) {
            column.iter_mut().zip(weights).for_each(|(multiplier, weight)| *multiplier *= weight);
        }
        let point = self.point[..self.overshoots.len()].to_vec();
        Multipliers { unit: self.steps.unit, pairs, rows: self.row_multipliers().collect(), point }
    }

    /// About the operations of one iteration.
    pub fn cost(&self) -> f64 {
        let of_row = |row: &Row| match &row.terms {
            Terms::Dense(terms) => 10 + terms.len() / 4,
            Terms::Sparse(terms) => 10 + 3 * terms.len(),
        };
        (self.multipliers.len() / 2 + 20 * self.pulls.len() + self.hessian.len() / 8) as f64
            + (self.point.len() + self.rows.iter().map(of_row).sum::<usize>()) as f64
    }

    /// Runs some iterations. With `both_ways` each projects on the pairs forth and back, which costs double
    /// but does not circle.
    pub fn advance(&mut self, scaled: &Scaled, iterations: u32, both_ways: bool) -> Estimate {
        struct Advance<'a>(&'a mut Iterate, &'a Shape, u32, bool);

        impl WithSimd for Advance<'_> {
            type Output = [f32; 2];

            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) -> [f32; 2] {
                let Self(iterate, shape, iterations, both_ways) = self;
                if iterations > 0 {
                    iterate.restart(simd);
                }
                for iteration in 0..iterations {
                    iterate.step(simd);
                    let (count, back) = (shape.pairs.len(), usize::from(both_ways) * shape.pairs.len());
                    for turn in count - back..2 * count {
                        iterate.project_on_pair(
                            simd,
                            shape,
                            if turn < count { turn } else { 2 * count - 1 - turn },
                        );
                    }
                    iterate.project_on_rows(simd, iteration % 4 == 0);
                }
                iterate.estimate(simd, shape)
            }
        }

        let figures = Arch::new().dispatch(Advance(self, &scaled.shape, iterations, both_ways));
        let [bound, value] = figures.map(|figure| scaled.constant + self.steps.unit * f64::from(figure));
        Estimate { bound, value }
    }

    /// Derives the last move from the multipliers, which ends the drift of rounding errors. It must follow
    /// an estimate.
    #[inline(always)]
    fn restart<S: Simd>(&mut self, simd: S) {
        self.before.copy_from_slice(&self.point);
        kernels::push(simd, &mut self.before, 1.0, &self.steps.lengths, &self.residuals);
        for (entry, overshoot) in self.overshoots.iter_mut().enumerate() {
            let (at, excess) = (self.point[entry], self.point[entry] - self.before[entry]);
            *overshoot = if at.abs() >= 1.0 && at * excess > 0.0 { excess } else { 0.0 };
            self.before[entry] += *overshoot;
        }
    }

    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S) {
        let [old, new] = &mut self.gradients;
        kernels::multiply(simd, new, &self.hessian, &self.point);
        for (at, before) in self.point.iter_mut().zip(&mut self.before) {
            (*at, *before) = (2.0 * *at - *before, *at);
        }
        old.iter_mut().zip(new.iter()).for_each(|(old, new)| *old -= new);
        kernels::push(simd, &mut self.point, 1.0, &self.steps.lengths, old);
        self.gradients.swap(0, 1);
    }

    #[inline(always)]
    fn project_on_pair<S: Simd>(&mut self, simd: S, shape: &Shape, position: usize) {
        let (pair, steps) = (shape.pairs[position], &self.steps);
        let (link, second_step) = (self.point[pair.link], steps.of_column[pair.second]);
        let rows = pair_rows(shape, position, &mut self.point, &mut self.multipliers, &steps.weights);
        let pull = if pair.first == 0 {
            let rates = &steps.mccormick_rates[position * shape.height..][..shape.height];
            rows.project(simd, link, (&steps.of_x[..], second_step), rates)
        } else {
            rows.project(simd, link, (steps.of_column[pair.first], second_step), steps.cycle_rates[position])
        };
        self.point[pair.link] += steps.lengths[pair.link] * (pull - self.pulls[position]);
        self.pulls[position] = pull;
    }

    /// A row without a multiplier is looked at only if `all` is set. The cube comes last.
    #[inline(always)]
    fn project_on_rows<S: Simd>(&mut self, simd: S, all: bool) {
        for row in &mut self.rows {
            if all || row.multiplier != 0.0 {
                row.project(simd, &mut self.point, &self.steps.lengths);
            }
        }
        for (at, overshoot) in self.point.iter_mut().zip(&mut self.overshoots) {
            let free = *at + *overshoot;
            *at = free.clamp(-1.0, 1.0);
            *overshoot = free - *at;
        }
    }

    /// The bound and the value, less the constant and over the unit.
    #[inline(always)]
    fn estimate<S: Simd>(&mut self, simd: S, shape: &Shape) -> [f32; 2] {
        let gradient = &mut self.gradients[0];
        kernels::multiply(simd, gradient, &self.hessian, &self.point);
        let curved = 0.5 * kernels::dot(simd, gradient, &self.point);
        self.residuals.copy_from_slice(&self.costs);
        self.residuals.iter_mut().zip(gradient.iter()).for_each(|(residual, slope)| *residual += slope);
        let mut bound = -f64::from(curved);
        for (position, pair) in shape.pairs.iter().enumerate() {
            let rows =
                pair_rows(shape, position, &mut self.residuals, &mut self.multipliers, &self.steps.weights);
            let [sums, differences] = rows.add(simd);
            self.pulls[position] = sums - differences;
            self.residuals[pair.link] -= sums - differences;
            bound -= f64::from(sums + differences);
        }
        for Row { terms, lower, upper, multiplier, .. } in
            self.rows.iter().filter(|row| row.multiplier != 0.0)
        {
            bound += f64::from(multiplier * if *multiplier > 0.0 { lower } else { upper });
            match terms {
                Terms::Dense(terms) => {
                    self.residuals.iter_mut().zip(terms).for_each(|(r, c)| *r -= multiplier * c)
                }
                Terms::Sparse(terms) => {
                    terms.iter().for_each(|&(entry, c)| self.residuals[entry] -= multiplier * c)
                }
            }
        }
        [
            bound as f32 - kernels::size(simd, &self.residuals),
            curved + kernels::dot(simd, &self.costs, &self.point),
        ]
    }
}

#[inline(always)]
fn pair_rows<'a>(
    shape: &Shape,
    position: usize,
    entries: &'a mut [f32],
    multipliers: &'a mut [f32],
    weights: &'a [f32],
) -> PairRows<'a> {
    let Pair { first, second, .. } = shape.pairs[position];
    let (front, second) = entries.split_at_mut(shape.column(second).start);
    PairRows {
        first: &mut front[shape.column(first)],
        second: &mut second[..shape.height],
        multipliers: &mut multipliers[shape.multipliers(position)],
        weights,
    }
}
