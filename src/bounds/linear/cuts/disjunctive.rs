//! Disjunctive cuts, which come from a cut-generating LP and fit no other origin.

use std::sync::Arc;

use super::super::lp::{Frame, Point};
use super::super::proof::Origin;
use super::super::structure::Structure;
use crate::bounds::CutOptions;
use crate::bounds::disjunctive::{Family, Pattern, Relaxed, Separator};
use crate::bounds::lifted::LiftedRow;
use crate::model::Domain;
use crate::stop::StopSignal;

pub(crate) fn disjunctive_cuts(
    structure: &Structure,
    frame: &Frame,
    domain: &Domain,
    point: &Point,
    options: &CutOptions,
    stop: &StopSignal,
) -> Vec<Origin> {
    let (lifting, anchor, y) = (&structure.lifting, &frame.anchor, &point.y);
    let products = lifting
        .products()
        .map(|(column, i, j)| y[column] + anchor[i] * y[j] + anchor[j] * (anchor[i] + y[i]));
    let point: Vec<f64> = point.x.iter().copied().chain(products).collect();
    let rows: Vec<LiftedRow> =
        structure.problem.rows.iter().filter_map(|row| lifting.model_row(row)).collect();
    let separator =
        Separator { patterns: Pattern::cover(lifting), family: Family::McCormick, options: options.clone() };
    let relaxed = Relaxed { lifting, domain, rows: &rows.iter().collect::<Vec<_>>(), point: &point };
    let cuts = separator.separate(relaxed, options.cuts_per_round, stop);
    cuts.into_iter().map(|row| Origin::Disjunctive(Arc::new(row))).collect()
}
