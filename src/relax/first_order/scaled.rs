//! A node's relaxation on the cube, in plain floating point. Each part keeps the size of the terms that
//! it was summed from, so that a bound can pay for their rounding.

use nalgebra::DVector;

use super::Block;
use super::absorption::Kept;
use super::faces::Pin;
use super::shape::Shape;
use crate::linalg::dot;
use crate::model::{Domain, Interval, Quadratic};
use crate::structure::Model;

/// A node's rows are sorted by this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    /// A row of the model.
    Row(usize),
    /// The objective's slope in a pinned variable.
    Slope(usize),
    /// A cut of the pool.
    Cut(usize),
}

/// `offset + terms` lies within `sides`.
pub(super) struct Row {
    pub source: Source,
    pub offset: f64,
    /// By rising entry.
    pub terms: Vec<(usize, f64)>,
    pub sides: Interval,
    pub magnitude: f64,
}

#[derive(Default)]
pub(super) struct Scaled {
    pub shape: Shape,
    pub pins: Vec<Pin>,
    /// For each variable: it is `middle + half * s`.
    pub middle: Vec<f64>,
    pub half: Vec<f64>,
    /// The middle, but for the pinned variables.
    pub face: Vec<f64>,
    pub constant: f64,
    /// For each entry. Those of `W` are what the kept form leaves.
    pub costs: Vec<f64>,
    pub rows: Vec<Row>,
    /// Of the objective's terms, and of the kept form's.
    pub magnitudes: [f64; 2],
    /// The most terms in any one sum so far.
    pub longest_sum: usize,
}

impl Scaled {
    /// The box must be bounded. The costs of `W` wait for [`keep`](Self::keep).
    pub fn new(model: &Model, block: &Block, domain: &Domain, pins: Vec<Pin>, with_cycles: bool) -> Self {
        let count = domain.len();
        let is_pinned = |j: usize| pins.iter().any(|pin| pin.variable == j);
        let moves = |j: &usize| !domain.is_fixed(*j);
        let x = block.x.iter().copied().filter(moves).collect();
        let y = block.y.iter().copied().filter(|j| moves(j) && !is_pinned(*j)).collect();
        let linear = (0..count).filter(|j| moves(j) && block.places[*j].is_none());
        let others = pins.iter().map(|pin| pin.variable).chain(linear).collect();
        let shape = Shape::new([x, y, others], count, with_cycles);
        let middle: Vec<f64> = (0..count).map(|j| domain.interval(j).middle()).collect();
        let half: Vec<f64> = (0..count).map(|j| 0.5 * domain.upper[j] - 0.5 * domain.lower[j]).collect();
        let mut face = middle.clone();
        pins.iter().for_each(|pin| face[pin.variable] += pin.at * half[pin.variable]);
        let (costs, longest_sum) =
            (vec![0.0; shape.len], 2 * count + pins.len().pow(2) + block.within_y.len());
        let mut scaled = Self { shape, pins, middle, half, face, costs, longest_sum, ..Self::default() };
        scaled.set_objective(block, model.problem.objective.constant);
        for (index, row) in model.problem.rows.iter().enumerate() {
            scaled.add_row(Source::Row(index), &row.expression, Interval::new(row.lower, row.upper));
        }
        for pin in scaled.pins.clone() {
            scaled.add_slope(block, pin);
        }
        scaled
    }

    /// The largest absolute value of a variable.
    fn reach(&self, j: usize) -> f64 {
        self.middle[j].abs() + self.half[j]
    }

    fn set_objective(&mut self, block: &Block, constant: f64) {
        let order = block.form.nrows();
        let face = DVector::from_iterator(order, block.variables().map(|j| self.face[j]));
        let reach = DVector::from_iterator(order, block.variables().map(|j| self.reach(j)));
        let (mut image, mut sizes) = (DVector::zeros(order), vec![0.0; order]);
        for (place, column) in block.form.as_slice().chunks_exact(order).enumerate() {
            let (at, size) = (face[place], reach[place]);
            for ((image, sum), entry) in image.as_mut_slice().iter_mut().zip(&mut sizes).zip(column) {
                *image += entry * at;
                *sum += entry.abs() * size;
            }
        }
        let linear = block.costs.iter().enumerate();
        self.constant =
            constant + face.dot(&image) + linear.clone().map(|(j, c)| c * self.face[j]).sum::<f64>();
        // Each term goes into the constant and the slopes, and into a product or the pins' loss.
        self.magnitudes[0] = constant.abs()
            + 2.0 * linear.map(|(j, c)| c.abs() * self.reach(j)).sum::<f64>()
            + 8.0 * dot(&sizes, reach.as_slice());
        for (entry, j) in self.shape.variables() {
            let slope = block.costs[j] + block.places[j].map_or(0.0, |place| 2.0 * image[place]);
            self.costs[entry] = slope * self.half[j];
        }
        // What is left of the pinned variables is -(s - e)'T(s - e), whose products are at least -|T|.
        for (entry, pin) in (self.shape.height + self.shape.y.len()..).zip(&self.pins) {
            self.costs[entry] = 0.0;
            for other in &self.pins {
                let product = self.product(block, pin.variable, other.variable);
                self.costs[entry] += 2.0 * product * other.at;
                self.constant -= product.abs() + product * pin.at * other.at;
            }
        }
        for (i, j, c) in self.within_y(block).collect::<Vec<_>>() {
            match self.shape.link(i, j) {
                Some(link) => self.costs[link] = c,
                None => self.constant += if i == j { c.min(0.0) } else { -c.abs() },
            }
        }
    }

    /// The lifted products of two y's on the cube. One that has no link counts at its least value.
    pub fn within_y(&self, block: &Block) -> impl Iterator<Item = (usize, usize, f64)> {
        let moves = |j: usize| self.shape.y.binary_search(&j).is_ok();
        let products = block.within_y.iter().filter(move |&&(i, j, _)| moves(i) && moves(j));
        products.map(|&(i, j, c)| (i, j, c * self.half[i] * self.half[j]))
    }

    /// The entry of `T` on the cube.
    pub fn product(&self, block: &Block, i: usize, j: usize) -> f64 {
        block.entry(i, j) * self.half[i] * self.half[j]
    }

    /// Lifts what `kept` leaves of the products of x's and y's.
    pub fn keep(&mut self, block: &Block, kept: &Kept) {
        self.magnitudes[1] = 0.0;
        for (column, &j) in self.shape.y.iter().enumerate() {
            let (whole, kept) = (block.form.column(block.place(j)), kept.matrix.column(block.place(j)));
            for (cost, &i) in self.costs[self.shape.column(column + 1)].iter_mut().zip(&self.shape.x) {
                let (place, area) = (block.place(i), 2.0 * self.half[i] * self.half[j]);
                *cost = (whole[place] - kept[place]) * area;
                self.magnitudes[1] += 4.0 * kept[place].abs() * area;
            }
        }
    }

    /// The expression's products must be in the block. A pinned variable counts at its face, which keeps
    /// a feasible point feasible and in the box.
    pub fn add_row(&mut self, source: Source, expression: &Quadratic, sides: Interval) {
        let first_pin = self.shape.height + self.shape.y.len();
        let pinned = first_pin..first_pin + self.pins.len();
        let (mut offset, mut magnitude) = (expression.constant, expression.constant.abs());
        let mut terms = Vec::with_capacity(expression.linear.len() + expression.products.len());
        let mut slopes = vec![0.0; if expression.is_linear() { 0 } else { self.half.len() }];
        for &(i, j, c) in &expression.products {
            offset += c * self.face[i] * self.face[j];
            magnitude += 4.0 * c.abs() * self.reach(i) * self.reach(j);
            slopes[i] += c * self.face[j];
            slopes[j] += c * self.face[i];
            terms.extend(self.shape.product(i, j).map(|entry| (entry, c * self.half[i] * self.half[j])));
        }
        for &(j, c) in &expression.linear {
            offset += c * self.face[j];
            magnitude += 2.0 * c.abs() * self.reach(j);
        }
        for (j, slope) in slopes.into_iter().enumerate().chain(expression.linear.iter().copied()) {
            let entry = self.shape.entries[j].filter(|entry| slope != 0.0 && !pinned.contains(entry));
            terms.extend(entry.map(|entry| (entry, slope * self.half[j])));
        }
        terms.sort_unstable_by_key(|term| term.0);
        terms.dedup_by(|later, earlier| {
            earlier.1 += if later.0 == earlier.0 { later.1 } else { 0.0 };
            later.0 == earlier.0
        });
        self.longest_sum = self.longest_sum.max(expression.linear.len() + expression.products.len());
        self.rows.push(Row { source, offset, terms, sides, magnitude });
    }

    fn add_slope(&mut self, block: &Block, pin: Pin) {
        let column = block.form.column(block.place(pin.variable));
        let (mut offset, mut magnitude) = (block.costs[pin.variable], block.costs[pin.variable].abs());
        for (j, entry) in block.variables().zip(&column) {
            offset += 2.0 * entry * self.middle[j];
            magnitude += 4.0 * entry.abs() * self.reach(j);
        }
        let term = |(entry, j): (usize, usize)| Some((entry, 2.0 * column[block.places[j]?] * self.half[j]));
        let terms = self.shape.variables().filter_map(term).collect();
        self.rows.push(Row {
            source: Source::Slope(pin.variable),
            offset,
            terms,
            sides: pin.slopes(),
            magnitude,
        });
    }

    /// The variables at a point of the cube, with each pinned one at its face.
    pub fn variables_at(&self, point: &[f32], domain: &Domain) -> Vec<f64> {
        let mut values = self.face.clone();
        for (entry, j) in
            self.shape.variables().filter(|&(_, j)| self.pins.iter().all(|pin| pin.variable != j))
        {
            values[j] += self.half[j] * f64::from(point[entry]);
        }
        values.into_iter().enumerate().map(|(j, value)| domain.clamp(j, value)).collect()
    }
}
