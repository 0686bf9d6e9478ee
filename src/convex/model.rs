//! A convex problem as a cone program.

use std::sync::Arc;

use crate::analysis::blocks::eigenpairs;
use crate::analysis::convexity::{Convexity, LocalForm, may_be_convex};
use crate::backends::clarabel::{Affine, ConeProgram, ConeSolution, LinearRow};
use crate::memory::Footprint;
use crate::model::{Constraints, Domain, Formulation, Quadratic, Row};
use crate::stop::StopSignal;

/// An interior-point method loses accuracy to bounds beyond this size, so it does not see them.
const LARGEST_BOUND: f64 = 1e9;

/// A row's block of more variables than this is factored as a sparse matrix.
const LARGEST_DENSE_BLOCK: usize = 600;
/// What a proof of convexity takes, but for its factors.
const PROOF: Footprint = Footprint { variable: 32, row: 48, linear_term: 0, product: 96 };

/// A problem that is proved convex but for its integers.
pub(crate) struct ConvexModel {
    pub problem: Arc<Formulation>,
    /// For each row times its [`convex_sign`], then for the objective.
    pub convexity: Vec<Convexity>,
    cones: Vec<Vec<Affine>>,
}

/// The sign that makes a quadratic row read "at most". `None` if it has two sides.
fn convex_sign(row: &Row) -> Option<f64> {
    match (row.lower.is_finite(), row.upper.is_finite()) {
        (false, true) => Some(1.0),
        (true, false) => Some(-1.0),
        _ => None,
    }
}

/// The square root of the size that a quadratic row's cone is balanced for.
fn balance(row: &Row) -> f64 {
    row.lower.abs().min(row.upper.abs()).max(1.0).sqrt()
}

impl ConvexModel {
    pub fn new(problem: &Arc<Formulation>) -> Option<Self> {
        Self::proved_by(problem, Convexity::of)
    }

    /// As [`new`](Self::new), but an unbounded variable may lack a rounding error of curvature. No bound
    /// is then finite.
    pub(super) fn within_rounding(problem: &Arc<Formulation>, stop: &StopSignal) -> Option<Self> {
        Self::proved_by(problem, |form, sign, domain| Convexity::within_rounding(form, sign, domain, stop))
    }

    /// A problem with linear rows, whose objective may lack `allowed(j, c)` in each square `c x_j^2`.
    pub(super) fn with_deficits(
        problem: &Arc<Formulation>,
        allowed: impl Fn(usize, f64) -> f64,
    ) -> Option<Self> {
        let linear = |row: &Row| row.expression.is_linear().then(Convexity::default);
        let Constraints { rows, links: [] } = problem.constraints() else { return None };
        let mut convexity: Vec<_> = rows.iter().map(linear).collect::<Option<_>>()?;
        PROOF.require(problem);
        convexity.push(Convexity::with_deficits(&problem.objective, allowed)?);
        Some(Self { problem: Arc::clone(problem), convexity, cones: Vec::new() })
    }

    fn proved_by(
        problem: &Arc<Formulation>,
        prove: impl Fn(&Quadratic, f64, &Domain) -> Option<Convexity>,
    ) -> Option<Self> {
        let Constraints { rows, links: [] } = problem.constraints() else { return None };
        let curved = || rows.iter().filter(|row| !row.expression.is_linear());
        let promising = |row: &Row| convex_sign(row).is_some_and(|sign| may_be_convex(&row.expression, sign));
        if !may_be_convex(&problem.objective, 1.0) || !curved().all(promising) {
            return None;
        }
        PROOF.require(problem);
        let domain = problem.domain();
        let rows = problem.rows.iter().map(|row| (&row.expression, convex_sign(row).unwrap_or(1.0)));
        let forms = rows.chain([(&problem.objective, 1.0)]);
        let convexity = forms.map(|(form, sign)| prove(form, sign, &domain)).collect::<Option<_>>()?;
        Some(Self {
            problem: Arc::clone(problem),
            convexity,
            cones: curved().map(as_cone).collect::<Option<_>>()?,
        })
    }

    /// The rows' expressions, then the objective.
    pub(super) fn expressions(&self) -> impl Iterator<Item = &Quadratic> {
        self.problem.rows.iter().map(|row| &row.expression).chain([&self.problem.objective])
    }

    pub fn program(&self) -> ConeProgram {
        Footprint { variable: 16, ..Footprint::COPY }.require(&self.problem);
        let linear = self.problem.rows.iter().filter(|row| row.expression.is_linear());
        ConeProgram {
            objective: self.problem.objective.clone(),
            domain: self.problem.domain(),
            rows: linear.map(LinearRow::of).collect(),
            cones: self.cones.clone(),
        }
    }

    /// For each row, its weight in the Lagrangian: positive for the upper side, negative for the lower.
    pub fn multipliers(&self, solution: &ConeSolution) -> Vec<f64> {
        let (mut linear, mut cones) = (solution.row_duals.iter(), solution.cone_duals.iter());
        let weight = |row: &Row| {
            if row.expression.is_linear() {
                return Some(-linear.next()?);
            }
            weight_from_cone(row, cones.next()?)
        };
        self.problem.rows.iter().map(weight).map(|weight| weight.unwrap_or(0.0)).collect()
    }
}

/// A convex row's weight in the Lagrangian, from the multipliers of its [`as_cone`].
pub(crate) fn weight_from_cone(row: &Row, duals: &[f64]) -> Option<f64> {
    Some(convex_sign(row)? * (duals[0] + duals[1]).max(0.0) / (2.0 * balance(row)))
}

/// `|Fx|^2 <= t` as `|(t/k - k, 2Fx)| <= t/k + k`, halved, where `t` is what the linear part leaves.
pub(crate) fn as_cone(row: &Row) -> Option<Vec<Affine>> {
    let (sign, k) = (convex_sign(row)?, balance(row));
    let side = if sign > 0.0 { row.upper } else { -row.lower };
    let head = |shift: f64| Affine {
        terms: row.expression.linear.iter().map(|&(j, c)| (j, -0.5 * sign * c / k)).collect(),
        constant: 0.5 * (side / k + shift),
    };
    let mut entries = vec![head(k), head(-k)];
    let form = LocalForm::new(row.expression.products.iter().map(|&(i, j, c)| (i, j, sign * c)));
    for block in form.graph.components() {
        if block.len() > LARGEST_DENSE_BLOCK {
            let own = |terms: Vec<(usize, f64)>| {
                terms.into_iter().map(|(k, c)| (form.variables[block[k]], c)).collect()
            };
            let roots = form.definiteness(&block, f64::INFINITY)?.square_root()?;
            entries.extend(roots.into_iter().map(|terms| Affine { terms: own(terms), constant: 0.0 }));
            continue;
        }
        let matrix = form.graph.matrix(&block);
        let negligible = 1e-14 * matrix.trace();
        for (value, vector) in eigenpairs(&matrix).into_iter().filter(|pair| pair.0 > negligible) {
            let terms = block.iter().zip(vector).map(|(&j, entry)| (form.variables[j], value.sqrt() * entry));
            entries.push(Affine { terms: terms.collect(), constant: 0.0 });
        }
    }
    Some(entries)
}

/// The box without the ends that an interior-point method should not see.
pub(crate) fn moderate(domain: &Domain) -> Domain {
    within(domain, LARGEST_BOUND)
}

/// The box without its ends that lie further out than `size`.
pub(super) fn within(domain: &Domain, size: f64) -> Domain {
    Domain {
        lower: domain.lower.iter().map(|&end| if end < -size { f64::NEG_INFINITY } else { end }).collect(),
        upper: domain.upper.iter().map(|&end| if end > size { f64::INFINITY } else { end }).collect(),
    }
}
