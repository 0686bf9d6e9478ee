//! The LP format, as CPLEX, Gurobi, SCIP, HiGHS and Pyomo write it.

mod declarations;
mod expression;
mod lexer;
mod reader;
mod section;

pub(super) use reader::read;
