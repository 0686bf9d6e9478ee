//! The rows, with a copy by columns for products with sparse vectors.

use super::sparse::{Entry, Lists, Scattered};

#[derive(Default)]
pub(super) struct Matrix {
    width: usize,
    rows: Lists,
    /// Their indices are those of constraints.
    columns: Lists,
    has_columns: bool,
}

impl Matrix {
    pub fn reset(&mut self, width: usize) {
        self.rows.resize(0);
        (self.width, self.has_columns) = (width, false);
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn entry_count(&self) -> usize {
        self.rows.entry_count()
    }

    pub fn row(&self, row: usize) -> &[Entry] {
        self.rows.get(row)
    }

    pub fn push(&mut self, terms: impl Iterator<Item = (usize, f64)>) {
        self.rows.push(terms.map(|(column, a)| (column as u32, a)));
        self.has_columns = false;
    }

    pub fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        // The copy by columns is outdated, and lends its memory.
        std::mem::swap(&mut self.rows, &mut self.columns);
        self.rows.resize(0);
        for row in (0..self.columns.len()).filter(|&row| keep(row)) {
            self.rows.push(self.columns.get(row).iter().copied());
        }
        self.has_columns = false;
    }

    /// Must come between an edit and a product.
    pub fn transpose(&mut self) {
        if !std::mem::replace(&mut self.has_columns, true) {
            self.columns.transpose(&self.rows, self.width, self.width);
        }
    }

    /// Gives a column its value among those of the constraints, and the rows their part of it.
    #[inline]
    pub fn place(&self, column: usize, value: f64, values: &mut Scattered) {
        values.set(column, value);
        values.add(value, self.columns.get(column));
    }

    /// Given a value for each column, fills in the rows' values after them.
    pub fn extend(&self, values: &mut Vec<f64>) {
        values.truncate(self.width);
        for row in 0..self.len() {
            values.push(self.row(row).iter().map(|&(column, a)| a * values[column as usize]).sum());
        }
    }
}
