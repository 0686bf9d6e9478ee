//! From bytes to items. No item holds NaN or names a variable or row that the model lacks, and a number
//! is infinite only as a bound or a limit. Memory grows only with the bytes that were really read.

use std::io::{self, BufReader, Read};

use num_rational::BigRational;

use super::{
    Auxiliary, Claim, Cliques, Convex, Corner, End, Factor, Finding, Header, Item, Limit, Monomial,
    Polynomial, Quantity, Rewriting, Step, Terms,
};
use super::{FROZEN_VERSION, MAGIC, VERSION, fingerprint, tag};
use crate::model::{Curve, Exponent, Formulation, Kind, Problem, Quadratic};

/// The most characters of a fraction, which keeps the arithmetic on it quick.
const LONGEST_FRACTION: usize = 1 << 16;

#[derive(Debug, thiserror::Error)]
pub(crate) enum DecodeError {
    /// The file cannot be read, or is no proof of a known version.
    #[error("{0}")]
    Unreadable(String),
    /// The reason to reject it.
    #[error("{0}")]
    Malformed(String),
}

pub(crate) type Decoded<T> = Result<T, DecodeError>;

pub(crate) fn malformed<T>(cause: impl Into<String>) -> Decoded<T> {
    Err(DecodeError::Malformed(cause.into()))
}

pub(crate) struct Decoder<R> {
    input: BufReader<R>,
    offset: u64,
    variables: usize,
    rows: usize,
    links: usize,
    /// The counts of the model as it was written, which only a rewriting names.
    own_variables: usize,
    constraints: usize,
}

impl<R: Read> Decoder<R> {
    pub fn new(input: R) -> Self {
        let input = BufReader::with_capacity(1 << 16, input);
        Self { input, offset: 0, variables: 0, rows: 0, links: 0, own_variables: 0, constraints: 0 }
    }

    /// The next items are about this formulation.
    pub fn turn_to(&mut self, formulation: &Formulation) {
        (self.variables, self.rows) = (formulation.variables.len(), formulation.rows.len());
        self.links = formulation.links.len();
    }

    /// The number of bytes read.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// `None` if it is of version 3 and of another model.
    pub fn header(&mut self, problem: &Problem) -> Decoded<Option<Header>> {
        match self.bytes() {
            Ok(magic) if magic == *MAGIC => {}
            Err(unreadable @ DecodeError::Unreadable(_)) => return Err(unreadable),
            _ => return Err(DecodeError::Unreadable("it is not a Saddlebound proof".to_owned())),
        }
        match self.count()? {
            1..=FROZEN_VERSION => Ok(Some(Header::Frozen(self.word()?))),
            VERSION => {
                let (model, run) = (self.word()?, self.word()?);
                let rewriting =
                    (model == fingerprint(problem)).then(|| self.rewriting(problem)).transpose()?;
                Ok(rewriting.map(|rewriting| Header::Recorded { model, run, rewriting }))
            }
            other => Err(DecodeError::Unreadable(format!(
                "it is in version {other} of the format, and this release reads versions 1 to {VERSION}"
            ))),
        }
    }

    pub fn rewriting(&mut self, problem: &Problem) -> Decoded<Rewriting> {
        (self.variables, self.rows) = (problem.variables.len(), problem.rows.len());
        (self.own_variables, self.constraints) = (self.variables, problem.constructs.constraints.len());
        self.rewriting_fields()
    }

    pub fn item(&mut self) -> Decoded<Item> {
        Ok(match self.byte()? {
            tag::PART => Item::Part(self.count()?),
            tag::EDIT => Item::Edit(self.edit()?),
            tag::NODE => Item::Node(self.word()?),
            tag::TERMS => Item::Step(Step::Terms(self.terms()?)),
            tag::BOUND => Item::Step(Step::Bound(self.extended()?)),
            tag::NARROW => Item::Step(Step::Narrow(self.limit()?)),
            tag::SLIDE => Item::Step(Step::Slide(self.limit()?)),
            tag::REFLECT => Item::Step(Step::Reflect(self.variable()?)),
            tag::CONVEX => Item::Step(Step::Convex(Box::new(self.convex(0)?))),
            tag::CONVEX_WITH_PRODUCTS => Item::Step(Step::Convex(Box::new(self.convex(1)?))),
            tag::CONVEX_WITH_NARROW_ROWS => Item::Step(Step::Convex(Box::new(self.convex(2)?))),
            tag::LEMMA => Item::Step(Step::Lemma(Box::new(self.lemma()?))),
            tag::BUCKETS => Item::Step(Step::Buckets(Box::new(self.buckets()?))),
            tag::LEAF => Item::End(End::Leaf),
            tag::SPLIT => Item::End(End::Split(self.variable()?, self.number()?, self.number()?)),
            tag::EITHER => Item::End(End::Either(self.row()?, [self.variable()?, self.variable()?])),
            tag::CONTINUED => Item::End(End::Continued),
            tag::CLAIM => Item::Claim(self.claim()?),
            other => return malformed(format!("no item starts with the byte {other}")),
        })
    }

    /// A definition names only variables before its own.
    pub(super) fn next_auxiliary(&mut self) -> Decoded<Auxiliary> {
        self.auxiliary().inspect(|_| self.variables += 1)
    }

    pub(super) fn quadratic(&mut self) -> Decoded<Quadratic> {
        let expression = self.unchecked_quadratic()?;
        if expression.clone().normalized() != expression {
            return malformed("an expression's terms are not sorted, distinct and nonzero");
        }
        Ok(expression)
    }

    pub(super) fn row_expression(&mut self) -> Decoded<Quadratic> {
        let expression = self.quadratic()?;
        if expression.constant == 0.0 { Ok(expression) } else { malformed("a row has a constant") }
    }

    pub(super) fn polynomial(&mut self) -> Decoded<Polynomial> {
        self.list(|it| Ok((it.monomial()?, it.number()?)))
    }

    pub(super) fn monomial(&mut self) -> Decoded<Monomial> {
        self.list(|it| Ok((it.variable()?, it.count()? as u32)))
    }

    pub(super) fn curve(&mut self) -> Decoded<Curve> {
        let code = self.byte()?;
        let Some(kind) = Kind::of_code(code) else {
            return malformed(format!("there is no curve of kind {code}"));
        };
        let curve = Curve { kind, numerator: self.number()?, denominator: self.count()? as u32 };
        curve.fault().map_or(Ok(curve), |fault| malformed(format!("a definition {fault}")))
    }

    pub(super) fn link(&mut self) -> Decoded<usize> {
        index(self.count()?, self.links, "link")
    }

    pub(super) fn terms(&mut self) -> Decoded<Terms> {
        self.list(|it| Ok((it.number()?, it.term()?)))
    }

    pub(super) fn limit(&mut self) -> Decoded<Limit> {
        let (variable, is_upper) = self.flagged_variable()?;
        Ok(Limit { variable, is_upper, value: self.extended()? })
    }

    pub(super) fn corner(&mut self) -> Decoded<Corner> {
        let (variable, flipped) = self.flagged_variable()?;
        Ok(Corner { variable, flipped, lower: self.number()?, upper: self.number()? })
    }

    pub(super) fn factor(&mut self) -> Decoded<Factor> {
        let quantity = match self.count()? {
            0 => Quantity::Objective,
            code if code % 2 == 1 => Quantity::Variable(index(code / 2, self.variables, "variable")?),
            code => Quantity::Row(index(code / 2 - 1, self.rows, "row")?),
        };
        Ok(Factor(quantity, self.number()?))
    }

    /// With this many of its last two lists.
    fn convex(&mut self, lists: usize) -> Decoded<Convex> {
        let product = |it: &mut Self| Ok((it.number()?, (it.factor()?, it.optional(Self::factor)?)));
        Ok(Convex {
            bound: self.extended()?,
            unit: self.number()?,
            diagonal: self.list(Self::number)?,
            cliques: self.list(Self::cliques)?,
            rows: self.list(|it| Ok((it.row()?, it.number()?)))?,
            equations: self.list(|it| Ok((it.row()?, it.list(Self::number)?)))?,
            slopes: self.list(|it| Ok((it.count()?, it.number()?)))?,
            products: if lists > 0 { self.list(product)? } else { Vec::new() },
            narrow_rows: if lists > 1 { self.rising(Self::row)? } else { Vec::new() },
        })
    }

    fn cliques(&mut self) -> Decoded<Cliques> {
        let size = self.count()?;
        let weights = self.list(|it| Ok(f32::from_be_bytes(it.bytes()?)))?;
        if !weights.iter().all(|weight| weight.is_finite()) {
            return malformed("a clique's weight is not finite");
        }
        let members = self.several(size.saturating_mul(weights.len()), Self::count)?;
        Ok(Cliques { size, weights, members })
    }

    fn claim(&mut self) -> Decoded<Claim> {
        let findings = [Finding::Bounded, Finding::Optimal, Finding::Infeasible, Finding::Unbounded];
        let status = index(self.byte()?.into(), findings.len() + 1, "status")?;
        let path = |it: &mut Self| it.list(|it| Ok([it.fraction()?, it.fraction()?, it.fraction()?]));
        let claim = Claim {
            finding: findings[status.min(3)],
            gap: self.extended()?,
            abs_gap: self.extended()?,
            feasibility_tolerance: self.extended()?,
            bound: self.optional(Self::number)?,
            point: self.optional(|it| Ok((it.number()?, it.list(Self::number)?)))?,
            ray: (status == 4).then(|| path(self)).transpose()?,
        };
        match self.byte() {
            Ok(_) => malformed("the file goes on after its claim"),
            Err(DecodeError::Malformed(_)) => Ok(claim),
            Err(unreadable) => Err(unreadable),
        }
    }

    fn fraction(&mut self) -> Decoded<BigRational> {
        let length = index(self.count()?, LONGEST_FRACTION, "fraction of length")?;
        let text = String::from_utf8(self.several(length, Self::byte)?).ok();
        text.and_then(|text| text.parse().ok()).map_or_else(|| malformed("a fraction is not one"), Ok)
    }

    pub(super) fn rising(&mut self, read: impl Fn(&mut Self) -> Decoded<usize>) -> Decoded<Vec<usize>> {
        let list = self.list(read)?;
        if list.is_sorted_by(|a, b| a < b) { Ok(list) } else { malformed("a list is not in rising order") }
    }

    pub(super) fn optional<T>(&mut self, read: impl Fn(&mut Self) -> Decoded<T>) -> Decoded<Option<T>> {
        self.flag()?.then(|| read(self)).transpose()
    }

    pub(super) fn flag(&mut self) -> Decoded<bool> {
        Ok(index(self.byte()?.into(), 2, "flag")? == 1)
    }

    pub(super) fn list<T>(&mut self, read: impl Fn(&mut Self) -> Decoded<T>) -> Decoded<Vec<T>> {
        let count = self.count()?;
        self.several(count, read)
    }

    fn several<T>(&mut self, count: usize, read: impl Fn(&mut Self) -> Decoded<T>) -> Decoded<Vec<T>> {
        let mut items = Vec::with_capacity(count.min(1 << 12));
        for _ in 0..count {
            items.push(read(self)?);
        }
        Ok(items)
    }

    pub(super) fn variable(&mut self) -> Decoded<usize> {
        index(self.count()?, self.variables, "variable")
    }

    pub(super) fn flagged_variable(&mut self) -> Decoded<(usize, bool)> {
        let code = self.count()?;
        Ok((index(code / 2, self.variables, "variable")?, code % 2 == 1))
    }

    pub(super) fn row(&mut self) -> Decoded<usize> {
        index(self.count()?, self.rows, "row")
    }

    pub(super) fn own_variable(&mut self) -> Decoded<usize> {
        index(self.count()?, self.own_variables, "variable")
    }

    pub(super) fn constraint(&mut self) -> Decoded<usize> {
        index(self.count()?, self.constraints, "constraint")
    }

    pub(super) fn degree(&mut self) -> Decoded<u32> {
        Ok(index(self.count()?, Exponent::LARGEST as usize + 1, "root of degree")? as u32)
    }

    pub(super) fn most_slack(&mut self) -> Decoded<f64> {
        let slack = self.extended()?;
        if slack >= 0.0 { Ok(slack) } else { malformed("the most slack is negative") }
    }

    pub(super) fn scale(&mut self) -> Decoded<f64> {
        let scale = self.number()?;
        if scale > 0.0 { Ok(scale) } else { malformed("a number of a scaling is not positive") }
    }

    pub(super) fn number(&mut self) -> Decoded<f64> {
        let number = self.extended()?;
        if number.is_finite() { Ok(number) } else { malformed("a number is infinite") }
    }

    /// A number that may be infinite.
    pub(super) fn extended(&mut self) -> Decoded<f64> {
        let mut bytes = [0; 8];
        for place in 0..index(self.byte()?.into(), 9, "number of length")? {
            bytes[place] = self.byte()?;
        }
        let number = f64::from_be_bytes(bytes);
        if number.is_nan() { malformed("a number is NaN") } else { Ok(number) }
    }

    pub(super) fn count(&mut self) -> Decoded<usize> {
        let mut count = 0u64;
        for shift in [0, 7, 14, 21, 28] {
            let byte = self.byte()?;
            count |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 && count <= u32::MAX.into() {
                return Ok(count as usize);
            }
            if byte < 0x80 {
                break;
            }
        }
        malformed("a count is too large")
    }

    pub(super) fn word(&mut self) -> Decoded<u64> {
        self.bytes().map(u64::from_be_bytes)
    }

    #[inline]
    pub(super) fn byte(&mut self) -> Decoded<u8> {
        self.bytes().map(|[byte]| byte)
    }

    #[inline]
    fn bytes<const N: usize>(&mut self) -> Decoded<[u8; N]> {
        let mut bytes = [0; N];
        self.input.read_exact(&mut bytes).map_err(read_failure)?;
        self.offset += N as u64;
        Ok(bytes)
    }
}

#[cold]
fn read_failure(error: io::Error) -> DecodeError {
    if error.kind() == io::ErrorKind::UnexpectedEof {
        DecodeError::Malformed("the file is cut off before the end of its claim".to_owned())
    } else {
        DecodeError::Unreadable(error.to_string())
    }
}

fn index(index: usize, count: usize, kind: &str) -> Decoded<usize> {
    if index < count { Ok(index) } else { malformed(format!("there is no {kind} {index}")) }
}
