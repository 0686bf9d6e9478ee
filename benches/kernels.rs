//! The semidefinite bound's kernels, beside faer's general product and the core's peak rate.
//!
//! The throughput of the products and of `peak` counts multiply-adds.

// The kernels are private to the crate, so their source is compiled again here.
#[allow(dead_code, unused_imports)]
#[path = "../src/relax"]
mod relax {
    pub mod sdp {
        pub mod kernels;
        pub mod matrix;
    }
}

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use pulp::{Arch, Simd, WithSimd};
use rand::seq::index::sample;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use relax::sdp::kernels::{self, CliqueBatch};
use relax::sdp::matrix::Matrix;

/// Orders and ranks that occur in the tree.
const SHAPES: [(usize, usize); 2] = [(48, 16), (128, 40)];

fn random_matrix(rows: usize, columns: usize, random: &mut ChaCha8Rng) -> Matrix<f32> {
    let mut matrix = Matrix::zeros(rows, columns);
    matrix.flat_mut().fill_with(|| random.random_range(-0.3..0.3));
    matrix
}

fn products(criterion: &mut Criterion, (order, rank): (usize, usize), random: &mut ChaCha8Rng) {
    let (factor, square) = (random_matrix(rank, order, random), random_matrix(order, order, random));
    let (mut gradient, mut gram) = (Matrix::zeros(rank, order), Matrix::zeros(order, order));
    let mut group = criterion.benchmark_group(format!("order {order}, rank {rank}"));
    group.throughput(Throughput::Elements((order * order * rank) as u64));
    group.bench_function("gradient", |b| {
        b.iter(|| kernels::multiply(black_box(&mut gradient), &factor, &square, order))
    });
    let (left, right) =
        (Mat::from_fn(order, order, |i, j| square[(i, j)]), Mat::from_fn(order, rank, |i, k| factor[(k, i)]));
    let mut product = Mat::zeros(order, rank);
    group.bench_function("gradient by faer", |b| {
        b.iter(|| matmul(black_box(&mut product), Accum::Replace, &left, &right, 1.0, Par::Seq))
    });
    group.throughput(Throughput::Elements((order * (order + 1) / 2 * rank) as u64));
    group.bench_function("gram", |b| b.iter(|| kernels::Crew::default().gram(black_box(&mut gram), &factor)));
    group.throughput(Throughput::Elements((order * rank) as u64));
    group.bench_function("l-bfgs pass", |b| {
        b.iter(|| kernels::add_scaled_then_dot(&mut gradient, black_box(0.0), &factor, &factor))
    });
    group.throughput(Throughput::Elements((order * order / 2) as u64));
    group.bench_function("mirror", |b| b.iter(|| kernels::mirror(black_box(&mut gram))));

    let mut triangles = CliqueBatch::<f32, 3, 3, 1>::default();
    for _ in 0..20 * order {
        let columns = sample(random, order, 3);
        triangles.push(std::array::from_fn(|k| columns.index(k)), |i, j| i * gram.stride() + j, 1.0);
    }
    group.throughput(Throughput::Elements(20 * order as u64));
    group.bench_function("triangles", |b| b.iter(|| triangles.apply(0.5, &square, black_box(&mut gram))));
}

/// Independent chains of fused multiply-adds on registers. Returns how many it did.
struct Peak;

impl WithSimd for Peak {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> usize {
        const STEPS: usize = 1000;
        const CHAINS: usize = 12;
        let half = simd.splat_f32s(black_box(0.5));
        let mut sums = black_box([half; CHAINS]);
        for _ in 0..STEPS {
            for sum in &mut sums {
                *sum = simd.mul_add_e_f32s(*sum, half, half);
            }
        }
        black_box(sums);
        STEPS * CHAINS * S::F32_LANES
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("core");
    group.throughput(Throughput::Elements(Arch::new().dispatch(Peak) as u64));
    group.bench_function("peak", |b| b.iter(|| Arch::new().dispatch(Peak)));
    group.finish();
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for shape in SHAPES {
        products(&mut criterion, shape, &mut random);
    }
    criterion.final_summary();
}
