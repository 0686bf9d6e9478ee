//! Convex problems: the cone program, and safe bounds from its solution.
