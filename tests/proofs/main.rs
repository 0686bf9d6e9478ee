//! Proofs through the command: stored ones of version 1, fresh ones, and files that are no proof.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// Each stored proof with its model, status and bound.
const STORED: [(&str, &str, &str, Option<f64>); 7] = [
    ("box-sdp.proof", "box.lp", "optimal", Some(-22.250595001183015)),
    ("box-b-mc.proof", "box.lp", "optimal", Some(-22.250045727672926)),
    ("mixed-sdp.proof", "mixed.lp", "optimal", Some(7.656528935534376)),
    ("mixed-b-mc.proof", "mixed.lp", "optimal", Some(7.656568263334648)),
    ("mixed-limit.proof", "mixed.lp", "open", Some(7.719063843024388)),
    ("infeasible-b-mc.proof", "infeasible.lp", "infeasible", None),
    // Encoded from the format's description, and not by the solver.
    ("triangle.proof", "triangle.lp", "optimal", Some(-1.0)),
];

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/proofs/version-1").join(name)
}

/// The exit code, standard output and the log.
fn run(command: &str, model: &str, proof: &Path, more: &[&str]) -> (i32, String, String) {
    let mut process = Command::new(env!("CARGO_BIN_EXE_saddlebound"));
    let output =
        process.arg(command).arg(stored(model)).arg("--proof").arg(proof).args(more).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[track_caller]
fn json(code: i32, command: &str, model: &str, proof: &Path, more: &[&str]) -> Value {
    let result = run(command, model, proof, &[more, &["--json"]].concat());
    assert_eq!(result.0, code, "{result:?}");
    serde_json::from_str(&result.1).unwrap()
}

/// These files are never rewritten: every release must accept them.
#[test]
fn proofs_of_version_1_are_accepted() {
    for (proof, model, status, bound) in STORED {
        let result = json(0, "check", model, &stored(proof), &[]);
        assert_eq!((&result["verified"], &result["status"]), (&true.into(), &status.into()), "{proof}");
        assert_eq!(result["bound"].as_f64(), bound, "{proof}");
    }
}

#[test]
fn a_fresh_proof_claims_the_result_with_any_strategy() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for model in ["box.lp", "mixed.lp", "infeasible.lp"] {
        for strategy in ["auto", "sdp", "b-mc", "b-mc-plus", "s-mc", "b-mc-ext-disj", "dc"] {
            let solved = json(
                0,
                "solve",
                model,
                file.path(),
                &["--bound", strategy, "--gap", "1e-5", "--node-limit", "500"],
            );
            let checked = json(0, "check", model, file.path(), &[]);
            for key in ["status", "sense", "objective", "bound", "gap"] {
                assert_eq!(solved[key], checked[key], "{key} of {model} by {strategy}");
            }
            assert_eq!(checked["tolerances"]["gap"], 1e-5);
            assert_eq!(solved["status"] == "infeasible", model == "infeasible.lp", "{model} by {strategy}");
        }
    }
}

#[test]
fn a_proof_verifies_with_products_of_unbounded_variables() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for name in ["open-products.lp", "open-rows.lp", "open-factor.lp"] {
        let model = format!("{}/tests/proofs/{name}", env!("CARGO_MANIFEST_DIR"));
        json(0, "solve", &model, file.path(), &["--threads", "1", "--node-limit", "40", "--bound", "b-mc"]);
        assert_eq!(json(0, "check", &model, file.path(), &[])["verified"], true);
    }
}

#[test]
fn a_side_that_no_value_reaches_is_proved_infeasible() {
    let folder = tempfile::tempdir().unwrap();
    let (model, proof) = (folder.path().join("model.lp"), folder.path().join("model.proof"));
    std::fs::write(&model, "min\n x\nst\n x + [ x * y ] >= 1e23\nbounds\n x <= 1\n y <= 1\nend\n").unwrap();
    json(0, "solve", model.to_str().unwrap(), &proof, &[]);
    assert_eq!(json(0, "check", model.to_str().unwrap(), &proof, &[])["status"], "infeasible");
}

#[test]
fn the_log_says_what_a_proof_switches_off() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let (_, _, log) = run("solve", "box.lp", file.path(), &["--bound", "dc", "--node-limit", "1"]);
    assert!(log.contains("`dc` gives no certificate"), "{log}");
}

#[test]
fn the_text_says_what_was_proved() {
    let (_, text, _) = run("check", "mixed.lp", &stored("mixed-b-mc.proof"), &[]);
    for words in
        ["verified", "optimal", "exactly has an objective above this", "tolerance 1e-4", "tolerance 1e-6"]
    {
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn a_point_can_be_held_to_a_tighter_tolerance() {
    let proof = stored("mixed-b-mc.proof");
    let worst = json(0, "check", "mixed.lp", &proof, &[])["worst_violation"].as_f64().unwrap();
    let result =
        json(1, "check", "mixed.lp", &proof, &["--feasibility-tolerance", &(worst / 2.0).to_string()]);
    assert!(result["reason"].as_str().unwrap().contains("you allow"), "{result}");
}

#[test]
fn a_rejection_exits_with_1_and_gives_the_reason_and_the_place() {
    let result = json(1, "check", "box.lp", &stored("mixed-b-mc.proof"), &[]);
    assert_eq!(
        (&result["verified"], &result["reason"]),
        (&false.into(), &"the proof was written for another model".into())
    );

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &std::fs::read(stored("mixed-b-mc.proof")).unwrap()[..27]).unwrap();
    let (code, text, _) = run("check", "mixed.lp", file.path(), &[]);
    assert!(code == 1 && text.contains("cut off") && text.contains("node 1, step 1, byte 26"), "{text}");
}

#[test]
fn an_unbounded_model_is_proved_so() {
    let file = tempfile::NamedTempFile::new().unwrap();
    assert_eq!(
        json(0, "solve", "unbounded.lp", file.path(), &["--node-limit", "500"])["status"],
        "unbounded"
    );
    assert_eq!(json(0, "check", "unbounded.lp", file.path(), &[])["status"], "unbounded");
    assert!(run("check", "unbounded.lp", file.path(), &[]).1.contains("along a ray"));
}

#[test]
fn an_unreadable_file_exits_with_2() {
    let newer = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&newer, b"SBPROOF\n\x04").unwrap();
    let cases = [
        (stored("absent"), "absent"),
        (stored("box.lp"), "not a Saddlebound proof"),
        (newer.path().into(), "version 4"),
    ];
    for (proof, cause) in cases {
        let (code, text, log) = run("check", "box.lp", &proof, &[]);
        assert!(code == 2 && text.is_empty() && log.contains(cause), "{log}");
    }
}
