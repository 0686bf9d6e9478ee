//! Bounds on variables from rows.
