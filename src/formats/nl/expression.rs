//! Expressions in prefix order. A quadratic one is also multiplied out, for the terms that a `Problem` shows.
//! The stack is on the heap, as they can be nested very deeply.

use rustc_hash::FxHashMap;

use super::opcodes::{Operator, operator};
use super::polynomial::{Budget, Polynomial, Snag};
use super::scanner::Scanner;
use super::tree::Trees;
use crate::formats::error::Parsed;
use crate::formats::limits::MOST_NESTING;
use crate::model::{self, Expression, Quadratic};

/// An operator that still waits for operands.
struct Pending {
    operator: Operator,
    missing: usize,
    so_far: Option<Polynomial>,
}

/// What a row or an objective holds beside its linear terms.
pub(super) enum Body {
    /// Normalised, and with its source if it needs one.
    Quadratic(Polynomial, Option<Expression>),
    Nonlinear(Expression),
}

pub(super) struct Expander {
    variables: usize,
    /// The defined variables that are quadratic, multiplied out.
    defined: FxHashMap<usize, Polynomial>,
    budget: Budget,
    /// For the nodes that are copied out of defined variables.
    tree_budget: Budget,
    pub trees: Trees,
}

impl Expander {
    pub fn new(variables: usize, file_size: usize) -> Self {
        let [budget, tree_budget] = [file_size; 2].map(Budget::for_file_of);
        Self { variables, defined: FxHashMap::default(), budget, tree_budget, trees: Trees::new(variables) }
    }

    /// A variable of the model, or one that the file has defined.
    fn variable(&mut self, j: usize) -> Result<Polynomial, Snag> {
        if j < self.variables {
            return Ok(Quadratic::new().plus(1.0, j).into());
        }
        let defined = self.defined.get(&j).ok_or(Snag::NotQuadratic)?;
        self.budget.spend(defined.size())?;
        Ok(defined.clone())
    }

    /// Reads the expression of the defined variable `j`, which has these linear terms too.
    pub fn define(&mut self, j: usize, linear: &[(usize, f64)], scanner: &mut Scanner<'_>) -> Parsed<()> {
        let owner = || format!("defined variable {j}");
        let term =
            |&(k, c): &(usize, f64)| self.trees.variable(k).and_then(|place| self.trees.graph.term(c, place));
        let mut terms =
            linear.iter().map(term).collect::<Result<Vec<_>, _>>().map_err(|cause| scanner.fault(cause))?;
        let mut sum = self.expand(&mut scanner.clone(), &owner)?;
        for &(k, c) in linear {
            sum = match self.variable(k).and_then(|it| it.times(Polynomial::constant(c), &mut self.budget)) {
                Ok(term) => sum.map(|sum| sum.plus(term)),
                Err(Snag::NotQuadratic) => None,
                Err(Snag::Fault(cause)) => return Err(scanner.fault(cause)),
            };
        }
        terms.push(self.trees.read(scanner, &owner)?);
        let whole =
            self.trees.graph.apply(model::Operator::Sum, terms).map_err(|cause| scanner.fault(cause))?;
        self.trees.defined.insert(j, whole);
        self.defined.extend(sum.map(|sum| (j, sum.settled())));
        Ok(())
    }

    /// `owner` names the row or objective in messages.
    pub fn read(&mut self, scanner: &mut Scanner<'_>, owner: &dyn Fn() -> String) -> Parsed<Body> {
        let (start, kept) = (scanner.clone(), self.trees.graph.nodes.len());
        let polynomial = match self.expand(scanner, owner)?.map(Polynomial::normalized) {
            Some(polynomial) if !polynomial.needs_source => return Ok(Body::Quadratic(polynomial, None)),
            other => other,
        };
        *scanner = start;
        let root = self.trees.read(scanner, owner)?;
        let expression = self.trees.graph.expression(root);
        self.trees.graph.nodes.truncate(kept);
        self.tree_budget.spend(expression.nodes.len()).map_err(|cause| scanner.fault(cause))?;
        Ok(match polynomial {
            Some(polynomial) => Body::Quadratic(polynomial, Some(expression)),
            None => Body::Nonlinear(expression),
        })
    }

    /// `None`, from somewhere inside the expression, if that is not quadratic.
    fn expand(
        &mut self,
        scanner: &mut Scanner<'_>,
        owner: &dyn Fn() -> String,
    ) -> Parsed<Option<Polynomial>> {
        let mut stack = Vec::new();
        loop {
            let operand = match scanner.letter()? {
                letter @ (b'n' | b's' | b'l') => Ok(Polynomial::constant(scanner.finite(letter)?)),
                b'v' => self.variable(scanner.count()?),
                b'o' if stack.len() < MOST_NESTING => {
                    let Ok((operator, arity)) = operator(scanner.count()?) else { return Ok(None) };
                    let missing =
                        arity.map_or_else(|| scanner.record().and_then(|()| scanner.count()), Ok)?;
                    match operator {
                        Operator::SquareRoot
                        | Operator::Abs
                        | Operator::Min
                        | Operator::Max
                        | Operator::Piecewise => {
                            return Ok(None);
                        }
                        _ if missing == 0 => Ok(Polynomial::default()),
                        _ => {
                            stack.push(Pending { operator, missing, so_far: None });
                            continue;
                        }
                    }
                }
                // The reader of trees says what is wrong.
                _ => return Ok(None),
            };
            match operand.and_then(|operand| self.hand_up(&mut stack, operand)) {
                Ok(None) => {}
                Ok(whole) => return Ok(whole),
                Err(Snag::NotQuadratic) => return Ok(None),
                Err(Snag::Fault(cause)) => return Err(scanner.fault(format!("in {}: {cause}", owner()))),
            }
        }
    }

    /// Gives `value` to the innermost operator, and so on outwards. Returns the whole once it is complete.
    fn hand_up(
        &mut self,
        stack: &mut Vec<Pending>,
        mut value: Polynomial,
    ) -> Result<Option<Polynomial>, Snag> {
        while let Some(pending) = stack.last_mut() {
            value = match (pending.operator, pending.so_far.take()) {
                (Operator::Negation, _) => value.negated(),
                (Operator::Square, _) => value.power(Polynomial::constant(2.0), &mut self.budget)?,
                (_, None) => value,
                (Operator::Sum, Some(left)) => left.plus(value),
                (Operator::Difference, Some(left)) => left.plus(value.negated()),
                (Operator::Product, Some(left)) => left.times(value, &mut self.budget)?,
                (Operator::Quotient, Some(left)) => left.over(value, &mut self.budget)?,
                (Operator::Power, Some(left)) => left.power(value, &mut self.budget)?,
                _ => return Err(Snag::NotQuadratic),
            };
            pending.missing -= 1;
            if pending.missing > 0 {
                pending.so_far = Some(value);
                return Ok(None);
            }
            stack.pop();
        }
        Ok(Some(value))
    }
}
