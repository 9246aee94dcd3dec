//! Work on several blocks at once, with the results in order.

use crate::error::{Error, Result};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::thread::{Builder, JoinHandle};

enum Task<T> {
    Running(JoinHandle<Result<T>>),
    Done(Result<T>),
}

pub struct Workers<T> {
    tasks: VecDeque<Task<T>>,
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
        Self { tasks: VecDeque::new() }
    }

    pub fn len(&self) -> usize {
        self.tasks.len()
    }

    /// Queues a result that is already known.
    pub fn push(&mut self, result: Result<T>) {
        self.tasks.push_back(Task::Done(result));
    }

    /// Starts `work` on a thread of its own, or does it here if the system has none to give.
    pub fn spawn<W: FnOnce() -> Result<T> + Send + 'static>(&mut self, work: W) {
        let (sender, receiver) = mpsc::channel::<W>();
        match Builder::new().spawn(move || guarded(|| receiver.recv().expect("the work is sent at once")())) {
            Ok(thread) => {
                sender.send(work).expect("the thread waits for it");
                self.tasks.push_back(Task::Running(thread));
            }
            Err(_) => self.push(guarded(work)),
        }
    }

    /// Waits for the oldest result.
    pub fn pop(&mut self) -> Option<Result<T>> {
        Some(match self.tasks.pop_front()? {
            Task::Running(thread) => thread.join().unwrap_or_else(|_| Err(Error::Internal("a worker stopped".into()))),
            Task::Done(result) => result,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
