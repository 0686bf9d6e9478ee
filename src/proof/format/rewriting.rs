//! How a model was rewritten into the formulation that is searched, as proofs and checkpoints hold it.
//!
//! Each auxiliary variable has a definition, which gives it a value at each feasible point of the model. Each
//! new row names the fact that it follows from.

use super::Limit;
use crate::model::{Curve, Formulation, Link, Problem, Quadratic, Row, Slack, Variable};

/// Variables in their order, each with its positive power. The constant has none.
pub(crate) type Monomial = Vec<(usize, u32)>;
/// A sum of terms, in which a monomial may occur twice.
pub(crate) type Polynomial = Vec<(Monomial, f64)>;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Rewriting {
    /// No row gives way by more than this for the rounding of its numbers.
    pub most_slack: f64,
    /// In turn, bounds that a linear row implies. They tell signs and ranges, and are not passed on.
    pub narrowings: Vec<(usize, Vec<Limit>)>,
    /// They follow the model's own variables.
    pub auxiliaries: Vec<Auxiliary>,
    /// For an owner's expression, each hint with its node, in the order of the nodes.
    pub hints: Vec<(Owner, Vec<(usize, Hint)>)>,
    pub rows: Vec<DerivedRow>,
    /// The curves and perspectives that the formulation ties to their arguments, each with [`Link::resists`].
    pub links: Vec<(usize, [bool; 2])>,
    /// In the model's own sense. `None` if the model's objective is a plain quadratic.
    pub objective: Option<Quadratic>,
}

/// The part of the model that something is derived from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    Objective,
    Row(usize),
    Constraint(usize),
    /// The second expression of the complementarity with this place among the constraints.
    Partner(usize),
    Variable(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Auxiliary {
    pub owner: Owner,
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
    pub definition: Definition,
}

/// In the variables before it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Definition {
    Value(Quadratic),
    /// A numerator over a denominator. Where that is zero, any value within its bounds.
    Quotient(Quadratic, Quadratic),
    /// The root of this degree, of the base or of zero, whichever is greater.
    Root(Quadratic, u32),
    Max(Vec<Quadratic>),
    /// A piecewise-linear function of an argument, with the least value at a jump.
    Piecewise(Quadratic, Vec<(f64, f64)>),
    /// The result of the piecewise-linear function with this place among the constraints.
    Graph(usize),
    /// In the blend that gives a variable of one of the last two kinds, the weight of a place. Place 0 is the way
    /// beyond the first point. The points follow, and then the way beyond the last.
    Weight(usize, usize),
    /// 1 if the alternative that holds comes after this one, and else 0.
    After(Choice, usize),
    /// A curve of a variable. Where that has no value, any within its bounds. It may be another way to write a
    /// monomial, which it then `equals`.
    Curve {
        curve: Curve,
        argument: usize,
        equals: Option<Monomial>,
    },
    /// `scale` times the variable `of`, which is a curve. The scale times that curve's own argument is `argument`
    /// plus the multiples.
    Perspective {
        of: usize,
        scale: usize,
        argument: usize,
        multiples: Multiples,
    },
}

/// A sum that is zero: for each quotient, a polynomial times what its denominator times it passes its numerator by.
pub(crate) type Multiples = Vec<(usize, Polynomial)>;

/// A list of alternatives, of which one holds at each feasible point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Choice {
    /// Where the nonzero members start in the set with this place among the constraints.
    Set(usize),
    /// The same for the weights of this piecewise-linear variable.
    Weights(usize),
    /// This variable is zero, or within its bounds.
    Semicontinuous(usize),
    /// Of this complementarity, the body is not positive, or the partner is at its lower side. If the flag is
    /// set: the body is not negative, or the partner is at its upper side.
    Complementarity(usize, bool),
    /// Which operand this maximum equals.
    Leader(usize),
    /// The denominator of this quotient is not positive, or it is not negative.
    Sign(usize),
}

/// What tells the checker how a node of an expression was rewritten. It believes none.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Hint {
    /// What the operands equal.
    Operands(Vec<Polynomial>),
    /// The variable that is the root of a power's base.
    Root(usize),
    /// A quotient or a negative power is `whole + factor * ratio`, where that variable is a quotient.
    Division { whole: f64, factor: Polynomial, ratio: usize },
    /// What a maximum, a piecewise-linear function, a curve or a real power equals. A minimum is the negative of
    /// a maximum.
    Value(Polynomial),
    /// A product is `factor * (value + multiples)`, so denominators cancel.
    Reduced { factor: f64, value: Polynomial, multiples: Multiples },
}

/// That a polynomial lies between two sides at each feasible point, or at each where a switch is on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fact {
    /// The source of this row. What follows from it takes the row's place.
    Source(usize),
    /// A nonlinear row, an indicator's row, a result less its function, or a complementarity's partner.
    Constraint(usize),
    /// The equation that defines this variable.
    Definition(usize),
    /// This maximum is at least the operand with this place.
    Operand(usize, usize),
    /// This maximum passes a floor by no more than its operands do together, of which none is below that.
    Floor(usize, f64),
    /// The weights of the points of this piecewise-linear variable add up to 1.
    Total(usize),
    /// Its weights blend the points' arguments to its own.
    Argument(usize),
    /// This binary of a choice is at least the next.
    Order(Choice, usize),
    /// What the alternative with this place says. For a set: the member with this place is zero where it is left out.
    Alternative(Choice, usize),
    /// Where the argument of this floor lies, or that of this step while the step has the flag's value.
    Jump(usize, bool),
    /// This variable is the logarithm of a weighted sum of exponentials, so their shares of the sum add up to 1.
    /// The variables from the second on are each term's `exp(exponent - logarithm)`, with the constant's last.
    Shares(usize, usize),
    /// This variable is a p-norm, so it is at least the weighted sum of `s |x / s|^p` for any `s` that is no less.
    /// The variables from the second on are those terms.
    Norm(usize, usize),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DerivedRow {
    pub owner: Owner,
    pub fact: Fact,
    pub form: RowForm,
    pub lower: f64,
    /// Its constant is zero.
    pub expression: Quadratic,
    pub upper: f64,
    pub is_loosened_equality: bool,
}

/// How a row states its fact.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum RowForm {
    /// The polynomial itself, but for a constant.
    Exact,
    /// A source with its coefficients rounded.
    Rounded,
    /// `excess` is what the polynomial passes one of its sides by, and at most `reach`. The row is
    /// `excess <= reach * (1 - switch)`, or `switch * excess <= 0` if the reach is infinite.
    Switched { is_upper: bool, excess: Quadratic, reach: f64 },
}

impl Owner {
    fn name(self, problem: &Problem) -> Option<&str> {
        match self {
            Self::Objective => None,
            Self::Row(i) => Some(&problem.rows[i].name),
            Self::Constraint(k) | Self::Partner(k) => Some(&problem.constructs.constraints[k].name),
            Self::Variable(j) => Some(&problem.variables[j].name),
        }
    }

    /// How a message speaks of it.
    pub fn described(self, problem: &Problem) -> String {
        self.name(problem).map_or("the objective".to_owned(), |name| format!("`{name}`"))
    }
}

impl Rewriting {
    /// The model's variables and rows with their slack, and then the new ones.
    pub fn formulation(&self, problem: &Problem) -> Formulation {
        let mut formulation = Slack::new(problem, self.most_slack).formulation();
        for &Auxiliary { owner, lower, upper, integer, .. } in &self.auxiliaries {
            let name = format!("a term of {}", owner.described(problem));
            formulation.variables.push(Variable { name, lower, upper, integer, is_auxiliary: true });
        }
        for derived in &self.rows {
            let name = derived.owner.name(problem).unwrap_or("the objective").to_owned();
            let plain = Row::plain(name, derived.lower, derived.expression.clone(), derived.upper);
            let row = Row { is_loosened_equality: derived.is_loosened_equality, ..plain };
            match derived.fact {
                Fact::Source(i) => formulation.rows[i] = row,
                _ => formulation.rows.push(row),
            }
        }
        formulation
            .links
            .extend(self.links.iter().filter_map(|&(j, resists)| self.link(problem, j, resists)));
        self.objective.iter().for_each(|objective| formulation.objective.clone_from(objective));
        formulation
    }

    /// `None` unless the variable is a curve, or the perspective of one.
    fn link(&self, problem: &Problem, result: usize, resists: [bool; 2]) -> Option<Link> {
        let definition =
            |j: usize| Some(&self.auxiliaries[j.checked_sub(problem.variables.len())?].definition);
        match *definition(result)? {
            Definition::Curve { curve, argument, .. } => {
                Some(Link { curve, result, argument, scale: None, resists })
            }
            Definition::Perspective { of, scale, argument, .. } => {
                let Definition::Curve { curve, .. } = *definition(of)? else { return None };
                Some(Link { curve, result, argument, scale: Some(scale), resists })
            }
            _ => None,
        }
    }
}
