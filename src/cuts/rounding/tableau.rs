//! The LP's columns and rows alike, as quantities between two ends.

use crate::cuts::{LiftedPoint, LpView};
use crate::lifted::Origin;
use crate::model::Interval;

/// A column or a row, in the LP's scale.
#[derive(Clone, Copy)]
pub(super) struct Quantity {
    pub value: f64,
    pub ends: Interval,
    /// The distance between its possible values, or zero if it is continuous.
    pub step: f64,
    /// It says the same of the variables themselves as of the columns.
    pub is_usable: bool,
}

impl Quantity {
    /// The distance to the nearer end.
    pub fn room(&self) -> f64 {
        (self.value - self.ends.lo).min(self.ends.hi - self.value).max(0.0)
    }

    pub fn is_fixed(&self) -> bool {
        self.ends.lo == self.ends.hi
    }
}

pub(super) struct Tableau<'a> {
    pub point: LiftedPoint<'a>,
    pub lp: LpView<'a>,
    pub columns: usize,
    /// The columns, and then the rows.
    pub quantities: Vec<Quantity>,
}

impl<'a> Tableau<'a> {
    pub fn new(point: LiftedPoint<'a>, lp: LpView<'a>) -> Self {
        let (structure, columns) = (point.structure, point.scale.len());
        let (model, problem) = (&structure.model, &structure.model.problem);
        let quantity = |k: usize, step: f64, is_usable: bool| {
            let (value, ends) = lp.simplex.constraint(k);
            Quantity { value, ends, step, is_usable }
        };
        let of_columns = (0..columns).map(|column| {
            let is_integer = column < model.variable_count() && model.is_integer(column);
            quantity(column, f64::from(is_integer) / point.scale[column], column < structure.lifting.len())
        });
        let of_rows = lp.origins(point.pool).enumerate().map(|(row, origin)| {
            let is_whole = |number: f64| number.is_infinite() || number.fract() == 0.0;
            let sides = origin.sides(problem);
            let is_integer = matches!(*origin, Origin::Row(row) if problem.rows[row].expression.is_linear()
                && problem.rows[row].expression.linear.iter().all(|&(j, a)| model.is_integer(j) && is_whole(a)))
                && is_whole(sides.lo)
                && is_whole(sides.hi);
            let entries = lp.simplex.row(row);
            let is_usable = !entries.is_empty() && entries.iter().all(|it| (it.0 as usize) < structure.lifting.len());
            quantity(columns + row, f64::from(is_integer) / lp.row_scales[row], is_usable)
        });
        Self { point, lp, columns, quantities: of_columns.chain(of_rows).collect() }
    }

    pub fn row(&self, row: usize) -> &Quantity {
        &self.quantities[self.columns + row]
    }

    pub fn entries(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone + use<'a> {
        self.lp.simplex.row(row).iter().map(|&(column, a)| (column as usize, a))
    }
}
