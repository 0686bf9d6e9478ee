//! Disjunctive cuts.

/// How the disjunctive strategies make their cuts.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CutOptions {}
