//! Every output replaces its target in one step, whatever the target is.

#![cfg(unix)]

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::ampl::box_stub;
use crate::support::*;

/// Commands, each with the file that it writes. Each of those is longer than a block of the disk.
const WRITERS: [(&str, &str); 9] = [
    ("m.lp -q --solution out.sol", "out.sol"),
    ("m.lp -q --report out.html", "out.html"),
    ("m.lp -q --checkpoint out.ckpt", "out.ckpt"),
    ("m.lp -q --proof out.proof", "out.proof"),
    ("convert m.lp out.mps", "out.mps"),
    ("convert m.lp out.lp.gz", "out.lp.gz"),
    ("generate boxqp --output out.lp", "out.lp"),
    ("compare m.lp --bounds s-mc --report out.html", "out.html"),
    ("stub -AMPL quiet=1", "stub.sol"),
];

fn folder() -> Folder {
    let names = || (0..400).map(|j| format!("x{j}"));
    let (sum, bounds) = (names().collect::<Vec<_>>().join(" + "), names().map(|x| format!(" {x} <= 1\n")));
    let model = format!("max\n {sum} + [ 2 x0 * x1 ] / 2\nbounds\n{}end\n", bounds.collect::<String>());
    Folder::with(&[("m.lp", &model), ("stub.nl", &box_stub(400))])
}

#[test]
fn a_write_that_fails_halfway_leaves_the_old_file_and_no_litter() {
    for (line, name) in WRITERS {
        let folder = folder();
        fs::write(folder.path(name), "precious").unwrap();
        let before = folder.names();
        let run = Run::of(&mut folder.command_after("ulimit -f 1", line));
        assert!(run.code == 1 && run.log.contains(&format!("cannot write {name}")), "{line}: {run:?}");
        assert_eq!(folder.names(), before, "{line}");
        // The checkpoint of a search that has not begun is small enough to be written.
        assert!(folder.bytes(name) == b"precious" || name == "out.ckpt", "{line}");
    }
}

#[test]
fn a_link_is_followed_and_permissions_are_kept() {
    for (line, name) in WRITERS {
        let folder = folder();
        symlink("real", folder.path(name)).unwrap();
        assert_eq!(folder.run(line).code, 0, "{line}");
        fs::write(folder.path("real"), "old").unwrap();
        fs::set_permissions(folder.path("real"), Permissions::from_mode(0o604)).unwrap();
        assert_eq!(folder.run(line).code, 0, "{line}");
        let real = folder.path("real").metadata().unwrap();
        assert!(folder.path(name).is_symlink() && real.len() > 512, "{line}");
        assert_eq!(real.mode() & 0o777, 0o604, "{line}");
    }
}

#[test]
fn a_named_pipe_is_written_to_and_stays() {
    for (line, name) in WRITERS.into_iter().filter(|writer| writer.1 != "out.ckpt") {
        let folder = folder();
        let pipe = folder.path(name);
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        let reader = std::thread::spawn(move || fs::read(pipe).unwrap());
        let run = folder.run(line);
        assert!(run.code == 0 && !folder.path(name).is_file(), "{line}: {run:?}");
        assert!(reader.join().unwrap().len() > 512, "{line}");
    }
}

#[test]
fn standard_output_gets_the_point_and_then_the_result_even_when_it_is_a_file() {
    let folder = Folder::with(&[("m.lp", BOX), ("log", "earlier\n")]);
    let line = "m.lp -q --solution /dev/stdout";
    let log = File::options().append(true).open(folder.path("log")).unwrap();
    assert!(folder.command(line).stdout(log).status().unwrap().success());
    for (text, start) in
        [(folder.read("log"), "earlier\n# Saddlebound"), (folder.run(line).out, "# Saddlebound")]
    {
        assert!(text.starts_with(start) && text.contains("\nstatus     optimal"), "{text}");
    }
}

#[test]
fn the_files_permission_counts_and_not_the_folders() {
    const NOBODY: u32 = 65534;
    let folder = folder();
    let set_mode = |name, mode| fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
    // Nothing is closed to root, so root has another user run a copy of the command.
    let is_root = folder.path("m.lp").metadata().unwrap().uid() == 0;
    let copied = Command::new("cp").arg(COMMAND).arg(folder.path("command")).status();
    assert!(copied.unwrap().success());
    let run = |line: &str| {
        let mut command = Command::new(folder.path("command"));
        command.args(line.split(' ')).current_dir(folder.path("."));
        Run::of(if is_root { command.uid(NOBODY).gid(NOBODY) } else { &mut command })
    };
    for (line, name) in WRITERS {
        for (folder_mode, file_mode) in [(0o777, 0o444), (0o555, 0o666)] {
            let _ = fs::remove_file(folder.path(name));
            fs::write(folder.path(name), "old").unwrap();
            set_mode(name, file_mode);
            set_mode(".", folder_mode);
            let run = run(line);
            set_mode(".", 0o755);
            let is_writable = file_mode == 0o666;
            assert_eq!(
                (run.code == 0, folder.bytes(name) != b"old"),
                (is_writable, is_writable),
                "{line}: {run:?}"
            );
        }
    }
}

#[test]
fn compare_looks_at_its_report_before_the_work() {
    let folder = Folder::with(&[("m.lp", BOX)]);
    let run = folder.run("compare m.lp --bounds b-mc --json --report no/page.html");
    assert!(run.log.starts_with("warning: cannot write no/page.html"), "{run:?}");
    assert_eq!(run.json(1)[0]["strategy"], "b-mc");
    folder.run("compare . --report m.lp").assert_refused("--report and the model both name m.lp");
    assert_eq!(folder.read("m.lp"), BOX);
}
