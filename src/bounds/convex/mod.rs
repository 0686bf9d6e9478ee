//! The bound for problems that are convex once integrality is dropped: one cone program a node.

mod branching;

use std::sync::Arc;

use super::{Context, Engine, Node, Relaxation, RelaxationFactory, Strategy, Verdict, linear};
use crate::backends::clarabel::{ConeProgram, ConeStatus};
use crate::convex::{ConvexModel, Lagrangian, moderate};
use crate::model::{Domain, Problem};
use crate::options::Options;
use crate::outcome::SolveError;
use crate::presolve::propagate::Propagator;
use crate::stop::StopSignal;
use branching::Pseudocosts;

const ACCURACY: f64 = 1e-9;
const ITERATION_LIMIT: u32 = 100;
/// With more binaries than this in its products, a problem gains more from `x^2 = x` than from convexity.
const MOST_BINARIES: usize = 25;
/// Tilts of the costs, relative to the largest, that push the slopes of one-sided variables inwards.
const TILTS: [f64; 2] = [1e-10, 1e-7];

pub(crate) fn factory(
    problem: &Arc<Problem>,
    options: &Options,
) -> Result<Arc<dyn RelaxationFactory>, SolveError> {
    let unsupported =
        |cause: &str| SolveError::Unsupported(format!("the convex bound does not apply: {cause}"));
    if problem.objective.is_linear() && problem.rows.iter().all(|row| row.expression.is_linear()) {
        return Err(unsupported("the problem is linear"));
    }
    if is_mostly_binary(problem) {
        return Err(unsupported("the products are of binaries"));
    }
    let model = ConvexModel::new(problem).ok_or_else(|| unsupported("the problem is not convex"))?;
    let has_integers = problem.variables.iter().any(|variable| variable.integer);
    let propagator = has_integers.then(|| Propagator::new(problem));
    Ok(Arc::new(Factory { model, propagator, options: options.clone() }))
}

fn is_mostly_binary(problem: &Problem) -> bool {
    let is_binary = |j: usize| {
        let variable = &problem.variables[j];
        variable.integer && variable.upper - variable.lower <= 1.0
    };
    let products = &problem.objective.products;
    products.iter().all(|&(i, j, _)| is_binary(i) && is_binary(j))
        && products.iter().filter(|term| term.0 == term.1).count() > MOST_BINARIES
}

struct Factory {
    model: ConvexModel,
    /// Only where there are integers.
    propagator: Option<Propagator>,
    options: Options,
}

impl RelaxationFactory for Factory {
    fn create(self: Arc<Self>, seed: u64) -> Box<dyn Relaxation> {
        let pseudocosts = Pseudocosts::new(self.model.problem.variables.len());
        Box::new(ConvexBound {
            program: self.model.program(),
            shared: self,
            pseudocosts,
            fallback: None,
            seed,
        })
    }

    fn strategy(&self) -> Strategy {
        Strategy::BMc
    }

    fn engine(&self) -> Engine {
        Engine::Conic
    }

    fn favours_dives(&self) -> bool {
        false
    }
}

struct ConvexBound {
    shared: Arc<Factory>,
    program: ConeProgram,
    pseudocosts: Pseudocosts,
    /// The linear bound, for nodes that the multipliers cannot close.
    fallback: Option<Box<dyn Relaxation>>,
    seed: u64,
}

impl Relaxation for ConvexBound {
    fn bound(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict {
        if let Some(propagator) = &self.shared.propagator
            && propagator.run(&mut node.domain, f64::INFINITY, context.stop()).is_err()
        {
            node.raise(f64::INFINITY);
            return Verdict::Closed;
        }
        self.program.domain = moderate(&node.domain);
        let (bound, point) = self.solve(&node.domain, context.stop());
        self.pseudocosts.learn(node, bound);
        node.raise(bound);
        if let Some(point) = point.filter(|_| node.bound < context.incumbent_value()) {
            context.publish_bound(node.bound);
            if let Some(verdict) = self.offer_or_split(&point, node, context) {
                return verdict;
            }
        }
        if node.bound < context.cutoff() {
            self.retry_with_tilts(node, context);
        }
        if node.bound >= context.cutoff() {
            Verdict::Closed
        } else if context.stop().has_fired() {
            Verdict::Interrupted
        } else {
            self.fall_back(node, context)
        }
    }
}

impl ConvexBound {
    /// A safe bound on the box, and the relaxed point if there is one.
    fn solve(&self, domain: &Domain, stop: &StopSignal) -> (f64, Option<Vec<f64>>) {
        let model = &self.shared.model;
        let solution = self.program.solve_to(ACCURACY, ITERATION_LIMIT, stop);
        let multipliers = model.multipliers(&solution);
        let inside = |point: &[f64]| (0..domain.len()).map(|j| domain.clamp(j, point[j])).collect::<Vec<_>>();
        match solution.status {
            ConeStatus::Unbounded => (f64::NEG_INFINITY, None),
            ConeStatus::Infeasible => {
                let lagrangian = Lagrangian::new(model, 0.0, &multipliers);
                let point = inside(&lagrangian.minimizer(&self.program.domain, stop));
                (
                    if lagrangian.bound(&point, domain, stop) > 0.0 {
                        f64::INFINITY
                    } else {
                        f64::NEG_INFINITY
                    },
                    None,
                )
            }
            ConeStatus::Solved | ConeStatus::Unfinished => {
                let point = inside(&solution.primal);
                (Lagrangian::new(model, 1.0, &multipliers).bound(&point, domain, stop), Some(point))
            }
        }
    }

    /// Offers the rounded point, and splits on a fractional integer if the node stays open.
    fn offer_or_split(
        &mut self,
        point: &[f64],
        node: &mut Node,
        context: &mut dyn Context,
    ) -> Option<Verdict> {
        let problem = &self.shared.model.problem;
        let whole = |(&value, variable): (&f64, &crate::Variable)| {
            if variable.integer { value.round() } else { value }
        };
        context.offer(&point.iter().zip(&problem.variables).map(whole).collect::<Vec<_>>());
        if node.bound < context.cutoff() {
            context.suggest(point, node);
        }
        if node.bound >= context.cutoff() {
            return None;
        }
        self.pseudocosts.split(problem, point, node).map(Verdict::Split)
    }

    fn retry_with_tilts(&mut self, node: &mut Node, context: &mut dyn Context) {
        let domain = &self.program.domain;
        let inward =
            |j: usize| f64::from(domain.upper[j].is_finite()) - f64::from(domain.lower[j].is_finite());
        let one_sided: Vec<_> =
            (0..domain.len()).map(|j| (j, inward(j))).filter(|pair| pair.1 != 0.0).collect();
        let costs = self.program.objective.linear.clone();
        let largest = costs.iter().fold(1.0, |largest, term| term.1.abs().max(largest));
        for tilt in TILTS {
            if one_sided.is_empty() || node.bound >= context.cutoff() {
                break;
            }
            self.program
                .objective
                .linear
                .extend(one_sided.iter().map(|&(j, sign)| (j, sign * tilt * largest)));
            node.raise(self.solve(&node.domain, context.stop()).0);
            self.program.objective.linear.clone_from(&costs);
        }
    }

    fn fall_back(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict {
        let fallback = match &mut self.fallback {
            Some(fallback) => fallback,
            empty => match linear::factory(&self.shared.model.problem, &self.shared.options) {
                Ok(factory) => empty.insert(factory.create(self.seed)),
                Err(error) => return Verdict::Stuck(format!("the convex bound is too inexact, and {error}")),
            },
        };
        fallback.bound(node, context)
    }
}
