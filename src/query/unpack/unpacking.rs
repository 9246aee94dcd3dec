//! One layer of compression by any method.

use super::bzip2::Bzip2;
use super::method::Method;
use super::ppmd::Ppmd;
use super::pump::Pump;
use crate::error::Error;
use crate::options::DecodeOptions;
use crate::query::ledger::Lease;
use crate::query::lookahead::{Lookahead, read_buffered};
use std::io::{self, BufRead, Read};

enum Decoder<B: BufRead> {
    Pump(Pump<B>),
    Bzip2(Bzip2<Lookahead<B>>),
    Ppmd(Box<Ppmd<Lookahead<B>>>),
}

/// Gives every byte that it can decode before an error, and what has arrived without waiting for more.
pub struct Unpacking<B: BufRead> {
    decoder: Decoder<B>,
    /// How many bytes it has given.
    length: u64,
    output_limit: u64,
}

impl<B: BufRead> Unpacking<B> {
    /// Nothing is read yet.
    pub fn new(source: Lookahead<B>, method: Method, options: &DecodeOptions, lease: Lease) -> Self {
        let decoder = match method {
            Method::Bzip2 => Decoder::Bzip2(Bzip2::new(source, options.thread_count(), lease)),
            Method::Ppmd { order, memory, size } => {
                Decoder::Ppmd(Box::new(Ppmd::new(source, order, memory, size, lease)))
            }
            _ => Decoder::Pump(Pump::new(source, method, lease)),
        };
        Self { decoder, length: 0, output_limit: options.output_limit.unwrap_or(u64::MAX) }
    }

    pub fn into_source(self) -> Lookahead<B> {
        match self.decoder {
            Decoder::Pump(pump) => pump.source,
            Decoder::Bzip2(bzip2) => bzip2.into_source(),
            Decoder::Ppmd(ppmd) => ppmd.into_source(),
        }
    }
}

impl<B: BufRead> BufRead for Unpacking<B> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let bytes = match &mut self.decoder {
            Decoder::Pump(pump) => pump.fill_buf(),
            Decoder::Bzip2(bzip2) => bzip2.fill_buf(),
            Decoder::Ppmd(ppmd) => ppmd.fill_buf(),
        }?;
        match self.output_limit - self.length {
            0 if !bytes.is_empty() => Err(Error::OutputLimit { limit: self.output_limit }.into()),
            allowed => Ok(&bytes[..allowed.min(bytes.len() as u64) as usize]),
        }
    }

    fn consume(&mut self, amount: usize) {
        self.length += amount as u64;
        match &mut self.decoder {
            Decoder::Pump(pump) => pump.consume(amount),
            Decoder::Bzip2(bzip2) => bzip2.consume(amount),
            Decoder::Ppmd(ppmd) => ppmd.consume(amount),
        }
    }
}

impl<B: BufRead> Read for Unpacking<B> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}
