//! Functions of variables, which a constraint sets equal to a result.

use super::expression::{Expression, Operator};
use super::piecewise::Point;

/// A way to measure a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Norm {
    /// The sum of the absolute values.
    One,
    /// The square root of the sum of the squares.
    Two,
    /// The largest absolute value.
    Infinity,
}

/// A function of variables, which are named by their index. See [`Problem::add_function`](super::Problem::add_function).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Function {
    /// The absolute value.
    Abs(usize),
    /// The least of the variables and the constant, if there is one.
    Min(Vec<usize>, Option<f64>),
    /// The greatest of the variables and the constant, if there is one.
    Max(Vec<usize>, Option<f64>),
    /// 1 if all these binaries are 1, else 0.
    And(Vec<usize>),
    /// 1 if any of these binaries is 1, else 0.
    Or(Vec<usize>),
    /// The line through two or more points `(x, y)` in the order of x. Its first and last pieces go on for ever.
    /// Two points with the same x make a jump, where the result may take any value between them.
    PiecewiseLinear(usize, Vec<(f64, f64)>),
    /// As [`PiecewiseLinear`](Self::PiecewiseLinear), but at a jump the result must be that of one of the points
    /// there. This is what Gurobi means.
    PiecewiseLinearWithGaps(usize, Vec<(f64, f64)>),
    /// A norm of the variables.
    Norm(Norm, Vec<usize>),
    /// The variable to the power of a numerator over a denominator. Unless that is whole, the variable may
    /// not be negative.
    Power(usize, i32, u32),
    /// The first variable over the second, which may not be zero.
    Quotient(usize, usize),
    /// Any expression.
    Expression(Expression),
}

impl Function {
    /// The same function, but for the freedom at a jump.
    pub(crate) fn expression(&self) -> Expression {
        fn listed(variables: &[usize], constant: Option<f64>) -> impl Iterator<Item = Expression> {
            variables.iter().map(|&j| Expression::variable(j)).chain(constant.map(Expression::from))
        }
        let variable = Expression::variable;
        match self {
            Self::Abs(x) => variable(*x).abs(),
            Self::Min(all, constant) => Expression::min(listed(all, *constant)),
            Self::Max(all, constant) => Expression::max(listed(all, *constant)),
            Self::And(all) => Expression::min(listed(all, all.is_empty().then_some(1.0))),
            Self::Or(all) => Expression::max(listed(all, all.is_empty().then_some(0.0))),
            Self::PiecewiseLinear(x, points) | Self::PiecewiseLinearWithGaps(x, points) => {
                Expression::apply(Operator::Piecewise(points.clone()), [variable(*x)])
            }
            Self::Norm(Norm::One, all) => Expression::sum(listed(all, None).map(Expression::abs)),
            Self::Norm(Norm::Two, all) => Expression::sum(listed(all, None).map(|x| x.pow(2, 1))).sqrt(),
            Self::Norm(Norm::Infinity, all) => {
                Expression::max(listed(all, all.is_empty().then_some(0.0)).flat_map(|x| [x.clone(), -x]))
            }
            Self::Power(x, numerator, denominator) => variable(*x).pow(*numerator, *denominator),
            Self::Quotient(x, y) => variable(*x) / variable(*y),
            Self::Expression(expression) => expression.clone(),
        }
    }

    /// The variable, the points, and whether a jump holds only its points.
    pub(crate) fn as_piecewise(&self) -> Option<(usize, &[Point], bool)> {
        match self {
            Self::PiecewiseLinear(x, points) => Some((*x, points, false)),
            Self::PiecewiseLinearWithGaps(x, points) => Some((*x, points, true)),
            _ => None,
        }
    }

    /// Its name in messages and counts.
    pub(crate) fn label(&self) -> &'static str {
        match self {
            Self::Abs(_) => "abs",
            Self::Min(..) => "min",
            Self::Max(..) => "max",
            Self::And(_) => "and",
            Self::Or(_) => "or",
            Self::PiecewiseLinear(..) | Self::PiecewiseLinearWithGaps(..) => "piecewise-linear",
            Self::Norm(..) => "norm",
            Self::Power(..) => "power",
            Self::Quotient(..) => "quotient",
            Self::Expression(_) => "nonlinear",
        }
    }
}
