//! A sparse symmetric matrix.

/// The upper triangle by columns. Each column ends with its diagonal entry, which may be zero.
#[derive(Clone, Debug)]
pub(crate) struct Symmetric {
    pub(super) starts: Vec<usize>,
    pub(super) rows: Vec<usize>,
    pub(super) values: Vec<f64>,
}

impl Symmetric {
    /// Each entry `(i, j, value)` stands for its mirror image too. No place may come twice.
    pub fn new(order: usize, entries: impl Iterator<Item = (usize, usize, f64)> + Clone) -> Self {
        let mut starts = vec![1; order + 1];
        entries.clone().filter(|entry| entry.0 != entry.1).for_each(|(i, j, _)| starts[i.max(j) + 1] += 1);
        starts[0] = 0;
        (0..order).for_each(|j| starts[j + 1] += starts[j]);
        let (mut places, mut next) = (vec![(0, 0.0); starts[order]], starts.clone());
        (0..order).for_each(|j| places[starts[j + 1] - 1].0 = j);
        for (i, j, value) in entries {
            if i == j {
                places[starts[j + 1] - 1].1 = value;
            } else {
                places[next[i.max(j)]] = (i.min(j), value);
                next[i.max(j)] += 1;
            }
        }
        starts.windows(2).for_each(|ends| places[ends[0]..ends[1]].sort_unstable_by_key(|place| place.0));
        let (rows, values) = places.into_iter().unzip();
        Self { starts, rows, values }
    }

    pub fn order(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entry_count(&self) -> usize {
        self.values.len()
    }

    /// The entries of the upper triangle, by column and then by row.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// Where an entry with `i <= j` that the matrix has lies among the values.
    pub fn place(&self, i: usize, j: usize) -> usize {
        self.starts[j] + self.rows[self.starts[j]..self.starts[j + 1]].partition_point(|&row| row < i)
    }

    pub fn diagonal(&self, j: usize) -> f64 {
        self.values[self.starts[j + 1] - 1]
    }

    pub fn set_diagonal(&mut self, j: usize, value: f64) {
        self.values[self.starts[j + 1] - 1] = value;
    }

    /// The entries of column `j` above the diagonal.
    #[inline]
    pub fn above(&self, j: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let range = self.starts[j]..self.starts[j + 1] - 1;
        self.rows[range.clone()].iter().copied().zip(self.values[range].iter().copied())
    }

    /// Multiplies row and column `j` by `factors[j]`.
    pub fn scale(&mut self, factors: &[f64]) {
        for j in 0..self.order() {
            for place in self.starts[j]..self.starts[j + 1] {
                self.values[place] *= factors[self.rows[place]] * factors[j];
            }
        }
    }

    /// Multiplies the entries in the first `order` rows and columns.
    pub fn scale_leading_block(&mut self, order: usize, factor: f64) {
        self.values[..self.starts[order]].iter_mut().for_each(|value| *value *= factor);
    }

    /// Sets `product` to the matrix times `vector`, with `diagonal` in place of its own.
    pub fn multiply(&self, diagonal: &[f64], vector: &[f64], product: &mut [f64]) {
        for j in 0..self.order() {
            let mut sum = diagonal[j] * vector[j];
            for (i, value) in self.above(j) {
                sum += value * vector[i];
                product[i] += value * vector[j];
            }
            product[j] = sum;
        }
    }
}
