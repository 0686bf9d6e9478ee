use serde_json::json;

use crate::support::*;

const SHORT: &str =
    "min\n x\nst\n demand: x + y >= 3\n other: x - y + z <= 5\nbounds\n x <= 1\n y <= 1\nend\n";
const PAIR: &str = "min\n x\nst\n low: x + y >= 3\n high: 2 x + 2 y <= 4\nend\n";

#[test]
fn the_conflict_is_printed_and_written() {
    let folder = Folder::with(&[("m.lp", SHORT)]);
    let expected = json!({
        "status": "infeasible", "irreducible": true, "rows": ["demand"],
        "bounds": [{"variable": "x", "side": "upper"}, {"variable": "y", "side": "upper"}],
        "repair": [{"row": "demand", "side": "lower", "change": -1.0}], "repair_is_least": true,
    });
    let run = folder.run("explain m.lp --json --quiet --output c.lp");
    assert_eq!((run.json(0), &*run.log), (expected, ""));
    assert_eq!(folder.run("solve c.lp --json").json(0)["status"], "infeasible");
    assert!(!folder.read("c.lp").contains("other") && !folder.read("c.lp").contains(" z"));
    let text = folder.run_with_input("explain -", SHORT.as_bytes()).out;
    assert!(text.contains("\n  y <= 1\n") && text.contains("\n  demand: lower side -1"), "{text}");
}

#[test]
fn without_a_conflict_nothing_is_listed_or_written() {
    let folder =
        Folder::with(&[("fine.lp", MIXED), ("m.lp", PAIR), ("open.lp", "max\n x\nst\n x - y >= 1\nend")]);
    for (words, status) in
        [("fine.lp", "feasible"), ("open.lp", "feasible"), ("m.lp --time-limit 0", "time-limit")]
    {
        let run = folder.run(&format!("explain {words} --json --output c.lp"));
        let found = run.json(0);
        assert_eq!((&found["status"], &found["rows"]), (&json!(status), &json!([])));
        assert!(found["irreducible"] == false && found["repair"].is_null());
        assert!(!folder.has("c.lp") && run.log.contains("c.lp is not written"), "{run:?}");
    }
}

#[test]
fn bad_files_are_refused() {
    let folder = Folder::with(&[("m.lp", SHORT), ("bad.lp", "min\n x\nst\n x >= >= 1\nend")]);
    folder.run("explain missing.lp").assert_refused("missing.lp");
    folder.run("explain bad.lp").assert_refused("bad.lp: line 4");
    folder.run("explain m.lp --output m.lp").assert_refused("both name");
    folder.run("explain m.lp --output c.txt").assert_refused("c.txt");
    folder.run("explain m.lp --output missing/c.lp").assert_refused("cannot write");
    folder.run("explain m.lp --time-limit -1").assert_refused("at least 0");
    assert_eq!(folder.read("m.lp"), SHORT);
}

#[test]
fn solve_names_the_row_or_points_to_explain() {
    let folder = Folder::with(&[("one.lp", SHORT), ("two.lp", PAIR)]);
    assert!(folder.run("one.lp").out.contains("row `demand` cannot hold"));
    assert!(folder.run("two.lp --json").json(0)["reason"].as_str().unwrap().contains("`explain`"));
}

#[test]
#[cfg(unix)]
fn ctrl_c_gives_the_conflict_so_far() {
    // The repair has to solve a dense box problem, which no test waits for.
    let products =
        (0..80).flat_map(|i| (0..i).map(move |j| (i, j, (i * i * 31 + j * j * 17 + i * j) % 19 - 9)));
    let terms: String = products.map(|(i, j, c)| format!(" {c:+} x{i} * x{j}\n")).collect();
    let bounds: String = (0..80).map(|j| format!(" x{j} <= 1\n")).collect();
    let model = format!("min\n x0\nst\n far: x0 >= 2\n dense: [{terms}] >= 1e6\nbounds\n{bounds}end\n");
    let folder = Folder::with(&[("m.lp", &model)]);
    let mut command = folder.command("explain m.lp --json --node-limit 1000000000 --output c.lp");
    let found = Run::signalled_after(&mut command, "INT", "In conflict").json(130);
    assert_eq!((&found["status"], &found["rows"]), (&json!("infeasible"), &json!(["far"])));
    assert!(found["repair_is_least"] == false && folder.has("c.lp"));
}
