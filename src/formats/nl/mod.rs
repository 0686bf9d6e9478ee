//! AMPL's `.nl` files, in text and binary, and the `.sol` file that answers them.

mod expression;
mod header;
mod name_files;
mod polynomial;
mod reader;
mod scanner;
mod skip;
pub(crate) mod sol;
mod stub;

pub(super) use header::recognises;
pub(super) use reader::read;
pub(crate) use stub::Stub;
