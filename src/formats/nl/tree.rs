//! Expressions beyond the quadratic, kept as they were written.

use rustc_hash::FxHashMap;

use super::opcodes::{Operator as Code, operator};
use super::scanner::Scanner;
use crate::formats::error::Parsed;
use crate::formats::graph::Graph;
use crate::formats::limits::MOST_NESTING;
use crate::model::{Node, Operator};

pub(super) struct Trees {
    variables: usize,
    pub graph: Graph,
    /// The node of each defined variable.
    pub defined: FxHashMap<usize, usize>,
}

impl Trees {
    pub fn new(variables: usize) -> Self {
        Self { variables, graph: Graph::default(), defined: FxHashMap::default() }
    }

    pub fn variable(&mut self, j: usize) -> Result<usize, String> {
        if j < self.variables {
            return Ok(self.graph.push(Node::Variable(j)));
        }
        self.defined.get(&j).copied().ok_or_else(|| format!("variable {j} is not defined"))
    }

    /// Returns the node of the whole. `owner` names the row or objective in messages.
    pub fn read(&mut self, scanner: &mut Scanner<'_>, owner: &dyn Fn() -> String) -> Parsed<usize> {
        let fault = |scanner: &Scanner<'_>, cause: String| scanner.fault(format!("in {}: {cause}", owner()));
        // Each operator that waits, with where its operands start and how many it takes.
        let (mut waiting, mut operands) = (Vec::<(Code, usize, usize)>::new(), Vec::new());
        loop {
            match scanner.letter()? {
                letter @ (b'n' | b's' | b'l') => {
                    operands.push(self.graph.push(Node::Constant(scanner.finite(letter)?)))
                }
                b'v' => {
                    operands.push(self.variable(scanner.count()?).map_err(|cause| fault(scanner, cause))?)
                }
                b'o' if waiting.len() == MOST_NESTING => {
                    return Err(fault(
                        scanner,
                        format!("the nesting is deeper than the limit of {MOST_NESTING}"),
                    ));
                }
                b'o' => {
                    let (code, arity) = operator(scanner.count()?).map_err(|cause| fault(scanner, cause))?;
                    let count = arity.map_or_else(|| scanner.record().and_then(|()| scanner.count()), Ok)?;
                    let count = if code == Code::Piecewise { count.saturating_mul(2) } else { count };
                    waiting.push((code, operands.len(), count));
                }
                b'f' | b'h' => {
                    return Err(fault(
                        scanner,
                        "imported functions and strings are not supported".to_owned(),
                    ));
                }
                letter => {
                    return Err(fault(
                        scanner,
                        format!("expected an expression, found `{}`", letter.escape_ascii()),
                    ));
                }
            }
            while let Some((code, start, _)) =
                waiting.pop_if(|&mut (_, start, count)| operands.len() - start == count)
            {
                let node =
                    self.apply(code, operands.split_off(start)).map_err(|cause| fault(scanner, cause))?;
                operands.push(node);
            }
            if waiting.is_empty() {
                return Ok(operands[0]);
            }
        }
    }

    fn apply(&mut self, code: Code, operands: Vec<usize>) -> Result<usize, String> {
        let operator = match code {
            Code::Difference => return self.graph.difference(operands[0], operands[1]),
            Code::Power => return self.graph.power(operands[0], operands[1]),
            Code::Square => return self.graph.raised(operands[0], 2.0),
            Code::SquareRoot => return self.graph.raised(operands[0], 0.5),
            Code::Piecewise => return self.piecewise(&operands),
            Code::Sum => Operator::Sum,
            Code::Product => Operator::Product,
            Code::Quotient => Operator::Quotient,
            Code::Negation => Operator::Negation,
            Code::Abs => Operator::Abs,
            Code::Min => Operator::Min,
            Code::Max => Operator::Max,
        };
        self.graph.apply(operator, operands)
    }

    /// AMPL's piecewise-linear term is zero at zero.
    fn piecewise(&mut self, operands: &[usize]) -> Result<usize, String> {
        const MALFORMED: &str =
            "a piecewise-linear term needs constant slopes, and breakpoints in their order";
        let (&argument, numbers) = operands.split_last().ok_or(MALFORMED)?;
        let numbers: Vec<f64> =
            numbers.iter().map(|&k| self.graph.constant(k)).collect::<Option<_>>().ok_or(MALFORMED)?;
        let [slopes, breaks] =
            [0, 1].map(|first| Vec::from_iter(numbers.iter().copied().skip(first).step_by(2)));
        let mut points = vec![(0.0, 0.0)];
        for side in [-1.0, 1.0] {
            points.reverse();
            let mut ahead: Vec<f64> = breaks.iter().map(|x| side * x).filter(|&x| x > 0.0).collect();
            ahead.sort_by(f64::total_cmp);
            ahead.dedup();
            ahead.push(2.0 * ahead.last().unwrap_or(&0.5));
            let (mut x, mut y) = (0.0, 0.0);
            for next in ahead.into_iter().map(|x| side * x) {
                let slope = slopes[breaks.partition_point(|&at| at <= next.min(x))];
                (x, y) = (next, y + slope * (next - x));
                points.push((x, y));
            }
        }
        if !breaks.is_sorted() || points.iter().any(|(x, y)| !(x.is_finite() && y.is_finite())) {
            return Err(MALFORMED.to_owned());
        }
        self.graph.apply(Operator::Piecewise(points), vec![argument])
    }
}
