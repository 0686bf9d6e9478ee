//! The two forms in which the work on nodes may share state between threads.

use std::any::Any;
use std::cell::RefCell;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use super::{aside, is_seated, take};

/// A value that is worked out on first use, and is the same whichever thread does that. The work is on no clock.
pub(crate) struct Once<T>(OnceLock<T>);

impl<T> Once<T> {
    pub fn new() -> Self {
        Self(OnceLock::new())
    }

    pub fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        self.0.get_or_init(|| aside(make))
    }
}

impl<T> Default for Once<T> {
    fn default() -> Self {
        Self::new()
    }
}

/// A value that all threads change. One at a table has a copy, which sees its own changes at once, and those of the
/// others after its next turn.
#[derive(Default)]
pub(crate) struct Replicated<T>(Arc<Mutex<T>>);

type Change<T> = Box<dyn Fn(&mut T)>;

struct Replica<T> {
    original: Weak<Mutex<T>>,
    copy: T,
    /// Those that the original lacks.
    changes: Vec<Change<T>>,
}

trait Reconcile: Any {
    /// False once the original is gone.
    fn reconcile(&mut self) -> bool;
}

thread_local! {
    static REPLICAS: RefCell<Vec<Box<dyn Reconcile>>> = const { RefCell::new(Vec::new()) };
}

/// For the start of a turn.
pub(super) fn reconcile() {
    REPLICAS.with_borrow_mut(|replicas| replicas.retain_mut(|replica| replica.reconcile()));
}

fn lock<T>(value: &Mutex<T>) -> MutexGuard<'_, T> {
    value.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T: Clone + 'static> Reconcile for Replica<T> {
    fn reconcile(&mut self) -> bool {
        let Some(original) = self.original.upgrade() else { return false };
        let mut original = lock(&original);
        self.changes.drain(..).for_each(|change| change(&mut original));
        self.copy.clone_from(&original);
        true
    }
}

impl<T: Clone + 'static> Replicated<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(Mutex::new(value)))
    }

    /// `look` may use no other replicated value.
    pub fn read<R>(&self, look: impl FnOnce(&T) -> R) -> R {
        if is_seated() { self.with_replica(|replica| look(&replica.copy)) } else { look(&lock(&self.0)) }
    }

    /// `change` runs once more for the original, which others may have changed by then.
    pub fn update(&self, change: impl Fn(&mut T) + 'static) {
        if !is_seated() {
            return change(&mut lock(&self.0));
        }
        self.with_replica(|replica| {
            change(&mut replica.copy);
            replica.changes.push(Box::new(change));
        });
    }

    fn with_replica<R>(&self, job: impl FnOnce(&mut Replica<T>) -> R) -> R {
        if REPLICAS.with_borrow_mut(|replicas| self.find(replicas).is_none()) {
            let clone = || lock(&self.0).clone();
            let (original, copy) = (Arc::downgrade(&self.0), take(|_| clone()).unwrap_or_else(clone));
            let replica = Box::new(Replica { original, copy, changes: Vec::new() });
            REPLICAS.with_borrow_mut(|replicas| replicas.push(replica));
        }
        REPLICAS.with_borrow_mut(|replicas| job(self.find(replicas).expect("it was just made")))
    }

    fn find<'a>(&self, replicas: &'a mut [Box<dyn Reconcile>]) -> Option<&'a mut Replica<T>> {
        let mut of_type = replicas.iter_mut().filter_map(|it| (&mut **it as &mut dyn Any).downcast_mut());
        of_type.find(|replica: &&mut Replica<T>| replica.original.as_ptr() == Arc::as_ptr(&self.0))
    }
}
