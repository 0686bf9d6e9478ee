//! What the search for a bound proposes.

use super::clique::Clique;

/// Multipliers for one `ScaledNode`, in its units. Any values give a valid bound.
#[derive(Clone, Debug, Default)]
pub(crate) struct Multipliers {
    /// Of `Y_ii <= 1`, by column. Column 0 has none.
    pub diagonal: Vec<f64>,
    pub triangles: Vec<(Clique<3>, f32)>,
    pub pentagons: Vec<(Clique<5>, f32)>,
    /// By the node's quadratic rows: positive for the upper side, negative for the lower.
    pub rows: Vec<f64>,
    /// By the node's first-order conditions.
    pub stationarity: Vec<f64>,
}
