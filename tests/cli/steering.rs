use crate::support::{Folder, assert_near};

const MODEL: &str = "Minimize
 obj: - 3 x - 2 y + [ - 2 x * y ] / 2
Subject To
 room: 2 x + 2 y <= 9
Bounds
 x <= 3
 y <= 3
General
 x y
End
";

#[test]
fn a_cutoff_has_its_status_in_the_command_its_proof_and_ampl() {
    let folder = Folder::with(&[("m.lp", MODEL)]);
    assert_near(&folder.run("solve m.lp --cutoff -1.35e+1 --json").json(0)["objective"], -14.0);
    let result = folder.run("solve m.lp --cutoff -14 --proof p --solution s --json").json(0);
    assert!(result["status"] == "cutoff" && result["solution"].is_null() && !folder.has("s"), "{result}");
    assert_near(&folder.run("check m.lp --proof p --json").json(0)["bound"], -14.0);
    folder.run("solve m.lp --cutoff nan").assert_refused("NaN");

    assert_eq!(folder.run("convert m.lp m.nl").code, 0);
    assert_eq!(folder.run("m -AMPL cutoff=-15").code, 0);
    let answer = folder.read("m.sol");
    assert!(
        answer.contains("no point is better than the cutoff -15") && answer.contains("objno 0 201"),
        "{answer}"
    );
}

#[test]
fn a_bad_line_of_priorities_is_refused_with_its_place() {
    for (text, cause) in [
        ("x 1\nz 2\n", "no variable `z`"),
        ("x 1\ny high\n", "expected a number"),
        ("# order\ny\n", "a name and a value"),
        ("x 1\nx 2\n", "a second, different value"),
    ] {
        let run = Folder::with(&[("m.lp", MODEL), ("order", text)]).run("solve m.lp --priorities order");
        run.assert_refused(cause);
        assert!(run.log.contains("order: line 2: "), "{}", run.log);
    }
    let folder = Folder::with(&[("m.lp", MODEL), ("order", "# y first\ny 2.5\nx -1\n")]);
    assert_near(&folder.run("solve m.lp --priorities order --json").json(0)["objective"], -14.0);
    folder.run("solve m.lp --priorities order --solution order").assert_refused("both name");
}
