//! [`Var`], and the operators that make an [`Expression`] of variables and numbers.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use super::{Expression, Problem, Relation};

/// A handle of a variable. With operators, numbers and functions it makes an [`Expression`].
///
/// It is only an index, so it belongs to the problem that gave it and to that problem's clones.
///
/// ```
/// use saddlebound::{Expression, Problem};
///
/// let mut problem = Problem::new();
/// let [x, y] = ["x", "y"].map(|name| problem.var(name, 0.0, 10.0));
/// let total: Expression = [x, y].iter().sum();
/// let f = 2.0 * x * y - 1.0 / x + (&total - 1.0).sqrt();
/// assert_eq!(f.value(&[1.0, 4.0]), Some(9.0));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(usize);

macro_rules! forward {
    ($($name:ident($($argument:ident: $type:ty),*) -> $result:ty;)+) => {$(
        #[doc = concat!("See [`Expression::", stringify!($name), "`].")]
        #[must_use]
        pub fn $name(self, $($argument: $type),*) -> $result {
            Expression::from(self).$name($($argument),*)
        }
    )+};
    ($($name:ident)+) => {
        forward!($($name() -> Expression;)+);
    };
}

impl Var {
    /// The handle of the variable with this index, as in a problem that was read from a file.
    pub fn new(index: usize) -> Self {
        Self(index)
    }

    /// Its place in a solution, and in [`Problem::variables`].
    pub fn index(self) -> usize {
        self.0
    }

    forward!(sqrt abs exp ln x_log_x sin cos tan asin acos atan sinh cosh tanh logistic erf floor ceil);

    forward! {
        pow(numerator: i32, denominator: u32) -> Expression;
        powf(exponent: f64) -> Option<Expression>;
        log(base: f64) -> Expression;
        raised_to(exponent: impl Into<Expression>) -> Expression;
        signed_pow(exponent: f64) -> Expression;
        if_positive(then: impl Into<Expression>, otherwise: impl Into<Expression>) -> Expression;
        at_most(limit: impl Into<Expression>) -> Relation;
        at_least(limit: impl Into<Expression>) -> Relation;
        equals(other: impl Into<Expression>) -> Relation;
        between(lower: f64, upper: f64) -> Relation;
        complements(other: impl Into<Expression>) -> Relation;
    }
}

impl Problem {
    /// Adds a continuous variable and returns its handle. Magnitudes from 1e20 up are infinite.
    ///
    /// ```
    /// let mut problem = saddlebound::Problem::new();
    /// let flow = problem.var("flow", 0.0, f64::INFINITY);
    /// let open = problem.integer_var("open", 0.0, 1.0);
    /// problem.add("capacity", flow.at_most(50.0 * open));
    /// assert!(problem.variables()[open.index()].integer);
    /// ```
    pub fn var(&mut self, name: impl Into<String>, lower: f64, upper: f64) -> Var {
        Var(self.add_variable(name, lower, upper))
    }

    /// As [`var`](Self::var), for an integer variable.
    pub fn integer_var(&mut self, name: impl Into<String>, lower: f64, upper: f64) -> Var {
        Var(self.add_integer(name, lower, upper))
    }
}

impl From<Var> for Expression {
    fn from(variable: Var) -> Self {
        Self::variable(variable.0)
    }
}

impl From<&Var> for Expression {
    fn from(variable: &Var) -> Self {
        Self::variable(variable.0)
    }
}

impl From<&Expression> for Expression {
    fn from(expression: &Expression) -> Self {
        expression.clone()
    }
}

/// Each operand becomes an `Expression`, which has the operators.
macro_rules! operators {
    ($($operand:ty),+) => {$(
        impl Neg for $operand {
            type Output = Expression;
            fn neg(self) -> Expression {
                -Expression::from(self)
            }
        }
        operators!(@each $operand: Add add, Sub sub, Mul mul, Div div);
        operators!(@after_a_number $operand: Add add, Sub sub, Mul mul, Div div);
    )+};
    (@each $operand:ty: $($operator:ident $method:ident),+) => {$(
        impl<T: Into<Expression>> $operator<T> for $operand {
            type Output = Expression;
            fn $method(self, other: T) -> Expression {
                Expression::from(self).$method(other)
            }
        }
    )+};
    (@after_a_number $operand:ty: $($operator:ident $method:ident),+) => {$(
        impl $operator<$operand> for f64 {
            type Output = Expression;
            fn $method(self, other: $operand) -> Expression {
                Expression::from(self).$method(other)
            }
        }
    )+};
}

operators!(Var, &Var, &Expression);
operators!(@after_a_number Expression: Add add, Sub sub, Mul mul, Div div);

impl<T: Into<Expression>> AddAssign<T> for Expression {
    fn add_assign(&mut self, other: T) {
        *self = std::mem::replace(self, 0.0.into()) + other;
    }
}

impl<T: Into<Expression>> SubAssign<T> for Expression {
    fn sub_assign(&mut self, other: T) {
        *self += -other.into();
    }
}

impl<T: Into<Expression>> Sum<T> for Expression {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        Self::sum(terms.map(Into::into))
    }
}
