use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use serde_json::Value;

/// A scratch folder in which the command runs. It holds `box.lp`, a maximisation.
pub struct Folder(tempfile::TempDir);

/// A weak bound, for a tree of many cheap nodes.
pub const SOLVE: &str = "solve box.lp --json --quiet --bound s-mc";

impl Folder {
    pub fn with_box(variables: usize) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let generate = format!("generate boxqp --n {variables} --density 100 --seed 1 --output box.lp");
        assert!(folder.run(&generate).status.success());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_saddlebound"));
        command.args(line.split_whitespace()).current_dir(self.0.path()).env_remove("RUST_LOG");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    #[track_caller]
    pub fn solve(&self, options: &str) -> Value {
        json(&self.run(&format!("{SOLVE} {options}")), 0)
    }

    /// Starts a run, and returns once its checkpoint `name` has changed twice.
    pub fn start_saving(&self, name: &str, options: &str) -> Child {
        let mut seen = std::fs::read(self.path(name)).ok();
        let mut child = self.command(&format!("{SOLVE} --checkpoint {name} {options}")).spawn().unwrap();
        for _ in 0..2 {
            while std::fs::read(self.path(name)).ok() == seen && child.try_wait().unwrap().is_none() {
                std::thread::sleep(Duration::from_millis(1));
            }
            seen = std::fs::read(self.path(name)).ok();
        }
        child
    }
}

#[track_caller]
pub fn json(output: &Output, code: i32) -> Value {
    assert_eq!(output.status.code(), Some(code), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

pub fn log(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

#[track_caller]
pub fn assert_refused(output: &Output, cause: &str) {
    assert!(
        output.status.code() == Some(2) && output.stdout.is_empty() && log(output).contains(cause),
        "{output:?}"
    );
}

/// Of two results of one maximisation, neither's point passes the other's bound.
#[track_caller]
pub fn assert_consistent(first: &Value, second: &Value) {
    for (point, bound) in [(first, second), (second, first)] {
        let objective = point["objective"].as_f64().unwrap_or(f64::NEG_INFINITY);
        assert!(objective <= bound["bound"].as_f64().unwrap_or(f64::INFINITY) + 1e-6, "{first} {second}");
    }
}
