//! The result of `solve`, for people and for programs.

use std::fmt;

use serde_json::{Map, Value, json};

use super::progress_log::percent;
use crate::model::{Problem, Sense};
use crate::outcome::Outcome;

/// Longer points are left to `--solution` and `--json`.
const MOST_VALUES_SHOWN: usize = 20;

pub(crate) fn as_json(problem: &Problem, outcome: &Outcome) -> Value {
    let named = |point: &Vec<f64>| -> Map<String, Value> {
        problem
            .variables
            .iter()
            .zip(point)
            .map(|(variable, value)| (variable.name.clone(), json!(value)))
            .collect()
    };
    let mut result = json!({
        "status": outcome.status.name(),
        "sense": if problem.sense == Sense::Minimize { "min" } else { "max" },
        "objective": outcome.objective,
        "bound": outcome.bound,
        "gap": outcome.gap(),
        "nodes": outcome.nodes,
        "seconds": outcome.elapsed.as_secs_f64(),
        "strategy": outcome.strategy.name(),
        "solution": outcome.solution.as_ref().map(named),
    });
    if let Some(reason) = &outcome.reason {
        result["reason"] = json!(reason);
    }
    result
}

/// The text of `saddlebound solve`, without the point.
impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&summary(self).join("\n"))
    }
}

fn summary(outcome: &Outcome) -> Vec<String> {
    // Every digit is shown, since a rounded bound may be no bound.
    let exact = |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:?}"));
    let mut lines = vec![format!("status     {}", outcome.status)];
    lines.extend(outcome.reason.iter().map(|reason| format!("reason     {reason}")));
    lines.extend([
        format!("objective  {}", exact(outcome.objective)),
        format!("bound      {}", exact(outcome.bound)),
        format!("gap        {}", percent(outcome.gap())),
        format!("nodes      {}", outcome.nodes),
        format!("seconds    {:.3}", outcome.elapsed.as_secs_f64()),
        format!("strategy   {}", outcome.strategy),
    ]);
    lines
}

pub(crate) fn as_text(problem: &Problem, outcome: &Outcome) -> String {
    let mut lines = summary(outcome);
    match &outcome.solution {
        Some(point) if point.len() <= MOST_VALUES_SHOWN => {
            lines.push("solution".to_owned());
            let values = problem.variables.iter().zip(point);
            lines.extend(values.map(|(variable, value)| format!("  {} {value:?}", variable.name)));
        }
        Some(point) => lines.push(format!("solution   {} values; --solution FILE writes them", point.len())),
        None => {}
    }
    lines.join("\n")
}
