//! A column for each variable, then one for each product of two variables.

use rustc_hash::FxHashMap;

use crate::model::{Domain, Interval, Quadratic};

/// Numbers the columns. Column `j` is variable `j`, and products follow in the order of their arrival.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lifting {
    variables: usize,
    pairs: Vec<(usize, usize)>,
    columns: FxHashMap<(usize, usize), usize>,
}

impl Lifting {
    /// Columns for this many variables and no products.
    pub fn new(variables: usize) -> Self {
        Self { variables, ..Self::default() }
    }

    /// The column of `x_i x_j`, which is added if it is new.
    pub fn add(&mut self, i: usize, j: usize) -> usize {
        let (pair, next) = ((i.min(j), i.max(j)), self.len());
        *self.columns.entry(pair).or_insert_with(|| {
            self.pairs.push(pair);
            next
        })
    }

    /// Adds a column for each product of `expression`.
    pub fn add_products_of(&mut self, expression: &Quadratic) {
        for &(i, j, _) in &expression.products {
            self.add(i, j);
        }
    }

    /// The number of columns.
    pub fn len(&self) -> usize {
        self.variables + self.pairs.len()
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn column(&self, i: usize, j: usize) -> Option<usize> {
        self.columns.get(&(i.min(j), i.max(j))).copied()
    }

    /// The factors `i <= j` of a product's column, or `None` for a variable's.
    pub fn pair(&self, column: usize) -> Option<(usize, usize)> {
        column.checked_sub(self.variables).map(|index| self.pairs[index])
    }

    /// Every product as `(column, i, j)`.
    pub fn products(&self) -> impl Iterator<Item = (usize, usize, usize)> + '_ {
        self.pairs.iter().enumerate().map(|(index, &(i, j))| (self.variables + index, i, j))
    }

    /// The values that a column takes on `domain`.
    pub fn range(&self, column: usize, domain: &Domain) -> Interval {
        self.pair(column).map_or_else(|| domain.interval(column), |(i, j)| domain.product(i, j))
    }

    /// The terms of `expression` on the columns, without its constant. `None` if a product has no column.
    pub fn terms(&self, expression: &Quadratic) -> Option<Vec<(usize, f64)>> {
        let products = expression.products.iter().map(|&(i, j, c)| Some((self.column(i, j)?, c)));
        expression.linear.iter().copied().map(Some).chain(products).collect()
    }
}
