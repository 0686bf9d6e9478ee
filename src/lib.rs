//! Saddlebound finds the proven global optimum of nonconvex quadratic and nonlinear problems.
//!
//! ```
//! use saddlebound::{Options, Problem, Status};
//!
//! let mut problem = Problem::new(); // or Problem::read("model.lp")?
//! let x = problem.var("x", -1.0, 2.0);
//! let y = problem.var("y", -1.0, 3.0);
//! problem.add("budget", (x + y).at_most(5.0));
//! problem.minimize(x * x - x * y);
//!
//! let options = Options::default();
//! let cancel = options.cancel.clone(); // usable from any thread
//! let outcome = saddlebound::solve_with_progress(&problem, &options, |progress| {
//!     println!("{} nodes, bound {:?}", progress.nodes, progress.bound);
//!     if progress.nodes > 1_000_000 {
//!         cancel.cancel();
//!     }
//! })?;
//!
//! assert_eq!(outcome.status, Status::Optimal);
//! assert!((outcome.objective.unwrap() + 2.25).abs() < 1e-6);
//! # Ok::<(), saddlebound::SolveError>(())
//! ```

#[cfg(doctest)]
#[doc = include_str!("../docs/guides/rust.md")]
mod manual {}

mod analysis;
mod api;
mod backends;
mod branch;
#[cfg(feature = "c")]
mod c;
#[doc(hidden)]
pub mod cli;
mod compare;
mod convex;
mod cuts;
mod effort;
mod encoding;
mod explain;
mod formats;
mod frozen;
mod generate;
mod heuristics;
mod lifted;
mod linalg;
mod memory;
mod model;
mod node;
mod options;
mod outcome;
mod output;
mod pipeline;
mod presolve;
mod proof;
mod propagate;
#[cfg(feature = "python")]
mod python;
mod reading;
mod reformulation;
mod relax;
mod report;
mod search;
mod solve;
mod stop;
mod strategy;
mod structure;
mod turns;

pub use api::{Inspection, PointCheck, ProofCheck, Violation, check_point, check_proof, compare, inspect};
pub use compare::RootBound;
pub use explain::{Change, Explanation, Feasibility, explain};
pub use formats::ReadError;
pub use generate::{Family, generate};
pub use model::{
    Expression, Function, InvalidModel, Norm, Problem, Quadratic, Relation, Row, Sense, Side, SosKind, Var,
    Variable,
};
pub use options::{CglpMethod, CutOptions, DcSplit, EtaRule, Options, RangeRule};
pub use outcome::{Event, Outcome, Point, Progress, SolveError, Status};
pub use solve::{solve, solve_with_events, solve_with_lazy_rows, solve_with_progress};
pub use stop::CancelToken;
pub use strategy::{Strategy, UnknownStrategy};
