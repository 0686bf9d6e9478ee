//! Seeded instance families. The same shape and seed give the same model on every machine.

mod bilinear;
mod boxqp;
mod pseudo_inverse;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

pub(crate) use bilinear::Bilinear;
pub(crate) use boxqp::BoxQp;
pub(crate) use pseudo_inverse::PseudoInverse;

/// A generator of its own for each seed and name, so that the members of a design are independent.
fn random_source(seed: u64, name: &str) -> ChaCha8Rng {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(crc32fast::hash(name.as_bytes()).into());
    random
}

/// `percent` of `count`, to the nearest whole number.
fn share(count: usize, percent: u8) -> usize {
    (count * usize::from(percent) + 50) / 100
}
