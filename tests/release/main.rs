//! Files that releases have written. They are never made again: they stand for those that users hold.
//!
//! Each version's folder has a search of `model.lp` that a node limit stopped, without a proof and with one.

mod constructs;
mod corrected;
mod program;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use flate2::read::GzDecoder;
use serde_json::Value;
use tempfile::TempDir;

const VERSIONS: [&str; 2] = ["version-1", "version-2"];
const OPTIMUM: f64 = 1378.0 / 3.0;

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release").join(name)
}

/// A scratch folder with the model and one stored folder's files, unpacked.
fn copy_of(name: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let files = fs::read_dir(stored(name)).unwrap().map(|entry| entry.unwrap().path());
    for file in files.filter(|path| path.is_file()).chain([stored("model.lp"), stored("unbounded.lp")]) {
        let copy = folder.path().join(file.file_name().unwrap());
        if file.extension().is_some_and(|extension| extension == "gz") {
            let mut unpacked = File::create(copy.with_extension("")).unwrap();
            io::copy(&mut GzDecoder::new(File::open(&file).unwrap()), &mut unpacked).unwrap();
        } else {
            fs::copy(&file, copy).unwrap();
        }
    }
    folder
}

fn output(folder: &TempDir, line: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_saddlebound"));
    command.args(line.split_whitespace()).arg("--json").current_dir(folder).output().unwrap()
}

/// The result and the log of a command that succeeds.
#[track_caller]
fn run(folder: &TempDir, line: &str) -> (Value, String) {
    let output = output(folder, line);
    assert!(output.status.success(), "{line}: {output:?}");
    (serde_json::from_slice(&output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}

#[track_caller]
fn assert_optimal(result: &Value) {
    let [objective, bound] = ["objective", "bound"].map(|key| result[key].as_f64().unwrap());
    assert!(
        result["status"] == "optimal" && objective <= OPTIMUM + 1e-4 && bound >= OPTIMUM - 1e-4,
        "{result}"
    );
}

#[test]
fn a_solution_is_checked_and_taken_as_a_start() {
    let folder = copy_of("version-1");
    let checked = run(&folder, "check model.lp --solution best.sol").0;
    let started = run(&folder, "solve model.lp --start best.sol --node-limit 0");
    for result in [&checked, &started.0] {
        assert!((result["objective"].as_f64().unwrap() - OPTIMUM).abs() < 1e-6, "{result}");
    }
    assert!(started.1.contains("start is accepted"));
}

#[test]
fn a_checkpoint_gives_back_its_nodes_point_and_bound_and_then_the_optimum() {
    for (version, nodes, bound) in
        [("version-1", 4, 585.029_627_367_453_8), ("version-2", 5, 663.223_294_554_048_5)]
    {
        let folder = copy_of(version);
        let resume = "solve model.lp --threads 1 --resume plain.ckpt --checkpoint plain.ckpt";
        for limit in ["--time-limit 0", "--node-limit 0", "--node-limit 0"] {
            let (saved, _) = run(&folder, &format!("{resume} {limit}"));
            assert_eq!(
                (&saved["nodes"], &saved["bound"]),
                (&nodes.into(), &bound.into()),
                "{version} {limit}"
            );
            assert!((saved["objective"].as_f64().unwrap() - OPTIMUM).abs() < 1e-4);
        }
        let (ended, log) = run(&folder, resume);
        assert_optimal(&ended);
        assert!(!log.contains("starts again"), "{log}");
    }
}

#[test]
fn a_half_written_proof_is_continued_and_verifies() {
    for version in VERSIONS {
        let folder = copy_of(version);
        let check = || run(&folder, "check model.lp --proof proved.proof").0;
        let before = check();
        assert_eq!(before["status"], "open");
        // As a kill leaves it: with no claim, and with bytes that the checkpoint does not know of.
        let path = folder.path().join("proved.proof");
        let bytes = fs::read(&path).unwrap();
        fs::write(&path, &bytes[..bytes.len() - 100]).unwrap();
        let resume =
            "solve model.lp --threads 1 --resume proved.ckpt --checkpoint proved.ckpt --proof proved.proof";
        run(&folder, &format!("{resume} --node-limit 1"));
        assert!(check()["nodes"].as_u64() > before["nodes"].as_u64(), "{version}");
        assert_optimal(&run(&folder, resume).0);
        assert_optimal(&check());
    }
}

#[test]
fn whole_proofs_of_version_2_are_accepted() {
    let folder = copy_of("version-2");
    assert_optimal(&run(&folder, "check model.lp --proof optimal.proof").0);
    assert_eq!(run(&folder, "check unbounded.lp --proof unbounded.proof").0["status"], "unbounded");
}
