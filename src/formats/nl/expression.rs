//! Expressions in prefix order. The stack is on the heap, as they can be nested very deeply.

use rustc_hash::FxHashMap;

use super::polynomial::{Budget, Polynomial};
use super::scanner::Scanner;
use crate::formats::error::Parsed;
use crate::formats::limits::MOST_NESTING;
use crate::model::Quadratic;

#[derive(Clone, Copy)]
enum Operator {
    Sum,
    Difference,
    Product,
    Quotient,
    Power,
    Negation,
    Square,
}

/// An operator that still waits for operands.
struct Pending {
    operator: Operator,
    missing: usize,
    so_far: Option<Polynomial>,
}

pub(super) struct Expander {
    variables: usize,
    /// The defined variables, multiplied out.
    pub defined: FxHashMap<usize, Polynomial>,
    budget: Budget,
}

impl Expander {
    pub fn new(variables: usize, file_size: usize) -> Self {
        Self { variables, defined: FxHashMap::default(), budget: Budget::for_file_of(file_size) }
    }

    /// A variable of the model, or one that the file has defined.
    pub fn variable(&mut self, j: usize) -> Result<Polynomial, String> {
        if j < self.variables {
            return Ok(Quadratic::new().plus(1.0, j).into());
        }
        let defined = self.defined.get(&j).ok_or_else(|| format!("variable {j} is not defined"))?;
        self.budget.spend(defined.size())?;
        Ok(defined.clone())
    }

    pub fn term(&mut self, j: usize, coefficient: f64) -> Result<Polynomial, String> {
        self.variable(j)?.times(Polynomial::constant(coefficient), &mut self.budget)
    }

    /// `owner` names the row or objective in messages.
    pub fn read(&mut self, scanner: &mut Scanner<'_>, owner: &dyn Fn() -> String) -> Parsed<Polynomial> {
        let fault = |scanner: &Scanner<'_>, cause: String| scanner.fault(format!("in {}: {cause}", owner()));
        let mut stack = Vec::new();
        loop {
            let operand = match scanner.letter()? {
                letter @ (b'n' | b's' | b'l') => Ok(Polynomial::constant(scanner.finite(letter)?)),
                b'v' => self.variable(scanner.count()?),
                b'o' => {
                    let code = scanner.count()?;
                    let (operator, arity) = operator(code).map_err(|cause| fault(scanner, cause))?;
                    let missing =
                        arity.map_or_else(|| scanner.record().and_then(|()| scanner.count()), Ok)?;
                    if missing == 0 {
                        Ok(Polynomial::default())
                    } else if stack.len() == MOST_NESTING {
                        Err(format!("the nesting is deeper than the limit of {MOST_NESTING}"))
                    } else {
                        stack.push(Pending { operator, missing, so_far: None });
                        continue;
                    }
                }
                b'f' | b'h' => Err("imported functions and strings are not supported".to_owned()),
                letter => Err(format!("expected an expression, found `{}`", letter.escape_ascii())),
            };
            let whole = operand.and_then(|operand| self.hand_up(&mut stack, operand));
            if let Some(whole) = whole.map_err(|cause| fault(scanner, cause))? {
                return Ok(whole);
            }
        }
    }

    /// Gives `value` to the innermost operator, and so on outwards. Returns the whole once it is complete.
    fn hand_up(
        &mut self,
        stack: &mut Vec<Pending>,
        mut value: Polynomial,
    ) -> Result<Option<Polynomial>, String> {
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

/// The operator, and its number of operands unless the file gives that.
fn operator(code: usize) -> Result<(Operator, Option<usize>), String> {
    Ok(match code {
        0 => (Operator::Sum, Some(2)),
        1 => (Operator::Difference, Some(2)),
        2 => (Operator::Product, Some(2)),
        3 => (Operator::Quotient, Some(2)),
        5 | 76 | 78 => (Operator::Power, Some(2)),
        16 => (Operator::Negation, Some(1)),
        54 => (Operator::Sum, None),
        77 => (Operator::Square, Some(1)),
        _ => {
            let name = unsupported_name(code);
            return Err(format!("`{name}` (o{code}) is not supported, only linear and quadratic terms"));
        }
    })
}

fn unsupported_name(code: usize) -> &'static str {
    const FROM_37: [&str; 17] = [
        "tanh", "tan", "sqrt", "sinh", "sin", "log10", "log", "exp", "cosh", "cos", "atanh", "atan2", "atan",
        "asinh", "asin", "acosh", "acos",
    ];
    match code {
        4 => "mod",
        6 => "less",
        11 => "min",
        12 => "max",
        13 => "floor",
        14 => "ceil",
        15 => "abs",
        20..=34 | 70..=75 => "logical operator",
        35 | 65 => "if-then-else",
        37..=53 => FROM_37[code - 37],
        55 => "div",
        56 => "precision",
        57 => "round",
        58 => "trunc",
        59..=63 | 66..=69 => "counting operator",
        64 => "piecewise-linear term",
        _ => "unknown operator",
    }
}
