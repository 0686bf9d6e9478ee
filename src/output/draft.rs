//! An output while it is being written.

use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::system;
use super::target::Target;

/// New contents for a path. Dropping a draft leaves the old file, and nothing else.
pub(crate) struct Draft {
    out: BufWriter<File>,
    route: Route,
}

/// How the contents reach the target.
enum Route {
    /// The draft is in the target's folder and takes its name. Where the system allows, it has no name
    /// until then, so that even a killed process leaves nothing behind.
    Rename { name: Option<TempPath>, target: PathBuf, old: Option<File> },
    /// The folder takes no new file, or none with the old one's access, so the draft is copied into the old one.
    Copy(File),
    /// There is no draft: this is the target itself.
    Direct,
}

impl Draft {
    pub fn create(path: &Path) -> io::Result<Self> {
        let (file, route) = match Target::of(path)? {
            Target::Stream => (OpenOptions::new().write(true).open(path)?, Route::Direct),
            Target::Descriptor(file) => (file, Route::Direct),
            Target::New(target) => {
                let (file, name) = create_beside(&target)?;
                (file, Route::Rename { name, target, old: None })
            }
            Target::Existing(target, old) => match create_beside(&target) {
                Ok((file, name)) => match system::copy_access(&old, &file) {
                    Ok(()) => (file, Route::Rename { name, target, old: Some(old) }),
                    Err(_) => (file, Route::Copy(old)),
                },
                Err(error) if is_forbidden(&error) => match tempfile::tempfile() {
                    Ok(file) => (file, Route::Copy(old)),
                    Err(_) => (File::create(path)?, Route::Direct),
                },
                Err(error) => return Err(error),
            },
        };
        Ok(Self { out: BufWriter::with_capacity(1 << 16, file), route })
    }

    /// Puts the contents in the target's place and on the disk. Returns the target, ready for more.
    pub fn commit(self) -> io::Result<File> {
        let file = self.out.into_inner()?;
        match self.route {
            Route::Direct => Ok(file),
            Route::Copy(old) => overwrite(old, file),
            Route::Rename { name, target, old } => {
                sync(&file)?;
                match (rename(&file, name, &target), old) {
                    (Ok(()), _) => Ok(file),
                    // A file that is mounted, or is another user's in a shared folder, keeps its name.
                    (Err(error), Some(old)) if is_forbidden(&error) => overwrite(old, file),
                    (Err(error), _) => Err(error),
                }
            }
        }
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.out.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// A refusal that writing into the old file gets round, unlike a full disk.
fn is_forbidden(error: &io::Error) -> bool {
    use ErrorKind::{CrossesDevices, NotFound, PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem | ResourceBusy | CrossesDevices | NotFound)
}

/// Some file systems cannot sync. One that can may report a full disk only now.
fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => Ok(()),
        synced => synced,
    }
}

fn folder_of(target: &Path) -> &Path {
    target.parent().unwrap_or(target)
}

/// Calls `make` with an unused name beside `target`.
fn with_spare_name<T>(target: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
    let made =
        tempfile::Builder::new().prefix(".saddlebound-").suffix(".part").make_in(folder_of(target), make);
    Ok(made?.into_parts())
}

fn create_beside(target: &Path) -> io::Result<(File, Option<TempPath>)> {
    match system::create_unnamed(folder_of(target)) {
        Some(file) => Ok((file, None)),
        None => with_spare_name(target, |name| File::create_new(name)).map(|(file, name)| (file, Some(name))),
    }
}

fn rename(file: &File, name: Option<TempPath>, target: &Path) -> io::Result<()> {
    let name = match name {
        Some(name) => name,
        None => with_spare_name(target, |name| system::give_name(file, name))?.1,
    };
    name.persist(target)?;
    // Not every system can sync a folder, and without it the old file is still whole.
    let _ = File::open(folder_of(target)).and_then(|folder| folder.sync_all());
    Ok(())
}

/// What lies past the old end goes first, so that a full disk is met while the old contents are whole.
pub(super) fn overwrite(mut old: File, mut new: File) -> io::Result<File> {
    let (old_length, new_length) = (old.metadata()?.len(), new.metadata()?.len());
    let mut copy = |old: &mut File, start: u64, length: u64| {
        old.seek(SeekFrom::Start(start))?;
        new.seek(SeekFrom::Start(start))?;
        io::copy(&mut (&mut new).take(length), old)?;
        sync(old)
    };
    if new_length > old_length {
        copy(&mut old, old_length, new_length - old_length).inspect_err(|_| drop(old.set_len(old_length)))?;
    }
    copy(&mut old, 0, old_length.min(new_length))?;
    old.set_len(new_length)?;
    old.seek(SeekFrom::End(0))?;
    Ok(old)
}
