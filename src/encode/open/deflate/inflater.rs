//! Opening the deflate streams of a block, within a limit on their total size.

use super::inflate::inflate;
use super::writers::{Haste, Recognizer};
use crate::format::container::deflate::Opened;

/// The most that is inflated to read one file.
pub const MAX_READ: usize = 1 << 28;
/// A stream that fails with less than this fraction of the limit left is assumed to have run out of room.
const EXHAUSTED_SHARE: usize = 64;

pub struct Inflater {
    /// The most that may be inflated, and how much of that is left.
    pub limit: usize,
    room: usize,
    /// The total content of the streams that were opened.
    pub opened_bytes: usize,
    /// A stream stayed closed because others had taken its room.
    pub is_crowded: bool,
    /// `None` where streams are only read.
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

    /// Whether there is room for a stream that claims this many bytes of `content`.
    pub fn admits(&mut self, content: u64) -> bool {
        self.is_crowded |= (self.room as u64 + 1..self.limit as u64).contains(&content);
        content <= self.room as u64
    }

    /// Runs `separate`, and lets it identify a long stream's writer from a sample, which saves a pass over the stream.
    /// If `separate` then fails, it runs again without that shortcut.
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

    /// Returns the previous value.
    fn set_haste(&mut self, haste: Haste) -> Haste {
        self.recognizer.as_mut().map_or(haste, |recognizer| std::mem::replace(&mut recognizer.haste, haste))
    }

    /// The stream that `bytes` start with, and its content.
    pub fn open<'a>(&mut self, bytes: &'a [u8]) -> Option<(Opened<'a>, Vec<u8>)> {
        let Some((stream, content)) = inflate(bytes, &mut self.room) else {
            self.is_crowded |= self.opened_bytes > 0 && self.room < self.limit / EXHAUSTED_SHARE;
            return None;
        };
        let findings = self.recognizer.as_mut().map(|it| it.findings(&stream, &content)).unwrap_or_default();
        self.opened_bytes += content.len();
        Some((Opened { bytes: bytes.get(..stream.length)?, stream, findings }, content))
    }
}
