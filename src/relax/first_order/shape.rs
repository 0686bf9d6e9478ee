//! Where each quantity of a node lies in one flat vector.
//!
//! The entries are the x's, the y's, the other variables, the columns of `W`, and the free links. The x's and
//! each column are padded to whole vectors, and so are the variables together and the whole.

use std::ops::Range;

/// Without four-cycles, a node has only the pairs with column 0. So has one on which they would make more
/// pairs of entries than this.
const MOST_PAIRED_ENTRIES: usize = 2_000_000;

/// Two columns of the block, `first < second`, with the entry of their link.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub first: usize,
    pub second: usize,
    pub link: usize,
}

#[derive(Clone, Default)]
pub(super) struct Shape {
    /// The variables that are neither fixed nor pinned.
    pub x: Vec<usize>,
    pub y: Vec<usize>,
    /// The pinned variables, and those in no product.
    pub others: Vec<usize>,
    /// For each variable that is not fixed.
    pub entries: Vec<Option<usize>>,
    /// The padded length of a column.
    pub height: usize,
    /// The padded number of entries that are variables.
    pub plain: usize,
    pub len: usize,
    /// Those with column 0, and then the others by the distance between their columns.
    pub pairs: Vec<Pair>,
}

impl Shape {
    pub fn new([x, y, others]: [Vec<usize>; 3], variables: usize, with_cycles: bool) -> Self {
        let (lanes, m) = (super::kernels::lanes(), y.len());
        let height = x.len().next_multiple_of(lanes);
        let plain = (height + m + others.len()).next_multiple_of(lanes);
        let mut pairs: Vec<_> =
            (1..=m).map(|second| Pair { first: 0, second, link: height + second - 1 }).collect();
        if with_cycles && x.len() > 1 && height * m * m / 2 <= MOST_PAIRED_ENTRIES {
            let columns = (1..m).flat_map(|distance| (1..=m - distance).map(move |a| (a, a + distance)));
            pairs.extend(columns.zip(plain + m * height..).map(|((first, second), link)| Pair {
                first,
                second,
                link,
            }));
        }
        let len = (plain + m * height + pairs.len() - m).next_multiple_of(lanes);
        let mut shape = Self { x, y, others, entries: Vec::new(), height, plain, len, pairs };
        let mut entries = vec![None; variables];
        shape.variables().for_each(|(entry, variable)| entries[variable] = Some(entry));
        shape.entries = entries;
        shape
    }

    /// The entry and the variable of each x and y.
    pub fn factors(&self) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
        (0..).zip(self.x.iter().copied()).chain((self.height..).zip(self.y.iter().copied()))
    }

    /// The entry of each variable that is not fixed, and the variable.
    pub fn variables(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.factors().chain((self.height + self.y.len()..).zip(self.others.iter().copied()))
    }

    /// A column's entries, with its padding.
    #[inline(always)]
    pub fn column(&self, column: usize) -> Range<usize> {
        let start = if column == 0 { 0 } else { self.plain + (column - 1) * self.height };
        start..start + self.height
    }

    /// The entry of each product, with those of its x and its y.
    pub fn products(&self) -> impl Iterator<Item = (usize, usize, usize)> + '_ {
        (0..self.y.len()).flat_map(move |j| {
            (0..self.x.len()).map(move |i| (self.plain + j * self.height + i, i, self.height + j))
        })
    }

    /// The entry of the product of two variables, if one is among the x's and the other among the y's.
    pub fn product(&self, i: usize, j: usize) -> Option<usize> {
        let (a, b) = (self.entries[i]?, self.entries[j]?);
        let (row, column) = (a.min(b), a.max(b).checked_sub(self.height)?);
        (row < self.height && column < self.y.len()).then(|| self.plain + column * self.height + row)
    }

    /// The entry of the link of two different y's, which stands for their product, if they have one.
    pub fn link(&self, i: usize, j: usize) -> Option<usize> {
        let column = |j: usize| self.y.binary_search(&j).ok().map(|column| column + 1);
        Some(self.pairs[self.pair(column(i)?, column(j).filter(|_| i != j)?)?].link)
    }

    /// The position in `pairs` of two different columns, in either order.
    pub fn pair(&self, a: usize, b: usize) -> Option<usize> {
        let (first, distance, m) = (a.min(b), a.abs_diff(b), self.y.len());
        let position =
            if first == 0 { distance - 1 } else { distance * m - distance * (distance - 1) / 2 + first - 1 };
        (position < self.pairs.len()).then_some(position)
    }

    /// Where a pair's multipliers lie: those of its sums, and then those of its differences.
    #[inline(always)]
    pub fn multipliers(&self, position: usize) -> Range<usize> {
        2 * position * self.height..2 * (position + 1) * self.height
    }
}
