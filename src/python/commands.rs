//! `check`, `inspect` and `generate`.

use std::fs::File;
use std::path::PathBuf;

use pyo3::prelude::*;

use super::errors::{os_error, read_error, value_error};
use super::model::Model;
use super::warnings;
use crate::Family;

/// What the command prints with `--json`, and without.
type Printed = (String, String);

/// NaN where the file has no value.
#[pyfunction]
pub(super) fn read_point(model: &Bound<'_, Model>, path: PathBuf) -> PyResult<Vec<f64>> {
    warnings::start_collecting();
    let (python, problem) = (model.py(), Model::snapshot(model));
    python.detach(|| problem.read_point(path)).map_err(|error| read_error(python, &error))
}

#[pyfunction]
pub(super) fn read_priorities(model: &Bound<'_, Model>, path: PathBuf) -> PyResult<Vec<(usize, f64)>> {
    warnings::start_collecting();
    let (python, problem) = (model.py(), Model::snapshot(model));
    python.detach(|| problem.read_priorities(path)).map_err(|error| read_error(python, &error))
}

#[pyfunction]
pub(super) fn check_point(
    model: &Bound<'_, Model>,
    point: Vec<f64>,
    tolerance: Option<f64>,
) -> PyResult<Printed> {
    let (problem, default) = (Model::snapshot(model), crate::Options::default().feasibility_tolerance);
    let check = model.py().detach(|| crate::check_point(&problem, &point, tolerance.unwrap_or(default)));
    check.map(|check| (check.json.to_string(), check.to_string())).map_err(value_error)
}

#[pyfunction]
pub(super) fn check_proof(
    model: &Bound<'_, Model>,
    path: PathBuf,
    tolerance: Option<f64>,
) -> PyResult<Printed> {
    File::open(&path)
        .map_err(|cause| os_error(cause.kind(), format!("cannot read {}: {cause}", path.display())))?;
    let problem = Model::snapshot(model);
    let check = model.py().detach(|| crate::check_proof(&problem, path, tolerance));
    check.map(|check| (check.json.to_string(), check.to_string())).map_err(value_error)
}

#[pyfunction]
pub(super) fn inspect(model: &Bound<'_, Model>) -> PyResult<Printed> {
    let problem = Model::snapshot(model);
    let inspection = model.py().detach(|| crate::inspect(&problem)).map_err(value_error)?;
    Ok((inspection.json().to_owned(), inspection.to_string()))
}

/// `shape` has the family's fields in their order.
#[pyfunction]
pub(super) fn generate(python: Python<'_>, kind: &str, shape: Vec<usize>, seed: u64) -> PyResult<Model> {
    let percent = |name: &str, value: usize| {
        u8::try_from(value).map_err(|_| value_error(format!("{name} must be from 0 to 100, not {value}")))
    };
    let family = match (kind, &shape[..]) {
        ("bilinear", &[n, m, density, rank]) => {
            Family::Bilinear { n, m, density: percent("density", density)?, rank: percent("rank", rank)? }
        }
        ("boxqp", &[n, density]) => Family::BoxQp { n, density: percent("density", density)? },
        ("pseudo-inverse", &[rows, columns, rank]) => Family::PseudoInverse { rows, columns, rank },
        _ => return Err(value_error(format!("{kind} is not a family of this shape"))),
    };
    python.detach(|| crate::generate(family, seed)).map(Model::of).map_err(value_error)
}
