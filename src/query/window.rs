//! A sliding buffer over a document, in the charset that the lexer reads.

use super::original::Original;
use super::transcoder::Transcoder;
use crate::error::{Error, Result};
use crate::format::choice::Encoding;
use crate::text::xml::encoding::{DocumentEncoding, HEAD};
use std::io::{BufRead, Read};
use std::ops::Range;
use std::sync::Arc;

/// This many bytes are added at a time, so that they are still in the CPU cache when they are tokenized.
const STEP: usize = 1 << 18;

pub struct Window<R: Read> {
    pub source: Original<R>,
    transcoder: Option<Transcoder>,
    /// Shared with the records that lie in it.
    pub bytes: Arc<Vec<u8>>,
    /// An index into `bytes`, and the matching offset in the original.
    anchor: (usize, u64),
    /// The offset up to which the source has been read.
    position: u64,
    /// A source that ends before this offset is truncated.
    promised: u64,
    /// An error from the source, held back until the bytes before it are used up.
    error: Option<Error>,
}

impl<R: Read> Window<R> {
    /// For a `source` that is positioned at the start of `range`, and must reach at least its end.
    pub fn new(source: Original<R>, range: Range<u64>, encoding: DocumentEncoding) -> Self {
        Self {
            source,
            transcoder: Transcoder::new(encoding),
            bytes: Arc::default(),
            anchor: (0, range.start),
            position: range.start,
            promised: range.end,
            error: None,
        }
    }

    /// For a `source` at the start of a document, whose encoding is detected unless it is `given`.
    pub fn from_start(mut source: Original<R>, given: Option<Encoding>) -> Result<(Self, DocumentEncoding)> {
        let mut head = Vec::new();
        source.by_ref().take(HEAD as u64).read_to_end(&mut head)?;
        let encoding = given.and_then(DocumentEncoding::new).map_or_else(|| DocumentEncoding::detect(&head), Ok)?;
        let mut window = Self::new(source, 0..0, encoding);
        append(&mut window.transcoder, &head, Arc::make_mut(&mut window.bytes));
        window.position = head.len() as u64;
        Ok((window, encoding))
    }

    /// The offset in the original of `bytes[at]`. Later calls must not ask for an earlier byte.
    #[inline]
    pub fn offset(&mut self, at: usize) -> u64 {
        let passed = &self.bytes[self.anchor.0..at];
        let length = self.transcoder.as_ref().map_or(passed.len() as u64, |transcoder| transcoder.saved_length(passed));
        self.anchor = (at, self.anchor.1 + length);
        self.anchor.1
    }

    /// Drops the bytes before `keep`, and reads more. Returns whether there were any more.
    pub fn advance(&mut self, keep: usize) -> Result<bool> {
        self.anchor = (0, self.offset(keep));
        match Arc::get_mut(&mut self.bytes) {
            Some(bytes) => drop(bytes.drain(..keep)),
            None => self.bytes = Arc::new(self.bytes[keep..].to_vec()),
        }
        let bytes = Arc::make_mut(&mut self.bytes);
        // An unfinished record is parsed again from its start. Growing a long one geometrically keeps that linear.
        let held = bytes.len();
        let least = if held > STEP / 16 { held / 4 } else { 1 };
        while bytes.len() < held + least && self.error.is_none() {
            let count = match self.source.fill_buf() {
                Ok([]) if self.position >= self.promised => break,
                Ok([]) => {
                    self.error = Some(Error::Truncated);
                    break;
                }
                Ok(more) => append(&mut self.transcoder, &more[..more.len().min(STEP.max(least))], bytes),
                Err(error) => {
                    self.error = Some(error.into());
                    break;
                }
            };
            self.source.consume(count);
            self.position += count as u64;
        }
        if bytes.len() > held { Ok(true) } else { self.error.take().map_or(Ok(false), Err) }
    }
}

/// Appends `saved` to `bytes`, converted if need be, and returns its length.
fn append(transcoder: &mut Option<Transcoder>, saved: &[u8], bytes: &mut Vec<u8>) -> usize {
    match transcoder {
        Some(transcoder) => transcoder.push(saved, bytes),
        None => bytes.extend_from_slice(saved),
    }
    saved.len()
}
