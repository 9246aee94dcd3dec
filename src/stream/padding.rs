//! The zeros with which tapes and disks fill the last block of a file.

use std::io::{self, BufRead};

/// Consumes the zeros that come next, and returns how many they were.
pub fn skip_zeros(reader: &mut impl BufRead) -> io::Result<u64> {
    let mut skipped = 0;
    loop {
        match reader.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(skipped),
            count => {
                reader.consume(count);
                skipped += count as u64;
            }
        }
    }
}
