//! Starting threads on a system that may refuse them, or may have none.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{Builder, Scope, ScopedJoinHandle};

/// More threads than this are never started. The bound keeps products with a thread count from overflowing.
const MAX_THREADS: usize = 1 << 16;

/// The number of threads for a caller who asks for `threads`, where 0 means one for each core.
pub fn threads_or_cores(threads: usize) -> usize {
    if threads > 0 { threads.min(MAX_THREADS) } else { std::thread::available_parallelism().map_or(1, usize::from) }
}

/// Locks `mutex` even if it is poisoned: the panic that poisoned it is reported elsewhere.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits for a thread's result, and resumes its panic on this thread.
pub fn result_of<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// A value that goes to a new thread, or back to the caller.
///
/// A failed spawn drops its closure, so the closure must not be the only owner of the input.
struct Handover<T>(Arc<Mutex<Option<T>>>);

impl<T> Handover<T> {
    fn attempt<H>(input: T, spawn: impl FnOnce(Self) -> io::Result<H>) -> Result<H, T> {
        let kept = Self(Arc::new(Mutex::new(Some(input))));
        spawn(Self(Arc::clone(&kept.0))).map_err(|_| kept.take())
    }

    fn take(self) -> T {
        lock(&self.0).take().expect("either the thread has started or the spawn has failed")
    }
}

/// Starts `work(input)` on a thread of `scope`. Gives `input` back if no thread can be started.
pub fn spawn_scoped<'scope, T: Send + 'scope, R: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    input: T,
    work: impl FnOnce(T) -> R + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, R>, T> {
    Handover::attempt(input, |input| Builder::new().spawn_scoped(scope, move || work(input.take())))
}

/// As [`spawn_scoped`], on a thread that nobody waits for.
pub fn spawn_detached<T: Send + 'static>(input: T, work: impl FnOnce(T) + Send + 'static) -> Result<(), T> {
    Handover::attempt(input, |input| Builder::new().spawn(move || work(input.take()))).map(drop)
}

#[test]
fn a_failed_spawn_gives_the_input_back() {
    let outcome = Handover::attempt("input", |_| io::Result::<()>::Err(io::ErrorKind::Unsupported.into()));
    assert_eq!(outcome, Err("input"));
}
