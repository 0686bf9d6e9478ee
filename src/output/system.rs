//! The calls for output files that differ between systems.

#![allow(unsafe_code)]

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

/// A file in `folder` that has no name yet, if the file system can make one.
#[cfg(target_os = "linux")]
pub(super) fn create_unnamed(folder: &Path) -> Option<File> {
    use std::os::unix::fs::OpenOptionsExt;

    let file = File::options().read(true).write(true).custom_flags(libc::O_TMPFILE).open(folder).ok()?;
    // Without `/proc` it could never be named.
    Path::new(&name_in_proc(&file)).exists().then_some(file)
}

#[cfg(target_os = "linux")]
fn name_in_proc(file: &File) -> String {
    format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file))
}

#[cfg(target_os = "linux")]
pub(super) fn give_name(unnamed: &File, name: &Path) -> io::Result<()> {
    use std::ffi::CString;

    use libc::{AT_FDCWD, AT_SYMLINK_FOLLOW};

    let (from, to) =
        (CString::new(name_in_proc(unnamed))?, CString::new(name.as_os_str().as_encoded_bytes())?);
    // SAFETY: both pointers are to strings that end with a zero and outlive the call.
    let code = unsafe { libc::linkat(AT_FDCWD, from.as_ptr(), AT_FDCWD, to.as_ptr(), AT_SYMLINK_FOLLOW) };
    if code == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn create_unnamed(_folder: &Path) -> Option<File> {
    None
}

#[cfg(not(target_os = "linux"))]
pub(super) fn give_name(_unnamed: &File, _name: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// A copy of the descriptor, if `name` is like `/dev/fd/1`. An error if that is not open for writing.
#[cfg(unix)]
pub(super) fn own_descriptor(name: &Path) -> Option<io::Result<File>> {
    use std::os::fd::{FromRawFd, RawFd};

    let number: RawFd = name.file_name()?.to_str()?.parse().ok()?;
    let folder = name.parent()?.canonicalize().ok()?;
    let is_folder = |own: &&str| Path::new(own).canonicalize().is_ok_and(|own| own == folder);
    ["/dev/fd", "/proc/self/fd"].into_iter().find(is_folder)?;
    // SAFETY: the call takes any number, and fails if it is no open descriptor.
    let copy = unsafe { libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 3) };
    if copy < 0 {
        return Some(Err(io::Error::last_os_error()));
    }
    // SAFETY: `copy` is open, and nothing else owns it.
    let (flags, file) = unsafe { (libc::fcntl(copy, libc::F_GETFL), File::from_raw_fd(copy)) };
    let is_writable = flags & libc::O_ACCMODE != libc::O_RDONLY;
    Some(if is_writable { Ok(file) } else { Err(io::Error::from_raw_os_error(libc::EBADF)) })
}

#[cfg(not(unix))]
pub(super) fn own_descriptor(_name: &Path) -> Option<io::Result<File>> {
    None
}

/// Gives `new` the old file's owner, group and permissions, as far as this user and file system allow.
pub(super) fn copy_access(old: &Metadata, new: &File) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};

        let _ = fchown(new, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(new, None, Some(old.gid())));
    }
    let _ = new.set_permissions(old.permissions());
}
