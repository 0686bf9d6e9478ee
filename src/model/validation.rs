//! What makes a problem senseless.

use super::constructs::{Constraint, Rule};
use super::expression::{Exponent, Expression, Node, Operator};
use super::{Function, InvalidModel, Problem, Quadratic, piecewise};

fn sides_fault(lower: f64, upper: f64) -> Option<String> {
    (lower.is_nan() || upper.is_nan()).then(|| "has a side that is NaN".to_owned())
}

impl Rule {
    /// The variables that it needs to be binary.
    pub fn binaries(&self) -> &[usize] {
        match self {
            Self::Indicator { binary, .. } => std::slice::from_ref(binary),
            Self::Function { function: Function::And(all) | Function::Or(all), .. } => all,
            _ => &[],
        }
    }
}

impl Problem {
    /// Finds NaN, infinite coefficients, indices of variables that do not exist, and malformed constructs.
    pub(crate) fn validate(&self) -> Result<(), InvalidModel> {
        if let Some(variable) = self.variables.iter().find(|v| v.lower.is_nan() || v.upper.is_nan()) {
            return Err(InvalidModel(format!("a bound of variable `{}` is NaN", variable.name)));
        }
        let nonlinear_fault = || self.expression_fault(self.constructs.objective.as_ref()?);
        if let Some(fault) = self.fault_in(&self.objective).or_else(nonlinear_fault) {
            return Err(InvalidModel(format!("the objective {fault}")));
        }
        for row in &self.rows {
            if let Some(fault) = self.fault_in(&row.expression).or(sides_fault(row.lower, row.upper)) {
                return Err(InvalidModel(format!("row `{}` {fault}", row.name)));
            }
        }
        if let Some(fault) = self.sources().find_map(|(source, _)| self.expression_fault(source)) {
            return Err(InvalidModel(format!("a term that cancels {fault}")));
        }
        if let Some(fault) = self.index_fault(self.constructs.semicontinuous.iter().copied()) {
            return Err(InvalidModel(format!("`set_semicontinuous` {fault}")));
        }
        for Constraint { name, rule } in &self.constructs.constraints {
            if let Some(fault) = self.rule_fault(rule) {
                return Err(InvalidModel(format!("{} constraint `{name}` {fault}", rule.label())));
            }
        }
        Ok(())
    }

    /// The end of a sentence about the constraint.
    pub(crate) fn rule_fault(&self, rule: &Rule) -> Option<String> {
        match rule {
            Rule::Sos(_, members) => self.index_fault(members.iter().map(|member| member.0)).or_else(|| {
                let mut variables: Vec<usize> = members.iter().map(|member| member.0).collect();
                variables.sort_unstable();
                if let Some(pair) = variables.windows(2).find(|pair| pair[0] == pair[1]) {
                    return Some(format!("holds `{}` twice", self.variables[pair[0]].name));
                }
                let is_odd = members.iter().any(|member| !member.1.is_finite());
                is_odd.then(|| "has a weight that is NaN or infinite".to_owned())
            }),
            Rule::Indicator { lower, expression, upper, .. } => self
                .binaries_fault(rule.binaries())
                .or(self.fault_in(expression))
                .or(sides_fault(*lower, *upper)),
            Rule::Complementarity { body, partner, .. } => {
                self.expression_fault(body).or(self.expression_fault(partner))
            }
            Rule::Function { result, function } => {
                let of_function = || self.expression_fault(&function.expression());
                self.index_fault([*result]).or_else(of_function).or(self.binaries_fault(rule.binaries()))
            }
            Rule::Nonlinear { lower, expression, upper } => {
                self.expression_fault(expression).or(sides_fault(*lower, *upper))
            }
        }
    }

    fn index_fault(&self, variables: impl IntoIterator<Item = usize>) -> Option<String> {
        let count = self.variables.len();
        let j = variables.into_iter().find(|&j| j >= count)?;
        Some(format!("uses variable {j}, but there are only {count} variables"))
    }

    fn binaries_fault(&self, variables: &[usize]) -> Option<String> {
        self.index_fault(variables.iter().copied()).or_else(|| {
            let other =
                variables.iter().map(|&j| &self.variables[j]).find(|variable| !variable.is_binary())?;
            Some(format!("needs `{}` to be binary", other.name))
        })
    }

    fn fault_in(&self, expression: &Quadratic) -> Option<String> {
        let odd = || "has a coefficient that is NaN or infinite".to_owned();
        self.index_fault(expression.variables()).or_else(|| (!expression.has_finite_coefficients()).then(odd))
    }

    pub(crate) fn expression_fault(&self, expression: &Expression) -> Option<String> {
        let of_node = |node: &Node| match node {
            Node::Constant(value) if !value.is_finite() => {
                Some("has a number that is NaN or infinite".to_owned())
            }
            Node::Apply(Operator::Min | Operator::Max, operands) if operands.is_empty() => {
                Some("takes the least or greatest of nothing".to_owned())
            }
            Node::Apply(Operator::Power(exponent), _) if !exponent.is_valid() => Some(format!(
                "has the exponent {}/{}, whose denominator is zero or which has a term above {}",
                exponent.numerator,
                exponent.denominator,
                Exponent::LARGEST
            )),
            Node::Apply(Operator::Piecewise(points), _) => piecewise::fault(points).map(str::to_owned),
            Node::Apply(Operator::Curve(curve), _) => curve.fault(),
            _ => None,
        };
        let malformed =
            self.index_fault(expression.variables()).or_else(|| expression.nodes.iter().find_map(of_node));
        malformed.or_else(|| self.base_fault(expression))
    }

    /// A negative base has a value at each whole exponent, which the solver would rule out in silence.
    fn base_fault(&self, expression: &Expression) -> Option<String> {
        let mut powers = expression.operators().filter(|it| *it.0 == Operator::Raise).peekable();
        let ranges = powers.peek().map(|_| expression.ranges(&self.domain()))?;
        let is_whole = |place: usize| {
            Expression::extracted(&expression.nodes, place).variables().all(|j| self.variables[j].integer)
        };
        powers.find(|(_, it)| ranges[it[0]].hi < 0.0 || ranges[it[0]].lo < 0.0 && is_whole(it[1])).map(|_| {
            "has a variable exponent on a base that may be negative: give the base a lower bound of 0"
                .to_owned()
        })
    }
}
