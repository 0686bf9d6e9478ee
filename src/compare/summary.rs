//! Averages over models of one kind.

use std::collections::BTreeMap;

use super::results::{Comparison, RootBound};
use super::shape::Size;

/// What splits the models of one size further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grouping {
    Size,
    Density,
    Rank,
}

impl Grouping {
    pub const ALL: [Self; 3] = [Self::Size, Self::Density, Self::Rank];

    pub fn name(self) -> &'static str {
        match self {
            Self::Size => "size",
            Self::Density => "density",
            Self::Rank => "rank",
        }
    }
}

pub(crate) struct Group<'a> {
    pub size: Size,
    /// The density or rank, in percent.
    pub level: Option<usize>,
    /// At least one.
    pub members: Vec<&'a Comparison>,
}

impl Group<'_> {
    /// A figure of the `k`th strategy, for each model that has it.
    pub fn figures(&self, k: usize, figure: fn(&RootBound) -> Option<f64>) -> impl Iterator<Item = f64> {
        self.members.iter().filter_map(move |member| figure(&member.runs[k]))
    }

    pub fn mean(&self, k: usize, figure: fn(&RootBound) -> Option<f64>) -> Option<f64> {
        let count = self.figures(k, figure).count();
        (count > 0).then(|| self.figures(k, figure).sum::<f64>() / count as f64)
    }
}

/// The groups in rising order. All comparisons list the same strategies.
pub(crate) fn groups(comparisons: &[Comparison], grouping: Grouping) -> Vec<Group<'_>> {
    let mut members: BTreeMap<_, Vec<&Comparison>> = BTreeMap::new();
    for comparison in comparisons {
        let level = match (grouping, comparison.shape.rank) {
            (Grouping::Size, _) => None,
            (Grouping::Density, _) => Some(comparison.shape.density),
            (Grouping::Rank, None) => continue,
            (Grouping::Rank, rank) => rank,
        };
        members.entry((comparison.shape.size, level)).or_default().push(comparison);
    }
    members.into_iter().map(|((size, level), members)| Group { size, level, members }).collect()
}
