//! Parsing a value into a pattern and its numbers (docs/format-xml.md, "Patterns").

use super::calendar;
use crate::format::text::xml::calendar::DAY;
use crate::format::text::xml::pattern::{
    BASE36, DATE, DECIMAL, FIRST_HOLE, HEX, HEX_CAPITALS, INTEGER, LIST, MAX_DIGITS, MAX_PATTERN_BYTES, TIME, TRIMMED,
};

/// How the values of a field are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// Decimal numbers, dates and times.
    /// With `trimmed`, a decimal is taken to have that many places, less trailing zeros.
    Digits { trimmed: Option<u8> },
    /// Sequences of this hole's digits, such as hexadecimal ones.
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

/// The radix of a hole, and the most digits that always fit an `i64`.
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

/// The signed decimal that `text` starts with: its digits as one number, its decimal places, and its length in bytes.
///
/// `None` for a spelling that would not come back, such as `007` or `-0`.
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

/// Reads `value` as one decimal, or as a list of decimals that share a hole and have two alternating separators.
fn parse_decimals(mut value: &[u8], trimmed: Option<u8>, pattern: &mut Vec<u8>, numbers: &mut Vec<i64>) -> Option<()> {
    let (mut hole, mut separators) = (None, [None; 2]);
    loop {
        let (mut number, places, length) = leading_decimal(value)?;
        let mut own = [DECIMAL, places];
        if let Some(most) = trimmed.filter(|&most| places <= most && (places == 0 || number % 10 != 0)) {
            (number, own) = (number.checked_mul(10i64.pow((most - places).into()))?, [TRIMMED, most]);
        }
        if *hole.get_or_insert(own) != own {
            return None;
        }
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

/// Fills `pattern` and `numbers` from `value`. Returns false if it has no number, or if no pattern can spell it.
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
        // A width of 1 lets numbers of any length share a pattern. Identifiers and fractions keep their own width.
        let is_padded = hole != INTEGER || (byte == b'0' && length > 1) || pattern.ends_with(b".");
        let mut part = [hole, if is_padded { length as u8 } else { 1 }];
        if let Some(days) = (hole == INTEGER && length == 4).then(|| calendar::parse_date(value)).flatten() {
            (number, length, part) =
                match value.get(10).filter(|byte| b"T ".contains(byte)).zip(calendar::parse_time(value)) {
                    Some((&between, seconds)) => (days * DAY + seconds, 19, [TIME, between]),
                    None => (days, 10, [DATE, 0]),
                };
        }
        pattern.extend(part);
        numbers.push(number);
        value = &value[length..];
    }
    !numbers.is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::text::xml::pattern::{hole_count, render};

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
