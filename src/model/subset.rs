//! The constraints and bounds of a problem one by one, and the problem that some of them make.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::{Constraint, Expression, Function, Node, Problem, Quadratic, Rule, Variable};

/// One of the two sides of a row, or of the two bounds of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Side {
    /// The least value allowed.
    Lower,
    /// The greatest value allowed.
    Upper,
}

impl fmt::Display for Side {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(if *self == Self::Lower { "lower" } else { "upper" })
    }
}

/// Something that limits the points and can be left out. That a variable is integer or semicontinuous cannot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Member {
    Row(usize),
    Constraint(usize),
    /// The nonlinear objective must have a value.
    Objective,
    Bound(usize, Side),
}

/// A problem without an objective, made of some members of another.
pub(crate) struct Subset {
    pub problem: Problem,
    /// The index of each variable in the whole problem.
    pub variables: Vec<usize>,
}

impl Problem {
    /// In rising order.
    pub(crate) fn members(&self) -> Vec<Member> {
        let rows = (0..self.rows.len()).map(Member::Row);
        let constraints = (0..self.constructs.constraints.len()).map(Member::Constraint);
        let objective = self.constructs.objective.as_ref().map(|_| Member::Objective);
        let bounds = (0..self.variables.len()).flat_map(|j| self.bounds_of(j));
        rows.chain(constraints).chain(objective).chain(bounds).collect()
    }

    pub(crate) fn bounds_of(&self, j: usize) -> impl Iterator<Item = Member> + use<> {
        let Variable { lower, upper, .. } = self.variables[j];
        let sides = [(Side::Lower, lower > f64::NEG_INFINITY), (Side::Upper, upper < f64::INFINITY)];
        sides.into_iter().filter(|side| side.1).map(move |side| Member::Bound(j, side.0))
    }

    /// With repeats.
    pub(crate) fn variables_of(&self, member: Member) -> Vec<usize> {
        match member {
            Member::Row(i) => {
                let written = self.rows[i].source.iter().flat_map(|source| source.expression.variables());
                self.rows[i].expression.variables().chain(written).collect()
            }
            Member::Constraint(k) => self.constructs.constraints[k].rule.variables(),
            Member::Objective => self.constructs.objective.iter().flat_map(Expression::variables).collect(),
            Member::Bound(j, _) => vec![j],
        }
    }

    /// `members` with all bounds of their variables, in rising order.
    pub(crate) fn with_bounds(&self, members: &[Member]) -> Vec<Member> {
        let bounds = members.iter().flat_map(|&it| self.variables_of(it)).flat_map(|j| self.bounds_of(j));
        bounds.chain(members.iter().copied()).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// That of a row or a constraint.
    pub(crate) fn name_of(&self, member: Member) -> Option<&str> {
        match member {
            Member::Row(i) => Some(&self.rows[i].name),
            Member::Constraint(k) => Some(&self.constructs.constraints[k].name),
            Member::Objective | Member::Bound(..) => None,
        }
    }

    /// Whether `point` satisfies `member` within `tolerance`.
    pub(crate) fn holds(&self, member: Member, point: &[f64], tolerance: f64) -> bool {
        match member {
            Member::Row(i) => self.rows[i].excess(point) <= tolerance,
            Member::Constraint(k) => {
                let rule = &self.constructs.constraints[k].rule;
                rule.miss(point).size <= tolerance
                    && rule.binaries().iter().all(|&j| (point[j] - 0.5).abs() <= 0.5 + tolerance)
            }
            Member::Objective => self.objective_excess(point) <= tolerance,
            Member::Bound(j, side) => {
                let Variable { lower, upper, .. } = self.variables[j];
                let excess = if side == Side::Lower { lower - point[j] } else { point[j] - upper };
                excess <= tolerance || self.is_semicontinuous(j) && point[j].abs() <= tolerance
            }
        }
    }

    /// The problem of just `members` and their variables. A constraint that needs a binary keeps it binary.
    pub(crate) fn subset(&self, members: &[Member]) -> Subset {
        let mut variables: Vec<usize> = members.iter().flat_map(|&it| self.variables_of(it)).collect();
        variables.sort_unstable();
        variables.dedup();
        let place = |j: usize| variables.partition_point(|&other| other < j);
        let mut part = Self { name: self.name.clone(), ..Self::default() };
        for &j in &variables {
            let given = self.variables[j].clone();
            part.variables.push(Variable { lower: f64::NEG_INFINITY, upper: f64::INFINITY, ..given });
            part.constructs.semicontinuous.extend(self.is_semicontinuous(j).then(|| place(j)));
        }
        for &member in members {
            match member {
                Member::Row(i) => {
                    let mut row = self.rows[i].clone();
                    row.expression.renumber(&place);
                    row.source.iter_mut().for_each(|it| Arc::make_mut(&mut it.expression).renumber(&place));
                    part.rows.push(row);
                }
                Member::Constraint(k) => {
                    let Constraint { name, mut rule } = self.constructs.constraints[k].clone();
                    rule.renumber(&place);
                    part.add_constraint(name, rule);
                }
                Member::Objective => {
                    part.constructs.objective = self.constructs.objective.clone().map(|it| it * 0.0);
                    part.constructs.objective.iter_mut().for_each(|objective| objective.renumber(&place));
                }
                Member::Bound(j, Side::Lower) => part.variables[place(j)].lower = self.variables[j].lower,
                Member::Bound(j, Side::Upper) => part.variables[place(j)].upper = self.variables[j].upper,
            }
        }
        for &j in part.constructs.constraints.iter().flat_map(|constraint| constraint.rule.binaries()) {
            let binary = &mut part.variables[j];
            (binary.lower, binary.upper) = (binary.lower.max(0.0), binary.upper.min(1.0));
        }
        Subset { problem: part, variables }
    }
}

/// It keeps the variables' order, so that sorted terms stay sorted.
type Places<'a> = &'a dyn Fn(usize) -> usize;

impl Quadratic {
    fn renumber(&mut self, place: Places) {
        self.linear.iter_mut().for_each(|term| term.0 = place(term.0));
        self.products.iter_mut().for_each(|term| (term.0, term.1) = (place(term.0), place(term.1)));
    }
}

impl Expression {
    fn renumber(&mut self, place: Places) {
        for node in &mut self.nodes {
            if let Node::Variable(j) = node {
                *j = place(*j);
            }
        }
    }
}

impl Function {
    fn renumber(&mut self, place: Places) {
        match self {
            Self::Abs(x)
            | Self::PiecewiseLinear(x, _)
            | Self::PiecewiseLinearWithGaps(x, _)
            | Self::Power(x, ..) => *x = place(*x),
            Self::Min(all, _) | Self::Max(all, _) | Self::And(all) | Self::Or(all) | Self::Norm(_, all) => {
                all.iter_mut().for_each(|j| *j = place(*j));
            }
            Self::Quotient(x, y) => (*x, *y) = (place(*x), place(*y)),
            Self::Expression(expression) => expression.renumber(place),
        }
    }
}

impl Rule {
    fn renumber(&mut self, place: Places) {
        match self {
            Self::Sos(_, members) => members.iter_mut().for_each(|member| member.0 = place(member.0)),
            Self::Indicator { binary, expression, .. } => {
                *binary = place(*binary);
                expression.renumber(place);
            }
            Self::Complementarity { body, partner, .. } => {
                body.renumber(place);
                partner.renumber(place);
            }
            Self::Function { result, function } => {
                *result = place(*result);
                function.renumber(place);
            }
            Self::Nonlinear { expression, .. } => expression.renumber(place),
        }
    }
}
