//! A quadratic program with linear rows, scaled and without its fixed variables.

use crate::linalg::{Symmetric, largest, power_of_two_near};
use crate::memory::{self, Footprint};
use crate::model::{Domain, Formulation};

const SCALING_PASSES: usize = 6;
/// The objective is scaled until its largest terms lie between one and this.
const LARGEST_COST: f64 = 1e4;

/// Of this form and a method's iterates, without a factor.
const FOOTPRINT: Footprint = Footprint { variable: 500, row: 400, linear_term: 64, product: 100 };

#[derive(Clone)]
pub(crate) struct Proposal {
    pub point: Vec<f64>,
    /// For each row: positive for its upper side, negative for its lower.
    pub multipliers: Vec<f64>,
}

/// Sees an iterate's error and its values, which are the variables and then the rows' multipliers. False ends the method.
pub(crate) type Watch<'a> = dyn FnMut(f64, &[f64]) -> bool + 'a;

/// Minimise `x'Px/2 + c'x`. Indices run over the variables, then over the rows.
pub(crate) struct Scaled {
    /// `[P A'; A 0]`, and its diagonal.
    pub matrix: Symmetric,
    pub diagonal: Vec<f64>,
    pub costs: Vec<f64>,
    /// The bounds, then the sides.
    pub limits: Domain,
    /// A variable is in units of this size, and a row is multiplied by it.
    scales: Vec<f64>,
    /// What the objective is multiplied by, and what it leaves out before that.
    pub weight: f64,
    pub constant: f64,
    /// The variable or row of the problem that each index stands for.
    origins: Vec<usize>,
    /// The values of the fixed variables, and zero for each row.
    blank: Proposal,
}

impl Scaled {
    /// Runs `job` on the scaled form, if there is room for that.
    pub fn with<T>(problem: &Formulation, domain: &Domain, job: impl FnOnce(&Self) -> T) -> Option<T> {
        let _memory = memory::reserve(FOOTPRINT.of(problem))?;
        Some(job(&Self::new(problem, domain)))
    }

    fn new(problem: &Formulation, domain: &Domain) -> Self {
        let mut origins: Vec<usize> = (0..domain.len()).filter(|&j| !domain.is_fixed(j)).collect();
        let mut places = vec![None; domain.len()];
        origins.iter().enumerate().for_each(|(place, &j)| places[j] = Some(place));
        let (mut costs, mut constant) = (vec![0.0; origins.len()], problem.objective.constant);
        let mut add_cost = |j: usize, c: f64| match places[j] {
            Some(place) => costs[place] += c,
            None => constant += c * domain.lower[j],
        };
        problem.objective.linear.iter().for_each(|&(j, c)| add_cost(j, c));
        let mut entries = Vec::new();
        for &(i, j, c) in &problem.objective.products {
            match (places[i], places[j]) {
                (Some(first), Some(second)) => {
                    entries.push((first, second, if i == j { 2.0 * c } else { c }))
                }
                (None, _) => add_cost(j, c * domain.lower[i]),
                (_, None) => add_cost(i, c * domain.lower[j]),
            }
        }
        let (mut lower, mut upper): (Vec<f64>, Vec<f64>) =
            origins.iter().map(|&j| (domain.lower[j], domain.upper[j])).unzip();
        for (i, row) in
            problem.rows.iter().enumerate().filter(|(_, row)| row.lower.is_finite() || row.upper.is_finite())
        {
            let (known, mut fixed) = (entries.len(), 0.0);
            for &(j, c) in &row.expression.linear {
                match places[j] {
                    Some(place) => entries.push((place, origins.len(), c)),
                    None => fixed += c * domain.lower[j],
                }
            }
            if entries.len() > known {
                origins.push(i);
                lower.push(row.target().0 - fixed);
                upper.push(row.target().1 - fixed);
            }
        }
        let matrix = Symmetric::new(origins.len(), entries.iter().copied());
        let (scales, limits) = (vec![1.0; origins.len()], Domain { lower, upper });
        let blank = Proposal { point: domain.lower.clone(), multipliers: vec![0.0; problem.rows.len()] };
        let mut scaled = Self {
            matrix,
            diagonal: Vec::new(),
            costs,
            limits,
            scales,
            weight: 1.0,
            constant,
            origins,
            blank,
        };
        scaled.equilibrate();
        scaled
    }

    pub fn variables(&self) -> usize {
        self.costs.len()
    }

    pub fn order(&self) -> usize {
        self.origins.len()
    }

    pub fn is_equality(&self, index: usize) -> bool {
        index >= self.variables() && self.limits.is_fixed(index)
    }

    /// The user's measure of one unit of a variable or a row.
    pub fn unit(&self, index: usize) -> f64 {
        if index < self.variables() { self.scales[index] } else { self.scales[index].recip() }
    }

    /// Ruiz's method brings the largest entry of each column near one. The objective is weighted so that
    /// it neither drowns the rows nor is drowned by them.
    fn equilibrate(&mut self) {
        let order = self.order();
        for pass in 0..SCALING_PASSES {
            if pass == 0 || pass + 1 == SCALING_PASSES {
                self.balance_objective();
            }
            let mut sizes: Vec<f64> = (0..order).map(|j| self.matrix.diagonal(j).abs()).collect();
            for j in 0..order {
                for (i, value) in self.matrix.above(j) {
                    (sizes[i], sizes[j]) = (sizes[i].max(value.abs()), sizes[j].max(value.abs()));
                }
            }
            sizes.iter_mut().for_each(|size| *size = if *size > 0.0 { size.sqrt().recip() } else { 1.0 });
            self.matrix.scale(&sizes);
            self.scales.iter_mut().zip(&sizes).for_each(|(scale, factor)| *scale *= factor);
        }
        for j in 0..order {
            let unit = self.unit(j);
            self.limits.lower[j] /= unit;
            self.limits.upper[j] /= unit;
        }
        self.costs.iter_mut().zip(&self.scales).for_each(|(cost, scale)| *cost *= scale * self.weight);
        self.diagonal = (0..order).map(|j| self.matrix.diagonal(j)).collect();
    }

    fn balance_objective(&mut self) {
        let count = self.variables();
        let curvature = (0..count).map(|j| self.matrix.diagonal(j)).sum::<f64>() / count as f64;
        let cost =
            self.weight * largest(self.costs.iter().zip(&self.scales).map(|(cost, scale)| cost * scale));
        let size = curvature.max(cost);
        let factor = power_of_two_near(size / size.clamp(1.0, LARGEST_COST)).recip();
        self.matrix.scale_leading_block(count, factor);
        self.weight *= factor;
    }

    /// The problem's point and multipliers, from the variables' values and the rows' multipliers here.
    pub fn unscale(&self, values: &[f64]) -> Proposal {
        let Proposal { mut point, mut multipliers } = self.blank.clone();
        for (k, &origin) in self.origins.iter().enumerate() {
            if k < self.variables() {
                point[origin] = values[k] * self.scales[k];
            } else {
                multipliers[origin] = values[k] * self.scales[k] / self.weight;
            }
        }
        Proposal { point, multipliers }
    }
}
