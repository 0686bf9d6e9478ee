//! The result of `compare`, for people and for programs.

use serde_json::{Value, json};

use super::table::{Align, Table, decimals, significant};
use crate::compare::summary::{self, Average, Group, Grouping};
use crate::compare::{Comparison, Run};

const FIGURES: [(&str, Align); 4] =
    [("gap %", Align::Right), ("closed %", Align::Right), ("cuts", Align::Right), ("seconds", Align::Right)];

fn each_run(comparisons: &[Comparison]) -> impl Iterator<Item = (&Comparison, &Run)> {
    comparisons.iter().flat_map(|comparison| comparison.runs.iter().map(move |run| (comparison, run)))
}

/// The keys of JSON and the columns of CSV.
const KEYS: [&str; 13] = [
    "instance",
    "strategy",
    "bound",
    "best",
    "gap_percent",
    "closed_percent",
    "cuts",
    "seconds",
    "n",
    "m",
    "density_percent",
    "rank_percent",
    "note",
];

fn values((comparison, run): (&Comparison, &Run)) -> [Value; KEYS.len()] {
    let shape = comparison.shape;
    [
        json!(comparison.instance),
        json!(run.strategy.name()),
        json!(run.bound),
        json!(comparison.best),
        json!(run.gap_percent),
        json!(run.closed_percent),
        json!(run.cuts),
        json!(run.seconds),
        json!(shape.size.n),
        json!(shape.size.m),
        json!(shape.density),
        json!(shape.rank),
        json!(run.note),
    ]
}

/// An array with one object for each model and strategy.
pub(crate) fn as_json(comparisons: &[Comparison]) -> Value {
    each_run(comparisons).map(|run| KEYS.into_iter().zip(values(run)).collect::<Value>()).collect()
}

pub(crate) fn as_csv(comparisons: &[Comparison]) -> String {
    let lines = each_run(comparisons).map(|run| values(run).map(csv_field).join(","));
    std::iter::once(KEYS.join(",")).chain(lines).collect::<Vec<_>>().join("\n")
}

/// Text that a spreadsheet would run as a formula gets an apostrophe in front.
fn csv_field(value: Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => {
            let is_formula =
                text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
            let text = if is_formula { format!("'{text}") } else { text };
            if text.contains(['"', ',', ';', '\n', '\r', '\t']) {
                format!("\"{}\"", text.replace('"', "\"\""))
            } else {
                text
            }
        }
        number => number.to_string(),
    }
}

pub(crate) fn as_text(comparisons: &[Comparison]) -> String {
    let averages = averages(comparisons)
        .map(|(grouping, table)| format!("Averages by {}\n{}", grouping.name(), table.as_text()));
    std::iter::once(runs_table(comparisons).as_text()).chain(averages).collect::<Vec<_>>().join("\n\n")
}

pub(super) fn runs_table(comparisons: &[Comparison]) -> Table {
    let row = |(comparison, run): (&Comparison, &Run)| {
        vec![
            comparison.instance.clone(),
            run.strategy.to_string(),
            significant(run.bound),
            significant(comparison.best),
            decimals(run.gap_percent, 2),
            decimals(run.closed_percent, 1),
            run.cuts.to_string(),
            decimals(Some(run.seconds), 3),
            run.note.clone().unwrap_or_default(),
        ]
    };
    let first = [
        ("instance", Align::Left),
        ("strategy", Align::Left),
        ("bound", Align::Right),
        ("best", Align::Right),
    ];
    let note = each_run(comparisons).any(|(_, run)| run.note.is_some()).then_some(("note", Align::Left));
    let columns: Vec<_> = first.into_iter().chain(FIGURES).chain(note).collect();
    Table { rows: each_run(comparisons).map(|run| row(run)[..columns.len()].to_vec()).collect(), columns }
}

/// A table for each grouping that puts several models together and is not the same as that by size.
pub(super) fn averages(comparisons: &[Comparison]) -> impl Iterator<Item = (Grouping, Table)> {
    let sizes = summary::groups(comparisons, Grouping::Size).len();
    Grouping::ALL.into_iter().filter_map(move |grouping| {
        let groups = summary::groups(comparisons, grouping);
        let is_new = grouping == Grouping::Size || groups.len() != sizes;
        (is_new && groups.iter().any(|group| group.models > 1))
            .then(|| (grouping, averages_table(&groups, grouping)))
    })
}

fn averages_table(groups: &[Group], grouping: Grouping) -> Table {
    let row = |group: &Group, average: &Average| {
        let figures = [
            average.strategy.to_string(),
            if average.gaps == group.models {
                group.models.to_string()
            } else {
                format!("{} of {}", average.gaps, group.models)
            },
            decimals(average.gap_percent, 2),
            decimals(average.closed_percent, 1),
            decimals(average.cuts, 1),
            decimals(average.seconds, 3),
        ];
        std::iter::once(group.size.to_string())
            .chain(group.level.map(|level| format!("{level}%")))
            .chain(figures)
            .collect()
    };
    let mut columns = vec![("size", Align::Left)];
    columns.extend((grouping != Grouping::Size).then_some((grouping.name(), Align::Right)));
    columns.extend([("strategy", Align::Left), ("models", Align::Right)].into_iter().chain(FIGURES));
    let rows = groups.iter().flat_map(|group| group.averages.iter().map(move |average| row(group, average)));
    Table { columns, rows: rows.collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_in_csv() {
        assert_eq!(csv_field(json!("=SUM(A1,\"x\")")), "\"'=SUM(A1,\"\"x\"\")\"");
        assert_eq!([json!("b-mc"), json!(-1.5), json!(null)].map(csv_field), ["b-mc", "-1.5", ""]);
    }
}
