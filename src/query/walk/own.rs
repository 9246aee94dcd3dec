//! A `.syl` file as one of several layers that share a limit on memory.

use crate::error::Error;
use crate::format::body::memory::FIXED;
use crate::options::DecodeOptions;
use crate::query::ledger::Lease;
use crate::stream::Decoder;
use std::io::{self, BufRead, Read};

pub struct Own<B: Read> {
    decoder: Decoder<B>,
    /// What its largest blocks took. [`FIXED`] is not leased, since it is mostly the program.
    lease: Lease,
    limit: Option<u64>,
}

impl<B: Read> Own<B> {
    pub fn new(source: B, options: &DecodeOptions, lease: Lease) -> Self {
        Self { decoder: Decoder::new(source, options).allowing_padding(), lease, limit: options.memory_limit }
    }

    #[cfg(feature = "unpack")]
    pub fn damaged_index(&self) -> Option<u64> {
        self.decoder.damaged_index()
    }

    pub fn into_inner(self) -> B {
        self.decoder.into_inner()
    }

    pub fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Some((room, limit)) = self.lease.room().zip(self.limit) {
            let available = (room + FIXED).min(limit);
            // Only half goes to decoding ahead, so that the layers within and the caller have some too.
            self.decoder.limit_memory(available, available / 2);
            match self.decoder.fill_located().map(drop).map_err(Error::from) {
                Err(Error::MemoryLimit { needed, .. }) => {
                    return Err(Error::MemoryLimit { needed: needed + (limit - available), limit }.into());
                }
                outcome => outcome?,
            }
            self.lease.grow_to(self.decoder.peak_memory().saturating_sub(FIXED))?;
        }
        self.decoder.fill_located()
    }

    pub fn consume(&mut self, amount: usize) {
        self.decoder.consume(amount);
    }
}
