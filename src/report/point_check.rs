//! The verdict on a point, for people and for programs.

use serde_json::{Value, json};

use crate::formats::solution::Audit;

const MOST_LISTED: usize = 10;

fn status(audit: &Audit<'_>) -> &'static str {
    match (audit.is_feasible(), audit.missing.is_empty()) {
        (true, _) => "feasible",
        (false, true) => "infeasible",
        (false, false) => "incomplete",
    }
}

pub(crate) fn as_json(audit: &Audit<'_>) -> Value {
    let violations = audit.violations.iter().map(|violation| {
        json!({"kind": violation.kind, "name": violation.name, "violation": violation.size, "value": violation.value})
    });
    json!({
        "status": status(audit),
        "feasible": audit.is_feasible(),
        "objective": audit.objective,
        "worst_violation": audit.worst.map(|worst| worst.size).or(audit.objective.and(Some(0.0))),
        "violations": violations.collect::<Vec<_>>(),
        "missing": audit.missing,
    })
}

pub(crate) fn as_text(audit: &Audit<'_>) -> String {
    let mut lines = vec![format!("status     {}", status(audit))];
    if let Some(objective) = audit.objective {
        lines.push(format!("objective  {objective:?}"));
        lines
            .push(format!("worst      {}", audit.worst.map_or("no violation".to_owned(), |v| v.to_string())));
    }
    lines.extend(listed("violations", &audit.violations));
    lines.extend(listed("missing", &audit.missing));
    lines.join("\n")
}

fn listed(heading: &str, items: &[impl std::fmt::Display]) -> Vec<String> {
    let count = (!items.is_empty()).then(|| format!("{heading:10} {}", items.len()));
    let first = items.iter().take(MOST_LISTED).map(|item| format!("  {item}"));
    let rest = (items.len() > MOST_LISTED).then(|| "  ... (--json lists them all)".to_owned());
    count.into_iter().chain(first).chain(rest).collect()
}
