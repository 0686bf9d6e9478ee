//! Convex principal blocks of a quadratic form.
