//! The part of a document that is being read.

use super::original::Original;
use super::transcoder::Transcoder;
use crate::error::{Error, Result};
use crate::format::choice::Encoding;
use crate::format::index::charset::{Charset, HEAD};
use std::io::{BufRead, Read};
use std::ops::Range;
use std::sync::Arc;

/// So much is taken at a time, so that it is still in the cache when it is read.
const STEP: usize = 1 << 18;

pub struct Window<R: Read> {
    pub source: Original<R>,
    transcoder: Option<Transcoder>,
    /// Records keep the buffer that they lie in.
    pub bytes: Arc<Vec<u8>>,
    /// A place in `bytes`, and where that is in the original.
    anchor: (usize, u64),
    /// How far the source has been read, and how far it is known to go.
    position: u64,
    promised: u64,
    /// What stopped reading, until the bytes before it are used up.
    error: Option<Error>,
}

impl<R: Read> Window<R> {
    /// For a `source` that stands at the start of `range` and has all of it.
    pub fn new(source: Original<R>, range: Range<u64>, charset: Charset) -> Self {
        Self {
            source,
            transcoder: (!charset.extends_ascii()).then(|| Transcoder::new(charset)),
            bytes: Arc::default(),
            anchor: (0, range.start),
            position: range.start,
            promised: range.end,
            error: None,
        }
    }

    /// For a `source` at the start of a document, which then tells its charset unless that is `given`.
    pub fn from_start(mut source: Original<R>, given: Option<Encoding>) -> Result<(Self, Charset)> {
        let mut head = Vec::new();
        source.by_ref().take(HEAD as u64).read_to_end(&mut head)?;
        let given = given.filter(|&given| given != Encoding::Binary);
        let charset = given.map_or_else(|| Charset::of(&head), |given| Ok(Charset::Own(given)))?;
        let mut window = Self::new(source, 0..0, charset);
        append(&mut window.transcoder, &head, Arc::make_mut(&mut window.bytes));
        window.position = head.len() as u64;
        Ok((window, charset))
    }

    /// Where the byte at `at` is in the original. No earlier one may be asked for afterwards.
    #[inline]
    pub fn offset(&mut self, at: usize) -> u64 {
        let passed = &self.bytes[self.anchor.0..at];
        let length = self.transcoder.as_ref().map_or(passed.len() as u64, |transcoder| transcoder.saved_length(passed));
        self.anchor = (at, self.anchor.1 + length);
        self.anchor.1
    }

    /// Forgets the bytes before `keep`, and reads some more. Tells whether there were any.
    pub fn advance(&mut self, keep: usize) -> Result<bool> {
        self.anchor = (0, self.offset(keep));
        match Arc::get_mut(&mut self.bytes) {
            Some(bytes) => drop(bytes.drain(..keep)),
            None => self.bytes = Arc::new(self.bytes[keep..].to_vec()),
        }
        let bytes = Arc::make_mut(&mut self.bytes);
        // What is held is read again from its start, so it has to grow by a share of itself.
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

fn append(transcoder: &mut Option<Transcoder>, saved: &[u8], bytes: &mut Vec<u8>) -> usize {
    match transcoder {
        Some(transcoder) => transcoder.push(saved, bytes),
        None => bytes.extend_from_slice(saved),
    }
    saved.len()
}
