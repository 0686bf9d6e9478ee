//! Names that are distinct, and that a format can hold.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding;
use super::error::{Quoted, Warnings};
use crate::model::Problem;

/// Keeps every name that is legal and not yet taken. Each other one is mended, and numbered if need be.
///
/// `mend` gives a legal spelling for a name that is not legal, and `None` for one that is.
pub(super) fn distinct<'a>(
    names: impl Iterator<Item = &'a str>,
    mend: impl Fn(&str) -> Option<String>,
    warnings: &mut Warnings,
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
        let (old, new) = (Quoted(&names[k]), Quoted(&name));
        warnings.of_file(format_args!(
            "the name {old} is repeated or does not fit the format, and becomes {new}"
        ));
        names[k] = Cow::Owned(name);
    }
    names
}

/// For formats that split lines at white space.
pub(super) fn as_one_word(name: &str) -> Option<String> {
    let is_illegal = |c: char| c.is_whitespace() || c.is_control() || encoding::ascii_equivalent(c) != Some(c);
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
    match problem.name.trim_start_matches(|c: char| !c.is_alphanumeric()) {
        "" => "model".to_owned(),
        name => as_one_word(name).unwrap_or_else(|| name.to_owned()),
    }
}

/// Results are keyed by name, so two variables must not share one.
pub(super) fn rename_repeated_variables(problem: &mut Problem, warnings: &mut Warnings) {
    let names = distinct(problem.variables.iter().map(|v| v.name.as_str()), |_| None, warnings);
    let changed = |(j, name): (usize, Cow<'_, str>)| match name {
        Cow::Owned(name) => Some((j, name)),
        Cow::Borrowed(_) => None,
    };
    let changes: Vec<_> = names.into_iter().enumerate().filter_map(changed).collect();
    for (j, name) in changes {
        problem.variables[j].name = name;
    }
}
