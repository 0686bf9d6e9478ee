//! The oracle: the minimum on a box is a stationary point of one of its faces.

use nalgebra::{DMatrix, DVector};
use saddlebound::Problem;

pub fn minimum(problem: &Problem) -> f64 {
    let (variables, count) = (problem.variables(), problem.variables().len());
    let value = |point: &DVector<f64>| problem.objective().value(point.as_slice());
    // Differences of a quadratic give its derivatives.
    let unit = |i: usize| DVector::from_fn(count, |k, _| f64::from(k == i));
    let at_zero = value(&DVector::zeros(count));
    let slope = DVector::from_fn(count, |i, _| 0.5 * (value(&unit(i)) - value(&-unit(i))));
    let hessian = DMatrix::from_fn(count, count, |i, j| {
        value(&(unit(i) + unit(j))) - value(&unit(i)) - value(&unit(j)) + at_zero
    });

    let on_face = |face: usize| {
        let (mut matrix, mut sides) = (hessian.clone(), -&slope);
        for (j, variable) in variables.iter().enumerate() {
            if let Some(&end) = [variable.lower, variable.upper].get(face / 3usize.pow(j as u32) % 3) {
                matrix.set_row(j, &unit(j).transpose());
                sides[j] = end;
            }
        }
        let point = matrix.lu().solve(&sides)?;
        Some(value(&DVector::from_fn(count, |j, _| point[j].clamp(variables[j].lower, variables[j].upper))))
    };
    (0..3usize.pow(count as u32)).filter_map(on_face).fold(f64::INFINITY, f64::min)
}
