//! A problem held for Python: read from a file, or built from the bytes of NumPy arrays.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::errors::value_error;
use crate::{Problem, Quadratic, Sense};

#[pyclass(frozen, module = "saddlebound._native")]
pub(super) struct Model(pub Problem);

/// Records of native `(i64, i64, i64, f64)`: a function, two variables and a coefficient.
///
/// Function 0 is the objective, and function `i` is row `i - 1`. A negative second variable marks a linear term.
fn terms(bytes: &[u8]) -> impl Iterator<Item = (usize, usize, Option<usize>, f64)> + '_ {
    bytes.as_chunks::<8>().0.as_chunks::<4>().0.iter().map(|&[function, first, second, value]| {
        let index = |bytes| usize::try_from(i64::from_ne_bytes(bytes)).ok();
        let required = |bytes| index(bytes).unwrap_or(usize::MAX);
        (required(function), required(first), index(second), f64::from_ne_bytes(value))
    })
}

#[pymethods]
impl Model {
    #[new]
    fn new(
        variables: Vec<(String, f64, f64, bool)>,
        sides: Vec<(f64, f64)>,
        packed_terms: PyBackedBytes,
        constant: f64,
        maximize: bool,
    ) -> PyResult<Self> {
        let mut problem = Problem::new();
        for (name, lower, upper, integer) in variables {
            let j = problem.add_variable(name, lower, upper);
            problem.variables[j].integer = integer;
        }
        let mut functions = vec![Quadratic::new(); sides.len() + 1];
        for (function, i, j, value) in terms(&packed_terms) {
            let function = functions.get_mut(function).ok_or_else(|| value_error("no such row"))?;
            match j {
                Some(j) => function.products.push((i, j, value)),
                None => function.linear.push((i, value)),
            }
        }
        let sense = if maximize { Sense::Maximize } else { Sense::Minimize };
        problem.set_objective(sense, functions.remove(0).plus_constant(constant));
        for (i, (expression, (lower, upper))) in functions.into_iter().zip(sides).enumerate() {
            problem.add_row(format!("row{i}"), lower, expression, upper);
        }
        problem.validate().map_err(value_error)?;
        Ok(Self(problem))
    }

    fn names(&self) -> Vec<&str> {
        self.0.variables.iter().map(|variable| variable.name.as_str()).collect()
    }

    fn is_maximized(&self) -> bool {
        self.0.sense == Sense::Maximize
    }
}
