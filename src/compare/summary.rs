//! Averages over models of one kind.

use std::collections::BTreeMap;

use super::results::{Comparison, Run};
use super::shape::Size;
use crate::strategy::Strategy;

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

pub(crate) struct Group {
    pub size: Size,
    /// The density or rank, in percent.
    pub level: Option<usize>,
    pub models: usize,
    pub averages: Vec<Average>,
}

/// Each figure is over the group's models that have it.
pub(crate) struct Average {
    pub strategy: Strategy,
    /// The number of models with a gap.
    pub gaps: usize,
    pub gap_percent: Option<f64>,
    pub closed_percent: Option<f64>,
    pub cuts: Option<f64>,
    pub seconds: Option<f64>,
}

/// The groups in rising order. All comparisons list the same strategies.
pub(crate) fn groups(comparisons: &[Comparison], grouping: Grouping) -> Vec<Group> {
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
    let group = |((size, level), members): (_, Vec<&Comparison>)| {
        let average = |k: usize| average(&members.iter().map(|member| &member.runs[k]).collect::<Vec<_>>());
        Group {
            size,
            level,
            models: members.len(),
            averages: (0..members[0].runs.len()).map(average).collect(),
        }
    };
    members.into_iter().map(group).collect()
}

fn average(runs: &[&Run]) -> Average {
    let mean = |figure: fn(&Run) -> Option<f64>| {
        let values: Vec<f64> = runs.iter().filter_map(|run| figure(run)).collect();
        (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
    };
    Average {
        strategy: runs[0].strategy,
        gaps: runs.iter().filter(|run| run.gap_percent.is_some()).count(),
        gap_percent: mean(|run| run.gap_percent),
        closed_percent: mean(|run| run.closed_percent),
        cuts: mean(|run| run.bound.map(|_| run.cuts as f64)),
        seconds: mean(|run| run.bound.map(|_| run.seconds)),
    }
}
