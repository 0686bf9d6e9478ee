//! From names to indices, which is most of the work of reading a large file.

use rustc_hash::FxHashMap;

/// Short names are packed into their keys. Comparing with the text would cost a second cache miss each time.
#[derive(Default)]
pub(super) struct NameTable<'a> {
    short: FxHashMap<(u32, u32), u32>,
    medium: FxHashMap<(u64, u64), u32>,
    long: FxHashMap<&'a str, u32>,
}

/// Up to eight bytes. Decoded text has no zero byte, so different names give different numbers.
#[inline]
fn packed(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte))
}

#[inline]
fn short_key(name: &str) -> (u32, u32) {
    let word = packed(name.as_bytes());
    (word as u32, (word >> 32) as u32)
}

#[inline]
fn medium_key(name: &str) -> (u64, u64) {
    let (head, tail) = name.as_bytes().split_at(8);
    (packed(head), packed(tail))
}

impl<'a> NameTable<'a> {
    #[inline]
    pub fn find(&self, name: &str) -> Option<usize> {
        let index = match name.len() {
            ..=8 => self.short.get(&short_key(name)),
            9..=16 => self.medium.get(&medium_key(name)),
            _ => self.long.get(name),
        };
        index.map(|&index| index as usize)
    }

    /// The limits on a file keep `index` within 32 bits.
    pub fn insert(&mut self, name: &'a str, index: usize) {
        match name.len() {
            ..=8 => self.short.insert(short_key(name), index as u32),
            9..=16 => self.medium.insert(medium_key(name), index as u32),
            _ => self.long.insert(name, index as u32),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_of_every_length_are_told_apart() {
        let spellings = |n| ["a".repeat(n), "a".repeat(n) + "é", "b".to_owned() + &"a".repeat(n)];
        let names: Vec<String> = (0..20).flat_map(spellings).collect();
        let mut table = NameTable::default();
        for (index, name) in names.iter().enumerate() {
            assert_eq!(table.find(name), None);
            table.insert(name, index);
        }
        assert!(names.iter().enumerate().all(|(index, name)| table.find(name) == Some(index)));
    }
}
