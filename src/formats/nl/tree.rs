//! Expressions beyond the quadratic, kept as they were written.

use rustc_hash::FxHashMap;

use super::opcodes::{Item, Operator as Code};
use super::scanner::Scanner;
use crate::formats::error::Parsed;
use crate::formats::graph::Graph;
use crate::model::{Node, Operator};

/// Names a row or an objective in messages.
pub(super) type Owner<'a> = &'a dyn Fn() -> String;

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

    /// Returns the node of the whole.
    pub fn read(&mut self, scanner: &mut Scanner<'_>, owner: Owner) -> Parsed<usize> {
        // Each operator that waits, with where its operands start and how many it takes.
        let (mut waiting, mut operands) = (Vec::<(Code, usize, usize)>::new(), Vec::new());
        loop {
            let item = Item::read(scanner, waiting.len())?;
            let fault = |cause: String| scanner.fault(format!("in {}: {cause}", owner()));
            match item {
                Item::Constant(value) => operands.push(self.graph.push(Node::Constant(value))),
                Item::Variable(j) => operands.push(self.variable(j).map_err(fault)?),
                Item::Apply(code, count) => waiting.push((code, operands.len(), count)),
                Item::Refused(cause) => return Err(fault(cause)),
            }
            while let Some((code, start, _)) =
                waiting.pop_if(|(_, start, count)| operands.len() - *start == *count)
            {
                let node = self.apply(code, operands.split_off(start)).map_err(fault)?;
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
