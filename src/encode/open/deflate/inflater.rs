//! Opening the deflate streams of a block, within a limit.

use super::inflate::inflate;
use super::writers::{Haste, Recognizer};
use crate::format::container::deflate::Opened;

/// The most that is inflated to read one file.
pub const MAX_READ: usize = 1 << 28;

pub struct Inflater {
    /// The most that may be inflated, and how much of that is left.
    pub limit: usize,
    room: usize,
    /// The content of all streams that were opened.
    pub opened_bytes: usize,
    /// A stream stayed closed because others had taken its room.
    pub is_crowded: bool,
    /// None is needed where streams are only read.
    recognizer: Option<Recognizer>,
}

impl Inflater {
    pub fn new(limit: usize) -> Self {
        Self { limit, room: limit, opened_bytes: 0, is_crowded: false, recognizer: Some(Recognizer::default()) }
    }

    /// For contents that are only read. The streams that it opens cannot be written again.
    pub fn for_reading() -> Self {
        Self { recognizer: None, ..Self::new(MAX_READ) }
    }

    /// Whether a stream is worth trying that says it has so much `content`.
    pub fn admits(&mut self, content: u64) -> bool {
        self.is_crowded |= (self.room as u64 + 1..self.limit as u64).contains(&content);
        content <= self.room as u64
    }

    /// Lets `separate` take a long stream's writer on the word of a sample, which saves a pass over it.
    /// If it then fails to rebuild the stream, it gets another try without that.
    pub fn hastily<T>(&mut self, separate: impl Fn(&mut Self) -> Option<T>) -> Option<T> {
        let before = (self.room, self.opened_bytes);
        self.set_haste(Haste::Allowed);
        let outcome = separate(self);
        if self.set_haste(Haste::Forbidden) != Haste::Used || outcome.is_some() {
            return outcome;
        }
        (self.room, self.opened_bytes) = before;
        separate(self)
    }

    /// Returns what it was before.
    fn set_haste(&mut self, haste: Haste) -> Haste {
        self.recognizer.as_mut().map_or(haste, |recognizer| std::mem::replace(&mut recognizer.haste, haste))
    }

    /// The stream that `bytes` start with, and its content.
    pub fn open<'a>(&mut self, bytes: &'a [u8]) -> Option<(Opened<'a>, Vec<u8>)> {
        let Some((stream, content)) = inflate(bytes, &mut self.room) else {
            self.is_crowded |= self.opened_bytes > 0 && self.room < self.limit / 64;
            return None;
        };
        let findings = self.recognizer.as_mut().map(|it| it.findings(&stream, &content)).unwrap_or_default();
        self.opened_bytes += content.len();
        Some((Opened { bytes: bytes.get(..stream.length)?, stream, findings }, content))
    }
}
