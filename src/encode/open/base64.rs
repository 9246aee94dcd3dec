//! Finding lines of base64 or hexadecimal digits, and decoding them.

use super::container::{Container, Outcome};
use super::content::Content;
use crate::format::body::layers;
use crate::format::container::base64::{Base64, Digits};
use crate::format::wire::{put_section, put_size};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;

/// Fewer digits than this do not repay the layer's header.
const MIN_DIGITS: usize = 256;
/// This many digits in a row are worth a closer look.
const PROBE: usize = 24;
/// The distance between probes, which is short enough that `MIN_DIGITS` digits meet more than one.
const PROBE_EVERY: usize = 100;
const MAX_SEPARATOR: usize = 64;
/// The character references by which XML spells a line end.
const REFERENCES: [&[u8]; 6] = [b"&#xA;", b"&#xD;", b"&#xa;", b"&#xd;", b"&#10;", b"&#13;"];

fn is_digit(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/')
}

/// The digits that `text` is written in. `None` if it uses too few of them, as a long number or a DNA sequence does.
fn digits_of(text: &[u8]) -> Option<Digits> {
    let [small, capital, figure] =
        [u8::is_ascii_lowercase, u8::is_ascii_uppercase, u8::is_ascii_digit].map(|is| text.iter().any(is));
    match (text.iter().all(u8::is_ascii_hexdigit), small, capital) {
        _ if !figure => None,
        (true, true, false) => Some(Digits::SmallHex),
        (true, false, true) => Some(Digits::CapitalHex),
        (false, true, true) => Some(Digits::Base64),
        _ => None,
    }
}

/// Decodes as much of `text` as makes whole bytes.
fn decode(digits: Digits, text: &[u8]) -> Option<Vec<u8>> {
    if digits == Digits::Base64 {
        let whole = &text[..text.len() / 4 * 4];
        // The last group does not decode if its spare bits are not zero. It then stays text.
        return STANDARD.decode(whole).or_else(|_| STANDARD.decode(&whole[..whole.len() - 4])).ok();
    }
    let half = |digit: u8| char::from(digit).to_digit(16).map(|value| value as u8);
    text.as_chunks().0.iter().map(|&[high, low]| Some(half(high)? << 4 | half(low)?)).collect()
}

fn leading_digits(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|byte| is_digit(byte)).count()
}

/// The white space and line-end references that `bytes` start with.
fn leading_separator(bytes: &[u8]) -> &[u8] {
    let mut rest = bytes[..bytes.len().min(MAX_SEPARATOR)].trim_ascii_start();
    while let Some(after) = REFERENCES.iter().find_map(|reference| rest.strip_prefix(*reference)) {
        rest = after.trim_ascii_start();
    }
    &bytes[..bytes.len().min(MAX_SEPARATOR) - rest.len()]
}

/// Goes back from the end of `before`, which is within lines of digits, to where the first of them starts.
fn start_of_lines(mut before: &[u8]) -> usize {
    let trailing_digits = |bytes: &[u8]| bytes.iter().rev().take_while(|byte| is_digit(byte)).count();
    loop {
        let start = before.len() - trailing_digits(before);
        before = before[..start].trim_ascii_end();
        while let Some(rest) = REFERENCES.iter().find_map(|reference| before.strip_suffix(*reference)) {
            before = rest.trim_ascii_end();
        }
        if trailing_digits(before) < PROBE || start - before.len() > MAX_SEPARATOR {
            return start;
        }
    }
}

/// Opens the lines that `bytes` start with.
fn open(bytes: &[u8]) -> Outcome<'static> {
    let first_line = leading_digits(bytes);
    let separator = leading_separator(&bytes[first_line..]);
    let line = leading_digits(&bytes[first_line + separator.len()..]).max(first_line);
    let (mut text, mut end) = (bytes[..first_line].to_vec(), first_line);
    // The first line may be shorter than the rest. Any later line that is shorter is the last.
    while first_line >= PROBE.min(line)
        && let Some(rest) = bytes[end..].strip_prefix(separator)
        && let length @ 1.. = leading_digits(&rest[..rest.len().min(line)])
    {
        text.extend_from_slice(&rest[..length]);
        end += separator.len() + length;
        if length < line {
            break;
        }
    }
    let digits = text.get(..MIN_DIGITS).and_then(|_| digits_of(&text)).ok_or(end)?;
    if digits == Digits::Base64 {
        text.extend(bytes[end..].iter().take(2).take_while(|&&byte| byte == b'='));
    }
    let mut content = decode(digits, &text).ok_or(end)?;
    let layer = Base64 { digits, content_length: 0, first_line, line, separator };
    let comes_back = |content: &[u8]| layer.lines(content, bytes.len()).ok().filter(|lines| bytes.starts_with(lines));
    // If the padding makes the last line too long, its group of four digits stays outside the container.
    let lines = comes_back(&content).or_else(|| {
        content.truncate(content.len() / 3 * 3);
        comes_back(&content)
    });
    let length = lines.ok_or(end)?.len();

    let mut header = vec![digits as u8];
    [content.len(), first_line, line].into_iter().for_each(|size| put_size(&mut header, size));
    put_section(&mut header, separator);
    Ok(Container::of_one(layers::BASE64, header, 0..length, content, Content::Unknown))
}

/// Each stretch of base64 or hexadecimal lines in `bytes`, in order.
pub fn find_all(bytes: &[u8]) -> Vec<Container<'static>> {
    let (mut found, mut done, mut at) = (Vec::new(), 0, 0);
    while let Some(probe) = bytes.get(at..at + PROBE) {
        if !probe.iter().all(is_digit) {
            at += PROBE_EVERY;
            continue;
        }
        let start = done + start_of_lines(&bytes[done..at]);
        match open(&bytes[start..]) {
            Ok(lines) => {
                done = start + lines.span.end;
                found.push(lines.shifted(start));
            }
            Err(passed) => done = start + passed.max(1),
        }
        at = done;
    }
    found
}

#[test]
fn finds_lines_of_any_width_with_any_separator() {
    use crate::format::layer::Undo;
    use crate::format::wire::Reader;

    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..300 {
        let content: Vec<u8> = (0..random.usize(200..900)).map(|_| random.u8(..)).collect();
        let digits = [Digits::Base64, Digits::SmallHex, Digits::CapitalHex][round % 3];
        let separator = [&b"\n"[..], b"\r\n", b"&#xD;&#xA;", b"\n    ", b""][round % 5];
        let line = [64, 76, 128][random.usize(..3)];
        let lines = Base64 { digits, content_length: 0, first_line: line, line, separator }.lines(&content, 9999);
        let document = [b"Encoding: base64\n\n", &lines.unwrap()[..], b"\n--end"].concat();
        let [found] = &find_all(&document)[..] else { panic!("round {round}") };
        let decoded = found.parts[0].0.to_vec();
        assert!(content.starts_with(&decoded) && decoded.len() + 2 >= content.len());
        let layer = Base64::read(&mut Reader::new(&found.header), found.span.len()).unwrap();
        assert_eq!(layer.undo(vec![decoded], found.span.len()).unwrap(), document[found.span.clone()]);
    }
    assert!(find_all(&b"GATTACA".repeat(99)).is_empty() && find_all(&b"31415".repeat(99)).is_empty());
}
