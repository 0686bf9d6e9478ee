//! Output files that replace their target in one step.
