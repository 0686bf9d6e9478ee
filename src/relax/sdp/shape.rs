//! How a model is laid out for the semidefinite bound: which rows get columns, and whether Y is dense.

use super::kernels;
use crate::model::{Formulation, Row};

/// The most columns of a dense Y.
pub(crate) const MOST_DENSE_COLUMNS: usize = kernels::MOST_COLUMNS;
/// The most columns at all. A clique names each in 15 bits.
pub(crate) const MOST_COLUMNS: usize = 1 << 15;
/// Up to this many inequalities get a column each, if there are as many variables.
const FEW_INEQUALITIES: usize = 60;
/// Y is sparse if a column has this many times fewer entries than places.
const SPARSITY: f64 = 20.0;
/// The same for the products of a thin objective.
const THINNESS: f64 = 30.0;
/// So many linear variables cost little even in a dense Y.
const FEW_LINEAR: usize = 100;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    /// The order of Y at the root, at most.
    pub order: usize,
    /// The entries of Y that the model itself holds.
    pub entries: usize,
    /// Those in the objective.
    products: usize,
    /// Whether most variables are continuous and in no product. Y then keeps only two entries for each of those.
    pub is_mostly_linear: bool,
    /// Whether each inequality gets a column, which makes it an equation.
    has_slacks: bool,
    /// Whether the factor is kept on the equations' subspace, which takes dense matrices.
    has_subspace: bool,
}

impl Shape {
    pub fn of(problem: &Formulation) -> Self {
        let linear = || problem.rows.iter().filter(|row| row.expression.is_linear());
        let (count, inequalities) = (
            problem.variables.len(),
            linear().filter(|row| row.lower < row.upper && !row.is_equality()).count(),
        );
        let expressions = problem.rows.iter().map(|row| &row.expression).chain([&problem.objective]);
        let entries = expressions.map(|it| it.products.len()).sum::<usize>()
            + linear().map(|row| row.expression.linear.len()).sum::<usize>();
        let has_equalities = linear().count() > inequalities;
        let mut is_factor = vec![false; count];
        problem
            .rows
            .iter()
            .map(|row| &row.expression)
            .chain([&problem.objective])
            .flat_map(|it| &it.products)
            .for_each(|&(i, j, _)| (is_factor[i], is_factor[j]) = (true, true));
        let is_linear = |&j: &usize| !is_factor[j] && !problem.variables[j].integer;
        let is_mostly_linear = (0..count).filter(is_linear).count() > FEW_LINEAR.max(count / 2);
        let plain = Self {
            is_mostly_linear,
            order: 1 + count,
            entries,
            products: problem.objective.products.len(),
            has_slacks: false,
            has_subspace: false,
        };
        if is_mostly_linear {
            return plain;
        }
        let has_slacks = inequalities <= count.min(FEW_INEQUALITIES).max(count / 4)
            && plain.order + inequalities <= MOST_DENSE_COLUMNS
            && (has_equalities || !plain.is_sparse_at(plain.order));
        let has_subspace =
            if has_equalities { plain.order <= MOST_DENSE_COLUMNS } else { has_slacks && inequalities > 0 };
        let order = plain.order + if has_slacks { inequalities } else { 0 };
        Self { order, has_slacks, has_subspace, ..plain }
    }

    /// Whether it is a linear row that the subspace imposes.
    pub(super) fn is_equation(&self, row: &Row) -> bool {
        row.expression.is_linear() && self.has_subspace && (self.has_slacks || row.is_equality())
    }

    /// Whether a node of this order calculates only the entries of Y that it uses. Cuts add about ten to a column.
    pub fn is_sparse_at(&self, order: usize) -> bool {
        let per_column = self.entries as f64 / self.order as f64 + 10.0;
        order > MOST_DENSE_COLUMNS
            || self.is_mostly_linear
            || (!self.has_subspace && order as f64 > SPARSITY * per_column)
    }

    pub fn is_thin(&self) -> bool {
        self.order as f64 > THINNESS * self.products as f64 / self.order as f64
    }

    /// The number of columns that the objective's scale assumes each one to be tied to.
    pub(super) fn breadth(&self, order: usize) -> f64 {
        (order as f64).min(200.0)
    }
}
