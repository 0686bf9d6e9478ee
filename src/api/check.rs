//! Checking a point or a proof against a model, without solving.

use std::fs::File;
use std::path::Path;
use std::{fmt, io};

use serde_json::Value;

use crate::formats::ReadError;
use crate::formats::solution::{self, Audit};
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::{SolveError, Status};
use crate::proof::check::{self, Failure};
use crate::report::{point_check, proof_check};

/// What [`check_point`] found. It displays as the text of `saddlebound check`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PointCheck {
    /// Whether every variable has a value, and nothing is violated beyond the tolerance.
    pub feasible: bool,
    /// The point's value, unless a variable has none.
    pub objective: Option<f64>,
    /// The violations beyond the tolerance, largest first.
    pub violations: Vec<Violation>,
    pub(crate) json: Value,
    text: String,
}

/// A constraint that a point misses.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// What is violated, such as `bound`, `integer` or `row`.
    pub kind: &'static str,
    /// The name of the variable or constraint.
    pub name: String,
    /// By how much.
    pub size: f64,
}

/// What [`check_proof`] found. It displays as the text of `saddlebound check`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProofCheck {
    /// Whether the proof holds. If not, only [`reason`](Self::reason) is given.
    pub verified: bool,
    /// Why the proof was rejected.
    pub reason: Option<String>,
    /// `Optimal`, `Infeasible` or `Unbounded`, if the proof shows that. One of a stopped run shows only a bound.
    pub status: Option<Status>,
    /// The value of the proof's point.
    pub objective: Option<f64>,
    /// The proved bound.
    pub bound: Option<f64>,
    pub(crate) json: Value,
    text: String,
}

impl fmt::Display for PointCheck {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl fmt::Display for ProofCheck {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

fn validate(problem: &Problem, feasibility_tolerance: f64) -> Result<(), SolveError> {
    Options { feasibility_tolerance, ..Options::default() }.validate()?;
    Ok(problem.validate()?)
}

fn check_length(problem: &Problem, point: &[f64]) -> Result<(), String> {
    let (given, needed) = (point.len(), problem.variables.len());
    if given == needed {
        return Ok(());
    }
    Err(format!("the point has {given} values, but there are {needed} variables"))
}

/// Evaluates `point`, which has one value for each variable. NaN stands for a missing value.
///
/// # Errors
/// If the problem or the tolerance is invalid, or the point has the wrong length or an infinite value.
pub fn check_point(problem: &Problem, point: &[f64], tolerance: f64) -> Result<PointCheck, SolveError> {
    validate(problem, tolerance)?;
    check_length(problem, point).map_err(SolveError::InvalidOption)?;
    if let Some((x, value)) = problem.variables.iter().zip(point).find(|(_, value)| value.is_infinite()) {
        return Err(SolveError::InvalidOption(format!("the point gives `{}` the value {value}", x.name)));
    }
    let given: Vec<_> = point.iter().copied().enumerate().filter(|(_, value)| !value.is_nan()).collect();
    let audit = Audit::new(problem, &given, tolerance);
    let violations = audit.violations.iter();
    Ok(PointCheck {
        feasible: audit.is_feasible(),
        objective: audit.objective,
        violations: violations
            .map(|v| Violation { kind: v.kind, name: v.name.to_owned(), size: v.size })
            .collect(),
        json: point_check::as_json(&audit),
        text: point_check::as_text(&audit),
    })
}

/// Verifies the proof that a solve of `problem` wrote to `path`.
///
/// The proof states the tolerance that its point meets. `tolerance` sets a limit of your own on top.
///
/// # Errors
/// If the problem or the tolerance is invalid, or the file cannot be read. A false proof is no error.
pub fn check_proof(
    problem: &Problem,
    path: impl AsRef<Path>,
    tolerance: Option<f64>,
) -> Result<ProofCheck, SolveError> {
    validate(problem, tolerance.unwrap_or_default())?;
    let unreadable = |cause| SolveError::File(format!("cannot read {}: {cause}", path.as_ref().display()));
    let rejected = |reason: String, place| ProofCheck {
        verified: false,
        status: None,
        objective: None,
        bound: None,
        json: proof_check::rejection_as_json(&reason, place),
        text: proof_check::rejection(&reason, place),
        reason: Some(reason),
    };
    let file = File::open(&path).map_err(|error| unreadable(error.to_string()))?;
    let verified = match check::verify(problem, file) {
        Ok(verified) => verified,
        Err(Failure::Rejected { reason, place }) => return Ok(rejected(reason, Some(place))),
        Err(Failure::Unreadable(cause)) => return Err(unreadable(cause)),
    };
    if let Some((worst, allowed)) = verified.worst_violation.zip(tolerance).filter(|pair| pair.0 > pair.1) {
        return Ok(rejected(
            format!("the point is infeasible by {worst:e}, and you allow {allowed:e}"),
            None,
        ));
    }
    Ok(ProofCheck {
        verified: true,
        reason: None,
        status: proof_check::status(&verified.claim),
        objective: proof_check::objective(&verified.claim),
        bound: verified.claim.bound,
        json: proof_check::as_json(problem, &verified),
        text: proof_check::as_text(problem, &verified),
    })
}

impl Problem {
    /// Reads a solution or start file, ours or another solver's. A variable that it leaves out is NaN.
    ///
    /// # Errors
    /// With the file, line and cause.
    pub fn read_point(&self, path: impl AsRef<Path>) -> Result<Vec<f64>, ReadError> {
        let mut point = vec![f64::NAN; self.variables.len()];
        solution::read(path.as_ref(), self)?.into_iter().for_each(|(j, value)| point[j] = value);
        Ok(point)
    }

    /// Reads lines of `name number`, for [`Options::priorities`](crate::Options::priorities).
    ///
    /// # Errors
    /// With the file, line and cause. A name that the problem lacks is one.
    pub fn read_priorities(&self, path: impl AsRef<Path>) -> Result<Vec<(usize, f64)>, ReadError> {
        solution::read_priorities(path.as_ref(), self)
    }

    /// Writes `point` as lines of `name value`.
    ///
    /// # Errors
    /// [`io::ErrorKind::InvalidInput`] unless the problem is valid and each variable has a finite value, or
    /// the file system's error.
    pub fn write_point(&self, path: impl AsRef<Path>, point: &[f64]) -> io::Result<()> {
        let invalid = |fault: String| io::Error::new(io::ErrorKind::InvalidInput, fault);
        self.validate().map_err(|fault| invalid(fault.to_string()))?;
        check_length(self, point).map_err(invalid)?;
        if !point.iter().all(|value| value.is_finite()) {
            return Err(invalid("a value is not finite".to_owned()));
        }
        solution::write(path.as_ref(), self, point)
    }
}
