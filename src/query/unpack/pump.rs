//! Feeding a decoder from a reader, stream after stream.

use super::engine::{Engine, Fault};
use super::method::{Method, SNIFF_BYTES};
use super::{lzma, zstd};
use crate::error::Error;
use crate::query::ledger::Lease;
use crate::query::lookahead::Lookahead;
use crate::stream::padding::skip_zeros;
use crate::text::sniff::{FileFormat, sniff};
use std::io::{self, BufRead, Read};
use std::ops::Range;
use zlib_rs::Inflate;

/// The buffer starts small for the many short members of an archive, and doubles each time that it is filled.
const MIN_BUFFER: usize = 1 << 14;
const MAX_BUFFER: usize = 1 << 18;
const WINDOW_BITS: u8 = 15;
/// zlib expects the header of gzip if this is added to those.
const GZIP_HEADER: u8 = 16;

pub struct Pump<B> {
    pub source: Lookahead<B>,
    method: Method,
    lease: Lease,
    /// `None` between streams.
    engine: Option<Box<dyn Engine>>,
    has_started: bool,
    /// The source holds bytes that it gives without waiting.
    has_input: bool,
    /// The engine has nothing more to give without input.
    is_drained: bool,
    buffer: Vec<u8>,
    unread: Range<usize>,
    /// It is held back until the bytes before it have been read.
    fault: Option<Fault>,
}

impl<B: BufRead> Pump<B> {
    pub fn new(source: Lookahead<B>, method: Method, lease: Lease) -> Self {
        Self {
            source,
            method,
            lease,
            engine: None,
            has_started: false,
            has_input: false,
            is_drained: true,
            buffer: Vec::new(),
            unread: 0..0,
            fault: None,
        }
    }

    /// Whether another stream follows the one that has ended. Zeros are padding.
    fn has_next_stream(&mut self) -> Result<bool, Fault> {
        let is_file = matches!(self.method, Method::Gzip | Method::Xz | Method::Lzma | Method::Zstd);
        if !is_file
            || skip_zeros(&mut self.source).and_then(|_| self.source.fill_buf()).map_err(Error::from)?.is_empty()
        {
            return Ok(false);
        }
        match sniff(&self.source.peek(SNIFF_BYTES, |start| sniff(start).is_some())) {
            Some(format) if Method::of(format).is_some_and(|next| next.name() == self.method.name()) => Ok(true),
            // It starts with the same skippable frames as zstd.
            Some(FileFormat::Lz4) => Err(Error::from(FileFormat::Lz4).into()),
            _ => Err(Fault::Data("something else follows the last stream".into())),
        }
    }

    fn start_engine(&mut self) -> Result<Box<dyn Engine>, Fault> {
        Ok(match &self.method {
            Method::Gzip => Box::new(Inflate::new(true, WINDOW_BITS + GZIP_HEADER)),
            Method::Deflate => Box::new(Inflate::new(false, WINDOW_BITS)),
            Method::Deflate64 => Box::new(deflate64::InflaterManaged::new()),
            Method::Xz => Box::new(lzma::xz()?),
            Method::Lzma => Box::new(lzma::alone()?),
            Method::ZipLzma { size } => {
                let mut header = [0; lzma::ZIP_PREFIX + 5];
                self.source.read_exact(&mut header).map_err(Error::from)?;
                let [_, _, _, _, properties @ ..] = header;
                Box::new(lzma::raw(properties, *size, &mut self.lease)?)
            }
            Method::RawLzma { properties, size } => Box::new(lzma::raw(*properties, *size, &mut self.lease)?),
            Method::Lzma2 { dictionary, size, filter } => {
                Box::new(lzma::lzma2(*dictionary, *size, filter.as_deref(), &mut self.lease)?)
            }
            Method::Zstd => {
                let start = self.source.peek(zstd::MAX_HEADER, |start| zstd::window(start).is_some());
                self.lease.grow_to(zstd::window(&start).unwrap_or(0))?;
                Box::new(zstd::decoder()?)
            }
            Method::Refused(cause) => return Err(Error::Unreadable(cause.clone()).into()),
            Method::Bzip2 | Method::Ppmd { .. } => unreachable!("they read for themselves"),
        })
    }

    /// Decodes into the empty buffer. It waits for the source only as long as it has nothing to give.
    fn refill(&mut self) -> Result<(), Fault> {
        let mut idle_steps = 0;
        while self.unread.end < self.buffer.len() {
            let would_wait = self.engine.is_none() || self.is_drained && !self.has_input;
            if would_wait && !self.unread.is_empty() {
                break;
            }
            let Some(engine) = &mut self.engine else {
                if self.has_started && !self.has_next_stream()? {
                    break;
                }
                (self.engine, self.has_started) = (Some(self.start_engine()?), true);
                (self.has_input, self.is_drained) = (false, true);
                continue;
            };
            let input =
                if self.has_input || self.is_drained { self.source.fill_buf().map_err(Error::from)? } else { &[] };
            if would_wait && input.is_empty() {
                return Err(Error::Truncated.into());
            }
            let step = engine.step(input, &mut self.buffer[self.unread.end..], &mut self.lease);
            (self.has_input, self.is_drained) = (step.consumed < input.len(), step.consumed + step.produced == 0);
            self.source.consume(step.consumed);
            self.unread.end += step.produced;
            // One step may go to raising a limit. More without progress would never end.
            idle_steps = if self.has_input && self.is_drained { idle_steps + 1 } else { 0 };
            if step.outcome? {
                self.engine = None;
            } else if idle_steps > 2 {
                return Err(Fault::Data("it is damaged".into()));
            }
        }
        Ok(())
    }

    pub fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty() && self.fault.is_none() {
            if self.unread.end == self.buffer.len() {
                self.buffer.resize((2 * self.buffer.len()).clamp(MIN_BUFFER, MAX_BUFFER), 0);
            }
            self.unread = 0..0;
            self.fault = self.refill().err();
        }
        match self.fault.take_if(|_| self.unread.is_empty()) {
            Some(Fault::Data(cause)) => Err(self.method.damage(cause)),
            Some(Fault::Other(error)) => Err(error.into()),
            None => Ok(&self.buffer[self.unread.clone()]),
        }
    }

    pub fn consume(&mut self, amount: usize) {
        self.unread.start += amount;
    }
}
