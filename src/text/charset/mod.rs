//! Files as people save them, turned into one form of text and back (docs/format.md, "Charset layer").
//!
//! That form is UTF-8 with no byte-order mark, LF line ends and composed accents.

mod conventions;
mod utf16;

use super::chars::{chars, push_char};
use super::sample;
use crate::choice::Encoding;
use crate::error::{Error, Result, check};
use crate::wire::{Reader, put_size};
use conventions::Exceptions;
use std::borrow::Cow;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// By their numbers in the format.
const ENCODINGS: [Encoding; 5] =
    [Encoding::Utf8, Encoding::Windows1250, Encoding::Latin2, Encoding::Utf16Le, Encoding::Utf16Be];
const HAS_MARK: u8 = 1 << 4;
const HAS_RETURNS: u8 = 1 << 5;
const IS_DECOMPOSED: u8 = 1 << 6;
const HAS_EXCEPTIONS: u8 = 1 << 7;

/// The longest that the text of `length` bytes may be.
pub fn max_text_length(length: usize) -> usize {
    length + length / 2 + 16
}

/// The characters of the bytes above 127, if `encoding` is a code page.
fn upper_half(encoding: Encoding) -> Option<Vec<char>> {
    let page = match encoding {
        Encoding::Windows1250 => encoding_rs::WINDOWS_1250,
        Encoding::Latin2 => encoding_rs::ISO_8859_2,
        _ => return None,
    };
    Some(page.decode_without_bom_handling(&Vec::from_iter(128..=255)).0.chars().collect())
}

/// `bytes` as UTF-8, with nothing else changed.
pub fn to_utf8(bytes: &[u8], encoding: Encoding) -> Cow<'_, [u8]> {
    if let Some(upper) = upper_half(encoding) {
        let mut text = Vec::with_capacity(bytes.len() + bytes.len() / 4);
        for &byte in bytes {
            push_char(&mut text, byte.checked_sub(128).map_or(byte as char, |index| upper[usize::from(index)]));
        }
        return text.into();
    }
    match encoding {
        Encoding::Utf16Le | Encoding::Utf16Be => utf16::decode(bytes, encoding == Encoding::Utf16Be).into(),
        _ => bytes.into(),
    }
}

pub fn from_utf8(text: Vec<u8>, encoding: Encoding) -> Result<Vec<u8>> {
    if let Some(upper) = upper_half(encoding) {
        let bytes_of: ahash::AHashMap<char, u8> = upper.into_iter().zip(128..=255).collect();
        let byte_of = |c: char| if c.is_ascii() { Some(c as u8) } else { bytes_of.get(&c).copied() };
        let bytes: Option<Vec<u8>> = chars(&text).map(|(character, _)| byte_of(character?)).collect();
        return bytes.ok_or(Error::Damaged("text does not fit its encoding"));
    }
    match encoding {
        Encoding::Utf16Le | Encoding::Utf16Be => utf16::encode(&text, encoding == Encoding::Utf16Be),
        _ => Ok(text),
    }
}

fn strip_mark(text: &mut Cow<[u8]>) -> bool {
    let has_mark = text.starts_with(BYTE_ORDER_MARK);
    match text {
        _ if !has_mark => {}
        Cow::Borrowed(text) => *text = &text[BYTE_ORDER_MARK.len()..],
        Cow::Owned(text) => drop(text.drain(..BYTE_ORDER_MARK.len())),
    }
    has_mark
}

/// `bytes` in the one form of text, for reading only: what it takes to restore them is dropped.
pub fn to_plain(bytes: &[u8], encoding: Encoding, is_start: bool) -> Cow<'_, [u8]> {
    let mut text = to_utf8(bytes, encoding);
    if encoding != Encoding::Binary {
        if is_start {
            strip_mark(&mut text);
        }
        if memchr::memchr(b'\r', &text).is_some() {
            text = conventions::remove_returns(&text).0.into();
        }
        if memchr::memchr(0xcc, &text).is_some() {
            text = conventions::compose_accents(&text).0.into();
        }
    }
    text
}

/// How a text was saved.
pub struct Form {
    encoding: Encoding,
    has_mark: bool,
    returns: Option<Exceptions>,
    accents: Option<Exceptions>,
    pub text_length: usize,
}

/// Removes a convention if its `sign` is in a sample of `text`, and few places break it.
fn remove_convention(text: &mut Cow<[u8]>, sign: u8, remove: fn(&[u8]) -> (Vec<u8>, Exceptions)) -> Option<Exceptions> {
    let windows = || sample(text, 32, 2048);
    let has_sign = windows().any(|window| memchr::memchr(sign, window).is_some());
    if !has_sign
        || 2 * windows().filter(|window| remove(window).1.are_few()).count()
            < windows().filter(|window| !remove(window).1.is_unused()).count().max(1)
    {
        return None;
    }
    let (without, exceptions) = remove(text);
    exceptions.are_few().then(|| {
        *text = without.into();
        exceptions
    })
}

impl Form {
    /// The text of `bytes`, and their form unless they already are that text.
    pub fn remove(bytes: &[u8], encoding: Encoding) -> (Cow<'_, [u8]>, Option<Self>) {
        let mut text = to_utf8(bytes, encoding);
        if encoding == Encoding::Binary || text.len() > max_text_length(bytes.len()) {
            return (bytes.into(), None);
        }
        let has_mark = strip_mark(&mut text);
        let returns = remove_convention(&mut text, b'\r', conventions::remove_returns);
        let accents = remove_convention(&mut text, 0xcc, conventions::compose_accents);
        let differs = encoding != Encoding::Utf8 || has_mark || returns.is_some() || accents.is_some();
        let form = differs.then_some(Self { encoding, has_mark, returns, accents, text_length: text.len() });
        (text, form)
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// Gives back the `length` bytes that `text` was.
    pub fn restore(&self, mut text: Vec<u8>, length: usize) -> Result<Vec<u8>> {
        if let Some(exceptions) = &self.accents {
            text = conventions::decompose_accents(&text, exceptions, max_text_length(length))?;
        }
        if let Some(exceptions) = &self.returns {
            text = conventions::restore_returns(&text, exceptions, max_text_length(length))?;
        }
        if self.has_mark {
            text.splice(..0, BYTE_ORDER_MARK.iter().copied());
        }
        let bytes = from_utf8(text, self.encoding)?;
        check(bytes.len() == length, "a block is not as long as it says")?;
        Ok(bytes)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let lists = || self.returns.iter().chain(&self.accents);
        let has_exceptions = lists().any(|list| !list.is_empty());
        let number = ENCODINGS.iter().position(|&known| known == self.encoding).unwrap_or(0) as u8;
        let flags = [
            (self.has_mark, HAS_MARK),
            (self.returns.is_some(), HAS_RETURNS),
            (self.accents.is_some(), IS_DECOMPOSED),
            (has_exceptions, HAS_EXCEPTIONS),
        ];
        out.push(flags.iter().fold(number, |byte, &(is_set, flag)| byte | (flag * u8::from(is_set))));
        put_size(out, self.text_length);
        lists().filter(|_| has_exceptions).for_each(|list| list.write(out));
    }

    pub fn read(input: &mut Reader, length: usize) -> Result<Self> {
        let flags = input.byte()?;
        let unknown = Error::Unsupported { what: "encoding", id: (flags & 15).into() };
        let encoding = *ENCODINGS.get(usize::from(flags & 15)).ok_or(unknown)?;
        let text_length = input.size(max_text_length(length))?;
        let mut list = |flag: u8| {
            let read = || if flags & HAS_EXCEPTIONS == 0 { Ok(Exceptions::default()) } else { Exceptions::read(input) };
            (flags & flag != 0).then(read).transpose()
        };
        let (returns, accents) = (list(HAS_RETURNS)?, list(IS_DECOMPOSED)?);
        Ok(Self { encoding, has_mark: flags & HAS_MARK != 0, returns, accents, text_length })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_bytes_come_back_from_any_encoding() {
        let mut random = fastrand::Rng::with_seed(11);
        let parts: [&[u8]; 14] = [
            b"a",
            b"e\0",
            b"\0",
            b"\r\n",
            b"\r\n",
            b"\r",
            b"\n",
            b"\xcc\x81",
            b"c\xcc\x8c",
            "č".as_bytes(),
            b"\xff",
            b"\xd8",
            b"\xdc",
            BYTE_ORDER_MARK,
        ];
        for _ in 0..5000 {
            let used = random.usize(1..=parts.len());
            let bytes: Vec<u8> = (0..random.usize(..60)).flat_map(|_| parts[random.usize(..used)]).copied().collect();
            for encoding in ENCODINGS {
                let (text, Some(form)) = Form::remove(&bytes, encoding) else { continue };
                let mut written = Vec::new();
                form.write(&mut written);
                let form = Form::read(&mut Reader::new(&written), bytes.len()).unwrap();
                assert_eq!(form.restore(text.into_owned(), bytes.len()).unwrap(), bytes, "{encoding}");
            }
        }
    }

    #[test]
    fn code_pages_have_a_character_for_every_byte() {
        let bytes = Vec::from_iter(0..=255);
        for encoding in [Encoding::Windows1250, Encoding::Latin2] {
            assert_eq!(from_utf8(to_utf8(&bytes, encoding).into_owned(), encoding).unwrap(), bytes);
        }
    }
}
