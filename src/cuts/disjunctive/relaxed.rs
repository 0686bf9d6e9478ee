//! The input of the cut-generating LP.

use crate::lifted::{LiftedRow, Lifting};
use crate::model::Domain;

/// A relaxation with the point to cut off.
#[derive(Clone, Copy)]
pub(crate) struct Relaxed<'a> {
    pub lifting: &'a Lifting,
    pub domain: &'a Domain,
    /// Rows that are valid on the box: the model's, and earlier cuts. McCormick rows are implied.
    pub rows: &'a [&'a LiftedRow],
    /// A value for each lifted column.
    pub point: &'a [f64],
}
