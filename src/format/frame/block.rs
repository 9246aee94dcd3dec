//! A block as it is stored: a header and a payload, which decode to its original bytes.

use super::layout::Header;
use crate::error::{Error, Result};
use crate::format::body::{Body, memory};
use crate::format::method::model::{Counters, Lexicon};
use crate::system::cores::Cores;

pub struct Block {
    pub header: Header,
    /// The body, or the original bytes if the block is stored.
    pub payload: Vec<u8>,
}

impl Block {
    /// `None` if the block is stored.
    pub fn body(&self) -> Result<Option<Body<'_>>> {
        self.header.body_length.map(|_| Body::read(&self.payload, self.header.length)).transpose()
    }

    /// An estimate of the peak memory of decoding it on one thread.
    pub fn memory(&self, lexicons: &[Lexicon]) -> Result<u64> {
        let stored = || memory::for_block(None, self.header.length);
        Ok(self.body()?.map_or_else(stored, |body| body.memory(lexicons)))
    }

    /// The original bytes, if their checksum holds. `lexicons` are those that are not built in.
    pub fn decode(self, lexicons: &[Lexicon], cores: Cores, counters: &mut Counters) -> Result<Vec<u8>> {
        let decoded = self.body()?.map(|body| body.decode(lexicons, cores, counters)).transpose()?;
        let bytes = decoded.unwrap_or(self.payload);
        let (expected, found) = (self.header.checksum, crc32fast::hash(&bytes));
        if found == expected { Ok(bytes) } else { Err(Error::Checksum { expected, found }) }
    }
}
