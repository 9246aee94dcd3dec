//! How a text was saved, and the header that says so.

use super::conventions::{self, Exceptions};
use super::hyphens;
use super::transcode::{from_utf8, to_utf8};
use crate::error::{Error, Result, check};
use crate::format::choice::Encoding;
use crate::format::layer::{Undo, only_input};
use crate::format::wire::{Reader, put_section, put_size, put_varint};
use crate::text::sample;
use memchr::memmem;
use std::borrow::Cow;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// With their numbers in the format.
const ENCODINGS: [(u8, Encoding); 23] = [
    (0, Encoding::Utf8),
    (1, Encoding::Windows1250),
    (2, Encoding::Latin2),
    (3, Encoding::Utf16Le),
    (4, Encoding::Utf16Be),
    (5, Encoding::Cp852),
    (6, Encoding::MacCentralEuropean),
    (7, Encoding::Kamenicky),
    (8, Encoding::Utf32Le),
    (9, Encoding::Utf32Be),
    (10, Encoding::Windows1252),
    (11, Encoding::Latin1),
    (12, Encoding::Windows1251),
    (13, Encoding::Koi8R),
    (16, Encoding::Latin9),
    (17, Encoding::Cp850),
    (18, Encoding::MacRoman),
    (19, Encoding::Koi8U),
    (20, Encoding::IsoCyrillic),
    (21, Encoding::Cp866),
    (22, Encoding::MacCyrillic),
    (23, Encoding::Windows1253),
    (24, Encoding::IsoGreek),
];
/// The encodings up to this number have the tighter limit on their text.
const LAST_COMPACT: u8 = 4;
/// In place of an encoding: a varint follows, with the encoding above two more flags.
const ESCAPE: u8 = 14;
const HAS_MARK: u8 = 1 << 4;
const HAS_RETURNS: u8 = 1 << 5;
const IS_DECOMPOSED: u8 = 1 << 6;
const HAS_EXCEPTIONS: u8 = 1 << 7;
const HAS_LONE_RETURNS: u64 = 1;
const HAS_HYPHENS: u64 = 2;

/// The longest that the text of `length` bytes may be, in any encoding.
pub fn max_text_length(length: usize) -> usize {
    3 * length + 16
}

fn number(encoding: Encoding) -> u8 {
    ENCODINGS.iter().find(|(_, known)| *known == encoding).expect("text has a numbered encoding").0
}

fn text_limit(encoding: Encoding, length: usize) -> usize {
    if number(encoding) <= LAST_COMPACT { length + length / 2 + 16 } else { max_text_length(length) }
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
    if encoding == Encoding::Binary {
        return text;
    }
    if is_start {
        strip_mark(&mut text);
    }
    for remove in [conventions::remove_returns, conventions::remove_lone_returns] {
        if memchr::memchr(b'\r', &text).is_none() {
            break;
        }
        text = remove(&text).0.into();
    }
    if memmem::find(&text, hyphens::SOFT_HYPHEN).is_some() {
        text = hyphens::without(&text, memmem::find_iter(&text, hyphens::SOFT_HYPHEN)).into();
    }
    if memchr::memchr(conventions::ACCENT_LEAD, &text).is_some() {
        text = conventions::with_accents_composed(&text).into();
    }
    text
}

/// How a text was saved.
pub struct Form {
    encoding: Encoding,
    has_mark: bool,
    returns: Option<Exceptions>,
    lone_returns: Option<Exceptions>,
    accents: Option<Exceptions>,
    /// The coded places of soft hyphens.
    hyphens: Option<Vec<u8>>,
    text_length: usize,
}

/// Removes a convention if its `sign` is in a sample of `text`, and that `pays`.
fn remove_convention(
    text: &mut Cow<[u8]>,
    sign: u8,
    remove: fn(&[u8]) -> (Vec<u8>, Exceptions),
    pays: fn(&Exceptions) -> bool,
) -> Option<Exceptions> {
    let windows = || sample(text, 32, 2048);
    let has_sign = windows().any(|window| memchr::memchr(sign, window).is_some());
    if !has_sign
        || 2 * windows().filter(|window| pays(&remove(window).1)).count()
            < windows().filter(|window| !remove(window).1.is_unused()).count().max(1)
    {
        return None;
    }
    let (without, exceptions) = remove(text);
    pays(&exceptions).then(|| {
        *text = without.into();
        exceptions
    })
}

/// Removes soft hyphens if they are frequent enough to be worth a decision at every letter.
fn remove_hyphens(text: &mut Cow<[u8]>) -> Option<Vec<u8>> {
    let count: usize = sample(text, 32, 2048).map(|window| hyphens::within_words(window).count()).sum();
    let sampled: usize = sample(text, 32, 2048).map(<[u8]>::len).sum();
    (count > 1 + sampled / 256).then(|| {
        let (without, places) = hyphens::remove(text);
        *text = without.into();
        places
    })
}

impl Form {
    /// The text of `bytes`, and their form unless they already are that text.
    pub fn remove(bytes: &[u8], encoding: Encoding) -> (Cow<'_, [u8]>, Option<Self>) {
        let mut text = to_utf8(bytes, encoding);
        if encoding == Encoding::Binary || text.len() > text_limit(encoding, bytes.len()) {
            return (bytes.into(), None);
        }
        let has_mark = strip_mark(&mut text);
        let returns = remove_convention(&mut text, b'\r', conventions::remove_returns, Exceptions::are_few);
        let lone_returns = remove_convention(&mut text, b'\r', conventions::remove_lone_returns, |exceptions| {
            exceptions.are_few() && exceptions.are_outnumbered()
        });
        let accents = remove_convention(&mut text, 0xcc, conventions::compose_accents, Exceptions::are_few);
        let hyphens = remove_hyphens(&mut text);
        let form = Self { encoding, has_mark, returns, lone_returns, accents, hyphens, text_length: text.len() };
        let differs = encoding != Encoding::Utf8 || has_mark || form.lists().next().is_some() || form.hyphens.is_some();
        (text, differs.then_some(form))
    }

    /// Gives back the `length` bytes that `text` was.
    pub fn restore(&self, mut text: Vec<u8>, length: usize) -> Result<Vec<u8>> {
        let limit = text_limit(self.encoding, length);
        if let Some(places) = &self.hyphens {
            text = hyphens::restore(&text, places, limit)?;
        }
        if let Some(exceptions) = &self.accents {
            text = conventions::decompose_accents(&text, exceptions, limit)?;
        }
        if let Some(exceptions) = &self.lone_returns {
            conventions::restore_lone_returns(&mut text, exceptions);
        }
        if let Some(exceptions) = &self.returns {
            text = conventions::restore_returns(&text, exceptions, limit)?;
        }
        if self.has_mark {
            text.splice(..0, BYTE_ORDER_MARK.iter().copied());
        }
        let bytes = from_utf8(text, self.encoding, length)?;
        check(bytes.len() == length, "a block is not as long as it says")?;
        Ok(bytes)
    }

    /// The exceptions to each convention that was removed, in the order of the header.
    fn lists(&self) -> impl Iterator<Item = &Exceptions> {
        self.returns.iter().chain(&self.accents).chain(&self.lone_returns)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let has_exceptions = self.lists().any(|list| !list.is_empty());
        let flags = (HAS_MARK * u8::from(self.has_mark))
            | (HAS_RETURNS * u8::from(self.returns.is_some()))
            | (IS_DECOMPOSED * u8::from(self.accents.is_some()))
            | (HAS_EXCEPTIONS * u8::from(has_exceptions));
        let more_flags = (HAS_LONE_RETURNS * u64::from(self.lone_returns.is_some()))
            | (HAS_HYPHENS * u64::from(self.hyphens.is_some()));
        let number = number(self.encoding);
        if number < ESCAPE && more_flags == 0 {
            out.push(flags | number);
        } else {
            out.push(flags | ESCAPE);
            put_varint(out, u64::from(number) << 2 | more_flags);
        }
        put_size(out, self.text_length);
        self.lists().filter(|_| has_exceptions).for_each(|list| list.write(out));
        self.hyphens.iter().for_each(|places| put_section(out, places));
    }

    pub fn read(input: &mut Reader, length: usize) -> Result<Self> {
        let flags = input.byte()?;
        let extension = if flags & 15 == ESCAPE { input.varint()? } else { u64::from(flags & 15) << 2 };
        let number = extension >> 2;
        let Some(&(_, encoding)) = ENCODINGS.iter().find(|(known, _)| u64::from(*known) == number) else {
            return Err(Error::Unsupported { what: "encoding", id: number });
        };
        let text_length = input.size(text_limit(encoding, length))?;
        let mut list = |is_present: bool| {
            let read = || if flags & HAS_EXCEPTIONS == 0 { Ok(Exceptions::default()) } else { Exceptions::read(input) };
            is_present.then(read).transpose()
        };
        let returns = list(flags & HAS_RETURNS != 0)?;
        let accents = list(flags & IS_DECOMPOSED != 0)?;
        let lone_returns = list(extension & HAS_LONE_RETURNS != 0)?;
        let hyphens = (extension & HAS_HYPHENS != 0).then(|| input.section().map(<[u8]>::to_vec)).transpose()?;
        Ok(Self { encoding, has_mark: flags & HAS_MARK != 0, returns, lone_returns, accents, hyphens, text_length })
    }
}

impl Undo for Form {
    fn input_lengths(&self) -> Vec<usize> {
        vec![self.text_length]
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, length: usize) -> Result<Vec<u8>> {
        self.restore(only_input(inputs), length)
    }

    fn encoding(&self) -> Option<Encoding> {
        Some(self.encoding)
    }
}
