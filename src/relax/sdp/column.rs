//! The columns of the factor.

/// The position of a variable or row that has no column.
pub(super) const ABSENT: usize = usize::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    /// The variable's index. The value of linear row r is the variable `variable count + r`.
    pub id: usize,
    pub lower: f64,
    pub upper: f64,
    /// Whether s is -1 or 1 at the optimum that the search follows.
    pub two_valued: bool,
}

impl Column {
    pub fn middle(&self) -> f64 {
        0.5 * (self.lower + self.upper)
    }

    pub fn half(&self) -> f64 {
        0.5 * (self.upper - self.lower)
    }
}
