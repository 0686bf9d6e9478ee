//! The verdict on a proof, for people and for programs.

use serde_json::{Value, json};

use crate::model::{Problem, Sense};
use crate::outcome::{Status, relative_gap};
use crate::proof::check::{Place, Verified};
use crate::proof::format::{Claim, Finding};

/// `None` for a proof that shows only a bound.
pub(crate) fn status(claim: &Claim) -> Option<Status> {
    match claim.finding {
        Finding::Optimal => Some(Status::Optimal),
        Finding::Infeasible => Some(Status::Infeasible),
        Finding::Unbounded => Some(Status::Unbounded),
        Finding::Bounded => None,
    }
}

pub(crate) fn objective(claim: &Claim) -> Option<f64> {
    claim.point.as_ref().map(|point| point.0)
}

pub(crate) fn as_json(problem: &Problem, verified: &Verified) -> Value {
    let Verified { claim, worst_violation, nodes, leaves } = verified;
    json!({
        "verified": true,
        "status": status(claim).map_or("open", Status::name),
        "sense": if problem.sense == Sense::Maximize { "max" } else { "min" },
        "objective": objective(claim),
        "bound": claim.bound,
        "gap": objective(claim).zip(claim.bound).map(|(objective, bound)| relative_gap(objective, bound)),
        "worst_violation": worst_violation,
        "tolerances": {"gap": claim.gap, "abs_gap": claim.abs_gap, "feasibility": claim.feasibility_tolerance},
        "nodes": nodes,
        "leaves": leaves,
    })
}

pub(crate) fn as_text(problem: &Problem, verified: &Verified) -> String {
    let Verified { claim, worst_violation, nodes, leaves } = verified;
    let side = if problem.sense == Sense::Maximize { "above" } else { "below" };
    let status = status(claim).map_or("open", Status::name);
    let mut lines = vec![format!("proof      verified\nstatus     {status}")];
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

pub(crate) fn rejection_as_json(reason: &str, place: Option<Place>) -> Value {
    let step = place.and_then(|place| place.step);
    json!({
        "verified": false,
        "reason": reason,
        "byte": place.map(|place| place.byte),
        "node": step.map(|step| step.0),
        "step": step.map(|step| step.1),
    })
}

pub(crate) fn rejection(reason: &str, place: Option<Place>) -> String {
    let place = match place {
        Some(Place { byte, step: Some((node, step)) }) => {
            format!("\nplace      node {node}, step {step}, byte {byte}")
        }
        Some(Place { byte, step: None }) => format!("\nplace      byte {byte}"),
        None => String::new(),
    };
    format!("proof      rejected\nreason     {reason}{place}")
}
