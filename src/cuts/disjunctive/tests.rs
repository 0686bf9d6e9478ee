use nalgebra::{DMatrix, DVector};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::cglp::Cglp;
use super::disjunction::{Form, q_ranges};
use super::ranges::Ranges;
use super::*;
use crate::analysis::blocks::ProductGraph;
use crate::lifted::{LiftedRow, Lifting};
use crate::model::{Domain, Formulation, Interval};
use crate::options::{CglpMethod, CutOptions, EtaRule, RangeRule};
use crate::stop::StopSignal;

const FAMILIES: [Family; 3] = [Family::Secant, Family::McCormick, Family::Mixed];
const N: usize = 4;
const M: usize = 3;

/// A random box, and a point in it whose products lie on McCormick faces.
struct Case {
    pattern: Pattern,
    lifting: Lifting,
    domain: Domain,
    point: Vec<f64>,
    random: ChaCha8Rng,
}

impl Case {
    fn new(seed: u64, is_symmetric: bool) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let lower: Vec<f64> = (0..N + M).map(|_| random.random_range(-2.0..1.0)).collect();
        let upper = lower.iter().map(|lower| lower + random.random_range(0.5..2.0)).collect();
        let (domain, mut lifting) = (Domain { lower, upper }, Lifting::new(N + M));
        let pattern = match is_symmetric {
            true => Pattern::Symmetric((0..N + M).collect()),
            false => Pattern::Bilinear { x: (0..N).collect(), y: (N..N + M).collect() },
        };
        let mut point: Vec<f64> =
            (0..N + M).map(|j| domain.centre(j) + domain.width(j) * random.random_range(-0.1..0.1)).collect();
        for (i, j) in pattern.pairs() {
            lifting.add(i, j);
            let ends = |k: usize| [point[k] - domain.lower[k], domain.upper[k] - point[k]];
            let ([a, b], [c, d]) = (ends(i), ends(j));
            let error = if random.random() { (a * d).min(b * c) } else { -(a * c).min(b * d) };
            point.push(point[i] * point[j] + error);
        }
        Self { pattern, lifting, domain, point, random }
    }

    fn relaxed<'a>(&'a self, rows: &'a [&'a LiftedRow]) -> Relaxed<'a> {
        Relaxed { lifting: &self.lifting, domain: &self.domain, rows, point: &self.point }
    }

    fn separator(&self, family: Family, options: CutOptions) -> Generator {
        Generator { patterns: vec![self.pattern.clone()], family, options }
    }

    /// Checks `cut` at every corner and at points inside, and that it cuts off the relaxed point.
    fn check(&self, cut: &LiftedRow) {
        let (Domain { lower, upper }, mut random) = (&self.domain, self.random.clone());
        for sample in 0..2 << (N + M) {
            let value = |j: usize| match (sample >> (N + M), sample >> j & 1) {
                (0, 0) => lower[j],
                (0, _) => upper[j],
                _ => random.random_range(lower[j]..upper[j]),
            };
            let values: Vec<f64> = (0..N + M).map(value).collect();
            let at = Domain { lower: values.clone(), upper: values };
            let activity: Interval =
                cut.terms.iter().map(|&(column, c)| self.lifting.range(column, &at) * c).sum();
            assert!(activity.hi >= cut.lower, "{activity:?} < {}", cut.lower);
        }
        assert!(cut.terms.iter().map(|&(column, c)| c * self.point[column]).sum::<f64>() < cut.lower);
    }

    /// The CGLP of the direction with the largest error.
    fn cglp<'a>(&'a self, family: Family, rows: &'a [&'a LiftedRow]) -> Cglp<'a> {
        let (separator, relaxed) = (self.separator(family, CutOptions::default()), self.relaxed(rows));
        let (mut cglp, direction) =
            (separator.cglp(&self.pattern, relaxed), &self.pattern.directions(relaxed)[0]);
        let mut ranges = Ranges::new(RangeRule::Box, relaxed, &cglp);
        cglp.set_pieces(separator.disjunction(direction, &mut ranges, &StopSignal::default()).rows(relaxed));
        cglp
    }
}

#[test]
fn every_cut_holds_at_true_points_and_cuts_off_its_own() {
    let (stop, plain) = (StopSignal::default(), CutOptions::default());
    let other = CutOptions {
        eta: EtaRule::Midpoint,
        ranges: RangeRule::Optimized,
        unit_rows: false,
        ..plain.clone()
    };
    let mut counts = [0; 3];
    for seed in 0..12 {
        let case = Case::new(seed, seed % 4 == 3);
        let squares = PatternSquares::new(&case.lifting, std::slice::from_ref(&case.pattern));
        let row = |origin| case.lifting.row_of(&origin, &Formulation::new(), &case.domain);
        let mut cuts: Vec<_> = squares.find(case.relaxed(&[]), &stop).into_iter().map(row).collect();
        for options in [&plain, &other] {
            let earlier: Vec<_> = cuts.iter().take(2).collect();
            let found = case.separator(FAMILIES[seed as usize % 3], options.clone()).separate(
                case.relaxed(&earlier),
                2,
                &stop,
            );
            counts[seed as usize % 3] += found.len();
            cuts.extend(found);
        }
        cuts.iter().for_each(|cut| case.check(cut));
    }
    assert!(counts.iter().all(|&count| count >= 6), "{counts:?}");
}

#[test]
fn inexact_multipliers_give_a_valid_cut() {
    let mut cuts = 0;
    for seed in 0..12 {
        let case = Case::new(seed, seed % 4 == 3);
        let (cglp, mut random) = (case.cglp(FAMILIES[seed as usize % 3], &[]), case.random.clone());
        let Some(mut multipliers) = cglp.solve(CglpMethod::Priced, &StopSignal::default()) else { continue };
        multipliers
            .iter_mut()
            .flatten()
            .for_each(|multiplier| *multiplier *= random.random_range(0.99..1.01));
        cuts += cglp.safe_cut(&multipliers).iter().inspect(|cut| case.check(cut)).count();
        multipliers[0][1..4].copy_from_slice(&[f64::NAN, -1.0, f64::INFINITY]);
        cglp.safe_cut(&multipliers).iter().for_each(|cut| case.check(cut));
    }
    assert!(cuts >= 6);
}

#[test]
fn the_priced_cglp_equals_the_full_one() {
    let stop = StopSignal::default();
    let mut violated = 0;
    for seed in 0..12 {
        let case = Case::new(seed, seed % 4 == 3);
        let mut earlier =
            case.separator(Family::McCormick, CutOptions::default()).separate(case.relaxed(&[]), 2, &stop);
        for cut in &mut earlier {
            cut.lower = cut.terms.iter().map(|&(column, c)| c * case.point[column]).sum();
        }
        let rows: Vec<_> = earlier.iter().collect();
        let cglp = case.cglp(FAMILIES[seed as usize % 3], &rows);
        let value = |multipliers: Option<_>| multipliers.map_or(0.0, |found| cglp.value(&found));
        let full = value(cglp.solve(CglpMethod::Full, &stop));
        violated += usize::from(full > 1e-4);
        for multipliers in [cglp.solve(CglpMethod::Priced, &stop), cglp.solve_from_active_rows(&stop)] {
            let priced = value(multipliers);
            assert!((priced - full).abs() <= 2e-5 * full, "seed {seed}: {priced} and {full}");
        }
    }
    assert!(violated >= 8, "{violated}");
}

#[test]
fn the_interior_cglp_gives_nearly_as_violated_a_cut() {
    let (stop, mut violated) = (StopSignal::default(), 0);
    for seed in 0..12 {
        let case = Case::new(seed, seed % 4 == 3);
        let cglp = case.cglp(FAMILIES[seed as usize % 3], &[]);
        let [rough, exact] = [CglpMethod::Interior, CglpMethod::Full].map(|method| cglp.solve(method, &stop));
        let Some(exact) = exact.map(|found| cglp.value(&found)).filter(|&value| value > 1e-4) else {
            continue;
        };
        let rough = rough.unwrap();
        assert!(cglp.value(&rough) > 0.9 * exact, "seed {seed}");
        case.check(&cglp.safe_cut(&rough).unwrap());
        violated += 1;
    }
    assert!(violated >= 8, "{violated}");
}

#[test]
fn a_cover_holds_every_product_and_no_other() {
    let mut lifting = Lifting::new(8);
    for (i, j) in [(0, 2), (0, 3), (1, 2), (1, 3), (3, 4), (4, 4), (6, 6), (6, 7), (7, 7)] {
        lifting.add(i, j);
    }
    let graph = ProductGraph::new(lifting.products().map(|(_, i, j)| (i, j, 1.0)));
    let cover = |component: &Vec<usize>| Pattern::cover(&graph, component, &lifting);
    let patterns: Vec<_> = graph.components().iter().flat_map(cover).collect();
    let columns = patterns.iter().flat_map(Pattern::pairs).map(|(i, j)| lifting.column(i, j).unwrap());
    assert_eq!(columns.collect::<std::collections::BTreeSet<_>>().len(), 9);
    assert_eq!(patterns[0], Pattern::Bilinear { x: vec![0, 1], y: vec![2, 3] });
    assert!(patterns.contains(&Pattern::Symmetric(vec![6, 7])));
}

/// The symmetric lift has the singular value as an eigenvalue. With `X - xx'` and `Y - yy'` semidefinite,
/// its inequality in `z = (u, v) / sqrt 2` is violated at least as much as the bilinear one.
#[test]
fn theorem_1() {
    for seed in 0..50 {
        let (bilinear, mut symmetric) = (Case::new(seed, false), Case::new(seed, true));
        let x = DVector::from_column_slice(&bilinear.point[..N + M]);
        let error = |i: usize, j: usize| {
            bilinear.lifting.column(i, j).map_or(0.0, |c| bilinear.point[c] - x[i] * x[j])
        };
        let errors = DMatrix::from_fn(N + M, N + M, error);
        symmetric.point = x
            .iter()
            .copied()
            .chain(symmetric.pattern.pairs().map(|(i, j)| x[i] * x[j] + errors[(i, j)]))
            .collect();
        let singular = &bilinear.pattern.directions(bilinear.relaxed(&[]))[0];
        let eigen = &symmetric.pattern.directions(symmetric.relaxed(&[]))[0];
        let mut z = DVector::zeros(N + M);
        singular.factors.iter().flatten().for_each(|&(j, weight)| z[j] = weight / 2f64.sqrt());
        assert!((eigen.error - singular.error).abs() < 1e-9);
        assert!(
            (eigen.factors[0].iter().map(|&(j, weight)| weight * z[j]).sum::<f64>().abs() - 1.0).abs() < 1e-6
        );

        let factor =
            DMatrix::from_fn(
                N + M,
                2,
                |i, k| if (i < N) == (k == 0) { symmetric.random.random() } else { 0.0 },
            );
        assert!(z.dot(&((errors + &factor * factor.transpose()) * &z)) >= singular.error - 1e-9);
    }
}

/// The mean of the two upper McCormick rows, against the secant inequality with its convex square.
#[test]
fn theorem_2() {
    let limit_on_s = |form: &Form, p: [f64; 2]| {
        (form.p_weights[0] * p[0] + form.p_weights[1] * p[1] + form.constant).middle()
    };
    let excess_of_secant = |ranges: [Interval; 2], p: [f64; 2]| {
        let mccormick: f64 = Form::mccormick(ranges)[..2].iter().map(|form| limit_on_s(form, p)).sum();
        limit_on_s(&Form::secants(q_ranges(ranges), p)[0], p) - 0.5 * mccormick
    };
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..500 {
        let [a1, a2, width, extra] = [-3.0, -3.0, 0.1, 0.1].map(|least| random.random_range(least..3.0));
        let [t1, t2] = [(); 2].map(|()| width * random.random::<f64>());
        let (first, second) = (Interval::new(a1, a1 + width), Interval::new(a2, a2 + width));
        assert!(excess_of_secant([first, first], [a1 + t1; 2]).abs() < 1e-9, "(i)");
        assert!(excess_of_secant([first, second], [a1 + t1, a2 + t2]) < 1e-9, "(ii a)");
        let wider = Interval::new(a2, a2 + width + extra);
        assert!(
            (excess_of_secant([first, wider], [first.middle(), wider.middle()]) - extra * extra / 16.0).abs()
                < 1e-9,
            "(ii b)"
        );
        assert!(excess_of_secant([first, wider], [first.lo, wider.hi]) < 0.0, "(ii b)");
    }
}
