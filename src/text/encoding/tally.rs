//! Counting which encoding most of an input is in.

use crate::format::choice::Encoding;
use crate::format::text::charset::upper_half;

/// The number of bytes in each encoding.
#[derive(Default)]
pub struct Tally {
    shown: [u64; Encoding::ALL.len()],
    /// Text that reads the same in UTF-8 and in every code page.
    ascii: u64,
}

fn is_narrow(encoding: Encoding) -> bool {
    encoding == Encoding::Utf8 || upper_half(encoding).is_some()
}

impl Tally {
    pub fn add(&mut self, bytes: &[u8], encoding: Encoding) {
        let is_ascii = is_narrow(encoding) && bytes.is_ascii();
        *if is_ascii { &mut self.ascii } else { &mut self.shown[encoding as usize] } += bytes.len() as u64;
    }

    /// The encoding of the most bytes. ASCII counts for the commonest encoding that it could be in.
    pub fn prevailing(&self) -> Encoding {
        // Reversed, because `max_by_key` returns the last of equals and the first should win.
        let all = || Encoding::ALL.iter().copied().rev();
        let narrow =
            all().filter(|&encoding| is_narrow(encoding)).max_by_key(|&encoding| self.shown[encoding as usize]);
        let bytes =
            |&encoding: &Encoding| self.shown[encoding as usize] + self.ascii * u64::from(Some(encoding) == narrow);
        all().max_by_key(bytes).unwrap_or(Encoding::Utf8)
    }
}
