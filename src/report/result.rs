//! The result of `solve`, for people and for programs.

use std::fmt;

use serde::{Serialize, Serializer};

use super::progress_log::percent;
use crate::model::{Problem, Sense, Variable};
use crate::outcome::Outcome;

/// Longer points are left to `--solution` and `--json`.
const MOST_VALUES_SHOWN: usize = 20;

#[derive(Serialize)]
struct Json<'a> {
    status: &'a str,
    sense: Option<&'a str>,
    objective: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    nodes: u64,
    seconds: f64,
    strategy: &'a str,
    engine: Option<&'a str>,
    solution: Option<Named<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    gap_variables: &'a [String],
}

/// It is written as it goes, since building a map of a large point would overrun the time limit.
struct Named<'a>(&'a [Variable], &'a [f64]);

impl Serialize for Named<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|variable| &variable.name).zip(self.1))
    }
}

/// There is no `problem` if the run was stopped while that was being read.
pub(crate) fn as_json(problem: Option<&Problem>, outcome: &Outcome) -> String {
    let json = Json {
        status: outcome.status.name(),
        sense: problem.map(|problem| if problem.sense == Sense::Minimize { "min" } else { "max" }),
        objective: outcome.objective,
        bound: outcome.bound,
        gap: outcome.gap(),
        nodes: outcome.nodes,
        seconds: outcome.elapsed.as_secs_f64(),
        strategy: outcome.strategy.name(),
        engine: outcome.engine(),
        solution: problem
            .zip(outcome.solution.as_ref())
            .map(|(problem, point)| Named(&problem.variables, point)),
        reason: outcome.reason.as_deref(),
        gap_variables: &outcome.course.gap_variables,
    };
    serde_json::to_string(&json).expect("every key is a string")
}

/// The text of `saddlebound solve`, without the point.
impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = figures(self).iter().map(|(name, value)| format!("{name:10} {value}")).collect();
        formatter.write_str(&lines.join("\n"))
    }
}

/// Each figure of a result, with its name.
pub(super) fn figures(outcome: &Outcome) -> Vec<(&'static str, String)> {
    // Every digit is shown, since a rounded bound may be no bound.
    let exact = |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:?}"));
    let mut figures = vec![("status", outcome.status.to_string())];
    figures.extend(outcome.reason.clone().map(|reason| ("reason", reason)));
    figures.extend([
        ("objective", exact(outcome.objective)),
        ("bound", exact(outcome.bound)),
        ("gap", percent(outcome.gap())),
        ("nodes", outcome.nodes.to_string()),
        ("seconds", format!("{:.3}", outcome.elapsed.as_secs_f64())),
        ("strategy", outcome.strategy.to_string()),
    ]);
    figures.extend(outcome.engine().map(|engine| ("engine", engine.to_owned())));
    figures
}

pub(crate) fn as_text(problem: &Problem, outcome: &Outcome) -> String {
    let mut lines = vec![outcome.to_string()];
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
