//! One piece's rows, sorted by how they enter the Newton system.

use faer::Mat;

use super::{Cglp, ScaledRow};

/// Over all pieces.
const MOST_DENSE_ENTRIES: usize = 10_000_000;

/// A row in one product and that product's four plain neighbours.
pub(super) struct LocalRow {
    pub position: usize,
    pub product: usize,
    pub coefficient: f64,
    pub neighbours: [f64; 4],
}

/// One piece's rows by kind. Positions count the rows of all pieces.
pub(super) struct Piece {
    pub local: Vec<LocalRow>,
    /// The rows without a product.
    pub plain: Vec<(usize, Vec<(usize, f64)>)>,
    pub dense_positions: Vec<usize>,
    /// One column for each dense row.
    pub dense: Mat<f64>,
    /// Where the dense rows' unknowns and the plain columns begin in the system.
    pub dense_start: usize,
    pub plain_start: usize,
    /// For each product, the Hessian's entries with its neighbours, and its diagonal entry's inverse.
    pub couplings: Vec<[f64; 4]>,
    pub inverses: Vec<f64>,
}

impl Piece {
    /// `None` if the dense rows would be too large. `first` is the position of the piece's first row.
    pub fn new(cglp: &Cglp, k: usize, first: usize, neighbours: &[[usize; 4]]) -> Option<Self> {
        let (mut local, mut plain, mut dense_rows) = (Vec::new(), Vec::new(), Vec::new());
        for (position, row) in (first..).zip(cglp.rows(k)) {
            match row.terms.iter().find(|term| term.0 >= cglp.plain()) {
                None => plain.push((position, row.terms.clone())),
                Some(&(j, coefficient)) => {
                    let product = j - cglp.plain();
                    match on_neighbours(row, j, neighbours[product]) {
                        Some(neighbours) => {
                            local.push(LocalRow { position, product, coefficient, neighbours })
                        }
                        None => dense_rows.push((position, row)),
                    }
                }
            }
        }
        if dense_rows.len() * cglp.width() * cglp.pieces() > MOST_DENSE_ENTRIES {
            return None;
        }
        let mut dense = Mat::zeros(cglp.width(), dense_rows.len());
        for (d, (_, row)) in dense_rows.iter().enumerate() {
            row.terms.iter().for_each(|&(j, c)| dense[(j, d)] = c);
        }
        let dense_positions = dense_rows.iter().map(|row| row.0).collect();
        let (couplings, inverses) = (vec![[0.0; 4]; neighbours.len()], vec![0.0; neighbours.len()]);
        Some(Self {
            local,
            plain,
            dense_positions,
            dense,
            dense_start: 0,
            plain_start: 0,
            couplings,
            inverses,
        })
    }

    /// Enters this piece's part of the system before the products are eliminated.
    pub fn assemble(
        &mut self,
        weights: &[f64],
        neighbours: &[[usize; 4]],
        plain: usize,
        system: &mut Mat<f64>,
    ) {
        let start = self.plain_start;
        self.couplings.fill([0.0; 4]);
        self.inverses.fill(0.0);
        for rows in self.local.chunk_by(|a, b| a.product == b.product) {
            let mut block = [[0.0; 4]; 4];
            for row in rows {
                let weight = weights[row.position];
                self.inverses[row.product] += weight * row.coefficient * row.coefficient;
                for a in 0..4 {
                    let weighted = weight * row.neighbours[a];
                    self.couplings[row.product][a] += weighted * row.coefficient;
                    (0..4).for_each(|b| block[a][b] += weighted * row.neighbours[b]);
                }
            }
            let near = neighbours[rows[0].product];
            for a in 0..4 {
                let column = &mut system.col_as_slice_mut(start + near[a])[start..];
                (0..4).for_each(|b| column[near[b]] += block[a][b]);
            }
        }
        self.inverses.iter_mut().for_each(|diagonal| *diagonal = diagonal.recip());
        for (position, terms) in &self.plain {
            for &(j, c) in terms {
                let (column, weighted) =
                    (&mut system.col_as_slice_mut(start + j)[start..], weights[*position] * c);
                terms.iter().for_each(|&(i, other)| column[i] += weighted * other);
            }
        }
        for (d, &position) in self.dense_positions.iter().enumerate() {
            let column = system.col_as_slice_mut(self.dense_start + d);
            column[self.dense_start + d] = -weights[position].recip();
            column[start..start + plain].copy_from_slice(&self.dense.col_as_slice(d)[..plain]);
        }
    }
}

/// The row's coefficients on `neighbours`, if it has no others but that of `product_column`.
fn on_neighbours(row: &ScaledRow, product_column: usize, neighbours: [usize; 4]) -> Option<[f64; 4]> {
    let mut coefficients = [0.0; 4];
    for &(j, c) in row.terms.iter().filter(|term| term.0 != product_column) {
        coefficients[neighbours.iter().position(|&near| near == j)?] = c;
    }
    Some(coefficients)
}
