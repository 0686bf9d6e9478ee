//! Sparse vectors: packed ones that are stored, and scattered ones that are worked on.

/// An index with its coefficient.
pub(crate) type Entry = (u32, f64);

/// A smaller number is taken for rounding error.
pub(super) const NOISE: f64 = 1e-14;

/// Packed vectors, one after another.
pub(super) struct Lists {
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl Default for Lists {
    fn default() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }
}

impl Lists {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[Entry] {
        &self.entries[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    #[inline]
    pub fn push(&mut self, entries: impl IntoIterator<Item = Entry>) {
        entries.into_iter().for_each(|entry| self.entries.push(entry));
        self.starts.push(self.entries.len() as u32);
    }

    /// Drops the last vectors, or adds empty ones.
    pub fn resize(&mut self, len: usize) {
        self.starts.resize(len + 1, self.entries.len() as u32);
        self.entries.truncate(self.starts[len] as usize);
    }

    pub fn renumber(&mut self, new: &[u32]) {
        self.entries.iter_mut().for_each(|entry| entry.0 = new[entry.0 as usize]);
    }

    /// Becomes the transpose of `other`, whose indices lie below `width` and whose vectors count from `first`.
    pub fn transpose(&mut self, other: &Self, width: usize, first: usize) {
        let Self { starts, entries } = self;
        starts.clear();
        starts.resize(width + 2, 0);
        other.entries.iter().for_each(|entry| starts[entry.0 as usize + 2] += 1);
        (2..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        entries.resize(other.entries.len(), (0, 0.0));
        for (index, ends) in (first as u32..).zip(other.starts.windows(2)) {
            for &(other_index, a) in &other.entries[ends[0] as usize..ends[1] as usize] {
                let next = &mut starts[other_index as usize + 1];
                entries[*next as usize] = (index, a);
                *next += 1;
            }
        }
        starts.pop();
    }
}

/// A set of indices. Going through it in order takes the place of a search in a triangular solve.
#[derive(Default)]
pub(super) struct Marks(Vec<u64>);

impl Marks {
    pub fn reset(&mut self, len: usize) {
        self.0.clear();
        self.0.resize(len.div_ceil(64), 0);
    }

    #[inline]
    pub fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (place, &(mut word)) in self.0.iter().enumerate() {
            while word != 0 {
                visit(64 * place + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    #[inline]
    pub fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) {
        for (place, kept) in self.0.iter_mut().enumerate() {
            let mut word = *kept;
            while word != 0 {
                let bit = word.trailing_zeros() as usize;
                *kept &= !(u64::from(!keep(64 * place + bit)) << bit);
                word &= word - 1;
            }
        }
    }

    pub fn unite(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word |= other);
    }
}

/// Its values are zero outside its marks.
#[derive(Default)]
pub(super) struct Scattered {
    pub values: Vec<f64>,
    pub marks: Marks,
}

impl Scattered {
    /// Becomes zero, with room for at least `len` values.
    pub fn reset(&mut self, len: usize) {
        let blocks = self.values.chunks_exact_mut(64).zip(&mut self.marks.0).filter(|block| *block.1 != 0);
        for (values, word) in blocks {
            values.fill(0.0);
            *word = 0;
        }
        self.marks.0.resize(len.div_ceil(64), 0);
        self.values.resize(64 * self.marks.0.len(), 0.0);
    }

    #[inline]
    pub fn set(&mut self, index: usize, value: f64) {
        self.values[index] = value;
        self.marks.insert(index);
    }

    #[inline]
    pub fn add(&mut self, factor: f64, entries: &[Entry]) {
        let (values, words) = (&mut self.values[..], &mut self.marks.0[..]);
        for &(index, a) in entries {
            let value = &mut values[index as usize];
            *value += factor * a;
            words[index as usize / 64] |= 1 << (index % 64);
        }
    }

    #[inline]
    pub fn dot(&self, entries: &[Entry]) -> f64 {
        entries.iter().map(|&(index, a)| a * self.values[index as usize]).sum()
    }

    pub fn scale(&mut self, factor: f64) {
        self.marks.for_each(|index| self.values[index] *= factor);
    }

    /// Visits the values that are more than noise.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize, f64)) {
        self.marks.for_each(|index| {
            if self.values[index].abs() > NOISE {
                visit(index, self.values[index]);
            }
        });
    }

    /// Visits the marked indices from `start` to `end`, upwards. A visit may mark later ones.
    #[inline]
    pub fn ascend(&mut self, start: usize, end: usize, mut visit: impl FnMut(&mut Self, usize)) {
        for place in start / 64..end.div_ceil(64) {
            let mut ahead = u64::MAX << start.saturating_sub(64 * place);
            ahead &= u64::MAX >> (64 * place + 64).saturating_sub(end);
            while self.marks.0[place] & ahead != 0 {
                let bit = (self.marks.0[place] & ahead).trailing_zeros();
                ahead &= (u64::MAX - 1) << bit;
                visit(self, 64 * place + bit as usize);
            }
        }
    }

    /// As [`ascend`](Self::ascend), downwards.
    #[inline]
    pub fn descend(&mut self, start: usize, end: usize, mut visit: impl FnMut(&mut Self, usize)) {
        for place in (start / 64..end.div_ceil(64)).rev() {
            let mut ahead = u64::MAX << start.saturating_sub(64 * place);
            ahead &= u64::MAX >> (64 * place + 64).saturating_sub(end);
            while self.marks.0[place] & ahead != 0 {
                let bit = 63 - (self.marks.0[place] & ahead).leading_zeros();
                ahead &= (1 << bit) - 1;
                visit(self, 64 * place + bit as usize);
            }
        }
    }
}
