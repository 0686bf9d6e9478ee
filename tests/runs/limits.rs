use std::process::Stdio;

use crate::support::{Folder, SOLVE, assert_refused, json};

#[test]
fn the_time_limit_ends_a_read_that_never_does() {
    let folder = Folder::with_box(2);
    let mut child = folder.command("solve - --json --time-limit 0.05").stdin(Stdio::piped()).spawn().unwrap();
    let _open_input = child.stdin.take();
    let result = json(&child.wait_with_output().unwrap(), 0);
    assert!(result["status"] == "time-limit" && result["bound"].is_null() && result["solution"].is_null());
}

#[test]
#[cfg(target_os = "linux")]
fn a_memory_limit_that_cannot_be_kept_stops_the_run() {
    assert_eq!(Folder::with_box(60).solve("--memory-limit 1")["status"], "memory-limit");
}

#[test]
fn a_memory_limit_must_be_positive() {
    assert_refused(&Folder::with_box(2).run(&format!("{SOLVE} --memory-limit 0")), "megabytes");
}
