//! The rows and the objective in one flat form, for fast values and derivatives.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::link_rows;
use crate::memory::Footprint;
use crate::model::{Domain, Formulation, Link, Quadratic, Row};
use crate::turns;

/// `coefficient` times the variables of two entries of one expression.
pub(super) struct Product {
    pub first: u32,
    pub second: u32,
    /// The index in [`Terms::pairs`].
    pub pair: u32,
    pub coefficient: f64,
}

/// Expression `k` is row `k`. A row for each link follows, and the objective comes last. An entry is one variable of one expression.
#[derive(Default)]
pub(super) struct Terms {
    pub variables: usize,
    pub rows: usize,
    /// The sides of the rows.
    pub sides: Domain,
    /// For each entry its variable, rising within an expression.
    pub columns: Vec<usize>,
    /// The upper triangle of the Hessians, column by column, with the whole diagonal.
    pub pairs: Vec<(usize, usize)>,
    pub products: Vec<Product>,
    /// The links without jumps, each with its row.
    curves: Vec<(usize, Link)>,
    linear: Vec<f64>,
    entry_starts: Vec<usize>,
    product_starts: Vec<usize>,
    constant: f64,
}

/// The expressions at one point.
#[derive(Default)]
pub(super) struct Evaluation {
    pub values: Vec<f64>,
    /// For each entry, the partial derivative.
    pub slopes: Vec<f64>,
    /// What the curves add to their rows here, as coefficients of products: the row, the pair and the number.
    pub bends: Vec<(usize, u32, f64)>,
}

impl Evaluation {
    pub fn objective(&self) -> f64 {
        self.values[self.values.len() - 1]
    }
}

impl Terms {
    pub fn new(problem: &Formulation) -> Self {
        Footprint { variable: 100, row: 48, linear_term: 24, product: 100 }.require(problem);
        let variables = problem.variables.len();
        let of_links: Vec<Row> = problem.links.iter().map(link_rows::row).collect();
        let rows = || problem.rows.iter().chain(&of_links);
        let expressions = || rows().map(|row| &row.expression).chain([&problem.objective]);
        let products = expressions().flat_map(|expression| &expression.products).map(|&(i, j, _)| (i, j));
        let distinct: FxHashSet<_> = products.chain((0..variables).map(|j| (j, j))).collect();
        let mut pairs: Vec<_> = distinct.into_iter().collect();
        pairs.sort_unstable_by_key(|&(i, j)| (j, i));
        let pair_index: FxHashMap<_, _> = pairs.iter().copied().zip(0..).collect();

        let (lower, upper) = rows().map(Row::target).unzip();
        let mut terms = Self {
            variables,
            rows: problem.rows.len() + of_links.len(),
            curves: (problem.rows.len()..)
                .zip(problem.links.iter().copied())
                .filter(|it| !it.1.curve.has_jumps())
                .collect(),
            sides: Domain { lower, upper },
            pairs,
            entry_starts: vec![0],
            product_starts: vec![0],
            constant: problem.objective.constant,
            ..Self::default()
        };
        let mut entry_of = vec![usize::MAX; variables];
        for expression in expressions() {
            terms.push(expression, &pair_index, &mut entry_of);
        }
        terms
    }

    fn push(
        &mut self,
        expression: &Quadratic,
        pairs: &FxHashMap<(usize, usize), u32>,
        entry_of: &mut [usize],
    ) {
        let start = self.columns.len();
        for j in expression.variables() {
            if !(start..usize::MAX).contains(&entry_of[j]) {
                entry_of[j] = start;
                self.columns.push(j);
            }
        }
        self.columns[start..].sort_unstable();
        for entry in start..self.columns.len() {
            entry_of[self.columns[entry]] = entry;
        }
        self.linear.resize(self.columns.len(), 0.0);
        for &(j, c) in &expression.linear {
            self.linear[entry_of[j]] = c;
        }
        self.products.extend(expression.products.iter().map(|&(i, j, coefficient)| Product {
            first: entry_of[i] as u32,
            second: entry_of[j] as u32,
            pair: pairs[&(i, j)],
            coefficient,
        }));
        self.entry_starts.push(self.columns.len());
        self.product_starts.push(self.products.len());
    }

    pub fn entries(&self, expression: usize) -> Range<usize> {
        self.entry_starts[expression]..self.entry_starts[expression + 1]
    }

    pub fn products_of(&self, expression: usize) -> &[Product] {
        &self.products[self.product_starts[expression]..self.product_starts[expression + 1]]
    }

    /// The work of one evaluation.
    pub fn cost(&self) -> usize {
        3 * (self.columns.len() + self.products.len())
            + 5 * (self.rows + self.variables)
            + 60 * self.curves.len()
    }

    pub fn evaluate(&self, point: &[f64], at: &mut Evaluation) {
        at.slopes.clone_from(&self.linear);
        turns::tick(2 * self.cost());
        for product in &self.products {
            let (first, second) = (product.first as usize, product.second as usize);
            at.slopes[first] += product.coefficient * point[self.columns[second]];
            at.slopes[second] += product.coefficient * point[self.columns[first]];
        }
        let share = |e: usize| 0.5 * (at.slopes[e] + self.linear[e]) * point[self.columns[e]];
        at.values.clear();
        at.values.extend((0..=self.rows).map(|k| self.entries(k).map(share).sum::<f64>()));
        at.values[self.rows] += self.constant;
        at.bends.clear();
        for &(row, ref link) in &self.curves {
            let ((value, slopes, bends), products) =
                (link_rows::derivatives(link, point), self.products_of(row));
            at.values[row] -= value;
            // The first product is the argument's square, and the third the scale's.
            products
                .iter()
                .step_by(2)
                .zip(slopes)
                .for_each(|(square, slope)| at.slopes[square.first as usize] -= slope);
            at.bends.extend(products.iter().zip(bends).map(|(product, bend)| (row, product.pair, -bend)));
        }
    }

    /// How far `value` is outside the sides of `row`.
    pub fn excess(&self, row: usize, value: f64) -> f64 {
        (value - self.sides.clamp(row, value)).abs()
    }

    /// The largest excess of a row. Infinite if a value is NaN.
    pub fn violation(&self, at: &Evaluation) -> f64 {
        if at.values.iter().any(|value| !value.is_finite()) {
            return f64::INFINITY;
        }
        (0..self.rows).map(|row| self.excess(row, at.values[row])).fold(0.0, f64::max)
    }

    /// A typical step for each variable, then the change that such steps cause in each expression.
    pub fn scales(&self, point: &[f64], domain: &Domain, at: &Evaluation) -> Vec<f64> {
        // A wide box hints at large values, but is often just a loose one.
        let hint = |j: usize| if domain.is_bounded(j) { domain.width(j).clamp(1.0, 1e5).sqrt() } else { 1.0 };
        let step = |j: usize| domain.width(j).min(10.0 * point[j].abs().max(hint(j)));
        let mut scales: Vec<f64> = (0..self.variables).map(step).collect();
        // A step is of no use beyond where the curve has turned away from its tangent.
        for (_, link) in self.curves.iter().filter(|it| it.1.scale.is_none()) {
            let [slope, bend] = link.curve.derivatives(point[link.argument]).map(f64::abs);
            let reach = 1.0_f64.max((slope / bend).min(point[link.argument].abs()));
            scales[link.argument] =
                scales[link.argument].min(if link.curve.is_wave() { 1.0 } else { 3.0 * reach });
        }
        for k in 0..=self.rows {
            let step_of = |entry: usize| scales[self.columns[entry]];
            let first_order = self.entries(k).map(|e| at.slopes[e].abs() * step_of(e));
            let second_order = self.products_of(k).iter().map(|product| {
                0.1 * product.coefficient.abs() * step_of(product.first as _) * step_of(product.second as _)
            });
            let change = first_order.chain(second_order).fold(0.0, f64::max);
            // A row that hardly changes holds within any tolerance, or not at all.
            scales.push(if k < self.rows { change.max(1e-4) } else { change });
        }
        scales.into_iter().map(|scale| if scale > 0.0 { scale } else { 1.0 }).collect()
    }
}
