//! Exact coordinate descent on the variables that no row holds.

use crate::model::{Domain, Problem};
use crate::stop::StopSignal;

const MOST_PASSES: usize = 300;

pub(super) struct CoordinateDescent {
    constant: f64,
    linear: Vec<f64>,
    squares: Vec<f64>,
    /// For each variable, its partners in products and their coefficients.
    partners: Vec<Vec<(usize, f64)>>,
    movable: Vec<usize>,
    integer: Vec<bool>,
    domain: Domain,
}

impl CoordinateDescent {
    pub fn new(problem: &Problem) -> Self {
        let count = problem.variables.len();
        let (mut linear, mut squares, mut partners) =
            (vec![0.0; count], vec![0.0; count], vec![Vec::new(); count]);
        for &(j, c) in &problem.objective.linear {
            linear[j] = c;
        }
        for &(i, j, c) in &problem.objective.products {
            if i == j {
                squares[i] = c;
            } else {
                partners[i].push((j, c));
                partners[j].push((i, c));
            }
        }
        let in_rows = problem.occurs_in_rows();
        Self {
            constant: problem.objective.constant,
            linear,
            squares,
            partners,
            movable: (0..count).filter(|&j| !in_rows[j]).collect(),
            integer: problem.variables.iter().map(|variable| variable.integer).collect(),
            domain: problem.domain(),
        }
    }

    /// Moves `point` until no single variable can improve it, and returns its objective.
    pub fn run(&self, point: &mut [f64], stop: &StopSignal) -> f64 {
        // As a function of x_j alone, the objective is squares[j] x_j^2 + slopes[j] x_j.
        let mut slopes = self.linear.clone();
        for (j, slope) in slopes.iter_mut().enumerate() {
            *slope += self.partners[j].iter().map(|&(k, c)| c * point[k]).sum::<f64>();
        }
        let share = |j: usize| point[j] * (self.squares[j] * point[j] + 0.5 * (slopes[j] + self.linear[j]));
        let mut value = self.constant + (0..point.len()).map(share).sum::<f64>();
        for _ in 0..MOST_PASSES {
            let before = value;
            for &j in &self.movable {
                let target = self.best_value(j, slopes[j]);
                let step = target - point[j];
                let change = step * (self.squares[j] * (target + point[j]) + slopes[j]);
                if change < 0.0 && target.is_finite() {
                    point[j] = target;
                    value += change;
                    for &(k, c) in &self.partners[j] {
                        slopes[k] += c * step;
                    }
                }
            }
            if before - value <= 1e-12 * value.abs() || stop.has_fired() {
                break;
            }
        }
        value
    }

    fn best_value(&self, j: usize, slope: f64) -> f64 {
        let (square, lower, upper) = (self.squares[j], self.domain.lower[j], self.domain.upper[j]);
        if square > 0.0 {
            let vertex = -slope / (2.0 * square);
            return self.domain.clamp(j, if self.integer[j] { vertex.round() } else { vertex });
        }
        let mean_slope = if square == 0.0 { slope } else { square * (lower + upper) + slope };
        if mean_slope > 0.0 { lower } else { upper }
    }
}
