//! A decoder of one stream that does no input or output of its own, and the two for deflate.

use crate::error::Error;
use crate::query::ledger::Lease;
use deflate64::InflaterManaged;
use zlib_rs::{Inflate, InflateFlush, Status};

pub enum Fault {
    /// The data is damaged, in the decoder's words.
    Data(String),
    Other(Error),
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

/// What one call did. Bytes are produced even if it then fails.
pub struct Step {
    pub consumed: usize,
    pub produced: usize,
    /// Whether the stream has ended.
    pub outcome: Result<bool, Fault>,
}

pub trait Engine: Send + Sync {
    /// Decodes from `input`, which may be empty, to `output`. `lease` grows to the memory that this takes.
    fn step(&mut self, input: &[u8], output: &mut [u8], lease: &mut Lease) -> Step;
}

impl Engine for Inflate {
    fn step(&mut self, input: &[u8], output: &mut [u8], _: &mut Lease) -> Step {
        let before = (self.total_in(), self.total_out());
        let status = self.decompress(input, output, InflateFlush::NoFlush);
        let fault = |_| Fault::Data(self.error_message().unwrap_or("it is damaged").into());
        Step {
            consumed: (self.total_in() - before.0) as usize,
            produced: (self.total_out() - before.1) as usize,
            outcome: status.map(|status| status == Status::StreamEnd).map_err(fault),
        }
    }
}

impl Engine for InflaterManaged {
    fn step(&mut self, input: &[u8], output: &mut [u8], _: &mut Lease) -> Step {
        let result = self.inflate(input, output);
        let outcome = if result.data_error { Err(Fault::Data("it is damaged".into())) } else { Ok(self.finished()) };
        Step { consumed: result.bytes_consumed, produced: result.bytes_written, outcome }
    }
}
