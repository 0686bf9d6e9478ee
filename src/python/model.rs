//! A problem held for Python, which checks each change before it comes here.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::errors::{value_error, write_error};
use super::terms::{Symbols, is_quadratic, unpack};
use super::warnings;
use crate::{Function, Norm, Problem, Quadratic, Sense, SosKind};

#[pyclass(module = "saddlebound._native")]
#[derive(Default)]
pub(super) struct Model {
    /// A running solve shares it, and so sees no later change.
    problem: Arc<Problem>,
    symbols: Symbols,
}

type Terms = (f64, Vec<(usize, f64)>, Vec<(usize, usize, f64)>);

fn terms(Quadratic { constant, linear, products }: &Quadratic) -> Terms {
    (*constant, linear.clone(), products.clone())
}

fn existing(index: usize, count: usize) -> PyResult<usize> {
    if index < count {
        Ok(index)
    } else {
        Err(PyIndexError::new_err(format!("{index} is not below {count}")))
    }
}

impl Model {
    pub fn of(problem: Problem) -> Self {
        Self { problem: Arc::new(problem), symbols: Symbols::default() }
    }

    /// The problem as it is now, for work during which other threads may change the model.
    pub fn snapshot(model: &Bound<'_, Self>) -> Arc<Problem> {
        Arc::clone(&model.borrow().problem)
    }

    fn edit(&mut self) -> &mut Problem {
        Arc::make_mut(&mut self.problem)
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn copy(&self) -> Self {
        Self { problem: Arc::clone(&self.problem), symbols: self.symbols.clone() }
    }

    fn validate(&self) -> PyResult<()> {
        self.problem.validate().map_err(value_error)
    }

    fn write(model: &Bound<'_, Self>, path: PathBuf) -> PyResult<()> {
        warnings::start_collecting();
        let problem = Self::snapshot(model);
        model.py().detach(|| problem.write(&path)).map_err(|cause| write_error(&path, &cause))
    }

    fn names(&self) -> Vec<&str> {
        self.problem.variables.iter().map(|variable| variable.name.as_str()).collect()
    }

    fn row_names(&self) -> Vec<&str> {
        self.problem.rows.iter().map(|row| row.name.as_str()).collect()
    }

    fn is_maximized(&self) -> bool {
        self.problem.sense == Sense::Maximize
    }

    fn has_constructs(&self) -> bool {
        self.problem.has_constructs()
    }

    fn variable(&self, index: usize) -> PyResult<(&str, f64, f64, bool, bool)> {
        let variable = &self.problem.variables[existing(index, self.problem.variables.len())?];
        Ok((
            &variable.name,
            variable.lower,
            variable.upper,
            variable.integer,
            self.problem.is_semicontinuous(index),
        ))
    }

    fn row(&self, index: usize) -> PyResult<(&str, Terms, f64, f64)> {
        let row = &self.problem.rows[existing(index, self.problem.rows.len())?];
        Ok((&row.name, terms(&row.expression), row.lower, row.upper))
    }

    /// `None` if it is not quadratic.
    fn objective(&self) -> Option<Terms> {
        self.problem.constructs.objective.is_none().then(|| terms(&self.problem.objective))
    }

    fn add_variables(&mut self, variables: Vec<(String, f64, f64, bool)>) {
        let problem = self.edit();
        for (name, lower, upper, integer) in variables {
            let j = problem.add_variable(name, lower, upper);
            problem.variables[j].integer = integer;
        }
    }

    /// Returns whether the last is quadratic, and so has a place among the rows.
    fn add_rows(&mut self, sides: Vec<(String, f64, f64)>, packed: PyBackedBytes) -> PyResult<bool> {
        let mut is_listed = false;
        for (sum, (name, lower, upper)) in unpack(&packed, sides.len())?.into_iter().zip(sides) {
            is_listed = is_quadratic(&sum);
            if is_listed {
                self.edit().add_row(name, lower, sum, upper);
            } else {
                let expression = self.symbols.expression(sum)?;
                self.edit().add_nonlinear_row(name, lower, expression, upper);
            }
        }
        Ok(is_listed)
    }

    fn set_objective(&mut self, packed: PyBackedBytes, maximize: bool) -> PyResult<()> {
        let (sum, sense) =
            (unpack(&packed, 1)?.remove(0), if maximize { Sense::Maximize } else { Sense::Minimize });
        if is_quadratic(&sum) {
            self.edit().set_objective(sense, sum);
        } else {
            let expression = self.symbols.expression(sum)?;
            self.edit().set_nonlinear_objective(sense, expression);
        }
        Ok(())
    }

    fn define(
        &mut self,
        operator: &str,
        packed: PyBackedBytes,
        count: usize,
        width: usize,
        exponent: (i32, u32),
    ) -> PyResult<usize> {
        self.symbols.define(operator, unpack(&packed, count)?, width, exponent)
    }

    fn set_bounds(&mut self, index: usize, lower: f64, upper: f64) -> PyResult<()> {
        existing(index, self.problem.variables.len()).map(|j| self.edit().set_bounds(j, lower, upper))
    }

    fn set_sides(&mut self, index: usize, lower: f64, upper: f64) -> PyResult<()> {
        existing(index, self.problem.rows.len()).map(|i| self.edit().set_sides(i, lower, upper))
    }

    fn remove_row(&mut self, index: usize) -> PyResult<()> {
        existing(index, self.problem.rows.len()).map(|i| self.edit().remove_row(i))
    }

    fn set_semicontinuous(&mut self, index: usize) {
        self.edit().set_semicontinuous(index);
    }

    fn add_sos(&mut self, name: String, is_second_kind: bool, members: Vec<(usize, f64)>) {
        self.edit().add_sos(name, if is_second_kind { SosKind::Two } else { SosKind::One }, &members);
    }

    fn add_indicator(
        &mut self,
        name: String,
        condition: (usize, bool),
        packed: PyBackedBytes,
        sides: (f64, f64),
    ) -> PyResult<()> {
        let sum = unpack(&packed, 1)?.remove(0);
        if !is_quadratic(&sum) {
            return Err(value_error("an indicator's row must be linear or quadratic"));
        }
        self.edit().add_indicator(name, condition.0, condition.1, sides.0, sum, sides.1);
        Ok(())
    }

    fn add_complementarity(&mut self, name: String, packed: PyBackedBytes) -> PyResult<()> {
        let mut sums = unpack(&packed, 2)?;
        let (first, second) =
            (self.symbols.expression(sums.remove(0))?, self.symbols.expression(sums.remove(0))?);
        self.edit().add_complementarity(name, first, second);
        Ok(())
    }

    /// `numbers` are a constant, an exponent's two terms, or the coordinates of points in turn.
    fn add_function(
        &mut self,
        name: String,
        result: usize,
        kind: &str,
        variables: Vec<usize>,
        numbers: Vec<f64>,
    ) -> PyResult<()> {
        let function = match (kind, &variables[..], &numbers[..]) {
            ("abs", &[x], []) => Function::Abs(x),
            ("min", _, [] | [_]) => Function::Min(variables, numbers.first().copied()),
            ("max", _, [] | [_]) => Function::Max(variables, numbers.first().copied()),
            ("and", _, []) => Function::And(variables),
            ("or", _, []) => Function::Or(variables),
            ("norm1", _, []) => Function::Norm(Norm::One, variables),
            ("norm2", _, []) => Function::Norm(Norm::Two, variables),
            ("norm_inf", _, []) => Function::Norm(Norm::Infinity, variables),
            ("power", &[x], &[numerator, denominator]) => {
                Function::Power(x, numerator as i32, denominator as u32)
            }
            ("quotient", &[x, y], []) => Function::Quotient(x, y),
            ("piecewise", &[x], _) => {
                Function::PiecewiseLinear(x, numbers.as_chunks().0.iter().map(|&[x, y]| (x, y)).collect())
            }
            _ => return Err(value_error(format!("{kind} does not take these arguments"))),
        };
        self.edit().add_function(name, result, function);
        Ok(())
    }
}
