//! Bytes that are spelled in base64 or hexadecimal, in lines (docs/format-containers.md, "Base64 layer").

use crate::error::{Error, Result, check};
use crate::format::layer::{Undo, only_input};
use crate::format::wire::{Reader, put_section, put_size};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use std::ops::Range;

/// Fewer digits do not repay the header.
const MIN_DIGITS: usize = 256;
/// So many digits in a row are worth a closer look.
const PROBE: usize = 24;
const PROBE_EVERY: usize = 100;
const MAX_SEPARATOR: usize = 64;
/// How XML spells a line end.
const REFERENCES: [&[u8]; 6] = [b"&#xA;", b"&#xD;", b"&#xa;", b"&#xd;", b"&#10;", b"&#13;"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Digits {
    Base64,
    SmallHex,
    CapitalHex,
}

pub struct Base64<'a> {
    digits: Digits,
    content_length: usize,
    first_line: usize,
    line: usize,
    separator: &'a [u8],
}

pub struct Separated {
    pub span: Range<usize>,
    pub header: Vec<u8>,
    pub content: Vec<u8>,
}

fn is_digit(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/')
}

impl Digits {
    /// Those that `text` is in, unless it is too uniform to be any: a number, or a gene.
    fn of(text: &[u8]) -> Option<Self> {
        let [small, capital, figure] =
            [u8::is_ascii_lowercase, u8::is_ascii_uppercase, u8::is_ascii_digit].map(|is| text.iter().any(is));
        match (text.iter().all(u8::is_ascii_hexdigit), small, capital) {
            _ if !figure => None,
            (true, true, false) => Some(Self::SmallHex),
            (true, false, true) => Some(Self::CapitalHex),
            (false, true, true) => Some(Self::Base64),
            _ => None,
        }
    }

    fn spell(self, content: &[u8]) -> Vec<u8> {
        let digits = match self {
            Self::Base64 => return STANDARD.encode(content).into_bytes(),
            Self::SmallHex => b"0123456789abcdef",
            Self::CapitalHex => b"0123456789ABCDEF",
        };
        content.iter().flat_map(|byte| [byte >> 4, byte & 15]).map(|half| digits[usize::from(half)]).collect()
    }

    /// The content of as much of `text` as makes whole bytes.
    fn read(self, text: &[u8]) -> Option<Vec<u8>> {
        if self == Self::Base64 {
            let whole = &text[..text.len() / 4 * 4];
            // Its last group may have bits to spare that are not zero.
            return STANDARD.decode(whole).or_else(|_| STANDARD.decode(&whole[..whole.len() - 4])).ok();
        }
        let half = |digit: u8| char::from(digit).to_digit(16).map(|value| value as u8);
        text.as_chunks().0.iter().map(|&[high, low]| Some(half(high)? << 4 | half(low)?)).collect()
    }
}

fn leading_digits(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|byte| is_digit(byte)).count()
}

fn leading_separator(bytes: &[u8]) -> &[u8] {
    let mut rest = bytes[..bytes.len().min(MAX_SEPARATOR)].trim_ascii_start();
    while let Some(behind) = REFERENCES.iter().find_map(|reference| rest.strip_prefix(*reference)) {
        rest = behind.trim_ascii_start();
    }
    &bytes[..bytes.len().min(MAX_SEPARATOR) - rest.len()]
}

/// Where the lines of digits start that `before` ends within.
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

/// The lines that `bytes` start with. Fails with how many bytes they take.
fn separate(bytes: &[u8]) -> std::result::Result<Separated, usize> {
    let first_line = leading_digits(bytes);
    let separator = leading_separator(&bytes[first_line..]);
    let line = leading_digits(&bytes[first_line + separator.len()..]).max(first_line);
    let (mut text, mut end) = (bytes[..first_line].to_vec(), first_line);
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
    let digits = text.get(..MIN_DIGITS).and_then(|_| Digits::of(&text)).ok_or(end)?;
    if digits == Digits::Base64 {
        text.extend(bytes[end..].iter().take(2).take_while(|&&byte| byte == b'='));
    }
    let mut content = digits.read(&text).ok_or(end)?;
    let layer = Base64 { digits, content_length: 0, first_line, line, separator };
    let comes_back = |content: &[u8]| layer.lines(content, bytes.len()).ok().filter(|lines| bytes.starts_with(lines));
    // Padding that makes a line too long stays outside, with its group.
    let lines = comes_back(&content).or_else(|| {
        content.truncate(content.len() / 3 * 3);
        comes_back(&content)
    });
    let length = lines.ok_or(end)?.len();

    let mut header = vec![digits as u8];
    [content.len(), first_line, line].into_iter().for_each(|size| put_size(&mut header, size));
    put_section(&mut header, separator);
    Ok(Separated { span: 0..length, header, content })
}

/// Each stretch of such lines in `bytes`, in order.
pub fn find_all(bytes: &[u8]) -> Vec<Separated> {
    let (mut found, mut done, mut at) = (Vec::new(), 0, 0);
    while let Some(probe) = bytes.get(at..at + PROBE) {
        if !probe.iter().all(is_digit) {
            at += PROBE_EVERY;
            continue;
        }
        let start = done + start_of_lines(&bytes[done..at]);
        match separate(&bytes[start..]) {
            Ok(lines) => {
                done = start + lines.span.end;
                found.push(Separated { span: start..done, ..lines });
            }
            Err(passed) => done = start + passed.max(1),
        }
        at = done;
    }
    found
}

impl<'a> Base64<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        let digits = [Digits::Base64, Digits::SmallHex, Digits::CapitalHex].get(usize::from(input.byte()?)).copied();
        let digits = digits.ok_or(Error::Damaged("the digits of a layer are unknown"))?;
        let (content_length, first_line, line) =
            (input.size(length)?, input.size(usize::MAX)?, input.size(usize::MAX)?);
        Ok(Self { digits, content_length, first_line, line, separator: input.section()? })
    }

    fn lines(&self, content: &[u8], limit: usize) -> Result<Vec<u8>> {
        check(self.line > 0, "a line is empty")?;
        let text = self.digits.spell(content);
        // A single line keeps its padding.
        let first_line = if self.separator.is_empty() { text.len() } else { self.first_line.min(text.len()) };
        let mut lines = text[..first_line].to_vec();
        for line in text[first_line..].chunks(self.line) {
            lines.extend(self.separator.iter().chain(line));
            check(lines.len() <= limit, "a container is longer than it says")?;
        }
        Ok(lines)
    }
}

impl Undo for Base64<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.content_length]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        self.lines(&only_input(inputs), length)
    }
}

#[test]
fn finds_lines_of_any_width_with_any_separator() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..300 {
        let content: Vec<u8> = (0..random.usize(200..900)).map(|_| random.u8(..)).collect();
        let digits = [Digits::Base64, Digits::SmallHex, Digits::CapitalHex][round % 3];
        let separator = [&b"\n"[..], b"\r\n", b"&#xD;&#xA;", b"\n    ", b""][round % 5];
        let line = [64, 76, 128][random.usize(..3)];
        let lines = Base64 { digits, content_length: 0, first_line: line, line, separator }.lines(&content, 9999);
        let document = [b"Encoding: base64\n\n", &lines.unwrap()[..], b"\n--end"].concat();
        let [found] = &find_all(&document)[..] else { panic!("round {round}") };
        assert!(content.starts_with(&found.content) && found.content.len() + 2 >= content.len());
        let layer = Base64::read(&mut Reader::new(&found.header), found.span.len()).unwrap();
        assert_eq!(layer.undo(vec![found.content.clone()], found.span.len()).unwrap(), document[found.span.clone()]);
    }
    assert!(find_all(&b"GATTACA".repeat(99)).is_empty() && find_all(&b"31415".repeat(99)).is_empty());
}
