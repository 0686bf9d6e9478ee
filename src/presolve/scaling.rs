//! Scaling by powers of two, which is exact. Only what is far out of scale is touched.

use super::exactly;
use crate::model::{Interval, Problem, Quadratic};

/// Sizes below this, or above its inverse, are out of scale.
const SMALL: f64 = 1.0 / 512.0;

fn power_of_two_near(size: f64) -> f64 {
    2_f64.powi(size.log2().round().clamp(-200.0, 200.0) as i32)
}

fn coefficients(expression: &Quadratic) -> impl Iterator<Item = f64> + '_ {
    expression
        .linear
        .iter()
        .map(|term| term.1.abs())
        .chain(expression.products.iter().map(|term| term.2.abs()))
}

/// The scaled problem, and the units of its variables: each stands for that much of the original.
/// `None` if nothing needs scaling.
pub(crate) fn scale(problem: &Problem) -> Option<(Problem, Vec<f64>)> {
    let units = units(problem);
    if units.iter().all(|&unit| unit == 1.0)
        && problem.rows.iter().all(|row| row_factor(&row.expression) == 1.0)
    {
        return None;
    }
    let mut scaled = problem.clone();
    for (variable, unit) in scaled.variables.iter_mut().zip(&units) {
        multiply(&mut variable.lower, 1.0 / unit)?;
        multiply(&mut variable.upper, 1.0 / unit)?;
    }
    for expression in scaled.expressions_mut() {
        multiply_terms(expression, 1.0, |j| units[j])?;
    }
    for row in &mut scaled.rows {
        let factor = row_factor(&row.expression);
        multiply_terms(&mut row.expression, factor, |_| 1.0)?;
        multiply(&mut row.lower, factor)?;
        multiply(&mut row.upper, factor)?;
    }
    Some((scaled, units))
}

/// A tiny box is blown up. So are the coefficients of a variable with a large box, if all are tiny.
fn units(problem: &Problem) -> Vec<f64> {
    let mut largest = vec![0.0_f64; problem.variables.len()];
    for expression in problem.rows.iter().map(|row| &row.expression).chain([&problem.objective]) {
        for &(j, c) in &expression.linear {
            largest[j] = largest[j].max(c.abs());
        }
        for &(i, j, c) in &expression.products {
            let size = c.abs().sqrt();
            (largest[i], largest[j]) = (largest[i].max(size), largest[j].max(size));
        }
    }
    let unit = |(variable, largest): (&crate::model::Variable, f64)| {
        let size = variable.lower.abs().max(variable.upper.abs());
        if variable.integer || size == 0.0 || largest == 0.0 {
            1.0
        } else if size < SMALL {
            power_of_two_near(size)
        } else if largest < SMALL && size > 1.0 / SMALL {
            power_of_two_near(size.min(1.0 / largest))
        } else {
            1.0
        }
    };
    problem.variables.iter().zip(largest).map(unit).collect()
}

/// A row shrinks no further than it must, as that loosens every tolerance on it.
fn row_factor(expression: &Quadratic) -> f64 {
    let (least, most) = coefficients(expression)
        .fold((f64::INFINITY, 0.0_f64), |(least, most), c| (least.min(c), most.max(c)));
    if most == 0.0 {
        1.0
    } else if most < SMALL {
        1.0 / power_of_two_near(most)
    } else if least > 1.0 / SMALL {
        1.0 / power_of_two_near(least * SMALL)
    } else {
        1.0
    }
}

fn multiply_terms(expression: &mut Quadratic, factor: f64, unit: impl Fn(usize) -> f64) -> Option<()> {
    expression.linear.iter_mut().try_for_each(|(j, c)| multiply(c, factor * unit(*j)))?;
    expression.products.iter_mut().try_for_each(|(i, j, c)| multiply(c, factor * unit(*i) * unit(*j)))
}

/// `None` on overflow or underflow.
fn multiply(value: &mut f64, factor: f64) -> Option<()> {
    if value.is_finite() {
        *value = exactly(Interval::point(*value) * factor)?;
    }
    Some(())
}
