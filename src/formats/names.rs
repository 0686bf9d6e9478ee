//! Names that are distinct, and that a format can hold.

use std::borrow::Cow;
use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding;
use super::error::{Quoted, Warnings};
use crate::model::Problem;

/// Of a name, in bytes. Gurobi, CPLEX and SCIP stop at 255, and a suffix may still be added.
const LONGEST_NAME: usize = 235;

/// The names that had to change.
#[derive(Default)]
pub(super) struct Renamings(Vec<Renaming>);

struct Renaming {
    /// `variable` or `row`.
    item: &'static str,
    old: String,
    new: String,
}

impl Renamings {
    pub fn warn(&self, warnings: &mut Warnings) {
        for Renaming { item, old, new } in &self.0 {
            let (old, new) = (Quoted(old), Quoted(new));
            warnings.of_file(format_args!(
                "the {item} name {old} is repeated or does not fit the format, and becomes {new}"
            ));
        }
    }

    /// Warns, and lists every change in comments that start with `mark`.
    pub fn report(&self, out: &mut dyn Write, mark: char, warnings: &mut Warnings) -> io::Result<()> {
        self.warn(warnings);
        if self.0.len() > 1 {
            warnings.of_file("comments at the top of the file list every name that changed");
        }
        self.0.iter().try_for_each(|Renaming { item, old, new }| {
            writeln!(out, "{mark} Renamed {item} {} to {new}", serde_json::Value::from(shortened(old)))
        })
    }
}

/// Keeps every name that is legal and not yet taken. Each other one is mended, and numbered if need be.
///
/// `mend` gives a legal spelling for a name that is not legal, and `None` for one that is.
pub(super) fn distinct<'a>(
    names: impl Iterator<Item = &'a str>,
    item: &'static str,
    mend: impl Fn(&str) -> Option<String>,
    renamings: &mut Renamings,
) -> Vec<Cow<'a, str>> {
    let mut names: Vec<Cow<'a, str>> = names.map(Cow::Borrowed).collect();
    let mut taken = FxHashSet::default();
    let to_change: Vec<usize> =
        (0..names.len()).filter(|&k| mend(&names[k]).is_some() || !taken.insert(names[k].clone())).collect();
    let mut last_number = FxHashMap::<String, usize>::default();
    for k in to_change {
        let stem = mend(&names[k]).unwrap_or_else(|| names[k].to_string());
        let number = last_number.entry(stem.clone()).or_insert(1);
        let mut name = stem.clone();
        while !taken.insert(Cow::Owned(name.clone())) {
            *number += 1;
            name = format!("{stem}#{number}");
        }
        renamings.0.push(Renaming { item, old: names[k].to_string(), new: name.clone() });
        names[k] = Cow::Owned(name);
    }
    names
}

/// [`distinct`] for the names of a problem's variables.
pub(super) fn of_variables<'a>(
    problem: &'a Problem,
    mend: impl Fn(&str) -> Option<String>,
    renamings: &mut Renamings,
) -> Vec<Cow<'a, str>> {
    distinct(problem.variables.iter().map(|variable| variable.name.as_str()), "variable", mend, renamings)
}

/// As much of a name as every reader takes.
pub(super) fn shortened(name: &str) -> &str {
    let end = (0..=name.len().min(LONGEST_NAME)).rfind(|&end| name.is_char_boundary(end));
    &name[..end.unwrap_or(0)]
}

/// For formats that split lines at white space.
pub(super) fn as_one_word(name: &str) -> Option<String> {
    let is_illegal =
        |c: char| c.is_whitespace() || c.is_control() || encoding::ascii_equivalent(c) != Some(c);
    if name.is_empty() {
        Some("_".to_owned())
    } else {
        name.contains(is_illegal).then(|| name.replace(is_illegal, "_"))
    }
}

/// `stem`, lengthened until it is not taken.
pub(super) fn unused<'a>(stem: &str, taken: impl Iterator<Item = &'a str> + Clone) -> String {
    let mut name = stem.to_owned();
    while taken.clone().any(|other| other == name) {
        name.push('_');
    }
    name
}

/// The problem's name as one word that no format takes for a comment.
pub(super) fn of_problem(problem: &Problem) -> String {
    match shortened(problem.name.trim_start_matches(|c: char| !c.is_alphanumeric())) {
        "" => "model".to_owned(),
        name => as_one_word(name).unwrap_or_else(|| name.to_owned()),
    }
}

/// Results are keyed by name, so two variables must not share one.
pub(super) fn rename_repeated_variables(problem: &mut Problem, warnings: &mut Warnings) {
    let mut renamings = Renamings::default();
    let names = of_variables(problem, |_| None, &mut renamings);
    renamings.warn(warnings);
    let changed = |(j, name): (usize, Cow<'_, str>)| match name {
        Cow::Owned(name) => Some((j, name)),
        Cow::Borrowed(_) => None,
    };
    let changes: Vec<_> = names.into_iter().enumerate().filter_map(changed).collect();
    for (j, name) in changes {
        problem.variables[j].name = name;
    }
}
