//! The state of the interior-point method, and one step of it.

use super::{Request, Style};
use crate::heuristics::newton::Newton;
use crate::heuristics::terms::{Evaluation, Terms};
use crate::model::Domain;

const LEAST_SHIFT: f64 = 1e-10;
/// A pull towards the only bound of a variable, against the barrier's push to infinity.
const DAMPING: f64 = 0.1;

/// Vectors run over the variables and then the slacks.
pub(super) struct Iterate<'a> {
    terms: &'a Terms,
    style: Style,
    bounds: Domain,
    /// Variables and slacks without room to move.
    pinned: Vec<bool>,
    /// The pinned variables, but no row.
    left_out: Vec<bool>,
    scales: Vec<f64>,
    pub values: Vec<f64>,
    at: Evaluation,
    /// The multipliers of the rows, then the factor on the objective.
    multipliers: Vec<f64>,
    /// The multipliers of the lower and the upper bounds; zero where a bound is infinite.
    bound_duals: Vec<[f64; 2]>,
    /// Of the Lagrangian, without the bounds.
    gradient: Vec<f64>,
    pub weight: f64,
    shift: f64,
    /// How much residual a row concedes for a unit change of its multiplier.
    softness: f64,
    /// The barrier's, at the start of the step.
    curvatures: Vec<f64>,
    step: Vec<f64>,
    multiplier_step: Vec<f64>,
}

impl<'a> Iterate<'a> {
    pub fn new(terms: &'a Terms, request: &Request, point: &[f64]) -> Self {
        let (count, order) = (terms.variables, terms.variables + terms.rows);
        let mut at = Evaluation::default();
        terms.evaluate(point, &mut at);
        let scales = terms.scales(point, request.domain, &at);
        let bounds = Domain {
            lower: [&request.domain.lower[..], &terms.sides.lower].concat(),
            upper: [&request.domain.upper[..], &terms.sides.upper].concat(),
        };
        let pinned: Vec<bool> =
            (0..order).map(|j| bounds.width(j) <= 1e-10 * bounds.centre(j).abs().max(1.0)).collect();
        let inside = |j: usize, value: f64| {
            let margin = (request.weight.sqrt() * scales[j]).min(0.25 * bounds.width(j));
            value.max(bounds.lower[j] + margin).min(bounds.upper[j] - margin)
        };
        let mut values: Vec<f64> = (0..count).map(|j| inside(j, point[j])).collect();
        terms.evaluate(&values, &mut at);
        values.extend((0..terms.rows).map(|row| inside(count + row, at.values[row])));
        let mut iterate = Self {
            terms,
            style: request.style,
            curvatures: Vec::new(),
            left_out: (0..order).map(|j| j < count && pinned[j]).collect(),
            multipliers: (0..=terms.rows)
                .map(|k| f64::from(k == terms.rows) * request.emphasis / scales[order])
                .collect(),
            bound_duals: Vec::new(),
            gradient: vec![0.0; order],
            weight: request.weight,
            shift: LEAST_SHIFT,
            softness: 0.0,
            step: vec![0.0; order],
            multiplier_step: vec![0.0; terms.rows],
            bounds,
            pinned,
            scales,
            values,
            at,
        };
        iterate.bound_duals =
            (0..order).map(|j| iterate.room(j).map(|room| 5.0 * request.weight / room)).collect();
        iterate
    }

    /// The distances to the two bounds. Infinite where there is no barrier.
    #[inline]
    fn room(&self, j: usize) -> [f64; 2] {
        if self.pinned[j] {
            return [f64::INFINITY; 2];
        }
        let least = f64::EPSILON * self.values[j].abs() + 1e-40;
        [
            (self.values[j] - self.bounds.lower[j]).max(least),
            (self.bounds.upper[j] - self.values[j]).max(least),
        ]
    }

    fn objective_factor(&self) -> f64 {
        self.multipliers[self.terms.rows]
    }

    pub fn final_weight(&self) -> f64 {
        (1e-10 * self.objective_factor() * self.at.objective().abs().max(0.1)).clamp(1e-14, 1e-9)
    }

    /// Whether the objective is above `cutoff` by more than the barrier can account for.
    pub fn cannot_reach(&self, cutoff: f64) -> bool {
        let allowance = 5.0 * self.weight * self.values.len() as f64 / self.objective_factor();
        self.weight <= 1e-4 && self.at.objective() - allowance > cutoff
    }

    fn row_residual(&self, row: usize) -> f64 {
        self.at.values[row] - self.values[self.terms.variables + row]
    }

    fn largest_residual(&self) -> f64 {
        let scaled = |row: usize| self.row_residual(row).abs() / self.scales[self.terms.variables + row];
        (0..self.terms.rows).map(scaled).fold(0.0, f64::max)
    }

    /// Updates the gradient. Returns the scaled residual of the rows, and that of all conditions.
    pub fn measure(&mut self) -> (f64, f64) {
        let terms = self.terms;
        self.gradient.fill(0.0);
        for (k, &multiplier) in self.multipliers.iter().enumerate() {
            for entry in terms.entries(k) {
                self.gradient[terms.columns[entry]] += multiplier * self.at.slopes[entry];
            }
            if k < terms.rows {
                self.gradient[terms.variables + k] = -multiplier;
            }
        }
        let residual = self.largest_residual();
        let mut error = residual;
        for j in (0..self.values.len()).filter(|&j| !self.pinned[j]) {
            let (room, duals) = (self.room(j), self.bound_duals[j]);
            let stationarity = (self.gradient[j] - duals[0] + duals[1]).abs() * self.scales[j];
            error = error.max(stationarity / (0.1 * (duals[0] + duals[1]) * self.scales[j]).max(1.0));
            for side in (0..2).filter(|&side| room[side].is_finite()) {
                error = error.max(room[side] * duals[side]);
            }
        }
        (residual, error)
    }

    /// The slope and the curvature in one coordinate, with the barrier.
    fn barrier_model(&self, j: usize) -> (f64, f64) {
        let ([below, above], duals) = (self.room(j), self.bound_duals[j]);
        let damping =
            DAMPING * (f64::from(below.is_finite()) - f64::from(above.is_finite())) / self.scales[j];
        let slope = self.gradient[j] + self.weight * (1.0 / above - 1.0 / below + damping);
        (slope, duals[0] / below + duals[1] / above + 1e-14 / self.scales[j].powi(2))
    }

    pub fn find_step(&mut self, newton: &mut Newton) -> bool {
        let count = self.terms.variables;
        let model = |j: usize| if self.pinned[j] { (0.0, f64::INFINITY) } else { self.barrier_model(j) };
        let models: Vec<(f64, f64)> = (0..self.values.len()).map(model).collect();
        // Soft rows keep the multipliers small where rows depend on each other.
        self.softness =
            (1e-3 * self.weight).max(0.03 * self.largest_residual().min(1.0)).max(1e-7) * self.style.softness;
        newton.load(self.terms, &self.at, &self.multipliers, &self.left_out);
        self.shift = if self.shift > 1e-7 { self.shift / 3.0 } else { LEAST_SHIFT };
        while !newton.factor(|j| match (j < count, self.pinned[j]) {
            (true, true) => 1.0,
            (true, false) => models[j].1 + self.shift / self.scales[j].powi(2),
            (false, _) => -1.0 / models[j].1 - self.softness * self.scales[j].powi(2),
        }) {
            self.shift = (self.shift * 8.0).max((10.0 * self.weight).clamp(1e-6, 1e-2));
            if self.shift > 1e8 {
                return false;
            }
        }
        for (j, &(slope, curvature)) in models.iter().enumerate() {
            self.step[j] = if j < count { -slope } else { -self.row_residual(j - count) - slope / curvature };
        }
        if !newton.solve(&mut self.step) {
            return false;
        }
        self.multiplier_step.copy_from_slice(&self.step[count..]);
        for (step, &(slope, curvature)) in self.step.iter_mut().zip(&models).skip(count) {
            *step = (*step - slope) / curvature;
        }
        self.curvatures = models.into_iter().map(|model| model.1).collect();
        true
    }

    /// Takes the step as far as the bounds, and the curvature of the rows, allow.
    pub fn advance(&mut self, newton: &mut Newton) {
        let share = (1.0 - self.weight).clamp(0.99, 0.9999);
        let (mut length, mut dual_length) = (1.0_f64, 1.0_f64);
        let mut dual_steps = vec![[0.0; 2]; self.values.len()];
        for j in 0..self.values.len() {
            let room = self.room(j);
            for (side, change) in [(0, self.step[j]), (1, -self.step[j])] {
                let dual = self.bound_duals[j][side];
                dual_steps[j][side] = (self.weight - dual * change) / room[side] - dual;
                if change < 0.0 {
                    length = length.min(-share * room[side] / change);
                }
                if dual_steps[j][side] < 0.0 {
                    dual_length = dual_length.min(-share * dual / dual_steps[j][side]);
                }
            }
            length = length.min(100.0 * self.scales[j].max(self.values[j].abs()) / self.step[j].abs());
        }
        let length = self.move_primal(length, newton);
        for (multiplier, step) in self.multipliers.iter_mut().zip(&self.multiplier_step) {
            *multiplier += length * step;
        }
        for j in 0..self.values.len() {
            for (side, room) in self.room(j).into_iter().enumerate() {
                let central = self.weight / room;
                let dual = self.bound_duals[j][side] + dual_length * dual_steps[j][side];
                self.bound_duals[j][side] = dual.max(1e-6 * central).min(1e8 * central);
            }
        }
    }

    /// Shortens the step until it does not throw the point off the rows, and returns its length.
    fn move_primal(&mut self, mut length: f64, newton: &mut Newton) -> f64 {
        let conceded = |row: usize| {
            self.softness * self.scales[self.terms.variables + row] * self.multiplier_step[row].abs()
        };
        let expected = (0..self.terms.rows).map(conceded).fold(self.largest_residual(), f64::max);
        let allowed = expected + 0.3 * self.weight.sqrt();
        let origin = self.values.clone();
        let residuals: Vec<f64> = (0..self.terms.rows).map(|row| self.row_residual(row)).collect();
        for attempt in 0..6 {
            if attempt > 0 {
                length *= 0.4;
                self.shift = (self.shift * 3.0).max(self.weight);
            }
            for j in 0..origin.len() {
                self.values[j] = origin[j] + length * self.step[j];
            }
            self.terms.evaluate(&self.values, &mut self.at);
            if self.style == Style::STIFF && !self.terms.products.is_empty() {
                self.correct(residuals.iter().map(|residual| (1.0 - length) * residual), newton);
            }
            self.absorb_residuals();
            if self.largest_residual() <= allowed {
                break;
            }
        }
        length
    }

    /// The second-order correction: takes back what the rows' curvature has added to the `expected` residuals.
    fn correct(&mut self, expected: impl Iterator<Item = f64>, newton: &mut Newton) {
        let (count, before) = (self.terms.variables, self.largest_residual());
        let mut step = vec![0.0; count];
        step.extend(expected.enumerate().map(|(row, residual)| residual - self.row_residual(row)));
        if before < 1e-10 || !newton.solve(&mut step) {
            return;
        }
        let mut length = 1.0_f64;
        for j in 0..step.len() {
            step[j] /= if j < count { 1.0 } else { self.curvatures[j] };
            length = length.min(0.9 * self.room(j)[usize::from(step[j] > 0.0)] / step[j].abs());
        }
        let origin = self.values.clone();
        self.values.iter_mut().zip(step).for_each(|(value, step)| *value += length * step);
        self.terms.evaluate(&self.values, &mut self.at);
        if self.largest_residual() >= before {
            self.values = origin;
            self.terms.evaluate(&self.values, &mut self.at);
        }
    }

    /// Sets each slack to its row's value where that leaves it most of its room.
    fn absorb_residuals(&mut self) {
        for row in 0..self.terms.rows {
            let (j, residual) = (self.terms.variables + row, self.row_residual(row));
            let [below, above] = self.room(j);
            if !self.pinned[j] && -0.5 * below < residual && residual < 0.5 * above {
                self.values[j] = self.at.values[row];
            }
        }
    }

    pub fn write_to(&self, point: &mut [f64]) {
        for (j, value) in point.iter_mut().enumerate() {
            let (room, scale) = (self.room(j), self.scales[j]);
            let binds = |side: usize| room[side] / scale < (self.bound_duals[j][side] * scale).min(1e-5);
            *value = match (binds(0), binds(1)) {
                (true, _) => self.bounds.lower[j],
                (_, true) => self.bounds.upper[j],
                _ => self.bounds.clamp(j, self.values[j]),
            };
        }
    }
}
