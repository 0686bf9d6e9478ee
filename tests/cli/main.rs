//! The command, end to end.

mod ampl;
mod explain;
mod files;
mod outputs;
mod released;
mod solve;
mod support;
mod usage;
