//! The *slack* of a row: what the rounding of its own numbers to doubles can have changed its value by.
//!
//! The row `0.1 x + 0.2 y = 0.3 z` holds at (1, 1, 1) as it was written, and misses in doubles. So each row whose
//! variables are all bounded gives way by its slack, and a bound on the result holds for the decimals too.
//!
//! This is part of what a model means, and of version 3 of proofs and checkpoints. It may not change.

use std::cell::Cell;

use super::{
    Curve, Domain, Exponent, Expression, Formulation, Interval, Node, Operator, Problem, Quadratic, Row, Rule,
};

/// The relative error of a number that is not exact, four times that of one rounding.
const DOUBT: f64 = 2.0 * f64::EPSILON;
/// Beyond this slack, a row with one side rather moves its coefficients, which costs nothing near zero.
const LARGE_SLACK: f64 = 1e-9;

const USUAL_TOLERANCE: f64 = 1e-6;

/// The most slack under a feasibility tolerance. A point that needs more than all of that is not accepted, and one
/// that uses up the slack needs a little room for its own error.
pub(crate) fn most_slack(tolerance: f64) -> f64 {
    0.96 * tolerance
}

/// Whether the double is surely the number that was meant: a whole one, or one of at most 15 decimal digits.
pub(crate) fn is_exact(number: f64) -> bool {
    let bits = number.to_bits();
    // A number has as many decimal places as binary ones.
    let places = 1075 - (bits >> 52 & 0x7ff) as i32 - (bits | 1 << 52).trailing_zeros() as i32;
    match places {
        _ if number == 0.0 || number.is_infinite() => true,
        ..=0 => number.abs() < 2_f64.powi(53),
        1..=21 => number.abs() * 10_f64.powi(places) < 1e15,
        _ => false,
    }
}

/// Whether adding two numbers leaves a sum so much smaller that it no longer shows their rounding errors.
pub(crate) fn cancels(a: f64, b: f64) -> bool {
    a != -b && (a + b).abs() < 0.5 * a.abs().max(b.abs()) && !(is_exact(a) && is_exact(b))
}

pub(crate) fn doubt(number: f64) -> f64 {
    if is_exact(number) { 0.0 } else { DOUBT * number.abs() }
}

/// The error of a result that changes at this rate. Where the rate has no limit, as at a pole, none is counted.
fn amplified(error: f64, rate: f64) -> f64 {
    Some(error * rate).filter(|error| error.is_finite()).unwrap_or_default()
}

pub(crate) struct Slack<'a> {
    problem: &'a Problem,
    most: f64,
    /// The model's box. An end that is not exact has moved out by one double, where only plain rows can tell.
    domain: Domain,
    /// How far a variable may lie outside that box, and still within the bounds that were meant.
    strays: Vec<f64>,
    is_capped: Cell<bool>,
}

impl<'a> Slack<'a> {
    /// No row gives way by more than `most`.
    pub fn new(problem: &'a Problem, most: f64) -> Self {
        let mut domain = problem.domain();
        let mut may_move = vec![false; domain.len()];
        for row in problem.rows.iter().filter(|row| row.expression.variables().all(|j| domain.is_bounded(j)))
        {
            row.expression.variables().for_each(|j| may_move[j] = most > 0.0);
        }
        // Signs matter under a root or in a denominator, and a choice copies the bounds.
        let constructs = &problem.constructs;
        let held = constructs.variables().chain(constructs.semicontinuous.iter().copied());
        held.for_each(|j| may_move[j] = false);
        let mut strays = vec![0.0; domain.len()];
        for (j, variable) in problem.variables.iter().enumerate().filter(|(_, variable)| !variable.integer) {
            let (lower, upper) = (variable.lower, variable.upper);
            if may_move[j] && lower < upper {
                domain.lower[j] = if is_exact(lower) { lower } else { lower.next_down() };
                domain.upper[j] = if is_exact(upper) { upper } else { upper.next_up() };
            } else {
                strays[j] = doubt(lower).max(doubt(upper));
            }
        }
        Self { problem, most, domain, strays, is_capped: Cell::new(false) }
    }

    /// The model's variables and plain rows with their slack, and its quadratic objective. A row that has a
    /// source is left without sides, since its terms are not what it means.
    pub fn formulation(&self) -> Formulation {
        let mut formulation = self.problem.quadratic_part();
        for (j, variable) in formulation.variables.iter_mut().enumerate() {
            if !variable.integer || self.problem.is_semicontinuous(j) {
                (variable.lower, variable.upper) = (self.domain.lower[j], self.domain.upper[j]);
            }
        }
        for (row, written) in formulation.rows.iter_mut().zip(&self.problem.rows) {
            if written.source.is_some() {
                (row.lower, row.upper) = (f64::NEG_INFINITY, f64::INFINITY);
            } else {
                self.loosen(row);
            }
        }
        formulation
    }

    /// A row that gets slack, and has a number whose own rounding may be more than that can be.
    pub fn coarse_row(&self) -> Option<&'a Row> {
        let is_coarse = |number: f64| 0.25 * doubt(number) > self.most;
        let has_coarse_number =
            |row: &&Row| row.expression.coefficients().chain([row.lower, row.upper]).any(is_coarse);
        self.problem.rows.iter().filter(has_coarse_number).find(|row| self.of_terms(row).is_some())
    }

    /// Whether any bound or plain row gives way.
    pub fn changes_anything(&self) -> bool {
        let changes = |row: &Row| self.of_terms(row).is_some_and(|slack| slack.min(self.most) > 0.0);
        self.problem.rows.iter().any(changes) || self.domain != self.problem.domain()
    }

    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// Whether no row lacks slack that it would get under this tolerance, or under the usual one if that is less.
    pub fn suits(&self, tolerance: f64) -> bool {
        if self.most >= most_slack(tolerance.min(USUAL_TOLERANCE)) {
            return true;
        }
        for row in &self.problem.rows {
            match &row.source {
                Some(source) => _ = self.of_expression(source.lower, &source.expression, source.upper),
                None => self.loosen(&mut row.clone()),
            }
        }
        self.problem.constructs.constraints.iter().for_each(|constraint| match &constraint.rule {
            Rule::Indicator { lower, expression, upper, .. } => _ = self.loosened(*lower, expression, *upper),
            rule => _ = self.of_rule(rule),
        });
        !self.is_capped.get()
    }

    pub fn loosened(&self, lower: f64, expression: &Quadratic, upper: f64) -> Row {
        let mut row = Row::plain(String::new(), lower, expression.clone(), upper);
        self.loosen(&mut row);
        row
    }

    fn loosen(&self, row: &mut Row) {
        let Some(slack) = self.of_terms(row).filter(|&slack| slack > 0.0) else { return };
        let has_one_side = row.lower.is_finite() != row.upper.is_finite();
        // A side of zero marks a cone or a variable bound.
        let keeps_side = slack > LARGE_SLACK || row.lower == 0.0 || row.upper == 0.0;
        if has_one_side && keeps_side && slack <= self.most && self.move_coefficients(row) {
            return;
        }
        let slack = self.capped(slack);
        row.is_loosened_equality = row.lower == row.upper && slack > 0.0;
        [row.lower, row.upper] = loosened_sides(row.lower, row.upper, slack);
    }

    /// Moves each number that is not exact by one double. False, and no change, if the way depends on the point.
    fn move_coefficients(&self, row: &mut Row) -> bool {
        let has_sign = |range: Interval| range.lo >= 0.0 || range.hi <= 0.0;
        let suits = self
            .terms(&row.expression)
            .all(|(c, range, stray)| stray == 0.0 && (is_exact(c) || has_sign(range)));
        let is_upper = row.upper.is_finite();
        let nudge = |number: &mut f64, is_up: bool| {
            if suits && !is_exact(*number) {
                *number = if is_up { number.next_up() } else { number.next_down() };
            }
        };
        let Quadratic { linear, products, .. } = &mut row.expression;
        linear.iter_mut().for_each(|(j, c)| nudge(c, is_upper == (self.domain.lower[*j] < 0.0)));
        products
            .iter_mut()
            .for_each(|(i, j, c)| nudge(c, is_upper == (self.domain.product(*i, *j).lo < 0.0)));
        nudge(&mut row.lower, false);
        nudge(&mut row.upper, true);
        suits
    }

    /// Each coefficient with the range of its variables' product, and how far strays can move that.
    fn terms<'b>(&'b self, expression: &'b Quadratic) -> impl Iterator<Item = (f64, Interval, f64)> + 'b {
        let reach = |j: usize| self.domain.interval(j).magnitude();
        let linear = expression.linear.iter().map(|&(j, c)| (c, self.domain.interval(j), self.strays[j]));
        let products = expression.products.iter().map(move |&(i, j, c)| {
            (c, self.domain.product(i, j), self.strays[i] * reach(j) + self.strays[j] * reach(i))
        });
        linear.chain(products)
    }

    /// Not capped. `None` if a variable is not bounded.
    fn of_terms(&self, row: &Row) -> Option<f64> {
        row.expression.variables().all(|j| self.domain.is_bounded(j)).then_some(())?;
        let (mut of_numbers, mut of_strays, mut positive, mut negative) = (0.0, 0.0, 0.0, 0.0_f64);
        for (c, range, stray) in self.terms(&row.expression) {
            of_numbers += doubt(c) * range.magnitude();
            of_strays += c.abs() * stray;
            positive += (range * c).hi.max(0.0);
            negative -= (range * c).lo.min(0.0);
        }
        // Where the row is tight, its positive terms balance the negative ones and the side.
        let sides = [row.lower, row.upper].map(f64::abs);
        let side = sides.into_iter().filter(|side| side.is_finite()).reduce(f64::max)?;
        let of_numbers = f64::min(of_numbers, DOUBT * (side + 2.0 * negative.min(positive)));
        Some(of_numbers + of_strays + doubt(row.lower).max(doubt(row.upper)))
    }

    /// A power of two, so that rows which differ only in the order of their terms get the same.
    fn capped(&self, slack: f64) -> f64 {
        const FRACTION: u64 = (1 << 52) - 1;
        let rounded_up = f64::from_bits((slack.to_bits() + FRACTION) & !FRACTION);
        self.is_capped.set(self.is_capped.get() || rounded_up > self.most);
        rounded_up.min(self.most)
    }

    /// Of a nonlinear row, or of the difference between a function and its result. Other rules have none.
    pub fn of_rule(&self, rule: &Rule) -> f64 {
        let slack = match rule {
            Rule::Nonlinear { lower, expression, upper } => self.of_expression(*lower, expression, *upper),
            Rule::Function { result, function } if function.as_piecewise().is_none() => {
                self.of_expression(0.0, &(function.expression() - Expression::variable(*result)), 0.0)
            }
            Rule::Function { .. } | Rule::Sos(..) | Rule::Indicator { .. } | Rule::Complementarity { .. } => {
                None
            }
        };
        slack.unwrap_or_default()
    }

    /// To the first order. `None` if a variable is not bounded.
    pub fn of_expression(&self, lower: f64, expression: &Expression, upper: f64) -> Option<f64> {
        expression.variables().all(|j| self.domain.is_bounded(j)).then_some(())?;
        let mut parts: Vec<(Interval, f64)> = Vec::with_capacity(expression.nodes.len());
        for node in &expression.nodes {
            parts.push(match node {
                Node::Constant(value) => (Interval::point(*value), doubt(*value)),
                Node::Variable(j) => (self.domain.interval(*j), self.strays[*j]),
                Node::Apply(operator, operands) => {
                    let range = operator.range(operands.iter().map(|&k| parts[k].0));
                    (range, error(operator, range, &Vec::from_iter(operands.iter().map(|&k| parts[k]))))
                }
            });
        }
        Some(self.capped(parts.last()?.1 + doubt(lower).max(doubt(upper))))
    }
}

/// Of an operator's result, which has this range, from the range and the error of each operand.
fn error(operator: &Operator, range: Interval, operands: &[(Interval, f64)]) -> f64 {
    let errors = operands.iter().map(|operand| operand.1);
    match (operator, operands) {
        (Operator::Product, &[(a, of_a), (b, of_b)]) => {
            amplified(of_a, b.magnitude()) + amplified(of_b, a.magnitude())
        }
        (Operator::Quotient, &[(_, of_a), (b, of_b)]) => {
            amplified(of_a + amplified(of_b, range.magnitude()), (Interval::point(1.0) / b).magnitude())
        }
        (Operator::Power(exponent), &[(base, error)]) if error > 0.0 => {
            let lower = Exponent::new(exponent.numerator - exponent.denominator as i32, exponent.denominator);
            amplified(error, exponent.value().abs() * base.power(lower).magnitude())
        }
        (Operator::Piecewise(points), &[(_, error)]) => {
            let slope = |pair: &[(f64, f64)]| (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0);
            let of_piece =
                |pair| amplified(error, slope(pair).abs()) + doubt(pair[0].1).max(doubt(pair[1].1));
            points.windows(2).map(of_piece).fold(0.0, f64::max)
        }
        (Operator::Curve(curve), &[(argument, error)]) if error > 0.0 => {
            amplified(error, curve.restricted(argument).map_or(0.0, |it| curve.slopes(it).magnitude()))
        }
        (Operator::Raise, &[(base, of_base), (exponent, of_exponent)]) => {
            let of_logarithm = amplified(of_base, (exponent / base).magnitude())
                + amplified(of_exponent, Curve::LOG.enclose(base).magnitude());
            amplified(of_logarithm, range.magnitude())
        }
        (Operator::Sum, _) => errors.sum(),
        _ => errors.fold(0.0, f64::max),
    }
}

/// An infinite side stays as it is.
pub(crate) fn loosened_sides(lower: f64, upper: f64, slack: f64) -> [f64; 2] {
    let moved = |side: f64| if side.is_finite() { (Interval::point(side) + slack).hi } else { side };
    [-moved(-lower) + 0.0, moved(upper)]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn loosened(text: &str) -> Formulation {
        Slack::new(&Problem::parse(text).unwrap(), most_slack(1e-6)).formulation()
    }

    #[test]
    fn a_number_is_exact_if_its_double_is_a_short_decimal() {
        assert!([0.0, -0.375, 1e15, 97_728_965.5, f64::INFINITY].into_iter().all(is_exact));
        assert!(![0.1, 1.0 / 3.0, 1e17, 97_728_965.7, 1e-300, 0.5_f64.powi(30)].into_iter().any(is_exact));
    }

    #[test]
    fn only_a_bounded_row_with_a_rounded_number_gives_way() {
        let rows = "st\n 0.1 x + 0.2 y - 0.3 z = 0\n 0.5 x + y = 1\n 0.1 x + free = 1\n x - 0.3 z <= 0";
        let rows = loosened(&format!("min\n x\n{rows}\nbinary\n x y z\nend")).rows;
        assert!(
            rows[0].is_equality()
                && (1e-16..1e-15).contains(&rows[0].upper)
                && rows[0].lower == -rows[0].upper
        );
        assert_eq!([1, 2].map(|i| (rows[i].lower, rows[i].upper)), [(1.0, 1.0); 2]);
        assert_eq!((rows[3].upper, rows[3].expression.linear[1].1), (0.0, (-0.3_f64).next_down()));
    }

    #[test]
    fn a_wide_box_adds_no_slack_where_the_row_cannot_be_tight() {
        let rows = loosened("min\n x\nst\n 0.1 x + 0.3 y = 1\nbounds\n x <= 1e12\n y <= 1e12\nend").rows;
        assert!((1e-16..1e-14).contains(&(rows[0].upper - 1.0)));
    }
}
