//! The format of the QPLIB library.

mod items;
mod reader;
mod writer;

pub(super) use reader::{read, recognises};
pub(super) use writer::write;
