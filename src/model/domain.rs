use super::{Interval, Variable};

/// A box: one interval for each variable. Ends may be infinite.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Domain {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl Domain {
    /// With the bounds of integers rounded inwards.
    pub fn of(variables: &[Variable]) -> Self {
        let ends = |it: &Variable| {
            if it.integer { (it.lower.ceil(), it.upper.floor()) } else { (it.lower, it.upper) }
        };
        let (lower, upper) = variables.iter().map(ends).unzip();
        Self { lower, upper }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.lower.len()
    }

    #[inline]
    pub fn interval(&self, j: usize) -> Interval {
        Interval::new(self.lower[j], self.upper[j])
    }

    /// The range of `x_i x_j`.
    pub fn product(&self, i: usize, j: usize) -> Interval {
        if i == j { self.interval(i).square() } else { self.interval(i) * self.interval(j) }
    }

    #[inline]
    pub fn width(&self, j: usize) -> f64 {
        self.upper[j] - self.lower[j]
    }

    #[inline]
    pub fn is_fixed(&self, j: usize) -> bool {
        self.lower[j] == self.upper[j]
    }

    #[inline]
    pub fn is_bounded(&self, j: usize) -> bool {
        self.lower[j].is_finite() && self.upper[j].is_finite()
    }

    pub fn is_empty(&self) -> bool {
        (0..self.len()).any(|j| self.is_empty_at(j))
    }

    pub fn is_empty_at(&self, j: usize) -> bool {
        self.lower[j] > self.upper[j] || self.lower[j] == f64::INFINITY || self.upper[j] == f64::NEG_INFINITY
    }

    /// Leaves `j` only the value of its interval that is nearest to this one.
    pub fn fix(&mut self, j: usize, value: f64) {
        let value = self.clamp(j, value);
        (self.lower[j], self.upper[j]) = (value, value);
    }

    /// The nearest value inside the interval of `j`. NaN goes to an end.
    #[inline]
    pub fn clamp(&self, j: usize, value: f64) -> f64 {
        value.max(self.lower[j]).min(self.upper[j])
    }

    /// The nearest point of the box.
    pub fn nearest(&self, point: &[f64]) -> Vec<f64> {
        (0..self.len()).map(|j| self.clamp(j, point[j])).collect()
    }

    /// The midpoint, or the value nearest to zero where an end is infinite.
    pub fn centre(&self, j: usize) -> f64 {
        let middle = if self.is_bounded(j) { 0.5 * self.lower[j] + 0.5 * self.upper[j] } else { 0.0 };
        self.clamp(j, middle)
    }
}
