//! One row, seen from each of its variables as `a x^2 + B x + rest`.

use super::univariate::{quadratic_range, solutions};
use super::{Empty, Shrinkable, Source, worthwhile};
use crate::linalg::{greater, lesser};
use crate::model::{Domain, Formulation, Interval, Quadratic};

/// A row may miss its sides by this much, relative to them, before a box or a whole number is ruled out.
/// Otherwise `0.1 n <= 0.3` would exclude 3.
pub(crate) const LENIENCE: f64 = 1e-9;

/// The terms of a row that hold one variable.
struct Member {
    variable: usize,
    integer: bool,
    /// The share of its interval that a step must remove.
    least_gain: f64,
    square: f64,
    linear: f64,
    /// Indices of its products with other variables.
    products: Vec<usize>,
}

pub(super) struct Form {
    pub sides: Interval,
    constant: f64,
    members: Vec<Member>,
    products: Vec<(usize, usize, f64)>,
    is_linear: bool,
}

/// A sum of ranges, with the infinite ends counted apart so that a term can be taken out again.
#[derive(Clone, Copy, Default)]
struct Total {
    finite: Interval,
    open_below: u32,
    open_above: u32,
}

impl Total {
    fn add(&mut self, range: Interval) {
        self.open_below += u32::from(range.lo.is_infinite());
        self.open_above += u32::from(range.hi.is_infinite());
        self.finite += finite_ends(range);
    }

    fn remove(&mut self, range: Interval) {
        self.open_below -= u32::from(range.lo.is_infinite());
        self.open_above -= u32::from(range.hi.is_infinite());
        let ends = finite_ends(range);
        self.finite += Interval::new(-ends.lo, -ends.hi);
    }

    fn range(self) -> Interval {
        Interval::new(
            if self.open_below > 0 { f64::NEG_INFINITY } else { self.finite.lo },
            if self.open_above > 0 { f64::INFINITY } else { self.finite.hi },
        )
    }
}

fn finite_ends(range: Interval) -> Interval {
    let end = |value: f64| if value.is_finite() { value } else { 0.0 };
    Interval::new(end(range.lo), end(range.hi))
}

/// The whole numbers in `new`. If it has none, those of `old` above it, which the next visit rules out.
pub(super) fn whole_part(new: Interval, old: Interval) -> Interval {
    let (lo, hi) = (new.lo.ceil(), new.hi.floor());
    Interval::new(lo, if lo <= hi { hi } else { old.hi })
}

/// The range of each term of a row.
#[derive(Default)]
pub(super) struct Activity {
    members: Vec<Interval>,
    products: Vec<Interval>,
    total: Total,
}

impl Member {
    fn step(&self, old: Interval, new: Interval) -> Option<Interval> {
        let (kept, width) = (new.hi.min(old.hi) - new.lo.max(old.lo), old.hi - old.lo);
        if width.is_finite() && kept > (1.0 - self.least_gain) * width {
            None
        } else {
            worthwhile(old, new, self.integer)
        }
    }
}

impl Form {
    pub fn ask_gains(&mut self, least_gain: impl Fn(usize) -> f64) {
        self.members.iter_mut().for_each(|member| member.least_gain = least_gain(member.variable));
    }

    pub fn new(problem: &Formulation, expression: &Quadratic, sides: Interval) -> Self {
        let mut variables: Vec<usize> = expression.variables().collect();
        variables.sort_unstable();
        variables.dedup();
        let member = |&variable: &usize| Member {
            variable,
            integer: problem.variables[variable].integer,
            least_gain: 0.0,
            square: 0.0,
            linear: 0.0,
            products: Vec::new(),
        };
        let mut members: Vec<Member> = variables.iter().map(member).collect();
        let place = |j: usize| variables.partition_point(|&other| other < j);
        expression.linear.iter().for_each(|&(j, c)| members[place(j)].linear = c);
        let mut products = Vec::new();
        for &(i, j, c) in &expression.products {
            if i == j {
                members[place(j)].square = c;
            } else {
                members[place(i)].products.push(products.len());
                members[place(j)].products.push(products.len());
                products.push((i, j, c));
            }
        }
        Self { sides, constant: expression.constant, members, products, is_linear: expression.is_linear() }
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.members.iter().map(|member| member.variable)
    }

    pub fn size(&self) -> usize {
        self.members.len() + self.products.len()
    }

    /// Shrinks each variable's interval to the values that let the row lie within `sides`.
    pub fn propagate(
        &self,
        sides: Interval,
        source: Source,
        target: &mut impl Shrinkable,
        activity: &mut Activity,
        mut on_change: impl FnMut(usize),
    ) -> Result<(), Empty> {
        if sides == Interval::WHOLE {
            return Ok(());
        }
        let is_idle = if self.is_linear { Self::gains_nothing } else { Self::is_clearly_slack };
        if is_idle(self, sides, target.domain()) {
            return Ok(());
        }
        self.measure(target.domain(), activity);
        let range = activity.total.range();
        let margin = match source {
            Source::Row(_) | Source::Side { .. } => LENIENCE * finite_ends(sides).magnitude().max(1.0),
            Source::Cutoff(_) | Source::Link(_) => 0.0,
        };
        let lenient = sides + Interval::new(-margin, margin);
        if range.lo > lenient.hi || range.hi < lenient.lo {
            return Err(Empty { source, variable: None });
        }
        let slack = (sides.hi - range.lo).min(range.hi - sides.lo);
        if sides.lo <= range.lo && range.hi <= sides.hi {
            return Ok(());
        }
        for (member, &own) in self.members.iter().zip(&activity.members) {
            let spans = member.products.iter().map(|&k| activity.products[k].hi - activity.products[k].lo);
            let old = target.domain().interval(member.variable);
            if old.lo == old.hi || own.hi - own.lo + spans.sum::<f64>() < slack {
                continue;
            }
            let (slope, rest) = self.isolate(member, own, target.domain(), activity);
            let rounds_early = member.integer && !target.is_recorded();
            let within = |sides: Interval| solutions(member.square, slope, sides - rest, old, rounds_early);
            let Some(new) = within(if member.integer { lenient } else { sides }) else {
                within(lenient).ok_or(Empty { source, variable: Some(member.variable) })?;
                continue;
            };
            let new = if member.integer { whole_part(new, old) } else { new };
            if let Some(range) = member.step(old, new) {
                target.shrink(member.variable, range, source);
                on_change(member.variable);
            }
        }
        Ok(())
    }

    /// As [`is_clearly_slack`](Self::is_clearly_slack) for a linear row, where it also sees that no step is worthwhile.
    fn gains_nothing(&self, sides: Interval, domain: &Domain) -> bool {
        let ends = |it: &Member| {
            let (a, b) = (it.linear * domain.lower[it.variable], it.linear * domain.upper[it.variable]);
            [lesser(a, b), -greater(a, b)]
        };
        // For the upper side and then the lower: what the finite ends leave of it, and the number of the others.
        let (mut rooms, mut open) = ([sides.hi - self.constant, self.constant - sides.lo], [0; 2]);
        let (mut widest, mut size) = (0.0, 0.0);
        for ends in self.members.iter().map(ends) {
            for k in 0..2 {
                let is_open = ends[k] == f64::NEG_INFINITY;
                let end = if is_open { 0.0 } else { ends[k] };
                (rooms[k], open[k], size) = (rooms[k] - end, open[k] + u32::from(is_open), size + end.abs());
            }
            widest = greater(-ends[0] - ends[1], widest);
        }
        (0..2).all(|k| {
            let room = rooms[k] - 1e-15 * size;
            let keeps = |member: &Member| {
                let (ends, old) = (ends(member), domain.interval(member.variable));
                if old.lo == old.hi
                    || (open[k] == 1 && ends[k].is_finite())
                    || (open[k] == 0 && -ends[0] - ends[1] <= rooms[k])
                {
                    return true;
                }
                let slope = if k == 0 { member.linear } else { -member.linear };
                let end = (room + if open[k] == 1 { 0.0 } else { ends[k] }) / slope;
                let new = if slope > 0.0 { Interval::new(old.lo, end) } else { Interval::new(end, old.hi) };
                !member.integer && !end.is_nan() && member.step(old, new).is_none()
            };
            open[k] > 1
                || (open[k] == 0 && widest <= rooms[k])
                || rooms[k] == f64::INFINITY
                || ((open[k] == 1 || rooms[k] >= 0.0) && self.members.iter().all(keeps))
        })
    }

    /// A quick test in plain floating point that no variable can shrink. If it errs, a small step is missed.
    fn is_clearly_slack(&self, sides: Interval, domain: &Domain) -> bool {
        let (mut least, mut most, mut widest, mut of_products) = (self.constant, self.constant, 0.0, 0.0);
        let mut add = |a: f64, b: f64| {
            (least, most) = (least + lesser(a, b), most + greater(a, b));
            (a - b).abs()
        };
        for member in &self.members {
            let (lower, upper) = (domain.lower[member.variable], domain.upper[member.variable]);
            let mut span = add(member.linear * lower, member.linear * upper);
            if member.square != 0.0 {
                let nearest = greater(greater(lower, -upper), 0.0);
                span += add(
                    member.square * nearest * nearest,
                    member.square * greater(lower * lower, upper * upper),
                );
            }
            widest = greater(span, widest);
        }
        for &(i, j, c) in &self.products {
            let ends = [domain.lower[i], domain.upper[i]]
                .map(|x| [c * x * domain.lower[j], c * x * domain.upper[j]]);
            let [low, high] = [lesser, greater]
                .map(|pick| pick(pick(ends[0][0], ends[0][1]), pick(ends[1][0], ends[1][1])));
            of_products += add(low, high);
        }
        let room = lesser(sides.hi - least, most - sides.lo);
        (most - least).is_finite()
            && (widest + of_products <= room || (sides.lo <= least && most <= sides.hi))
    }

    fn measure(&self, domain: &Domain, activity: &mut Activity) {
        let Activity { members, products, total } = activity;
        let own = |m: &Member| quadratic_range(m.square, m.linear, domain.interval(m.variable));
        members.clear();
        members.extend(self.members.iter().map(own));
        products.clear();
        products.extend(self.products.iter().map(|&(i, j, c)| domain.product(i, j) * c));
        *total = Total { finite: self.constant.into(), ..Total::default() };
        members.iter().chain(products.iter()).for_each(|&range| total.add(range));
    }

    /// The ranges of `B` and of `rest` for one variable.
    fn isolate(
        &self,
        member: &Member,
        own: Interval,
        domain: &Domain,
        activity: &Activity,
    ) -> (Interval, Interval) {
        let (mut slope, mut rest) = (Interval::point(member.linear), activity.total);
        rest.remove(own);
        for &k in &member.products {
            let (i, j, c) = self.products[k];
            slope += domain.interval(i + j - member.variable) * c;
            rest.remove(activity.products[k]);
        }
        (slope, rest.range())
    }
}
