//! From a sum of rows to its best rounding.
//!
//! Each quantity is measured from its nearer end, as `t >= 0`, so that the sum says `Σ a t = b`. Let `π` be a
//! whole number next to `a` for an integer and zero otherwise, `r = a - π`, and `f` the fraction of `b`. Whether
//! `Σ π t` lies below `b` or above it, `Σ max(r / f, -r / (1 - f)) t >= 1`.

use super::tableau::Tableau;
use crate::lifted::Expansion;
use crate::linalg::largest;

/// `f` keeps this far from whole numbers.
const LEAST_FRACTION: f64 = 0.02;
const MOST_DIVISORS: usize = 6;
/// The least share of a cut's largest coefficient that another may have.
const LEAST_COEFFICIENT: f64 = 1e-6;
/// The least distance from the LP's point to a cut.
const LEAST_EFFICACY: f64 = 1e-4;
const NOISE: f64 = 1e-11;

/// `t` for one quantity, which is `end + unit * t`.
#[derive(Clone, Copy)]
pub(super) struct Distance {
    pub quantity: usize,
    pub end: f64,
    pub unit: f64,
    pub is_integer: bool,
    pub is_fixed: bool,
    a: f64,
    /// At the LP's point.
    value: f64,
}

/// `Σ a t = b`, to be divided by `divisor`.
#[derive(Clone, Default)]
pub(super) struct Equation {
    pub distances: Vec<Distance>,
    b: f64,
    divisor: f64,
}

/// A cut on the LP's columns, less its constant.
pub(super) struct Candidate {
    pub equation: Equation,
    pub terms: Vec<(usize, f64)>,
    pub norm: f64,
    pub merit: f64,
}

impl Equation {
    /// The whole part of `b`, and `f`.
    pub fn side(&self) -> (f64, f64) {
        let b = self.b / self.divisor;
        (b.floor(), b - b.floor())
    }

    /// `π`, `r` and the coefficient in the cut.
    pub fn parts(&self, distance: &Distance, f: f64) -> [f64; 3] {
        let a = distance.a / self.divisor;
        let whole = if distance.is_integer { (a - f).ceil() } else { 0.0 };
        let r = a - whole;
        [whole, r, if distance.is_fixed { 0.0 } else { (r / f).max(-r / (1.0 - f)) }]
    }

    /// How deep the point lies between the two cases, as far as the cut shows it.
    fn depth(&mut self, divisor: f64) -> f64 {
        self.divisor = divisor;
        let (whole, f) = self.side();
        if !(LEAST_FRACTION..=1.0 - LEAST_FRACTION).contains(&f) || whole.abs() > 1e6 {
            return 0.0;
        }
        let (mut violation, mut squares) = (1.0, 0.0);
        for distance in self.distances.iter().filter(|it| it.is_integer || it.value > 0.0) {
            let [whole, _, coefficient] = self.parts(distance, f);
            violation -= coefficient * distance.value;
            squares += whole * whole;
        }
        f * (1.0 - f) * violation / squares.max(1.0).sqrt()
    }

    /// False if none gives a violated cut.
    fn choose_divisor(&mut self) -> bool {
        let mut divisors: Vec<f64> = Vec::new();
        for distance in
            self.distances.iter().filter(|it| it.is_integer && it.value > 1e-6 && it.a.abs() > 1e-7)
        {
            let is_new = divisors.iter().all(|known| (known / distance.a.abs() - 1.0).abs() > 1e-6);
            divisors.extend((is_new && divisors.len() < MOST_DIVISORS).then_some(distance.a.abs()));
        }
        let mut better = |best: (f64, f64), divisor: f64| {
            let depth = self.depth(divisor);
            if depth > 1.001 * best.0 { (depth, divisor) } else { best }
        };
        let best = divisors.into_iter().fold((1e-5, 0.0), &mut better);
        if best.1 > 0.0 {
            self.divisor = [2.0, 4.0, 8.0].map(|parts| best.1 / parts).into_iter().fold(best, better).1;
        }
        best.1 > 0.0
    }
}

/// A sum of multiples of rows, each less its own value, so that it is zero everywhere.
pub(super) struct Base<'a> {
    pub tableau: &'a Tableau<'a>,
    /// By quantity.
    sum: Expansion<f64>,
    equation: Equation,
    cut: Expansion<f64>,
}

impl<'a> Base<'a> {
    pub fn new(tableau: &'a Tableau<'a>) -> Self {
        let (sum, cut) = (Expansion::new(tableau.quantities.len()), Expansion::new(tableau.columns));
        Self { tableau, sum, equation: Equation::default(), cut }
    }

    pub fn clear(&mut self) {
        self.sum.clear();
    }

    pub fn add(&mut self, row: usize, weight: f64) {
        self.sum.add_to(self.tableau.columns + row, -weight);
        self.tableau.entries(row).for_each(|(column, a)| self.sum.add_to(column, weight * a));
    }

    /// Pairs of quantity and coefficient.
    pub fn terms(&self) -> impl Iterator<Item = (usize, f64)> {
        let noise = NOISE * largest(self.sum.terms().map(|term| term.1));
        self.sum.terms().filter(move |term| term.1.abs() > noise)
    }

    pub fn cut(&mut self) -> Option<Candidate> {
        self.measure()?;
        self.equation.choose_divisor().then_some(())?;
        let (Tableau { columns, quantities, .. }, f) = (self.tableau, self.equation.side().1);
        let mut violation = 1.0;
        self.cut.clear();
        // Rounding leaves a trace of every column of the sum.
        self.sum.terms().filter(|term| term.0 < *columns).for_each(|term| self.cut.add_to(term.0, 0.0));
        for distance in &self.equation.distances {
            let coefficient = self.equation.parts(distance, f)[2];
            let weight = coefficient / distance.unit;
            violation -= coefficient * distance.value;
            match distance.quantity.checked_sub(*columns) {
                None => self.cut.add_to(distance.quantity, weight),
                Some(row) => self.tableau.entries(row).for_each(|(k, a)| self.cut.add_to(k, weight * a)),
            }
        }
        let free = self.cut.terms().filter(|term| !quantities[term.0].is_fixed());
        let least = LEAST_COEFFICIENT * largest(free.clone().map(|term| term.1));
        let mut terms = Vec::new();
        for (column, c) in free {
            let quantity = &quantities[column];
            // Towards an open end, a coefficient must err on the safe side.
            let open = f64::from(quantity.ends.hi.is_infinite()) - f64::from(quantity.ends.lo.is_infinite());
            let kept = if c.abs() >= least { c + 1e-4 * least * open } else { least * open };
            violation += ((c - kept) * (quantity.value - quantity.ends.lo.max(-1.0))).min(0.0);
            terms.extend((kept != 0.0).then_some((column, kept)));
        }
        let norm = terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
        let longest = 40 + columns / 10;
        let merit = violation / norm / (1.0 + terms.len() as f64 / longest as f64);
        let is_worth = violation > 1e-3 && violation > LEAST_EFFICACY * norm && terms.len() <= longest;
        is_worth.then(|| Candidate { equation: self.equation.clone(), terms, norm, merit })
    }

    /// States the sum as an equation. `None` if a quantity has no end.
    fn measure(&mut self) -> Option<()> {
        let mut distances = std::mem::take(&mut self.equation.distances);
        distances.clear();
        let mut b = 0.0;
        for (k, coefficient) in self.terms() {
            let quantity = &self.tableau.quantities[k];
            let (ends, is_fixed) = (quantity.ends, quantity.is_fixed());
            let is_low = is_fixed || quantity.value - ends.lo <= ends.hi - quantity.value;
            let (end, sign) = if is_low { (ends.lo, 1.0) } else { (ends.hi, -1.0) };
            (quantity.is_usable && end.is_finite()).then_some(())?;
            let is_integer = quantity.step > 0.0 && !is_fixed;
            let unit = sign * if is_integer { quantity.step } else { 1.0 };
            let (a, value) = (coefficient * unit, if is_fixed { 0.0 } else { quantity.room() / unit.abs() });
            b -= coefficient * end;
            distances.push(Distance { quantity: k, end, unit, is_integer, is_fixed, a, value });
        }
        self.equation = Equation { distances, b, divisor: 1.0 };
        Some(())
    }
}
