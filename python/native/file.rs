//! A Python file object, as a worker's thread sees it. Each use is a request to the thread that called.

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::mpsc::{self, Sender};

/// Each has the way back for its answer.
pub enum Request {
    Read(usize, Sender<PyBackedBytes>),
    Write(Vec<u8>, Sender<()>),
    Seek(SeekFrom, Sender<u64>),
}

impl Request {
    /// Does it with `file`, and tells whether that had anything ready. As in `io`, one that has not reads `None`.
    pub fn serve(&self, file: &Bound<PyAny>) -> PyResult<bool> {
        match self {
            Self::Read(count, answer) => {
                let Some(bytes) = file.call_method1("read", (count,))?.extract::<Option<PyBackedBytes>>()? else {
                    return Ok(false);
                };
                if bytes.len() > *count {
                    return Err(PyOSError::new_err("read() gave more bytes than it was asked for"));
                }
                _ = answer.send(bytes);
            }
            Self::Write(bytes, answer) => {
                let mut rest = &bytes[..];
                while !rest.is_empty() {
                    // A raw file may take only a part, and many others do not say what they took.
                    let taken: Option<usize> =
                        file.call_method1("write", (PyBytes::new(file.py(), rest),))?.extract()?;
                    if taken == Some(0) {
                        return Err(PyOSError::new_err("write() took no bytes"));
                    }
                    rest = rest.get(taken.unwrap_or(rest.len())..).unwrap_or_default();
                }
                _ = answer.send(());
            }
            Self::Seek(target, answer) => {
                match *target {
                    SeekFrom::Start(position) => file.call_method1("seek", (position, 0)),
                    SeekFrom::Current(distance) => file.call_method1("seek", (distance, 1)),
                    SeekFrom::End(distance) => file.call_method1("seek", (distance, 2)),
                }?;
                _ = answer.send(file.call_method0("tell")?.extract()?);
            }
        }
        Ok(true)
    }
}

/// What a worker tells the thread that called.
pub enum Message {
    Request(Request),
    Done,
}

#[derive(Clone)]
pub struct File {
    messages: Sender<Message>,
    /// Where the data starts in the Python file.
    start: u64,
}

impl File {
    pub fn new(messages: Sender<Message>) -> Self {
        Self { messages, start: 0 }
    }

    pub fn starting_at(self, start: u64) -> Self {
        Self { start, ..self }
    }

    fn ask<T>(&self, request: impl FnOnce(Sender<T>) -> Request) -> io::Result<T> {
        let (sender, answer) = mpsc::channel();
        _ = self.messages.send(Message::Request(request(sender)));
        answer.recv().map_err(|_| io::Error::other("the caller has given up"))
    }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.ask(|answer| Request::Read(buffer.len(), answer))?.as_ref().read(buffer)
    }
}

impl Write for File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.ask(|answer| Request::Write(bytes.to_vec(), answer)).map(|()| bytes.len())
    }

    /// Whoever owns the Python file flushes it.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for File {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let target = match target {
            SeekFrom::Start(position) => SeekFrom::Start(position.saturating_add(self.start)),
            // Before its start a Python file would raise, which ends the worker, or would stop at 0.
            SeekFrom::End(distance @ ..0) => {
                let position = self.seek(SeekFrom::End(0))?.checked_add_signed(distance);
                return self.seek(SeekFrom::Start(position.ok_or(io::ErrorKind::InvalidInput)?));
            }
            relative => relative,
        };
        Ok(self.ask(|answer| Request::Seek(target, answer))?.saturating_sub(self.start))
    }
}
