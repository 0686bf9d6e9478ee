//! The command, end to end.

mod ampl;
mod files;
mod solve;
mod support;
mod usage;
