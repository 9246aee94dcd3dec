//! Work on several blocks at once, with the results in order.

use crate::error::{Error, Result};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::{Builder, JoinHandle};

enum Task<T> {
    Running(JoinHandle<Result<T>>),
    Done(Result<T>),
}

/// The numbers of the tasks that are being worked on.
#[derive(Default)]
struct Running {
    numbers: Mutex<Vec<u64>>,
    changed: Condvar,
}

impl Running {
    fn lock(&self) -> MutexGuard<'_, Vec<u64>> {
        self.numbers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Workers<T> {
    tasks: VecDeque<Task<T>>,
    /// And so the number of the oldest task.
    popped: u64,
    running: Arc<Running>,
}

/// Runs `work`, and turns a panic in it into an error.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::Internal(message.unwrap_or("a worker stopped").to_owned()))
    })
}

impl<T: Send + 'static> Workers<T> {
    pub fn new() -> Self {
        Self { tasks: VecDeque::new(), popped: 0, running: Arc::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.tasks.is_empty()
    }

    /// Results that are ready early wait for their turn, so that a slow block idles no thread.
    fn has_room_beside(&self, running: &[u64], threads: usize) -> bool {
        running.len() < threads && self.tasks.len() < 2 * threads - 1
    }

    pub fn has_room(&self, threads: usize) -> bool {
        self.has_room_beside(&self.running.lock(), threads)
    }

    /// Waits until the oldest result is ready, which gives true, or there is room for more work.
    pub fn wait(&self, threads: usize) -> bool {
        let is_ready = |running: &[u64]| !self.is_empty() && !running.contains(&self.popped);
        let waits = |running: &mut Vec<u64>| !is_ready(running) && !self.has_room_beside(running, threads);
        is_ready(&self.running.changed.wait_while(self.running.lock(), waits).unwrap_or_else(PoisonError::into_inner))
    }

    /// Queues a result that is already known.
    pub fn push(&mut self, result: Result<T>) {
        self.tasks.push_back(Task::Done(result));
    }

    /// Starts `work` on a thread of its own, or does it here if the system has none to give.
    pub fn spawn<W: FnOnce() -> Result<T> + Send + 'static>(&mut self, work: W) {
        let (sender, receiver) = mpsc::channel::<W>();
        let (number, running) = (self.popped + self.tasks.len() as u64, Arc::clone(&self.running));
        let spawned = Builder::new().spawn(move || {
            let result = guarded(|| receiver.recv().expect("the work is sent at once")());
            running.lock().retain(|&other| other != number);
            running.changed.notify_all();
            result
        });
        match spawned {
            Ok(thread) => {
                self.running.lock().push(number);
                sender.send(work).expect("the thread waits for it");
                self.tasks.push_back(Task::Running(thread));
            }
            Err(_) => self.push(guarded(work)),
        }
    }

    /// Waits for the oldest result.
    pub fn pop(&mut self) -> Option<Result<T>> {
        let task = self.tasks.pop_front()?;
        self.popped += 1;
        Some(match task {
            Task::Running(thread) => thread.join().unwrap_or_else(|_| Err(Error::Internal("a worker stopped".into()))),
            Task::Done(result) => result,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_task_leaves_room_for_others() {
        let (mut workers, (release, released)) = (Workers::new(), mpsc::channel());
        workers.spawn(move || Ok(released.recv().unwrap()));
        workers.spawn(|| Ok(2));
        assert!(!workers.wait(2) && workers.has_room(2));
        workers.spawn(|| Ok(3));
        release.send(1).unwrap();
        assert!(workers.wait(2));
        assert!(std::iter::from_fn(|| workers.pop()).map(Result::unwrap).eq([1, 2, 3]));
    }

    #[test]
    fn a_panic_is_an_error_in_its_turn() {
        let mut workers = Workers::new();
        workers.spawn(|| Ok(1));
        workers.spawn(|| panic!("broken"));
        workers.spawn(|| Ok(3));
        let results: Vec<_> =
            std::iter::from_fn(|| workers.pop()).map(|result| result.map_err(|error| error.to_string())).collect();
        assert_eq!(results, [Ok(1), Err("internal error: broken".into()), Ok(3)]);
    }
}
