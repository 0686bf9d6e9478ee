//! What the families share.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// A generator of its own for each seed and name, so that the members of a design are independent.
pub(super) fn random_source(seed: u64, name: &str) -> ChaCha8Rng {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(crc32fast::hash(name.as_bytes()).into());
    random
}

/// `percent` of `count`, to the nearest whole number.
pub(super) fn share(count: usize, percent: u8) -> usize {
    (count * usize::from(percent) + 50) / 100
}
