//! The rule of dynamic programming: the least of a sum of tables is found one variable at a time.

use std::collections::{BTreeSet, HashMap};

use super::model::Model;
use super::{Checked, require};
use crate::model::{Domain, Interval, Quadratic};
use crate::proof::format::Buckets;

/// For each choice of values, at most what a part of the objective is at a feasible point with those values.
struct Table {
    /// Places in the step's order, rising.
    places: Vec<usize>,
    entries: Vec<f64>,
}

/// The places and the definitions that a value follows from.
#[derive(Clone, Default)]
struct Needs(BTreeSet<usize>, BTreeSet<usize>);

struct Tables<'a> {
    model: &'a Model,
    domain: &'a Domain,
    step: &'a Buckets,
    /// For each place, how many values its variable has, and the number of the one that it has now.
    counts: Vec<usize>,
    digits: Vec<usize>,
    needs: HashMap<usize, Needs>,
    /// The box, with the variables that the table at hand needs at their present values.
    values: Domain,
    entries: usize,
}

pub(super) fn check(model: &Model, domain: &Domain, step: &Buckets) -> Checked {
    let (mut tables, objective) = (Tables::new(model, domain, step)?, &model.problem.objective);
    // The last bucket is that of the tables over no variable.
    let mut buckets: Vec<Vec<Table>> = (0..=step.order.len()).map(|_| Vec::new()).collect();
    let file = |buckets: &mut [Vec<Table>], table: Table| {
        buckets[table.places.first().copied().unwrap_or(step.order.len())].push(table);
    };
    for row in &model.problem.rows {
        let penalty =
            |range: Interval| if range.lo > row.upper || range.hi < row.lower { f64::INFINITY } else { 0.0 };
        file(&mut buckets, tables.of(&row.expression, penalty)?);
    }
    let linear = objective.linear.iter().map(|&(j, c)| Quadratic::new().plus(c, j));
    for term in
        linear.chain(objective.products.iter().map(|&(i, j, c)| Quadratic::new().plus_product(c, i, j)))
    {
        let least = |range: Interval| if range.lo.is_finite() { range.lo } else { f64::NEG_INFINITY };
        file(&mut buckets, tables.of(&term, least)?);
    }
    for place in 0..step.order.len() {
        let bucket = std::mem::take(&mut buckets[place]);
        if !bucket.is_empty() {
            file(&mut buckets, tables.least(place, &bucket)?);
        }
    }
    let least = sum([objective.constant, tables.total(&buckets[step.order.len()])].into_iter());
    require!(least >= step.bound, "the tables do not support the bound {:?}", model.sign * step.bound)
}

/// Rounded down. An entry of +∞ says that there is no such point, whatever the others are.
fn sum(entries: impl Iterator<Item = f64>) -> f64 {
    entries.fold(0.0, |a, b| match (a.min(b), a.max(b)) {
        (_, f64::INFINITY) => f64::INFINITY,
        (f64::NEG_INFINITY, _) => f64::NEG_INFINITY,
        _ => (Interval::point(a) + b).lo.min(f64::MAX),
    })
}

impl<'a> Tables<'a> {
    fn new(model: &'a Model, domain: &'a Domain, step: &'a Buckets) -> Checked<Self> {
        let (digits, values) = (vec![0; step.order.len()], domain.clone());
        let mut tables = Self {
            model,
            domain,
            step,
            counts: Vec::new(),
            digits,
            needs: HashMap::new(),
            values,
            entries: 0,
        };
        for (place, &j) in step.order.iter().enumerate() {
            let count = if model.is_integer(j) && domain.interval(j).magnitude() < 1e15 {
                domain.width(j) as usize + 1
            } else {
                require!(
                    model.is_two_valued(j, domain),
                    "`{}` may take more values than can be listed",
                    model.name(j)
                )?;
                2
            };
            tables.counts.push(count);
            let places = BTreeSet::from_iter((!domain.is_fixed(j)).then_some(place));
            require!(
                tables.needs.insert(j, Needs(places, BTreeSet::new())).is_none(),
                "`{}` is listed twice",
                model.name(j)
            )?;
        }
        for (index, &(j, row)) in step.definitions.iter().enumerate() {
            let Quadratic { linear, products, .. } = &model.problem.rows[row].expression;
            let others = || {
                linear
                    .iter()
                    .map(|term| term.0)
                    .filter(|&k| k != j)
                    .chain(products.iter().flat_map(|it| [it.0, it.1]))
            };
            // A variable that has been read keeps its interval from then on.
            others().for_each(|k| _ = tables.needs.entry(k).or_default());
            let mut needs = tables.needs_of(others())?;
            needs.1.insert(index);
            let is_new = linear.iter().any(|term| term.0 == j) && tables.needs.insert(j, needs).is_none();
            require!(is_new, "the row does not define `{}` in its turn", model.name(j))?;
        }
        Ok(tables)
    }

    fn needs_of(&self, variables: impl Iterator<Item = usize>) -> Checked<Needs> {
        let mut all = Needs::default();
        for Needs(places, definitions) in variables.filter_map(|j| self.needs.get(&j)) {
            all.0.extend(places);
            all.1.extend(definitions);
        }
        require!(
            all.0.len() <= 64 && all.1.len() <= Buckets::DEEPEST,
            "a table rests on too many variables"
        )?;
        Ok(all)
    }

    /// The table with an `entry` for each choice of the digits at these places.
    fn fill(&mut self, places: Vec<usize>, entry: impl Fn(&mut Self) -> f64) -> Checked<Table> {
        let size = places.iter().fold(1_usize, |size, &place| size.saturating_mul(self.counts[place]));
        self.entries = self.entries.saturating_add(size);
        require!(self.entries <= Buckets::MOST_ENTRIES, "the tables are too large")?;
        let entries = (0..size).map(|mut index| {
            for &place in places.iter().rev() {
                (self.digits[place], index) = (index % self.counts[place], index / self.counts[place]);
            }
            entry(self)
        });
        Ok(Table { entries: entries.collect(), places })
    }

    /// The table of what `entry` makes of an expression's range.
    fn of(&mut self, expression: &Quadratic, entry: impl Fn(Interval) -> f64) -> Checked<Table> {
        let Needs(places, definitions) = self.needs_of(expression.variables())?;
        self.fill(places.iter().copied().collect(), |tables| {
            places.iter().for_each(|&place| tables.choose(place));
            let is_possible = definitions.iter().all(|&index| tables.define(index));
            if is_possible { entry(expression.range(&tables.values)) } else { f64::INFINITY }
        })
    }

    fn choose(&mut self, place: usize) {
        let (j, digit) = (self.step.order[place], self.digits[place]);
        let is_last = digit + 1 == self.counts[place];
        let value = if is_last { self.domain.upper[j] } else { self.domain.lower[j] + digit as f64 };
        (self.values.lower[j], self.values.upper[j]) = (value, value);
    }

    /// Encloses a defined variable. False if it has no value.
    fn define(&mut self, index: usize) -> bool {
        let (j, row) = self.step.definitions[index];
        let row = &self.model.problem.rows[row];
        (self.values.lower[j], self.values.upper[j]) = (0.0, 0.0);
        let room = Interval::new(row.lower, row.upper) - row.expression.range(&self.values);
        let range = row.expression.coefficient(j).map_or(Interval::WHOLE, |coefficient| room / coefficient);
        let (mut lower, mut upper) = (range.lo.max(self.domain.lower[j]), range.hi.min(self.domain.upper[j]));
        if self.model.is_integer(j) {
            (lower, upper) = (lower.ceil(), upper.floor());
        }
        (self.values.lower[j], self.values.upper[j]) = (lower, upper);
        lower <= upper
    }

    /// The sum of these tables at the present digits.
    fn total(&self, tables: &[Table]) -> f64 {
        let index = |table: &Table| {
            table.places.iter().fold(0, |index, &at| index * self.counts[at] + self.digits[at])
        };
        sum(tables.iter().map(|table| table.entries[index(table)]))
    }

    /// The least sum of a bucket over the values at its place, which no other table holds any more.
    fn least(&mut self, place: usize, bucket: &[Table]) -> Checked<Table> {
        let later: BTreeSet<usize> = bucket.iter().flat_map(|table| &table.places[1..]).copied().collect();
        self.fill(later.into_iter().collect(), |tables| {
            (0..tables.counts[place]).fold(f64::INFINITY, |least, digit| {
                tables.digits[place] = digit;
                least.min(tables.total(bucket))
            })
        })
    }
}
