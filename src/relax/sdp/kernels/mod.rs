//! The hot loops. Each is compiled for several instruction sets, and picks one at run time.
//! None of them allocates on one thread.
#![allow(unsafe_code)]

mod crew;
mod mirror;
mod pattern;
mod product;
mod scan;
mod sparse;
mod vector;

pub use crew::Crew;
pub use mirror::{mirror, transpose};
pub use pattern::{Neighbours, sparse_gram, sparse_multiply};
pub use product::{multiply, multiply_transposed};
pub use scan::{MOST_COLUMNS, add_and_find_largest, worst_triangle};
pub use sparse::CliqueBatch;
pub use vector::{add_scaled, add_scaled_then_dot, blend, copy_lower_with_dot, dot};

/// Runs `body` with the widest instructions at hand. Whatever it calls must be inlined into it.
macro_rules! vectorized {
    ($body:block) => {
        $crate::relax::sdp::kernels::dispatch(
            #[inline(always)]
            || $body,
        )
    };
}
pub(super) use vectorized;

/// Asking for `FnOnce` makes the closure's body its only entry point. Otherwise a shim without the
/// wide instructions comes between.
#[inline(always)]
pub fn dispatch<R>(body: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(body)
}
