//! Expressions as Python packs them: the bytes of a NumPy array of terms.

use pyo3::prelude::*;

use super::errors::value_error;
use crate::model::{Expression, Operator, Quadratic};

/// A factor from this index up is no variable, but an expression of [`Symbols`].
pub(super) const FIRST_SYMBOL: usize = 1 << 30;

/// Reads `count` sums from records of native `(i64, i64, i64, f64)`: the sum's index, two factors and a
/// coefficient. A negative factor is absent, and the first is absent only if both are.
pub(super) fn unpack(bytes: &[u8], count: usize) -> PyResult<Vec<Quadratic>> {
    let mut sums = vec![Quadratic::new(); count];
    for &[sum, first, second, value] in bytes.as_chunks::<8>().0.as_chunks::<4>().0 {
        let index = |bytes| usize::try_from(i64::from_ne_bytes(bytes)).ok();
        let sum = index(sum).and_then(|k| sums.get_mut(k)).ok_or_else(|| value_error("no such row"))?;
        match (index(first), index(second), f64::from_ne_bytes(value)) {
            (Some(i), Some(j), value) => sum.products.push((i, j, value)),
            (Some(j), None, value) => sum.linear.push((j, value)),
            (None, _, value) => sum.constant += value,
        }
    }
    Ok(sums)
}

pub(super) fn is_quadratic(sum: &Quadratic) -> bool {
    sum.variables().all(|j| j < FIRST_SYMBOL)
}

/// The expressions beyond the quadratic that terms may have as factors.
#[derive(Clone, Default)]
pub(super) struct Symbols(Vec<Expression>);

impl Symbols {
    pub fn expression(&self, sum: Quadratic) -> PyResult<Expression> {
        let Quadratic { constant, linear, products } = sum.normalized();
        let factor = |j: usize| match j.checked_sub(FIRST_SYMBOL) {
            None => Ok(Expression::variable(j)),
            Some(k) => self.0.get(k).cloned().ok_or_else(|| value_error("no such symbol")),
        };
        let times = |c: f64, term: Expression| if c == 1.0 { term } else { Expression::from(c) * term };
        let mut terms = Vec::with_capacity(linear.len() + products.len() + 1);
        for (j, c) in linear {
            terms.push(times(c, factor(j)?));
        }
        for (i, j, c) in products {
            terms.push(times(c, if i == j { factor(i)?.pow(2, 1) } else { factor(i)? * factor(j)? }));
        }
        terms.extend((constant != 0.0 || terms.is_empty()).then(|| Expression::from(constant)));
        Ok(if terms.len() == 1 { terms.remove(0) } else { Expression::sum(terms) })
    }

    /// Applies `operator` to each run of `width` operands, and returns the index of the first new symbol.
    pub fn define(&mut self, operator: Operator, operands: Vec<Quadratic>, width: usize) -> PyResult<usize> {
        let (first, mut operands) = (FIRST_SYMBOL + self.0.len(), operands.into_iter().peekable());
        while width > 0 && operands.peek().is_some() {
            let run = operands.by_ref().take(width).map(|sum| self.expression(sum));
            let run = run.collect::<PyResult<Vec<_>>>()?;
            let chain = |run: Vec<_>, link: fn(_, _) -> _| run.into_iter().reduce(link).unwrap_or(1.0.into());
            let symbol = match &operator {
                Operator::Product => chain(run, |a, b| a * b),
                Operator::Quotient => chain(run, |a, b| a / b),
                _ => Expression::apply(operator.clone(), run),
            };
            self.0.push(symbol);
        }
        Ok(first)
    }
}
