//! What an output's path leads to.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::system;

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

pub(super) enum Target {
    /// A file that is yet to be made, by its name with all links followed.
    New(PathBuf),
    /// A regular file: that name, and the file, open for writing and untouched.
    Existing(PathBuf, File),
    /// A copy of one of this process's descriptors, as `/dev/stdout` names one. Even if a regular file
    /// is behind it, a new file would not get what else goes to the descriptor.
    Descriptor(File),
    /// A pipe or a device.
    Stream,
}

impl Target {
    pub fn of(path: &Path) -> io::Result<Self> {
        let names = names_along_links(path)?;
        if let Some(descriptor) = names.iter().find_map(|name| system::own_descriptor(name)) {
            return descriptor.map(Self::Descriptor);
        }
        let name = names.last().cloned().unwrap_or_default();
        match fs::metadata(path) {
            Ok(metadata) if !metadata.is_file() && !metadata.is_dir() => Ok(Self::Stream),
            // A rename would not ask whether the old file may be written.
            Ok(_) => Ok(Self::Existing(name, OpenOptions::new().write(true).open(path)?)),
            Err(error) if error.kind() == ErrorKind::NotFound && !names_a_folder(&name) => {
                Ok(Self::New(name))
            }
            Err(error) => Err(error),
        }
    }
}

fn names_a_folder(name: &Path) -> bool {
    name.file_name().is_none() || name.to_string_lossy().ends_with(std::path::is_separator)
}

/// `path` made absolute, and then what each link points to. The last need not exist.
fn names_along_links(path: &Path) -> io::Result<Vec<PathBuf>> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    Ok(std::iter::successors(Some(std::path::absolute(path)?), follow).take(MOST_LINKS + 1).collect())
}

/// The one name of a regular file, present or to come.
pub(super) fn identity(path: &Path) -> Option<PathBuf> {
    let names = names_along_links(path).ok()?;
    let is_descriptor = names.iter().any(|name| system::own_descriptor(name).is_some());
    if is_descriptor || (path.exists() && !path.is_file()) {
        return None;
    }
    let name = names.last()?;
    Some(fs::canonicalize(name.parent()?).ok()?.join(name.file_name()?))
}
