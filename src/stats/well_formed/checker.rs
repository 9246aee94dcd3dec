//! Checking a document on its own thread, so that the parser can pull bytes that the survey pushes.

use super::decoder::Decoder;
use super::document::{Verdict, check};
use super::place::Place;
use crate::text::encoding::TextEncoding;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{self, JoinHandle};
use std::{io, panic};

/// Original bytes, divided at arbitrary points.
pub type Chunks = Vec<Vec<u8>>;

pub struct Checker {
    sender: SyncSender<Chunks>,
    thread: JoinHandle<(Verdict, Place)>,
}

impl Checker {
    /// Starts checking a document that is at `start` in its file. An `encoding` overrules the one that it declares.
    pub fn start(start: Place, encoding: Option<TextEncoding>) -> io::Result<Self> {
        let (sender, receiver) = sync_channel::<Chunks>(1);
        let check = move || check(Decoder::new(Box::new(receiver.into_iter().flatten()), encoding), start);
        Ok(Self { sender, thread: thread::Builder::new().spawn(check)? })
    }

    /// Passes on the next bytes. Returns false once the checker has stopped at a fault.
    pub fn add(&self, chunks: Chunks) -> bool {
        self.sender.send(chunks).is_ok()
    }

    /// The verdict, and where the document ends.
    pub fn finish(self) -> (Verdict, Place) {
        drop(self.sender);
        self.thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    }
}
