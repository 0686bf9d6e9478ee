//! The proof that a model is unbounded: a path that stays feasible while the objective improves without limit.
//!
//! It is tested on the model as it was written. Each quantity along the path is a [germ](germ), or lies between two.

mod germ;

use num_traits::Signed;

use super::number::Number;
use super::range::{End, Range};
use super::{Checked, curve, require};
use crate::model::{
    Curve, Exponent, Expression, Interval, Kind, Node, Operator, Problem, Quadratic, Rule, Sense, best_window,
};
use crate::proof::format::{Hint, Owner, Path, along};
use germ::Germ;

/// The most bits of a coefficient, and the highest degree, which keep the arithmetic quick.
const LARGEST: (u64, usize) = (1 << 18, 200);

type Course = Range<Germ>;

/// A path, and how it is judged.
pub(crate) struct Ray<'a> {
    /// The model's own variables come first. Of the others, only those that are roots are looked at.
    pub path: &'a Path,
    /// Those of the rewriting, which say which variables are roots.
    pub hints: &'a [(Owner, Vec<(usize, Hint)>)],
    /// The relative change in each decimal of a nonlinear expression under which the verdict must still hold.
    pub doubt: f64,
}

/// By how much a course ends up outside its sides.
fn excess(course: &Course, lower: f64, upper: f64) -> f64 {
    let beyond = |course: Course, side: f64| match (course - Range::of(side)).hi {
        _ if side.is_infinite() => -side,
        End::At(germ) => germ.limit(),
        End::Below | End::Above => f64::INFINITY,
    };
    beyond(course.clone(), upper).max(beyond(-course.clone(), -lower)).max(0.0)
}

impl Ray<'_> {
    /// Returns the worst violation that remains as `t` grows through the multiples of all denominators.
    pub fn check(&self, problem: &Problem, tolerance: f64) -> Checked<f64> {
        let Problem { name: _, sense, variables, objective, rows, objective_source, frozen: _, constructs } =
            problem;
        require!(self.path.len() >= variables.len(), "the ray does not have one entry for each variable")?;
        let mut worst = 0.0_f64;
        let mut keep = |name: &str, excess: f64| {
            worst = worst.max(excess);
            require!(excess.is_finite() && excess <= tolerance, "the ray violates `{name}` by {excess:e}")
        };
        for (j, (variable, [start, ..])) in variables.iter().zip(self.path).enumerate() {
            let course = self.variable(j);
            let off = if problem.is_semicontinuous(j) { excess(&course, 0.0, 0.0) } else { f64::INFINITY };
            keep(&variable.name, excess(&course, variable.lower, variable.upper).min(off))?;
            if variable.integer {
                keep(&variable.name, (start - start.round()).abs().enclosure().hi)?;
            }
        }
        for (i, row) in rows.iter().enumerate() {
            let miss = match &row.source {
                Some(source) => {
                    excess(&self.value(Owner::Row(i), &source.expression)?, source.lower, source.upper)
                }
                None => excess(&self.quadratic(&row.expression), row.lower, row.upper),
            };
            keep(&row.name, miss)?;
        }
        for (k, constraint) in constructs.constraints.iter().enumerate() {
            keep(&constraint.name, self.miss(k, &constraint.rule)?)?;
        }
        let value = match (objective_source, &constructs.objective) {
            (Some(source), _) => self.value(Owner::Objective, source)?,
            (_, Some(nonlinear)) => self.value(Owner::Objective, nonlinear)? + self.quadratic(objective),
            _ => self.quadratic(objective),
        };
        let worst_value = if *sense == Sense::Minimize { value.hi } else { -value.lo };
        let improves = matches!(worst_value, End::At(germ) if germ.limit() == f64::NEG_INFINITY);
        require!(improves, "the objective does not improve without limit along the ray")?;
        Ok(worst)
    }

    fn variable(&self, j: usize) -> Course {
        Range::point(Germ::polynomial(&self.path[j]))
    }

    fn quadratic(&self, expression: &Quadratic) -> Course {
        Range::point(Germ::polynomial(&along(expression, self.path)))
    }

    fn miss(&self, k: usize, rule: &Rule) -> Checked<f64> {
        let (owner, open) = (Owner::Constraint(k), f64::INFINITY);
        Ok(match rule {
            Rule::Sos(kind, members) => {
                let sizes = members.iter().map(|member| excess(&self.variable(member.0), 0.0, 0.0));
                best_window(*kind, &sizes.collect::<Vec<_>>()).1
            }
            Rule::Indicator { binary, value, lower, expression, upper } => {
                let is_on = (excess(&self.variable(*binary), 0.0, 0.0) > 0.5) == *value;
                if is_on { excess(&self.quadratic(expression), *lower, *upper) } else { 0.0 }
            }
            Rule::Complementarity { body, lower, partner, upper } => {
                let (body, partner) = (self.value(owner, body)?, self.value(Owner::Partner(k), partner)?);
                let positive = excess(&body, -open, 0.0).min(excess(&partner, -open, *lower));
                let negative = excess(&body, 0.0, open).min(excess(&partner, *upper, open));
                excess(&partner, *lower, *upper).max(positive).max(negative)
            }
            Rule::Function { result, function } => {
                let result = self.variable(*result);
                let Some((x, points, has_gaps)) = function.as_piecewise() else {
                    return Ok(excess(&(self.value(owner, &function.expression())? - result), 0.0, 0.0));
                };
                let listed = points.iter().filter(|point| has_gaps && self.variable(x) == Range::of(point.0));
                listed.map(|point| excess(&result, point.1, point.1)).reduce(f64::min).unwrap_or_else(|| {
                    let Range { lo, hi } = self.variable(x).piecewise(points) - result;
                    excess(&Range { lo: hi, hi: lo }, 0.0, 0.0)
                })
            }
            Rule::Nonlinear { lower, expression, upper } => {
                excess(&self.value(owner, expression)?, *lower, *upper)
            }
        })
    }

    fn value(&self, owner: Owner, expression: &Expression) -> Checked<Course> {
        let mut values: Vec<Course> = Vec::with_capacity(expression.nodes.len());
        for (place, node) in expression.nodes.iter().enumerate() {
            let value = match node {
                &Node::Constant(value) => {
                    let doubt = if value.fract() == 0.0 { 0.0 } else { self.doubt };
                    Range::of(value) * Range::between(1.0 - doubt, 1.0 + doubt)
                }
                &Node::Variable(j) => self.variable(j),
                Node::Apply(operator, operands) => {
                    self.apply(operator, operands.iter().map(|&k| values[k].clone()), (owner, place))?
                }
            };
            is_small(&value, 1)?;
            values.push(value);
        }
        Ok(values.swap_remove(values.len() - 1))
    }

    fn apply(
        &self,
        operator: &Operator,
        mut operands: impl Iterator<Item = Course>,
        at: (Owner, usize),
    ) -> Checked<Course> {
        let reciprocal = |course: Course| {
            require!(!course.contains(&Range::of(0.0)), "the ray may divide by zero")?;
            Checked::Ok(course.reciprocal())
        };
        let first = operands.next().unwrap_or(Range::of(0.0));
        Ok(match operator {
            Operator::Sum => operands.try_fold(first, |sum, term| is_small(&sum, 1).map(|()| sum + term))?,
            Operator::Negation => -first,
            Operator::Product => operands.fold(first, |a, b| a * b),
            Operator::Quotient => operands.try_fold(first, |a, b| reciprocal(b).map(|b| a * b))?,
            &Operator::Curve(curve) => through(curve, first)?,
            Operator::Raise => through(Curve::EXP, operands.fold(through(Curve::LOG, first)?, |a, b| a * b))?,
            Operator::If => {
                let is_taken = first.lo > End::of(0.0);
                require!(
                    is_taken || first.hi <= End::of(0.0),
                    "a condition may go either way along the ray"
                )?;
                operands.nth(usize::from(!is_taken)).unwrap_or(first)
            }
            &Operator::Power(Exponent { numerator, denominator }) => {
                let root = if denominator > 1 { self.root(first, denominator, at)? } else { first };
                is_small(&root, numerator.unsigned_abs())?;
                let power = root.raised(numerator.unsigned_abs());
                if numerator < 0 { reciprocal(power)? } else { power }
            }
            Operator::Abs => first.abs(),
            Operator::Max => operands.fold(first, Range::max),
            Operator::Min => -operands.fold(-first, |a, b| a.max(-b)),
            Operator::Piecewise(points) => {
                let range = first.piecewise(points);
                if first.lo == first.hi { Range { hi: range.lo.clone(), ..range } } else { range }
            }
        })
    }

    /// The course of the root's own variable is an end where its power shows that.
    fn root(&self, base: Course, degree: u32, (owner, place): (Owner, usize)) -> Checked<Course> {
        require!(base.lo >= End::of(0.0), "the ray may take the root of a negative number")?;
        let mut root = match (&base.lo, &base.hi) {
            (End::At(lo), End::At(hi)) if lo.is_constant() && hi.is_constant() => {
                let root = Interval::new(-(-lo.clone()).limit(), hi.limit()).power(Exponent::new(1, degree));
                Range::between(root.lo, root.hi)
            }
            _ => Range { lo: base.lo.clone().min(End::of(1.0)), hi: base.hi.clone().max(End::of(1.0)) },
        };
        let hints = self.hints.iter().filter(|hints| hints.0 == owner).flat_map(|hints| &hints.1);
        for (_, hint) in hints.filter(|hint| hint.0 == place) {
            let own = match *hint {
                Hint::Root(j) if j < self.path.len() => self.variable(j).abs(),
                _ => continue,
            };
            is_small(&own, degree)?;
            let power = own.lo.raised(degree);
            root.lo = if power <= base.lo { root.lo.max(own.lo) } else { root.lo };
            root.hi = if power >= base.hi { root.hi.min(own.hi) } else { root.hi };
        }
        Ok(root)
    }
}

/// The curve's values on what the argument ends up in. Where that grows without limit, some keep pace with it.
fn through(curve: Curve, x: Course) -> Checked<Course> {
    const FAR: f64 = 1e100;
    let most = |end: End<Germ>| match end {
        End::At(germ) if germ.is_constant() => germ.limit(),
        End::At(germ) => germ.limit().max(-FAR).next_up(),
        End::Below | End::Above => f64::INFINITY,
    };
    let range = Interval::new(-most(-x.lo.clone()), most(x.hi.clone()));
    let values = curve::image(curve, range).filter(|it| {
        curve::is_defined_on(curve, range) && (curve.kind != Kind::Tan || it.magnitude().is_finite())
    });
    let values = values.ok_or_else(|| format!("the ray may leave the domain of `{}`", curve.kind.name()))?;
    let outruns = match curve.kind {
        Kind::Floor => return Ok(x + Range::between(-1.0, 0.0)),
        Kind::Exp => curve.numerator >= 2.0,
        Kind::Power | Kind::SignedPower | Kind::AbsPower => curve.numerator >= curve.denominator.into(),
        kind => matches!(kind, Kind::XLogX | Kind::Sinh | Kind::Cosh),
    };
    let course = Range::between(values.lo, values.hi);
    Ok(if outruns && range.lo >= 0.5 * FAR { Range { lo: x.lo, hi: End::Above } } else { course })
}

/// Whether this power of a course can be worked out.
fn is_small(course: &Course, power: u32) -> Checked {
    let fits = |end: &End<Germ>| {
        let (bits, degree) = if let End::At(germ) = end { germ.size() } else { (0, 0) };
        bits * u64::from(power) <= LARGEST.0 && degree * power as usize <= LARGEST.1
    };
    require!(fits(&course.lo) && fits(&course.hi), "a value along the ray is too long to work out")
}
