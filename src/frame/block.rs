//! One block between its original bytes and its header and payload.

use super::layout::Header;
use crate::body::{Body, Coding, memory};
use crate::cpu::Cores;
use crate::error::{Error, Result};
use crate::method::model::Workspace;
use crate::options::DecodeOptions;
use std::borrow::Cow;

pub struct Block<'a> {
    pub header: Header,
    pub payload: Cow<'a, [u8]>,
}

impl Block<'_> {
    pub fn body(&self) -> Result<Option<Body<'_>>> {
        self.header.body_length.map(|_| Body::read(&self.payload, self.header.length)).transpose()
    }

    /// About the most memory that decoding takes.
    pub fn memory(&self) -> Result<u64> {
        Ok(self.body()?.map_or_else(|| memory::for_block(None, self.header.length), |body| body.memory()))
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
        input: &mut super::parser::Input<R>,
        header: Header,
        end: u64,
        options: &DecodeOptions,
    ) -> Result<Self> {
        options.admit(0, end)?;
        if options.memory_limit.is_some_and(|limit| header.payload_length() as u64 > limit) {
            // Too large even to hold: its first byte tells enough to say what it needs.
            let coding = header.body_length.map(|_| Coding::of(input.byte()?)).transpose()?;
            options.admit(memory::for_block(coding.and_then(|coding| coding.method()), header.length), end)?;
        }
        let block = Self { header, payload: input.bytes(header.payload_length())?.into() };
        options.admit(block.memory()?, end)?;
        Ok(block)
    }
}
