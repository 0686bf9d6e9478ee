//! Convex programs on Clarabel.
