//! A value as fixed text around numbers (docs/format-xml.md, "Patterns").
//!
//! A pattern is bytes. One from `FIRST_HOLE` on stands for a number, and is followed by its width.

use super::calendar;
use super::digits::{push_digits, push_integer};
use crate::error::{Error, Result, check};

const FIRST_HOLE: u8 = 0xf5;
/// Digits, padded with zeros to the width.
pub const INTEGER: u8 = 0xf5;
/// A signed number with as many decimal places as the width.
pub const DECIMAL: u8 = 0xf6;
/// The same, less the zeros at its end.
pub const TRIMMED: u8 = 0xf7;
pub const HEX: u8 = 0xf8;
pub const HEX_CAPITALS: u8 = 0xf9;
pub const BASE36: u8 = 0xfa;
/// Days. The width is unused.
pub const DATE: u8 = 0xfb;
/// Seconds. In place of the width stands the byte between the date and the time.
pub const TIME: u8 = 0xfc;
/// Starts a pattern of any number of numbers: their hole and width, then the byte that follows
/// the first of each two, and the one that follows the second.
pub const LIST: u8 = 0xff;

pub const MAX_PATTERN_BYTES: usize = 96;
const MAX_DIGITS: usize = 18;

/// How the values of a field are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// Decimal numbers, dates and times. Where it fits, decimals are trimmed from so many places.
    Digits { trimmed: Option<u8> },
    /// Runs of the digits of this hole.
    Radix(u8),
}

fn digit_value(hole: u8, byte: u8) -> Option<i64> {
    let value = match (hole, byte) {
        (_, b'0'..=b'9') => byte - b'0',
        (HEX, b'a'..=b'f') | (BASE36, b'a'..=b'z') => byte - b'a' + 10,
        (HEX_CAPITALS, b'A'..=b'F') => byte - b'A' + 10,
        _ => return None,
    };
    Some(value.into())
}

pub fn is_digit_of(hole: u8, byte: u8) -> bool {
    digit_value(hole, byte).is_some()
}

/// The radix of a hole, and the most digits that fit a number.
fn radix(hole: u8) -> (i64, usize) {
    match hole {
        HEX | HEX_CAPITALS => (16, 15),
        BASE36 => (36, 12),
        _ => (10, MAX_DIGITS),
    }
}

/// The number that `text` starts with, and its length.
#[inline]
fn leading_digits(hole: u8, text: &[u8]) -> (i64, usize) {
    let (radix, most) = radix(hole);
    let digits = text.iter().take(most).map_while(|&byte| digit_value(hole, byte));
    digits.fold((0, 0), |(number, length), digit| (number * radix + digit, length + 1))
}

/// The signed decimal that `text` starts with: its digits as one number, its places, its length.
pub fn leading_decimal(text: &[u8]) -> Option<(i64, u8, usize)> {
    let sign = usize::from(text.first() == Some(&b'-'));
    let (whole, digits) = leading_digits(INTEGER, &text[sign..]);
    let (fraction, places) =
        text[sign + digits..].strip_prefix(b".").map_or((0, 0), |rest| leading_digits(INTEGER, rest));
    let is_padded = digits > 1 && text[sign] == b'0';
    if digits == 0 || digits + places > MAX_DIGITS || is_padded {
        return None;
    }
    let magnitude = whole * 10i64.pow(places as u32) + fraction;
    let number = if sign == 0 { magnitude } else { -magnitude };
    (sign == 0 || number < 0).then_some((number, places as u8, sign + digits + places + usize::from(places > 0)))
}

/// Reads `value` as decimals alike, each behind one separator.
fn parse_decimals(mut value: &[u8], trimmed: Option<u8>, pattern: &mut Vec<u8>, numbers: &mut Vec<i64>) -> Option<()> {
    let (mut hole, mut separators) = (None, [None; 2]);
    loop {
        let (mut number, places, length) = leading_decimal(value)?;
        let mut own = [DECIMAL, places];
        if let Some(most) = trimmed.filter(|&most| places <= most && (places == 0 || number % 10 != 0)) {
            (number, own) = (number.checked_mul(10i64.pow((most - places).into()))?, [TRIMMED, most]);
        }
        (*hole.get_or_insert(own) == own).then_some(())?;
        let separator = &mut separators[numbers.len() % 2];
        numbers.push(number);
        match value[length..] {
            [] => break,
            [byte @ (b' ' | b',' | b';' | b'\n'), ..] if *separator.get_or_insert(byte) == byte => {
                value = &value[length + 1..]
            }
            _ => return None,
        }
    }
    pattern.extend((numbers.len() > 1).then_some(LIST));
    pattern.extend(hole?);
    pattern.extend(separators[0].into_iter().flat_map(|first| [first, separators[1].unwrap_or(b' ')]));
    Some(())
}

/// Fills `pattern` and `numbers` from `value`. False if it has no number, or is too intricate.
pub fn parse(mut value: &[u8], syntax: Syntax, pattern: &mut Vec<u8>, numbers: &mut Vec<i64>) -> bool {
    pattern.clear();
    numbers.clear();
    let hole = match syntax {
        Syntax::Radix(hole) => hole,
        Syntax::Digits { trimmed } if parse_decimals(value, trimmed, pattern, numbers).is_some() => return true,
        Syntax::Digits { .. } => INTEGER,
    };
    numbers.clear();
    while let Some(&byte) = value.first() {
        let (mut number, mut length) = leading_digits(hole, value);
        if byte >= FIRST_HOLE || pattern.len() + 2 > MAX_PATTERN_BYTES {
            return false;
        } else if length == 0 {
            pattern.push(byte);
            value = &value[1..];
            continue;
        }
        let is_padded = hole != INTEGER || (byte == b'0' && length > 1) || pattern.ends_with(b".");
        let mut part = [hole, if is_padded { length as u8 } else { 1 }];
        if let Some(days) = (hole == INTEGER && length == 4).then(|| calendar::parse_date(value)).flatten() {
            (number, length, part) =
                match value.get(10).filter(|byte| b"T ".contains(byte)).zip(calendar::parse_time(value)) {
                    Some((&between, seconds)) => (days * calendar::DAY + seconds, 19, [TIME, between]),
                    None => (days, 10, [DATE, 0]),
                };
        }
        pattern.extend(part);
        numbers.push(number);
        value = &value[length..];
    }
    !numbers.is_empty()
}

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

/// Appends the value that `pattern` makes of `count` numbers, each asked for by its place.
/// A list may not make `out` longer than `limit`.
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

#[cfg(test)]
mod tests {
    use super::*;

    const SYNTAXES: [Syntax; 5] = [
        Syntax::Digits { trimmed: None },
        Syntax::Digits { trimmed: Some(3) },
        Syntax::Radix(HEX),
        Syntax::Radix(HEX_CAPITALS),
        Syntax::Radix(BASE36),
    ];

    fn numbers_of(value: &str, syntax: Syntax) -> Vec<i64> {
        let (mut pattern, mut numbers, mut out) = (Vec::new(), Vec::new(), Vec::new());
        if parse(value.as_bytes(), syntax, &mut pattern, &mut numbers) {
            assert!(hole_count(&pattern).is_none_or(|count| count == numbers.len()));
            render(&pattern, numbers.len(), |place| Ok(numbers[place]), &mut out, usize::MAX).unwrap();
            assert_eq!(str::from_utf8(&out).unwrap(), value, "{syntax:?}");
        }
        numbers
    }

    #[test]
    fn values_become_numbers() {
        assert_eq!(numbers_of("-12.50", SYNTAXES[0]), [-1250]);
        assert_eq!(numbers_of("1.5,-2 3.125,0", SYNTAXES[1]), [1500, -2000, 3125, 0]);
        assert_eq!(numbers_of("id007-x", SYNTAXES[0]), [7]);
        assert_eq!(numbers_of("0000-01-02T00:01:01.040Z", SYNTAXES[0]), [86_461, 40]);
        assert_eq!(numbers_of("00ff-10", SYNTAXES[2]), [255, 16]);
    }

    #[test]
    fn odd_spellings_come_back() {
        let mut random = fastrand::Rng::with_seed(13);
        let parts = [
            "0",
            "0",
            "1",
            "9",
            "-",
            ".",
            " ",
            ",",
            "+",
            "f",
            "F",
            "z",
            "999999999",
            "2024-02-29",
            "2023-02-29",
            "T23:59:60",
            " 12:00:00",
        ];
        let mut typed = 0;
        for _ in 0..50_000 {
            let value: String = (0..random.usize(..8)).map(|_| parts[random.usize(..parts.len())]).collect();
            typed += SYNTAXES.iter().filter(|&&syntax| !numbers_of(&value, syntax).is_empty()).count();
        }
        assert!(typed > 100_000);
    }
}
