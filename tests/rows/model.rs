//! The tests' own description of a model, with its own evaluation.

use saddlebound::{Options, Outcome, Problem, Quadratic, Sense, Status};

pub const INF: f64 = f64::INFINITY;

/// A coefficient times none, one or two variables.
pub type Term = (f64, Vec<usize>);

#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The lower bound, the upper bound, and whether it is an integer.
    pub variables: Vec<(f64, f64, bool)>,
    pub objective: Vec<Term>,
    pub rows: Vec<(f64, Vec<Term>, f64)>,
    pub maximize: bool,
}

/// Reads terms such as `2 x y - z + 3`. The variables are `x`, `y`, `z`, `u`, `v`, `w` in this order.
pub fn terms(text: &str) -> Vec<Term> {
    let mut terms = vec![(1.0, Vec::new())];
    for (position, word) in text.split_whitespace().enumerate() {
        if position > 0 && (word == "+" || word == "-") {
            terms.push((1.0, Vec::new()));
        }
        let term = terms.last_mut().unwrap();
        match (word, "xyzuvw".find(word)) {
            (_, Some(j)) => term.1.push(j),
            ("+", _) => {}
            ("-", _) => term.0 = -1.0,
            _ => term.0 *= word.parse::<f64>().unwrap(),
        }
    }
    terms
}

pub fn value(terms: &[Term], point: &[f64]) -> f64 {
    terms.iter().map(|(c, factors)| c * factors.iter().map(|&j| point[j]).product::<f64>()).sum()
}

fn quadratic(terms: &[Term]) -> Quadratic {
    terms.iter().fold(Quadratic::new(), |sum, (c, factors)| match factors[..] {
        [] => sum.plus_constant(*c),
        [j] => sum.plus(*c, j),
        [i, j] => sum.plus_product(*c, i, j),
        _ => panic!("a term of degree three"),
    })
}

pub fn options() -> Options {
    let mut options = Options::default();
    options.threads = 1;
    options.node_limit = Some(100_000);
    options
}

impl Model {
    pub fn new(bounds: &[(f64, f64)], objective: &str) -> Self {
        let variables = bounds.iter().map(|&(lower, upper)| (lower, upper, false)).collect();
        Self { variables, objective: terms(objective), ..Self::default() }
    }

    pub fn row(mut self, lower: f64, expression: &str, upper: f64) -> Self {
        self.rows.push((lower, terms(expression), upper));
        self
    }

    pub fn integer(mut self, j: usize) -> Self {
        self.variables[j].2 = true;
        self
    }

    pub fn problem(&self) -> Problem {
        let mut problem = Problem::new();
        for (j, &(lower, upper, integer)) in self.variables.iter().enumerate() {
            let add = if integer { Problem::add_integer } else { Problem::add_variable };
            add(&mut problem, format!("x{j}"), lower, upper);
        }
        for (i, (lower, terms, upper)) in self.rows.iter().enumerate() {
            problem.add_row(format!("r{i}"), *lower, quadratic(terms), *upper);
        }
        let sense = if self.maximize { Sense::Maximize } else { Sense::Minimize };
        problem.set_objective(sense, quadratic(&self.objective));
        problem
    }

    pub fn violation(&self, point: &[f64]) -> f64 {
        let of_variables = self.variables.iter().zip(point).map(|(&(lower, upper, integer), &x)| {
            (lower - x).max(x - upper).max(if integer { (x - x.round()).abs() } else { 0.0 })
        });
        let of_rows = self
            .rows
            .iter()
            .map(|(lower, terms, upper)| (lower - value(terms, point)).max(value(terms, point) - upper));
        of_variables.chain(of_rows).fold(0.0, f64::max)
    }

    pub fn solve(&self) -> Outcome {
        self.solve_with(&options())
    }

    /// Solves, and checks what must hold of every outcome.
    pub fn solve_with(&self, options: &Options) -> Outcome {
        let outcome = saddlebound::solve(&self.problem(), options).unwrap();
        if let Some(point) = &outcome.solution {
            assert!(self.violation(point) <= 1.001e-6, "{self:?}\n{outcome:?}");
            let objective = outcome.objective.unwrap();
            // The plain sum here is less exact than the solver's.
            let size: f64 = self.objective.chunks(1).map(|term| value(term, point).abs()).sum();
            assert!((value(&self.objective, point) - objective).abs() <= 1e-13 * size.max(1.0));
        }
        if outcome.status == Status::Optimal {
            let (objective, bound) = (outcome.objective.unwrap(), outcome.bound.unwrap());
            let gap = if self.maximize { bound - objective } else { objective - bound };
            assert!((0.0..=options.abs_gap.max(options.gap * objective.abs())).contains(&gap), "{outcome:?}");
        }
        outcome
    }

    pub fn assert_optimum(&self, expected: f64) -> Outcome {
        let outcome = self.solve();
        assert_eq!(outcome.status, Status::Optimal, "{self:?}\n{outcome:?}");
        let error = (outcome.objective.unwrap() - expected).abs();
        assert!(error <= 2e-4 * expected.abs().max(0.5), "expected {expected}: {self:?}\n{outcome:?}");
        outcome
    }
}
