//! Opening the deflate streams of a block, within a limit.

use super::corrections::Findings;
use super::inflate::inflate;
use super::stream::Stream;
use super::writers::Recognizer;

/// A deflate stream of the original, taken apart.
pub struct Opened<'a> {
    pub bytes: &'a [u8],
    pub(in crate::container) stream: Stream,
    pub(in crate::container) findings: Findings,
}

pub struct Opener {
    /// How many more bytes may be inflated.
    room: usize,
    /// The content of all streams that were opened.
    pub opened_bytes: usize,
    recognizer: Recognizer,
}

impl Opener {
    pub fn new(room: usize) -> Self {
        Self { room, opened_bytes: 0, recognizer: Recognizer::default() }
    }

    pub fn has_room_for(&self, content: u64) -> bool {
        content <= self.room as u64
    }

    /// The stream that `bytes` start with, and its content.
    pub fn open<'a>(&mut self, bytes: &'a [u8]) -> Option<(Opened<'a>, Vec<u8>)> {
        let (stream, content) = inflate(bytes, &mut self.room)?;
        let findings = self.recognizer.findings(&stream, &content);
        self.opened_bytes += content.len();
        Some((Opened { bytes: bytes.get(..stream.length)?, stream, findings }, content))
    }
}
