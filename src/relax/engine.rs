//! The names of the relaxations that do a strategy's work.

use std::fmt;

use crate::strategy::Strategy;

/// What bounds the nodes. `b-mc` stands for any of the first five.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Engine {
    Lp,
    /// As `Lp`, with the objective's convex part as it is.
    Qp,
    Conic,
    /// Fampa and Lee's relaxations, and `dc`.
    McCormick,
    /// B.Mc and `b-mc-plus` on a model with two convex sides.
    FirstOrder,
    Sdp,
    Chordal,
}

impl Engine {
    /// One word, for JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lp => "lp",
            Self::Qp => "qp",
            Self::Conic => "conic",
            Self::McCormick => "mccormick",
            Self::FirstOrder => "first-order",
            Self::Sdp => "sdp",
            Self::Chordal => "chordal",
        }
    }

    /// The strategy that a result names when `auto` has used this engine.
    pub fn strategy(self) -> Strategy {
        match self {
            Self::Sdp | Self::Chordal => Strategy::Sdp,
            Self::FirstOrder => Strategy::BMcPlus,
            Self::Lp | Self::Qp | Self::Conic | Self::McCormick => Strategy::BMc,
        }
    }
}

/// The name with a few words on what it is, for the log and `inspect`.
impl fmt::Display for Engine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let meaning = match self {
            Self::Lp => "a warm-started LP with cuts",
            Self::Qp => "a warm-started convex QP with cuts",
            Self::Conic => "a convex program at each node",
            Self::McCormick => "the paper's relaxation, solved afresh at each node",
            Self::FirstOrder => "warm projections on a bilinear block",
            Self::Sdp => "a low-rank semidefinite relaxation",
            Self::Chordal => "a semidefinite relaxation in small blocks",
        };
        write!(out, "{} ({meaning})", self.name())
    }
}
