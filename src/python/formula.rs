//! Expressions as Python builds them. They never change and share their parts, so each operator takes constant time.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Expansion, Exponent, Expression, Interval, Kind, Node, Operator, Quadratic};

/// Two entries that differ by more parts than this count as different.
const MOST_COMPARED: usize = 200;
const SQUARE: Operator = Operator::Power(Exponent { numerator: 2, denominator: 1 });

#[derive(Clone)]
pub(super) struct Formula(Arc<Part>);

#[derive(Clone, PartialEq)]
pub(super) struct Handle {
    pub index: usize,
    /// Its model's token in the [`Lineage`](super::lineage::Lineage).
    pub token: u64,
    pub name: String,
}

enum Part {
    Constant(f64),
    Variable(Handle),
    Apply(Operator, Vec<Formula>),
    /// Terms without a constant, whose variables are the entries of a vector. This is what `@` gives.
    Over(Arc<Vec<Formula>>, Quadratic),
}

impl Part {
    fn take_operands(&mut self) -> Vec<Formula> {
        match self {
            Self::Apply(_, operands) => std::mem::take(operands),
            Self::Over(entries, _) => Arc::get_mut(entries).map(std::mem::take).unwrap_or_default(),
            _ => Vec::new(),
        }
    }
}

/// A sum from a loop is as deep as it is long, which is too deep for recursion.
impl Drop for Part {
    fn drop(&mut self) {
        let mut waiting = self.take_operands();
        while let Some(Formula(part)) = waiting.pop() {
            waiting.extend(Arc::into_inner(part).into_iter().flat_map(|mut part| part.take_operands()));
        }
    }
}

/// The operator of that name in Python. The parameter is a base or an exponent.
pub(super) fn operator_named(name: &str, parameter: Option<f64>) -> Result<Operator, String> {
    let kind =
        || Kind::ALL.iter().find(|kind| kind.name() == name).ok_or(format!("{name} is not a function"));
    let operator = match (name, parameter) {
        ("sum", None) => Operator::Sum,
        ("negation", None) => Operator::Negation,
        ("product", None) => Operator::Product,
        ("quotient", None) => Operator::Quotient,
        ("abs", None) => Operator::Abs,
        ("min", None) => Operator::Min,
        ("max", None) => Operator::Max,
        ("power", Some(p))
            if !p.is_finite() || p.fract() == 0.0 && p.abs() > f64::from(Exponent::LARGEST) =>
        {
            return Err(format!("the exponent {p} is beyond {}", Exponent::LARGEST));
        }
        ("power", Some(p)) => Operator::power(p),
        ("signed_power", Some(p)) => Operator::signed_power(p),
        (_, Some(base)) => Operator::Curve(kind()?.with(base)),
        (_, None) => Operator::Curve((*kind()?).into()),
    };
    match &operator {
        Operator::Curve(curve) => curve.fault().map_or(Ok(operator), |it| Err(format!("an expression {it}"))),
        _ => Ok(operator),
    }
}

impl Formula {
    pub fn constant(value: f64) -> Self {
        Self(Arc::new(Part::Constant(value)))
    }

    pub fn variable(handle: Handle) -> Self {
        Self(Arc::new(Part::Variable(handle)))
    }

    pub fn over(entries: &Arc<Vec<Self>>, terms: Quadratic) -> Self {
        if terms.term_count() == 0 {
            Self::constant(0.0)
        } else {
            Self(Arc::new(Part::Over(entries.clone(), terms)))
        }
    }

    /// The inverse of [`lowered`](Self::lowered).
    pub fn of(expression: Expression, handles: &[Handle]) -> Option<Self> {
        let mut parts = Vec::<Self>::new();
        for node in expression.nodes {
            parts.push(match node {
                Node::Constant(value) => Self::constant(value),
                Node::Variable(k) => Self::variable(handles.get(k)?.clone()),
                Node::Apply(operator, places) => {
                    Self::written(operator, places.iter().map(|&k| parts[k].clone()).collect())
                }
            });
        }
        parts.pop()
    }

    pub fn written(operator: Operator, operands: Vec<Self>) -> Self {
        Self(Arc::new(Part::Apply(operator, operands)))
    }

    /// An operator on numbers alone is worked out at once. `None` if it has no finite value there.
    pub fn apply(operator: Operator, operands: Vec<Self>) -> Option<Self> {
        if operands.iter().any(|operand| operand.as_constant().is_none()) {
            let is = |k: usize, value: f64| operands[k].as_constant() == Some(value);
            return Some(match (&operator, operands.len()) {
                (Operator::Sum, 2) if is(0, 0.0) => operands[1].clone(),
                (Operator::Sum, 2) if is(1, 0.0) => operands[0].clone(),
                (Operator::Sum | Operator::Min | Operator::Max, 1) => operands[0].clone(),
                _ => Self::written(operator, operands),
            });
        }
        let numbers = Vec::from_iter(operands.iter().filter_map(Self::as_constant));
        let enclosed = Expression::apply(operator.clone(), numbers.iter().map(|&c| c.into())).value(&[])?;
        // The middle of an enclosure need not be the nearest double.
        Some(Self::constant(match (operator, &numbers[..]) {
            (Operator::Sum, _) => numbers.iter().fold(0.0, |sum, term| sum + term),
            (Operator::Product, &[a, b]) => a * b,
            (Operator::Quotient, &[a, b]) => a / b,
            (Operator::Power(exponent), &[base]) => base.powf(exponent.value()),
            (Operator::Curve(curve), &[x]) => curve.value(x),
            _ => enclosed,
        }))
    }

    pub fn negated(&self) -> Self {
        match &*self.0 {
            Part::Constant(value) => Self::constant(-value),
            Part::Apply(Operator::Negation, operand) => operand[0].clone(),
            _ => Self::written(Operator::Negation, vec![self.clone()]),
        }
    }

    pub fn as_constant(&self) -> Option<f64> {
        if let Part::Constant(value) = *self.0 { Some(value) } else { None }
    }

    pub fn as_variable(&self) -> Option<&Handle> {
        if let Part::Variable(handle) = &*self.0 { Some(handle) } else { None }
    }

    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// As a number times another formula.
    fn as_multiple(&self) -> Option<(f64, &Self)> {
        let Part::Apply(operator, operands) = &*self.0 else { return None };
        match (operator, &operands[..]) {
            (Operator::Negation, [a]) => Some((-1.0, a)),
            (Operator::Product, [a, b]) => {
                a.as_constant().map(|c| (c, b)).or(b.as_constant().map(|c| (c, a)))
            }
            _ => None,
        }
    }

    fn is_same(&self, other: &Self, fuel: &mut usize) -> bool {
        if Arc::ptr_eq(&self.0, &other.0) {
            return true;
        }
        let Some(left) = fuel.checked_sub(1) else { return false };
        *fuel = left;
        let mut all =
            |a: &[Self], b: &[Self]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is_same(b, fuel));
        match (&*self.0, &*other.0) {
            (Part::Constant(a), Part::Constant(b)) => a == b,
            (Part::Variable(a), Part::Variable(b)) => a == b,
            (Part::Apply(f, a), Part::Apply(g, b)) => f == g && all(a, b),
            (Part::Over(a, f), Part::Over(b, g)) => f == g && all(a, b),
            _ => false,
        }
    }

    /// The inner product of two vectors of one length.
    pub fn dot(first: &[Self], second: &[Self]) -> Option<Self> {
        let product = |(a, b): (&Self, &Self)| Self::apply(Operator::Product, vec![a.clone(), b.clone()]);
        (Self::form(first, second).or_else(|| Self::form(second, first))).or_else(|| {
            Self::apply(Operator::Sum, first.iter().zip(second).map(product).collect::<Option<_>>()?)
        })
    }

    /// `(Q @ x) @ x` as terms in the entries of `x`, so that a convex form shows as one whatever those are.
    /// `(A @ x) @ y` in plain variables becomes terms too.
    fn form(image: &[Self], vector: &[Self]) -> Option<Self> {
        let entries = image
            .iter()
            .find_map(|it| if let Part::Over(entries, _) = &*it.0 { Some(entries) } else { None })?;
        let rows = image.iter().map(|row| match &*row.0 {
            Part::Over(own, terms) if Arc::ptr_eq(own, entries) && terms.is_linear() => {
                Some(&terms.linear[..])
            }
            Part::Constant(0.0) => Some(&[][..]),
            _ => None,
        });
        let rows: Vec<&[(usize, f64)]> = rows.collect::<Option<_>>()?;
        let ((a, mut factors), (b, others)) = (without_common_factor(entries), without_common_factor(vector));
        let is_same = |(x, y): (&Self, &Self)| x.is_same(y, &mut { MOST_COMPARED });
        let mut shift = 0;
        if factors.len() != others.len() || !factors.iter().zip(&others).all(is_same) {
            let are_variables = factors.iter().chain(&others).all(|it| it.as_variable().is_some());
            shift = are_variables.then_some(factors.len())?;
            factors.extend(others);
        }
        let mut terms = Quadratic::new();
        terms.products.reserve_exact(rows.iter().map(|row| row.len()).sum());
        for (i, row) in rows.into_iter().enumerate() {
            terms.products.extend(row.iter().map(|&(j, c)| (i + shift, j, c)));
        }
        let terms = Some(terms.normalized()).filter(Quadratic::has_finite_coefficients)?;
        let times = |form, c: f64| Self::apply(Operator::Product, vec![Self::constant(c), form]);
        [a, b].into_iter().filter(|&c| c != 1.0).try_fold(Self::over(&Arc::new(factors), terms), times)
    }

    /// Its terms, if it is a sum of multiples of variables and of their products. Most rows
    /// are, and this spares them their nodes. `index` gives `None` for a variable that is not known.
    pub fn plain(&self, index: impl Fn(&Handle) -> Option<usize>) -> Option<Expansion> {
        let variable = |formula: &Self| formula.as_variable().and_then(&index);
        let times = |weight: Interval, c: f64| if weight == 1.0.into() { c.into() } else { weight * c };
        let factor = |formula: &Self| {
            let (c, rest) = formula.as_multiple().unwrap_or((1.0, formula));
            Some((c, variable(rest)?))
        };
        let (mut sum, mut seen) = (Expansion::default(), FxHashSet::default());
        let mut waiting = vec![(self, Interval::point(1.0))];
        while let Some((formula, weight)) = waiting.pop() {
            if let Some((c, rest)) = formula.as_multiple() {
                waiting.push((rest, times(weight, c)));
                continue;
            }
            // A sum that is used twice may double at each level.
            let mut once =
                || (Arc::strong_count(&formula.0) == 1 || seen.insert(formula.address())).then_some(());
            match &*formula.0 {
                Part::Constant(value) => sum.add([None; 2], times(weight, *value)),
                Part::Variable(handle) => sum.add([None, Some(index(handle)?)], weight),
                Part::Apply(Operator::Sum, terms) => {
                    once()?;
                    waiting.extend(terms.iter().rev().map(|term| (term, weight)));
                }
                Part::Apply(operator, factors) if matches!(*operator, Operator::Product | SQUARE) => {
                    let ((a, i), (b, j)) = (factor(factors.first()?)?, factor(factors.last()?)?);
                    sum.add([Some(i), Some(j)], times(times(weight, a), b));
                }
                Part::Apply(Operator::Quotient, operands) => {
                    waiting.push((&operands[0], weight / operands[1].as_constant()?));
                }
                Part::Apply(..) => return None,
                Part::Over(entries, terms) => {
                    once()?;
                    sum.terms.linear.reserve(terms.linear.len());
                    sum.terms.products.reserve(terms.products.len());
                    for &(k, c) in &terms.linear {
                        sum.add([None, Some(variable(&entries[k])?)], times(weight, c));
                    }
                    for &(k, l, c) in &terms.products {
                        sum.add(
                            [Some(variable(&entries[k])?), Some(variable(&entries[l])?)],
                            times(weight, c),
                        );
                    }
                }
            }
        }
        Some(sum)
    }

    /// As nodes, in which a part that is used twice stands once. `index` numbers each use of a variable.
    pub fn lowered<'a, E>(
        &'a self,
        mut index: impl FnMut(&'a Handle) -> Result<usize, E>,
    ) -> Result<Expression, E> {
        let (mut nodes, mut known) = (Vec::new(), FxHashMap::default());
        // A part waits a second time, with the place in `done` from which its operands follow.
        let (mut waiting, mut done) = (vec![(self, None)], Vec::new());
        let mut push = |node: Node| {
            nodes.push(node);
            nodes.len() - 1
        };
        while let Some((formula, start)) = waiting.pop() {
            let place = match (&*formula.0, start) {
                (Part::Constant(value), _) => push(Node::Constant(*value)),
                (Part::Variable(handle), _) => push(Node::Variable(index(handle)?)),
                (_, None) if known.contains_key(&formula.address()) => known[&formula.address()],
                (Part::Apply(_, operands), None) => {
                    waiting.push((formula, Some(done.len())));
                    waiting.extend(operands.iter().rev().map(|operand| (operand, None)));
                    continue;
                }
                (Part::Over(entries, terms), None) => {
                    waiting.push((formula, Some(done.len())));
                    let pairs = terms.products.iter().flat_map(|&(k, l, _)| [Some(k), (k != l).then_some(l)]);
                    let factors = terms.linear.iter().map(|term| term.0).chain(pairs.flatten());
                    waiting.extend(factors.rev().map(|k| (&entries[k], None)));
                    continue;
                }
                (Part::Apply(operator, _), Some(start)) => {
                    push(Node::Apply(operator.clone(), done.split_off(start)))
                }
                (Part::Over(_, terms), Some(start)) => push_terms(terms, &done.split_off(start), &mut push),
            };
            if start.is_some() {
                known.insert(formula.address(), place);
            }
            done.push(place);
        }
        Ok(Expression { nodes }.with_flat_sums())
    }
}

/// `factors` are the places of the terms' factors in turn, of which a square has one.
fn push_terms(terms: &Quadratic, mut factors: &[usize], push: &mut impl FnMut(Node) -> usize) -> usize {
    let linear = terms.linear.iter().map(|&(_, c)| (c, None, 1));
    let products = terms
        .products
        .iter()
        .map(|&(k, l, c)| if k == l { (c, Some(SQUARE), 1) } else { (c, Some(Operator::Product), 2) });
    let mut summands = Vec::with_capacity(terms.term_count());
    for (c, operator, count) in linear.chain(products) {
        let own;
        (own, factors) = factors.split_at(count);
        let mut term = operator.map_or(own[0], |operator| push(Node::Apply(operator, own.to_vec())));
        if c != 1.0 {
            let coefficient = push(Node::Constant(c));
            term = push(Node::Apply(Operator::Product, vec![coefficient, term]));
        }
        summands.push(term);
    }
    push(Node::Apply(Operator::Sum, summands))
}

/// The vector as a number times another.
fn without_common_factor(vector: &[Formula]) -> (f64, Vec<Formula>) {
    let common = vector.first().and_then(Formula::as_multiple).and_then(|(factor, _)| {
        let rest =
            vector.iter().map(|entry| entry.as_multiple().filter(|it| it.0 == factor).map(|it| it.1.clone()));
        Some((factor, rest.collect::<Option<_>>()?))
    });
    common.unwrap_or_else(|| (1.0, vector.to_vec()))
}
