//! Points as lines of `name value`, as in Gurobi's `.sol` and `.mst` files.

mod audit;

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use rustc_hash::FxHashMap;

pub(crate) use audit::Audit;

use super::error::{Fault, Parsed, Quoted, ReadError, Warnings};
use super::{file, names, number};
use crate::model::Problem;

const HEADING: &str = "# Saddlebound solution, format ";
const VERSION: &str = "1";

/// Pairs of variable index and value, sorted. The file may leave variables out.
pub(crate) fn read(path: &Path, problem: &Problem) -> Result<Vec<(usize, f64)>, ReadError> {
    super::reporting(path, |warnings| {
        parse(&file::load_text(path, &crate::stop::StopSignal::default(), warnings)?.0, problem, warnings)
    })
}

/// Writes every variable's value in full, and the objective in a comment.
pub(crate) fn write(path: &Path, problem: &Problem, point: &[f64]) -> io::Result<()> {
    file::create(path, |out| print(out, problem, point))
}

/// Repeated names are numbered in the same way for writing and for reading.
fn keys(problem: &Problem) -> Vec<Cow<'_, str>> {
    names::distinct(problem.variables.iter().map(|v| v.name.as_str()), |_| None, &mut Warnings::default())
}

fn print(out: &mut dyn Write, problem: &Problem, point: &[f64]) -> io::Result<()> {
    writeln!(out, "{HEADING}{VERSION}")?;
    writeln!(out, "# Objective value = {:?}", problem.objective.value(point) + 0.0)?;
    for (name, value) in keys(problem).iter().zip(point) {
        let needs_quotes = name.is_empty()
            || name.starts_with(['#', '"'])
            || name.trim() != name
            || name.contains(char::is_control);
        if needs_quotes {
            writeln!(out, "{} {value:?}", serde_json::Value::from(&**name))?;
        } else {
            writeln!(out, "{name} {value:?}")?;
        }
    }
    Ok(())
}

fn parse(text: &str, problem: &Problem, warnings: &mut Warnings) -> Parsed<Vec<(usize, f64)>> {
    let keys = keys(problem);
    let index_of: FxHashMap<&str, usize> = keys.iter().map(|name| &**name).zip(0..).collect();
    let find = |name: &str| {
        let unquoted = || index_of.get(serde_json::from_str::<String>(name).ok()?.as_str());
        (if name.starts_with('"') { unquoted() } else { None }).or_else(|| index_of.get(name)).copied()
    };
    let mut values = vec![None; keys.len()];
    for (line, text) in (1..).zip(text.lines().map(str::trim)) {
        if let Some(version) = text.strip_prefix(HEADING).filter(|&version| version != VERSION) {
            return Err(Fault::at(line, format!("format {} needs a newer Saddlebound", Quoted(version))));
        }
        if text.is_empty() || text.starts_with('#') {
            continue;
        }
        let (name, word) = split(text, |name| find(name).is_some())
            .ok_or_else(|| Fault::at(line, format!("expected a name and a value, found {}", Quoted(text))))?;
        let value = number::finite(word).map_err(|cause| Fault::at(line, cause))?;
        match find(name) {
            Some(j) if values[j].replace(value).is_some_and(|earlier| earlier != value) => {
                return Err(Fault::at(line, format!("{} has a second, different value", Quoted(name))));
            }
            Some(_) => {}
            None => warnings.at(line, format_args!("the model has no variable {}", Quoted(name))),
        }
    }
    Ok(values.into_iter().enumerate().filter_map(|(j, value)| Some((j, value?))).collect())
}

/// The value is the last word, so that names may hold spaces. A comment may follow it.
fn split(text: &str, is_known: impl Fn(&str) -> bool) -> Option<(&str, &str)> {
    fn at_last_space(text: &str) -> Option<(&str, &str)> {
        text.trim_end().rsplit_once([' ', '\t']).map(|(name, word)| (name.trim_end(), word))
    }
    let whole = at_last_space(text);
    if whole.is_some_and(|(name, word)| is_known(name) && !word.starts_with('#')) {
        return whole;
    }
    let comment = text.find(" #").or_else(|| text.find("\t#"));
    let commented = comment.and_then(|start| at_last_space(&text[..start]));
    // In `x 1 000`, the fault is the number and not the name.
    let at_first_space = || text.split_once([' ', '\t']).filter(|(name, _)| is_known(name));
    commented.or_else(at_first_space).or(whole)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn problem_with(names: &[&str]) -> Problem {
        let mut problem = Problem::new();
        for name in names {
            problem.add_variable(*name, 0.0, 1.0);
        }
        problem
    }

    #[test]
    fn awkward_and_repeated_names_keep_their_values() {
        let problem =
            problem_with(&["a b 1", "a", "#x", " y", "", "\"z\"", "z", "a", "a#2", "two\nlines", "p #q"]);
        let point: Vec<f64> = (0..11).map(|j| f64::from(j) / 3.0).collect();
        let mut text = Vec::new();
        print(&mut text, &problem, &point).unwrap();
        let values = parse(std::str::from_utf8(&text).unwrap(), &problem, &mut Warnings::default()).unwrap();
        assert_eq!(values, point.into_iter().enumerate().collect::<Vec<_>>());
    }

    #[test]
    fn a_partial_point_is_read_and_unknown_names_are_counted() {
        let mut warnings = Warnings::default();
        let values =
            parse("# start\ny\t2 # why\nq 1\nr 1\n", &problem_with(&["x", "y"]), &mut warnings).unwrap();
        assert_eq!(values, [(1, 2.0)]);
        let messages: Vec<_> = warnings.messages().collect();
        assert_eq!(messages, ["line 3: the model has no variable `q` (and 1 more like it)"]);
    }

    #[test]
    fn doubtful_lines_are_refused() {
        for (text, cause) in [
            ("x 1,5", "decimal comma"),
            ("x nan", "NaN"),
            ("x", "a name and a value"),
            ("x 1 000", "expected a number"),
            ("x 1\nx 2", "line 2: `x` has a second"),
            ("# Saddlebound solution, format 2", "newer"),
        ] {
            let fault = parse(text, &problem_with(&["x"]), &mut Warnings::default()).unwrap_err().to_string();
            assert!(fault.contains(cause), "{text}: {fault}");
        }
    }
}
