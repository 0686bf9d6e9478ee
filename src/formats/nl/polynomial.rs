//! Arithmetic on polynomials of degree at most 2, in time that grows with the result only.

use crate::formats::limits::MOST_EXPANDED_TERMS;
use crate::model::{Interval, Quadratic, SumOfSquares, cancels};

/// The sign is kept apart, so that a long chain of subtractions does not rewrite its terms each time.
#[derive(Clone, Default)]
pub(super) struct Polynomial {
    terms: Quadratic,
    /// The same without multiplying out its squares of sums, if it has any. Only old files need it.
    written: Option<Box<SumOfSquares>>,
    is_negated: bool,
    /// Whether the terms may not be what was written, or hide that it was a product of sums.
    pub needs_source: bool,
}

fn is_rounded(result: Interval) -> bool {
    result.lo < result.hi
}

fn sum_needs_source(a: f64, b: f64) -> bool {
    is_rounded(Interval::point(a) + b) || cancels(a, b)
}

/// Why an expression is not multiplied out.
pub(super) enum Snag {
    NotQuadratic,
    Fault(String),
}

impl From<String> for Snag {
    fn from(cause: String) -> Self {
        Self::Fault(cause)
    }
}

/// How many more terms may be made, so that a small file cannot ask for a huge expansion.
pub(super) struct Budget(usize);

impl Budget {
    pub fn for_file_of(bytes: usize) -> Self {
        Self(MOST_EXPANDED_TERMS + bytes)
    }

    pub fn spend(&mut self, terms: usize) -> Result<(), String> {
        let too_many = || format!("multiplying out takes more than the limit of {MOST_EXPANDED_TERMS} terms");
        self.0 = self.0.checked_sub(terms).ok_or_else(too_many)?;
        Ok(())
    }
}

impl From<Quadratic> for Polynomial {
    fn from(terms: Quadratic) -> Self {
        Self { terms, ..Self::default() }
    }
}

impl Polynomial {
    pub fn constant(value: f64) -> Self {
        Quadratic::new().plus_constant(value).into()
    }

    pub fn len(&self) -> usize {
        self.terms.linear.len() + self.terms.products.len()
    }

    fn sign(&self) -> f64 {
        if self.is_negated { -1.0 } else { 1.0 }
    }

    /// With repeats added up, so that terms which cancel no longer count towards the degree.
    pub fn normalized(self) -> Self {
        let (sign, Self { terms, mut written, is_negated, needs_source }) = (self.sign(), self);
        written.iter_mut().for_each(|written| written.map(|c| sign * c));
        let terms = (if is_negated { terms.scaled(-1.0) } else { terms }).sorted();
        let needs_source = needs_source || terms.has_repeats(sum_needs_source);
        Self { terms: terms.normalized(), written, is_negated: false, needs_source }
    }

    /// As [`normalized`](Self::normalized), for an operand. Squares that have cancelled are forgotten.
    pub fn settled(self) -> Self {
        let normalized = self.normalized();
        Self { written: normalized.written.filter(|_| !normalized.terms.is_linear()), ..normalized }
    }

    /// Of a normalised polynomial: its terms, and its squares if it has any.
    pub fn into_both_forms(self) -> (Quadratic, Option<SumOfSquares>) {
        (self.terms, self.written.map(|written| *written))
    }

    /// The terms that a copy takes.
    pub fn size(&self) -> usize {
        self.len() + self.written.as_ref().map_or(0, |written| written.size())
    }

    fn as_constant(&self) -> Option<f64> {
        (self.len() == 0).then(|| self.sign() * self.terms.constant)
    }

    fn into_constant(self) -> Option<f64> {
        self.normalized().as_constant()
    }

    pub fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }

    pub fn plus(self, other: Self) -> Self {
        let (mut long, short) = if self.len() >= other.len() { (self, other) } else { (other, self) };
        let sign = long.sign() * short.sign();
        if long.written.is_some() || short.written.is_some() {
            let plain = || Box::new(SumOfSquares { rest: long.terms.clone(), squares: Vec::new() });
            let sum = long.written.get_or_insert_with(plain);
            sum.rest.add_multiple(sign, short.written.as_ref().map_or(&short.terms, |written| &written.rest));
            let squares = short.written.into_iter().flat_map(|written| written.squares);
            sum.squares.extend(squares.map(|(weight, form)| (sign * weight, form)));
        }
        long.needs_source |=
            short.needs_source || sum_needs_source(long.terms.constant, sign * short.terms.constant);
        long.terms.add_multiple(sign, &short.terms);
        long
    }

    /// Multiplies it by `factor`, or divides it.
    fn scaled(mut self, factor: f64, divides: bool, budget: &mut Budget) -> Result<Self, Snag> {
        budget.spend(self.len())?;
        let exact = |c: f64| if divides { Interval::point(c) / factor } else { Interval::point(c) * factor };
        self.needs_source = self.needs_source || self.terms.coefficients().map(exact).any(is_rounded);
        let change = |c: f64| if divides { c / factor } else { c * factor };
        self.terms.map(change);
        self.written.iter_mut().for_each(|written| written.map(change));
        self.checked()
    }

    /// An overflow must stop here: dividing by it later would hide it.
    fn checked(self) -> Result<Self, Snag> {
        if self.terms.has_finite_coefficients() {
            Ok(self)
        } else {
            Err("a coefficient overflows".to_owned().into())
        }
    }

    pub fn times(self, other: Self, budget: &mut Budget) -> Result<Self, Snag> {
        let needs_source = self.needs_source || other.needs_source;
        match (self.as_constant(), other.as_constant()) {
            (Some(factor), _) => Self { needs_source, ..other }.scaled(factor, false, budget),
            (_, Some(factor)) => Self { needs_source, ..self }.scaled(factor, false, budget),
            _ => self.settled().product(other.settled(), budget),
        }
    }

    /// Both factors are [`settled`](Self::settled).
    fn product(self, other: Self, budget: &mut Budget) -> Result<Self, Snag> {
        let (first, second) = (&self.terms, &other.terms);
        let degree = |f: &Quadratic| if f.is_linear() { usize::from(!f.linear.is_empty()) } else { 2 };
        match (degree(first), degree(second)) {
            (0, _) | (_, 0) => return self.times(other, budget),
            (1, 1) => {}
            _ => return Err(Snag::NotQuadratic),
        }
        let count = first.linear.len().saturating_mul(second.linear.len());
        budget.spend(count)?;
        let mut terms = Quadratic::new().plus_constant(first.constant * second.constant);
        terms.products.reserve_exact(count);
        for &(i, a) in &first.linear {
            terms.products.extend(second.linear.iter().map(|&(j, b)| (i, j, a * b)));
        }
        for (linear, factor) in [(&first.linear, second.constant), (&second.linear, first.constant)] {
            terms.linear.extend(linear.iter().filter(|_| factor != 0.0).map(|&(j, c)| (j, c * factor)));
        }
        let is_sum = |factor: &Quadratic| factor.linear.len() > 1 || factor.constant != 0.0;
        let rounds = |a: f64| second.coefficients().any(|b| is_rounded(Interval::point(a) * b));
        let needs_source = self.needs_source
            || other.needs_source
            || is_sum(first) && is_sum(second)
            || first.coefficients().any(rounds);
        let square = || SumOfSquares { rest: Quadratic::new(), squares: vec![(1.0, first.clone())] };
        let written = (is_sum(first) && first == second).then(square).map(Box::new);
        Self { terms, written, is_negated: false, needs_source }.checked()
    }

    pub fn over(self, divisor: Self, budget: &mut Budget) -> Result<Self, Snag> {
        let divisor = divisor.checked()?.normalized();
        let needs_source = self.needs_source || divisor.needs_source;
        match divisor.as_constant() {
            Some(0.0) => Err("division by zero".to_owned().into()),
            Some(divisor) => Self { needs_source, ..self }.scaled(divisor, true, budget),
            None => Err(Snag::NotQuadratic),
        }
    }

    pub fn power(self, exponent: Self, budget: &mut Budget) -> Result<Self, Snag> {
        let exponent = exponent.checked()?.into_constant().ok_or(Snag::NotQuadratic)?;
        match exponent {
            0.0 => Ok(Self::constant(1.0)),
            1.0 => Ok(self),
            2.0 => self.clone().times(self, budget),
            _ => match self.checked()?.into_constant().map(|base| (base, base.powf(exponent))) {
                Some((_, value)) if value.is_finite() => Ok(Self::constant(value)),
                Some((base, _)) => {
                    Err(format!("{base} to the power {exponent} is not a finite number").into())
                }
                None => Err(Snag::NotQuadratic),
            },
        }
    }
}
