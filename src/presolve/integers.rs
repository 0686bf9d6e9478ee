//! Integers in their plain form, however they were written. Cliques, on/off variables and symmetry are found in that.

use super::editor::Editor;
use super::stage;
use super::tighten::WHOLE_MARGIN;
use crate::memory::Footprint;
use crate::model::{Interval, Quadratic};
use crate::proof::format::{Edit, WholeRow};

/// The most units in a coefficient. Beyond that a row is measured data, and has no structure to bring out.
const LARGEST_MULTIPLE: f64 = 1000.0;
/// The relative error by which a coefficient may miss a multiple of the unit.
const ROUNDING: f64 = 1e-14;

/// An integer with two values becomes a binary. A factor stays as it is, if its shift would need rounding.
pub(super) fn shift(editor: &mut Editor) {
    let (problem, domain) = (editor.problem(), &editor.stage.domain);
    let is_linked = problem.linked();
    let is_shifted_binary = |&j: &usize| {
        problem.variables[j].integer && domain.width(j) == 1.0 && domain.lower[j] != 0.0 && !is_linked[j]
    };
    let mut offsets: Vec<_> =
        (0..domain.len()).filter(is_shifted_binary).map(|j| (j, domain.lower[j])).collect();
    let is_exact = |offsets: &[(usize, f64)]| {
        Footprint::COPY.require(problem);
        stage::shift(&mut problem.clone(), &mut domain.clone(), offsets).is_some()
    };
    if !offsets.is_empty() && !is_exact(&offsets) {
        let mut is_factor = vec![false; domain.len()];
        for &(i, j, _) in problem.expressions().flat_map(|expression| &expression.products) {
            (is_factor[i], is_factor[j]) = (true, true);
        }
        offsets.retain(|&(j, _)| !is_factor[j]);
    }
    if !offsets.is_empty() && is_exact(&offsets) {
        editor.apply(Edit::Shift(offsets));
    }
}

/// A row of integers that is a multiple of one in small whole numbers becomes that one, with whole sides.
pub(super) fn divide_rows(editor: &mut Editor) {
    let (problem, domain) = (editor.problem(), &editor.stage.domain);
    let whole_row = |index: usize| {
        let row = &problem.rows[index];
        row.expression.variables().all(|j| problem.variables[j].integer).then_some(())?;
        let unit = common_unit(&row.expression).filter(|&unit| unit != 1.0)?;
        let error = |c: f64| Interval::point(c) - Interval::point(unit) * (c / unit).round();
        let linear = row.expression.linear.iter().map(|&(j, c)| error(c) * domain.interval(j));
        let products = row.expression.products.iter().map(|&(i, j, c)| error(c) * domain.product(i, j));
        let errors: Interval = linear.chain(products).sum();
        let range = (Interval::new(row.lower, row.upper) - errors) / unit;
        let (lower, upper) =
            ((range.lo - WHOLE_MARGIN).ceil() + 0.0, (range.hi + WHOLE_MARGIN).floor() + 0.0);
        // Sides that cross are left to the search, which knows the tolerance.
        (errors.magnitude() <= WHOLE_MARGIN * unit && lower <= upper).then_some(WholeRow {
            index,
            unit,
            lower,
            upper,
        })
    };
    let rows = (0..problem.rows.len()).filter_map(whole_row).collect();
    editor.apply(Edit::Divide(rows));
}

/// The largest number of which all coefficients are small multiples, but for rounding.
fn common_unit(expression: &Quadratic) -> Option<f64> {
    let sizes = || expression.coefficients().map(f64::abs).filter(|&size| size > 0.0);
    let (least, most) = (sizes().reduce(f64::min)?, sizes().reduce(f64::max)?);
    // Each coefficient may cut the unit so far into further parts.
    let parts = sizes().try_fold(1.0, |parts: f64, size| {
        let finer = (1..).map(|k| parts * f64::from(k));
        finer.take_while(|parts| most * parts <= LARGEST_MULTIPLE * least).find(|parts| {
            let count = size * parts / least;
            (count - count.round()).abs() <= ROUNDING * count
        })
    })?;
    Some(least / parts)
}
