//! The two ways to split an MPS line: at white space, and by column.

use std::ops::{Deref, Range};

/// One more than any line needs, so that a line with too many fields shows.
const MOST_FIELDS: usize = 7;
const FIXED_COLUMNS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];

#[derive(Default)]
pub(super) struct Fields<'a> {
    words: [&'a str; MOST_FIELDS],
    count: usize,
}

impl<'a> Fields<'a> {
    #[inline]
    pub fn free(line: &'a str) -> Self {
        let mut fields = Self::default();
        for word in line.split_ascii_whitespace().take(MOST_FIELDS) {
            fields.push(word);
        }
        fields
    }

    /// The fields that are not blank, or `None` if there is text between or after them.
    pub fn fixed(line: &'a str) -> Option<Self> {
        // A column is a character, as the file may have been in an encoding of one byte for each.
        let offset = |column| line.char_indices().nth(column).map_or(line.len(), |(offset, _)| offset);
        let mut fields = Self::default();
        let mut previous_end = 0;
        for columns in FIXED_COLUMNS {
            let (start, end) = (offset(columns.start), offset(columns.end));
            if !line[previous_end..start].trim().is_empty() {
                return None;
            }
            if !line[start..end].trim().is_empty() {
                fields.push(line[start..end].trim());
            }
            previous_end = end;
        }
        (line[previous_end..].trim().is_empty() && !line.contains('\t')).then_some(fields)
    }

    #[inline]
    fn push(&mut self, word: &'a str) {
        self.words[self.count] = word;
        self.count += 1;
    }
}

impl<'a> Deref for Fields<'a> {
    type Target = [&'a str];

    fn deref(&self) -> &Self::Target {
        &self.words[..self.count]
    }
}

/// The line up to each `$` that may start a comment.
pub(super) fn without_comment(line: &str) -> impl Iterator<Item = &str> {
    let starts = line.match_indices('$').map(|(offset, _)| &line[..offset]);
    starts.filter(|before| before.ends_with([' ', '\t'])).take(MOST_FIELDS)
}
