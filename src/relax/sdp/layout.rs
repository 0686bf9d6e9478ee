//! Where each entry of Y's lower triangle is kept: in a square matrix, or in a list of those in use.

use rustc_hash::FxHashMap;

use super::kernels::Neighbours;
use super::matrix::{LANES, Matrix, Real, TILE_ROWS};

#[derive(Default)]
pub(super) struct Layout {
    order: usize,
    /// `None` for a list. That begins with column 0 and the diagonal, and goes on with `pairs`.
    stride: Option<usize>,
    pairs: Vec<(u32, u32)>,
    places: FxHashMap<(u32, u32), u32>,
    /// How many of the pairs outlast a change of the cuts.
    lasting: usize,
    /// Of a list that is complete.
    pub neighbours: Neighbours,
}

impl Layout {
    pub fn reset(&mut self, order: usize, is_sparse: bool) {
        (self.order, self.stride) = (order, (!is_sparse).then(|| order.next_multiple_of(LANES)));
        self.pairs.clear();
        self.places.clear();
    }

    pub fn is_sparse(&self) -> bool {
        self.stride.is_none()
    }

    /// The number of entries of a list.
    pub fn len(&self) -> usize {
        2 * self.order + self.pairs.len()
    }

    #[inline(always)]
    pub fn of_point(&self, i: usize) -> usize {
        i * self.stride.unwrap_or(1)
    }

    #[inline(always)]
    pub fn of_square(&self, i: usize) -> usize {
        self.stride.map_or(self.order, |stride| i * stride) + i
    }

    /// The place of an entry with `j <= i`. A list grows to hold it.
    #[inline]
    pub fn place(&mut self, i: usize, j: usize) -> usize {
        match self.stride {
            Some(stride) => i * stride + j,
            None if j == 0 => self.of_point(i),
            None if j == i => self.of_square(i),
            None => {
                let (pair, next) = ((i as u32, j as u32), self.len() as u32);
                *self.places.entry(pair).or_insert_with(|| {
                    self.pairs.push(pair);
                    next
                }) as usize
            }
        }
    }

    /// The entries so far stay when the others are forgotten.
    pub fn keep(&mut self) {
        self.lasting = self.pairs.len();
    }

    pub fn forget_cuts(&mut self) {
        for pair in self.pairs.drain(self.lasting..) {
            self.places.remove(&pair);
        }
    }

    /// Makes `matrix` a zero with room for every entry.
    pub fn allocate<T: Real>(&self, matrix: &mut Matrix<T>) {
        if self.is_sparse() {
            matrix.reset(TILE_ROWS, self.len().div_ceil(TILE_ROWS));
        } else {
            matrix.reset(self.order, self.order);
        }
    }

    /// Lists the neighbours, once a list has all its entries.
    pub fn complete(&mut self) {
        let order = self.order as u32;
        let entries = || {
            let own = (1..order).flat_map(|i| [((i, 0), i), ((i, i), order + i)]);
            own.chain(self.pairs.iter().copied().zip(2 * order..))
        };
        let links = || {
            entries()
                .flat_map(|((i, j), place)| [Some((i, j, place)), (i != j).then_some((j, i, place))])
                .flatten()
        };
        let Neighbours { starts, links: sorted } = &mut self.neighbours;
        starts.clear();
        starts.resize(self.order + 1, 0);
        links().for_each(|link| starts[link.0 as usize + 1] += 1);
        (0..self.order).for_each(|i| starts[i + 1] += starts[i]);
        sorted.resize(starts[self.order], (0, 0));
        let mut next = starts.clone();
        links().for_each(|(i, j, place)| {
            sorted[next[i as usize]] = (j, place);
            next[i as usize] += 1;
        });
        starts.windows(2).for_each(|ends| sorted[ends[0]..ends[1]].sort_unstable_by_key(|link| link.0));
    }
}
