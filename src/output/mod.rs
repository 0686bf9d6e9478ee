//! Output files that replace their target in one step.
//!
//! The new contents go to a draft beside the target, which takes the target's name once it is whole.
//! A failed write therefore leaves the old file as it was.

mod draft;
mod system;
mod target;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::path::Path;

pub(crate) use draft::Draft;
use target::Target;

/// Replaces `path` by what `fill` writes, unless that fails.
pub(crate) fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut draft = Draft::create(path)?;
    fill(&mut draft)?;
    draft.commit().map(drop)
}

pub(crate) fn write_text(path: &Path, text: &str) -> io::Result<()> {
    write(path, |out| out.write_all(text.as_bytes()))
}

/// Whether `path` is a pipe, a device or an open descriptor, which is written to and never replaced.
pub(crate) fn is_stream(path: &Path) -> bool {
    matches!(Target::of(path), Ok(Target::Stream | Target::Descriptor(_)))
}

/// Fails where [`write`] could not begin. No file changes.
fn probe(path: &Path) -> io::Result<()> {
    match Target::of(path)? {
        // Opening a pipe would block, or end its reader's input.
        Target::Stream | Target::Descriptor(_) | Target::Existing(..) => Ok(()),
        Target::New(_) => Draft::create(path).map(drop),
    }
}

/// A file that a run reads or writes.
pub(crate) struct RunFile<'a> {
    /// What messages call it, such as `--proof`.
    pub label: String,
    pub path: &'a Path,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Reads(Contents),
    Writes(Contents),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Contents {
    Model,
    Point,
    Priorities,
    Checkpoint,
    Proof,
    Report,
}

impl<'a> RunFile<'a> {
    pub fn new(label: impl Into<String>, path: &'a Path, role: Role) -> Self {
        Self { label: label.into(), path, role }
    }

    pub fn model(path: &'a Path) -> Self {
        Self::new("the model", path, Role::Reads(Contents::Model))
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("cannot write {path}: {cause}")]
    Unwritable { path: String, cause: io::Error },
    #[error("{output} and {other} both name {path}")]
    Clash { output: String, other: String, path: String },
}

/// Refuses an output that cannot be written, or would overwrite another file of the run. An output may
/// replace an input of its own kind, as a checkpoint does the one that was resumed. No file changes.
pub(crate) fn check(files: &[RunFile]) -> Result<(), Refusal> {
    for (index, output) in files.iter().enumerate() {
        let Role::Writes(contents) = output.role else { continue };
        let path = output.path.display().to_string();
        if let Err(cause) = probe(output.path) {
            return Err(Refusal::Unwritable { path, cause });
        }
        let Some(identity) = target::identity(output.path) else { continue };
        let clashes = |&(place, other): &(usize, &RunFile)| {
            let is_at_risk = match other.role {
                Role::Reads(read) => read != contents,
                Role::Writes(_) => place < index,
            };
            is_at_risk && target::identity(other.path).as_ref() == Some(&identity)
        };
        if let Some((_, other)) = files.iter().enumerate().find(clashes) {
            return Err(Refusal::Clash { output: output.label.clone(), other: other.label.clone(), path });
        }
    }
    Ok(())
}
