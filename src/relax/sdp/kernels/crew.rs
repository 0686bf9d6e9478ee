//! Threads that share one worker's kernels, while the other workers have no node.

use std::sync::{Arc, Mutex, PoisonError};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// The default is the calling thread alone.
#[derive(Clone, Default)]
pub struct Crew(Option<Arc<ThreadPool>>);

impl Crew {
    pub fn size(&self) -> usize {
        1 + self.0.as_ref().map_or(0, |pool| pool.current_num_threads())
    }

    /// If the system refuses the threads, the caller works alone.
    pub fn resize(&mut self, size: usize) {
        if size != self.size() {
            let pool = || ThreadPoolBuilder::new().num_threads(size - 1).build().ok().map(Arc::new);
            self.0 = (size > 1).then(pool).flatten();
        }
    }

    /// Each thread takes the next item until none is left.
    pub fn for_each<I: Iterator + Send>(&self, items: I, job: impl Fn(I::Item) + Sync) {
        let Some(pool) = &self.0 else { return items.for_each(job) };
        let queue = Mutex::new(items);
        let work = || {
            std::iter::from_fn(|| queue.lock().unwrap_or_else(PoisonError::into_inner).next()).for_each(&job)
        };
        pool.in_place_scope(|scope| {
            (1..self.size()).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::matrix::Matrix;
    use super::*;

    #[test]
    fn the_products_are_the_same_for_any_crew() {
        let mut factor = Matrix::<f32>::zeros(24, 100);
        factor.flat_mut().iter_mut().zip(0..).for_each(|(entry, k)| *entry = (k % 17) as f32 - 8.0);
        let products = [1, 2, 5].map(|size| {
            let (mut crew, mut gram, mut image) =
                (Crew::default(), Matrix::zeros(100, 100), Matrix::zeros(24, 100));
            crew.resize(size);
            crew.gram(&mut gram, &factor);
            crew.multiply(&mut image, &factor, &gram, 100);
            assert_eq!(gram[(99, 3)], (0..24).map(|k| factor[(k, 99)] * factor[(k, 3)]).sum::<f32>());
            image.flat().to_vec()
        });
        assert!(products.iter().all(|image| *image == products[0]));
    }
}
