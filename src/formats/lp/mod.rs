//! The LP format, as CPLEX, Gurobi, SCIP, HiGHS and Pyomo write it.

mod comments;
mod construct_writer;
mod constructs;
mod declarations;
mod dialect;
mod expression;
mod lexer;
mod notes;
mod parser;
mod reader;
mod section;
mod spelling;
mod unspaced;
mod words;
mod writer;

pub(super) use reader::read;
pub(super) use writer::write;

/// Whether the first word is `Minimize`, `Maximize` or the like.
pub(super) fn recognises(text: &str) -> bool {
    let opened = lexer::Lexer::new(text).ok().and_then(|lexer| section::opened_by(lexer.token.text, ""));
    matches!(opened, Some((section::Section::Objective(_), _)))
}
