//! The protocol as AMPL speaks it. `python/tests/test_pyomo.py` has real Pyomo.

use crate::support::*;

/// Maximises `x0 x1` on `[-1, 2] x [-1, 3]`, with the row `x0 + x1 >= 1`.
const STUB: &str = "g3 1 1 0\n2 1 1 0 0\n0 1\n0 0\n0 2 0\n0 0 0 1\n0 0 0 0 0\n2 0\n0 0\n0 0 0 0 0\n\
    C0\nn0\nO0 1\no2\nv0\nv1\nr\n2 1\nb\n0 -1 2\n0 -1 3\nJ0 2\n0 1\n1 1\n";

/// The lines after the message.
fn answer(folder: &Folder, name: &str) -> Vec<String> {
    folder.read(name).split_once("\n\n").unwrap().1.lines().map(str::to_owned).collect()
}

#[test]
fn the_answer_is_written_beside_the_stub() {
    for stub in ["a.b", "a.b.nl"] {
        let folder = Folder::with(&[("a.b.nl", STUB)]);
        let run = folder.run(&format!("{stub} -AMPL"));
        assert!(run.code == 0 && run.out.contains("optimal"), "{run:?}");
        let lines = answer(&folder, "a.b.sol");
        assert_eq!(lines[..9], ["Options", "3", "1", "1", "0", "1", "0", "2", "2"]);
        assert_near(&lines[9].parse().unwrap(), 2.0);
        assert_near(&lines[10].parse().unwrap(), 3.0);
        assert_eq!(lines[11..], ["objno 0 0"]);
    }
}

#[test]
fn an_infeasible_model_exits_with_zero_and_no_values() {
    let folder = Folder::with(&[("m.nl", &STUB.replace("r\n2 1", "r\n2 9"))]);
    assert_eq!(folder.run("m -AMPL").code, 0);
    assert_eq!(answer(&folder, "m.sol")[7..], ["2", "0", "objno 0 200"]);
}

#[test]
fn options_come_from_the_environment_and_the_command_line_wins() {
    let folder = Folder::with(&[("m.nl", STUB)]);
    let run = |line| Run::of(folder.command(line).env("saddlebound_options", "quiet 1 seed=\"3\""));
    assert!(run("m -AMPL").log.is_empty());
    assert!(run("m -AMPL quiet=0").log.contains("Incumbent"));
    assert!(folder.run("-=").out.contains("time_limit"));
}

#[test]
fn bad_input_writes_no_answer() {
    let folder = Folder::with(&[("m.nl", STUB), ("exp.nl", &STUB.replace("o2\nv0\n", "o44\n"))]);
    folder.run("m -AMPL tim_limit=3").assert_refused("Did you mean `time_limit`?");
    folder.run("exp -AMPL").assert_refused("exp.nl: line 14: in the objective: `exp`");
    folder.run("missing -AMPL").assert_refused("missing.nl");
    folder.run("-AMPL").assert_refused("usage");
    assert!(!folder.has("m.sol") && !folder.has("exp.sol"));
}
