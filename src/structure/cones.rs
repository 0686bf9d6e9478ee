//! Second-order cones in disguise: sides of rows whose form has one positive eigenvalue, such as `x^2 <= yz`.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use rustc_hash::FxHashMap;

use crate::lifted::{Cone, Factor};
use crate::model::{Domain, Formulation, Quadratic};

/// The most coordinates that are more than a negative square.
const LARGEST_CORE: usize = 200;
const LONGEST_ROW: usize = 3;
const MOST_FACTORS: usize = 24;
/// A smaller eigenvalue, beside entries near 1, counts as zero. An axis must be this far inside the dual cone.
const LEAST_SIZE: f64 = 1e-6;

/// A cone, with what it takes to find the point of its surface for a cut.
pub(crate) struct Conic {
    pub cone: Arc<Cone>,
    /// By coordinate, a vector well inside.
    pub centre: Vec<f64>,
}

/// The sides that are cones and are not convex as they stand, by row.
pub(super) fn cones(problem: &Formulation, domain: &Domain) -> Vec<Conic> {
    let mut short_rows: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    let rows = || problem.rows.iter().enumerate();
    if rows().all(|(_, row)| row.expression.is_linear()) {
        return Vec::new();
    }
    for (index, row) in rows().filter(|(_, row)| row.expression.is_linear()) {
        if (2..=LONGEST_ROW).contains(&row.expression.linear.len()) {
            short_rows.entry(row.expression.linear[0].0).or_default().push(index);
        }
    }
    let sides = rows().flat_map(|(index, row)| {
        let sides = [(false, row.lower, 1.0), (true, row.upper, -1.0)].into_iter();
        sides
            .filter(|side| side.1.is_finite() && may_be_cone(&row.expression, side.2))
            .map(move |it| (index, it.0))
    });
    sides
        .filter_map(|(row, is_upper)| {
            conic(problem, domain, &short_rows, Cone::of_side(problem, row, is_upper))
        })
        .collect()
}

/// Where `sign * expression` has no positive part, the side is convex.
fn may_be_cone(expression: &Quadratic, sign: f64) -> bool {
    let positive = expression.products.iter().filter(|&&(i, j, c)| i != j || sign * c > 0.0).count();
    (1..=LARGEST_CORE.pow(2) / 2).contains(&positive)
}

/// The coordinates that are more than a negative square, with their part of the form.
struct Core {
    coordinates: Vec<usize>,
    /// They bring the entries near 1.
    scales: DVector<f64>,
    /// Of the scaled matrix.
    inverse: DMatrix<f64>,
}

impl Core {
    /// `None` unless exactly one eigenvalue is positive and none is zero, and the side is not convex.
    fn of(cone: &Cone) -> Option<Self> {
        let coordinates = cone.core();
        let order = coordinates.len();
        (order <= LARGEST_CORE && cone.variables.len() > 1).then_some(())?;
        let mut matrix = cone.matrix(&coordinates);
        // Two coordinates without a negative square or a product span a plane on which the form is nowhere negative.
        let is_flat =
            |a: usize, b: usize| matrix[(a, a)] >= 0.0 && matrix[(b, b)] >= 0.0 && matrix[(a, b)] == 0.0;
        (0..order).all(|a| (0..a).all(|b| !is_flat(a, b))).then_some(())?;
        let mut scales = DVector::repeat(order, 1.0);
        for _ in 0..4 {
            let step = DVector::from_fn(order, |a, _| f64::sqrt(matrix.column(a).amax()).recip());
            matrix.component_mul_assign(&(&step * step.transpose()));
            scales.component_mul_assign(&step);
        }
        let spectrum = |order: usize| {
            let part = matrix.view((0, 0), (order, order)).into_owned();
            part.try_symmetric_eigen(1e-12, 200).map(|eigen| eigen.eigenvalues)
        };
        let (whole, of_variables) =
            (spectrum(order)?, spectrum(coordinates.partition_point(|&i| i < cone.variables.len()))?);
        let is_cone = whole.iter().filter(|&&value| value > 0.0).count() == 1 && whole.amin() > LEAST_SIZE;
        (is_cone && of_variables.max() > LEAST_SIZE).then_some(())?;
        Some(Self { coordinates, scales, inverse: matrix.try_inverse()? })
    }

    /// A linear form in the scaled coordinates. `None` if it holds another one.
    fn vector(&self, coefficients: &[(usize, f64)]) -> Option<DVector<f64>> {
        let mut vector = DVector::zeros(self.coordinates.len());
        for &(i, a) in coefficients {
            let place = self.coordinates.binary_search(&i).ok()?;
            vector[place] = a * self.scales[place];
        }
        Some(vector)
    }
}

/// A sum of two nonnegative forms tells the two cones apart if the inverse form is positive on it.
fn conic(
    problem: &Formulation,
    domain: &Domain,
    short_rows: &FxHashMap<usize, Vec<usize>>,
    cone: Cone,
) -> Option<Conic> {
    let core = Core::of(&cone)?;
    // Only the first few forms are tried, so the variables nearest to the axis come first.
    let mut places: Vec<usize> = (0..core.coordinates.len()).collect();
    places.sort_by(|&a, &b| core.inverse[(b, b)].total_cmp(&core.inverse[(a, a)]));
    let variables = places.iter().filter_map(|&place| cone.variables.get(core.coordinates[place]).copied());
    let of_signs = variables.clone().flat_map(|variable| {
        let lower = (domain.lower[variable] > 0.0).then_some(Factor::Lower { variable, value: 0.0 });
        let upper = (domain.upper[variable] < 0.0).then_some(Factor::Upper { variable, value: 0.0 });
        lower.into_iter().chain(upper).chain(Factor::of_bounds(variable, domain))
    });
    let of_rows = variables
        .filter_map(|j| short_rows.get(&j))
        .flatten()
        .flat_map(|&row| Factor::of_row(&problem.rows, row).map(|side| side.0));
    // `None` is the constant 1.
    let forms = of_signs.chain(of_rows).map(Some).chain([None]).filter_map(|factor| {
        let one = || Some(vec![(cone.variables.len(), 1.0)]);
        let vector = core.vector(&factor.map_or_else(one, |factor| cone.coefficients(problem, factor))?)?;
        Some((factor, vector.norm().recip(), vector.normalize()))
    });
    let forms: Vec<_> = forms.take(MOST_FACTORS).collect();
    let mut best = (LEAST_SIZE, None);
    for (first, second) in forms.iter().flat_map(|first| forms.iter().map(move |second| (first, second))) {
        let image = &core.inverse * &second.2;
        for share in [0.0, 1.0, -first.2.dot(&image) / second.2.dot(&image)] {
            let axis = &first.2 + &second.2 * share;
            let depth = axis.dot(&(&core.inverse * &axis)) / (1.0 + share * share);
            if share >= 0.0 && depth > 1.001 * best.0 && (share == 0.0 || first.0 != second.0) {
                best = (depth, Some((axis, [(first.1, first.0), (share * second.1, second.0)])));
            }
        }
    }
    let (axis, parts) = best.1?;
    let inside = &core.inverse * &axis;
    // `u^2 - G` is definite once the inverse form passes 1 on `u`.
    let stretch = (2.0 / axis.dot(&inside)).sqrt();
    let parts =
        parts.into_iter().filter(|part| part.0 > 0.0).map(|(weight, factor)| (stretch * weight, factor));
    let offset = parts.clone().filter(|part| part.1.is_none()).fold(0.0, |sum, part| sum + part.0);
    let factors = parts.filter_map(|(weight, factor)| Some((weight, factor?))).collect();
    let mut centre = vec![0.0; cone.variables.len() + 1];
    for (place, &i) in
        core.coordinates.iter().enumerate().filter(|it| inside[it.0].abs() > 1e-9 * inside.amax())
    {
        centre[i] = inside[place] * core.scales[place];
    }
    Some(Conic { cone: Arc::new(cone.verified(problem, factors, offset)?), centre })
}
