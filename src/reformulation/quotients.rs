//! Quotients and square roots, each a variable that a product ties to its operands.

use super::builder::{Builder, Key};
use super::form::{Form, exact};
use crate::model::Interval;
use crate::proof::format::{Definition, Hint, Monomial};

/// A variable that divides this often gets one reciprocal, which can then multiply the numerators' rows.
const COMMON: usize = 8;

/// The range of `1 / x` where that exists.
fn reciprocal(x: Interval, is_whole: bool) -> Interval {
    let most = if is_whole { 1.0 } else { f64::INFINITY };
    if x.lo == 0.0 && x.hi > 0.0 {
        Interval::new((Interval::point(1.0) / x.hi).lo.clamp(0.0, most), most)
    } else if x.contains(0.0) {
        Interval::new(-most, most)
    } else {
        Interval::point(1.0) / x
    }
}

/// `[k, r]` with `numerator = k * denominator + r`, if there are such numbers. The forms are merged.
fn with_remainder(numerator: &Form, denominator: &Form) -> Option<[f64; 2]> {
    let whole = exact(Interval::point(numerator.varying().first()?.1) / denominator.varying().first()?.1)?;
    let multiple = denominator.mapped(|c| c * whole).filter(|it| it.varying() == numerator.varying())?;
    let constant = |form: &Form| form.0.first().filter(|term| term.0.is_empty()).map_or(0.0, |term| term.1);
    Some([whole, exact(Interval::point(constant(numerator)) - constant(&multiple))?])
}

impl Builder<'_> {
    pub fn quotient(&mut self, numerator: Form, denominator: Form) -> Form {
        let (numerator, denominator) = (self.merged(numerator), self.merged(denominator));
        if let Some(divisor) = denominator.as_constant().filter(|&divisor| divisor != 0.0) {
            return numerator.mapped(|c| c / divisor).unwrap_or_else(|| {
                Form::term(divisor.signum(), self.ratio(numerator, Form::constant(divisor.abs())))
            });
        }
        // As `1 - 1 / (x + 1)`, the quotient `x / (x + 1)` shows that it is concave.
        let (whole, numerator) = with_remainder(&numerator, &denominator)
            .map_or((0.0, numerator), |[whole, rest]| (whole, Form::constant(rest)));
        let denominator = self.affine(denominator);
        let is_negative = self.range(&denominator).hi <= 0.0;
        let signed = |form: Form| if is_negative { -form } else { form };
        let denominator = signed(denominator);
        let is_common =
            |term: &(Monomial, f64)| self.divisions.get(term.0[0].0).is_some_and(|&count| count >= COMMON);
        let has_reciprocal = denominator.varying().iter().any(is_common) && self.range(&denominator).lo > 0.0;
        let (factor, numerator) = match &numerator.0[..] {
            _ if has_reciprocal => (numerator, Form::constant(1.0)),
            [] => (Form::default(), Form::constant(1.0)),
            [(monomial, c)] => (Form::constant(*c), Form(vec![(monomial.clone(), 1.0)])),
            _ => (Form::constant(1.0), numerator),
        };
        let (factor, ratio) = (signed(factor), self.ratio(numerator, denominator));
        self.hint(Hint::Division { whole, factor: factor.0.clone(), ratio });
        Form::constant(whole) + self.times(factor, Form::variable(ratio))
    }

    pub fn ratio(&mut self, numerator: Form, denominator: Form) -> usize {
        let (numerator, denominator) = (self.flattened(numerator), self.merged(denominator));
        let (above, below) = (self.range(&numerator), self.range(&denominator));
        // `0 w = 0` would allow any quotient, but a reciprocal exists only where the denominator is not zero.
        let guard = (above.contains(0.0) && below.contains(0.0))
            .then(|| self.ratio(Form::constant(1.0), denominator.clone()));
        self.covered.extend(guard);
        self.shared(Key::Quotient(numerator.key(), denominator.key()), |builder| {
            let (numerator, denominator) = (numerator.quadratic(), denominator.quadratic());
            let range = above * reciprocal(below, builder.has_whole_values(&denominator));
            let j = builder.define(range, Definition::Quotient(numerator, denominator));
            builder.guards.extend(guard.map(|guard| (j, guard)));
            j
        })
    }

    pub fn square_root(&mut self, base: Form) -> Form {
        let base = self.flattened(base);
        let root = self.shared(Key::Root(base.key()), |builder| {
            builder.define(builder.range(&base).sqrt(), Definition::Root(base.quadratic(), 2))
        });
        self.hint(Hint::Root(root));
        Form::variable(root)
    }
}
