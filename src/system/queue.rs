//! The ordered queue under every parallel map: tasks finish in any order, and their results leave in order.
//!
//! [`Queue::add`] reserves the next place in the order and returns a [`Task`], which any thread may complete,
//! the caller's too. So every user of the queue also works without threads.

use super::threads::{lock, spawn_detached};
use std::collections::VecDeque;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// A task waits once this many of its writes are buffered.
const MAX_WRITES_AHEAD: usize = 64;

/// The place of one task in the order.
struct Slot<R> {
    /// The bytes of memory that the task holds until it has been popped.
    memory: u64,
    /// What the task has written and the consumer has not yet taken.
    output: VecDeque<Vec<u8>>,
    result: Option<std::thread::Result<R>>,
}

/// The tasks that have been added and not yet popped.
pub struct State<R> {
    slots: VecDeque<Slot<R>>,
    /// The count of popped tasks, which is also the number of the oldest one.
    popped: u64,
    unfinished: usize,
    is_closed: bool,
    /// The threads that wait for a change. Waking is a system call even if there are none.
    waiters: usize,
}

impl<R> State<R> {
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    /// Whether the producer has no more tasks, or the consumer wants no more results.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Whether the oldest task has finished.
    pub fn is_ready(&self) -> bool {
        self.slots.front().is_some_and(|slot| slot.result.is_some())
    }

    /// Whether another task should be started.
    ///
    /// Up to `threads - 1` finished results may wait for their turn, so that one slow task does not idle the other threads.
    pub fn has_room(&self, threads: usize) -> bool {
        self.unfinished < threads && self.slots.len() < 2 * threads - 1
    }

    /// The bytes of memory that all the tasks hold.
    pub fn memory(&self) -> u64 {
        self.slots.iter().map(|slot| slot.memory).sum()
    }

    fn slot(&mut self, number: u64) -> &mut Slot<R> {
        &mut self.slots[(number - self.popped) as usize]
    }
}

struct Shared<R> {
    state: Mutex<State<R>>,
    changed: Condvar,
    /// Wakes tasks whose output is full. It is separate so that they sleep through all other changes.
    drained: Condvar,
}

/// Clones share the queue. Only one thread may pop.
pub struct Queue<R>(Arc<Shared<R>>);

impl<R> Clone for Queue<R> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<R> Queue<R> {
    pub fn new() -> Self {
        let state = State { slots: VecDeque::new(), popped: 0, unfinished: 0, is_closed: false, waiters: 0 };
        Self(Arc::new(Shared { state: Mutex::new(state), changed: Condvar::new(), drained: Condvar::new() }))
    }

    pub fn look<T>(&self, look: impl FnOnce(&State<R>) -> T) -> T {
        look(&lock(&self.0.state))
    }

    fn change<T>(&self, change: impl FnOnce(&mut State<R>) -> T) -> T {
        let mut state = lock(&self.0.state);
        let outcome = change(&mut state);
        let has_waiters = state.waiters > 0;
        drop(state);
        if has_waiters {
            self.0.changed.notify_all();
        }
        outcome
    }

    fn lock_when(&self, holds: impl Fn(&State<R>) -> bool) -> MutexGuard<'_, State<R>> {
        let mut state = lock(&self.0.state);
        state.waiters += 1;
        state = self.0.changed.wait_while(state, |state| !holds(state)).unwrap_or_else(PoisonError::into_inner);
        state.waiters -= 1;
        state
    }

    pub fn wait_until(&self, holds: impl Fn(&State<R>) -> bool) {
        drop(self.lock_when(holds));
    }

    /// Waits until the oldest task has finished, which gives true, or until there is room for another.
    pub fn wait_for_result_or_room(&self, threads: usize) -> bool {
        self.lock_when(|state| state.is_ready() || state.has_room(threads)).is_ready()
    }

    /// Reserves the next place, for a task that holds `memory` bytes. Popping waits until the task is completed.
    pub fn add(&self, memory: u64) -> Task<R> {
        let number = self.change(|state| {
            state.unfinished += 1;
            state.slots.push_back(Slot { memory, output: VecDeque::new(), result: None });
            state.popped + state.slots.len() as u64 - 1
        });
        Task { queue: self.clone(), number }
    }

    /// Adds `work`, and starts it on a thread of its own if it `wants_thread`. Without a thread it is done on return.
    pub fn start(&self, memory: u64, wants_thread: bool, work: impl FnOnce() -> R + Send + 'static)
    where
        R: Send + 'static,
    {
        let job = (self.add(memory), work);
        let unstarted =
            if wants_thread { spawn_detached(job, |(task, work)| task.complete(|_| work())) } else { Err(job) };
        if let Err((task, work)) = unstarted {
            task.complete(|_| work());
        }
    }

    /// Waits for the oldest task's next write. Gives `None` once that task has finished and its output is all taken.
    pub fn pop_output(&self) -> Option<Vec<u8>> {
        let has_news = |slot: &Slot<R>| !slot.output.is_empty() || slot.result.is_some();
        let mut state = self.lock_when(|state| state.slots.front().is_none_or(has_news));
        let output = &mut state.slots.front_mut()?.output;
        let bytes = output.pop_front();
        // A full buffer always passes this mark as it drains. Waking for each write would wake the later tasks as often.
        if output.len() == MAX_WRITES_AHEAD / 2 {
            self.0.drained.notify_all();
        }
        bytes
    }

    /// Waits for the oldest task's result, if there is a task, and resumes the task's panic if it had one.
    ///
    /// The task keeps its room and its memory until `consume` returns.
    pub fn pop<T>(&self, consume: impl FnOnce(R) -> T) -> Option<T> {
        let result = self.lock_when(|state| state.is_empty() || state.is_ready()).slots.front_mut()?.result.take()?;
        let consumed = result.map(consume);
        self.change(|state| {
            state.slots.pop_front();
            state.popped += 1;
        });
        Some(consumed.unwrap_or_else(|panic| resume_unwind(panic)))
    }

    /// A guard that closes the queue however its scope is left, so that the other side never waits for ever.
    pub fn close_on_drop(&self) -> Closer<'_, R> {
        Closer(self)
    }
}

pub struct Closer<'a, R>(&'a Queue<R>);

impl<R> Drop for Closer<'_, R> {
    fn drop(&mut self) {
        let Self(queue) = self;
        queue.change(|state| state.is_closed = true);
        queue.0.drained.notify_all();
    }
}

/// A place in a queue that waits for its result. What is written to it reaches [`Queue::pop_output`].
#[must_use]
pub struct Task<R> {
    queue: Queue<R>,
    number: u64,
}

impl<R> Task<R> {
    /// Does `work` on this thread, and stores its result or its panic.
    pub fn complete(mut self, work: impl FnOnce(&mut Self) -> R) {
        let result = catch_unwind(AssertUnwindSafe(|| work(&mut self)));
        self.queue.change(|state| {
            state.unfinished -= 1;
            state.slot(self.number).result = Some(result);
        });
    }
}

/// What a task's writes give once nothing reads them. The consumer reports the real cause.
pub fn output_is_closed() -> io::Error {
    io::Error::other("the output has failed")
}

impl<R> Write for Task<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let shared = &self.queue.0;
        let is_full =
            |state: &mut State<R>| !state.is_closed && state.slot(self.number).output.len() >= MAX_WRITES_AHEAD;
        if shared.drained.wait_while(lock(&shared.state), is_full).unwrap_or_else(PoisonError::into_inner).is_closed {
            return Err(output_is_closed());
        }
        // Only this task adds to its output, so there is still room after the copy, which needs no lock.
        let copy = bytes.to_vec();
        self.queue.change(|state| state.slot(self.number).output.push_back(copy));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::mpsc;

    #[test]
    fn a_slow_task_leaves_room_for_others() {
        let (queue, (release, released)) = (Queue::new(), mpsc::channel());
        queue.start(10, true, move || released.recv().unwrap());
        queue.start(20, true, || 2);
        assert!(!queue.wait_for_result_or_room(2));
        queue.start(30, false, || 3);
        assert_eq!(queue.look(|state| (state.has_room(2), state.memory())), (false, 60));
        release.send(1).unwrap();
        assert!(queue.wait_for_result_or_room(2));
        assert_eq!(Vec::from_iter(std::iter::from_fn(|| queue.pop(|result| result))), [1, 2, 3]);
    }

    #[test]
    fn a_panic_is_resumed_in_its_turn() {
        let queue = Queue::new();
        queue.start(0, true, || 1);
        queue.start(0, true, || panic!("broken"));
        queue.start(0, true, || 3);
        let pop = || catch_unwind(AssertUnwindSafe(|| queue.pop(|result| result))).ok();
        assert_eq!([pop(), pop(), pop(), pop()], [Some(Some(1)), None, Some(Some(3)), Some(None)]);
    }
}
