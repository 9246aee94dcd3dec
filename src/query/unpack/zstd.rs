//! Decoding one zstd frame.

use super::engine::{Engine, Fault, Step};
use crate::format::container::fields::little_endian;
use crate::query::ledger::Lease;
use std::io;
use zstd::stream::raw::{DParameter, Decoder, Operation};

/// The most bytes that the header of a frame takes.
pub const MAX_HEADER: usize = 18;

/// The memory for the window of the frame that begins with `start`, once that is long enough to tell.
pub fn window(start: &[u8]) -> Option<u64> {
    let [0x28, _, _, _, descriptor, rest @ ..] = start else { return (start.len() > 4).then_some(0) };
    // RFC 8878, 3.1.1.1: a window unless the frame is a single segment, a dictionary's id, and the content's size.
    let (is_single, mut rest) = (descriptor & 0x20 != 0, rest);
    let window =
        if is_single { u64::MAX } else { rest.split_off_first().map(|&it| (8 + u64::from(it & 7)) << (it / 8 + 7))? };
    rest.split_off(..[0, 1, 2, 4][usize::from(descriptor & 3)])?;
    let size = match rest.get(..[usize::from(is_single), 2, 4, 8][usize::from(descriptor >> 6)])? {
        [] => u64::MAX,
        size => little_endian(size),
    };
    Some(window.min(size))
}

pub fn decoder() -> Result<Decoder<'static>, Fault> {
    let mut decoder = Decoder::new().map_err(fault)?;
    // Dumps are often packed with `--long=31`.
    decoder.set_parameter(DParameter::WindowLogMax(if usize::BITS > 32 { 31 } else { 30 })).map_err(fault)?;
    Ok(decoder)
}

fn fault(error: io::Error) -> Fault {
    Fault::Data(error.to_string())
}

impl Engine for Decoder<'static> {
    fn step(&mut self, input: &[u8], output: &mut [u8], _: &mut Lease) -> Step {
        // A call that fails does not tell what it has written. So one call only writes, and another only decodes.
        let status = self.run_on_buffers(&[], output).and_then(|status| {
            let is_idle = status.bytes_written == 0 && status.remaining > 0 && !input.is_empty();
            if is_idle { self.run_on_buffers(input, &mut []) } else { Ok(status) }
        });
        match status {
            Ok(it) => Step { consumed: it.bytes_read, produced: it.bytes_written, outcome: Ok(it.remaining == 0) },
            Err(error) => Step { consumed: 0, produced: 0, outcome: Err(fault(error)) },
        }
    }
}
