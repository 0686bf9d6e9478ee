//! How the writer of an LP file spells names and brackets.

use crate::formats::origin::Origin;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Unknown,
    /// Gurobi, SCIP and COPT space their terms, and write any name as it is.
    VerbatimNames,
    /// PuLP does too, but its only mark is a comment like `\* name *\`, which a person may type as well.
    PerhapsPulp,
    /// CPLEX, HiGHS, Xpress and Pyomo replace the names that could be misread.
    SafeNames,
    /// It also divides a row's bracket by 2.
    Mosek,
}

impl Dialect {
    pub fn may_have_any_name(self) -> bool {
        matches!(self, Self::VerbatimNames | Self::PerhapsPulp)
    }

    pub fn of(origin: Origin, text: &str) -> Self {
        match origin {
            Origin::Gurobi | Origin::Scip | Origin::Copt => Self::VerbatimNames,
            Origin::Cplex | Origin::Highs | Origin::Xpress | Origin::Pyomo => Self::SafeNames,
            Origin::Mosek => Self::Mosek,
            Origin::Unknown if text.starts_with("\\* ") => Self::PerhapsPulp,
            Origin::Unknown | Origin::Saddlebound | Origin::EarlierSaddlebound => Self::Unknown,
        }
    }
}
