//! Bucket elimination: dynamic programming over variables with few values.
//!
//! Each term of the objective and each row becomes a *table* over the *listed* variables that it depends on. The
//! *bucket* of a variable holds the tables in which it comes first. Their sum, at its best value, is a new table.

use super::propagate::LENIENCE;
use crate::linalg::largest;
use crate::model::{Domain, Formulation, Interval, Quadratic};
use crate::proof::format::Buckets;

/// No table is over more variables.
pub(crate) const WIDEST: usize = 24;
/// Entries that add up to no more are far from overflow.
const LARGEST: f64 = 1e200;
/// The entries between two reports of the work done.
const STRETCH: usize = 1 << 12;
/// Very roughly in nanoseconds.
const OPERATIONS_PER_TERM: usize = 12;
const OPERATIONS_PER_SUMMAND: usize = 2;

/// What a variable's value follows from: places in the order, and in the list of definitions. Both rise.
#[derive(Clone, Default)]
struct Support {
    places: Vec<usize>,
    definitions: Vec<usize>,
}

enum Source {
    /// A coefficient with one variable or two.
    Term(f64, usize, Option<usize>),
    Row(usize),
}

/// An entry for each choice of values at the places of `scope`, of which the first changes fastest.
struct Table {
    scope: Vec<usize>,
    entries: Vec<f64>,
}

/// A problem as tables that are not yet filled.
pub(crate) struct Network<'a> {
    problem: &'a Formulation,
    domain: &'a Domain,
    order: &'a [usize],
    /// Each is `variable = (the row's sides - rest) / coefficient`.
    definitions: Vec<(usize, Interval, Quadratic, f64)>,
    sources: Vec<(Source, Support)>,
}

fn union<'a>(lists: impl Iterator<Item = &'a Vec<usize>>, most: usize) -> Option<Vec<usize>> {
    let mut all: Vec<usize> = lists.flatten().copied().collect();
    all.sort_unstable();
    all.dedup();
    (all.len() <= most).then_some(all)
}

fn joint(supports: &[Support], variables: &[usize]) -> Option<Support> {
    Some(Support {
        places: union(variables.iter().map(|&j| &supports[j].places), WIDEST)?,
        definitions: union(variables.iter().map(|&j| &supports[j].definitions), Buckets::DEEPEST)?,
    })
}

fn lenient(Interval { lo, hi }: Interval) -> Interval {
    Interval::new(lo - LENIENCE * lo.abs().max(1.0), hi + LENIENCE * hi.abs().max(1.0))
}

fn set(scratch: &mut Domain, j: usize, range: Interval) {
    (scratch.lower[j], scratch.upper[j]) = (range.lo, range.hi);
}

impl<'a> Network<'a> {
    /// An integer of `order` takes each whole value, and any other variable of it the two ends. A definition is a
    /// variable with a row. A variable that is neither listed nor defined stands for its interval.
    pub fn new(
        problem: &'a Formulation,
        domain: &'a Domain,
        order: &'a [usize],
        definitions: &[(usize, usize)],
    ) -> Option<Self> {
        let (mut supports, mut is_taken) =
            (vec![Support::default(); domain.len()], vec![false; domain.len()]);
        for (place, &j) in order.iter().enumerate() {
            // Past 2^53, neighbouring doubles leave out whole numbers.
            (!std::mem::replace(&mut is_taken[j], true) && domain.interval(j).magnitude() < 1e15)
                .then_some(())?;
            supports[j].places.extend((!domain.is_fixed(j)).then_some(place));
        }
        let mut network = Self { problem, domain, order, definitions: Vec::new(), sources: Vec::new() };
        for (index, &(j, row)) in definitions.iter().enumerate() {
            let row = &problem.rows[row];
            let (coefficient, mut rest) = (row.expression.coefficient(j)?, row.expression.clone());
            rest.linear.retain(|term| term.0 != j);
            let others: Vec<usize> = rest.variables().collect();
            // So no definition reads a variable that a later one sets.
            others.iter().for_each(|&k| is_taken[k] = true);
            (!std::mem::replace(&mut is_taken[j], true)).then_some(())?;
            supports[j] = joint(&supports, &others)?;
            supports[j].definitions.push(index);
            network.definitions.push((j, Interval::new(row.lower, row.upper), rest, coefficient));
        }
        for (index, row) in problem.rows.iter().enumerate() {
            let variables: Vec<usize> = row.expression.variables().collect();
            network.sources.push((Source::Row(index), joint(&supports, &variables)?));
        }
        for &(j, c) in &problem.objective.linear {
            network.sources.push((Source::Term(c, j, None), supports[j].clone()));
        }
        for &(i, j, c) in &problem.objective.products {
            network.sources.push((Source::Term(c, i, Some(j)), joint(&supports, &[i, j])?));
        }
        Some(network)
    }

    /// For each first table, the places of its variables in the order.
    pub fn scopes(&self) -> impl Iterator<Item = &[usize]> {
        self.sources.iter().map(|source| &source.1.places[..])
    }

    /// How many values the variable at this place has.
    fn count(&self, place: usize) -> usize {
        let j = self.order[place];
        if self.problem.variables[j].integer { self.domain.width(j) as usize + 1 } else { 2 }
    }

    fn value(&self, place: usize, digit: usize) -> f64 {
        let (j, Domain { lower, upper }) = (self.order[place], self.domain);
        if self.problem.variables[j].integer || digit == 0 { lower[j] + digit as f64 } else { upper[j] }
    }

    fn size(&self, scope: &[usize]) -> f64 {
        scope.iter().map(|&place| self.count(place) as f64).product()
    }

    fn operations_per_entry(&self, source: &Source, support: &Support) -> usize {
        let own =
            if let Source::Row(row) = source { self.problem.rows[*row].expression.term_count() } else { 1 };
        let defining: usize =
            support.definitions.iter().map(|&k| 3 + self.definitions[k].2.term_count()).sum();
        OPERATIONS_PER_TERM * (own + defining)
    }

    /// The operations that all tables take, and their entries. `None` if they are too large.
    pub fn cost(&self) -> Option<(f64, usize)> {
        let (mut operations, mut entries, mut buckets) = (0.0, 0.0, vec![Vec::new(); self.order.len()]);
        for (source, support @ Support { places, .. }) in &self.sources {
            operations += self.size(places) * self.operations_per_entry(source, support) as f64;
            entries += self.size(places);
            places.first().into_iter().for_each(|&first| buckets[first].push(places.clone()));
        }
        for place in 0..buckets.len() {
            let scopes = std::mem::take(&mut buckets[place]);
            let scope = union(scopes.iter(), WIDEST)?;
            let Some((_, rest)) = scope.split_first() else { continue };
            operations += self.size(&scope) * (OPERATIONS_PER_SUMMAND * scopes.len()) as f64;
            entries += self.size(rest);
            rest.first().into_iter().for_each(|&next| buckets[next].push(rest.to_vec()));
        }
        (entries <= Buckets::MOST_ENTRIES as f64).then_some((operations, entries as usize))
    }

    /// A bound on the objective, with a point that has it where all variables are listed or defined. `goes_on` hears
    /// of the operations as they are done. The tables must have a [`cost`](Self::cost).
    pub fn minimize(&self, goes_on: &mut dyn FnMut(usize) -> bool) -> Option<(f64, Vec<f64>)> {
        let (mut least, mut scratch) = (self.problem.objective.constant, self.domain.clone());
        let (mut size, mut is_whole) = (least.abs(), least.fract() == 0.0);
        let mut buckets: Vec<Vec<Table>> = self.order.iter().map(|_| Vec::new()).collect();
        let mut file = |table: Table, buckets: &mut [Vec<Table>]| match table.scope.first() {
            Some(&first) => buckets[first].push(table),
            None => least += table.entries[0],
        };
        for (source, support) in &self.sources {
            let table = self.tabulate(source, support, &mut scratch, goes_on)?;
            let finite = || table.entries.iter().copied().filter(|entry| entry.is_finite());
            (size, is_whole) = (size + largest(finite()), is_whole && finite().all(|it| it.fract() == 0.0));
            file(table, &mut buckets);
        }
        for place in 0..buckets.len() {
            if !buckets[place].is_empty() {
                file(self.eliminate(place, &buckets[place], goes_on)?, &mut buckets);
            }
        }
        (size <= LARGEST).then_some(())?;
        // Each value is a sum of one entry from each first table. This is well above what rounding can add to it.
        let error = if is_whole && size < 1e15 {
            0.0
        } else {
            4.0 * (self.sources.len() + 2) as f64 * f64::EPSILON * size
        };
        let mut digits = vec![0; buckets.len()];
        for (place, tables) in buckets.iter().enumerate().rev().filter(|it| !it.1.is_empty()) {
            let offset =
                |table: &Table| table.scope.iter().rfold(0, |sum, &at| sum * self.count(at) + digits[at]);
            let offsets: Vec<usize> = tables.iter().map(offset).collect();
            digits[place] = best(self.count(place), tables, &offsets).1;
        }
        self.order
            .iter()
            .enumerate()
            .for_each(|(place, &j)| set(&mut scratch, j, self.value(place, digits[place]).into()));
        (0..self.definitions.len()).for_each(|index| _ = self.define(index, &mut scratch));
        Some((least - error, (0..scratch.len()).map(|j| scratch.centre(j)).collect()))
    }

    /// Encloses a defined variable. False if that leaves it no value within its bounds.
    fn define(&self, index: usize, scratch: &mut Domain) -> bool {
        let (j, sides, ref rest, coefficient) = self.definitions[index];
        let mut range = (sides - rest.range(scratch)) / coefficient;
        if self.problem.variables[j].integer {
            range = Interval::new(lenient(range).lo.ceil(), lenient(range).hi.floor());
        }
        set(scratch, j, range);
        !(range.lo > range.hi || misses(range, self.domain.interval(j)))
    }

    fn tabulate(
        &self,
        source: &Source,
        support: &Support,
        scratch: &mut Domain,
        goes_on: &mut dyn FnMut(usize) -> bool,
    ) -> Option<Table> {
        let (size, work) = (self.size(&support.places) as usize, self.operations_per_entry(source, support));
        let mut entries = Vec::with_capacity(size);
        for index in 0..size {
            (index % STRETCH > 0 || goes_on(work * size.min(STRETCH))).then_some(())?;
            let mut digits = index;
            for &place in &support.places {
                set(scratch, self.order[place], self.value(place, digits % self.count(place)).into());
                digits /= self.count(place);
            }
            let least = |range: Interval| range.lo.is_finite().then_some(range.lo);
            entries.push(match *source {
                _ if !support.definitions.iter().all(|&k| self.define(k, scratch)) => f64::INFINITY,
                Source::Term(c, i, j) => least(j.map_or(scratch.interval(i), |j| scratch.product(i, j)) * c)?,
                Source::Row(row) => {
                    let row = &self.problem.rows[row];
                    let fails = misses(row.expression.range(scratch), Interval::new(row.lower, row.upper));
                    if fails { f64::INFINITY } else { 0.0 }
                }
            });
        }
        Some(Table { scope: support.places.clone(), entries })
    }

    /// The least sum of a bucket's tables over the values of its variable.
    fn eliminate(
        &self,
        place: usize,
        tables: &[Table],
        goes_on: &mut dyn FnMut(usize) -> bool,
    ) -> Option<Table> {
        let scope = union(tables.iter().map(|table| &table.scope), WIDEST)?.split_off(1);
        let stride = |table: &Table, at: &usize| {
            table.scope.binary_search(at).map_or(0, |before| self.size(&table.scope[..before]) as usize)
        };
        let wheels: Vec<(usize, Vec<usize>)> = scope
            .iter()
            .map(|at| (self.count(*at), tables.iter().map(|it| stride(it, at)).collect()))
            .collect();
        let (size, count) = (self.size(&scope) as usize, self.count(place));
        let (mut digits, mut offsets) = (vec![0; scope.len()], vec![0; tables.len()]);
        let (mut entries, work) = (Vec::with_capacity(size), OPERATIONS_PER_SUMMAND * count * tables.len());
        for index in 0..size {
            (index % STRETCH > 0 || goes_on(work * size.min(STRETCH))).then_some(())?;
            entries.push(best(count, tables, &offsets).0);
            for (digit, (count, strides)) in digits.iter_mut().zip(&wheels) {
                if *digit + 1 < *count {
                    *digit += 1;
                    offsets.iter_mut().zip(strides).for_each(|(offset, stride)| *offset += stride);
                    break;
                }
                offsets.iter_mut().zip(strides).for_each(|(offset, stride)| *offset -= *digit * stride);
                *digit = 0;
            }
        }
        Some(Table { scope, entries })
    }
}

fn misses(range: Interval, sides: Interval) -> bool {
    range.lo > lenient(sides).hi || range.hi < lenient(sides).lo
}

/// The least sum over the `count` entries that follow each table's offset, and which of them gives it.
fn best(count: usize, tables: &[Table], offsets: &[usize]) -> (f64, usize) {
    let total = |digit: usize| {
        tables.iter().zip(offsets).map(|(table, offset)| table.entries[offset + digit]).sum::<f64>()
    };
    (0..count)
        .map(|digit| (total(digit), digit))
        .fold((f64::INFINITY, 0), |a, b| if b.0 < a.0 { b } else { a })
}
