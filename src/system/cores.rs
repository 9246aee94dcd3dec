//! Sharing the cores among blocks and the parts of each block. No result depends on which part gets a core.

use super::queue::{Queue, Task};
use super::threads::lock;
use super::threads::{result_of, spawn_scoped};
use std::sync::{Condvar, Mutex, PoisonError};

/// Limits how many threads work at once. A block that waits for a core has priority over the helpers of other blocks.
#[derive(Debug)]
pub struct Pool {
    state: Mutex<PoolState>,
    freed: Condvar,
}

#[derive(Debug)]
struct PoolState {
    free: usize,
    /// The threads that are blocked in [`Pool::lease`].
    waiting: usize,
}

/// One core of a pool, until it is dropped.
pub struct Lease<'a>(&'a Pool);

impl Pool {
    pub fn new(threads: usize) -> Self {
        debug_assert!(threads > 0);
        Self { state: Mutex::new(PoolState { free: threads, waiting: 0 }), freed: Condvar::new() }
    }

    /// Waits for a core. This cannot deadlock, because a thread that holds a lease never waits for another.
    pub fn lease(&self) -> Lease<'_> {
        let mut state = lock(&self.state);
        state.waiting += 1;
        state = self.freed.wait_while(state, |state| state.free == 0).unwrap_or_else(PoisonError::into_inner);
        state.waiting -= 1;
        state.free -= 1;
        Lease(self)
    }

    /// A core for a helper, if one is free that no block waits for.
    fn try_lease(&self) -> Option<Lease<'_>> {
        let mut state = lock(&self.state);
        (state.free > state.waiting).then(|| {
            state.free -= 1;
            Lease(self)
        })
    }

    /// Whether a block waits for a core that only a helper can give up.
    fn is_short(&self) -> bool {
        let state = lock(&self.state);
        state.waiting > state.free
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        lock(&self.0.state).free += 1;
        self.0.freed.notify_one();
    }
}

/// Which helper threads a piece of work may start.
#[derive(Clone, Copy, Debug)]
pub enum Cores<'a> {
    /// None: all work stays on the calling thread.
    One,
    /// One helper, for [`Cores::join`].
    Two,
    /// As many as the pool has free.
    Shared(&'a Pool),
}

impl<'a> Cores<'a> {
    /// Whether a second thread is available right now.
    pub fn has_spare(self) -> bool {
        matches!(self, Self::Two) || self.try_lease().is_some()
    }

    fn try_lease(self) -> Option<Lease<'a>> {
        if let Self::Shared(pool) = self { pool.try_lease() } else { None }
    }

    /// Calls both functions: in parallel if there is a core for that, and otherwise `second` before `first`.
    pub fn join<A: Send, B>(self, first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B) -> (A, B) {
        let lease = self.try_lease();
        let has_helper = lease.is_some() || matches!(self, Self::Two);
        std::thread::scope(|scope| {
            let helper = if has_helper {
                spawn_scoped(scope, first, |first| {
                    let _lease = lease;
                    first()
                })
            } else {
                Err(first)
            };
            let second = second();
            (helper.map_or_else(|first| first(), result_of), second)
        })
    }

    /// The result of `work` on each item, in order. The heaviest items are started first.
    ///
    /// The calling thread works with `state`, and each helper with a state of its own.
    pub fn map<T: Send, R: Send, S: Default>(
        self,
        items: Vec<T>,
        weight: impl Fn(&T) -> usize,
        state: &mut S,
        work: impl Fn(T, &mut S) -> R + Sync,
    ) -> Vec<R> {
        let queue = Queue::new();
        let mut unstarted = Vec::from_iter(items.into_iter().map(|item| (queue.add(0), item)));
        unstarted.sort_by_key(|(_, item)| weight(item));
        let unstarted = Mutex::new(unstarted);
        let heaviest = || lock(&unstarted).pop();
        let complete = |(task, item): (Task<R>, T), state: &mut S| task.complete(|_| work(item, state));
        let help = |lease: Lease| {
            let mut state = S::default();
            while !lease.0.is_short()
                && let Some(job) = heaviest()
            {
                complete(job, &mut state);
            }
        };
        std::thread::scope(|scope| {
            let mut helpers = Vec::new();
            while let Some(job) = heaviest() {
                // Other blocks free their cores at any time, so look for more helpers before each item.
                let wanted = lock(&unstarted).len();
                for lease in std::iter::from_fn(|| self.try_lease()).take(wanted) {
                    helpers.extend(spawn_scoped(scope, lease, help).ok());
                }
                complete(job, state);
            }
            helpers.into_iter().for_each(result_of);
        });
        std::iter::from_fn(|| queue.pop(|result| result)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Barrier;

    #[test]
    fn free_cores_all_work_and_come_back() {
        let pool = Pool::new(3);
        let (_own, all_three) = (pool.lease(), Barrier::new(3));
        let doubled = Cores::Shared(&pool).map(
            vec![5, 9, 7],
            |&item| item,
            &mut (),
            |item, _| {
                all_three.wait();
                2 * item
            },
        );
        assert_eq!(doubled, [10, 18, 14]);
        assert_eq!(lock(&pool.state).free, 2);
    }

    #[test]
    fn a_full_pool_starts_no_thread() {
        let (pool, here) = (Pool::new(1), std::thread::current().id());
        let (_own, cores, thread) = (pool.lease(), Cores::Shared(&pool), || std::thread::current().id());
        assert_eq!(cores.join(thread, thread), (here, here));
        assert_eq!(cores.map(vec![(); 3], |_| 0, &mut (), |(), _| thread()), [here; 3]);
    }
}
