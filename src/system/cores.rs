//! Sharing the cores among blocks and the parts of each. No result depends on who gets one.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{Builder, ScopedJoinHandle};

/// A lock that is still good after a panic, which is reported elsewhere.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Holds the threads that work at once to a number. A block comes before a helper of another.
#[derive(Debug)]
pub struct Pool {
    state: Mutex<PoolState>,
    freed: Condvar,
}

#[derive(Debug)]
struct PoolState {
    free: usize,
    waiting: usize,
}

/// One core of a pool, until it is dropped.
pub struct Lease<'a>(&'a Pool);

impl Pool {
    pub fn new(threads: usize) -> Self {
        debug_assert!(threads > 0);
        Self { state: Mutex::new(PoolState { free: threads, waiting: 0 }), freed: Condvar::new() }
    }

    /// Waits for a core. Whoever has one never waits for another, so this ends.
    pub fn lease(&self) -> Lease<'_> {
        let mut state = lock(&self.state);
        state.waiting += 1;
        state = self.freed.wait_while(state, |state| state.free == 0).unwrap_or_else(PoisonError::into_inner);
        state.waiting -= 1;
        state.free -= 1;
        Lease(self)
    }

    fn try_lease(&self) -> Option<Lease<'_>> {
        let mut state = lock(&self.state);
        (state.free > state.waiting).then(|| {
            state.free -= 1;
            Lease(self)
        })
    }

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

/// Which further threads some work may start.
#[derive(Clone, Copy, Debug)]
pub enum Cores<'a> {
    One,
    /// A second one for [`Cores::join`].
    Two,
    /// As many as the pool has free.
    Shared(&'a Pool),
}

/// Waits for a thread, and passes its panic on.
pub fn result_of<T>(helper: ScopedJoinHandle<T>) -> T {
    helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

impl<'a> Cores<'a> {
    /// Whether a second thread could be had just now.
    pub fn has_spare(self) -> bool {
        matches!(self, Self::Two) || self.try_lease().is_some()
    }

    fn try_lease(self) -> Option<Lease<'a>> {
        if let Self::Shared(pool) = self { pool.try_lease() } else { None }
    }

    /// Runs both, side by side if there is a core for that.
    pub fn join<A: Send, B>(self, first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B) -> (A, B) {
        let (mut first, lease) = (Some(first), self.try_lease());
        let has_helper = lease.is_some() || matches!(self, Self::Two);
        let (helped, second) = std::thread::scope(|scope| {
            let help = || {
                let _lease = lease;
                first.take().map(|work| work())
            };
            let helper = has_helper.then(|| Builder::new().spawn_scoped(scope, help).ok()).flatten();
            let second = second();
            (helper.and_then(result_of), second)
        });
        (helped.or_else(|| first.map(|work| work())).expect("one thread or the other ran it"), second)
    }

    /// The result of `work` on each item, in order. The heaviest items are started first.
    ///
    /// This thread works with `state`, and each helper with one of its own.
    pub fn map<T: Send, R: Send, S: Default>(
        self,
        items: Vec<T>,
        weight: impl Fn(&T) -> usize,
        state: &mut S,
        work: impl Fn(T, &mut S) -> R + Sync,
    ) -> Vec<R> {
        let mut numbered: Vec<_> = items.into_iter().enumerate().collect();
        numbered.sort_by_key(|(_, item)| weight(item));
        let (queue, results) = (Mutex::new(numbered), Mutex::new(Vec::new()));
        let next = || lock(&queue).pop();
        let run = |(number, item), state: &mut S| {
            let result = work(item, state);
            lock(&results).push((number, result));
        };
        let help = |lease: Lease| {
            let mut state = S::default();
            while !lease.0.is_short()
                && let Some(item) = next()
            {
                run(item, &mut state);
            }
        };
        std::thread::scope(|scope| {
            let mut helpers = Vec::new();
            while let Some(item) = next() {
                let waiting = lock(&queue).len();
                for lease in std::iter::from_fn(|| self.try_lease()).take(waiting) {
                    helpers.extend(Builder::new().spawn_scoped(scope, || help(lease)).ok());
                }
                run(item, state);
            }
            helpers.into_iter().for_each(result_of);
        });
        let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
        results.sort_by_key(|&(number, _)| number);
        results.into_iter().map(|(_, result)| result).collect()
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
