//! The page of `compare --report`.

use super::plot::{self, Series};
use super::{comparison, html};
use crate::compare::summary::{self, Group, Grouping};
use crate::compare::{Comparison, Step};
use crate::strategy::Strategy;

/// With more models than this, their parts of the page start folded.
const MOST_OPEN: usize = 4;

const TERMS: &str = "<p>The gap is the distance from the bound to the best known value, in percent of that value. \
    Closed is the share of the gap of <code>b-mc</code> that a strategy removes. Cuts are disjunctive cuts. \
    Density and rank are read from the data, to the nearest 25%.</p>\n";

pub(crate) fn page(comparisons: &[Comparison]) -> String {
    let mut body = TERMS.to_owned();
    for (k, (grouping, table)) in comparison::averages(comparisons).enumerate() {
        body += if k == 0 { "<h2>Averages</h2>\n" } else { "" };
        body += &html::folded(&format!("By {}", grouping.name()), &table.as_html(), k == 0);
    }
    body += "<h2>Gap by rank and by density</h2>\n";
    for group in summary::groups(comparisons, Grouping::Size) {
        body += &html::figures([Grouping::Rank, Grouping::Density].map(|grouping| {
            let mut groups = summary::groups(comparisons, grouping);
            groups.retain(|other| other.size == group.size);
            (format!("{}: gap by {}", group.size, grouping.name()), gap_plot(&groups, grouping))
        }));
    }
    body += "<h2>Bound against cuts and time</h2>\n";
    for comparison in comparisons {
        let table = comparison::runs_table(std::slice::from_ref(comparison)).as_html();
        let plots = html::figures([
            ("Bound against cuts".to_owned(), bound_plot(comparison, "cuts", |step| step.cuts as f64)),
            ("Bound against time".to_owned(), bound_plot(comparison, "seconds", |step| step.seconds)),
        ]);
        body += &html::folded(&comparison.instance, &(table + &plots), comparisons.len() <= MOST_OPEN);
    }
    html::page("Root bounds", &body)
}

fn series(strategy: Strategy, points: Vec<(f64, f64)>) -> Series {
    let colour = Strategy::NAMED.iter().position(|&named| named == strategy).unwrap_or(Series::BLACK);
    Series { label: strategy.name(), colour, points }
}

fn gap_plot(groups: &[Group], grouping: Grouping) -> Option<String> {
    let categories: Vec<String> =
        groups.iter().filter_map(|group| Some(format!("{}%", group.level?))).collect();
    let bars = groups.first()?.members[0].runs.iter().enumerate().map(|(k, run)| {
        let gap = |(x, group): (usize, &Group)| Some((x as f64, group.mean(k, |run| run.gap_percent)?));
        series(run.strategy, groups.iter().enumerate().filter_map(gap).collect())
    });
    plot::bars(bars.collect(), &categories, [grouping.name(), "mean gap (%)"])
}

/// Every line runs on to the right edge, so that the strategies can be read against each other.
fn bound_plot(comparison: &Comparison, x_title: &str, x_of: fn(&Step) -> f64) -> Option<String> {
    let end = comparison.runs.iter().flat_map(|run| &run.trace).map(x_of).fold(0.0, f64::max);
    let lines = comparison.runs.iter().map(|run| {
        // A bound that converges with no cuts counts at its end, as its first values would set the scale.
        let skipped = if run.cuts == 0 { run.trace.len().saturating_sub(1) } else { 0 };
        let points = run.trace[skipped..].iter().map(|step| (x_of(step), step.bound));
        series(run.strategy, points.chain(run.bound.map(|bound| (end, bound))).collect())
    });
    let best = comparison.best.map(|best| Series {
        label: "best point",
        colour: Series::BLACK,
        points: vec![(0.0, best), (end, best)],
    });
    plot::steps(lines.chain(best).collect(), [x_title, "bound"])
}
