use std::sync::Arc;

use nalgebra::DMatrix;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Block;
use super::absorption::{Ascent, Convex};
use super::faces;
use super::iterate::Iterate;
use super::record::Record;
use super::safe::{Multipliers, Safe};
use super::scaled::Scaled;
use super::warm::Inherited;
use crate::cuts::Pool;
use crate::generate::Bilinear;
use crate::model::{Domain, Formulation, Quadratic, Sense};
use crate::options::Options;
use crate::proof::format::Step;
use crate::stop::StopSignal;
use crate::strategy::Strategy;
use crate::structure::Model;

const N: usize = 6;
const M: usize = 4;

/// Odd seeds add rows that zero satisfies, every third a binary, and every fifth spoils the convexity of `R`.
fn problem(seed: u64) -> Formulation {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut problem =
        Bilinear { n: N, m: M, density: 100, rank: [50, 100][seed as usize / 2 % 2] }.draw(seed);
    let mut objective = problem.objective.scaled(1.0).plus_constant(0.3);
    objective.products.iter_mut().filter(|term| (term.0 < N) == (term.1 < N)).for_each(|term| term.2 *= 1.5);
    objective.linear = (0..N + M).map(|j| (j, random.random_range(-0.1..0.1))).collect();
    if seed % 5 == 4 {
        objective = objective.plus_product(-1.0, N + 1, N + 1).plus_product(2.0, N + 2, N + 3);
    }
    if seed % 2 == 1 {
        let slack = problem.add_variable("slack", 0.0, 0.5);
        objective = objective.plus(0.1, slack);
        let sum = Quadratic::new().plus(1.0, 1).plus(-0.7, 2).plus(-1.0, slack);
        problem.add_row("sum", -0.3, sum, 0.2);
        let products = Quadratic::new().plus_product(1.0, 1, N).plus_product(-0.4, 3, N).plus(0.2, 3);
        problem.add_row("products", f64::NEG_INFINITY, products, 0.1);
    }
    if seed.is_multiple_of(3) {
        let binary = &mut problem.variables[0];
        (binary.lower, binary.upper, binary.integer) = (0.0, 1.0, true);
    }
    problem.set_objective(Sense::Minimize, objective);
    problem.minimized()
}

struct Case {
    model: Model,
    block: Block,
    domain: Domain,
    random: ChaCha8Rng,
}

impl Case {
    fn new(seed: u64) -> Self {
        let problem = Arc::new(problem(seed));
        let block = Block::find(&problem, &StopSignal::default()).unwrap();
        Self {
            model: Model::new(&problem),
            block,
            domain: problem.domain(),
            random: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    /// Moves some ends of the continuous variables towards `point`, and stays clear of it.
    fn shrink_around(&mut self, point: &[f64]) {
        for j in (0..self.domain.len()).filter(|&j| !self.model.is_integer(j)) {
            for end in [&mut self.domain.lower[j], &mut self.domain.upper[j]] {
                if (point[j] - *end).abs() > 0.05 && self.random.random_bool(0.4) {
                    *end += self.random.random_range(0.1..0.7) * (point[j] - *end);
                }
            }
        }
    }

    /// Feasible points of the box, with half of their values at an end.
    fn samples(&mut self) -> Vec<Vec<f64>> {
        let Self { model, domain, random, .. } = self;
        let mut value = |j: usize| match random.random_range(0..if model.is_integer(j) { 2 } else { 4 }) {
            0 => domain.lower[j],
            1 => domain.upper[j],
            _ => random.random_range(domain.lower[j]..=domain.upper[j]),
        };
        let points = (0..300).map(|_| (0..domain.len()).map(&mut value).collect::<Vec<_>>());
        points.filter(|point| model.problem.worst_violation(point) == 0.0).collect()
    }

    /// The form that a random `M` with entries up to `size` gives.
    fn convex(&mut self, size: f64) -> Convex {
        let mut ascent = Ascent::new(&self.block, &Convex::of_sides(&self.block).kept).unwrap();
        let (rows, columns) = ascent.shape();
        ascent.set(DMatrix::from_fn(rows, columns, |_, _| size * self.random.random_range(-1.0..1.0)));
        Convex::verify(ascent.kept)
    }

    fn solve(&self, convex: &Convex, pinning: bool, with_cycles: bool) -> (Scaled, Iterate) {
        let pins = if pinning { faces::pins(&self.model, &self.block, &self.domain) } else { Vec::new() };
        let mut scaled = Scaled::new(&self.model, &self.block, &self.domain, pins, with_cycles);
        scaled.keep(&self.block, &convex.kept);
        let mut iterate = Iterate::new(&scaled, &self.block, &convex.kept);
        iterate.advance(&scaled, 0, false);
        (0..60).for_each(|_| _ = iterate.advance(&scaled, 10, true));
        (scaled, iterate)
    }

    fn spoil(&mut self, multipliers: &mut Multipliers, noise: f32) {
        for value in multipliers.pairs.iter_mut().chain(&mut multipliers.point) {
            *value += noise * self.random.random_range(-1.0..1.0);
        }
        multipliers
            .rows
            .iter_mut()
            .for_each(|value| *value *= 1.0 + f64::from(noise) * self.random.random::<f64>());
    }

    /// The safe bound, which the checker must accept as well.
    fn checked(&self, scaled: &Scaled, convex: &Convex, multipliers: &Multipliers) -> Safe {
        let Self { model, domain, block, .. } = self;
        let safe = Safe::new(scaled, block, convex, multipliers);
        let step = Record { model, domain, block, convex, scaled, multipliers, safe: &safe }.step();
        assert!(step.bound.is_finite() && step.bound > safe.bound - 1e-8 * safe.magnitude);
        assert!(model.examiner().accepts(domain, [Step::Convex(Box::new(step))]));
        safe
    }
}

/// The entries of a point with `W = xy'`.
fn lifted(scaled: &Scaled, point: &[f64]) -> Vec<f64> {
    let (shape, mut entries) = (&scaled.shape, vec![0.0; scaled.shape.len]);
    shape.variables().for_each(|(entry, j)| entries[entry] = (point[j] - scaled.middle[j]) / scaled.half[j]);
    shape.products().for_each(|(entry, i, j)| entries[entry] = entries[i] * entries[j]);
    for pair in &shape.pairs[shape.y.len()..] {
        entries[pair.link] = entries[shape.height + pair.first - 1] * entries[shape.height + pair.second - 1];
    }
    entries
}

/// The largest left side of any four-cycle cut.
fn longest_cycle(scaled: &Scaled, entries: &[f64]) -> f64 {
    let column = |column: usize| &entries[scaled.shape.column(column)];
    let of_pair = |(u, v): (&[f64], &[f64])| {
        let most = |sign: f64| u.iter().zip(v).map(|(u, v)| (u + sign * v).abs()).fold(0.0, f64::max);
        most(1.0) + most(-1.0)
    };
    let pairs = (1..=scaled.shape.y.len()).flat_map(|b| (1..b).map(move |a| (a, b)));
    pairs.map(|(a, b)| of_pair((column(a), column(b)))).fold(0.0, f64::max)
}

#[test]
fn every_cut_and_row_holds_at_true_points_of_a_smaller_box() {
    for seed in 0..12 {
        let mut case = Case::new(seed);
        case.shrink_around(&[0.0; N + M + 1]);
        let scaled = Scaled::new(&case.model, &case.block, &case.domain, Vec::new(), true);
        let (shape, samples) = (&scaled.shape, case.samples());
        assert!(samples.len() > 10 && shape.pairs.len() > shape.y.len(), "seed {seed}");
        for entries in samples.iter().map(|point| lifted(&scaled, point)) {
            assert!(longest_cycle(&scaled, &entries) <= 2.0 + 1e-12);
            for pair in &shape.pairs {
                let (link, columns) =
                    (entries[pair.link], shape.column(pair.first).zip(shape.column(pair.second)));
                for (u, v) in columns.map(|(u, v)| (entries[u], entries[v])) {
                    assert!((u + v).abs() <= 1.0 + link + 1e-12 && (u - v).abs() <= 1.0 - link + 1e-12);
                }
            }
            for row in &scaled.rows {
                let value = row.offset + row.terms.iter().map(|&(entry, c)| c * entries[entry]).sum::<f64>();
                assert!(row.sides.lo - 1e-12 <= value && value <= row.sides.hi + 1e-12);
            }
        }
    }
}

#[test]
fn the_links_enforce_the_four_cycles_that_b_mc_violates() {
    let mut violated = 0;
    for seed in [2, 4, 8, 10] {
        let case = Case::new(seed);
        let [plain, plus] = [false, true].map(|with_cycles| {
            let (scaled, iterate) = case.solve(&Convex::of_sides(&case.block), false, with_cycles);
            longest_cycle(&scaled, &iterate.point.iter().map(|&entry| entry.into()).collect::<Vec<_>>())
        });
        assert!(plus < 2.01, "seed {seed}: {plus}");
        violated += usize::from(plain > 2.2);
    }
    assert!(violated >= 2);
}

#[test]
fn any_absorbed_part_and_any_multipliers_give_a_valid_bound() {
    for seed in 0..24 {
        let mut case = Case::new(seed);
        case.shrink_around(&[0.0; N + M + 1]);
        let convex = case.convex([0.0, 0.3, 1.0, 30.0][seed as usize / 6]);
        let (mut scaled, iterate) = case.solve(&Convex::of_sides(&case.block), false, seed != 14);
        scaled.keep(&case.block, &convex.kept);
        for noise in [0.0, 1e-3, 5.0] {
            let mut multipliers = iterate.proposal();
            case.spoil(&mut multipliers, noise);
            let safe = case.checked(&scaled, &convex, &multipliers);
            for point in case.samples() {
                let charges =
                    safe.residuals.iter().zip(lifted(&scaled, &point)).map(|(r, s)| r.abs() + r * s);
                let least = safe.bound + charges.sum::<f64>() * (1.0 - 1e-12);
                assert!(least <= case.model.problem.objective.enclose(&point).hi, "seed {seed}");
            }
        }
    }
}

#[test]
fn numbers_that_are_not_finite_give_no_bound() {
    let mut case = Case::new(1);
    let (sides, wild) = (Convex::of_sides(&case.block), case.convex(f64::NAN));
    let (scaled, iterate) = case.solve(&sides, false, true);
    let bound = |convex: &Convex, spoil: &dyn Fn(&mut Multipliers)| {
        let mut multipliers = iterate.proposal();
        spoil(&mut multipliers);
        Safe::new(&scaled, &case.block, convex, &multipliers).bound
    };
    assert!(bound(&sides, &|_| {}).is_finite());
    let spoilers: [&dyn Fn(&mut Multipliers); 5] = [
        &|it| it.pairs[0] = f32::NAN,
        &|it| it.pairs[1] = f32::INFINITY,
        &|it| it.point[0] = f32::NAN,
        &|it| it.rows[0] = f64::NAN,
        // That row has no lower side.
        &|it| it.rows[1] = 1.0,
    ];
    assert!(spoilers.iter().all(|spoil| bound(&sides, spoil) == f64::NEG_INFINITY));
    assert_eq!(bound(&wild, &|_| {}), f64::NEG_INFINITY);
}

#[test]
fn a_bound_on_a_face_holds_for_the_minimiser() {
    let mut pinned = [0; 3];
    for seed in 0..30 {
        let mut case = Case::new(seed);
        let options = Options { strategy: Strategy::Sdp, gap: 1e-7, threads: 1, ..Options::default() };
        let best = crate::solve(&case.model.problem.to_problem(), &options).unwrap();
        let point = best.solution.unwrap();
        // Around other points there may be no minimiser, and only the checker has a say.
        case.shrink_around(if seed < 20 { &point } else { &[0.0; N + M + 1] });
        let convex = case.convex(0.3);
        let (scaled, iterate) = case.solve(&convex, true, true);
        scaled.pins.iter().for_each(|pin| pinned[(pin.at + 1.0) as usize] += 1);
        for noise in [0.0, 0.1] {
            let mut multipliers = iterate.proposal();
            case.spoil(&mut multipliers, noise);
            let bound = case.checked(&scaled, &convex, &multipliers).bound;
            assert!(seed >= 20 || bound <= best.objective.unwrap() + 1e-5, "seed {seed}");
        }
    }
    assert!(pinned.iter().all(|&count| count >= 2), "{pinned:?}");
}

#[test]
fn a_child_starts_from_its_parent_s_bound() {
    for seed in [2, 4, 8] {
        let mut case = Case::new(seed);
        let sides = Convex::of_sides(&case.block);
        let (scaled, mut iterate) = case.solve(&sides, false, true);
        let parent = iterate.advance(&scaled, 0, false).bound;
        let inherited = Inherited::new(scaled, iterate, Pool::default());
        let (first, last) = (case.block.y[0], case.block.y[case.block.y.len() - 1]);
        case.domain.upper[last] = case.domain.lower[last];
        case.domain.lower[first] = case.domain.upper[first];
        let mut scaled = Scaled::new(&case.model, &case.block, &case.domain, Vec::new(), true);
        scaled.keep(&case.block, &sides.kept);
        let mut iterate = Iterate::new(&scaled, &case.block, &sides.kept);
        let cold = iterate.advance(&scaled, 0, false).bound;
        inherited.seed(&scaled, &mut iterate);
        let warm = iterate.advance(&scaled, 0, false).bound;
        assert!(warm > cold && warm > parent - 0.2 * parent.abs(), "seed {seed}: {parent}, {cold}, {warm}");
    }
}

#[test]
fn a_block_needs_every_product_of_a_row_between_its_sides() {
    let sides =
        |problem: &Formulation| Block::find(problem, &StopSignal::default()).map(|block| (block.x, block.y));
    let mut problem = Bilinear { n: 8, m: 4, density: 100, rank: 25 }.draw(1).minimized();
    assert_eq!(sides(&problem), Some(((0..8).collect(), (8..12).collect())));
    problem.add_row("within", 0.0, Quadratic::new().plus_product(1.0, 0, 1), 1.0);
    assert_eq!(sides(&problem), None);
}
