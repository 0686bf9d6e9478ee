//! The bounds of the variables: those that linear rows imply, and those that definitions give.

use std::borrow::Cow;

use super::Knowledge;
use super::algebra::Polynomial;
use crate::model::{Interval, Kind, Quadratic, Row, Rule};
use crate::proof::check::number::{Exact, Number};
use crate::proof::check::range::{End, Range};
use crate::proof::check::{Checked, curve, require};
use crate::proof::format::{Auxiliary, Definition, Limit};

/// A piecewise-linear variable is a blend of its function's points, and of the ways beyond the first and the last.
pub(super) struct Blend<'a> {
    pub argument: Cow<'a, Quadratic>,
    pub points: &'a [(f64, f64)],
    has_gaps: bool,
}

impl Blend<'_> {
    pub fn is_point(&self, place: usize) -> bool {
        (1..=self.points.len()).contains(&place)
    }

    /// What a unit of a place's weight adds to the argument and to the value. Beyond an end that is one more of the
    /// last piece, or a flat unit after a jump.
    pub fn step(&self, place: usize) -> [Exact; 2] {
        let (points, last) = (self.points, self.points.len() - 1);
        let (end, inner, outwards) = if place == 0 { (0, 1, -1.0) } else { (last, last - 1, 1.0) };
        let exact = |(x, y): (f64, f64)| [x, y].map(Exact::of);
        if self.is_point(place) {
            exact(points[place - 1])
        } else if points[end].0 == points[inner].0 {
            exact((outwards, 0.0))
        } else {
            let ([x, y], [before_x, before_y]) = (exact(points[end]), exact(points[inner]));
            [x - before_x, y - before_y]
        }
    }
}

impl<'a> Knowledge<'a> {
    pub(super) fn narrow(&mut self, row: &Row, limits: &[Limit]) -> Checked {
        let terms = &row.expression.linear;
        let ranges: Vec<Range> = terms.iter().map(|&(j, c)| self.ranges[j].clone() * Range::of(c)).collect();
        let add = |sum: &mut Range, term: &Range| Some(std::mem::replace(sum, sum.clone() + term.clone()));
        let before: Vec<Range> = ranges.iter().scan(Range::of(0.0), add).collect();
        let after: Vec<Range> = ranges.iter().rev().scan(Range::of(0.0), add).collect();
        for &Limit { variable, is_upper, value } in limits {
            let place = terms.binary_search_by_key(&variable, |term| term.0).ok();
            let k = place.filter(|_| row.expression.is_linear()).ok_or("a narrowing lacks its linear row")?;
            let left =
                Range::between(row.lower, row.upper) - before[k].clone() - after[terms.len() - 1 - k].clone();
            // The sides may cross, so the ends are not sorted again.
            let (left, unit) = (if terms[k].1 > 0.0 { left } else { -left }, Range::of(terms[k].1.abs()));
            let (most, range) = ((Range::of(value) * unit).lo, &mut self.ranges[variable]);
            let holds = if is_upper { left.hi <= most } else { most <= left.lo };
            require!(holds, "the row does not imply the bound {value:?}")?;
            *(if is_upper { &mut range.hi } else { &mut range.lo }) = End::of(value);
        }
        Ok(())
    }

    pub(super) fn find_binaries(&mut self) {
        for (j, range) in self.ranges.iter().enumerate() {
            self.is_binary[j] = self.is_whole[j] && range.lo > End::of(-1.0) && range.hi < End::of(2.0);
        }
    }

    pub(super) fn definition(&self, j: usize) -> Checked<&'a Definition> {
        let place =
            j.checked_sub(self.problem.variables.len()).ok_or("a variable of the model has no definition")?;
        Ok(&self.record.auxiliaries[place].definition)
    }

    pub(super) fn blend(&self, j: usize) -> Checked<Blend<'a>> {
        self.blend_of(self.definition(j)?).ok_or_else(|| "a variable is not piecewise-linear".to_owned())
    }

    fn blend_of(&self, definition: &'a Definition) -> Option<Blend<'a>> {
        match definition {
            Definition::Piecewise(argument, points) => {
                Some(Blend { argument: Cow::Borrowed(argument), points, has_gaps: false })
                    .filter(|_| points.len() >= 2)
            }
            &Definition::Graph(k) => {
                let Rule::Function { function, .. } = &self.problem.constructs.constraints[k].rule else {
                    return None;
                };
                let (x, points, has_gaps) = function.as_piecewise()?;
                Some(Blend { argument: Cow::Owned(Quadratic::new().plus(1.0, x)), points, has_gaps })
            }
            _ => None,
        }
    }

    fn weight_range(&self, j: usize, place: usize) -> Checked<Range> {
        let blend = self.blend(j)?;
        if blend.is_point(place) {
            return Ok(Range::between(0.0, 1.0));
        }
        let (end, [unit, _]) =
            (blend.points[if place == 0 { 0 } else { blend.points.len() - 1 }], blend.step(place));
        let beyond =
            (self.range(&blend.argument.as_ref().into()) - Range::of(end.0)) * Range::point(unit.recip());
        Ok(Range { lo: End::of(0.0), hi: beyond.hi.max(End::of(0.0)) })
    }

    /// Lists the weights of a piecewise-linear variable, with a `None` between two points that may not blend.
    pub(super) fn list_members(&mut self, j: usize) -> Checked {
        let Some(blend) = self.blend_of(self.definition(j)?) else { return Ok(()) };
        let mut members = Vec::new();
        for place in 0..blend.points.len() + 2 {
            let weight = self.weights.get(&(j, place)).copied();
            let is_needless = || Ok::<_, String>(self.weight_range(j, place)? == Range::of(0.0));
            require!(weight.is_some() || is_needless()?, "a weight is missing")?;
            let is_jump = |pair: &[(f64, f64)]| blend.has_gaps && pair[0].0 == pair[1].0;
            if place > 1 && blend.points.get(place - 2..place).is_some_and(is_jump) {
                members.push(None);
            }
            members.extend(weight.map(Some));
        }
        self.members.insert(j, members);
        Ok(())
    }

    fn has_whole_values(&self, polynomial: &Polynomial) -> bool {
        let is_whole = |factor: &(usize, u128)| self.is_whole[factor.0];
        polynomial.0.iter().all(|(monomial, c)| c.is_integer() && monomial.iter().all(is_whole))
    }

    /// Takes in the next auxiliary variable.
    pub(super) fn add(&mut self, auxiliary: &'a Auxiliary) -> Checked {
        let Auxiliary { lower, upper, integer, definition, .. } = auxiliary;
        let (j, stated) = (self.ranges.len(), Range::between(*lower, *upper));
        let (mut claimed, mut value, mut is_binary) = (stated.clone(), None, false);
        let mut is_whole = false;
        let range = match definition {
            Definition::Value(form) => {
                let form = value.insert(Polynomial::from(form));
                is_binary = *integer && self.are_equal(form.times(form)?, form.clone())?;
                let range = self.range(form);
                if is_binary {
                    Range { lo: range.lo.max(End::of(0.0)), hi: range.hi.min(End::of(1.0)) }
                } else {
                    range
                }
            }
            Definition::Quotient(numerator, denominator) => {
                let (numerator, denominator) = (Polynomial::from(numerator), Polynomial::from(denominator));
                let divisor = denominator.as_constant().filter(|divisor| *divisor != Exact::default());
                value = divisor.map(|divisor| numerator.clone().scaled(&divisor.recip()));
                let below = self.range(&denominator);
                let mut reciprocal = below.clone().reciprocal();
                // A whole number other than zero is at least 1 in size.
                let is_fraction = !below.contains(&Range::of(0.0)) && below.abs().hi < End::of(1.0);
                if self.has_whole_values(&denominator) && !is_fraction {
                    let inside = |end: End<Exact>| end.clamp(End::of(-1.0), End::of(1.0));
                    reciprocal = Range { lo: inside(reciprocal.lo), hi: inside(reciprocal.hi) };
                }
                self.range(&numerator) * reciprocal
            }
            &Definition::Root(ref base, degree) => {
                require!(degree >= 2 && *upper >= 0.0, "a root is malformed")?;
                // The power rises with the root, so it is enough to compare the powers. Exact ones can be long.
                let base = self.range(&base.into()).max(Range::of(0.0));
                let power = |end: f64| Interval::point(end.max(0.0)).whole_power(degree);
                let most = if upper.is_finite() { power(*upper).lo } else { *upper };
                let sure = Range::between(power(*lower).hi, most);
                claimed =
                    if sure.contains(&base) { sure } else { claimed.max(Range::of(0.0)).raised(degree) };
                base
            }
            Definition::Max(operands) => {
                let operands: Vec<Polynomial> = operands.iter().map(Polynomial::from).collect();
                let ranges = operands.iter().map(|it| self.range(it));
                let range = ranges.reduce(Range::max).ok_or("a maximum is empty")?;
                let is_abs = matches!(&operands[..], [first, second] if *first == -second.clone());
                if is_abs { range.max(Range::of(0.0)) } else { range }
            }
            Definition::Piecewise(..) | Definition::Graph(_) => {
                let blend =
                    self.blend_of(definition).filter(|it| it.points.is_sorted_by_key(|point| point.0));
                let blend = blend.ok_or("a piecewise-linear function is malformed")?;
                if let Definition::Graph(k) = definition {
                    self.graphs.insert(*k, j);
                }
                self.range(&blend.argument.as_ref().into()).piecewise(blend.points)
            }
            &Definition::Weight(function, place) => {
                self.weights.insert((function, place), j);
                self.weight_range(function, place)?
            }
            &Definition::After(choice, alternative) => {
                is_binary = true;
                self.binaries.insert((choice, alternative), j);
                Range::between(0.0, 1.0)
            }
            &Definition::Curve { curve, argument, ref equals } => {
                let range = curve::image(curve, self.interval(argument));
                let range = range.map_or(stated.clone(), |range| Range::between(range.lo, range.hi));
                is_whole = matches!(curve.kind, Kind::Floor | Kind::Step);
                is_binary = is_whole && Range::between(0.0, 1.0).contains(&range);
                if let Some(monomial) = equals {
                    let holds = self.is_identity(curve, argument, monomial)?;
                    require!(holds, "a curve is not the monomial that it is said to be")?;
                    value = Some((&vec![(monomial.clone(), 1.0)]).into());
                } else if is_whole && range.lo == range.hi && range.is_bounded() {
                    value = Some(Polynomial::constant(*lower)).filter(|_| lower == upper);
                }
                range
            }
            &Definition::Perspective { of, scale, .. } => {
                self.range(value.insert(Polynomial::variable(of).times(&Polynomial::variable(scale))?))
            }
        };
        require!(is_binary || is_whole || !integer, "a variable need not be whole")?;
        let has_value = lower <= upper && *lower < f64::INFINITY && *upper > f64::NEG_INFINITY;
        let holds = claimed.contains(&range) && has_value;
        require!(holds, "a variable may leave its bounds {lower:?} and {upper:?}")?;
        self.powers.extend(self.powers_by(definition).map(|powers| (j, powers)));
        self.is_whole
            .push(is_binary || is_whole || value.as_ref().is_some_and(|value| self.has_whole_values(value)));
        self.is_binary.push(is_binary);
        self.values.push(value);
        self.declared.push(stated.clone());
        self.ranges.push(stated);
        Ok(())
    }
}
