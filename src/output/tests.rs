use std::fs;

use super::*;

fn names_in(folder: &Path) -> Vec<String> {
    let name = |entry: io::Result<fs::DirEntry>| entry.unwrap().file_name().into_string().unwrap();
    let mut names: Vec<_> = fs::read_dir(folder).unwrap().map(name).collect();
    names.sort();
    names
}

#[test]
fn a_failed_write_leaves_the_old_file_or_none() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("old"), "precious").unwrap();
    for name in ["old", "new"] {
        let written = write(&folder.path().join(name), |out| {
            out.write_all(&[b'x'; 1 << 17])?;
            Err(io::Error::other("planted fault"))
        });
        assert_eq!(written.unwrap_err().to_string(), "planted fault");
    }
    assert_eq!(names_in(folder.path()), ["old"]);
    assert_eq!(fs::read_to_string(folder.path().join("old")).unwrap(), "precious");
}

#[test]
fn a_committed_draft_can_be_added_to() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("n".repeat(255));
    write_text(&path, "old").unwrap();
    let mut draft = Draft::create(&path).unwrap();
    draft.write_all(b"head").and_then(|()| draft.flush()).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    draft.commit().unwrap().write_all(b" tail").unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "head tail");
    assert_eq!(names_in(folder.path()).len(), 1);
}

#[test]
fn a_copy_in_place_gives_the_new_contents_at_any_length() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old");
    for text in ["", "new", "12345", "longer than the old"] {
        fs::write(&path, "stale").unwrap();
        let mut new = tempfile::tempfile().unwrap();
        new.write_all(text.as_bytes()).unwrap();
        let old = fs::File::options().write(true).open(&path).unwrap();
        draft::overwrite(old, new).unwrap().write_all(b"!").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), format!("{text}!"));
    }
}

#[test]
fn the_check_changes_nothing_and_refuses_what_is_no_file() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("old"), "precious").unwrap();
    let passes = |name: &str| probe(&folder.path().join(name)).is_ok();
    assert!(passes("old") && passes("new"));
    assert!(!["", "new/", "no/new", "old/new", &"n".repeat(300)].into_iter().any(passes));
    assert_eq!(names_in(folder.path()), ["old"]);
    assert_eq!(fs::read_to_string(folder.path().join("old")).unwrap(), "precious");
}

#[cfg(unix)]
#[test]
fn links_and_permissions_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let mode = |name: &str| fs::metadata(path(name)).unwrap().permissions().mode() & 0o777;
    fs::create_dir(path("inner")).unwrap();
    for (link, to) in
        [("first", "inner/second"), ("inner/second", "file"), ("ring", "ring"), ("lost", "no/file")]
    {
        symlink(to, path(link)).unwrap();
    }
    let roles = [Role::Writes(Contents::Point), Role::Writes(Contents::Proof)];
    let (link, file) = (path("first"), path("inner/file"));
    let both = [RunFile::new("a", &link, roles[0]), RunFile::new("b", &file, roles[1])];
    assert!(matches!(check(&both), Err(Refusal::Clash { .. })));
    assert!(probe(&path("ring")).is_err() && probe(&path("lost")).is_err());

    write_text(&link, "made").unwrap();
    fs::write(path("plain"), "").unwrap();
    assert_eq!(mode("inner/file"), mode("plain"));
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    write_text(&link, "replaced").unwrap();
    assert_eq!((fs::read_to_string(&file).unwrap().as_str(), mode("inner/file")), ("replaced", 0o640));
    assert!(link.is_symlink() && path("inner/second").is_symlink());
    assert_eq!(names_in(&path("inner")), ["file", "second"]);
}

#[cfg(target_os = "linux")]
#[test]
fn the_access_control_list_stays_and_none_is_gained() {
    use system::attributes::{ACCESS_LIST, get, set};

    // The kernel's form of `u::rw,u:4321:rw,g::r,m::rw,o::-`: a version, and then tag, rights and user.
    let entries = [(1, 6, u32::MAX), (2, 6, 4321), (4, 4, u32::MAX), (16, 6, u32::MAX), (32, 0, u32::MAX)];
    let words = entries.into_iter().flat_map(|(tag, rights, user)| [tag | rights << 16, user]);
    let list: Vec<u8> = [2].into_iter().chain(words).flat_map(u32::to_le_bytes).collect();
    let folder = tempfile::tempdir().unwrap();
    let open = |name: &str| fs::File::open(folder.path().join(name)).unwrap();
    let write_both =
        |text| ["shared", "plain"].map(|name| write_text(&folder.path().join(name), text).unwrap());
    write_both("old");
    match set(&open("shared"), ACCESS_LIST, &list) {
        Err(error) if error.raw_os_error() == Some(libc::EOPNOTSUPP) => return eprintln!("no lists here"),
        result => result.unwrap(),
    }
    let has_tag = set(&open("shared"), c"user.tag", b"kept").is_ok();
    set(&open(""), c"system.posix_acl_default", &list).unwrap();
    write_both("new");
    assert_eq!(get(&open("shared"), ACCESS_LIST).unwrap(), list);
    assert_eq!(get(&open("shared"), c"user.tag").ok(), has_tag.then(|| b"kept".to_vec()));
    assert_eq!(get(&open("plain"), ACCESS_LIST).unwrap_err().raw_os_error(), Some(libc::ENODATA));
    assert_eq!(io::read_to_string(open("shared")).unwrap(), "new");
}
