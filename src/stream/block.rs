//! One block between its original bytes and its header and payload.

use crate::error::{Error, Result};
use crate::format::body::{Body, least_memory, memory};
use crate::format::frame::layout::Header;
use crate::format::method::model::Workspace;
use crate::options::DecodeOptions;
use crate::system::cores::Cores;
use std::borrow::Cow;

/// A smaller block is decoded sooner than a thread is started.
pub const MIN_THREADED: usize = 1 << 14;

pub struct Block<'a> {
    pub header: Header,
    pub payload: Cow<'a, [u8]>,
}

impl Block<'_> {
    pub fn body(&self) -> Result<Option<Body<'_>>> {
        self.header.body_length.map(|_| Body::read(&self.payload, self.header.length)).transpose()
    }

    /// About the most memory that decoding takes.
    pub fn memory(&self, options: &DecodeOptions) -> Result<u64> {
        let stored = || memory::for_block(None, self.header.length);
        Ok(self.body()?.map_or_else(stored, |body| body.memory(&options.lexicons)))
    }

    /// Whether it is worth more than one thread, and there is memory for each to take as much as it does.
    pub fn may_use_threads(&self, options: &DecodeOptions) -> Result<bool> {
        if options.threads < 2 || self.header.length < MIN_THREADED {
            return Ok(false);
        }
        let parts = |body: Body| body.streams.iter().map(|stream| stream.sections(&options.lexicons)).sum();
        let at_once = self.body()?.map_or(1, parts).min(options.threads) as u64;
        let needed = self.memory(options)? * at_once;
        Ok(options.memory_limit.is_none_or(|limit| needed <= limit)
            && memory::is_available(needed + memory::FOR_THREAD * at_once))
    }

    /// The original bytes, only if their checksum holds.
    pub fn decode(self, options: &DecodeOptions, cores: Cores, workspace: &mut Workspace) -> Result<Vec<u8>> {
        let decoded = self.body()?.map(|body| body.decode(&options.lexicons, cores, workspace)).transpose()?;
        let bytes = decoded.unwrap_or_else(|| self.payload.into_owned());
        let (expected, found) = (self.header.checksum, crc32fast::hash(&bytes));
        if found == expected { Ok(bytes) } else { Err(Error::Checksum { expected, found }) }
    }
}

impl Block<'static> {
    /// Reads the payload behind `header`, if `options` allow a block that ends at `end` of the original.
    pub fn read<R: std::io::Read>(
        input: &mut crate::format::frame::parser::Input<R>,
        header: Header,
        end: u64,
        options: &DecodeOptions,
    ) -> Result<Self> {
        options.admit(0, end)?;
        if options.memory_limit.is_some_and(|limit| header.payload_length() as u64 > limit) {
            // Too large even to hold: its first byte tells enough to say what it needs.
            let needed = header.body_length.map(|_| least_memory(input.byte()?, header.length)).transpose()?;
            options.admit(needed.unwrap_or_else(|| memory::for_block(None, header.length)), end)?;
        }
        let block = Self { header, payload: input.bytes(header.payload_length())?.into() };
        options.admit(block.memory(options)?, end)?;
        Ok(block)
    }
}
