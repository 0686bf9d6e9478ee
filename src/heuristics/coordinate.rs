//! Exact coordinate descent, for problems without rows.

use super::flips::Flips;
use crate::model::{Domain, Formulation};
use crate::stop::StopSignal;
use crate::turns;

const MOST_PASSES: usize = 300;

pub(super) struct CoordinateDescent {
    constant: f64,
    linear: Vec<f64>,
    pub squares: Vec<f64>,
    /// For each variable, its partners in products and their coefficients.
    pub partners: Vec<Vec<(usize, f64)>>,
    pub integer: Vec<bool>,
    pub domain: Domain,
    /// If every variable has two values.
    pub flips: Option<Flips>,
}

impl CoordinateDescent {
    pub fn new(problem: &Formulation) -> Self {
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
        Self {
            constant: problem.objective.constant,
            linear,
            squares,
            partners,
            integer: problem.variables.iter().map(|variable| variable.integer).collect(),
            domain: problem.domain(),
            flips: Flips::suit(problem).then(|| Flips::new(problem)),
        }
    }

    /// Moves `point` until no single variable can improve it, and returns its objective.
    pub fn run(&self, point: &mut [f64], stop: &StopSignal) -> f64 {
        let mut slopes = self.slopes(point);
        let share = |j: usize| point[j] * (self.squares[j] * point[j] + 0.5 * (slopes[j] + self.linear[j]));
        let mut value = self.constant + (0..point.len()).map(share).sum::<f64>();
        for _ in 0..MOST_PASSES {
            let before = value;
            for j in 0..point.len() {
                let target = self.best_value(j, slopes[j]);
                let change = self.change(j, point[j], target, slopes[j]);
                // A level move to an end leaves a saddle, such as the centre of a symmetric problem.
                let is_inside = || self.domain.lower[j] < point[j] && point[j] < self.domain.upper[j];
                if (change < 0.0 || (change == 0.0 && self.squares[j] <= 0.0 && is_inside()))
                    && target.is_finite()
                {
                    self.spread(j, target - point[j], &mut slopes);
                    point[j] = target;
                    value += change;
                }
            }
            turns::tick(self.cost() / 4);
            if before - value <= 1e-12 * value.abs() || stop.has_fired() {
                break;
            }
        }
        value
    }

    /// The work of one pass in which every variable moves.
    pub fn cost(&self) -> usize {
        self.partners.iter().map(|partners| partners.len() + 5).sum()
    }

    /// As a function of x_j alone, the objective is `squares[j] x_j^2 + slopes[j] x_j`.
    pub fn slopes(&self, point: &[f64]) -> Vec<f64> {
        let from_partners = |j: usize| self.partners[j].iter().map(|&(k, c)| c * point[k]).sum::<f64>();
        (0..point.len()).map(|j| self.linear[j] + from_partners(j)).collect()
    }

    #[inline]
    pub fn change(&self, j: usize, from: f64, to: f64, slope: f64) -> f64 {
        (to - from) * (self.squares[j] * (to + from) + slope)
    }

    /// Updates the slopes for a step in x_j.
    #[inline]
    pub fn spread(&self, j: usize, step: f64, slopes: &mut [f64]) {
        for &(k, c) in &self.partners[j] {
            slopes[k] += c * step;
        }
    }

    pub fn best_value(&self, j: usize, slope: f64) -> f64 {
        let (square, lower, upper) = (self.squares[j], self.domain.lower[j], self.domain.upper[j]);
        if square > 0.0 {
            let vertex = -slope / (2.0 * square);
            return self.domain.clamp(j, if self.integer[j] { vertex.round() } else { vertex });
        }
        let mean_slope = if square == 0.0 { slope } else { square * (lower + upper) + slope };
        if mean_slope > 0.0 { lower } else { upper }
    }
}
