//! A row or an objective, which the file gives in two parts.

use rustc_hash::FxHashSet;

use crate::model::{Domain, Expression, Quadratic, SumOfSquares};

#[derive(Default)]
pub(super) struct Function {
    /// Zero where the expression is nonlinear.
    pub expression: Option<Quadratic>,
    pub source: Option<Expression>,
    /// What old files need of the expression's squares, if it has any.
    pub written: Option<SumOfSquares>,
    pub nonlinear: Option<Expression>,
    pub linear: Vec<(usize, f64)>,
}

impl Function {
    /// How many variables it holds. SCIP lists none for a nonlinear row, though its header counts them.
    pub fn nonzeros(&self) -> usize {
        match &self.expression {
            Some(expression) if self.linear.is_empty() => {
                let nonlinear = self.nonlinear.iter().flat_map(Expression::variables);
                expression.variables().chain(nonlinear).collect::<FxHashSet<_>>().len()
            }
            _ => self.linear.len(),
        }
    }

    /// All of it as it was written, if it is quadratic and its terms may differ from that.
    pub fn take_source(&mut self) -> Option<Expression> {
        let source = self.source.take()?;
        let linear = Quadratic { linear: self.linear.clone(), ..Quadratic::new() }.normalized();
        Some(if linear.linear.is_empty() { source } else { source + linear })
    }

    /// Its quadratic part multiplied out, and the squares that old files keep of it on `domain`.
    pub fn quadratic(self, domain: &Domain) -> (Quadratic, Option<SumOfSquares>) {
        let mut whole = self.expression.unwrap_or_default();
        let mut written = self.written.filter(|written| !written.is_close_to(&whole, domain));
        written.iter_mut().for_each(|written| written.rest.linear.extend(&self.linear));
        whole.linear.extend(self.linear);
        (whole, written)
    }

    /// All of it, but with a quadratic expression multiplied out, its squares aside.
    pub fn into_expression(self) -> Expression {
        let plain = || SumOfSquares { rest: self.expression.unwrap_or_default(), squares: Vec::new() };
        let SumOfSquares { mut rest, squares } = self.written.unwrap_or_else(plain);
        rest.linear.extend(self.linear.into_iter().filter(|term| term.1 != 0.0));
        let squares = squares.into_iter().map(|(weight, form)| Expression::from(form).pow(2, 1) * weight);
        let rest = (rest != Quadratic::new()).then(|| rest.into());
        Expression::sum(self.nonlinear.into_iter().chain(squares).chain(rest))
    }
}
