//! The McCormick relaxations of Fampa and Lee: S.Mc, B.Mc, each with disjunctive cuts, and `dc`.

mod dc;
mod layout;
mod program;
mod relaxation;
mod scores;
mod shared;
mod subsolver;
#[cfg(test)]
mod unreliable;

pub(crate) use shared::SharedMcCormick;
#[cfg(test)]
pub(crate) use unreliable::Fault;
