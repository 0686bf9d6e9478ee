//! The page of `solve --report`.

use super::html;
use super::overview;
use super::plot::{self, Series};
use super::result;
use super::table::{Align, Table};
use crate::model::{Problem, Sense};
use crate::outcome::{Outcome, Progress};

/// Longer points are left to `--solution` and `--json`.
const MOST_VALUES_SHOWN: usize = 2000;
const BLUE: usize = 2;
const ORANGE: usize = 4;

impl Outcome {
    /// The page that `saddlebound solve --report` writes, as self-contained HTML.
    ///
    /// Its plots show `history`: the solve's progress in order of time, at any spacing.
    pub fn report(&self, problem: &Problem, history: &[Progress]) -> String {
        page(problem, "Result", self, history)
    }
}

/// `title` serves if the model has no name.
pub(super) fn page(problem: &Problem, title: &str, outcome: &Outcome, history: &[Progress]) -> String {
    let end = outcome.elapsed.as_secs_f64();
    let line = |label, colour, value: fn(&Progress) -> Option<f64>, last: Option<f64>| {
        let points =
            history.iter().filter_map(|progress| Some((progress.elapsed.as_secs_f64(), value(progress)?)));
        Series { label, colour, points: points.chain(last.map(|last| (end, last))).collect() }
    };
    let values = vec![
        line("bound", BLUE, |p| p.bound, outcome.bound),
        line("incumbent", ORANGE, |p| p.objective, outcome.objective),
    ];
    let nodes = vec![
        line("bounded", BLUE, |p| Some(p.nodes as f64), Some(outcome.nodes as f64)),
        line("open", ORANGE, |p| Some(p.open_nodes as f64), None),
    ];
    let mut body = result_table(problem, outcome).as_html();
    body += &html::figures([
        ("Bound and incumbent against time".to_owned(), plot::steps(values, ["seconds", "objective"])),
        ("Nodes against time".to_owned(), plot::steps(nodes, ["seconds", "nodes"])),
    ]);
    body += &course_table(problem, outcome).as_html();
    if let Some(point) = &outcome.solution {
        let values = problem.variables.iter().zip(point).take(MOST_VALUES_SHOWN);
        let rows: Vec<_> =
            values.map(|(variable, value)| vec![variable.name.clone(), format!("{value:?}")]).collect();
        let title = format!("Best point: {} of {} values", rows.len(), point.len());
        let table = Table { columns: vec![("variable", Align::Left), ("value", Align::Right)], rows };
        body += &html::folded(&title, &table.as_html(), point.len() <= 30);
    }
    html::page(if problem.name.is_empty() { title } else { &problem.name }, &body)
}

fn result_table(problem: &Problem, outcome: &Outcome) -> Table {
    let mut rows = result::figures(outcome);
    let sense = if problem.sense == Sense::Minimize { "minimise" } else { "maximise" };
    rows.insert(1 + usize::from(outcome.reason.is_some()), ("sense", sense.to_owned()));
    rows.push(("size", overview::size(problem)));
    let rows = rows.into_iter().map(|(name, value)| vec![name.to_owned(), value]).collect();
    Table { columns: vec![("result", Align::Left), ("", Align::Left)], rows }
}

fn course_table(problem: &Problem, outcome: &Outcome) -> Table {
    let warnings = overview::warnings(problem).map(|warning| ("Warning", warning));
    let facts = warnings.chain(outcome.course.facts.iter().cloned()).chain(overview::closing_facts(outcome));
    let rows = facts.map(|(label, text)| vec![label.to_lowercase(), text]).collect();
    Table { columns: vec![("the solve", Align::Left), ("", Align::Left)], rows }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Quadratic;
    use crate::{Options, Strategy};

    #[test]
    fn the_page_has_its_plots_and_names_stay_text() {
        let mut problem = Problem { name: "<script>".to_owned(), ..Problem::new() };
        let x = problem.add_variable("<img src=x>", -1.0, 2.0);
        problem.set_objective(Sense::Minimize, Quadratic::new().plus_product(-1.0, x, x));
        let (options, mut history) = (Options { strategy: Strategy::BMc, ..Options::default() }, Vec::new());
        let outcome =
            crate::solve_with_progress(&problem, &options, |progress| history.push(*progress)).unwrap();
        let page = outcome.report(&problem, &history);
        assert_eq!(page.matches("<svg").count(), 2);
        assert!(page.contains("&lt;img src=x&gt;") && !page.contains("<img") && !page.contains("<script"));
    }
}
