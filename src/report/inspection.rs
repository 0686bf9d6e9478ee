//! What `inspect` tells of a model.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde_json::{Value, json};

use super::escaping::printable;
use super::piecewise;
use crate::analysis::blocks::{self, ProductGraph};
use crate::analysis::symmetry;
use crate::model::{Formulation, Function, Node, Operator, Problem, Quadratic, Row, Rule, Sense, Variable};
use crate::options::Options;
use crate::pipeline;
use crate::reformulation::StandIn;
use crate::relax::Engine;
use crate::stop::StopSignal;
use crate::structure::{Model, switches};

/// The most connected variables whose eigenvalues are counted.
const LARGEST_SPECTRUM: usize = 2000;
const MOST_BLOCKS_SHOWN: usize = 10;
const MOST_NAMES_SHOWN: usize = 8;

/// Curvature is that of the objective as a minimisation.
pub(crate) struct Inspection<'a> {
    problem: &'a Problem,
    blocks: Vec<Vec<&'a str>>,
    products_in_blocks: usize,
    /// `None` if the objective is too large.
    negative_eigenvalues: Option<usize>,
    has_convex_rows: bool,
    /// Whether what is searched for a nonlinear model is seen to be convex, but for the model's own integers.
    is_convex_once_rewritten: bool,
    cones: usize,
    on_off_variables: usize,
    /// The pairs of variables that symmetry lets the search order, and the sets that it can mirror.
    symmetry: [usize; 2],
    engine: Engine,
}

impl<'a> Inspection<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        let minimized = problem.quadratic_part().into_minimized();
        let searched = StandIn::of(problem, Options::default().feasibility_tolerance).formulation;
        let model = Arc::new(Model::new(&searched));
        let mut switches = switches(&searched);
        switches.dedup_by_key(|switch| switch.variable);
        let blocks = blocks::convex_blocks(&minimized.objective, &StopSignal::default());
        let owner = blocks::membership(&blocks, problem.variables.len());
        let is_kept = |&&(i, j, _): &&(usize, usize, f64)| owner[i].is_some() && owner[i] == owner[j];
        let products_in_blocks = minimized.objective.products.iter().filter(is_kept).count();
        let is_convex = products_in_blocks == minimized.objective.products.len();
        let names = |block: &blocks::ConvexBlock| {
            block.variables.iter().map(|&j| &*problem.variables[j].name).collect()
        };
        Self {
            problem,
            blocks: blocks.iter().map(names).collect(),
            products_in_blocks,
            negative_eigenvalues: negative_eigenvalues(&minimized.objective).or(is_convex.then_some(0)),
            has_convex_rows: problem.rows.iter().all(is_convex_row),
            is_convex_once_rewritten: problem.has_constructs()
                && is_convex_rewriting(problem, &searched, &model),
            cones: model.cones().len(),
            on_off_variables: switches.len(),
            symmetry: [
                symmetry::orderings(&searched, &model.root, &StopSignal::default()).len(),
                symmetry::mirrored(&searched, &model.root).len(),
            ],
            engine: pipeline::first_engine(&model),
        }
    }

    fn class(&self) -> String {
        let Problem { variables, objective, rows, .. } = self.problem;
        let integers = if variables.iter().any(|variable| variable.integer) { "MI" } else { "" };
        if self.problem.constructs.nonlinear_variables().next().is_some() {
            if let Some(kind) = piecewise::kind(self.problem) {
                let curvature = if self.is_convex_once_rewritten { "convex " } else { "" };
                return format!("{curvature}{integers}{kind} with piecewise-linear terms");
            }
            return format!("{}{integers}NLP", if self.is_convex_once_rewritten { "convex " } else { "" });
        }
        let kind = match (rows.iter().all(|row| row.expression.is_linear()), objective.is_linear()) {
            (true, true) => "LP",
            (true, false) => "QP",
            (false, _) => "QCQP",
        };
        let curvature = match (self.negative_eigenvalues, self.has_convex_rows) {
            _ if kind == "LP" => "",
            (Some(0), true) => "convex ",
            (None, true) => "possibly nonconvex ",
            _ => "nonconvex ",
        };
        let is_boxed = rows.is_empty() && self.counts().unbounded == 0;
        let choices = if self.problem.has_constructs() { " with choices" } else { "" };
        format!("{curvature}{}{integers}{kind}{choices}", if is_boxed { "box-constrained " } else { "" })
    }

    /// How many there are of each kind that occurs.
    fn constructs(&self) -> BTreeMap<&'static str, usize> {
        let Problem { constructs, variables, .. } = self.problem;
        let semi = |&j: &usize| if variables[j].integer { "semi-integer" } else { "semicontinuous" };
        let labels = constructs.constraints.iter().map(|constraint| constraint.rule.label());
        let objective = constructs.objective.iter().map(|_| "nonlinear objective");
        let mut counts = BTreeMap::new();
        for label in labels.chain(constructs.semicontinuous.iter().map(semi)).chain(objective) {
            *counts.entry(label).or_default() += 1;
        }
        counts
    }

    /// How often each function occurs in the nonlinear expressions.
    fn functions(&self) -> BTreeMap<&'static str, usize> {
        let constructs = &self.problem.constructs;
        let of_rules = constructs.constraints.iter().flat_map(|constraint| match &constraint.rule {
            Rule::Nonlinear { expression, .. }
            | Rule::Function { function: Function::Expression(expression), .. } => {
                vec![expression]
            }
            Rule::Complementarity { body, partner, .. } => vec![body, partner],
            _ => Vec::new(),
        });
        let mut counts = BTreeMap::new();
        for expression in of_rules.chain(&constructs.objective) {
            let names = expression.operators().filter_map(|it| function_name(it.0, &expression.nodes, it.1));
            names.for_each(|name| *counts.entry(name).or_default() += 1);
        }
        counts
    }

    fn counts(&self) -> Counts {
        let (Problem { variables, objective, rows, .. }, domain) = (self.problem, self.problem.domain());
        let integers = || (0..variables.len()).filter(|&j| variables[j].integer);
        Counts {
            variables: variables.len(),
            integers: integers().count(),
            binaries: integers().filter(|&j| domain.lower[j] >= 0.0 && domain.upper[j] <= 1.0).count(),
            unbounded: (0..variables.len()).filter(|&j| !domain.is_bounded(j)).count(),
            rows: rows.len(),
            quadratic_rows: rows.iter().filter(|row| !row.expression.is_linear()).count(),
            equalities: rows.iter().filter(|row| row.lower == row.upper).count(),
            objective_products: objective.products.len(),
            row_products: rows.iter().map(|row| row.expression.products.len()).sum(),
        }
    }

    /// The least and greatest size of the nonzero, finite numbers of each kind.
    fn ranges(&self) -> [(&'static str, Option<[f64; 2]>); 6] {
        let Problem { variables, objective, rows, .. } = self.problem;
        let expressions = || rows.iter().map(|row| &row.expression);
        [
            ("objective_linear", size_range(objective.linear.iter().map(|term| term.1))),
            ("objective_quadratic", size_range(objective.products.iter().map(|term| term.2))),
            ("row_linear", size_range(expressions().flat_map(|it| &it.linear).map(|term| term.1))),
            ("row_quadratic", size_range(expressions().flat_map(|it| &it.products).map(|term| term.2))),
            ("row_sides", size_range(rows.iter().flat_map(|row| [row.lower, row.upper]))),
            ("bounds", size_range(variables.iter().flat_map(|variable| [variable.lower, variable.upper]))),
        ]
    }

    fn sense(&self) -> &'static str {
        if self.problem.sense == Sense::Minimize { "min" } else { "max" }
    }

    pub fn as_json(&self) -> Value {
        json!({
            "class": self.class(),
            "sense": self.sense(),
            "size": self.counts(),
            "constructs": self.constructs(),
            "functions": self.functions(),
            "negative_eigenvalues": self.negative_eigenvalues,
            "convex_blocks": self.blocks,
            "cones": self.cones,
            "on_off_variables": self.on_off_variables,
            "symmetry": {"ordered_pairs": self.symmetry[0], "reflections": self.symmetry[1]},
            "ranges": self.ranges().into_iter().map(|(name, range)| (name, json!(range))).collect::<Value>(),
            "strategy": self.engine.strategy().name(),
            "engine": self.engine.name(),
        })
    }

    pub fn as_text(&self) -> String {
        let counts = self.counts();
        let Counts { variables, integers, binaries, unbounded, .. } = counts;
        let Counts { rows, quadratic_rows, equalities, objective_products, row_products, .. } = counts;
        let mut lines = Vec::new();
        let mut add =
            |name: &str, value: &str| lines.push(format!("{name:<23}{value}").trim_end().to_owned());
        add("class", &self.class());
        add("sense", self.sense());
        let kinds =
            format!("{integers} integer, {binaries} of them binary; {unbounded} with an infinite bound");
        add("variables", &format!("{variables} ({kinds})"));
        add("rows", &format!("{rows} ({quadratic_rows} quadratic, {equalities} equalities)"));
        for (name, counts) in [("constructs", self.constructs()), ("functions", self.functions())] {
            let counts: Vec<_> = counts.iter().map(|(label, count)| format!("{count} {label}")).collect();
            if !counts.is_empty() {
                add(name, &counts.join(", "));
            }
        }
        add("products", &format!("{objective_products} in the objective, {row_products} in rows"));
        let negated = if self.problem.sense == Sense::Maximize { " (of the negated objective)" } else { "" };
        let count = self.negative_eigenvalues.map_or("too large to count".to_owned(), |n| n.to_string());
        add("negative eigenvalues", &(count + negated));
        let kept = format!("{} of the objective's {objective_products} products", self.products_in_blocks);
        add("convex blocks", &format!("{}, with {kept}", self.blocks.len()));
        for names in self.blocks.iter().take(MOST_BLOCKS_SHOWN) {
            add(&format!("  size {}", names.len()), &abridged(names));
        }
        if self.blocks.len() > MOST_BLOCKS_SHOWN {
            add("  ...", "--json lists them all");
        }
        add("second-order cones", &self.cones.to_string());
        add("on/off variables", &self.on_off_variables.to_string());
        add("symmetry", &format!("{} ordered pairs, {} reflections", self.symmetry[0], self.symmetry[1]));
        add("coefficient ranges", "");
        for (name, range) in self.ranges() {
            if let Some([least, most]) = range {
                add(&format!("  {}", name.replace('_', " ")), &format!("{least:.1e} to {most:.1e}"));
            }
        }
        add("auto picks", self.engine.strategy().name());
        add("engine", &self.engine.to_string());
        lines.join("\n")
    }
}

#[derive(Clone, Copy, serde::Serialize)]
struct Counts {
    variables: usize,
    integers: usize,
    binaries: usize,
    unbounded: usize,
    rows: usize,
    quadratic_rows: usize,
    equalities: usize,
    objective_products: usize,
    row_products: usize,
}

/// `None` for what a quadratic may hold too.
fn function_name(operator: &Operator, nodes: &[Node], operands: &[usize]) -> Option<&'static str> {
    match operator {
        Operator::Sum | Operator::Negation | Operator::Product => None,
        Operator::Quotient => (!matches!(nodes[operands[1]], Node::Constant(_))).then_some("quotient"),
        Operator::Power(exponent) => match exponent.value() {
            0.0 | 1.0 | 2.0 => None,
            0.5 => Some("sqrt"),
            _ => Some("power"),
        },
        Operator::Abs => Some("abs"),
        Operator::Min => Some("min"),
        Operator::Max => Some("max"),
        Operator::Piecewise(_) => Some("piecewise-linear"),
        Operator::Curve(curve) => Some(curve.kind.name()),
        Operator::Raise => Some("variable exponent"),
        Operator::If => Some("if-then-else"),
    }
}

fn negative_eigenvalues(form: &Quadratic) -> Option<usize> {
    // Renumbering keeps the cost of a short row independent of the model's size.
    let mut factors: Vec<usize> = form.products.iter().flat_map(|&(i, j, _)| [i, j]).collect();
    factors.sort_unstable();
    factors.dedup();
    let place = |j: usize| factors.partition_point(|&factor| factor < j);
    let graph = ProductGraph::new(form.products.iter().map(|&(i, j, c)| (place(i), place(j), c)));
    let count = |component: &Vec<usize>| {
        (component.len() <= LARGEST_SPECTRUM)
            .then(|| blocks::concave_directions(&graph.matrix(component)).len())
    };
    graph.components().iter().map(count).sum()
}

/// A new integer would stand for a choice.
fn is_convex_rewriting(problem: &Problem, searched: &Formulation, model: &Model) -> bool {
    let integers = |variables: &[Variable]| variables.iter().filter(|variable| variable.integer).count();
    integers(&searched.variables) == integers(&problem.variables)
        && model.nonconvex_links().next().is_none()
        && negative_eigenvalues(&searched.objective.scaled(searched.sense.sign())) == Some(0)
        && searched.rows.iter().all(is_convex_row)
}

fn is_convex_row(row: &Row) -> bool {
    let is_convex = |(side, sign): (f64, f64)| {
        side.is_infinite() || negative_eigenvalues(&row.expression.scaled(sign)) == Some(0)
    };
    row.expression.is_linear() || [(row.upper, 1.0), (row.lower, -1.0)].into_iter().all(is_convex)
}

fn size_range(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    let sizes = values.map(f64::abs).filter(|size| *size > 0.0 && size.is_finite());
    sizes.map(|size| [size; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

fn abridged(names: &[&str]) -> String {
    printable(&match names {
        [.., last] if names.len() > MOST_NAMES_SHOWN => {
            format!("{} ... {last}", names[..MOST_NAMES_SHOWN - 2].join(" "))
        }
        _ => names.join(" "),
    })
}
