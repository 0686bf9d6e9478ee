//! From a sum of rows to its best rounding.

use super::equation::{Distance, Equation, is_deeper};
use super::tableau::Tableau;
use crate::lifted::Expansion;
use crate::linalg::largest;

/// The least distance of `f` from a whole number. In a short sum, a big M makes it small without any noise.
const LEAST_FRACTION: f64 = 1e-4;
const LEAST_FRACTION_OF_TABLEAU: f64 = 0.005;
/// A cover of this depth may still be refined into a cut.
const NEAR_MISS: f64 = -0.5;
/// The variable bounds that one sum may put in or take out on trial.
const MOST_TRIALS: usize = 8;
/// The least share of a cut's largest coefficient that another may have.
const LEAST_COEFFICIENT: f64 = 1e-6;
/// The least distance from the LP's point to a cut.
const LEAST_EFFICACY: f64 = 1e-4;
/// With a tenth of the columns more.
const LONGEST_CUT: usize = 200;
const NOISE: f64 = 1e-11;

/// A row that bounds a column by an integer, with the weight at which it takes the column's place in a sum.
pub(super) struct Substitution {
    pub column: usize,
    pub row: usize,
    pub weight: f64,
    pub is_made: bool,
}

/// A cut on the LP's columns, less its constant.
pub(super) struct Candidate {
    pub equation: Equation,
    pub terms: Vec<(usize, f64)>,
    pub norm: f64,
    pub merit: f64,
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

    /// Gomory's cut, where the sum is a row of the tableau.
    pub fn tableau_cut(&mut self) -> Option<Candidate> {
        self.measure(LEAST_FRACTION_OF_TABLEAU)?;
        let depth = self.equation.choose_divisor();
        (depth.is_finite() && self.equation.refine(depth) > 0.0).then(|| self.candidate())?
    }

    /// The best rounding of a short sum, in which substitutions may be made or taken back.
    pub fn cut(&mut self, substitutions: &[Substitution]) -> Option<Candidate> {
        self.measure(LEAST_FRACTION)?;
        self.equation.has_integer_inside().then_some(())?;
        let mut depth = self.equation.choose_divisor();
        if depth.is_finite() {
            depth = self.revise(substitutions, depth);
        }
        let mut covers = [1.0, -1.0].map(|sign| (sign, self.equation.clone()));
        if depth.is_finite() {
            depth = self.equation.refine(depth);
        }
        for (sign, cover) in &mut covers {
            let own = cover.choose_cover(*sign);
            let own = if own > NEAR_MISS { cover.refine(own) } else { own };
            if is_deeper(own, depth) {
                depth = own;
                std::mem::swap(cover, &mut self.equation);
            }
        }
        (depth > 0.0).then(|| self.candidate())?
    }

    /// Where a column or its variable bound takes up much of the cut, the other gets a try. Gives the new depth.
    fn revise(&mut self, substitutions: &[Substitution], mut depth: f64) -> f64 {
        let Equation { divisor, least_fraction, .. } = self.equation;
        let (f, mut trials) = (self.equation.side().1, Vec::new());
        for distance in self.equation.distances.iter().filter(|it| !it.is_integer && it.value > 0.0) {
            let share = self.equation.parts(distance, f)[2] * distance.value;
            let is_own = |it: &&Substitution| {
                distance.quantity == if it.is_made { self.tableau.columns + it.row } else { it.column }
            };
            trials
                .extend((share > 0.01).then(|| Some((share, substitutions.iter().find(is_own)?))).flatten());
        }
        trials.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut best = None;
        for (_, it) in trials.into_iter().take(MOST_TRIALS) {
            let weight = if it.is_made { -it.weight } else { it.weight };
            best.get_or_insert_with(|| self.equation.clone());
            self.add(it.row, weight);
            match self.measure(least_fraction).map(|()| self.equation.depth(divisor)) {
                Some(new) if is_deeper(new, depth) => (depth, best) = (new, None),
                _ => self.add(it.row, -weight),
            }
        }
        best.into_iter().for_each(|best| self.equation = best);
        depth
    }

    fn candidate(&mut self) -> Option<Candidate> {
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
        let longest = LONGEST_CUT + columns / 10;
        let merit = violation / norm / (1.0 + terms.len() as f64 / (40 + columns / 10) as f64);
        let is_worth = violation > 1e-3 && violation > LEAST_EFFICACY * norm && terms.len() <= longest;
        is_worth.then(|| Candidate { equation: self.equation.clone(), terms, norm, merit })
    }

    /// States the sum as an equation. `None` if a quantity has no end.
    fn measure(&mut self, least_fraction: f64) -> Option<()> {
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
            let span = (ends.hi - ends.lo) / unit.abs();
            distances.push(Distance { quantity: k, end, unit, is_integer, is_fixed, a, value, span });
        }
        self.equation = Equation { distances, b, divisor: 1.0, least_fraction };
        Some(())
    }
}
