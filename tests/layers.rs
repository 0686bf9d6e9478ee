//! Imports point one way, and the checker stands apart from the solver.

use std::fs;
use std::path::{Path, PathBuf};

/// Each module may import only those before it.
const ORDER: [&str; 35] = [
    "model",
    "strategy",
    "outcome",
    "stop",
    "memory",
    "effort",
    "encoding",
    "output",
    "options",
    "formats",
    "frozen",
    "proof",
    "linalg",
    "analysis",
    "reformulation",
    "backends",
    "lifted",
    "structure",
    "presolve",
    "node",
    "convex",
    "cuts",
    "relax",
    "propagate",
    "branch",
    "heuristics",
    "pipeline",
    "search",
    "solve",
    "explain",
    "generate",
    "compare",
    "report",
    "reading",
    "api",
];

fn source(module: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module)
}

/// Each path after `crate::` under `path`, with its file. Tests and comments do not count.
fn imports(path: &Path) -> Vec<(PathBuf, String)> {
    if path.file_stem().is_some_and(|stem| stem == "tests") {
        return Vec::new();
    }
    if path.is_dir() {
        return fs::read_dir(path).unwrap().flat_map(|entry| imports(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path.with_extension("rs")).unwrap_or_default();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    lines
        .flat_map(|line| line.split("crate::").skip(1))
        .map(|rest| (path.to_owned(), rest.to_owned()))
        .collect()
}

#[test]
fn each_module_imports_only_those_before_it() {
    for entry in fs::read_dir(source("")).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        // These may import anything.
        if ["lib", "main", "cli", "python"].contains(&module) {
            continue;
        }
        let place = ORDER.iter().position(|&known| known == module).expect(module);
        for (file, import) in imports(&path) {
            let target = import.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
            let is_allowed = ORDER[..=place].contains(&target);
            assert!(is_allowed, "{} imports crate::{import}", file.display());
        }
    }
}

#[test]
fn the_checker_imports_only_the_model_the_format_and_the_frozen_rules() {
    let all: Vec<_> =
        ["proof/check", "proof/format", "frozen"].iter().flat_map(|it| imports(&source(it))).collect();
    assert!(all.len() > 50);
    for (file, import) in all {
        assert!(!fs::read_to_string(&file).unwrap().contains("super::super"), "{}", file.display());
        let is_allowed =
            ["model::", "proof::format", "proof::check", "frozen::"].iter().any(|it| import.starts_with(it));
        assert!(is_allowed, "{} imports crate::{import}", file.display());
    }
}
