//! A sliding buffer over a text, in the charset that the lexer reads.

use super::transcoder::Transcoder;
use crate::error::{Error, Result};
use crate::text::xml::encoding::DocumentEncoding;
use std::io::{self, BufRead};
use std::ops::Range;
use std::sync::Arc;

/// This many bytes are added at a time, so that they are still in the CPU cache when they are tokenized.
const STEP: usize = 1 << 18;

pub struct Window<S> {
    pub source: S,
    transcoder: Option<Transcoder>,
    /// With a transcoder, the bytes that it was given, since a further document may need another.
    saved: Vec<u8>,
    /// Shared with the records that lie in it.
    pub bytes: Arc<Vec<u8>>,
    /// An index into `bytes`, and the matching offset in the original.
    anchor: (usize, u64),
    /// The offset up to which the source has been read.
    position: u64,
    /// A source that ends before this offset is truncated.
    promised: u64,
    has_ended: bool,
    /// An error from the source, held back until the bytes before it are used up.
    error: Option<Error>,
}

impl Window<io::Empty> {
    pub fn of_text(text: String) -> Self {
        Self { bytes: Arc::new(text.into()), ..Self::new(io::empty(), 0..0, DocumentEncoding::UTF_8) }
    }
}

impl<S: BufRead> Window<S> {
    /// For a `source` that is positioned at the start of `range`, and must reach at least its end.
    pub fn new(source: S, range: Range<u64>, encoding: DocumentEncoding) -> Self {
        Self {
            source,
            transcoder: Transcoder::new(encoding),
            saved: Vec::new(),
            bytes: Arc::default(),
            anchor: (0, range.start),
            position: range.start,
            promised: range.end,
            has_ended: false,
            error: None,
        }
    }

    /// The offset in the original of `bytes[at]`. Later calls must not ask for an earlier byte.
    #[inline]
    pub fn offset(&mut self, at: usize) -> u64 {
        let passed = &self.bytes[self.anchor.0..at];
        let length = self.transcoder.as_ref().map_or(passed.len() as u64, |transcoder| transcoder.saved_length(passed));
        self.anchor = (at, self.anchor.1 + length);
        self.anchor.1
    }

    /// The index into `saved` that matches `bytes[at]`.
    fn saved_index(&mut self, at: usize) -> usize {
        let unread = self.position.saturating_sub(self.offset(at));
        (self.saved.len() as u64).saturating_sub(unread) as usize
    }

    /// What has been read from `bytes[at]` on, as it is saved.
    pub fn saved_from(&mut self, at: usize) -> &[u8] {
        if self.transcoder.is_none() {
            return &self.bytes[at..];
        }
        let index = self.saved_index(at);
        &self.saved[index..]
    }

    /// Drops the bytes before `keep`, and reads the rest again in `encoding`.
    pub fn restart(&mut self, keep: usize, encoding: DocumentEncoding) {
        let rest = self.saved_from(keep).to_vec();
        (self.anchor, self.transcoder) = ((0, self.position - rest.len() as u64), Transcoder::new(encoding));
        let mut bytes = Vec::new();
        self.saved.clear();
        append(&mut self.transcoder, &rest, &mut self.saved, &mut bytes);
        self.bytes = Arc::new(bytes);
    }

    /// Drops the bytes before `keep`, and reads more. Returns whether there were any more.
    ///
    /// The last `unfinished` bytes are a token that will be lexed again.
    pub fn advance(&mut self, keep: usize, unfinished: usize) -> Result<bool> {
        let passed = self.saved_index(keep);
        self.saved.drain(..passed);
        self.anchor.0 = 0;
        match Arc::get_mut(&mut self.bytes) {
            Some(bytes) => drop(bytes.drain(..keep)),
            None => self.bytes = Arc::new(self.bytes[keep..].to_vec()),
        }
        // Growing a long token geometrically keeps the time linear. Otherwise whatever has arrived is enough.
        let held = self.bytes.len();
        self.fill(held + if unfinished > STEP / 16 { unfinished / 4 } else { 1 });
        if self.bytes.len() > held { Ok(true) } else { self.error.take().map_or(Ok(false), Err) }
    }

    /// Reads until it holds `length` bytes, or the source ends or fails.
    pub fn fill(&mut self, length: usize) {
        let bytes = Arc::make_mut(&mut self.bytes);
        while bytes.len() < length && !self.has_ended {
            match self.source.fill_buf() {
                Ok([]) => {
                    self.error = (self.position < self.promised).then_some(Error::Truncated);
                    self.has_ended = true;
                }
                Ok(more) => {
                    let count = more.len().min(STEP.max(length - bytes.len()));
                    append(&mut self.transcoder, &more[..count], &mut self.saved, bytes);
                    self.source.consume(count);
                    self.position += count as u64;
                }
                Err(error) => (self.error, self.has_ended) = (Some(error.into()), true),
            }
        }
    }
}

/// Appends `more` to `bytes`. If it has to be converted, it is also kept as it is `saved`.
fn append(transcoder: &mut Option<Transcoder>, more: &[u8], saved: &mut Vec<u8>, bytes: &mut Vec<u8>) {
    let Some(transcoder) = transcoder else { return bytes.extend_from_slice(more) };
    transcoder.push(more, bytes);
    saved.extend_from_slice(more);
}
