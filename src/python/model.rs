//! A problem held for Python, which checks each change before it comes here.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyTuple;

use super::algebra::{Constraint, Expression};
use super::errors::{value_error, write_error};
use super::formula::{Formula, Handle, operator_named};
use super::lineage::Lineage;
use super::terms::{Symbols, is_quadratic, unpack};
use super::{pickling, printing, warnings};
use crate::model::{self, Function, Norm, Problem, Quadratic, Rule, Sense, SosKind, Var, widened};

#[pyclass(module = "saddlebound._native")]
#[derive(Default)]
pub(super) struct Model {
    /// A running solve shares it, and so sees no later change.
    problem: Arc<Problem>,
    symbols: Symbols,
    lineage: Lineage,
}

/// A formula, ready for the problem.
enum Body {
    Terms(Quadratic),
    Written(model::Expression),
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
        Self { problem: Arc::new(problem), ..Self::default() }
    }

    /// The problem as it is now, for work during which other threads may change the model.
    pub fn snapshot(model: &Bound<'_, Self>) -> Arc<Problem> {
        Arc::clone(&model.borrow().problem)
    }

    fn edit(&mut self) -> &mut Problem {
        Arc::make_mut(&mut self.problem)
    }

    fn lowered(&self, formula: &Formula) -> PyResult<model::Expression> {
        formula.lowered(|handle| self.lineage.index(handle, self.problem.variables.len()))
    }

    pub fn relation(&self, constraint: &Constraint) -> PyResult<model::Relation> {
        let (lower, upper) = constraint.sides()?;
        Ok(self.lowered(&constraint.body)?.between(lower, upper))
    }

    fn body(&self, formula: &Formula) -> PyResult<Body> {
        let terms = formula.plain(|handle| self.lineage.find(handle, self.problem.variables.len()));
        let terms = terms.and_then(|terms| terms.without_source(&self.problem.variables));
        terms.map_or_else(|| self.lowered(formula).map(Body::Written), |terms| Ok(Body::Terms(terms)))
    }

    /// Returns whether it has a place among the rows.
    fn add_body(&mut self, name: String, body: Body, (lower, upper): (f64, f64)) -> bool {
        let (count, problem) = (self.problem.rows.len(), self.edit());
        match body {
            Body::Terms(terms) => problem.add_row(name, lower, terms, upper),
            Body::Written(expression) => problem.add(name, expression.between(lower, upper)),
        }
        problem.rows.len() > count
    }

    /// The sides of the nonlinear row with this place among the constraints.
    fn nonlinear_sides(&mut self, index: usize) -> PyResult<(&mut f64, &mut f64)> {
        match self.edit().constructs.constraints.get_mut(index).map(|it| &mut it.rule) {
            Some(Rule::Nonlinear { lower, upper, .. }) => Ok((lower, upper)),
            _ => Err(PyIndexError::new_err(format!("constraint {index} is no nonlinear row"))),
        }
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn copy(&self) -> Self {
        Self { lineage: self.lineage.branched(self.problem.variables.len()), ..self.present() }
    }

    /// For a result: a copy that never gets a variable of its own.
    fn present(&self) -> Self {
        Self {
            problem: Arc::clone(&self.problem),
            symbols: Symbols::default(),
            lineage: self.lineage.clone(),
        }
    }

    fn __reduce__<'py>(&self, python: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let state = (pickling::pickled(&*self.problem), self.lineage.0.clone());
        (python.get_type::<Self>(), PyTuple::empty(python), state).into_pyobject(python)
    }

    fn __setstate__(&mut self, state: (PyBackedBytes, Vec<(usize, u64)>)) -> PyResult<()> {
        self.problem = Arc::new(pickling::unpickled(&state.0)?);
        self.lineage = Lineage(state.1).branched(self.problem.variables.len());
        Ok(())
    }

    fn __str__(&self) -> String {
        printing::model(&self.problem)
    }

    fn lineage(&self) -> Lineage {
        self.lineage.clone()
    }

    fn handle(&self, index: usize) -> PyResult<Expression> {
        let name = self.problem.variables[existing(index, self.problem.variables.len())?].name.clone();
        Ok(Expression(Formula::variable(Handle { index, token: self.lineage.token(index), name })))
    }

    /// Each with its place among the constraints that are no quadratic rows.
    fn nonlinear_rows(&self) -> Vec<(usize, &str)> {
        let all = self.problem.constructs.constraints.iter().enumerate();
        all.filter(|it| matches!(it.1.rule, Rule::Nonlinear { .. })).map(|(k, it)| (k, &*it.name)).collect()
    }

    /// Adds all or none. Returns for each whether it has a place among the rows.
    fn add_constraints(
        &mut self,
        names: Vec<String>,
        all: Vec<Bound<'_, Constraint>>,
    ) -> PyResult<Vec<bool>> {
        let ready = all.iter().map(|it| Ok((it.get().sides()?, self.body(&it.get().body)?)));
        let ready = ready.collect::<PyResult<Vec<_>>>()?;
        Ok(names
            .into_iter()
            .zip(ready)
            .map(|(name, (sides, body))| self.add_body(name, body, sides))
            .collect())
    }

    fn add_range(&mut self, name: String, body: &Expression, sides: (f64, f64)) -> PyResult<bool> {
        Ok(self.add_body(name, self.body(&body.0)?, sides))
    }

    /// Adds all or none.
    fn add_switched(
        &mut self,
        name: &str,
        binary: usize,
        value: bool,
        all: Vec<Bound<'_, Constraint>>,
    ) -> PyResult<()> {
        let relation = |it: &Constraint| Ok(self.relation(it)?.only_if(Var::new(binary), value));
        let ready = all.iter().map(|it| relation(it.get())).collect::<PyResult<Vec<_>>>()?;
        ready.into_iter().for_each(|relation| self.edit().add(name, relation));
        Ok(())
    }

    fn add_complements(&mut self, name: String, first: &Expression, second: &Expression) -> PyResult<()> {
        let relation = self.lowered(&first.0)?.complements(self.lowered(&second.0)?);
        self.edit().add(name, relation);
        Ok(())
    }

    fn set_formula(&mut self, objective: &Expression, maximize: bool) -> PyResult<()> {
        let sense = if maximize { Sense::Maximize } else { Sense::Minimize };
        match self.body(&objective.0)? {
            Body::Terms(terms) => self.edit().set_objective(sense, terms),
            Body::Written(expression) => self.edit().set_written_objective(sense, expression),
        }
        Ok(())
    }

    /// `None` keeps a side.
    fn set_nonlinear_sides(&mut self, index: usize, lower: Option<f64>, upper: Option<f64>) -> PyResult<()> {
        let sides = self.nonlinear_sides(index)?;
        (*sides.0, *sides.1) = (lower.map_or(*sides.0, widened), upper.map_or(*sides.1, widened));
        Ok(())
    }

    fn remove_nonlinear_row(&mut self, index: usize) -> PyResult<()> {
        self.nonlinear_sides(index)?;
        let problem = self.edit();
        problem.constructs.constraints.remove(index);
        problem.frozen.bodies.iter_mut().for_each(|(k, _)| *k -= usize::from(*k > index));
        Ok(())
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
        parameter: Option<f64>,
    ) -> PyResult<usize> {
        let operator = operator_named(operator, parameter).map_err(value_error)?;
        self.symbols.define(operator, unpack(&packed, count)?, width)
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
