//! AMPL's `.nl` files, in text and binary, and the `.sol` file that answers them.

mod constructs;
mod expression;
mod function;
mod header;
mod name_files;
mod opcodes;
mod polynomial;
mod reader;
mod scanner;
pub(crate) mod sol;
mod tree;
mod writer;

pub(super) use header::recognises;
pub(crate) use reader::Stub;
pub(super) use reader::read;
pub(super) use writer::write;
