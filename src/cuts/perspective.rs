//! Perspective cuts (Frangioni and Gentile, 2006): the square of an on/off variable is at least `d^2 / s`.

use std::sync::Arc;

use super::separation::Separation;
use crate::lifted::{Direction, Factor, Origin};
use crate::structure::Switch;

/// A first LP has cuts at these shares of each reach. Without them, it would dodge round after round to the
/// variables that have none yet.
pub(super) const FIRST_SHARES: [f64; 3] = [0.06, 0.2, 0.6];

pub(super) fn first_perspectives(switches: &[Switch]) -> impl Iterator<Item = Origin> {
    switches.iter().flat_map(|switch| FIRST_SHARES.map(|share| cut(switch, share * switch.reach)))
}

impl Separation<'_> {
    pub(super) fn perspectives(&mut self) {
        let Self { structure, anchor, scale, y, .. } = *self;
        for switch in &structure.switches {
            let &Switch { variable: x, binary: z, off, rest, direction, reach, .. } = switch;
            let Some(column) = structure.lifting.column(x, x) else { continue };
            let offset = anchor[x] - rest;
            let (d, s) = (direction * (y[x] + offset), (anchor[z] + y[z] - off).abs());
            let square = y[column] + offset * (2.0 * y[x] + offset);
            let at = (d / s).min(reach).max(0.0);
            self.offer((at * (2.0 * d - at * s) - square) / scale[column], || cut(switch, at));
        }
    }
}

/// `d^2 - 2 at d + at^2 s`, for `at` between zero and the reach. It is the sum of
/// `(d - at s)^2`, `2 at (reach s - d) (1 - s)` and `at (2 reach - at) s (s - 1)`.
fn cut(&Switch { variable, binary, off, rest, direction, reach, row, size, .. }: &Switch, at: f64) -> Origin {
    let slope = -at * (1.0 - 2.0 * off);
    let terms = vec![(variable, direction), (binary, slope)];
    let square = Origin::Square {
        direction: Arc::new(Direction { terms, column: None }),
        at: direction * rest + slope * off,
    };
    let is_off = if off == 0.0 {
        Factor::Upper { variable: binary, value: 1.0 }
    } else {
        Factor::Lower { variable: binary, value: 0.0 }
    };
    Origin::Sum(Arc::new([
        (1.0, square),
        (2.0 * at / size, Origin::Product(row, is_off)),
        (at * (2.0 * reach - at), Origin::Secant { variable: binary, below: 0.0 }),
    ]))
}
