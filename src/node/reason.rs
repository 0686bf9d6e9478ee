//! Why a node's box may shrink and its bound may rise.

use std::fmt;

use crate::analysis::propagate::{Empty, Source};
use crate::lifted::{Certificate, Origin};
use crate::proof::format::{Buckets, Convex, Term};

/// Why a variable's interval may shrink, given the box at that moment. An integer's ends are then rounded.
#[derive(Clone, Copy)]
pub(crate) enum Reason<'a> {
    Propagation(Source),
    /// The certificate's goal is the variable.
    Optimization(&'a Certificate),
    /// On the parts cut off, the certificate bounds the objective by the cutoff.
    ReducedCost {
        certificate: &'a Certificate,
        cutoff: f64,
    },
    /// The certificate was made for the part cut off, and bounds the objective there by the cutoff.
    Probing {
        certificate: &'a Certificate,
        cutoff: f64,
    },
    /// The certificates bound each open side of some variables by `b - e M`, where `M` is the largest
    /// `|x|` among those same variables. So `M` is at most `reach`.
    Joint {
        certificates: &'a [Certificate],
        reach: f64,
    },
    /// The variable is loose, and on the part cut off the objective does not rise towards the rest.
    Derivative {
        rising: bool,
    },
    /// The model is symmetric about the centre of the box, and the variable is optimal at an end.
    Reflection,
    /// The rows were propagated before the search, and left this much.
    RootBox,
}

/// Why a node's bound may rise.
#[derive(Clone, Copy)]
pub(crate) enum Evidence<'a> {
    Multipliers(&'a Certificate),
    /// The objective less some terms is convex on the cube. `step` lists them when a proof asks.
    Convex {
        bound: f64,
        step: &'a dyn Fn() -> Convex,
    },
    /// The checker itself gets `bound` from these terms.
    Terms {
        bound: f64,
        terms: &'a [(f64, Term)],
    },
    /// Dynamic programming, which the checker repeats with its own code.
    Buckets(&'a Buckets),
    /// A safe calculation that leaves nothing for a checker to repeat.
    Calculation(f64),
    Propagation(Empty),
    /// The reason leaves the variable no value.
    Exhausted(usize, Reason<'a>),
}

fn is_provable(certificate: &Certificate) -> bool {
    let has_rule = |(origin, _): &(Origin, f64)| !matches!(origin, Origin::Disjunctive(_));
    certificate.multipliers.as_ref().is_some_and(|multipliers| multipliers.iter().all(has_rule))
}

impl<'a> Reason<'a> {
    pub(super) fn certificate(self) -> Option<&'a Certificate> {
        match self {
            Self::Optimization(certificate)
            | Self::ReducedCost { certificate, .. }
            | Self::Probing { certificate, .. } => Some(certificate),
            _ => None,
        }
    }

    /// Whether a proof has a rule for it.
    pub(super) fn is_provable(self) -> bool {
        !matches!(self, Self::Joint { .. } | Self::RootBox) && self.certificate().is_none_or(is_provable)
    }
}

impl Evidence<'_> {
    pub(super) fn bound(self) -> f64 {
        match self {
            Self::Multipliers(certificate) => certificate.objective_bound(),
            Self::Convex { bound, .. } | Self::Terms { bound, .. } | Self::Calculation(bound) => bound,
            Self::Buckets(buckets) => buckets.bound,
            Self::Propagation(_) | Self::Exhausted(..) => f64::INFINITY,
        }
    }

    /// Whether a proof has a rule for it.
    pub(super) fn is_provable(self) -> bool {
        match self {
            Self::Multipliers(certificate) => is_provable(certificate),
            Self::Calculation(_) => false,
            _ => true,
        }
    }
}

impl fmt::Display for Reason<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Propagation(source) => write!(out, "propagation of {source:?}"),
            Self::Optimization(certificate) => write!(out, "multipliers for {:?}", certificate.goal),
            Self::ReducedCost { cutoff, .. } => write!(out, "its reduced cost, up to {cutoff}"),
            Self::Probing { cutoff, .. } => write!(out, "a probe, up to {cutoff}"),
            Self::Joint { certificates, reach } => {
                write!(out, "{} joint bounds of reach {reach}", certificates.len())
            }
            Self::Derivative { rising } => {
                write!(out, "a {} objective", if *rising { "rising" } else { "falling" })
            }
            Self::Reflection => write!(out, "symmetry"),
            Self::RootBox => write!(out, "the root's box"),
        }
    }
}

impl fmt::Display for Evidence<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Multipliers(certificate) => write!(out, "multipliers for {:?}", certificate.goal),
            Self::Convex { .. } => write!(out, "multipliers that leave the objective convex"),
            Self::Terms { terms, .. } => write!(out, "{} terms", terms.len()),
            Self::Buckets(buckets) => write!(out, "{} buckets", buckets.order.len()),
            Self::Calculation(_) => write!(out, "a safe calculation"),
            Self::Propagation(Empty { source, variable }) => {
                write!(out, "propagation of {source:?} to {variable:?}")
            }
            Self::Exhausted(variable, reason) => {
                write!(out, "{reason}, which leaves variable {variable} no value")
            }
        }
    }
}
