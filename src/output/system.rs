//! The calls for output files that differ between systems.

#![allow(unsafe_code)]

use std::fs::File;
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
    use rustix::fs::{AtFlags, CWD, linkat};

    Ok(linkat(CWD, name_in_proc(unnamed), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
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

/// Gives `new` the old file's owner, group, extended attributes and permissions, as far as this user and file
/// system allow. It fails if the access control list is not among that, as others could then gain access.
pub(super) fn copy_access(old: &File, new: &File) -> io::Result<()> {
    let metadata = old.metadata()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};

        let (user, group) = (metadata.uid(), metadata.gid());
        let _ = fchown(new, Some(user), Some(group)).or_else(|_| fchown(new, None, Some(group)));
    }
    #[cfg(target_os = "linux")]
    attributes::copy(old, new)?;
    let _ = new.set_permissions(metadata.permissions());
    Ok(())
}

/// Extended attributes, among which Linux keeps a file's access control list.
#[cfg(target_os = "linux")]
pub(super) mod attributes {
    use std::ffi::CStr;
    use std::fs::File;
    use std::io;

    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};

    pub const ACCESS_LIST: &CStr = c"system.posix_acl_access";
    const NFS_ACCESS_LIST: &CStr = c"system.nfs4_acl";
    /// These vouch for the old contents.
    const OF_CONTENTS: [&CStr; 3] = [c"security.capability", c"security.ima", c"security.evm"];
    /// Linux allows no longer value, and no longer list of names.
    const MOST_BYTES: usize = 1 << 16;

    pub fn get(file: &File, name: &CStr) -> io::Result<Vec<u8>> {
        let mut value = vec![0; MOST_BYTES];
        let length = fgetxattr(file, name, &mut value[..])?;
        Ok(value[..length].to_vec())
    }

    pub fn set(file: &File, name: &CStr, value: &[u8]) -> io::Result<()> {
        Ok(fsetxattr(file, name, value, XattrFlags::empty())?)
    }

    pub fn copy(old: &File, new: &File) -> io::Result<()> {
        // The folder may have handed the new file a list that the old one does not have.
        let _ = fremovexattr(new, ACCESS_LIST);
        let mut names = vec![0; MOST_BYTES];
        let length = flistxattr(old, &mut names[..]).unwrap_or(0);
        let names = names[..length].split_inclusive(|&byte| byte == 0).flat_map(CStr::from_bytes_with_nul);
        let (lists, others): (Vec<_>, Vec<_>) =
            names.partition(|name| [ACCESS_LIST, NFS_ACCESS_LIST].contains(name));
        let copy = |name: &CStr| set(new, name, &get(old, name)?);
        others.into_iter().filter(|name| !OF_CONTENTS.contains(name)).for_each(|name| drop(copy(name)));
        // Last, as it may take away the right to set the others.
        lists.into_iter().try_for_each(copy)
    }
}
