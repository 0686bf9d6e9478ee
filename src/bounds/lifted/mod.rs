//! The space in which products are columns, its rows, and safe bounds from their multipliers.
