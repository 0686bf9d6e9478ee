//! Expressions in prefix order. A quadratic one is also multiplied out, for the terms that a `Problem` shows.
//! The stack is on the heap, as they can be nested very deeply.

use rustc_hash::FxHashMap;

use super::function::Function;
use super::opcodes::{Item, Operator};
use super::polynomial::{Budget, Polynomial, Snag};
use super::scanner::Scanner;
use super::tree::{Owner, Trees};
use crate::formats::error::Parsed;
use crate::model::{self, Quadratic};

/// An operator that still waits for operands.
struct Pending {
    operator: Operator,
    missing: usize,
    so_far: Option<Polynomial>,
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

    /// Reads the expression of `function`.
    pub fn read(&mut self, function: &mut Function, scanner: &mut Scanner<'_>, owner: Owner) -> Parsed<()> {
        let (start, kept) = (scanner.clone(), self.trees.graph.nodes.len());
        let polynomial = self.expand(scanner, owner)?.map(Polynomial::normalized);
        if polynomial.as_ref().is_none_or(|polynomial| polynomial.needs_source) {
            *scanner = start;
            let root = self.trees.read(scanner, owner)?;
            let tree = self.trees.graph.expression(root);
            self.trees.graph.nodes.truncate(kept);
            self.tree_budget.spend(tree.nodes.len()).map_err(|cause| scanner.fault(cause))?;
            *(if polynomial.is_some() { &mut function.source } else { &mut function.nonlinear }) = Some(tree);
        }
        let (expanded, written) = polynomial.unwrap_or_default().into_both_forms();
        (function.expression, function.written) = (Some(expanded), written);
        Ok(())
    }

    /// `None`, from somewhere inside the expression, if that is not quadratic.
    fn expand(&mut self, scanner: &mut Scanner<'_>, owner: Owner) -> Parsed<Option<Polynomial>> {
        use Operator::{Difference, Negation, Power, Product, Quotient, Square, Sum};
        let mut stack = Vec::new();
        loop {
            let operand = match Item::read(scanner, stack.len())? {
                Item::Constant(value) => Ok(Polynomial::constant(value)),
                Item::Variable(j) => self.variable(j),
                Item::Apply(Sum, 0) => Ok(Polynomial::default()),
                Item::Apply(
                    operator @ (Sum | Difference | Product | Quotient | Power | Negation | Square),
                    missing,
                ) => {
                    stack.push(Pending { operator, missing, so_far: None });
                    continue;
                }
                // The reader of trees says what is wrong.
                Item::Refused(_) | Item::Apply(..) => return Ok(None),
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
