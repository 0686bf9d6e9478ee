//! Root bounds side by side.
