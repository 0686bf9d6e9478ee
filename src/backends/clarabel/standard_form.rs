//! Clarabel's own form: minimise `x'Px/2 + q'x` with `Ax + s = b` and `s` in a product of cones.

use clarabel::algebra::CscMatrix;
use clarabel::solver::SupportedConeT;

use super::{ConeProgram, ConeSolution};

/// `(row, column, value)`.
type Triplet = (usize, usize, f64);

#[derive(Clone, Copy)]
enum Origin {
    Row(usize),
    Column(usize),
    Cone(usize, usize),
}

#[derive(Default)]
pub(super) struct StandardForm {
    pub costs: Vec<f64>,
    pub sides: Vec<f64>,
    pub cones: Vec<SupportedConeT<f64>>,
    hessian: Vec<Triplet>,
    matrix: Vec<Triplet>,
    /// For each row of `A`, where it came from and the sign that it was multiplied by.
    origins: Vec<(Origin, f64)>,
}

impl StandardForm {
    /// `None` if there is no column, a number is not finite, or a column does not exist.
    pub fn of(program: &ConeProgram) -> Option<Self> {
        let count = program.domain.len();
        let mut form = Self { costs: vec![0.0; count], ..Self::default() };
        for &(j, c) in &program.objective.linear {
            *form.costs.get_mut(j)? += c;
        }
        let upper_triangle = |&(i, j, c): &Triplet| (i.min(j), i.max(j), if i == j { 2.0 * c } else { c });
        form.hessian = program.objective.products.iter().map(upper_triangle).collect();

        form.push_linear(program, true);
        let equalities = form.sides.len();
        form.push_linear(program, false);
        form.cones.push(SupportedConeT::ZeroConeT(equalities));
        form.cones.push(SupportedConeT::NonnegativeConeT(form.sides.len() - equalities));
        for (k, cone) in program.cones.iter().enumerate() {
            for (position, entry) in cone.iter().enumerate() {
                form.push(Origin::Cone(k, position), -1.0, &entry.terms, -entry.constant);
            }
            form.cones.push(SupportedConeT::SecondOrderConeT(cone.len()));
        }

        let sound = form.hessian.iter().chain(&form.matrix).all(|&(_, j, c)| j < count && c.is_finite())
            && form.costs.iter().chain(&form.sides).all(|value| value.is_finite());
        (sound && count > 0).then_some(form)
    }

    /// Adds the rows and bounds that are equalities, or those that are not.
    fn push_linear(&mut self, program: &ConeProgram, equalities: bool) {
        let mut push_sides = |origin, lower: f64, terms: &[(usize, f64)], upper: f64| {
            if (lower == upper) != equalities {
                return;
            }
            if upper != f64::INFINITY {
                self.push(origin, 1.0, terms, upper);
            }
            if lower != f64::NEG_INFINITY && !equalities {
                self.push(origin, -1.0, terms, lower);
            }
        };
        for (i, row) in program.rows.iter().enumerate() {
            push_sides(Origin::Row(i), row.lower, &row.terms, row.upper);
        }
        for j in 0..program.domain.len() {
            push_sides(Origin::Column(j), program.domain.lower[j], &[(j, 1.0)], program.domain.upper[j]);
        }
    }

    fn push(&mut self, origin: Origin, sign: f64, terms: &[(usize, f64)], side: f64) {
        let row = self.sides.len();
        self.matrix.extend(terms.iter().map(|&(j, c)| (row, j, sign * c)));
        self.sides.push(sign * side);
        self.origins.push((origin, sign));
    }

    /// `P` and `A`.
    pub fn matrices(&self) -> (CscMatrix<f64>, CscMatrix<f64>) {
        let count = self.costs.len();
        (compress(count, count, &self.hessian), compress(self.sides.len(), count, &self.matrix))
    }

    pub fn read(&self, primal: &[f64], duals: &[f64], solution: &mut ConeSolution) {
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        for (target, &value) in solution.primal.iter_mut().zip(primal) {
            *target = finite(value);
        }
        for (&(origin, sign), &dual) in self.origins.iter().zip(duals) {
            let target = match origin {
                Origin::Row(i) => &mut solution.row_duals[i],
                Origin::Column(j) => &mut solution.column_duals[j],
                Origin::Cone(k, position) => &mut solution.cone_duals[k][position],
            };
            *target -= sign * finite(dual);
        }
    }
}

/// Sorts the entries into columns and adds up repeats.
fn compress(rows: usize, columns: usize, entries: &[Triplet]) -> CscMatrix<f64> {
    let mut entries = entries.to_vec();
    entries.sort_by_key(|&(i, j, _)| (j, i));
    entries.dedup_by(|next, kept| {
        let repeated = (next.0, next.1) == (kept.0, kept.1);
        if repeated {
            kept.2 += next.2;
        }
        repeated
    });
    let starts = (0..=columns).map(|j| entries.partition_point(|entry| entry.1 < j)).collect();
    let (indices, values) = entries.iter().map(|&(i, _, c)| (i, c)).unzip();
    CscMatrix::new(rows, columns, starts, indices, values)
}
