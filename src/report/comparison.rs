//! The result of `compare`, for people and for programs.

use serde_json::{Value, json};

use super::table::Align::{Left, Right};
use super::table::{Align, Table, decimals, significant};
use crate::compare::summary::{self, Group, Grouping};
use crate::compare::{Comparison, RootBound};

const NAMES: [(&str, Align); 4] = [("instance", Left), ("strategy", Left), ("bound", Right), ("best", Right)];
const FIGURES: [(&str, Align); 4] =
    [("gap %", Right), ("closed %", Right), ("cuts", Right), ("seconds", Right)];

fn each_run(comparisons: &[Comparison]) -> impl Iterator<Item = (&Comparison, &RootBound)> {
    comparisons.iter().flat_map(|comparison| comparison.runs.iter().map(move |run| (comparison, run)))
}

type Column = (&'static str, fn(&Comparison, &RootBound) -> Value);

/// The keys of JSON and the columns of CSV.
const COLUMNS: [Column; 13] = [
    ("instance", |model, _| json!(model.instance)),
    ("strategy", |_, run| json!(run.strategy.name())),
    ("bound", |_, run| json!(run.bound)),
    ("best", |_, run| json!(run.best)),
    ("gap_percent", |_, run| json!(run.gap_percent)),
    ("closed_percent", |_, run| json!(run.closed_percent)),
    ("cuts", |_, run| json!(run.cuts)),
    ("seconds", |_, run| json!(run.elapsed.as_secs_f64())),
    ("n", |model, _| json!(model.shape.size.n)),
    ("m", |model, _| json!(model.shape.size.m)),
    ("density_percent", |model, _| json!(model.shape.density)),
    ("rank_percent", |model, _| json!(model.shape.rank)),
    ("note", |_, run| json!(run.note)),
];

/// An array with one object for each model and strategy.
pub(crate) fn as_json(comparisons: &[Comparison]) -> Value {
    let object = |(model, run)| Value::from_iter(COLUMNS.map(|(key, value)| (key, value(model, run))));
    each_run(comparisons).map(object).collect()
}

pub(crate) fn as_csv(comparisons: &[Comparison]) -> String {
    let line = |(model, run)| COLUMNS.map(|(_, value)| csv_field(value(model, run))).join(",");
    let heading = COLUMNS.map(|(key, _)| key).join(",");
    std::iter::once(heading).chain(each_run(comparisons).map(line)).collect::<Vec<_>>().join("\n")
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
    let row = |(comparison, run): (&Comparison, &RootBound)| {
        vec![
            comparison.instance.clone(),
            run.strategy.to_string(),
            significant(run.bound),
            significant(comparison.best),
            decimals(run.gap_percent, 2),
            decimals(run.closed_percent, 1),
            run.cuts.to_string(),
            decimals(Some(run.elapsed.as_secs_f64()), 3),
            run.note.clone().unwrap_or_default(),
        ]
    };
    let note = each_run(comparisons).any(|(_, run)| run.note.is_some()).then_some(("note", Left));
    let columns: Vec<_> = NAMES.into_iter().chain(FIGURES).chain(note).collect();
    Table { rows: each_run(comparisons).map(|run| row(run)[..columns.len()].to_vec()).collect(), columns }
}

/// A table for each grouping that puts several models together and is not the same as that by size.
pub(super) fn averages(comparisons: &[Comparison]) -> impl Iterator<Item = (Grouping, Table)> {
    let sizes = summary::groups(comparisons, Grouping::Size).len();
    Grouping::ALL.into_iter().filter_map(move |grouping| {
        let groups = summary::groups(comparisons, grouping);
        let is_new = grouping == Grouping::Size || groups.len() != sizes;
        (is_new && groups.iter().any(|group| group.members.len() > 1))
            .then(|| (grouping, averages_table(&groups, grouping)))
    })
}

fn averages_table(groups: &[Group], grouping: Grouping) -> Table {
    let row = |group: &Group, k: usize| {
        let (models, gaps) = (group.members.len(), group.figures(k, |run| run.gap_percent).count());
        let mut row = vec![group.size.to_string()];
        row.extend(group.level.map(|level| format!("{level}%")));
        row.extend([
            group.members[0].runs[k].strategy.to_string(),
            if gaps == models { models.to_string() } else { format!("{gaps} of {models}") },
            decimals(group.mean(k, |run| run.gap_percent), 2),
            decimals(group.mean(k, |run| run.closed_percent), 1),
            decimals(group.mean(k, |run| run.bound.map(|_| run.cuts as f64)), 1),
            decimals(group.mean(k, |run| run.bound.map(|_| run.elapsed.as_secs_f64())), 3),
        ]);
        row
    };
    let mut columns = vec![("size", Left)];
    columns.extend((grouping != Grouping::Size).then_some((grouping.name(), Right)));
    columns.extend([("strategy", Left), ("models", Right)].into_iter().chain(FIGURES));
    let rows = groups.iter().flat_map(|group| (0..group.members[0].runs.len()).map(move |k| row(group, k)));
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
