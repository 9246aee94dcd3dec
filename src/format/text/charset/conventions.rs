//! Restoring the conventions that most of a text followed: CRLF, lone CR, and decomposed accents.
//!
//! A *place* is where a convention could apply, such as a line end. The header lists the places that did not follow it.

use super::accents::decomposition;
use crate::error::{Result, check};
use crate::format::text::chars::{chars, push_char};
use crate::format::wire::{Reader, put_size};

/// The places that break a convention.
#[derive(Default)]
pub struct Exceptions {
    /// For each of them, how many places kept the convention since the previous one.
    pub gaps: Vec<u32>,
}

impl Exceptions {
    pub fn is_empty(&self) -> bool {
        self.gaps.is_empty()
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        put_size(out, self.gaps.len());
        self.gaps.iter().for_each(|&gap| put_size(out, gap as usize));
    }

    pub fn read(input: &mut Reader) -> Result<Self> {
        let count = input.size(input.rest().len())?;
        let gaps = (0..count).map(|_| Ok(input.size(u32::MAX as usize)? as u32)).collect::<Result<_>>()?;
        Ok(Self { gaps })
    }

    /// A function that tells, for each place in turn, whether it keeps the convention. All places after the list do.
    fn verdicts(&self) -> impl FnMut() -> bool {
        let mut listed = self.gaps.iter().flat_map(|&gap| std::iter::repeat_n(true, gap as usize).chain([false]));
        move || listed.next().unwrap_or(true)
    }
}

/// Turns LF into CRLF. Fails once the result is longer than `limit`.
pub fn restore_returns(text: &[u8], exceptions: &Exceptions, limit: usize) -> Result<Vec<u8>> {
    let (mut out, mut start) = (Vec::with_capacity(text.len() + text.len() / 16), 0);
    let mut has_return = exceptions.verdicts();
    for end in memchr::memchr_iter(b'\n', text) {
        out.extend_from_slice(&text[start..end]);
        out.extend(has_return().then_some(b'\r'));
        check(out.len() <= limit, "a block is longer than it says")?;
        start = end;
    }
    out.extend_from_slice(&text[start..]);
    Ok(out)
}

/// Turns LF into CR.
pub fn restore_lone_returns(text: &mut [u8], exceptions: &Exceptions) {
    let mut is_return = exceptions.verdicts();
    for byte in text {
        if *byte == b'\n' && is_return() {
            *byte = b'\r';
        }
    }
}

/// Turns accented letters into a base letter and a combining accent. Fails once the result is longer than `limit`.
pub fn decompose_accents(text: &[u8], exceptions: &Exceptions, limit: usize) -> Result<Vec<u8>> {
    let mut out = Vec::with_capacity(text.len() + text.len() / 8);
    let mut is_decomposed = exceptions.verdicts();
    for (letter, spelling) in chars(text) {
        if let Some((base, accent)) = letter.and_then(decomposition)
            && is_decomposed()
        {
            push_char(&mut out, base);
            push_char(&mut out, accent);
        } else {
            out.extend_from_slice(spelling);
        }
        check(out.len() <= limit, "a block is longer than it says")?;
    }
    Ok(out)
}
