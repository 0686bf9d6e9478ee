//! What the families of cuts share: the point, and the choice among what they find.

use super::{LiftedPoint, Separator};
use crate::lifted::{Factor, Origin};
use crate::model::Domain;
use crate::stop::StopSignal;
use crate::structure::Structure;

/// A violation below this, in the columns' scale, is within the LP's tolerance.
pub(super) const LEAST_VIOLATION: f64 = 2e-8;
/// A cut must have this share of the largest violation in its family.
const LEAST_SHARE_OF_BEST: f64 = 1e-3;

/// A point with its most used fields, and the cuts found so far with their scaled violations.
pub(super) struct Separation<'a> {
    pub point: LiftedPoint<'a>,
    pub structure: &'a Structure,
    pub domain: &'a Domain,
    pub anchor: &'a [f64],
    pub scale: &'a [f64],
    pub y: &'a [f64],
    pub stop: &'a StopSignal,
    pub found: Vec<(f64, Origin)>,
}

impl Separation<'_> {
    pub fn offer(&mut self, violation: f64, origin: impl FnOnce() -> Origin) {
        if violation > LEAST_VIOLATION {
            self.found.push((violation, origin()));
        }
    }

    /// Hands over the most violated cuts.
    fn best(&mut self, most: usize) -> impl Iterator<Item = Origin> + '_ {
        if self.found.len() > most {
            self.found.select_nth_unstable_by(most, |a, b| b.0.total_cmp(&a.0));
            self.found.truncate(most);
        }
        let least = self.found.iter().fold(0.0, |most, cut| cut.0.max(most)) * LEAST_SHARE_OF_BEST;
        self.found.drain(..).filter(move |cut| cut.0 >= least).map(|cut| cut.1)
    }

    /// A variable's finite bound factors, each as `sign * (y - offset)`.
    pub fn bound_factors(&self, j: usize) -> impl Iterator<Item = (Factor, f64, f64)> + use<> {
        let (anchor, range) = (self.anchor[j], self.domain.interval(j));
        Factor::of_bounds(j, self.domain).map(move |factor| match factor {
            Factor::Lower { .. } => (factor, 1.0, range.lo - anchor),
            _ => (factor, -1.0, range.hi - anchor),
        })
    }

    /// The relaxation's value for `y_i y_j`, or the true one where the product has no column.
    pub fn product(&self, i: usize, j: usize) -> f64 {
        self.structure.lifting.column(i, j).map_or(self.y[i] * self.y[j], |column| self.y[column])
    }
}

/// A family of cuts that needs only the point and the structure.
#[derive(Clone, Copy)]
pub(super) struct Family {
    /// Offers each violated cut.
    pub find: fn(&mut Separation),
    /// The cuts that one round takes, for each variable in a product.
    pub quota: f64,
}

impl Separator for Family {
    fn separate(&mut self, point: LiftedPoint, stop: &StopSignal) -> Vec<Origin> {
        let LiftedPoint { structure, domain, anchor, scale, y, .. } = point;
        let mut separation =
            Separation { point, structure, domain, anchor, scale, y, stop, found: Vec::new() };
        (self.find)(&mut separation);
        let most = (self.quota * structure.model.nonlinear.len() as f64) as usize;
        separation.best(most.saturating_add(10)).collect()
    }
}
