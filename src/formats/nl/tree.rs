//! Expressions beyond the quadratic, kept as they were written.

use rustc_hash::FxHashMap;

use super::opcodes::{Item, Operator as Code};
use super::scanner::Scanner;
use crate::formats::error::Parsed;
use crate::formats::graph::Graph;
use crate::model::{Kind, Node, Operator};

/// Names a row or an objective in messages.
pub(super) type Owner<'a> = &'a dyn Fn() -> String;

/// An operator that still lacks operands.
struct Waiting {
    code: Code,
    /// Where its operands start, and how many it takes.
    start: usize,
    count: usize,
    /// Whether it stands where no value may be needed.
    is_optional: bool,
}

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
        let (mut waiting, mut operands) = (Vec::<Waiting>::new(), Vec::new());
        loop {
            let item = Item::read(scanner, waiting.len())?;
            let fault = |cause: String| scanner.fault(format!("in {}: {cause}", owner()));
            match item {
                Item::Constant(value) => operands.push(self.graph.push(Node::Constant(value))),
                Item::Variable(j) => operands.push(self.variable(j).map_err(fault)?),
                Item::Apply(code, count) => {
                    let is_optional = waiting
                        .last()
                        .is_some_and(|it| it.is_optional || self.may_skip(it.code, &operands[it.start..]));
                    waiting.push(Waiting { code, start: operands.len(), count, is_optional });
                }
                Item::Refused(cause) => return Err(fault(cause)),
            }
            while let Some(Waiting { code, start, is_optional, .. }) =
                waiting.pop_if(|it| operands.len() - it.start == it.count)
            {
                self.graph.is_optional = is_optional;
                let node = self.apply(code, operands.split_off(start)).map_err(fault)?;
                operands.push(node);
            }
            if waiting.is_empty() {
                return Ok(operands[0]);
            }
        }
    }

    /// Whether the operand that follows these may go unused.
    fn may_skip(&self, code: Code, earlier: &[usize]) -> bool {
        let holds = |condition: usize| self.graph.constant(condition).map(|value| value != 0.0);
        match (code, earlier) {
            (Code::If, &[condition]) => holds(condition) != Some(true),
            (Code::If, &[condition, _]) => holds(condition) != Some(false),
            (Code::All | Code::Any, [_, ..]) => true,
            _ => false,
        }
    }

    fn apply(&mut self, code: Code, operands: Vec<usize>) -> Result<usize, String> {
        let operator = match code {
            Code::Difference => return self.graph.difference(operands[0], operands[1]),
            Code::Power => return self.graph.power(operands[0], operands[1]),
            Code::Square => return self.graph.raised(operands[0], 2.0),
            Code::SquareRoot => return self.graph.raised(operands[0], 0.5),
            Code::Piecewise => return self.piecewise(&operands),
            Code::Product => return self.graph.product(operands[0], operands[1]),
            Code::Ceil => return self.graph.ceil(operands[0]),
            Code::Inverse(function) => return self.graph.inverse(function, operands[0]),
            Code::SignedPower => return self.graph.signed_power(operands[0], operands[1]),
            Code::Excess => return self.graph.excess(operands[0], operands[1]),
            Code::If => return self.graph.choice(operands[0], operands[1], operands[2]),
            Code::Comparison(relation) => return self.graph.comparison(relation, operands[0], operands[1]),
            Code::All | Code::Any => return self.graph.junction(&operands, code == Code::All),
            Code::Not => return self.graph.not(operands[0]),
            Code::Equivalence => return self.graph.equivalence(operands[0], operands[1]),
            Code::Curve(kind) => Operator::Curve(kind.into()),
            Code::Log10 => Operator::Curve(Kind::Log.with(10.0)),
            Code::Sum => Operator::Sum,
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
