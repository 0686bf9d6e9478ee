//! `saddlebound.Expression` and `saddlebound.Constraint`. Arrays of them are left to `saddlebound._array`.

use std::convert::Infallible;
use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyZeroDivisionError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::pyclass::CompareOp;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyFloat, PyInt, PyTuple};

use super::errors::value_error;
use super::formula::{Formula, Handle, operator_named};
use super::{pickling, printing};
use crate::model::{self, Kind, Operator, Quadratic};

/// A formula in the variables of a model. It never changes: `+=` makes a new one, in constant time.
#[pyclass(frozen, module = "saddlebound")]
pub(super) struct Expression(pub Formula);

/// A comparison of expressions, for `Model.add` or `if_then_else`.
#[pyclass(frozen, module = "saddlebound")]
pub(super) struct Constraint {
    pub body: Formula,
    comparison: CompareOp,
    side: f64,
}

type Object<'py> = Bound<'py, PyAny>;
type Operation = fn(Formula, Formula) -> PyResult<Formula>;

/// Any expression, `float` or `int`. Python converts the other kinds of number.
fn operand(given: &Object<'_>) -> PyResult<Option<Formula>> {
    if let Ok(expression) = given.cast_exact::<Expression>() {
        return Ok(Some(expression.get().0.clone()));
    }
    let is_number = given.is_instance_of::<PyFloat>() || given.is_instance_of::<PyInt>();
    is_number.then(|| given.extract().map(Formula::constant)).transpose()
}

fn finite(formula: Formula) -> PyResult<Formula> {
    match formula.as_constant() {
        Some(value) if !value.is_finite() => {
            Err(value_error(format!("an expression may not hold the number {value}")))
        }
        _ => Ok(formula),
    }
}

fn required(given: &Object<'_>) -> PyResult<Formula> {
    let Some(formula) = operand(given)? else {
        return Err(PyTypeError::new_err(format!(
            "a {} is no number or expression",
            given.get_type().name()?
        )));
    };
    finite(formula)
}

fn all(given: &[Object<'_>]) -> PyResult<Vec<Formula>> {
    given.iter().map(required).collect()
}

fn no_value() -> PyErr {
    value_error("a function of numbers has no finite value")
}

fn applied(operator: Operator, operands: Vec<Formula>) -> PyResult<Formula> {
    Formula::apply(operator, operands).ok_or_else(no_value)
}

fn add(a: Formula, b: Formula) -> PyResult<Formula> {
    applied(Operator::Sum, vec![a, b])
}

fn subtract(a: Formula, b: Formula) -> PyResult<Formula> {
    add(a, b.negated())
}

fn multiply(a: Formula, b: Formula) -> PyResult<Formula> {
    applied(Operator::Product, vec![a, b])
}

fn divide(a: Formula, b: Formula) -> PyResult<Formula> {
    if b.as_constant() == Some(0.0) {
        return Err(PyZeroDivisionError::new_err("an expression is divided by zero"));
    }
    applied(Operator::Quotient, vec![a, b])
}

fn raise(base: Formula, exponent: Formula) -> PyResult<Formula> {
    match (base.as_constant(), exponent.as_constant()) {
        (_, Some(1.0)) => Ok(base),
        (_, Some(p)) => applied(operator_named("power", Some(p)).map_err(value_error)?, vec![base]),
        (Some(c), _) if c < 0.0 => Err(value_error(format!("a variable exponent has the negative base {c}"))),
        (Some(c), _) if c > 0.0 && c != 1.0 => applied(Operator::Curve(Kind::Exp.with(c)), vec![exponent]),
        _ => applied(Operator::Raise, vec![base, exponent]),
    }
}

/// It is imported late, since the command starts without NumPy.
fn array_module(python: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    Ok(MODULE
        .get_or_try_init(python, || python.import("saddlebound._array").map(Bound::unbind))?
        .bind(python))
}

/// `name` is NumPy's for the operation, which takes over if an operand is anything else.
fn binary<'py>(name: &str, operation: Operation, a: &Object<'py>, b: &Object<'py>) -> PyResult<Object<'py>> {
    match (operand(a)?, operand(b)?) {
        (Some(first), Some(second)) => {
            Expression(operation(finite(first)?, finite(second)?)?).into_bound_py_any(a.py())
        }
        _ => array_module(a.py())?.call_method1("operate", (name, a, b)),
    }
}

/// With a number of its own for each use of a variable.
fn with_handles(formula: &Formula) -> (model::Expression, Vec<&Handle>) {
    let mut handles = Vec::new();
    let Ok(lowered) = formula.lowered(|handle| {
        handles.push(handle);
        Ok::<_, Infallible>(handles.len() - 1)
    });
    (lowered, handles)
}

fn text(formula: &Formula) -> String {
    let (lowered, handles) = with_handles(formula);
    printing::expression(&lowered, &|k| &handles[k].name)
}

impl Expression {
    pub fn text(&self) -> String {
        text(&self.0)
    }
}

#[pymethods]
impl Expression {
    /// A constant.
    #[new]
    #[pyo3(signature = (value = None))]
    fn new(value: Option<&Object<'_>>) -> PyResult<Self> {
        value.map_or(Ok(Formula::constant(0.0)), required).map(Self)
    }

    /// The name of a plain variable, and else None.
    #[getter]
    fn name(&self) -> Option<&str> {
        self.0.as_variable().map(|handle| handle.name.as_str())
    }

    #[getter]
    fn _constant(&self) -> Option<f64> {
        self.0.as_constant()
    }

    fn __add__<'py>(this: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        binary("add", add, this, other)
    }

    fn __radd__<'py>(this: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        binary("add", add, other, this)
    }

    fn __sub__<'py>(this: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        binary("subtract", subtract, this, other)
    }

    fn __rsub__<'py>(this: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        binary("subtract", subtract, other, this)
    }

    fn __mul__<'py>(this: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        binary("multiply", multiply, this, other)
    }

    fn __rmul__<'py>(this: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        binary("multiply", multiply, other, this)
    }

    fn __truediv__<'py>(this: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        binary("divide", divide, this, other)
    }

    fn __rtruediv__<'py>(this: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        binary("divide", divide, other, this)
    }

    fn __pow__<'py>(
        this: &Bound<'py, Self>,
        other: &Object<'py>,
        modulus: &Object<'py>,
    ) -> PyResult<Object<'py>> {
        if !modulus.is_none() {
            return Err(PyTypeError::new_err("the power of an expression takes no modulus"));
        }
        binary("power", raise, this, other)
    }

    fn __rpow__<'py>(
        this: &Bound<'py, Self>,
        other: &Object<'py>,
        _modulus: &Object<'py>,
    ) -> PyResult<Object<'py>> {
        binary("power", raise, other, this)
    }

    fn __neg__(&self) -> Self {
        Self(self.0.negated())
    }

    fn __pos__(&self) -> Self {
        Self(self.0.clone())
    }

    fn __abs__(&self) -> PyResult<Self> {
        applied(Operator::Abs, vec![self.0.clone()]).map(Self)
    }

    fn __richcmp__<'py>(
        this: &Bound<'py, Self>,
        other: &Object<'py>,
        comparison: CompareOp,
    ) -> PyResult<Object<'py>> {
        let (python, own) = (this.py(), this.get().0.clone());
        let Some(limit) = operand(other)? else {
            return array_module(python)?.call_method1("operate", (spelling(comparison).1, this, other));
        };
        let (body, side) = match limit.as_constant() {
            Some(side) => (own, side),
            None => (subtract(own, limit)?, 0.0),
        };
        // An infinite side may only be one that rules nothing out.
        if !side.is_finite() && (side.is_nan() || !comparison.matches(0.0_f64.total_cmp(&side))) {
            return Err(value_error(format!("no value is {} {side}", spelling(comparison).0)));
        }
        Constraint { body, comparison, side }.into_bound_py_any(python)
    }

    fn __hash__(&self) -> usize {
        self.0.address() >> 4
    }

    fn __bool__(&self) -> PyResult<bool> {
        Err(PyTypeError::new_err(format!(
            "the expression {} is neither true nor false: read its value with result[...], or use \
             saddlebound.if_then_else in a model",
            self.text()
        )))
    }

    fn __float__(&self) -> PyResult<f64> {
        Err(PyTypeError::new_err(format!(
            "the expression {} is no number: read its value with result[...], or use a function such as \
             saddlebound.exp in place of math.exp",
            self.text()
        )))
    }

    fn __repr__(&self) -> String {
        self.text()
    }

    fn __reduce__<'py>(&self, python: Python<'py>) -> PyResult<(Object<'py>, (Vec<u8>,))> {
        let (lowered, handles) = with_handles(&self.0);
        let bytes = pickling::pickled(&(lowered, Vec::from_iter(handles.into_iter().cloned())));
        Ok((python.get_type::<Self>().getattr("_unpickled")?, (bytes,)))
    }

    #[staticmethod]
    fn _unpickled(bytes: PyBackedBytes) -> PyResult<Self> {
        let (lowered, handles): (_, Vec<Handle>) = pickling::unpickled(&bytes)?;
        Formula::of(lowered, &handles).map(Self).ok_or_else(pickling::damaged)
    }

    /// A pandas object on the left leaves the operator to this one.
    #[classattr]
    fn __pandas_priority__() -> u32 {
        5000
    }

    #[pyo3(signature = (*arguments, **keywords))]
    fn __array_ufunc__<'py>(
        &self,
        arguments: &Bound<'py, PyTuple>,
        keywords: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Object<'py>> {
        array_module(arguments.py())?.call_method("universal", arguments, keywords)
    }
}

/// In Python, and as NumPy names it.
fn spelling(comparison: CompareOp) -> (&'static str, &'static str) {
    match comparison {
        CompareOp::Lt => ("<", "less"),
        CompareOp::Le => ("<=", "less_equal"),
        CompareOp::Eq => ("==", "equal"),
        CompareOp::Ne => ("!=", "not_equal"),
        CompareOp::Gt => (">", "greater"),
        CompareOp::Ge => (">=", "greater_equal"),
    }
}

impl Constraint {
    pub fn sides(&self) -> PyResult<(f64, f64)> {
        match self.comparison {
            CompareOp::Le => Ok((f64::NEG_INFINITY, self.side)),
            CompareOp::Ge => Ok((self.side, f64::INFINITY)),
            CompareOp::Eq => Ok((self.side, self.side)),
            _ => Err(value_error(format!(
                "{} cannot be a constraint, as a strict one may leave no optimum: use <= or >=, with the margin \
                 that you mean",
                self.__repr__()
            ))),
        }
    }
}

#[pymethods]
impl Constraint {
    fn __bool__(&self) -> PyResult<bool> {
        Err(PyTypeError::new_err(format!(
            "the constraint {} is neither true nor false. Write `a <= x <= b` as two constraints, use \
             saddlebound.if_then_else, min and max in place of Python's own, and compare handles with `is`",
            self.__repr__()
        )))
    }

    fn __repr__(&self) -> String {
        format!("{} {} {}", text(&self.body), spelling(self.comparison).0, printing::number(self.side))
    }

    fn __reduce__<'py>(&self, python: Python<'py>) -> PyResult<(Object<'py>, (Expression, f64))> {
        let compare = python.import("operator")?.getattr(format!("{:?}", self.comparison).to_lowercase())?;
        Ok((compare, (Expression(self.body.clone()), self.side)))
    }

    /// `then` where this holds, and `otherwise` where it does not.
    fn _choose(&self, then: &Object<'_>, otherwise: &Object<'_>) -> PyResult<Expression> {
        let (then, otherwise) = (required(then)?, required(otherwise)?);
        if self.side.is_infinite() {
            return Ok(Expression(then));
        }
        let excess = subtract(self.body.clone(), Formula::constant(self.side))?;
        let test = match self.comparison {
            CompareOp::Gt | CompareOp::Le => excess,
            CompareOp::Lt | CompareOp::Ge => excess.negated(),
            CompareOp::Ne | CompareOp::Eq => applied(Operator::Abs, vec![excess])?,
        };
        let is_strict = matches!(self.comparison, CompareOp::Gt | CompareOp::Lt | CompareOp::Ne);
        let operands = if is_strict { vec![test, then, otherwise] } else { vec![test, otherwise, then] };
        applied(Operator::If, operands).map(Expression)
    }
}

/// The function of that name. Only `sum`, `min` and `max` take other than one operand.
#[pyfunction]
pub(super) fn apply(name: &str, operands: Vec<Object<'_>>, parameter: Option<f64>) -> PyResult<Expression> {
    let (operator, operands) = (operator_named(name, parameter).map_err(value_error)?, all(&operands)?);
    if operands.is_empty() && operator != Operator::Sum {
        return Err(value_error(format!("{name} needs at least one value")));
    }
    let first = operands.first().and_then(Formula::as_constant).unwrap_or_default();
    Formula::apply(operator, operands)
        .map(Expression)
        .ok_or_else(|| value_error(format!("{name} has no finite value at {first}")))
}

#[pyfunction]
pub(super) fn dot(first: Vec<Object<'_>>, second: Vec<Object<'_>>) -> PyResult<Expression> {
    Formula::dot(&all(&first)?, &all(&second)?).map(Expression).ok_or_else(no_value)
}

/// A matrix times a vector. `values` are its doubles row by row, and `starts` says where each row begins and the
/// last one ends. A sparse matrix also has `columns`, in 64 bits.
#[pyfunction]
pub(super) fn product(
    starts: Vec<usize>,
    columns: Option<PyBackedBytes>,
    values: PyBackedBytes,
    vector: Vec<Object<'_>>,
) -> PyResult<Vec<Expression>> {
    let (entries, values) = (Arc::new(all(&vector)?), values.as_chunks().0);
    let columns = columns.as_ref().map(|columns| columns.as_chunks().0);
    let row = |ends: &[usize]| {
        let mut terms = Quadratic { linear: Vec::with_capacity(ends[1] - ends[0]), ..Quadratic::new() };
        for k in ends[0]..ends[1] {
            let j = columns.map_or(k - ends[0], |columns| u64::from_ne_bytes(columns[k]) as usize);
            match f64::from_ne_bytes(values[k]) {
                0.0 => {}
                c if c.is_finite() && j < entries.len() => terms.linear.push((j, c)),
                c => return Err(value_error(format!("a matrix in `@` may not hold the number {c}"))),
            }
        }
        Ok(Expression(Formula::over(&entries, terms)))
    };
    starts.windows(2).map(row).collect()
}
