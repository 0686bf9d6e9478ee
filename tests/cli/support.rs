use std::collections::BTreeSet;
use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use rand::{Rng, SeedableRng};
use serde_json::Value;

pub const COMMAND: &str = env!("CARGO_BIN_EXE_saddlebound");

/// The optimum is 16.25, at x = 2 and y = 2.5.
pub const BOX: &str = "Maximize
 obj: - x + y + [ 4 x * y + 2 x ^2 - 2 y ^2 ] / 2 + 8
Bounds
 -1 <= x <= 2
 -1 <= y <= 3
End
";

/// The optimum is -7.5, at x = 2.5 and k = 3.
pub const MIXED: &str = "Minimize
 obj: [ -2 x * k ] / 2
Subject To
 budget: x + k <= 5.5
 ring: [ x ^2 + k ^2 ] >= 1
Bounds
 x <= 4
 k <= 4
Generals
 k
End
";

/// A dense BoxQP file. With 200 variables, no proof ends within a test.
pub fn random_box(n: usize) -> String {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(3);
    let numbers = (0..n * (n + 1)).map(|_| format!(" {}", random.random_range(-50..=50)));
    format!("{n}\n{}\n", numbers.collect::<String>())
}

/// A scratch folder in which the command runs.
pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub log: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            std::fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn names(&self) -> BTreeSet<PathBuf> {
        self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    pub fn command(&self, line: &str) -> Command {
        self.prepared(Command::new(COMMAND), line)
    }

    /// The command as a shell starts it after `prelude`.
    pub fn command_after(&self, prelude: &str, line: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{prelude}; exec \"$@\""), "sh", COMMAND]);
        self.prepared(shell, line)
    }

    fn prepared(&self, mut command: Command, line: &str) -> Command {
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command.env_remove("RUST_LOG").env_remove("saddlebound_options").stdin(Stdio::null());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }

    pub fn run_with_input(&self, line: &str, input: &[u8]) -> Run {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input).and_then(|()| file.rewind()).unwrap();
        Run::of(self.command(line).stdin(file))
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code().unwrap(), out: text(output.stdout), log: text(output.stderr) }
    }

    /// Sends a signal once the log shows a first point.
    #[cfg(unix)]
    pub fn signalled(command: &mut Command, signal: &str) -> Self {
        Self::signalled_after(command, signal, "*")
    }

    /// Sends a signal once a line of the log starts with `mark`.
    #[cfg(unix)]
    #[allow(unsafe_code)]
    pub fn signalled_after(command: &mut Command, signal: &str, mark: &str) -> Self {
        use std::io::{BufRead, BufReader, read_to_string};
        use std::os::unix::process::CommandExt;

        // The tests may themselves run in the background, with SIGINT ignored.
        // SAFETY: `signal` may be called between `fork` and `exec`.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            });
        }
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap());
        assert!((&mut log).lines().any(|line| line.unwrap().starts_with(mark)), "the log has no {mark}");
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let out = read_to_string(child.stdout.take().unwrap()).unwrap();
        Self { out, log: read_to_string(log).unwrap(), code: child.wait().unwrap().code().unwrap() }
    }

    #[track_caller]
    pub fn json(&self, code: i32) -> Value {
        assert_eq!(self.code, code, "{self:?}");
        serde_json::from_str(&self.out).unwrap()
    }

    #[track_caller]
    pub fn assert_refused(&self, cause: &str) {
        assert!(self.code == 2 && self.out.is_empty() && self.log.contains(cause), "{self:?}");
    }
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64) {
    let is_near = |value: f64| (value - expected).abs() <= 1e-3 * expected.abs().max(1.0);
    assert!(value.as_f64().is_some_and(is_near), "{value} is not {expected}");
}
