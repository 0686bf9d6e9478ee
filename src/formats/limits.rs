//! The sizes past which a file is refused. `docs/formats.md` lists them.

use std::fmt::Display;

/// Of a file, and of a gzip file's contents.
pub(super) const MOST_BYTES: u64 = 2 << 30;
/// A gzip file may unpack to this many bytes, or to [`MOST_GZIP_RATIO`] times its size if that is more.
pub(super) const GZIP_ALLOWANCE: u64 = 128 << 20;
pub(super) const MOST_GZIP_RATIO: u64 = 100;
/// Of variables, and of rows.
pub(super) const MOST_ITEMS: usize = 10_000_000;
/// Of operators inside one another in a `.nl` expression.
pub(super) const MOST_NESTING: usize = 1_000_000;
/// Of terms made by multiplying out a `.nl` file's expressions, beyond one for each byte of the file.
pub(super) const MOST_EXPANDED_TERMS: usize = 20_000_000;

pub(super) fn check_count(count: usize, items: impl Display) -> Result<usize, String> {
    if count <= MOST_ITEMS {
        Ok(count)
    } else {
        Err(format!("{count} {items} are more than the limit of {MOST_ITEMS}"))
    }
}
