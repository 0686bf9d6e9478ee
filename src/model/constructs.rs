//! What a problem holds beyond quadratic rows: choices, functions and nonlinear rows, as they were written.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::problem::widened;
use super::{Expression, Function, Problem, Quadratic, Row, Sense};

/// How many members of a special ordered set may be nonzero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SosKind {
    /// At most one.
    One,
    /// At most two, which are neighbours in the order of the weights.
    Two,
}

impl SosKind {
    pub(crate) fn width(self) -> usize {
        match self {
            Self::One => 1,
            Self::Two => 2,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Constructs {
    pub constraints: Vec<Constraint>,
    /// The variables that may also be zero.
    pub semicontinuous: BTreeSet<usize>,
    /// It is added to the quadratic objective.
    pub objective: Option<Expression>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Constraint {
    pub name: String,
    pub rule: Rule,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rule {
    /// Pairs of variable and weight, in the order of the weights.
    Sos(SosKind, Vec<(usize, f64)>),
    Indicator {
        binary: usize,
        value: bool,
        lower: f64,
        expression: Quadratic,
        upper: f64,
    },
    /// `partner` lies between the sides. `body` may be positive only where that is at `lower`, and negative
    /// only where it is at `upper`.
    Complementarity {
        body: Expression,
        lower: f64,
        partner: Expression,
        upper: f64,
    },
    Function {
        result: usize,
        function: Function,
    },
    Nonlinear {
        lower: f64,
        expression: Expression,
        upper: f64,
    },
}

impl Rule {
    pub fn indicator(binary: usize, value: bool, Row { lower, expression, upper, .. }: Row) -> Self {
        Self::Indicator { binary, value, lower, expression, upper }
    }

    /// Its name in messages and counts.
    pub fn label(&self) -> &'static str {
        match self {
            Self::Sos(SosKind::One, _) => "sos1",
            Self::Sos(SosKind::Two, _) => "sos2",
            Self::Indicator { .. } => "indicator",
            Self::Complementarity { .. } => "complementarity",
            Self::Function { function, .. } => function.label(),
            Self::Nonlinear { .. } => "nonlinear",
        }
    }

    /// Every variable, with repeats.
    pub fn variables(&self) -> Vec<usize> {
        match self {
            Self::Sos(_, members) => members.iter().map(|member| member.0).collect(),
            Self::Indicator { binary, expression, .. } => expression.variables().chain([*binary]).collect(),
            Self::Complementarity { body, partner, .. } => {
                body.variables().chain(partner.variables()).collect()
            }
            Self::Function { result, function } => {
                function.expression().variables().chain([*result]).collect()
            }
            Self::Nonlinear { expression, .. } => expression.variables().collect(),
        }
    }
}

impl Constructs {
    /// The variables of the constraints and the nonlinear objective, with repeats.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        let of_objective = self.objective.iter().flat_map(Expression::variables);
        self.constraints.iter().flat_map(|constraint| constraint.rule.variables()).chain(of_objective)
    }

    /// Those of the constraints, and the nonlinear objective.
    pub fn expressions(&self) -> impl Iterator<Item = Cow<'_, Expression>> {
        let of_rules = self.constraints.iter().flat_map(|constraint| match &constraint.rule {
            Rule::Nonlinear { expression, .. }
            | Rule::Function { function: Function::Expression(expression), .. } => {
                vec![Cow::Borrowed(expression)]
            }
            Rule::Complementarity { body, partner, .. } => vec![Cow::Borrowed(body), Cow::Borrowed(partner)],
            Rule::Function { function, .. } => vec![Cow::Owned(function.expression())],
            Rule::Sos(..) | Rule::Indicator { .. } => Vec::new(),
        });
        of_rules.chain(self.objective.iter().map(Cow::Borrowed))
    }

    /// The variables of the nonlinear rows, the functions and the nonlinear objective, with repeats.
    pub fn nonlinear_variables(&self) -> impl Iterator<Item = usize> {
        let rules = self.constraints.iter().map(|constraint| &constraint.rule);
        let algebra = rules.filter(|rule| matches!(rule, Rule::Nonlinear { .. } | Rule::Function { .. }));
        algebra.flat_map(Rule::variables).chain(self.objective.iter().flat_map(Expression::variables))
    }
}

impl Problem {
    /// Adds a special ordered set of pairs of variable and weight. The weights give the members' order.
    ///
    /// ```
    /// use saddlebound::{Problem, Quadratic, Sense, SosKind};
    ///
    /// let mut problem = Problem::new();
    /// let [x, y] = [("x", 2.0), ("y", 3.0)].map(|(name, upper)| problem.add_variable(name, 0.0, upper));
    /// problem.add_sos("either", SosKind::One, &[(x, 1.0), (y, 2.0)]);
    /// problem.set_objective(Sense::Maximize, Quadratic::new().plus(1.0, x).plus(1.0, y));
    /// assert_eq!(saddlebound::solve(&problem, &Default::default())?.solution, Some(vec![0.0, 3.0]));
    /// # Ok::<(), saddlebound::SolveError>(())
    /// ```
    pub fn add_sos(&mut self, name: impl Into<String>, kind: SosKind, members: &[(usize, f64)]) {
        let mut members = members.to_vec();
        members.sort_by(|a, b| a.1.total_cmp(&b.1));
        self.add_constraint(name, Rule::Sos(kind, members));
    }

    /// Adds the row `lower <= expression <= upper`, which must hold only where `binary` has the given value.
    /// That must be an integer variable whose bounds lie within 0 and 1.
    pub fn add_indicator(
        &mut self,
        name: impl Into<String>,
        binary: usize,
        value: bool,
        lower: f64,
        expression: Quadratic,
        upper: f64,
    ) {
        let row = Row::new(String::new(), lower, expression, upper);
        self.add_constraint(name, Rule::indicator(binary, value, row));
    }

    /// Lets a variable be zero, as well as between its bounds. An integer becomes semi-integer.
    pub fn set_semicontinuous(&mut self, variable: usize) {
        self.constructs.semicontinuous.insert(variable);
    }

    /// Whether the variable may be zero, as well as between its bounds.
    pub fn is_semicontinuous(&self, variable: usize) -> bool {
        self.constructs.semicontinuous.contains(&variable)
    }

    /// Demands that neither expression is negative, and that at least one is zero.
    pub fn add_complementarity(
        &mut self,
        name: impl Into<String>,
        first: impl Into<Expression>,
        second: impl Into<Expression>,
    ) {
        let (body, partner) = (first.into(), second.into());
        self.add_constraint(name, Rule::Complementarity { body, lower: 0.0, partner, upper: f64::INFINITY });
    }

    /// Demands that the variable `result` equals the function.
    pub fn add_function(&mut self, name: impl Into<String>, result: usize, function: Function) {
        self.add_constraint(name, Rule::Function { result, function });
    }

    /// Adds the row `lower <= expression <= upper`. It is not among the quadratic [`rows`](Self::rows).
    pub fn add_nonlinear_row(
        &mut self,
        name: impl Into<String>,
        lower: f64,
        expression: Expression,
        upper: f64,
    ) {
        let (lower, upper) = (widened(lower), widened(upper));
        self.add_constraint(name, Rule::Nonlinear { lower, expression, upper });
    }

    /// Sets the objective and its sense. The quadratic [`objective`](Self::objective) becomes zero.
    pub fn set_nonlinear_objective(&mut self, sense: Sense, objective: Expression) {
        self.set_objective(sense, Quadratic::new());
        self.constructs.objective = Some(objective);
    }

    /// Whether it holds more than its variables' bounds, its quadratic rows and its quadratic objective.
    pub fn has_constructs(&self) -> bool {
        let Constructs { constraints, semicontinuous, objective } = &self.constructs;
        !constraints.is_empty() || !semicontinuous.is_empty() || objective.is_some()
    }

    pub(crate) fn add_constraint(&mut self, name: impl Into<String>, rule: Rule) {
        self.constructs.constraints.push(Constraint { name: name.into(), rule });
    }
}
