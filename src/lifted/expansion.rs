//! Origins multiplied out in powers of `y = x - anchor`: in floats for the LP, in intervals for a bound.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

use rustc_hash::FxHashMap;

use super::{CycleStep, Factor, Lifting, Origin, Polar};
use crate::model::{Formulation, Quadratic};
use crate::proof::format::Column;

/// The columns of a problem's products, with the point that they are measured from.
#[derive(Clone, Copy)]
pub(crate) struct Coordinates<'a> {
    pub problem: &'a Formulation,
    pub lifting: &'a Lifting,
    pub anchor: &'a [f64],
}

pub(crate) trait Number:
    Copy
    + Default
    + From<f64>
    + AddAssign
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Mul<f64, Output = Self>
    + Div<Output = Self>
{
}

impl Number for f64 {}
impl Number for crate::model::Interval {}

/// `sign * (offset + terms + single)`, where `terms` and `single` are in `y`.
struct Affine<'a, T> {
    sign: f64,
    offset: T,
    terms: &'a [(usize, f64)],
    single: Option<usize>,
}

impl<'a, T: Number> Affine<'a, T> {
    /// `sign * (x - value)`
    fn of_variable(sign: f64, variable: usize, value: f64, anchor: &[f64]) -> Self {
        Self { sign, offset: T::from(anchor[variable]) - value.into(), terms: &[], single: Some(variable) }
    }

    /// `sign * (terms - value)`
    fn of_terms(sign: f64, terms: &'a [(usize, f64)], value: f64, anchor: &[f64]) -> Self {
        let offset = terms.iter().fold(T::from(-value), |sum, &(j, a)| sum + T::from(anchor[j]) * a);
        Self { sign, offset, terms, single: None }
    }

    fn terms(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.terms.iter().copied().chain(self.single.map(|j| (j, 1.0)))
    }
}

/// A quadratic in `y` that is being summed up.
pub(crate) struct Expansion<T> {
    pub constant: T,
    values: Vec<T>,
    touched: Vec<usize>,
    is_touched: Vec<bool>,
    /// The products that have no column.
    pub strays: FxHashMap<(usize, usize), T>,
}

impl<T: Number> Expansion<T> {
    pub fn new(columns: usize) -> Self {
        Self {
            constant: T::default(),
            values: vec![T::default(); columns],
            touched: Vec::new(),
            is_touched: vec![false; columns],
            strays: FxHashMap::default(),
        }
    }

    pub fn clear(&mut self) {
        for column in self.touched.drain(..) {
            (self.values[column], self.is_touched[column]) = (T::default(), false);
        }
        self.constant = T::default();
        self.strays.clear();
    }

    /// Pairs of column and coefficient.
    pub fn terms(&self) -> impl Iterator<Item = (usize, T)> + Clone + '_ {
        self.touched.iter().map(|&column| (column, self.values[column]))
    }

    /// The coefficients by their variables, those without a column of their own included.
    pub fn columns(&self, lifting: &Lifting) -> impl Iterator<Item = (Column, T)> {
        let named = |column| lifting.pair(column).map_or((column, None), |(i, j)| (i, Some(j)));
        let strays = self.strays.iter().map(|(&(i, j), &c)| ((i, Some(j)), c));
        self.terms().map(move |(column, c)| (named(column), c)).chain(strays)
    }

    pub fn remove(&mut self, (i, partner): Column, lifting: &Lifting) {
        match partner.map_or(Some(i), |j| lifting.column(i, j)) {
            Some(column) => self.values[column] = T::default(),
            None => _ = partner.map(|j| self.strays.remove(&(i, j))),
        }
    }

    #[inline]
    pub fn add_to(&mut self, column: usize, value: T) {
        if !std::mem::replace(&mut self.is_touched[column], true) {
            self.touched.push(column);
        }
        self.values[column] += value;
    }

    /// Adds `weight` times the origin's function.
    pub fn add(&mut self, weight: T, origin: &Origin, coordinates: Coordinates) {
        let Coordinates { problem, lifting, anchor } = coordinates;
        let rows = &problem.rows;
        let of_row =
            |sign, row: usize, side| Affine::of_terms(sign, &rows[row].expression.linear, side, anchor);
        let of_variable = |variable, value| Affine::of_variable(1.0, variable, value, anchor);
        let of_factor = |factor: Factor| match factor {
            Factor::Lower { variable, value } => of_variable(variable, value),
            Factor::Upper { variable, value } => Affine::of_variable(-1.0, variable, value, anchor),
            Factor::RowLower(row) => of_row(1.0, row, rows[row].lower),
            Factor::RowUpper(row) => of_row(-1.0, row, rows[row].upper),
        };
        let (first, second) = match *origin {
            Origin::Row(row) => return self.add_quadratic(weight, &rows[row].expression, coordinates),
            Origin::Cutoff(_) => {
                return self.add_quadratic(weight, &problem.objective, coordinates);
            }
            Origin::Disjunctive(ref cut) => return self.add_quadratic(weight, &cut.expression, coordinates),
            Origin::Split(ref cut) => return self.add_quadratic(weight, &cut.expression, coordinates),
            Origin::Polar(ref polar) => return self.add_polar(weight, polar, anchor),
            Origin::Support(ref support) => {
                let (terms, constant) = support.line.terms(problem);
                self.constant += weight * constant;
                return terms.for_each(|(j, c)| self.add_affine(weight * c, &of_variable(j, 0.0)));
            }
            Origin::OddCycle(ref steps) => return self.add_cycle(weight, steps, coordinates),
            Origin::Square { ref direction, at } => {
                return self.add_square(
                    weight,
                    &Affine::of_terms(1.0, &direction.terms, at, anchor),
                    lifting,
                );
            }
            Origin::Sum(ref parts) => {
                return parts.iter().for_each(|(share, part)| self.add(weight * *share, part, coordinates));
            }
            Origin::Definition(_) => return,
            Origin::Product(first, second) => (of_factor(first), of_factor(second)),
            Origin::Multiple { row, variable, at } => {
                (of_row(1.0, row, rows[row].lower), of_variable(variable, at))
            }
            Origin::Tangent { variable, at } => (of_variable(variable, at), of_variable(variable, at)),
            Origin::Secant { variable, below } => {
                (of_variable(variable, below), of_variable(variable, below + 1.0))
            }
        };
        self.add_product(weight, &first, &second, lifting);
    }

    /// Takes off `multiplier` times the origin less its side: the lower one if that is positive, else the upper.
    /// False, and nothing changes, if either is not finite.
    pub fn subtract(&mut self, multiplier: f64, origin: &Origin, coordinates: Coordinates) -> bool {
        let sides = origin.sides(coordinates.problem);
        let side = if multiplier > 0.0 { sides.lo } else { sides.hi };
        let is_usable = multiplier != 0.0 && multiplier.is_finite() && side.is_finite();
        if is_usable {
            self.add((-multiplier).into(), origin, coordinates);
            self.constant += T::from(side) * multiplier;
        }
        is_usable
    }

    pub fn add_quadratic(
        &mut self,
        weight: T,
        expression: &Quadratic,
        Coordinates { lifting, anchor, .. }: Coordinates,
    ) {
        self.constant += weight * expression.constant;
        for &(j, c) in &expression.linear {
            let c = weight * c;
            self.add_to(j, c);
            if anchor[j] != 0.0 {
                self.constant += c * anchor[j];
            }
        }
        for &(i, j, c) in &expression.products {
            let c = weight * c;
            self.add_to_pair(i, j, c, lifting);
            if anchor[i] != 0.0 {
                self.add_to(j, c * anchor[i]);
            }
            if anchor[j] != 0.0 {
                self.add_to(i, c * anchor[j]);
                self.constant += c * anchor[j] * anchor[i];
            }
        }
    }

    #[inline]
    pub fn add_to_pair(&mut self, i: usize, j: usize, value: T, lifting: &Lifting) {
        match lifting.column(i, j) {
            Some(column) => self.add_to(column, value),
            None => *self.strays.entry((i.min(j), i.max(j))).or_default() += value,
        }
    }

    /// Adds `weight` times the affine form, but for its sign.
    fn add_affine(&mut self, weight: T, form: &Affine<T>) {
        self.constant += weight * form.offset;
        form.terms().for_each(|(j, a)| self.add_to(j, weight * a));
    }

    fn add_product(&mut self, weight: T, first: &Affine<T>, second: &Affine<T>, lifting: &Lifting) {
        let weight = weight * (first.sign * second.sign);
        self.add_affine(weight * first.offset, second);
        for (i, a) in first.terms() {
            let weight = weight * a;
            self.add_to(i, weight * second.offset);
            second.terms().for_each(|(j, b)| self.add_to_pair(i, j, weight * b, lifting));
        }
    }

    fn add_square(&mut self, weight: T, form: &Affine<T>, lifting: &Lifting) {
        self.constant += weight * form.offset * form.offset;
        for (place, &(i, a)) in form.terms.iter().enumerate() {
            let (once, twice) = (weight * a, weight * a * 2.0);
            self.add_to(i, twice * form.offset);
            self.add_to_pair(i, i, once * a, lifting);
            form.terms[..place].iter().for_each(|&(j, b)| self.add_to_pair(i, j, twice * b, lifting));
        }
    }

    fn add_polar(&mut self, weight: T, polar: &Polar, anchor: &[f64]) {
        let half = weight * 0.5;
        for (i, c, p) in polar.terms() {
            let (c, variable) = (half * c * p, polar.cone.variables.get(i).copied());
            variable.into_iter().for_each(|j| self.add_to(j, c));
            self.constant += c * variable.map_or(1.0, |j| anchor[j]);
        }
    }

    fn add_cycle(
        &mut self,
        weight: T,
        steps: &[CycleStep],
        Coordinates { lifting, anchor, .. }: Coordinates,
    ) {
        let width = |step: &CycleStep| T::from(step.upper) - step.lower.into();
        let above = |step: &CycleStep| Affine::of_variable(1.0, step.variable, step.lower, anchor);
        self.constant += weight * (steps.iter().filter(|step| step.flipped).count() as f64 - 1.0);
        for (step, next) in steps.iter().zip(steps.iter().cycle().skip(1)) {
            let edge = if step.flipped { weight * -1.0 } else { weight };
            self.add_affine(edge / width(step), &above(step));
            self.add_affine(edge / width(next), &above(next));
            self.add_product(edge / width(step) / width(next) * -2.0, &above(step), &above(next), lifting);
        }
    }
}
