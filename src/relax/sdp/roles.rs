//! What optimality says about the loose variables.
//!
//! The search follows one global minimiser, chosen with every concave variable at an end. A node's
//! bound need only hold if that point is in the node.

use std::sync::Arc;

use super::shape::Shape;
use crate::structure::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// The objective is concave in it, so one of its ends is optimal.
    AtAnEnd,
    /// Continuous and convex: its slope is zero unless it is at a bound.
    Stationary,
    /// Locked, or a convex integer.
    General,
}

pub(super) struct Roles {
    pub model: Arc<Model>,
    pub shape: Shape,
    pub of_variable: Vec<Role>,
}

impl Roles {
    pub fn new(model: &Arc<Model>) -> Self {
        let role = |j: usize| {
            if model.end_point[j] {
                Role::AtAnEnd
            } else if model.stationary[j] {
                Role::Stationary
            } else {
                Role::General
            }
        };
        Self {
            model: Arc::clone(model),
            shape: Shape::of(&model.problem),
            of_variable: (0..model.variable_count()).map(role).collect(),
        }
    }
}
