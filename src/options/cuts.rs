//! The choices that the paper leaves open.

/// How the disjunctive strategies make their cuts, and how `dc` splits the objective.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CutOptions {
    /// The most disjunctive cuts at one node. Default 40.
    pub max_cuts: usize,
    /// The most cuts between two solves of the relaxation. Default 4.
    pub cuts_per_round: usize,
    /// Where a range is split.
    pub eta: EtaRule,
    /// Where the ranges of the split quantities come from.
    pub ranges: RangeRule,
    /// Whether secant disjunctions have the rows from unit vectors. Default true.
    pub unit_rows: bool,
    /// How the cut-generating LP is solved.
    pub cglp: CglpMethod,
    /// What `dc` splits by its eigenvalues.
    pub dc_split: DcSplit,
}

impl Default for CutOptions {
    fn default() -> Self {
        Self {
            max_cuts: 40,
            cuts_per_round: 4,
            eta: EtaRule::default(),
            ranges: RangeRule::default(),
            unit_rows: true,
            cglp: CglpMethod::default(),
            dc_split: DcSplit::default(),
        }
    }
}

/// The point η at which a range is split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum EtaRule {
    /// The relaxed value, kept away from the ends
    #[default]
    Relaxed,
    /// The middle of the range
    Midpoint,
}

/// The source of the range of a quantity such as `u'x`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum RangeRule {
    /// The variables' box
    #[default]
    Box,
    /// Two LPs over the relaxation
    Optimized,
}

/// The way to the optimum of the cut-generating LP.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum CglpMethod {
    /// A few steps of an interior-point method, with only those earlier cuts that bind
    #[default]
    Interior,
    /// A warm start on the rows that matter, with the others priced in
    Priced,
    /// Every row, from a cold start
    Full,
}

/// The matrix that `dc` splits into convex minus convex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum DcSplit {
    /// The whole objective
    #[default]
    Whole,
    /// What the convex blocks leave
    Rest,
}
