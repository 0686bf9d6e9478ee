//! Tests of the curves.
