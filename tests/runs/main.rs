//! Long runs through the command: limits, outputs, checkpoints and kills.

#![cfg(unix)]

mod checkpoints;
mod limits;
mod outputs;
mod parts;
mod repeatable;
mod support;
