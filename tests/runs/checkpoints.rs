use std::fs;
use std::process::Command;
use std::time::Duration;

use rand::{Rng, SeedableRng};

use crate::support::{Folder, SOLVE, assert_consistent, assert_refused, json, log};

/// Kills runs at random moments, and resumes each tree until it proves the optimum.
fn survive_kills(wanted: usize, variables: usize) {
    let (folder, mut random) = (Folder::with_box(variables), rand_chacha::ChaCha8Rng::seed_from_u64(1));
    let whole = json(&folder.run("solve box.lp --json"), 0);
    let (mut kills, mut nodes, mut resume) = (0, 0, "");
    while kills < wanted {
        let options = format!("--checkpoint-interval 0 --threads {} {resume}", random.random_range(1..=3));
        let mut child = folder.start_saving("run.ckpt", &options);
        std::thread::sleep(Duration::from_micros(random.random_range(0..20_000)));
        child.kill().unwrap();
        kills += usize::from(child.wait().unwrap().code().is_none());
        let saved = folder.solve("--resume run.ckpt --node-limit 0");
        assert_consistent(&saved, &whole);
        assert!(saved["nodes"].as_u64().unwrap() >= nodes);
        let is_over = saved["status"] == "optimal";
        (nodes, resume) =
            if is_over { (0, "") } else { (saved["nodes"].as_u64().unwrap(), "--resume run.ckpt") };
    }
    let ended = folder.solve("--resume run.ckpt");
    assert_eq!(ended["status"], "optimal");
    assert_consistent(&ended, &whole);
}

#[test]
fn a_killed_run_resumes_to_the_same_optimum() {
    survive_kills(5, 22);
}

#[test]
#[ignore = "the long form of the test above"]
fn a_hundred_kills_lose_nothing() {
    survive_kills(100, 22);
}

#[test]
fn sigterm_prints_the_result_and_saves_it() {
    let folder = Folder::with_box(60);
    let child = folder.start_saving("run.ckpt", "--checkpoint-interval 0.05 --threads 2");
    assert!(
        Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap().success()
    );
    let stopped = json(&child.wait_with_output().unwrap(), 130);
    let saved = folder.solve("--resume run.ckpt --node-limit 0");
    assert_eq!((&stopped["status"], &stopped["nodes"]), (&"interrupted".into(), &saved["nodes"]));
    assert!(saved["objective"].as_f64() >= stopped["objective"].as_f64());
}

#[test]
fn a_stop_before_the_search_keeps_the_tree() {
    let folder = Folder::with_box(22);
    let first = folder.solve("--checkpoint run.ckpt --node-limit 9");
    let second = folder.solve("--checkpoint run.ckpt --resume run.ckpt --time-limit 0");
    let third = folder.solve("--resume run.ckpt --node-limit 0");
    assert_eq!(second["status"], "time-limit");
    assert_eq!((&third["nodes"], &third["bound"]), (&9.into(), &first["bound"]));
}

#[test]
fn a_smaller_gap_is_reached_after_a_resume() {
    let folder = Folder::with_box(22);
    assert!(folder.solve("--checkpoint run.ckpt --gap 0.3")["gap"].as_f64().unwrap() > 1e-2);
    let resumed = folder.run(&format!("{SOLVE} --resume run.ckpt"));
    assert!(log(&resumed).contains("starts again"));
    assert!(json(&resumed, 0)["gap"].as_f64().unwrap() <= 1e-4);
}

#[test]
fn a_wrong_checkpoint_is_refused_by_name_and_nothing_is_overwritten() {
    let (folder, other) = (Folder::with_box(8), Folder::with_box(9));
    other.solve("--checkpoint run.ckpt");
    let foreign = fs::read(other.path("run.ckpt")).unwrap();
    for (bytes, cause) in [
        (&foreign[..], "it is the checkpoint of another model"),
        (&foreign[..foreign.len() - 1], "it is damaged"),
        (b"x1 0.5", "it is not a Saddlebound checkpoint"),
    ] {
        fs::write(folder.path("old.ckpt"), bytes).unwrap();
        let refused = folder.run(&format!("{SOLVE} --resume old.ckpt --checkpoint old.ckpt"));
        assert_refused(&refused, &format!("old.ckpt: {cause}"));
        assert_eq!(fs::read(folder.path("old.ckpt")).unwrap(), bytes);
    }
}

/// The fixture is never made again: it stands for the checkpoints that users hold.
#[test]
fn a_checkpoint_of_version_1_resumes_under_any_presolve() {
    let folder = Folder::with_box(2);
    fs::write(folder.path("box.lp"), include_bytes!("version-1.lp")).unwrap();
    let whole = json(&folder.run("solve box.lp --json"), 0);
    let stored = include_bytes!("version-1.ckpt");
    let mut of_other_presolve = stored[..stored.len() - 4].to_vec();
    of_other_presolve[36] ^= 1;
    of_other_presolve.extend(crc32fast::hash(&of_other_presolve).to_le_bytes());
    for bytes in [&stored[..], &of_other_presolve] {
        fs::write(folder.path("old.ckpt"), bytes).unwrap();
        assert_eq!(json(&folder.run("solve box.lp --json --resume old.ckpt --node-limit 0"), 0)["nodes"], 2);
        let resumed = folder.run("solve box.lp --json --resume old.ckpt");
        assert!(bytes == stored || log(&resumed).contains("another presolve"));
        assert_eq!(json(&resumed, 0)["status"], "optimal");
        assert_consistent(&json(&resumed, 0), &whole);
    }
}

#[test]
fn a_checkpoint_goes_on_only_with_its_own_undamaged_proof() {
    let folder = Folder::with_box(22);
    let solve = |line: &str| folder.run(&format!("solve box.lp --quiet --threads 1 --bound b-mc {line}"));
    assert!(solve("--node-limit 2 --checkpoint a.ckpt --proof a.proof").status.success());
    // These runs take the same steps as the first, and more.
    assert!(solve("--proof whole.proof").status.success());
    assert!(solve("--checkpoint b.ckpt --proof b.proof").status.success());
    let mut damaged = std::fs::read(folder.path("a.proof")).unwrap();
    damaged[60] ^= 1;
    std::fs::write(folder.path("damaged.proof"), damaged).unwrap();
    for proof in ["whole.proof", "b.proof", "damaged.proof"] {
        let files = || [proof, "a.ckpt"].map(|name| std::fs::read(folder.path(name)).unwrap());
        let (before, refused) =
            (files(), solve(&format!("--resume a.ckpt --checkpoint a.ckpt --proof {proof}")));
        assert_eq!(refused.status.code(), Some(2), "{proof}: {refused:?}");
        assert!(files() == before && String::from_utf8_lossy(&refused.stderr).contains(proof), "{refused:?}");
    }
    assert!(solve("--resume a.ckpt --proof a.proof").status.success());
    assert_eq!(json(&folder.run("check box.lp --proof a.proof --json"), 0)["status"], "optimal");
}
