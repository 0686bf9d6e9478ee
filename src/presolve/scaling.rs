//! Scaling by powers of two, which is exact. Only what is far out of scale is touched.

use super::editor::Editor;
use super::stage;
use crate::memory::Footprint;
use crate::model::{Formulation, Link, Quadratic};
use crate::proof::format::Edit;

/// Sizes below this, or above its inverse, are out of scale.
const SMALL: f64 = 1.0 / 512.0;

fn power_of_two_near(size: f64) -> f64 {
    2_f64.powi(size.log2().round().clamp(-200.0, 200.0) as i32)
}

/// The sizes of the coefficients, once the variables are scaled.
fn coefficients<'a>(expression: &'a Quadratic, units: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    let products = expression.products.iter().map(|&(i, j, c)| c * units[i] * units[j]);
    expression.linear.iter().map(|&(j, c)| c * units[j]).chain(products).map(f64::abs)
}

pub(super) fn run(editor: &mut Editor) {
    let (problem, units) = (editor.problem(), units(editor.problem()));
    let factors: Vec<f64> = problem.rows.iter().map(|row| row_factor(&row.expression, &units)).collect();
    let is_needed = units.iter().chain(&factors).any(|&number| number != 1.0);
    if !is_needed {
        return;
    }
    Footprint::COPY.require(problem);
    if stage::scale(&mut problem.clone(), &units, &factors).is_some() {
        editor.apply(Edit::Scale { units, factors });
    }
}

/// A tiny box is blown up. So are the coefficients of a variable with a large box, if all are tiny.
fn units(problem: &Formulation) -> Vec<f64> {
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
    // A link keeps the units of its variables.
    problem.links.iter().flat_map(Link::variables).for_each(|j| largest[j] = 0.0);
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
fn row_factor(expression: &Quadratic, units: &[f64]) -> f64 {
    let (least, most) = coefficients(expression, units)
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
