//! The numbers that the simplex method gets: columns, rows and costs in the frame's coordinates.

use std::sync::Arc;

use super::frame::{Frame, Scaling, power_of_two};
use super::program::Program;
use crate::backends::highs::SMALLEST_ENTRY;
use crate::backends::simplex::Hessian;
use crate::backends::{Columns, Rows};
use crate::lifted::{ConvexPart, Curved, Goal, Origin};
use crate::linalg::largest;
use crate::memory::{self, Meter};
use crate::model::{Domain, Interval};

/// The size of the largest cost in the LP.
const COST_SIZE: f64 = 16.0;
/// In a linear model, that is at most this many times the median cost. Those beyond it may be this many times as large.
const COST_RANGE: f64 = 1e3;
const MOST_PENALTY: f64 = 1e5;
/// A row is not scaled up beyond this share of its constant, whose rounding error would then show.
const LEAST_ROW_SCALE: f64 = 1e-6;
/// About what a column and a short row take on their way to the simplex method.
const BYTES_PER_COLUMN: usize = 72;
pub(super) const BYTES_PER_ROW: usize = 72;

impl Program {
    /// For `Goal::Infeasibility`, each side of a row gets a column that pays for missing it.
    pub(super) fn load(&mut self, domain: &Domain, scaling: Scaling, goal: Goal) {
        if self.costs.is_empty() {
            memory::require(BYTES_PER_COLUMN * self.structure.lifting.len());
        }
        self.frame = Frame::new(&self.structure, domain, scaling);
        self.loaded.clone_from(domain);
        self.pool.follow(&self.structure.model.problem.links, &self.frame.domain);
        self.compute_costs(goal);
        let (mut columns, mut rows) = (Columns::default(), Rows::default());
        for (column, &cost) in self.costs.iter().enumerate() {
            let Interval { lo, hi } = self.column_bounds(column);
            columns.push(cost, lo, hi);
        }
        self.row_scales.clear();
        let mut meter = Meter::default();
        for index in 0..self.row_count() {
            let elastic = (goal == Goal::Infeasibility).then(|| {
                self.costs.extend([1.0, 1.0]);
                (0..2).for_each(|_| columns.push(1.0, 0.0, f64::INFINITY));
                columns.len() - 2
            });
            meter.require(BYTES_PER_ROW);
            self.build_row(index, elastic, &mut rows);
        }
        self.lp.load(&columns, &rows);
    }

    pub(super) fn column_bounds(&self, column: usize) -> Interval {
        if column < self.loaded.len() {
            self.frame.variable_bounds(column, self.loaded.interval(column))
        } else {
            self.frame.bounds(&self.structure, column)
        }
    }

    pub(super) fn build_row(&mut self, index: usize, elastic: Option<usize>, rows: &mut Rows) {
        let fixed = self.fixed_rows.len();
        let origin = if index < fixed { &self.fixed_rows[index] } else { self.pool.origin(index - fixed) };
        if matches!(*origin, Origin::Row(row) if self.structure.is_outer[row]) {
            rows.push(f64::NEG_INFINITY, [], f64::INFINITY);
            return self.row_scales.push(1.0);
        }
        self.frame.expand(&self.structure, origin, &mut self.scratch);
        let terms = || self.scratch.terms().map(|(column, c)| (column, c * self.frame.scale[column]));
        let constant = self.scratch.constant;
        let scale =
            power_of_two(terms().fold(LEAST_ROW_SCALE * constant.abs(), |most, term| term.1.abs().max(most)));
        let entries =
            terms().map(|(column, c)| (column, c / scale)).filter(|term| term.1.abs() > SMALLEST_ENTRY);
        let stretch = elastic.into_iter().flat_map(|column| [(column, 1.0), (column + 1, -1.0)]);
        let sides = origin.sides(&self.structure.model.problem);
        // HiGHS refuses a side that it takes for infinite in the wrong direction.
        let side = |value: f64| (value - constant) / scale;
        let sides = Interval::new(side(sides.lo).min(1e15), side(sides.hi).max(-1e15)).pinched();
        rows.push(sides.lo, entries.chain(stretch), sides.hi);
        self.row_scales.push(scale);
    }

    /// The objective about the anchor, but for the convex part's products.
    fn expand_around(&mut self, part: &ConvexPart) {
        let anchor = &self.frame.anchor;
        self.scratch.add_quadratic(1.0, &part.rest, self.structure.coordinates(anchor));
        for Curved { variable, hessian, .. } in &part.variables {
            let slope: f64 = hessian.iter().map(|&(k, h)| h * anchor[k]).sum();
            self.scratch.add_to(*variable, slope);
            self.scratch.constant += 0.5 * slope * anchor[*variable];
        }
    }

    fn scaled_hessian(&self, curved: &Curved) -> impl Iterator<Item = (usize, f64)> + Clone {
        let scale = &self.frame.scale;
        curved.hessian.iter().map(|&(k, h)| (k, h * scale[k] * scale[curved.variable]))
    }

    fn hessian(&self, part: &ConvexPart, cost_scale: f64) -> Hessian {
        let (mut by_column, mut hessian) = (vec![None; self.costs.len()], Hessian::default());
        part.variables.iter().for_each(|curved| by_column[curved.variable] = Some(curved));
        for curved in by_column {
            let entries = curved.into_iter().flat_map(|curved| self.scaled_hessian(curved));
            hessian.push(entries.map(|(k, h)| (k, h / cost_scale)));
        }
        hessian
    }

    pub(super) fn compute_costs(&mut self, goal: Goal) {
        self.scratch.clear();
        let part = self.structure.convex_part.clone().filter(|_| goal == Goal::Objective);
        match goal {
            Goal::Objective => match &part {
                Some(part) => self.expand_around(part),
                None => self.frame.expand(&self.structure, &Origin::Cutoff(0.0), &mut self.scratch),
            },
            Goal::Variable { variable, sign } => {
                self.scratch.add_to(variable, sign);
                self.scratch.constant = sign * self.frame.anchor[variable];
            }
            Goal::Infeasibility => {}
        }
        self.costs.clear();
        self.costs.resize(self.frame.scale.len(), 0.0);
        let terms = || self.scratch.terms().map(|(column, c)| (column, c * self.frame.scale[column]));
        let curved = part.iter().flat_map(|part| &part.variables);
        let squares = curved.filter_map(|it| self.scaled_hessian(it).find(|entry| entry.0 == it.variable));
        let mut size = largest(terms().chain(squares).map(|term| term.1));
        if self.structure.model.is_linear() {
            // A few penalties must not sink the other costs below the tolerances.
            let mut sizes: Vec<f64> = terms().map(|term| term.1.abs()).filter(|&size| size > 0.0).collect();
            let middle = sizes.len() / 2;
            let median =
                if sizes.is_empty() { size } else { *sizes.select_nth_unstable_by(middle, f64::total_cmp).1 };
            size = (COST_RANGE * median).clamp(size / MOST_PENALTY, size);
        }
        let scale = power_of_two(size / COST_SIZE);
        terms().for_each(|(column, c)| self.costs[column] = c / scale);
        self.lp.set_hessian(part.map(|part| Arc::new(self.hessian(&part, scale))));
        (self.goal, self.cost_scale, self.cost_offset) = (goal, scale, self.scratch.constant);
        if goal == Goal::Objective {
            for index in 0..self.tilted.len() {
                self.tilt(self.tilted[index]);
            }
        }
    }
}
