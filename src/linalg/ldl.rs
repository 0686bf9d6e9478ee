//! faer's sparse LDL' factorisation, for symmetric matrices that keep one pattern.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::supernodal::SupernodalLdltRef;
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use super::symmetric::Symmetric;
use crate::memory;
use crate::stop::StopSignal;
use crate::turns;

/// A larger factor is refused: it would take 2 GB.
const MOST_ENTRIES: usize = 250_000_000;
/// What the analysis takes for each entry of the matrix, and for each column.
const ANALYSIS_BYTES: [usize; 2] = [40, 160];
/// About what one core does in a second.
const WORK_PER_SECOND: f64 = 1e10;
/// How many times as fast the kernels of a supernodal factorisation multiply.
const DENSE_SPEED: f64 = 5.0;

/// The dearest factorisation that ends before the time limit. None can be stopped once it has begun.
pub(crate) fn affordable_work(stop: &StopSignal) -> f64 {
    stop.remaining().map_or(f64::INFINITY, |left| left.as_secs_f64() * WORK_PER_SECOND)
}

/// A pivot that is not beyond `threshold` on the side of its sign becomes `replacement`, with that sign.
pub(crate) struct PivotRepair<'a> {
    pub signs: &'a [i8],
    pub threshold: f64,
    pub replacement: f64,
}

/// The order of the pivots is chosen for sparsity alone, so the matrix should be quasi-definite.
pub(crate) struct Ldl {
    symbolic: SymbolicCholesky<usize>,
    /// This and the scratch space are empty until the first factorisation, which may never be worth its cost.
    values: Vec<f64>,
    scratch: MemBuffer,
}

/// What a factorisation would take, found in memory that grows only with the matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FactorSize {
    /// Of the factor, with its diagonal.
    pub entries: usize,
    /// The multiplications.
    pub cost: f64,
}

impl FactorSize {
    /// The most entries that a factor of this order can have.
    pub fn most_entries(order: usize) -> usize {
        order.saturating_mul(order + 1) / 2
    }

    /// Under the ordering by minimum degree. `None` if the factor is too large.
    pub fn of(matrix: &Symmetric) -> Option<Self> {
        let order = matrix.order();
        let _analysis = reserve_for_analysis(matrix)?;
        let mut scratch = MemBuffer::try_new(amd::order_scratch::<usize>(order, matrix.rows.len())).ok()?;
        let (mut forward, mut inverse, stack) = (vec![0; order], vec![0; order], MemStack::new(&mut scratch));
        let count =
            amd::order(&mut forward, &mut inverse, pattern(matrix), Default::default(), stack).ok()?;
        Some(Self { entries: count.n_div as usize + order, cost: count.n_mult_subs_ldl })
            .filter(|size| size.entries <= MOST_ENTRIES)
    }
}

fn reserve_for_analysis(matrix: &Symmetric) -> Option<memory::Reservation> {
    memory::reserve(ANALYSIS_BYTES[0] * matrix.rows.len() + ANALYSIS_BYTES[1] * matrix.order())
}

fn pattern(matrix: &Symmetric) -> SymbolicSparseColMatRef<'_, usize> {
    SymbolicSparseColMatRef::new_checked(matrix.order(), matrix.order(), &matrix.starts, None, &matrix.rows)
}

impl Ldl {
    /// `None` if the factor is too large.
    pub fn analyse(matrix: &Symmetric) -> Option<Self> {
        // The pattern of the factor alone may not fit.
        let bytes = |entries: usize| entries.saturating_mul(size_of::<f64>());
        if !memory::is_ample(bytes(FactorSize::most_entries(matrix.order()))) {
            drop(memory::reserve(bytes(FactorSize::of(matrix)?.entries))?);
        }
        let _analysis = reserve_for_analysis(matrix)?;
        let symbolic = factorize_symbolic_cholesky(
            pattern(matrix),
            Side::Upper,
            SymmetricOrdering::Amd,
            Default::default(),
        )
        .ok()
        .filter(|symbolic| symbolic.len_val() <= MOST_ENTRIES)?;
        Some(Self { symbolic, values: Vec::new(), scratch: MemBuffer::new(StackReq::EMPTY) })
    }

    /// The memory is the process's only once a factorisation has filled it, so it stays reserved until then.
    fn allocate(&mut self) -> Option<memory::Reservation> {
        let to_factor = self.symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        let scratch = to_factor.or(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let reservation = memory::reserve(self.len() * size_of::<f64>() + scratch.size_bytes())?;
        self.scratch = MemBuffer::try_new(scratch).ok()?;
        self.values = vec![0.0; self.len()];
        Some(reservation)
    }

    /// The number of entries of the factor.
    pub fn len(&self) -> usize {
        self.symbolic.len_val()
    }

    /// The multiplications of one factorisation.
    pub fn cost(&self) -> f64 {
        let of_column = |length: usize| 0.5 * (length as f64).powi(2);
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(symbolic) => {
                symbolic.col_ptr().windows(2).map(|ends| of_column(ends[1] - ends[0])).sum()
            }
            SymbolicCholeskyRaw::Supernodal(symbolic) => {
                let lengths = (0..symbolic.n_supernodes()).flat_map(|index| {
                    let below = symbolic.supernode(index).pattern().len();
                    below..below + symbolic.supernode_end()[index] - symbolic.supernode_begin()[index]
                });
                lengths.map(of_column).sum()
            }
        }
    }

    /// The time of a factorisation and a few solves, in multiplications of sparse code.
    pub fn effort(&self) -> f64 {
        let is_dense = matches!(self.symbolic.raw(), SymbolicCholeskyRaw::Supernodal(_));
        self.cost() / if is_dense { DENSE_SPEED } else { 1.0 }
            + (8 * self.len() + 32 * self.symbolic.nrows()) as f64
    }

    /// Only after a successful `factor`.
    pub fn positive_pivots(&self) -> usize {
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(symbolic) => {
                symbolic.col_ptr().windows(2).filter(|ends| self.values[ends[0]] > 0.0).count()
            }
            SymbolicCholeskyRaw::Supernodal(symbolic) => {
                let factor = SupernodalLdltRef::new(symbolic, &self.values);
                let blocks = (0..symbolic.n_supernodes()).map(|index| factor.supernode(index).val());
                blocks.map(|block| (0..block.ncols()).filter(|&k| block[(k, k)] > 0.0).count()).sum()
            }
        }
    }

    /// False at a pivot that is zero or not finite, and if the factor does not fit into memory. `matrix` has
    /// the pattern that was analysed.
    pub fn factor(&mut self, matrix: &Symmetric, repair: Option<PivotRepair>) -> bool {
        turns::tick(self.effort() as usize);
        let reservation = self.values.is_empty().then(|| self.allocate());
        if matches!(reservation, Some(None)) {
            return false;
        }
        let regularization = repair.map_or_else(LdltRegularization::default, |repair| LdltRegularization {
            dynamic_regularization_signs: Some(repair.signs),
            dynamic_regularization_delta: repair.replacement,
            dynamic_regularization_epsilon: repair.threshold,
        });
        let (matrix, stack) = (SparseColMatRef::new(pattern(matrix), &matrix.values), &mut self.scratch);
        (self.symbolic)
            .factorize_numeric_ldlt(
                &mut self.values,
                matrix,
                Side::Upper,
                regularization,
                Par::Seq,
                MemStack::new(stack),
                Default::default(),
            )
            .is_ok()
    }

    /// Replaces the right-hand side by the solution. Only after a successful `factor`.
    pub fn solve(&mut self, vector: &mut [f64]) {
        turns::tick(4 * self.len() + 20 * vector.len());
        let column = MatMut::from_column_major_slice_mut(vector, self.symbolic.nrows(), 1);
        let stack = MemStack::new(&mut self.scratch);
        LdltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            stack,
        );
    }

    /// `v'A⁻¹v`, as the factorisation would reach it if `v` were one more column. `None` unless every pivot
    /// is positive. Only after a successful `factor`.
    pub fn inverse_form(&self, vector: &[f64]) -> Option<f64> {
        let (mut rest, mut sum, mut is_definite) = (vector.to_vec(), 0.0, true);
        self.for_each_column(|k, pivot, entries| {
            let value = rest[k];
            entries.iter().for_each(|&(i, entry)| rest[i] -= entry * value);
            sum += value * value / pivot;
            is_definite &= pivot > 0.0;
        });
        is_definite.then_some(sum)
    }

    /// Calls `visit` for each column of `L` with its index, its pivot, and the rows and values of its
    /// entries besides the unit diagonal. Indices are the matrix's own.
    pub(super) fn for_each_column(&self, mut visit: impl FnMut(usize, f64, &[(usize, f64)])) {
        let order = self.symbolic.perm().map(|order| order.arrays().0);
        let own = |k: usize| order.map_or(k, |order| order[k]);
        let mut entries = Vec::new();
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(symbolic) => {
                for (k, ends) in symbolic.col_ptr().windows(2).enumerate() {
                    entries.clear();
                    entries.extend(
                        (ends[0] + 1..ends[1]).map(|at| (own(symbolic.row_idx()[at]), self.values[at])),
                    );
                    visit(own(k), self.values[ends[0]], &entries);
                }
            }
            SymbolicCholeskyRaw::Supernodal(symbolic) => {
                let factor = SupernodalLdltRef::new(symbolic, &self.values);
                for node in (0..symbolic.n_supernodes()).map(|index| factor.supernode(index)) {
                    let (start, block) = (node.start(), node.val());
                    for k in 0..block.ncols() {
                        let rows =
                            (start + k + 1..start + block.ncols()).chain(node.pattern().iter().copied());
                        entries.clear();
                        entries.extend(rows.zip(k + 1..).map(|(row, at)| (own(row), block[(at, k)])));
                        visit(own(start + k), block[(k, k)], &entries);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Definite, with an entry wherever two indices are `linked`.
    fn matrix(order: usize, linked: fn(usize, usize) -> bool) -> Symmetric {
        let places = (0..order).flat_map(|j| (0..=j).map(move |i| (i, j)));
        let entries = places.filter(|&(i, j)| i == j || linked(i, j));
        Symmetric::new(order, entries.map(|(i, j)| (i, j, if i == j { order as f64 } else { 1.0 })))
    }

    fn scattered(i: usize, j: usize) -> bool {
        crate::proof::format::mix(((i << 20) | j) as u64).is_multiple_of(100)
    }

    #[test]
    fn the_size_of_a_factor_is_known_beforehand() {
        let entries = |matrix: &Symmetric| FactorSize::of(matrix).unwrap().entries;
        assert_eq!(entries(&matrix(50, |i, j| j == i + 1)), 99);
        assert_eq!(entries(&matrix(50, |_, _| true)), FactorSize::most_entries(50));
        let matrix = matrix(1500, scattered);
        let (mut factors, mut nonzeros) = (Ldl::analyse(&matrix).unwrap(), 0);
        assert!(factors.factor(&matrix, None));
        factors
            .for_each_column(|_, _, column| nonzeros += 1 + column.iter().filter(|it| it.1 != 0.0).count());
        assert!((nonzeros..nonzeros + nonzeros / 20).contains(&entries(&matrix)), "{nonzeros}");
    }

    #[test]
    fn a_factor_that_does_not_fit_is_never_allocated() {
        let (matrix, stop) = (matrix(1500, scattered), StopSignal::default());
        let mut factors = Ldl::analyse(&matrix).unwrap();
        memory::within(Some(1 << 20), &stop, || {
            assert!(Ldl::analyse(&matrix).is_none());
            assert!(!factors.factor(&matrix, None) && factors.values.is_empty());
        });
        assert!(stop.was_short_of_memory() && factors.factor(&matrix, None));
    }
}
