//! The plain values that go to a simplex method and come back.

use highs_sys::HighsInt;

/// An index or a count for HiGHS. One that does not fit is out of range for it too.
pub(super) fn int(value: usize) -> HighsInt {
    HighsInt::try_from(value).unwrap_or(-1)
}

/// A batch of columns. Bounds may be infinite.
#[derive(Clone, Debug, Default)]
pub(crate) struct Columns {
    pub(super) costs: Vec<f64>,
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
}

impl Columns {
    pub fn push(&mut self, cost: f64, lower: f64, upper: f64) {
        self.costs.push(cost);
        self.lower.push(lower);
        self.upper.push(upper);
    }

    pub fn len(&self) -> usize {
        self.costs.len()
    }

    pub(super) fn is_sound(&self) -> bool {
        self.costs.iter().all(|cost| cost.is_finite()) && !has_nan(&self.lower) && !has_nan(&self.upper)
    }
}

/// A batch of sparse rows. Sides may be infinite.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    pub(super) starts: Vec<HighsInt>,
    pub(super) columns: Vec<HighsInt>,
    pub(super) values: Vec<f64>,
}

impl Rows {
    /// Adds `lower <= terms <= upper`. A column may occur in `terms` once at most.
    pub fn push(&mut self, lower: f64, terms: impl IntoIterator<Item = (usize, f64)>, upper: f64) {
        self.lower.push(lower);
        self.upper.push(upper);
        self.starts.push(int(self.values.len()));
        for (column, value) in terms {
            self.columns.push(int(column));
            self.values.push(value);
        }
    }

    pub fn len(&self) -> usize {
        self.lower.len()
    }

    pub(super) fn terms(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let end = self.starts.get(row + 1).map_or(self.values.len(), |&end| end as usize);
        let range = self.starts[row] as usize..end;
        self.columns[range.clone()]
            .iter()
            .map(|&column| column as usize)
            .zip(self.values[range].iter().copied())
    }

    pub(super) fn is_sound(&self, column_count: usize) -> bool {
        self.columns.iter().all(|column| (0..int(column_count)).contains(column))
            && int(self.values.len()) >= 0
            && self.values.iter().all(|value| value.is_finite())
            && !has_nan(&self.lower)
            && !has_nan(&self.upper)
    }
}

fn has_nan(values: &[f64]) -> bool {
    values.iter().any(|value| value.is_nan())
}

/// How a solve ended, by the solver's word alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LpStatus {
    Optimal,
    Infeasible,
    Unbounded,
    /// The objective passed its limit.
    CutOff,
    IterationLimit,
    /// The stop signal fired.
    Stopped,
    Failed,
}

/// The last iterate, whatever the status. All numbers are finite, and zero where the solver has none.
#[derive(Clone, Debug, Default)]
pub(crate) struct LpSolution {
    pub primal: Vec<f64>,
    /// One for each row: positive on its lower side and negative on its upper side, so that the
    /// reduced costs are `costs - A' duals`.
    pub duals: Vec<f64>,
    /// The solver's own figure, which is not a safe bound.
    pub objective: f64,
}

/// Where a column, or the value of a row, lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BasisStatus {
    Lower = 0,
    Basic = 1,
    Upper = 2,
    /// Free and not basic.
    Zero = 3,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Basis {
    pub columns: Vec<BasisStatus>,
    pub rows: Vec<BasisStatus>,
}
