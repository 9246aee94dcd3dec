//! Work on several blocks at once, with the results in order.

use crate::error::{Result, guarded};
use crate::system::cores::lock;
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, PoisonError, mpsc};
use std::thread::Builder;

/// What a caller knows of a task from the start.
#[derive(Clone, Copy, Default)]
pub struct Ticket {
    /// The memory that it takes until its result has been used.
    pub memory: u64,
    /// Where its block lies, for a report of an error.
    pub offset: u64,
}

/// The tasks that have been started and not yet popped.
pub struct Queue<T> {
    tasks: VecDeque<(Ticket, Option<Result<T>>)>,
    /// And so the number of the oldest task.
    popped: u64,
    running: usize,
    /// Either side has given up, or has no more tasks.
    pub is_closed: bool,
}

impl<T> Queue<T> {
    pub fn is_empty(&self) -> bool {
        self.tasks.is_empty()
    }

    /// Whether the oldest result is there.
    pub fn is_ready(&self) -> bool {
        self.tasks.front().is_some_and(|(_, result)| result.is_some())
    }

    /// Results that are ready early wait for their turn, so that a slow block idles no thread.
    pub fn has_room(&self, threads: usize) -> bool {
        self.running < threads && self.tasks.len() < 2 * threads - 1
    }

    pub fn memory(&self) -> u64 {
        self.tasks.iter().map(|(ticket, _)| ticket.memory).sum()
    }
}

/// Clones share the queue. Only one of them may pop.
pub struct Workers<T>(Arc<(Mutex<Queue<T>>, Condvar)>);

impl<T> Clone for Workers<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T: Send + 'static> Workers<T> {
    pub fn new() -> Self {
        let queue = Queue { tasks: VecDeque::new(), popped: 0, running: 0, is_closed: false };
        Self(Arc::new((Mutex::new(queue), Condvar::new())))
    }

    fn change<R>(&self, change: impl FnOnce(&mut Queue<T>) -> R) -> R {
        let outcome = change(&mut lock(&self.0.0));
        self.0.1.notify_all();
        outcome
    }

    pub fn look<R>(&self, look: impl FnOnce(&Queue<T>) -> R) -> R {
        look(&lock(&self.0.0))
    }

    pub fn wait_until(&self, holds: impl Fn(&Queue<T>) -> bool) {
        drop(self.0.1.wait_while(lock(&self.0.0), |queue| !holds(queue)).unwrap_or_else(PoisonError::into_inner));
    }

    /// Waits until the oldest result is ready, which gives true, or there is room for more work.
    pub fn wait(&self, threads: usize) -> bool {
        self.wait_until(|queue| queue.is_ready() || queue.has_room(threads));
        self.look(Queue::is_ready)
    }

    pub fn close(&self) {
        self.change(|queue| queue.is_closed = true);
    }

    /// Queues a result that is already known.
    pub fn push(&self, ticket: Ticket, result: Result<T>) {
        self.change(|queue| queue.tasks.push_back((ticket, Some(result))));
    }

    /// Starts `work` on a thread of its own, or does it here if the system has none to give.
    pub fn spawn<W: FnOnce() -> Result<T> + Send + 'static>(&self, ticket: Ticket, work: W) {
        let number = self.change(|queue| {
            queue.running += 1;
            queue.tasks.push_back((ticket, None));
            queue.popped + queue.tasks.len() as u64 - 1
        });
        let ((sender, receiver), workers) = (mpsc::channel::<W>(), self.clone());
        match Builder::new().spawn(move || receiver.iter().for_each(|work| workers.run(number, work))) {
            Ok(_) => sender.send(work).expect("the thread waits for it"),
            Err(_) => self.run(number, work),
        }
    }

    fn run(&self, number: u64, work: impl FnOnce() -> Result<T>) {
        let result = guarded(work);
        self.change(|queue| {
            queue.running -= 1;
            queue.tasks[(number - queue.popped) as usize].1 = Some(result);
        });
    }

    /// Waits for the oldest result, if there is a task. It keeps its room until `take` has used it.
    pub fn pop<R>(&self, take: impl FnOnce(Ticket, Result<T>) -> R) -> Option<R> {
        self.wait_until(|queue| queue.is_empty() || queue.is_ready());
        let (ticket, result) = self.change(|queue| {
            let (ticket, result) = queue.tasks.front_mut()?;
            Some((*ticket, result.take()?))
        })?;
        let taken = take(ticket, result);
        self.change(|queue| {
            queue.tasks.pop_front();
            queue.popped += 1;
        });
        Some(taken)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn results(workers: &Workers<u8>) -> Vec<std::result::Result<u8, String>> {
        std::iter::from_fn(|| workers.pop(|_, result| result.map_err(|error| error.to_string()))).collect()
    }

    #[test]
    fn a_slow_task_leaves_room_for_others() {
        let (workers, (release, released)) = (Workers::new(), mpsc::channel());
        workers.spawn(Ticket::default(), move || Ok(released.recv().unwrap()));
        workers.spawn(Ticket::default(), || Ok(2));
        assert!(!workers.wait(2) && workers.look(|queue| queue.has_room(2)));
        workers.spawn(Ticket::default(), || Ok(3));
        release.send(1).unwrap();
        assert!(workers.wait(2));
        assert_eq!(results(&workers), [Ok(1), Ok(2), Ok(3)]);
    }

    #[test]
    fn a_panic_is_an_error_in_its_turn() {
        let workers = Workers::new();
        workers.spawn(Ticket::default(), || Ok(1));
        workers.spawn(Ticket::default(), || panic!("broken"));
        workers.spawn(Ticket::default(), || Ok(3));
        assert_eq!(results(&workers), [Ok(1), Err("internal error: broken".into()), Ok(3)]);
    }
}
