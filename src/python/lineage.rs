//! Which handles belong to a model. A copy shares the variables that it was made with, and no later ones.

use std::hash::{BuildHasher, RandomState};
use std::time::SystemTime;

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::algebra::Expression;
use super::errors::value_error;
use super::formula::Handle;

/// How far a solution may lie outside a function's domain, and still have a value.
const TOLERANCE: f64 = 1e-6;

/// The first index and the token of each run of variables.
#[pyclass(frozen, module = "saddlebound._native")]
#[derive(Clone)]
pub(super) struct Lineage(pub Vec<(usize, u64)>);

impl Default for Lineage {
    fn default() -> Self {
        Self(Vec::new()).branched(0)
    }
}

impl Lineage {
    /// For a copy of a model with this many variables.
    pub fn branched(&self, count: usize) -> Self {
        // A forked process has the same random keys.
        let token = RandomState::new().hash_one((std::process::id(), SystemTime::now()));
        Self(self.0.iter().copied().filter(|run| run.0 < count).chain([(count, token)]).collect())
    }

    pub fn token(&self, index: usize) -> u64 {
        self.0.iter().rfind(|run| run.0 <= index).map_or(0, |run| run.1)
    }

    /// Its index, if it is among the first `count` variables.
    pub fn find(&self, handle: &Handle, count: usize) -> Option<usize> {
        (handle.index < count && self.token(handle.index) == handle.token).then_some(handle.index)
    }

    pub fn index(&self, handle: &Handle, count: usize) -> PyResult<usize> {
        self.find(handle, count).ok_or_else(|| {
            let is_later = self.token(handle.index) == handle.token;
            let cause = if is_later { "was added after the solve" } else { "belongs to another model" };
            value_error(format!("the variable '{}' {cause}", handle.name))
        })
    }
}

#[pymethods]
impl Lineage {
    #[new]
    fn new(runs: Vec<(usize, u64)>) -> Self {
        Self(runs)
    }

    fn __reduce__<'py>(&self, python: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        (python.get_type::<Self>(), (self.0.clone(),)).into_pyobject(python)
    }

    /// The index of a plain variable.
    fn place(&self, variable: &Expression, count: usize) -> PyResult<usize> {
        let other = || value_error(format!("a variable is needed, not the expression {}", variable.text()));
        self.index(variable.0.as_variable().ok_or_else(other)?, count)
    }

    /// NaN where there is none. Only the entries of `point` that are needed are read.
    fn value(&self, expression: &Expression, point: &Bound<'_, PyAny>) -> PyResult<f64> {
        let (count, mut values) = (point.len()?, Vec::new());
        let lowered = expression.0.lowered(|handle| -> PyResult<usize> {
            values.push(point.get_item(self.index(handle, count)?)?.extract()?);
            Ok(values.len() - 1)
        })?;
        let found = lowered.evaluate(&values);
        Ok(if found.outside <= TOLERANCE { found.value.middle() } else { f64::NAN })
    }
}
