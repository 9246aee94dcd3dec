//! Running the library on a thread of its own.
//!
//! The thread that called waits without the GIL, looks for Ctrl-C, and does all that touches Python.

use crate::error::{exception, named};
use crate::file::{File, Message, Request};
use pyo3::exceptions::PyBlockingIOError;
use pyo3::prelude::*;
use slabik::{Error, Result};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// It is given the worker's state, once the first has made that.
type Job<S> = Box<dyn FnOnce(&mut Option<S>) + Send>;

/// The result of a job that has been started.
pub struct Pending<R>(Mutex<Receiver<Result<R>>>);

/// Once it is dropped, the worker's requests fail and its thread ends.
struct Link<S> {
    jobs: Sender<Job<S>>,
    messages: Receiver<Message>,
    /// A read that the file had nothing for yet.
    waiting: Option<Request>,
}

/// A thread that owns a state `S`, with the Python file that it works on.
pub struct Worker<S> {
    link: Mutex<Option<Link<S>>>,
    messages: Sender<Message>,
    file: Py<PyAny>,
    name: Option<String>,
    process: u32,
}

fn guarded<R>(work: impl FnOnce() -> Result<R>) -> Result<R> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::Internal(message.unwrap_or("a worker stopped").to_owned()))
    })
}

impl<S: 'static> Worker<S> {
    /// Waits until `open` has made the state. Errors get the `name` of the file.
    pub fn new(
        file: Bound<PyAny>,
        name: Option<String>,
        open: impl FnOnce(File) -> Result<S> + Send + 'static,
    ) -> PyResult<Self> {
        let (py, (jobs, queue), (sender, messages)) = (file.py(), mpsc::channel::<Job<S>>(), mpsc::channel());
        std::thread::Builder::new().name("slabik".into()).spawn(move || {
            let mut state = None;
            queue.into_iter().for_each(|job| job(&mut state));
        })?;
        let (link, remote) = (Mutex::new(Some(Link { jobs, messages, waiting: None })), File::new(sender.clone()));
        let mut worker = Self { link, messages: sender, file: file.unbind(), name, process: std::process::id() };
        let opened = worker.send(move |state| open(remote).map(|opened| *state = Some(opened)));
        worker.wait(py, opened).map(|()| worker)
    }

    fn link(&mut self) -> &mut Option<Link<S>> {
        self.link.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn send<R: Send + 'static>(
        &mut self,
        job: impl FnOnce(&mut Option<S>) -> Result<R> + Send + 'static,
    ) -> Pending<R> {
        let ((sender, result), messages) = (mpsc::channel(), self.messages.clone());
        if let Some(link) = self.link() {
            _ = link.jobs.send(Box::new(move |state| {
                _ = sender.send(guarded(|| job(state)));
                _ = messages.send(Message::Done);
            }));
        }
        Pending(Mutex::new(result))
    }

    /// Starts `job`, which gets no further than its first use of the file until it is waited for.
    pub fn start<R: Send + 'static>(&mut self, job: impl FnOnce(&mut S) -> Result<R> + Send + 'static) -> Pending<R> {
        self.send(|state| job(state.as_mut().expect("a worker is made with its state")))
    }

    /// Serves the job's requests until it is done, or until the file has nothing ready.
    fn serve<R>(&mut self, py: Python, pending: &mut Pending<R>, link: &mut Link<S>) -> PyResult<Option<R>> {
        loop {
            py.check_signals()?;
            if let Some(request) = link.waiting.take()
                && !request.serve(self.file.bind(py))?
            {
                link.waiting = Some(request);
                return Ok(None);
            }
            let messages = &mut link.messages;
            match py.detach(move || messages.recv_timeout(SIGNAL_INTERVAL)) {
                Ok(Message::Request(request)) => link.waiting = Some(request),
                Err(RecvTimeoutError::Timeout) => {}
                Ok(Message::Done) | Err(RecvTimeoutError::Disconnected) => {
                    let result = pending.0.get_mut().unwrap_or_else(PoisonError::into_inner).recv();
                    let result = result.unwrap_or_else(|_| Err(Error::Internal("a worker stopped".into())));
                    return result.map(Some).map_err(|error| self.exception(error));
                }
            }
        }
    }

    /// The job's result, or `None` if it waits for input. After any exception the worker is gone.
    pub fn poll<R>(&mut self, py: Python, pending: &mut Pending<R>) -> PyResult<Option<R>> {
        if self.process != std::process::id() {
            return Err(self.exception("it was opened in another process, before a fork"));
        }
        let mut link = self.link().take().ok_or_else(|| self.exception("an earlier call failed or was interrupted"))?;
        self.serve(py, pending, &mut link).inspect(|_| *self.link() = Some(link))
    }

    pub fn wait<R>(&mut self, py: Python, mut pending: Pending<R>) -> PyResult<R> {
        self.poll(py, &mut pending)?.ok_or_else(|| {
            *self.link() = None;
            PyBlockingIOError::new_err("the file has no data ready")
        })
    }

    pub fn call<R: Send + 'static>(
        &mut self,
        py: Python,
        job: impl FnOnce(&mut S) -> Result<R> + Send + 'static,
    ) -> PyResult<R> {
        let pending = self.start(job);
        self.wait(py, pending)
    }

    pub fn has_failed(&mut self) -> bool {
        self.link().is_none()
    }

    pub fn named(&self, message: impl std::fmt::Display) -> String {
        named(self.name.as_deref(), message)
    }

    pub fn exception(&self, cause: impl std::fmt::Display) -> PyErr {
        exception(self.name.as_deref(), cause)
    }
}

/// The result of `job` on `file`, for work that keeps no state.
pub fn run<R: Send + 'static>(
    file: Bound<PyAny>,
    name: Option<String>,
    job: impl FnOnce(File) -> Result<R> + Send + 'static,
) -> PyResult<R> {
    let py = file.py();
    Worker::new(file, name, Ok)?.call(py, |file| job(file.clone()))
}
