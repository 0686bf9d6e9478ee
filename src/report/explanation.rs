//! The result of `explain`, for people and for programs.

use std::fmt;

use serde::Serialize;

use crate::explain::{Explanation, Feasibility};
use crate::model::Side;

const MOST_LISTED: usize = 50;

#[derive(Serialize)]
struct Json<'a> {
    status: String,
    irreducible: bool,
    rows: &'a [String],
    bounds: Vec<Entry<'a>>,
    repair: Option<Vec<Entry<'a>>>,
    repair_is_least: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    objective_domain: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
}

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    row: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    variable: Option<&'a str>,
    side: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    change: Option<f64>,
}

fn entry(name: &str, is_bound: bool, side: Side, change: Option<f64>) -> Entry<'_> {
    Entry {
        row: (!is_bound).then_some(name),
        variable: is_bound.then_some(name),
        side: side.to_string(),
        change,
    }
}

pub(crate) fn as_json(found: &Explanation) -> String {
    let repair = found.repair.as_ref().map(|changes| {
        changes.iter().map(|it| entry(&it.name, it.is_bound, it.side, Some(it.change))).collect()
    });
    let json = Json {
        status: found.status.to_string(),
        irreducible: found.irreducible,
        rows: &found.rows,
        bounds: found.bounds.iter().map(|(name, side)| entry(name, true, *side, None)).collect(),
        repair,
        repair_is_least: found.repair_is_least,
        objective_domain: found.objective_domain,
        reason: found.reason.as_deref(),
    };
    serde_json::to_string(&json).expect("every key is a string")
}

fn listed(lines: &mut Vec<String>, heading: &str, note: &str, items: impl ExactSizeIterator<Item = String>) {
    let count = items.len();
    if count > 0 {
        lines.push(format!("{heading:10} {count}{note}"));
        lines.extend(items.take(MOST_LISTED).map(|item| format!("  {item}")));
        lines.extend((count > MOST_LISTED).then(|| "  ... (--json lists them all)".to_owned()));
    }
}

/// The text of `saddlebound explain`.
impl fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = vec![format!("status     {}", self.status)];
        lines.extend(self.reason.iter().map(|reason| format!("reason     {reason}")));
        if self.status != Feasibility::Infeasible {
            return formatter.write_str(&lines.join("\n"));
        }
        let kind = if self.irreducible { "irreducible" } else { "proved, but a smaller one may exist" };
        lines.push(format!("conflict   {kind}"));
        listed(&mut lines, "rows", "", self.rows.iter().cloned());
        let variables = || self.conflict.iter().flat_map(|conflict| &conflict.variables);
        let bound = |(name, side): &(String, Side)| match (variables().find(|it| it.name == *name), side) {
            (Some(variable), Side::Lower) => format!("{name} >= {}", variable.lower),
            (Some(variable), Side::Upper) => format!("{name} <= {}", variable.upper),
            (None, _) => format!("{name} {side}"),
        };
        listed(&mut lines, "bounds", "", self.bounds.iter().map(bound));
        let integers: Vec<_> = variables().filter(|it| it.integer).collect();
        listed(&mut lines, "integers", "", integers.iter().map(|it| it.name.clone()));
        lines.extend(self.objective_domain.then(|| "objective  must have a value".to_owned()));
        match &self.repair {
            Some(changes) => {
                let sum: f64 = changes.iter().map(|it| it.change.abs()).sum();
                let doubt = if self.repair_is_least { "the least" } else { "not proved the least" };
                let noun = if changes.len() == 1 { "change" } else { "changes" };
                let note = format!(" {noun}, {} in sum, which is {doubt}", sum as f32);
                let steps = changes.iter().map(|it| {
                    let what = if it.is_bound { "bound" } else { "side" };
                    format!("{}: {} {what} {:+}", it.name, it.side, it.change)
                });
                listed(&mut lines, "repair", &note, steps);
            }
            None => lines.push("repair     none found".to_owned()),
        }
        formatter.write_str(&lines.join("\n"))
    }
}
