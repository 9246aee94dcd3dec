//! Rendering a value from a pattern and its numbers (docs/format-xml.md, "Patterns").
//!
//! A pattern is fixed text with *holes* for numbers. A hole is a byte from [`FIRST_HOLE`] on, which UTF-8 never has,
//! followed by its width.

use super::calendar;
use super::digits::{push_digits, push_integer};
use crate::error::{Error, Result, check};

pub const FIRST_HOLE: u8 = 0xf5;
/// Digits, padded with zeros to the width.
pub const INTEGER: u8 = 0xf5;
/// A signed number with as many decimal places as the width.
pub const DECIMAL: u8 = 0xf6;
/// Like [`DECIMAL`], but without trailing zeros.
pub const TRIMMED: u8 = 0xf7;
pub const HEX: u8 = 0xf8;
pub const HEX_CAPITALS: u8 = 0xf9;
pub const BASE36: u8 = 0xfa;
/// A date, as days since the year 0. The width is unused.
pub const DATE: u8 = 0xfb;
/// A date and a time, as seconds since the year 0. The width is the byte that separates the two.
pub const TIME: u8 = 0xfc;
/// Starts a pattern for any count of numbers. Four bytes follow: a hole, a width, and two separators that alternate.
pub const LIST: u8 = 0xff;

pub const MAX_PATTERN_BYTES: usize = 96;
/// Any number of this many decimal digits fits an `i64`.
pub const MAX_DIGITS: usize = 18;

fn render_hole(hole: u8, width: u8, number: i64, out: &mut Vec<u8>) -> Result<()> {
    let digits = usize::from(width);
    check(hole == TIME || digits <= MAX_DIGITS, "a number is too wide")?;
    match hole {
        INTEGER => push_integer(number as u64, digits, out),
        HEX => push_digits::<16>(number as u64, digits, b'a', out),
        HEX_CAPITALS => push_digits::<16>(number as u64, digits, b'A', out),
        BASE36 => push_digits::<36>(number as u64, digits, b'a', out),
        DECIMAL | TRIMMED => {
            out.extend((number < 0).then_some(b'-'));
            push_integer(number.unsigned_abs(), digits + 1, out);
            let point = out.len() - digits;
            while hole == TRIMMED && out.len() > point && out.ends_with(b"0") {
                out.pop();
            }
            if out.len() > point {
                out.insert(point, b'.');
            }
        }
        DATE => calendar::push_date(number, out)?,
        TIME => {
            calendar::push_date(number.div_euclid(calendar::DAY), out)?;
            out.push(width);
            calendar::push_time(number.rem_euclid(calendar::DAY), out);
        }
        _ => return Err(Error::Unsupported { what: "field type", id: hole.into() }),
    }
    Ok(())
}

/// How many numbers `pattern` takes, or `None` for a list.
pub fn hole_count(mut pattern: &[u8]) -> Option<usize> {
    let mut count = 0;
    while let [byte, rest @ ..] = pattern {
        (*byte != LIST).then_some(())?;
        count += usize::from(*byte >= FIRST_HOLE);
        pattern = rest.get(usize::from(*byte >= FIRST_HOLE)..).unwrap_or_default();
    }
    Some(count)
}

/// Appends the value that `pattern` makes of `count` numbers, which it gets from `number` by their positions.
///
/// A list fails once `out` is longer than `limit`.
#[inline]
pub fn render(
    mut pattern: &[u8],
    count: usize,
    mut number: impl FnMut(usize) -> Result<i64>,
    out: &mut Vec<u8>,
    limit: usize,
) -> Result<()> {
    if let &[LIST, hole, width, first, second] = pattern {
        for place in 0..count {
            out.extend((place > 0).then_some([second, first][place % 2]));
            render_hole(hole, width, number(place)?, out)?;
            check(out.len() <= limit, "a block is longer than it says")?;
        }
        return Ok(());
    }
    let mut place = 0;
    loop {
        pattern = match *pattern {
            [] => return Ok(()),
            [byte @ 0..FIRST_HOLE, ..] => {
                out.push(byte);
                &pattern[1..]
            }
            [hole, width, ..] => {
                render_hole(hole, width, number(place)?, out)?;
                place += 1;
                &pattern[2..]
            }
            _ => return Err(Error::Damaged("a pattern is cut short")),
        };
    }
}
