//! The paper's strategies and commands, end to end.

mod plus;

use std::path::Path;
use std::process::{Command, Output};

use saddlebound::{Options, Problem, Quadratic, Sense, SolveError, Status, Strategy};
use serde_json::Value;

const STRATEGIES: [&str; 8] =
    ["s-mc", "s-mc-disj", "b-mc", "b-mc-disj", "b-mc-ext-disj", "b-mc-mixed", "dc", "b-mc-plus"];

fn run(folder: &Path, words: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_saddlebound"))
        .current_dir(folder)
        .args(words.split(' '))
        .output()
        .unwrap()
}

fn text(folder: &Path, words: &str) -> String {
    let output = run(folder, words);
    assert!(output.status.success(), "{words}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn json(folder: &Path, words: &str) -> Value {
    serde_json::from_str(&text(folder, &format!("{words} --json"))).unwrap()
}

fn solve(problem: &Problem, strategy: &str) -> Result<saddlebound::Outcome, SolveError> {
    let mut options = Options::default();
    (options.strategy, options.threads) = (strategy.parse::<Strategy>().unwrap(), 1);
    saddlebound::solve(problem, &options)
}

/// Maximise `xy + kz - z^2` with `x + 2y + k <= 7.5` and `xz <= 2`, for a whole `k` up to 3.
fn model_with_rows() -> Problem {
    let mut problem = Problem::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| problem.add_variable(name, 0.0, 10.0));
    let k = problem.add_integer("k", 1.0, 3.0);
    problem.add_row(
        "budget",
        f64::NEG_INFINITY,
        Quadratic::new().plus(1.0, x).plus(2.0, y).plus(1.0, k),
        7.5,
    );
    problem.add_row("product", f64::NEG_INFINITY, Quadratic::new().plus_product(1.0, x, z), 2.0);
    let objective = Quadratic::new().plus_product(1.0, x, y).plus_product(1.0, k, z).plus_product(-1.0, z, z);
    problem.set_objective(Sense::Maximize, objective);
    problem
}

/// At `k = 1`, `x = 3.25`, `y = 1.625` and `z = 0.5`.
const OPTIMUM_WITH_ROWS: f64 = 5.53125;

#[test]
fn every_strategy_takes_rows_and_integers() {
    for strategy in STRATEGIES {
        let outcome = solve(&model_with_rows(), strategy).unwrap();
        assert_eq!(outcome.status, Status::Optimal, "{strategy}");
        assert!((outcome.objective.unwrap() - OPTIMUM_WITH_ROWS).abs() < 1e-3, "{strategy}: {outcome:?}");
        assert!(outcome.bound.unwrap() >= OPTIMUM_WITH_ROWS, "{strategy}");
    }
}

#[test]
fn every_strategy_proves_infeasibility() {
    let mut problem = model_with_rows();
    problem.add_row("too much", 5.3, Quadratic::new().plus_product(1.0, 0, 1), f64::INFINITY);
    for strategy in STRATEGIES {
        assert_eq!(solve(&problem, strategy).unwrap().status, Status::Infeasible, "{strategy}");
    }
}

#[test]
fn compare_bounds_a_maximum_from_above_and_gives_the_reason_for_a_refusal() {
    let folder = tempfile::tempdir().unwrap();
    let mut problem = model_with_rows();
    problem.write(folder.path().join("rows.lp.gz")).unwrap();
    let runs =
        json(folder.path(), &format!("compare rows.lp.gz --max-cuts 4 --bounds {}", STRATEGIES.join(",")));
    for (run, strategy) in runs.as_array().unwrap().iter().zip(STRATEGIES) {
        assert_eq!((&run["instance"], &run["strategy"]), (&"rows".into(), &strategy.into()));
        let [bound, best, gap] = ["bound", "best", "gap_percent"].map(|key| run[key].as_f64().unwrap());
        assert!(bound >= OPTIMUM_WITH_ROWS && (gap - 100.0 * (bound - best) / best).abs() < 1e-9, "{run}");
    }

    let free = problem.add_variable("loose", f64::NEG_INFINITY, f64::INFINITY);
    problem.add_row("open", 0.0, Quadratic::new().plus_product(1.0, 0, free), f64::INFINITY);
    problem.write(folder.path().join("free.lp")).unwrap();
    let run = &json(folder.path(), "compare free.lp --bounds dc --search-time 0")[0];
    assert!(run["bound"].is_null() && run["note"].as_str().unwrap().contains("`loose`"), "{run}");
}

#[test]
fn compare_reads_a_folder_and_its_reference_and_writes_every_format() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    text(folder, "generate bilinear --n 8 --m 4 --seed 1 --output <b>.lp");
    text(folder, "generate bilinear --n 8 --m 4 --seed 2 --output =a.lp");
    std::fs::write(folder.join("reference.tsv"), "file\tsense\tvalue\tkind\n<b>.lp\tmin\t-0.5\tbest-known\n")
        .unwrap();

    let runs = json(
        folder,
        "compare . --bounds b-mc-ext-disj,b-mc --max-cuts 5 --cuts-per-round 2 --report page.html",
    );
    let [cut, base] = [0, 1].map(|k| runs[k]["bound"].as_f64().unwrap());
    assert_eq!(
        (&runs[0]["best"], &runs[0]["cuts"], &runs[1]["closed_percent"]),
        (&(-0.5).into(), &5.into(), &0.0.into())
    );
    assert!(
        cut > base
            && (runs[0]["closed_percent"].as_f64().unwrap() - 100.0 * (cut - base) / (-0.5 - base)).abs()
                < 1e-9
    );
    assert_eq!(runs[2]["best"], json(folder, "solve =a.lp --threads 1")["objective"]);
    let page = std::fs::read_to_string(folder.join("page.html")).unwrap();
    assert!(page.contains("&lt;b&gt;") && !page.contains("<b>") && page.matches("<svg").count() == 6);
    assert!(text(folder, "compare . --bounds b-mc --csv").lines().nth(2).unwrap().starts_with("'=a,b-mc,-"));
    assert!(text(folder, "compare . --bounds b-mc").contains("Averages by size\nsize     strategy  models"));

    for (words, code) in [
        ("compare . --bounds auto", 2),
        ("compare none.lp", 2),
        ("compare . --cuts-per-round 0", 2),
        ("compare . --bounds dc --report none/page.html", 1),
    ] {
        assert_eq!(run(folder, words).status.code(), Some(code), "{words}");
    }
}

#[test]
fn generate_repeats_with_its_seed_and_inspect_finds_the_blocks() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    assert_eq!(text(folder, "generate bilinear --paper --output design").lines().count(), 64);
    text(folder, "generate bilinear --n 20 --m 8 --density 100 --rank 100 --output one.lp");
    let read = |path: &str| std::fs::read(folder.join(path)).unwrap();
    assert_eq!(read("one.lp"), read("design/n020-m08-d100-r100.lp"));

    let facts = json(folder, "inspect one.lp");
    let sizes: Vec<usize> = facts["convex_blocks"]
        .as_array()
        .unwrap()
        .iter()
        .map(|block| block.as_array().unwrap().len())
        .collect();
    assert_eq!((sizes, &facts["negative_eigenvalues"]), (vec![20, 8], &8.into()));
    assert!(text(folder, "inspect one.lp").contains("nonconvex box-constrained QP"));
    assert_eq!(run(folder, "generate pseudo-inverse --rows 2 --rank 3").status.code(), Some(2));
}

#[test]
fn the_sparsest_inverse_of_a_rank_one_matrix_inverts_its_largest_entry() {
    let folder = tempfile::tempdir().unwrap();
    let output =
        run(folder.path(), "generate pseudo-inverse --rows 3 --columns 2 --rank 1 --output inverse.lp");
    let entries = String::from_utf8(output.stderr).unwrap();
    let largest = entries
        .split_whitespace()
        .filter_map(|word| word.parse::<f64>().ok())
        .fold(0.0, |most, entry| entry.abs().max(most));
    let result = json(folder.path(), "solve inverse.lp");
    assert_eq!(result["status"], "optimal");
    assert!((result["objective"].as_f64().unwrap() - 1.0 / largest).abs() < 1e-4, "{result}");
}
