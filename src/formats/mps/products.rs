//! The sections QUADOBJ, QSECTION, QMATRIX and QCMATRIX.

use super::fields;
use super::reader::Reader;
use crate::formats::error::{Fault, Parsed, Quoted};
use crate::formats::number;
use crate::model::Quadratic;

/// The two triangles of a QMATRIX may differ by this much, relative to their entries, from printing.
const SYMMETRY_TOLERANCE: f64 = 1e-9;

/// Which entries of a symmetric matrix Q a section lists.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Triangles {
    /// One triangle, of `x'Qx/2`.
    One,
    /// Both, of `x'Qx/2`.
    BothHalved,
    /// Both, of `x'Qx`.
    Both,
}

/// The section being read.
pub(super) struct Matrix {
    triangles: Triangles,
    row: usize,
    line: usize,
    /// The terms from the diagonal and above it, and those from below it.
    upper: Quadratic,
    lower: Quadratic,
}

impl<'a> Reader<'a> {
    pub(super) fn open_matrix(&mut self, triangles: Triangles, row_name: &str) -> Parsed<()> {
        let named = std::iter::once(row_name).chain(fields::without_comment(row_name));
        let row = match named.filter_map(|name| self.rows.find(name.trim())).next() {
            Some(row) => row,
            None if triangles != Triangles::Both && (row_name.is_empty() || row_name.starts_with('$')) => {
                self.rows.objective_or_new(self.line)
            }
            None => self.known_row(row_name)?,
        };
        if triangles != Triangles::Both && self.rows.objective != Some(row) {
            let name = self.rows.name(row);
            return Err(
                self.fault(format!("{name} is not the objective; a row's products belong in QCMATRIX"))
            );
        }
        let (upper, lower) = Default::default();
        self.matrix = Some(Matrix { triangles, row, line: self.line, upper, lower });
        Ok(())
    }

    pub(super) fn product(&mut self, fields: &[&'a str]) -> Parsed<()> {
        if !matches!(fields.len(), 3 | 5) {
            return Err(self.wrong_fields("two columns and a value", fields));
        }
        let mut entries = [None; 2];
        for (entry, &[name, word]) in entries.iter_mut().zip(fields[1..].as_chunks().0) {
            *entry = Some((name, number::finite(word).map_err(|cause| self.fault(cause))?));
        }
        let i = self.factor(fields[0])?;
        for (name, value) in entries.into_iter().flatten() {
            let j = self.factor(name)?;
            if let Some(matrix) = &mut self.matrix {
                let is_halved = matrix.triangles == Triangles::BothHalved
                    || (matrix.triangles == Triangles::One && i == j);
                let half = if i <= j { &mut matrix.upper } else { &mut matrix.lower };
                half.products.push((i, j, if is_halved { value / 2.0 } else { value }));
            }
        }
        Ok(())
    }

    fn factor(&mut self, name: &'a str) -> Parsed<usize> {
        let count = self.builder.problem.variables.len();
        let j = self.find_or_create_column(name)?;
        if j == count {
            let name = Quoted(name);
            self.warnings
                .at(self.line, format_args!("column {name} is not in COLUMNS or BOUNDS, and is created"));
        }
        Ok(j)
    }

    pub(super) fn close_matrix(&mut self) -> Parsed<()> {
        let Some(matrix) = self.matrix.take() else { return Ok(()) };
        let (upper, lower) = (matrix.upper.normalized().products, matrix.lower.normalized().products);
        let entry = |terms: &[(usize, usize, f64)], i, j| {
            terms.binary_search_by_key(&(i, j), |term| (term.0, term.1)).map_or(0.0, |k| terms[k].2)
        };
        let pair = |&(i, j, _): &(usize, usize, f64)| {
            let variables = &self.builder.problem.variables;
            format!("{} and {}", Quoted(&variables[i].name), Quoted(&variables[j].name))
        };
        let is_lopsided = |&&(i, j, value): &&(usize, usize, f64)| {
            i != j && (entry(&upper, i, j) - entry(&lower, i, j)).abs() > SYMMETRY_TOLERANCE * value.abs()
        };
        if matrix.triangles == Triangles::BothHalved
            && let Some(term) = upper.iter().chain(&lower).find(is_lopsided)
        {
            let advice = "it lists both triangles, and QUADOBJ lists one";
            return Err(Fault::at(
                matrix.line,
                format!("QMATRIX is not symmetric at {}: {advice}", pair(term)),
            ));
        }
        if matrix.triangles == Triangles::One
            && let Some(term) = lower.iter().find(|&&(i, j, _)| entry(&upper, i, j) != 0.0)
        {
            let message = format!("QUADOBJ lists {} in both triangles; the entries are added", pair(term));
            self.warnings.at(matrix.line, message);
        }
        self.rows.expressions[matrix.row].products.extend(upper.into_iter().chain(lower));
        Ok(())
    }
}
