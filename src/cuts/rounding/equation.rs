//! An equation `Σ a t = b` in quantities `t >= 0`, and the search for its best rounding.
//!
//! Let `π` be a whole number next to `a` for an integer and zero otherwise, `r = a - π`, and `f` the fraction of `b`.
//! Whether `Σ π t` lies below `b` or above it, `Σ max(r / f, -r / (1 - f)) t >= 1`.

use crate::linalg::largest;

const MOST_DIVISORS: usize = 6;
/// The integers whose other end is tried.
const MOST_COMPLEMENTS: usize = 10;
/// An integer with more values is measured only from its nearer end.
const WIDEST_SPAN: f64 = 1e3;

/// `t` for one quantity, which is `end + unit * t`.
#[derive(Clone, Copy)]
pub(super) struct Distance {
    pub quantity: usize,
    pub end: f64,
    pub unit: f64,
    pub is_integer: bool,
    pub is_fixed: bool,
    pub a: f64,
    /// At the LP's point.
    pub value: f64,
    /// At the other end.
    pub span: f64,
}

/// `Σ a t = b`, to be divided by `divisor`.
#[derive(Clone, Default)]
pub(super) struct Equation {
    pub distances: Vec<Distance>,
    pub b: f64,
    pub divisor: f64,
    /// `f` keeps this far from whole numbers.
    pub least_fraction: f64,
}

pub(super) fn is_deeper(new: f64, old: f64) -> bool {
    new > old + 1e-3 * old.abs().min(1.0)
}

/// Without SSE4.1, `floor` is a call.
fn floor(x: f64) -> f64 {
    let whole = x as i64 as f64;
    whole - f64::from(whole > x)
}

impl Equation {
    /// The whole part of `b`, and `f`.
    pub fn side(&self) -> (f64, f64) {
        let b = self.b / self.divisor;
        (b.floor(), b - b.floor())
    }

    /// `π`, `r` and the coefficient in the cut.
    #[inline]
    pub fn parts(&self, distance: &Distance, f: f64) -> [f64; 3] {
        let a = distance.a / self.divisor;
        let whole = if distance.is_integer { -floor(f - a) } else { 0.0 };
        let r = a - whole;
        [whole, r, if distance.is_fixed { 0.0 } else { r / if r > 0.0 { f } else { f - 1.0 } }]
    }

    /// How far the point lies beyond the cut. Below zero, it is the share by which the cut is slack.
    pub fn depth(&mut self, divisor: f64) -> f64 {
        self.divisor = divisor;
        let (whole, f) = self.side();
        if f.min(1.0 - f) < self.least_fraction || whole.abs() > 1e6 {
            return f64::NEG_INFINITY;
        }
        let moved = self.distances.iter().filter(|it| it.value > 0.0);
        let violation = 1.0 - moved.map(|it| self.parts(it, f)[2] * it.value).sum::<f64>();
        if violation < 1e-3 {
            return violation.min(0.0);
        }
        // With the equation, the cut can be written so that the continuous terms of either sign vanish.
        let (rates, mut squares) = ([-1.0 / f, 1.0 / (1.0 - f)].map(|rate| rate / divisor), [0.0; 2]);
        for distance in self.distances.iter().filter(|it| !it.is_fixed) {
            let coefficient = self.parts(distance, f)[2];
            (0..2).for_each(|k| squares[k] += (coefficient + rates[k] * distance.a).powi(2));
        }
        violation / squares[0].min(squares[1]).max(1e-12).sqrt()
    }

    /// Measures an integer from its other end.
    fn complement(&mut self, index: usize) {
        let it = &mut self.distances[index];
        self.b -= it.a * it.span;
        (it.end, it.value) = (it.end + it.unit * it.span, (it.span - it.value).max(0.0));
        (it.a, it.unit) = (-it.a, -it.unit);
    }

    /// The integers between their ends.
    fn inside(&self) -> impl Iterator<Item = usize> {
        let is_inside = |it: &Distance| it.is_integer && it.value > 1e-6 && it.a.abs() > 1e-7;
        (0..self.distances.len()).filter(move |&index| is_inside(&self.distances[index]))
    }

    pub fn has_integer_inside(&self) -> bool {
        self.inside().next().is_some()
    }

    /// Takes the best of these divisors, and gives its depth.
    fn best_of(&mut self, divisors: impl IntoIterator<Item = f64>, known: f64) -> f64 {
        let best = divisors.into_iter().fold((known, self.divisor), |best, divisor| {
            let depth = self.depth(divisor);
            if is_deeper(depth, best.0) { (depth, divisor) } else { best }
        });
        self.divisor = best.1;
        best.0
    }

    /// Gives the depth.
    pub fn choose_divisor(&mut self) -> f64 {
        let mut divisors: Vec<f64> = Vec::new();
        for size in self.inside().map(|index| self.distances[index].a.abs()) {
            let is_new = divisors.iter().all(|known| (known - size).abs() > 1e-6 * size);
            divisors.extend((is_new && divisors.len() < MOST_DIVISORS).then_some(size));
        }
        self.best_of(divisors, f64::NEG_INFINITY)
    }

    /// Tries parts of the divisor, and the other end of some integers. Gives the new depth.
    pub fn refine(&mut self, depth: f64) -> f64 {
        let whole = self.divisor;
        let mut depth = self.best_of([2.0, 4.0, 8.0].map(|parts| whole / parts), depth);
        let wide = |&index: &usize| self.distances[index].span < WIDEST_SPAN;
        for index in self.inside().filter(wide).take(MOST_COMPLEMENTS).collect::<Vec<_>>() {
            self.complement(index);
            match self.depth(self.divisor) {
                new if is_deeper(new, depth) => depth = new,
                _ => self.complement(index),
            }
        }
        depth
    }

    /// Reads `sign` times the equation as a knapsack, and finds a cover: items that the point nearly takes, and that
    /// do not fit together. Measured from their full ends and divided by the heaviest, they give a lifted cover or
    /// flow cover. Gives the depth.
    pub fn choose_cover(&mut self, sign: f64) -> f64 {
        let mut items = Vec::new();
        for index in 0..self.distances.len() {
            let Distance { is_integer, a, span, .. } = self.distances[index];
            if is_integer && span < WIDEST_SPAN {
                if sign * a < 0.0 {
                    self.complement(index);
                }
                let value = self.distances[index].value;
                items.extend((value > 1e-6).then_some(((span - value) / span, a.abs(), index)));
            }
        }
        items.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
        let mut count = 0;
        while sign * self.b > -1e-9 {
            let Some(item) = items.get(count) else { return f64::NEG_INFINITY };
            self.complement(item.2);
            count += 1;
        }
        let Some(last) = items[..count].last() else { return f64::NEG_INFINITY };
        let heaviest = largest(items[..count].iter().map(|item| item.1));
        let of_all = largest(self.distances.iter().filter(|it| it.is_integer).map(|it| it.a));
        self.best_of([heaviest, last.1, of_all], f64::NEG_INFINITY)
    }
}
