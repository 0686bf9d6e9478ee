//! The user's order of branching.

use rustc_hash::FxHashMap;

use super::pseudocost::{Candidate, Kind};
use crate::model::Domain;

/// A continuous variable can be split without end, and would keep all others waiting. So a spatial split has a
/// priority only with this share of the greatest blame, and while this share of the first interval is left.
const LEAST_BLAME: f64 = 0.01;
const LEAST_WIDTH: f64 = 1.0 / 64.0;

#[derive(Clone, Default)]
pub(crate) struct Priorities(FxHashMap<usize, f64>);

impl Priorities {
    pub fn new(pairs: &[(usize, f64)]) -> Self {
        Self(pairs.iter().copied().collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The candidates of the highest priority, from the first of `lists` that has such a one. `None` if that is
    /// no choice, because all have the same.
    pub(super) fn highest(
        &self,
        lists: &[Vec<Candidate>],
        domain: &Domain,
        root: &Domain,
    ) -> Option<Vec<Candidate>> {
        let of = |j: usize| self.0.get(&j).copied().unwrap_or(0.0);
        let is_spatial = |candidate: &Candidate| matches!(candidate.kind, Kind::Spatial);
        let all = || lists.iter().flatten();
        let most_blame = all().filter(|it| is_spatial(it)).map(|it| it.units[0]).fold(0.0, f64::max);
        let given = |candidate: &Candidate| match candidate.kind {
            Kind::Either(pair) => of(pair.variables[0]).max(of(pair.variables[1])),
            _ => of(candidate.variable),
        };
        let first = given(all().next()?);
        all().any(|candidate| given(candidate) != first).then_some(())?;
        let priority = |candidate: &Candidate| {
            let j = candidate.variable;
            let is_worthwhile = !is_spatial(candidate)
                || candidate.units[0] >= LEAST_BLAME * most_blame
                    && domain.is_bounded(j)
                    && domain.width(j) > LEAST_WIDTH * root.width(j);
            is_worthwhile.then(|| given(candidate))
        };
        let top = all().filter_map(priority).reduce(f64::max)?;
        let of_top =
            |list: &Vec<Candidate>| list.iter().filter(|it| priority(it) == Some(top)).copied().collect();
        lists.iter().map(of_top).find(|list: &Vec<Candidate>| !list.is_empty())
    }
}
