//! Checking a document on its own thread, so that the parser can pull bytes that the survey pushes.

use super::decoder::Decoder;
use super::document::first_fault;
use crate::format::choice::Encoding;
use crate::stats::report::Fault;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{self, JoinHandle};
use std::{io, panic};

/// Original bytes, divided at arbitrary points.
pub type Chunks = Vec<Vec<u8>>;

pub struct Checker {
    sender: SyncSender<Chunks>,
    thread: JoinHandle<Option<Fault>>,
}

impl Checker {
    /// Starts checking text number `text` of a survey. An `encoding` overrules the one that the document declares.
    pub fn start(text: u64, encoding: Option<Encoding>) -> io::Result<Self> {
        let (sender, receiver) = sync_channel::<Chunks>(1);
        let check = move || {
            let decoder = Decoder::new(Box::new(receiver.into_iter().flatten()), encoding);
            first_fault(decoder).map(|fault| Fault { text, ..fault })
        };
        Ok(Self { sender, thread: thread::Builder::new().spawn(check)? })
    }

    /// Passes on the next bytes. Returns false once the checker has stopped at a fault.
    pub fn add(&self, chunks: Chunks) -> bool {
        self.sender.send(chunks).is_ok()
    }

    pub fn finish(self) -> Option<Fault> {
        drop(self.sender);
        self.thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    }
}
