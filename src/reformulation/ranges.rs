//! Bounds that the linear rows imply, and the ranges of forms. They tell signs, bound the auxiliary variables, and
//! say how far a row that is switched off can miss.

use crate::model::{Domain, Exponent, Interval, Node, Operator, Problem, Quadratic, Row};
use crate::proof::format::Limit;

const ROUNDS: usize = 4;

/// A variable that is the very argument of a logarithm or a real power is not negative. Its link will see to that.
pub(super) fn confine_arguments(written: &Problem, domain: &mut Domain) {
    let given = written.domain();
    for expression in written.constructs.expressions() {
        let expression = expression.lowered(&given);
        for (operator, operands) in expression.operators() {
            let confines = match *operator {
                Operator::Curve(curve) => curve.domain() == Interval::NONNEGATIVE,
                Operator::Power(exponent) => exponent.denominator > 1 && exponent != Exponent::new(1, 2),
                _ => false,
            };
            if confines
                && let Node::Variable(j) = expression.nodes[operands[0]]
                && domain.upper[j] >= 0.0
            {
                domain.lower[j] = domain.lower[j].max(0.0);
            }
        }
    }
}

/// Shrinks `domain` to a part that holds all its feasible points, and returns each row with the ends that it gave.
pub(super) fn narrow(rows: &[Row], domain: &mut Domain) -> Vec<(usize, Vec<Limit>)> {
    let (mut after, mut narrowings) = (Vec::new(), Vec::new());
    for (index, row) in
        (0..ROUNDS).flat_map(|_| rows.iter().enumerate()).filter(|it| it.1.expression.is_linear())
    {
        let (terms, mut limits) = (&row.expression.linear, Vec::new());
        after.clear();
        after.resize(terms.len() + 1, Interval::ZERO);
        for (k, &(j, c)) in terms.iter().enumerate().rev() {
            after[k] = after[k + 1] + domain.interval(j) * c;
        }
        let mut left = Interval::new(row.lower, row.upper);
        for (k, &(variable, c)) in terms.iter().enumerate() {
            let (old, range) = (domain.interval(variable), (left - after[k + 1]) / c);
            let (lower, upper) = (old.lo.max(range.lo), old.hi.min(range.hi));
            // The search is left to find that there is no point.
            if lower <= upper {
                (domain.lower[variable], domain.upper[variable]) = (lower, upper);
                limits.extend((lower > old.lo).then_some(Limit { variable, is_upper: false, value: lower }));
                limits.extend((upper < old.hi).then_some(Limit { variable, is_upper: true, value: upper }));
            }
            left -= old * c;
        }
        narrowings.extend((!limits.is_empty()).then_some((index, limits)));
    }
    narrowings
}

/// Term by term, but a square and the linear term of its variable count as one parabola.
pub(super) fn of(expression: &Quadratic, domain: &Domain) -> Interval {
    let (mut range, mut is_taken) =
        (Interval::point(expression.constant), vec![false; expression.linear.len()]);
    for &(i, j, c) in &expression.products {
        let term = domain.product(i, j) * c;
        let place = expression.linear.binary_search_by_key(&j, |term| term.0).ok().filter(|_| i == j);
        range += place.map_or(term, |place| {
            let (x, b) = (domain.interval(j), expression.linear[place].1);
            let shift = Interval::point(b) / c * 0.5;
            let (apart, completed) = (term + x * b, ((x + shift).square() - shift.square()) * c);
            is_taken[place] = true;
            Interval::new(apart.lo.max(completed.lo), apart.hi.min(completed.hi))
        });
    }
    let rest = expression.linear.iter().zip(is_taken).filter(|term| !term.1);
    range + rest.map(|(&(j, c), _)| domain.interval(j) * c).sum::<Interval>()
}
