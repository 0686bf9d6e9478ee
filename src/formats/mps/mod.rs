//! MPS and QPS, free and fixed.

mod bounds;
mod columns;
mod construct_writer;
mod constructs;
mod cursor;
mod fields;
mod products;
mod reader;
mod rows;
mod writer;

pub(super) use reader::read;
pub(super) use writer::write;

/// Whether the first line that is no comment opens a section that may come first.
pub(super) fn recognises(text: &str) -> bool {
    let mut first_words = text.lines().filter_map(|line| line.split_ascii_whitespace().next());
    first_words.find(|word| !word.starts_with('*')).is_some_and(|word| {
        ["NAME", "ROWS", "OBJSENSE", "OBJNAME"].iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
    })
}
