//! Every format through the public API: meanings, refusals, encodings, round trips and fuzzing.

mod constructs;
mod containers;
mod functions;
mod fuzz;
mod lp;
mod meanings;
mod mps;
mod nl;
mod nl_writer;
mod qplib;
mod round_trip;
mod samples;
mod support;
mod writers;
