//! The decoders of liblzma, each within the limit on memory.

use super::engine::{Engine, Fault, Step};
use super::method::AddFilter;
use crate::query::ledger::Lease;
use liblzma::stream::{self, Action, Filters, Status, Stream};

/// The bytes before the properties in a ZIP: a version, and their length.
pub const ZIP_PREFIX: usize = 4;
/// No dictionary is smaller.
const MIN_DICTIONARY: u64 = 1 << 12;

impl From<stream::Error> for Fault {
    fn from(error: stream::Error) -> Self {
        Self::Data(error.to_string())
    }
}

/// The two with headers start with no memory at all, and so stop to ask for what each header needs.
pub fn xz() -> Result<Stream, Fault> {
    Ok(Stream::new_stream_decoder(1, 0)?)
}

pub fn alone() -> Result<Stream, Fault> {
    Ok(Stream::new_lzma_decoder(1)?)
}

/// A decoder of LZMA without a header. A `size` of `u64::MAX` is unknown.
pub fn raw(properties: [u8; 5], size: u64, lease: &mut Lease) -> Result<Stream, Fault> {
    let [bits, dictionary @ ..] = properties;
    // No match reaches back further than the content is long.
    let dictionary = u64::from(u32::from_le_bytes(dictionary)).min(size.max(MIN_DICTIONARY)) as u32;
    let header = [&[bits][..], &dictionary.to_le_bytes(), &size.to_le_bytes()].concat();
    let mut stream = alone()?;
    stream.step(&header, &mut [0], lease).outcome?;
    Ok(stream)
}

pub fn lzma2(code: u8, size: u64, filter: Option<&(AddFilter, Vec<u8>)>, lease: &mut Lease) -> Result<Stream, Fault> {
    let dictionary = |code: u8| u64::from(2 | code & 1) << (code.min(40) / 2 + 11);
    let code = (0..code.min(40)).find(|&smaller| dictionary(smaller) >= size).unwrap_or(code);
    lease.grow_to(dictionary(code))?;
    let mut filters = Filters::new();
    if let Some((add, properties)) = filter {
        add(&mut filters, properties)?;
    }
    Ok(Stream::new_raw_decoder(filters.lzma2_properties(&[code])?)?)
}

/// Raises the limit of `stream` to what it has asked for, and returns that.
///
/// The crate does not tell the amount. But a lower limit is refused, so it is found by halving.
fn raise_limit(stream: &mut Stream) -> u64 {
    let (mut refused, mut accepted) = (0, u64::MAX);
    while accepted - refused > 1 {
        let middle = refused.midpoint(accepted);
        if stream.set_memlimit(middle).is_ok() { accepted = middle } else { refused = middle }
    }
    accepted
}

impl Engine for Stream {
    fn step(&mut self, input: &[u8], output: &mut [u8], lease: &mut Lease) -> Step {
        let before = (self.total_in(), self.total_out());
        let outcome = match self.process(input, output, Action::Run) {
            Ok(status) => Ok(status == Status::StreamEnd),
            Err(stream::Error::MemLimit) => lease.grow_to(raise_limit(self)).map(|()| false).map_err(Fault::from),
            Err(error) => Err(error.into()),
        };
        Step {
            consumed: (self.total_in() - before.0) as usize,
            produced: (self.total_out() - before.1) as usize,
            outcome,
        }
    }
}
