//! The pieces of a disjunction, as inequalities in the three quantities of a direction.

use super::Relaxed;
use super::pattern::Direction;
use crate::lifted::LiftedRow;
use crate::model::Interval;
use crate::options::EtaRule;

/// The share of a range, at each end, that η stays out of.
const END_SHARE: f64 = 0.1;

/// The inequalities in the pieces of a bilinear direction. A symmetric one always has a secant in two pieces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// B.Mc.Disj: splits `q1` and `q2`, with a secant on each.
    Secant,
    /// B.Mc.ExtDisj: splits `p1` and `p2`, with McCormick rows on each box.
    McCormick,
    /// Splits `p1` and `p2`, with both kinds of row on each box.
    Mixed,
}

/// The weights of `p1` and `p2` in a quantity.
pub(super) type Quantity = [f64; 2];

pub(super) const P: [Quantity; 2] = [[1.0, 0.0], [0.0, 1.0]];
/// `p1 p2 = q1^2 - q2^2`.
pub(super) const Q: [Quantity; 2] = [[0.5, 0.5], [0.5, -0.5]];

/// `s_weight s + p_weights . p + constant >= 0`, for some value in each interval.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Form {
    pub s_weight: f64,
    pub p_weights: [Interval; 2],
    pub constant: Interval,
}

impl Form {
    fn new(s_weight: f64, constant: Interval) -> Self {
        Self { s_weight, constant, ..Self::default() }
    }

    fn plus(mut self, factor: impl Into<Interval>, quantity: Quantity) -> Self {
        let factor = factor.into();
        self.p_weights = [0, 1].map(|side| self.p_weights[side] + factor * quantity[side]);
        self
    }

    fn within(quantity: Quantity, range: Interval) -> [Self; 2] {
        [
            Self::new(0.0, (-range.lo).into()).plus(1.0, quantity),
            Self::new(0.0, range.hi.into()).plus(-1.0, quantity),
        ]
    }

    /// `(q - lo)(hi - q) >= 0`, with `s_weight s` in place of `-q^2`.
    fn secant(s_weight: f64, quantity: Quantity, range: Interval) -> Self {
        let lo = Interval::point(range.lo);
        Self::new(s_weight, -(lo * range.hi)).plus(lo + range.hi, quantity)
    }

    /// Adds `(q - at)^2 >= 0`, without its `q^2`.
    fn plus_tangent(mut self, quantity: Quantity, at: f64) -> Self {
        self.constant += Interval::point(at).square();
        self.plus(-2.0 * at, quantity)
    }

    /// Both sides of `s = q1^2 - q2^2`: a secant on the concave square, and a tangent on the convex one
    /// at the relaxed values `p_at`.
    pub fn secants(q_ranges: [Interval; 2], p_at: [f64; 2]) -> [Self; 2] {
        [(-1.0, 0, 1), (1.0, 1, 0)].map(|(s_weight, concave, convex)| {
            Self::secant(s_weight, Q[concave], q_ranges[concave])
                .plus_tangent(Q[convex], value(Q[convex], p_at))
        })
    }

    /// The two limits on `s` from above, then the two from below.
    pub fn mccormick([first, second]: [Interval; 2]) -> [Self; 4] {
        let corners = [
            (first.lo, second.hi, -1.0),
            (first.hi, second.lo, -1.0),
            (first.lo, second.lo, 1.0),
            (first.hi, second.hi, 1.0),
        ];
        corners.map(|(a, b, sign)| {
            Self::new(sign, Interval::point(a) * b * sign).plus(-sign * b, P[0]).plus(-sign * a, P[1])
        })
    }

    /// The form on the lifted columns, with the rounding of each coefficient charged against the box.
    pub fn row(&self, direction: &Direction, relaxed: Relaxed) -> Option<LiftedRow> {
        let (mut terms, mut constant) = (Vec::new(), self.constant);
        let mut push = |column: usize, coefficient: Interval| {
            terms.push((column, coefficient.middle()));
            constant += (coefficient - coefficient.middle()) * relaxed.lifting.range(column, relaxed.domain);
        };
        for (factor, &weight) in direction.factors.iter().zip(&self.p_weights) {
            if weight != Interval::ZERO {
                factor.iter().for_each(|&(j, entry)| push(j, weight * entry));
            }
        }
        if self.s_weight != 0.0 {
            for (i, j, coefficient) in direction.products() {
                push(relaxed.lifting.column(i, j)?, coefficient * self.s_weight);
            }
        }
        constant.hi.is_finite().then_some(LiftedRow { terms, lower: -constant.hi, upper: f64::INFINITY })
    }
}

fn value(quantity: Quantity, p: [f64; 2]) -> f64 {
    quantity[0] * p[0] + quantity[1] * p[1]
}

/// The ranges of `q1` and `q2` that those of `p1` and `p2` imply.
pub(super) fn q_ranges([first, second]: [Interval; 2]) -> [Interval; 2] {
    Q.map(|[a, b]| first * a + second * b)
}

/// The secant rows of one product. The paper's other choices of sign give these two again.
pub(super) fn unit_rows(i: usize, j: usize, relaxed: Relaxed) -> impl Iterator<Item = LiftedRow> {
    let direction = Direction::new([vec![(i, 1.0)], vec![(j, 1.0)]], 0.0, relaxed.point);
    let forms = Form::secants(q_ranges([i, j].map(|k| relaxed.domain.interval(k))), direction.at);
    forms.into_iter().filter_map(move |form| form.row(&direction, relaxed))
}

/// Every true point satisfies all the forms of some piece.
pub(super) struct Disjunction<'a> {
    direction: &'a Direction,
    pieces: Vec<Vec<Form>>,
}

impl<'a> Disjunction<'a> {
    pub fn new(
        direction: &'a Direction,
        family: Family,
        eta: EtaRule,
        range: &mut impl FnMut(Quantity) -> Interval,
    ) -> Self {
        let mut halves = |quantity| halves(range(quantity), value(quantity, direction.at), eta);
        if direction.is_symmetric() {
            let piece = |half| [&Form::within(P[0], half)[..], &[Form::secant(-1.0, P[0], half)]].concat();
            return Self { direction, pieces: halves(P[0]).map(piece).into() };
        }
        let split = if family == Family::Secant { Q } else { P };
        let [first, second] = split.map(halves);
        let piece = |ranges: [Interval; 2]| {
            let mut forms = [0, 1].map(|k| Form::within(split[k], ranges[k])).concat();
            match family {
                Family::Secant => forms.extend(Form::secants(ranges, direction.at)),
                Family::McCormick => forms.extend(Form::mccormick(ranges)),
                Family::Mixed => {
                    forms.extend(Form::mccormick(ranges));
                    forms.extend(Form::secants(q_ranges(ranges), direction.at));
                }
            }
            forms
        };
        Self { direction, pieces: first.iter().flat_map(|&a| second.map(|b| piece([a, b]))).collect() }
    }

    /// The rows of each piece.
    pub fn rows(&self, relaxed: Relaxed) -> Vec<Vec<LiftedRow>> {
        let rows =
            |piece: &Vec<Form>| piece.iter().filter_map(|form| form.row(self.direction, relaxed)).collect();
        self.pieces.iter().map(rows).collect()
    }
}

/// The two sides of η. They cover `range` wherever η lies.
fn halves(range: Interval, relaxed: f64, rule: EtaRule) -> [Interval; 2] {
    let margin = END_SHARE * (range.hi - range.lo);
    let eta = match rule {
        EtaRule::Relaxed => relaxed.max(range.lo + margin).min(range.hi - margin),
        EtaRule::Midpoint => range.middle(),
    };
    [Interval::new(range.lo, eta), Interval::new(eta, range.hi)]
}
