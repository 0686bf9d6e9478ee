//! The sections QUADOBJ, QSECTION, QMATRIX and QCMATRIX.

use super::columns::Columns;
use super::cursor::Cursor;
use super::fields;
use super::rows::Rows;
use crate::formats::error::{Fault, Parsed, Warnings};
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

impl Matrix {
    /// Without a name, any section but QCMATRIX belongs to the objective. Mosek names rows in QSECTION too.
    pub fn open(triangles: Triangles, row_name: &str, rows: &mut Rows<'_>, at: &Cursor<'_>) -> Parsed<Self> {
        let mut named = std::iter::once(row_name).chain(fields::without_comment(row_name));
        let row = match named.find_map(|name| rows.find(name.trim())) {
            Some(row) => row,
            None if triangles != Triangles::Both && (row_name.is_empty() || row_name.starts_with('$')) => {
                rows.objective_or_new(at.line)
            }
            None => rows.index(row_name, at)?,
        };
        let (upper, lower) = Default::default();
        Ok(Self { triangles, row, line: at.line, upper, lower })
    }

    /// Whether an earlier section has given its row quadratic terms.
    pub fn is_second(&self, rows: &Rows<'_>) -> bool {
        !rows.expressions[self.row].is_linear()
    }

    pub fn add_entries<'a>(
        &mut self,
        fields: &[&'a str],
        columns: &mut Columns<'a>,
        at: &mut Cursor<'_>,
    ) -> Parsed<()> {
        if !matches!(fields.len(), 3 | 5) {
            return Err(at.wrong_fields("two columns and a value", fields));
        }
        let mut entries = [None; 2];
        for (entry, &[name, word]) in entries.iter_mut().zip(fields[1..].as_chunks().0) {
            *entry = Some((name, number::finite(word).map_err(|cause| at.fault(cause))?));
        }
        let i = factor(fields[0], columns, at)?;
        for (name, value) in entries.into_iter().flatten() {
            let j = factor(name, columns, at)?;
            let is_halved =
                self.triangles == Triangles::BothHalved || (self.triangles == Triangles::One && i == j);
            let half = if i <= j { &mut self.upper } else { &mut self.lower };
            half.products.push((i, j, if is_halved { value / 2.0 } else { value }));
        }
        Ok(())
    }

    pub fn close(self, rows: &mut Rows<'_>, columns: &Columns<'_>, warnings: &mut Warnings) -> Parsed<()> {
        let (upper, lower) = (self.upper.normalized().products, self.lower.normalized().products);
        let entry = |terms: &[(usize, usize, f64)], i, j| {
            terms.binary_search_by_key(&(i, j), |term| (term.0, term.1)).map_or(0.0, |k| terms[k].2)
        };
        let pair = |&(i, j, _): &(usize, usize, f64)| format!("{} and {}", columns.name(i), columns.name(j));
        let is_lopsided = |&&(i, j, value): &&(usize, usize, f64)| {
            i != j && (entry(&upper, i, j) - entry(&lower, i, j)).abs() > SYMMETRY_TOLERANCE * value.abs()
        };
        if self.triangles == Triangles::BothHalved
            && let Some(term) = upper.iter().chain(&lower).find(is_lopsided)
        {
            let advice = "it lists both triangles, and QUADOBJ lists one";
            return Err(Fault::at(
                self.line,
                format!("QMATRIX is not symmetric at {}: {advice}", pair(term)),
            ));
        }
        if self.triangles == Triangles::One
            && let Some(term) = lower.iter().find(|&&(i, j, _)| entry(&upper, i, j) != 0.0)
        {
            let message = format!(
                "a section for one triangle lists {} in both triangles; the entries are added",
                pair(term)
            );
            warnings.at(self.line, message);
        }
        rows.expressions[self.row].products.extend(upper.into_iter().chain(lower));
        Ok(())
    }
}

fn factor<'a>(name: &'a str, columns: &mut Columns<'a>, at: &mut Cursor<'_>) -> Parsed<usize> {
    let count = columns.builder.problem.variables.len();
    let j = columns.find_or_create(name, at.line)?;
    if j == count {
        at.warn(format_args!("column {} is not in COLUMNS or BOUNDS, and is created", columns.name(j)));
    }
    Ok(j)
}
