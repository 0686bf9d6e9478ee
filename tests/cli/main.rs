//! The command, end to end.

mod ampl;
mod explain;
mod files;
mod log;
mod outputs;
mod released;
mod solve;
mod steering;
mod support;
mod usage;
