//! Bounds a node on a face of its box, where that removes a whole column of `W`.
//!
//! At a minimiser, a continuous variable in no row is at a bound of the model or has no slope. So once a
//! split has cut off one of its bounds, `(e - y) df/dy = 0` for the other, `e`; and for any `e` once both are
//! gone. Adding these terms for a set of variables turns the objective into
//!
//! ```text
//! f(z with y = e) - (y - e)'R(y - e).
//! ```
//!
//! Their products with `x` have vanished, for a loss that falls with the square of their widths.

use super::Block;
use crate::model::{Domain, Interval};
use crate::structure::Model;

/// A pin may lose this share of what the variable's products can be wrong by.
const MOST_LOSS: f64 = 0.5;

/// A `y` that is taken at one value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pin {
    pub variable: usize,
    /// `e` on the cube: -1, 0 or 1.
    pub at: f64,
}

impl Pin {
    /// The values that the objective's slope in the variable may have at a minimiser.
    pub fn slopes(self) -> Interval {
        Interval::new(
            if self.at > 0.0 { f64::NEG_INFINITY } else { 0.0 },
            if self.at < 0.0 { f64::INFINITY } else { 0.0 },
        )
    }
}

/// The y's that can be pinned, and lose less by that than their products may.
pub(super) fn pins(model: &Model, block: &Block, domain: &Domain) -> Vec<Pin> {
    let pin = |&variable: &usize| {
        let (own, root) = (domain.interval(variable), model.root.interval(variable));
        let at = match (own.lo > root.lo, own.hi < root.hi) {
            (false, false) => return None,
            (false, true) => -1.0,
            (true, false) => 1.0,
            (true, true) => 0.0,
        };
        let loss = block.entry(variable, variable) * (own.hi - own.lo) * if at == 0.0 { 0.25 } else { 1.0 };
        let column = block.form.column(block.place(variable));
        let reach: f64 = block.x.iter().zip(&column).map(|(&i, entry)| entry.abs() * domain.width(i)).sum();
        (loss < MOST_LOSS * reach).then_some(Pin { variable, at })
    };
    block.y.iter().filter(|&&j| model.stationary[j] && !domain.is_fixed(j)).filter_map(pin).collect()
}
