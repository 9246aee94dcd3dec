//! Decoding PPMd, which 7-Zip offers for text.

use crate::error::{Error, Result};
use crate::query::ledger::Lease;
use ppmd_rust::Ppmd7Decoder;
use std::io::{self, BufRead, BufReader, Read, Take};

/// The range decoder reads this many bytes when it is made.
const START_BYTES: usize = 5;

/// A decoder that fails to start drops its reader. So it starts on a copy of the first bytes, and gets the source later.
struct Lent<B> {
    start: io::Cursor<[u8; START_BYTES]>,
    source: Option<B>,
}

impl<B: Read> Read for Lent<B> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.source {
            Some(source) => source.read(buffer),
            None => self.start.read(buffer),
        }
    }
}

pub struct Ppmd<B: Read> {
    /// Here until the decoder has started.
    source: Option<B>,
    decoder: Option<BufReader<Take<Ppmd7Decoder<Lent<B>>>>>,
    order: u8,
    memory: u32,
    size: u64,
    lease: Lease,
}

impl<B: Read> Ppmd<B> {
    pub fn new(source: B, order: u8, memory: u32, size: u64, lease: Lease) -> Self {
        Self { source: Some(source), decoder: None, order, memory, size, lease }
    }

    pub fn into_source(self) -> B {
        let lent = self.decoder.and_then(|decoder| decoder.into_inner().into_inner().into_inner().source);
        self.source.or(lent).expect("one of the two has it")
    }

    fn start(&mut self) -> Result<()> {
        let Some(source) = &mut self.source else { return Ok(()) };
        self.lease.grow_to(self.memory.into())?;
        let mut start = [0; START_BYTES];
        source.read_exact(&mut start)?;
        let lent = Lent { start: io::Cursor::new(start), source: None };
        let mut decoder = Ppmd7Decoder::new(lent, self.order.into(), self.memory)
            .map_err(|error| Error::Unreadable(format!("cannot unpack the PPMd data: {error}")))?;
        decoder.get_mut().source = self.source.take();
        self.decoder = Some(BufReader::new(decoder.take(self.size)));
        Ok(())
    }

    pub fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.start()?;
        self.decoder.as_mut().map_or(Ok(&[]), BufRead::fill_buf)
    }

    pub fn consume(&mut self, amount: usize) {
        self.decoder.iter_mut().for_each(|decoder| decoder.consume(amount));
    }
}
