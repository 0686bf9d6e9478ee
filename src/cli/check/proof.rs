//! `saddlebound check --proof`.

use std::fs::File;
use std::path::Path;

use serde_json::{Value, json};

use crate::cli::console::{self, Exit, Failure};
use crate::model::{Problem, Sense};
use crate::outcome::relative_gap;
use crate::proof::check::{self, Place, Verified};
use crate::proof::format::{Claim, Finding};

/// `tolerance` is the user's own limit on the point's violation, besides the one that the proof states.
pub(super) fn run(
    problem: &Problem,
    path: &Path,
    tolerance: Option<f64>,
    json: bool,
) -> Result<Exit, Failure> {
    let unreadable = |cause| Failure::bad_input(format!("cannot read {}: {cause}", path.display()));
    let file = File::open(path).map_err(|error| unreadable(error.to_string()))?;
    let (reason, place) = match check::verify(problem, file) {
        Ok(verified) => match verified.worst_violation.zip(tolerance) {
            Some((worst, allowed)) if worst > allowed => {
                (format!("the point is infeasible by {worst:e}, and you allow {allowed:e}"), None)
            }
            _ => {
                console::print(if json {
                    as_json(problem, &verified).to_string()
                } else {
                    as_text(problem, &verified)
                })?;
                return Ok(Exit::Success);
            }
        },
        Err(check::Failure::Rejected { reason, place }) => (reason, Some(place)),
        Err(check::Failure::Unreadable(cause)) => return Err(unreadable(cause)),
    };
    console::print(if json {
        rejection_as_json(&reason, place).to_string()
    } else {
        rejection(&reason, place)
    })?;
    Ok(Exit::Failed)
}

fn status(claim: &Claim) -> &'static str {
    match claim.finding {
        Finding::Optimal => "optimal",
        Finding::Infeasible => "infeasible",
        Finding::Unbounded => "unbounded",
        Finding::Bounded => "open",
    }
}

fn objective(claim: &Claim) -> Option<f64> {
    claim.point.as_ref().map(|point| point.0)
}

fn gap(claim: &Claim) -> Option<f64> {
    Some(relative_gap(objective(claim)?, claim.bound?))
}

fn as_json(problem: &Problem, Verified { claim, worst_violation, nodes, leaves }: &Verified) -> Value {
    json!({
        "verified": true,
        "status": status(claim),
        "sense": if problem.sense == Sense::Maximize { "max" } else { "min" },
        "objective": objective(claim),
        "bound": claim.bound,
        "gap": gap(claim),
        "worst_violation": worst_violation,
        "tolerances": {"gap": claim.gap, "abs_gap": claim.abs_gap, "feasibility": claim.feasibility_tolerance},
        "nodes": nodes,
        "leaves": leaves,
    })
}

fn as_text(problem: &Problem, Verified { claim, worst_violation, nodes, leaves }: &Verified) -> String {
    let side = if problem.sense == Sense::Maximize { "above" } else { "below" };
    let mut lines = vec!["proof      verified".to_owned(), format!("status     {}", status(claim))];
    lines.push(match (claim.finding, claim.bound) {
        (Finding::Infeasible, _) => "bound      no point satisfies the model exactly".to_owned(),
        (Finding::Unbounded, _) => format!(
            "bound      none: the objective improves without limit along a ray that violates the model by {:.2e} (tolerance {:e})",
            worst_violation.unwrap_or_default(),
            claim.feasibility_tolerance
        ),
        (_, Some(bound)) => {
            format!(
                "bound      {bound:?}: no point that satisfies the model exactly has an objective {side} this"
            )
        }
        (_, None) => "bound      none: the file proves nothing about the optimum".to_owned(),
    });
    if let Some((objective, worst)) = objective(claim).zip(*worst_violation) {
        let allowed = claim.feasibility_tolerance;
        lines.push(format!(
            "objective  {objective:?}: at a point that violates the model by {worst:.2e} (tolerance {allowed:e})"
        ));
    }
    if let Some((objective, bound)) = objective(claim).zip(claim.bound) {
        let (relative, absolute) = (relative_gap(objective, bound), (objective - bound).abs());
        lines.push(format!(
            "gap        {relative:.2e} relative (tolerance {:e}), {absolute:.2e} absolute (tolerance {:e})",
            claim.gap, claim.abs_gap
        ));
    }
    lines.push(format!("nodes      {nodes}\nleaves     {leaves}"));
    lines.join("\n")
}

fn rejection_as_json(reason: &str, place: Option<Place>) -> Value {
    let step = place.and_then(|place| place.step);
    json!({
        "verified": false,
        "reason": reason,
        "byte": place.map(|place| place.byte),
        "node": step.map(|step| step.0),
        "step": step.map(|step| step.1),
    })
}

fn rejection(reason: &str, place: Option<Place>) -> String {
    let place = match place {
        Some(Place { byte, step: Some((node, step)) }) => {
            format!("\nplace      node {node}, step {step}, byte {byte}")
        }
        Some(Place { byte, step: None }) => format!("\nplace      byte {byte}"),
        None => String::new(),
    };
    format!("proof      rejected\nreason     {reason}{place}")
}
