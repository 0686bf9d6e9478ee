//! The proof that a model is unbounded: a path that stays feasible while the objective improves without limit.
//!
//! Along the path each quantity is a polynomial in `t`, whose leading coefficient decides where it ends up.

use num_traits::{Signed, Zero};

use super::number::{Exact, Number};
use super::{Checked, require};
use crate::model::Problem;
use crate::proof::format::{Path, along};

/// Whether the path ends up violating nothing at all, as that of a stand-in must.
pub(crate) fn is_exact_ray(problem: &Problem, path: &Path) -> bool {
    check(problem, path, 0.0).is_ok()
}

/// Returns the worst violation that remains as `t` grows through the multiples of all denominators.
pub(super) fn check(problem: &Problem, path: &Path, tolerance: f64) -> Checked<f64> {
    require(path.len() == problem.variables.len(), || {
        "the ray does not have one entry for each variable".to_owned()
    })?;
    let mut worst = 0.0_f64;
    let mut keep = |name: &str, excess: f64| {
        worst = worst.max(excess);
        require(excess.is_finite() && excess <= tolerance, || {
            format!("the ray violates `{name}` by {excess:e}")
        })
    };
    for (variable, course) in problem.variables.iter().zip(path) {
        keep(&variable.name, excess(course, variable.lower, variable.upper))?;
        if variable.integer {
            keep(&variable.name, (&course[0] - course[0].round()).abs().enclosure().hi)?;
        }
    }
    for row in &problem.rows {
        keep(&row.name, excess(&along(&row.expression, path), row.lower, row.upper))?;
    }
    let improves =
        trend(&along(&problem.objective, path)).is_some_and(|rises| rises == (problem.sense.sign() < 0.0));
    require(improves, || "the objective does not improve without limit along the ray".to_owned())?;
    Ok(worst)
}

/// Whether a polynomial rises for ever or falls for ever. `None` if it is constant.
fn trend(polynomial: &[Exact]) -> Option<bool> {
    polynomial[1..].iter().rfind(|c| !c.is_zero()).map(Signed::is_positive)
}

/// By how much a polynomial ends up outside its sides.
fn excess(polynomial: &[Exact], lower: f64, upper: f64) -> f64 {
    let beyond = |sign: f64, side: f64| match trend(polynomial) {
        _ if side.is_infinite() => -sign * side,
        Some(rises) => {
            if rises == (sign > 0.0) {
                f64::INFINITY
            } else {
                0.0
            }
        }
        None => (&polynomial[0] - Exact::of(side)).times(sign).enclosure().hi,
    };
    beyond(1.0, upper).max(beyond(-1.0, lower)).max(0.0)
}
