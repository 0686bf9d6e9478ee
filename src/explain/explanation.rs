//! What `explain` returns.

use std::fmt;

use super::inquiry::Findings;
use crate::model::{Member, Problem, Side};
use crate::outcome::Status;

/// Whether a problem has a point within the tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feasibility {
    /// A point was found.
    Feasible,
    /// It is proved that there is none.
    Infeasible,
    /// The search ended with this status before either was known.
    Unknown(Status),
}

impl fmt::Display for Feasibility {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unknown(status) => status.name(),
        })
    }
}

/// One step of a repair.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// Of a row, or of a variable.
    pub name: String,
    /// Whether a variable's bound moves. That is so only if no change of the rows' sides can give a point.
    pub is_bound: bool,
    /// Which side moves.
    pub side: Side,
    /// What is added to it.
    pub change: f64,
    /// What the name stands for, since names may repeat.
    pub(crate) member: Member,
}

/// The result of [`explain`](crate::explain). It prints as the command's text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// There is a conflict only if this is [`Feasibility::Infeasible`].
    pub status: Feasibility,
    /// Why the status is unknown, if no limit is the cause.
    pub reason: Option<String>,
    /// Whether each member of the conflict was shown to be needed.
    pub irreducible: bool,
    /// The names of the constraints in the conflict, of every kind.
    pub rows: Vec<String>,
    /// The bounds in the conflict, by their variables' names. Integers stay whole without being listed.
    pub bounds: Vec<(String, Side)>,
    /// Whether it is part of the conflict that the objective must have a value.
    pub objective_domain: bool,
    /// The conflict as a problem of its own.
    pub conflict: Option<Problem>,
    /// Changes that give the whole problem a point, if any were found.
    pub repair: Option<Vec<Change>>,
    /// Whether the sum of their sizes is proved to be the least, within the gap.
    pub repair_is_least: bool,
    /// What the names in the conflict stand for.
    pub(crate) members: Vec<Member>,
}

impl Explanation {
    pub(super) fn of(problem: &Problem, findings: Findings) -> Self {
        let Findings { status, reason, conflict: members, irreducible, repair } = findings;
        let bound = |member: &Member| match *member {
            Member::Bound(j, side) => Some((problem.variables[j].name.clone(), side)),
            _ => None,
        };
        Self {
            status,
            reason,
            irreducible,
            rows: members.iter().filter_map(|&it| problem.name_of(it)).map(str::to_owned).collect(),
            bounds: members.iter().filter_map(bound).collect(),
            objective_domain: members.contains(&Member::Objective),
            conflict: (status == Feasibility::Infeasible).then(|| problem.subset(&members).problem),
            repair_is_least: repair.as_ref().is_some_and(|repair| repair.is_least),
            repair: repair.map(|repair| repair.changes),
            members,
        }
    }

    /// That of a run which ended before its problem was read.
    pub(crate) fn unread(status: Status) -> Self {
        Self::of(&Problem::new(), Findings { status: Feasibility::Unknown(status), ..Findings::default() })
    }
}
