//! The linear relaxation: McCormick rows and cuts in one warm-started LP. It takes any model.

mod build;
mod certify;
mod conflicts;
mod frame;
mod iterative;
mod long_solves;
mod program;
mod relaxation;
#[cfg(test)]
mod saboteur;
mod scores;
mod shared;
mod solve;

#[cfg(test)]
pub(crate) use program::Snapshot;
#[cfg(test)]
pub(crate) use saboteur::Saboteur;
pub(crate) use shared::SharedLp;
