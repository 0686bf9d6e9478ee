//! The Newton system of the CGLP's dual.
//!
//! A product meets the rest only through its two factors, λ, `t` and a few dense rows. So the products are
//! eliminated one by one, which leaves a small dense system in the plain columns and the dense rows.

use faer::linalg::matmul::matmul;
use faer::linalg::solvers::{Ldlt, Solve};
use faer::{Accum, Mat, Par, Side};

use super::piece::Piece;
use super::{Cglp, PerPiece};

/// The largest order of the dense system.
const LARGEST_ORDER: usize = 1400;
const MOST_PIECES: usize = 4;

pub(super) struct Newton {
    pieces: Vec<Piece>,
    plain: usize,
    rows: usize,
    /// For each product: its factors, λ and `t`.
    neighbours: Vec<[usize; 4]>,
    /// Directions, in the system's unknowns, that keep the pieces linked.
    free_directions: Vec<Vec<(usize, f64)>>,
    system: Mat<f64>,
    factors: Option<Ldlt<f64>>,
}

impl Newton {
    /// `None` if the dense part would be too large.
    pub fn new(cglp: &Cglp) -> Option<Self> {
        let (count, plain) = (cglp.pieces(), cglp.plain());
        let neighbours: Vec<_> =
            cglp.factors.iter().map(|&[i, j]| [i, j, cglp.variables, cglp.miss()]).collect();
        let (mut pieces, mut rows, mut dense) = (Vec::new(), 0, 0);
        for k in 0..count {
            pieces.push(Piece { dense_start: dense, ..Piece::new(cglp, k, rows, &neighbours)? });
            rows += cglp.rows(k).count();
            dense += pieces[k].dense.ncols();
        }
        let order = dense + count * plain;
        if order > LARGEST_ORDER || count > MOST_PIECES {
            return None;
        }
        let unknown = |k: usize, j: usize| dense + k * plain + j;
        pieces.iter_mut().enumerate().for_each(|(k, piece)| piece.plain_start = unknown(k, 0));
        let mut free_directions: Vec<_> = (0..dense).map(|d| vec![(d, 1.0)]).collect();
        for k in 1..count {
            free_directions
                .extend((0..cglp.miss()).map(|j| vec![(unknown(0, j), -1.0), (unknown(k, j), 1.0)]));
        }
        free_directions.push((0..count).map(|k| (unknown(k, cglp.miss()), 1.0)).collect());
        Some(Self {
            pieces,
            plain,
            rows,
            neighbours,
            free_directions,
            system: Mat::zeros(order, order),
            factors: None,
        })
    }

    /// The value of each row's terms at `point`.
    pub fn evaluate_rows(&self, point: &PerPiece) -> Vec<f64> {
        let mut values = vec![0.0; self.rows];
        for (piece, at) in self.pieces.iter().zip(point) {
            for row in &piece.local {
                let near = self.neighbours[row.product].map(|j| at[j]);
                values[row.position] =
                    row.coefficient * at[self.plain + row.product] + dot(&row.neighbours, &near);
            }
            for (position, terms) in &piece.plain {
                values[*position] = terms.iter().map(|&(j, c)| c * at[j]).sum();
            }
            for (d, &position) in piece.dense_positions.iter().enumerate() {
                values[position] = long_dot(piece.dense.col_as_slice(d), at);
            }
        }
        values
    }

    /// The sum of each piece's rows, times `factors`.
    pub fn combine_rows(&self, factors: &[f64]) -> PerPiece {
        let of_piece = |piece: &Piece| {
            let mut sum = vec![0.0; piece.dense.nrows()];
            for row in piece.local.iter().filter(|row| factors[row.position] != 0.0) {
                let (factor, near) = (factors[row.position], self.neighbours[row.product]);
                sum[self.plain + row.product] += factor * row.coefficient;
                (0..4).for_each(|a| sum[near[a]] += factor * row.neighbours[a]);
            }
            for (position, terms) in &piece.plain {
                terms.iter().for_each(|&(j, c)| sum[j] += factors[*position] * c);
            }
            for (d, &position) in piece.dense_positions.iter().enumerate() {
                add_multiple(&mut sum, factors[position], piece.dense.col_as_slice(d));
            }
            sum
        };
        self.pieces.iter().map(of_piece).collect()
    }

    /// Factorises the sum of each row's outer product times its weight.
    pub fn factor(&mut self, weights: &[f64]) -> Option<()> {
        self.system.fill(0.0);
        for piece in &mut self.pieces {
            piece.assemble(weights, &self.neighbours, self.plain, &mut self.system);
        }
        for k in 0..self.pieces.len() {
            for l in 0..=k {
                self.eliminate_products(k, l);
            }
        }
        // Only the lower triangle of the system is complete, and the plain columns need both.
        let (dense, size) = (self.pieces[0].plain_start, self.system.nrows());
        for j in dense..size {
            (j + 1..size).for_each(|i| self.system[(j, i)] = self.system[(i, j)]);
        }
        let order = self.free_directions.len();
        let (mut reduced, mut image) = (Mat::<f64>::zeros(order, order), vec![0.0; size]);
        for (b, direction) in self.free_directions.iter().enumerate() {
            image.fill(0.0);
            direction
                .iter()
                .for_each(|&(j, sign)| add_multiple(&mut image, sign, self.system.col_as_slice(j)));
            self.along_free_directions(&image, reduced.col_as_slice_mut(b));
        }
        self.factors = Some(reduced.ldlt(Side::Lower).ok()?);
        Some(())
    }

    /// The inner product of `unknowns` with each free direction.
    fn along_free_directions(&self, unknowns: &[f64], products: &mut [f64]) {
        let (dense, plain) = unknowns.split_at(self.pieces[0].plain_start);
        let (of_dense, rest) = products.split_at_mut(dense.len());
        of_dense.copy_from_slice(dense);
        for (of_piece, piece) in
            rest.chunks_exact_mut(self.plain - 1).zip(plain.chunks_exact(self.plain).skip(1))
        {
            of_piece
                .iter_mut()
                .zip(piece.iter().zip(plain))
                .for_each(|(product, (own, first))| *product = own - first);
        }
        rest[rest.len() - 1] = plain.chunks_exact(self.plain).map(|piece| piece[self.plain - 1]).sum();
    }

    /// For each product, entry `(k, l)` of its inverse Hessian on steps that add up to zero.
    fn linked_inverses(&self, k: usize, l: usize) -> Vec<f64> {
        let of_product = |p: usize| {
            let others: f64 =
                (0..self.pieces.len()).filter(|&o| o != k).map(|o| self.pieces[o].inverses[p]).sum();
            let own = self.pieces[k].inverses[p];
            own / (own + others) * if k == l { others } else { -self.pieces[l].inverses[p] }
        };
        (0..self.neighbours.len()).map(of_product).collect()
    }

    /// Subtracts what the products carry between the pieces `k >= l`.
    fn eliminate_products(&mut self, k: usize, l: usize) {
        let (inverses, plain) = (self.linked_inverses(k, l), self.plain);
        let (later, earlier) = (&self.pieces[k], &self.pieces[l]);
        for (p, near) in self.neighbours.iter().enumerate() {
            for b in 0..4 {
                let factor = inverses[p] * earlier.couplings[p][b];
                let column =
                    &mut self.system.col_as_slice_mut(earlier.plain_start + near[b])[later.plain_start..];
                (0..4).for_each(|a| column[near[a]] -= factor * later.couplings[p][a]);
            }
        }
        for (turn, (coupled, dense)) in
            [(later, earlier), (earlier, later)].into_iter().take(1 + usize::from(k != l)).enumerate()
        {
            let mut scaled = dense.dense.subrows(plain, inverses.len()).to_owned();
            for d in 0..scaled.ncols() {
                let entries = scaled.col_as_slice_mut(d);
                entries.iter_mut().zip(&inverses).for_each(|(entry, inverse)| *entry *= inverse);
                let column =
                    &mut self.system.col_as_slice_mut(dense.dense_start + d)[coupled.plain_start..][..plain];
                scatter(column, entries, &coupled.couplings, &self.neighbours);
            }
            if turn == 0 {
                let rows = later.dense.subrows(plain, inverses.len()).transpose();
                let target = self.system.submatrix_mut(
                    later.dense_start,
                    earlier.dense_start,
                    rows.nrows(),
                    scaled.ncols(),
                );
                matmul(target, Accum::Add, rows, &scaled, -1.0, Par::Seq);
            }
        }
    }

    /// Applies each product's linked inverse to its entries of `vectors`.
    fn apply_inverses(&self, vectors: &mut PerPiece) {
        for p in 0..self.neighbours.len() {
            let (mut inverses, mut values) = ([0.0; MOST_PIECES], [0.0; MOST_PIECES]);
            for (k, piece) in self.pieces.iter().enumerate() {
                (inverses[k], values[k]) = (piece.inverses[p], vectors[k][self.plain + p]);
            }
            let total: f64 = inverses.iter().sum();
            for (k, vector) in vectors.iter_mut().enumerate() {
                vector[self.plain + p] =
                    inverses[k] / total * dot(&inverses, &values.map(|value| values[k] - value));
            }
        }
    }

    /// The linked step for the right-hand side `side`, after [`factor`](Self::factor).
    pub fn solve(&self, mut side: PerPiece) -> PerPiece {
        let plain = self.plain;
        let (mut carried, mut unknowns) = (side.clone(), vec![0.0; self.system.nrows()]);
        self.apply_inverses(&mut carried);
        for (piece, carried) in self.pieces.iter().zip(&carried) {
            let own = &mut unknowns[piece.plain_start..][..plain];
            own.copy_from_slice(&carried[..plain]);
            scatter(own, &carried[plain..], &piece.couplings, &self.neighbours);
            for d in 0..piece.dense.ncols() {
                unknowns[piece.dense_start + d] =
                    -long_dot(&piece.dense.col_as_slice(d)[plain..], &carried[plain..]);
            }
        }
        let mut reduced = Mat::zeros(self.free_directions.len(), 1);
        self.along_free_directions(&unknowns, reduced.col_as_slice_mut(0));
        self.factors.iter().for_each(|factors| factors.solve_in_place(&mut reduced));
        unknowns.fill(0.0);
        for (direction, length) in self.free_directions.iter().zip(reduced.col_as_slice(0)) {
            direction.iter().for_each(|&(i, sign)| unknowns[i] += sign * length);
        }

        for (piece, side) in self.pieces.iter().zip(&mut side) {
            let (own, products) = side.split_at_mut(plain);
            own.copy_from_slice(&unknowns[piece.plain_start..][..plain]);
            for (p, value) in products.iter_mut().enumerate() {
                *value -= dot(&piece.couplings[p], &self.neighbours[p].map(|j| own[j]));
            }
            for d in 0..piece.dense.ncols() {
                add_multiple(
                    products,
                    -unknowns[piece.dense_start + d],
                    &piece.dense.col_as_slice(d)[plain..],
                );
            }
        }
        self.apply_inverses(&mut side);
        side
    }
}

/// Subtracts each product's value times its couplings from its neighbours in `plain`.
fn scatter(plain: &mut [f64], values: &[f64], couplings: &[[f64; 4]], neighbours: &[[usize; 4]]) {
    let (mut weight, mut miss) = (0.0, 0.0);
    for ((value, coupling), near) in values.iter().zip(couplings).zip(neighbours) {
        plain[near[0]] -= value * coupling[0];
        plain[near[1]] -= value * coupling[1];
        weight += value * coupling[2];
        miss += value * coupling[3];
    }
    if let [.., weight_entry, miss_entry] = plain {
        *weight_entry -= weight;
        *miss_entry -= miss;
    }
}

fn dot(first: &[f64; 4], second: &[f64; 4]) -> f64 {
    (first[0] * second[0] + first[1] * second[1]) + (first[2] * second[2] + first[3] * second[3])
}

fn long_dot(first: &[f64], second: &[f64]) -> f64 {
    faer::RowRef::from_slice(first) * faer::ColRef::from_slice(second)
}

pub(super) fn add_multiple(values: &mut [f64], factor: f64, changes: &[f64]) {
    values.iter_mut().zip(changes).for_each(|(value, change)| *value += factor * change);
}
