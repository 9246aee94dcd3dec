//! Looking at the next bytes of a reader without consuming them.

use crate::error::Error;
use std::io::{self, BufRead, Read, Seek, SeekFrom};

/// The most that is copied from one of the reader's chunks to complete a look.
const MAX_COPY: usize = 1 << 16;

/// A reader that can be peeked into. Once it has failed it goes on failing, so that no error is taken for the end.
pub struct Lookahead<B> {
    pub inner: B,
    /// Bytes that were taken from `inner`. Those before `at` are consumed.
    ahead: Vec<u8>,
    at: usize,
    /// What the next read after `ahead` gives.
    failure: Option<io::Error>,
}

impl<B: BufRead> Lookahead<B> {
    pub fn new(inner: B) -> Self {
        Self { inner, ahead: Vec::new(), at: 0, failure: None }
    }

    /// The next `count` bytes. They are fewer at the end, before an error, or if what has arrived `is_enough`.
    pub fn peek(&mut self, count: usize, is_enough: impl Fn(&[u8]) -> bool) -> Vec<u8> {
        self.ahead.drain(..std::mem::take(&mut self.at));
        let suffices = |bytes: &[u8]| bytes.len() >= count || !bytes.is_empty() && is_enough(bytes);
        while !suffices(&self.ahead) && self.failure.is_none() {
            match self.inner.fill_buf() {
                Ok([]) => break,
                Ok(bytes) if self.ahead.is_empty() && suffices(bytes) => return bytes[..bytes.len().min(count)].into(),
                Ok(bytes) => {
                    let taken = bytes.len().min(MAX_COPY);
                    self.ahead.extend_from_slice(&bytes[..taken]);
                    self.inner.consume(taken);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => self.failure = Some(error),
            }
        }
        self.ahead[..self.ahead.len().min(count)].into()
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    /// Forgets all that was read, for an `inner` that has moved on to other bytes.
    pub fn reset(&mut self) {
        (self.at, self.failure) = (0, None);
        self.ahead.clear();
    }
}

/// Keeps a copy of `error` as the next `failure`, and returns the error.
#[cold]
fn repeated(error: io::Error, failure: &mut Option<io::Error>) -> io::Error {
    if error.kind() != io::ErrorKind::Interrupted {
        *failure = Some(io::Error::new(error.kind(), error.to_string()));
    }
    error
}

impl<B: BufRead> BufRead for Lookahead<B> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.at < self.ahead.len() {
            return Ok(&self.ahead[self.at..]);
        }
        let outcome = self.failure.take().map_or_else(|| self.inner.fill_buf(), Err);
        outcome.map_err(|error| repeated(error, &mut self.failure))
    }

    fn consume(&mut self, amount: usize) {
        if self.at < self.ahead.len() { self.at += amount } else { self.inner.consume(amount) }
    }
}

impl<B: BufRead> Read for Lookahead<B> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.at < self.ahead.len() || self.has_failed() {
            return read_buffered(self, buffer);
        }
        self.inner.read(buffer).map_err(|error| repeated(error, &mut self.failure))
    }
}

impl<B: BufRead + Seek> Seek for Lookahead<B> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let unread = (self.ahead.len() - self.at) as i64;
        self.reset();
        self.inner.seek(if let SeekFrom::Current(step) = to { SeekFrom::Current(step - unread) } else { to })
    }
}

/// [`Read::read`] for a reader whose work is in [`BufRead`].
pub fn read_buffered(reader: &mut impl BufRead, buffer: &mut [u8]) -> io::Result<usize> {
    let count = reader.fill_buf()?.read(buffer)?;
    reader.consume(count);
    Ok(count)
}

/// Up to `left` of the next bytes of `source`. It is an error if the source ends before them.
pub fn within(source: &mut impl BufRead, left: u64) -> io::Result<&[u8]> {
    if left == 0 {
        return Ok(&[]);
    }
    match source.fill_buf()? {
        [] => Err(Error::Truncated.into()),
        bytes => Ok(&bytes[..left.min(bytes.len() as u64) as usize]),
    }
}

/// Consumes the next `left` bytes, and counts that down.
pub fn skip(source: &mut impl BufRead, left: &mut u64) -> io::Result<()> {
    while *left > 0 {
        let count = within(source, *left)?.len();
        source.consume(count);
        *left -= count as u64;
    }
    Ok(())
}
