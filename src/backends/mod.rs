//! The only callers of HiGHS and Clarabel.

pub(crate) mod clarabel;
pub(crate) mod highs;
