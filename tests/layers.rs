//! Imports point one way, and the checker stands apart from the solver.

use std::fs;
use std::path::{Path, PathBuf};

/// Each module may import only those before it.
const ORDER: [&str; 36] = [
    "model",
    "strategy",
    "outcome",
    "stop",
    "memory",
    "turns",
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

/// Each line under `path`, with its file. Tests and comments do not count.
fn lines(path: &Path) -> Vec<(PathBuf, String)> {
    if path.file_stem().is_some_and(|stem| stem == "tests") {
        return Vec::new();
    }
    if path.is_dir() {
        return fs::read_dir(path).unwrap().flat_map(|entry| lines(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path.with_extension("rs")).unwrap_or_default();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    lines.map(|line| (path.to_owned(), line.to_owned())).collect()
}

/// Each path after `crate::` under `path`, with its file.
fn imports(path: &Path) -> Vec<(PathBuf, String)> {
    let of_line = |(file, line): &(PathBuf, String)| {
        line.split("crate::").skip(1).map(|rest| (file.clone(), rest.to_owned())).collect::<Vec<_>>()
    };
    lines(path).iter().flat_map(of_line).collect()
}

/// `--repeatable` rests on this.
#[test]
fn the_work_on_nodes_shares_state_only_through_turns_and_reads_no_clock() {
    const EXCEPTIONS: [&str; 5] = [
        // Each worker has a fork.
        "heuristics/incumbent.rs",
        // The lead changes only in the last turn.
        "pipeline/solver.rs",
        // Only the node that made a cut writes to it.
        "lifted/split.rs",
        // A queue of pieces whose results do not depend on who takes them.
        "relax/sdp/kernels/crew.rs",
        // Only tests plant faults.
        "analysis/fault.rs",
    ];
    let place = |module| ORDER.iter().position(|&known| known == module).unwrap();
    for (file, line) in ORDER[place("linalg")..=place("pipeline")].iter().flat_map(|it| lines(&source(it))) {
        let names =
            ["Mutex", "RwLock", "Atomic", "OnceLock", "LazyLock", "thread_local", "Instant", "RandomState"];
        let is_allowed =
            EXCEPTIONS.iter().any(|it| file.ends_with(it)) || !names.iter().any(|it| line.contains(it));
        assert!(is_allowed, "{}: {line}\nuse `turns::Once` or `turns::Replicated`", file.display());
    }
}

#[test]
fn each_module_imports_only_those_before_it() {
    for entry in fs::read_dir(source("")).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        // These may import anything.
        if ["lib", "main", "c", "cli", "python"].contains(&module) {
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
