//! Brute force: every value of the integers, and a closed form in the one continuous variable.

use crate::model::{Model, Term, value};

/// The least objective of a model whose variables are all bounded integers but the first.
pub fn minimum(model: &Model) -> Option<f64> {
    let mut point: Vec<f64> = model.variables.iter().map(|variable| variable.0).collect();
    let mut best: Option<f64> = None;
    loop {
        for candidate in candidates(model, &point) {
            point[0] = candidate;
            if model.violation(&point) <= 1e-9 {
                best = Some(best.unwrap_or(f64::INFINITY).min(value(&model.objective, &point)));
            }
        }
        let Some(j) = (1..point.len()).find(|&j| point[j] < model.variables[j].1) else { return best };
        point[j] += 1.0;
        (1..j).for_each(|k| point[k] = model.variables[k].0);
    }
}

/// The ends of the first variable's interval, the objective's vertex, and where a row meets a side.
fn candidates(model: &Model, point: &[f64]) -> Vec<f64> {
    let [a, b, _] = parabola(&model.objective, point);
    let mut candidates = vec![model.variables[0].0, model.variables[0].1, -b / (2.0 * a)];
    for (lower, terms, upper) in &model.rows {
        let [a, b, c] = parabola(terms, point);
        for side in [lower, upper] {
            let root = (b * b - 4.0 * a * (c - side)).max(0.0).sqrt();
            candidates.extend([(side - c) / b, (root - b) / (2.0 * a), (-root - b) / (2.0 * a)]);
        }
    }
    candidates.retain(|candidate| candidate.is_finite());
    candidates
}

/// The coefficients of `a x^2 + b x + c` in the first variable.
fn parabola(terms: &[Term], point: &[f64]) -> [f64; 3] {
    let mut coefficients = [0.0; 3];
    for (c, factors) in terms {
        let degree = factors.iter().filter(|&&j| j == 0).count();
        coefficients[2 - degree] +=
            c * factors.iter().filter(|&&j| j != 0).map(|&j| point[j]).product::<f64>();
    }
    coefficients
}
