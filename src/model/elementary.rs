//! The elementary functions of an [`Expression`].

use super::{Curve, Exponent, Expression, Kind, Operator};

macro_rules! functions {
    ($($(#[$doc:meta])+ $name:ident: $kind:ident,)+) => {$(
        $(#[$doc])+
        #[must_use]
        pub fn $name(self) -> Self {
            self.through(Kind::$kind.into())
        }
    )+};
}

impl Operator {
    /// A fraction with small terms is kept as that, so that a negative base may have a whole exponent.
    pub(crate) fn power(exponent: f64) -> Self {
        Exponent::of(exponent).map_or(Self::Curve(Kind::Power.with(exponent)), Self::Power)
    }

    pub(crate) fn signed_power(exponent: f64) -> Self {
        let kind = Kind::SignedPower;
        Self::Curve(
            Exponent::of(exponent).map_or(kind.with(exponent), |exponent| kind.with_exponent(exponent)),
        )
    }
}

impl Expression {
    fn through(self, curve: Curve) -> Self {
        Self::apply(Operator::Curve(curve), [self])
    }

    functions! {
        /// e to this power.
        exp: Exp,
        /// The natural logarithm. The argument must be positive.
        ln: Log,
        /// This times its natural logarithm, and 0 at 0. The argument may not be negative.
        x_log_x: XLogX,
        /// The sine of an angle in radians.
        sin: Sin,
        /// The cosine of an angle in radians.
        cos: Cos,
        /// The tangent of an angle in radians.
        tan: Tan,
        /// The inverse of the sine. The argument must lie between -1 and 1.
        asin: Asin,
        /// The inverse of the cosine. The argument must lie between -1 and 1.
        acos: Acos,
        /// The inverse of the tangent.
        atan: Atan,
        /// The hyperbolic sine.
        sinh: Sinh,
        /// The hyperbolic cosine.
        cosh: Cosh,
        /// The hyperbolic tangent.
        tanh: Tanh,
        /// `1 / (1 + exp(-x))`
        logistic: Logistic,
        /// The error function.
        erf: Erf,
        /// The greatest whole number that is at most this.
        floor: Floor,
    }

    /// The least whole number that is at least this.
    #[must_use]
    pub fn ceil(self) -> Self {
        -(-self).floor()
    }

    /// The logarithm to a base, which must be positive and not 1.
    #[must_use]
    pub fn log(self, base: f64) -> Self {
        self.through(Kind::Log.with(base))
    }

    /// The power `numerator / denominator` for the simplest fraction that `exponent` is the nearest double of.
    /// `None` if that has a term above 100,000. [`raised_to`](Self::raised_to) takes any exponent.
    pub fn powf(self, exponent: f64) -> Option<Self> {
        Some(Self::apply(Operator::Power(Exponent::of(exponent)?), [self]))
    }

    /// This to the power of any number or expression. Unless that is a whole number up to 100,000, the base may not
    /// be negative. 0 to the power 0 is 1.
    ///
    /// ```
    /// use saddlebound::Expression;
    ///
    /// let doubling = Expression::from(2.0).raised_to(Expression::variable(0));
    /// assert!((doubling.value(&[10.0]).unwrap() - 1024.0).abs() < 1e-9);
    /// ```
    #[must_use]
    pub fn raised_to(self, exponent: impl Into<Self>) -> Self {
        let exponent = exponent.into();
        match (self.as_leaf(self.nodes.len() - 1), exponent.as_leaf(exponent.nodes.len() - 1)) {
            (_, Some((None, p))) if p.is_finite() => Self::apply(Operator::power(p), [self]),
            (Some((None, base)), _) if base > 0.0 && base != 1.0 => exponent.through(Kind::Exp.with(base)),
            _ => Self::apply(Operator::Raise, [self, exponent]),
        }
    }

    /// A positive power of the absolute value, with the sign of this.
    #[must_use]
    pub fn signed_pow(self, exponent: f64) -> Self {
        Self::apply(Operator::signed_power(exponent), [self])
    }

    /// `then` where this is positive, and `otherwise` where it is not. Only the one that is taken needs a value.
    ///
    /// ```
    /// use saddlebound::Expression;
    ///
    /// let x = || Expression::variable(0);
    /// let cost = x().if_positive(x().ln() + 20.0, 0.0);
    /// assert_eq!([0.0, 1.0].map(|x| cost.value(&[x])), [Some(0.0), Some(20.0)]);
    /// ```
    #[must_use]
    pub fn if_positive(self, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        Self::apply(Operator::If, [self, then.into(), otherwise.into()])
    }
}
