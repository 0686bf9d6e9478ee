use std::fs;

use crate::support::{Folder, SOLVE, assert_refused, json, log};

#[test]
fn a_written_solution_is_a_start() {
    let folder = Folder::with_box(10);
    let solved = folder.solve("--solution best.sol --report result.html");
    let started = folder.solve("--start best.sol --solution best.sol --node-limit 0");
    assert!(started["objective"].as_f64() >= solved["objective"].as_f64());
    assert!(fs::read_to_string(folder.path("result.html")).unwrap().contains("<svg"));
}

#[test]
fn dc_is_refused_a_checkpoint_before_one_is_written() {
    let folder = Folder::with_box(4);
    assert_refused(&folder.run("solve box.lp --bound dc --checkpoint run.ckpt"), "choose another bound");
    assert!(!folder.path("run.ckpt").exists());
}

#[test]
fn a_bad_output_path_is_refused_before_any_file_changes() {
    let folder = Folder::with_box(4);
    fs::write(folder.path("kept"), "precious").unwrap();
    for option in ["--report", "--proof", "--checkpoint"] {
        for (path, cause) in [
            ("no/file", "cannot write no/file"),
            (".", "cannot write ."),
            ("./box.lp", "the model"),
            ("kept", "both name"),
        ] {
            assert_refused(&folder.run(&format!("{SOLVE} --solution kept {option} {path}")), cause);
        }
    }
    assert_eq!(fs::read_to_string(folder.path("kept")).unwrap(), "precious");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_costs_no_other_output() {
    let folder = Folder::with_box(4);
    let run = folder.run(&format!("{SOLVE} --solution /dev/full --report result.html"));
    assert_eq!(json(&run, 1)["status"], "optimal");
    assert!(log(&run).contains("cannot write /dev/full") && folder.path("result.html").exists());
}

#[test]
fn closed_pipes_cost_no_file() {
    let folder = Folder::with_box(4);
    let closed = || std::io::pipe().unwrap().1;
    let mut command = folder.command("solve box.lp --solution best.sol");
    assert_eq!(command.stdout(closed()).stderr(closed()).status().unwrap().code(), Some(1));
    assert!(folder.run("check box.lp --solution best.sol").status.success());
}
