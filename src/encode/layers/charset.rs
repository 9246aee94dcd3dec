//! The encoder of the charset layer: deciding which conventions are worth removing (docs/format-charset.md).

use crate::format::choice::Encoding;
use crate::format::entropy::range::encoded;
use crate::format::text::charset::hyphens::{code_places, first_letter};
use crate::format::text::charset::{Exceptions, Form, SOFT_HYPHEN, text_limit};
use crate::text::conventions::{self, ACCENT_LEAD, Adherence, strip_mark, without_hyphens};
use crate::text::sample;
use crate::text::transcode::to_utf8;
use memchr::memmem;
use std::borrow::Cow;

/// A convention is removed if it has at most one exception, and one more for this many places that keep it.
const PLACES_PER_EXCEPTION: usize = 8;
/// Soft hyphens are modelled if there is more than one in this many bytes, since that costs a decision at every letter.
const BYTES_PER_HYPHEN: usize = 256;

/// The sample that shows whether a pass over all of `text` is worth making.
fn windows(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    sample(text, 32, 2048)
}

/// Whether listing the exceptions costs less than leaving the convention in the text.
fn has_few_exceptions(adherence: &Adherence) -> bool {
    adherence.kept > 0 && adherence.exceptions.gaps.len() <= 1 + adherence.kept / PLACES_PER_EXCEPTION
}

/// The offsets of the soft hyphens that stand between two letters.
fn within_words(text: &[u8]) -> impl Iterator<Item = usize> {
    // A letter has one byte or two.
    let is_letter = |spelling: &[u8]| matches!(first_letter(spelling), (1.., length) if length == spelling.len());
    memmem::find_iter(text, SOFT_HYPHEN).filter(move |&at| {
        let follows_letter = (1..=at.min(2)).any(|length| is_letter(&text[at - length..at]));
        follows_letter && first_letter(&text[at + SOFT_HYPHEN.len()..]).0 != 0
    })
}

/// `text` without the hyphens within its words, and their range-coded places.
fn separate_hyphens(text: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let bare = without_hyphens(text, within_words(text));
    // The offsets in `bare`, where each earlier hyphen is gone.
    let mut places = within_words(text).enumerate().map(|(before, at)| at - before * SOFT_HYPHEN.len()).peekable();
    let coded = encoded(|encoder| {
        code_places(encoder, &bare, |at| places.next_if_eq(&at).is_some(), |_| Ok(()))
            .expect("an encoder never runs out");
    });
    debug_assert!(places.peek().is_none(), "every hyphen that was taken out is at a place");
    (bare, coded)
}

/// Applies `remove` to `text` if that `pays`, first in a sample and then in the whole.
///
/// `sign` is a byte that every use of the convention has.
fn remove_convention(
    text: &mut Cow<[u8]>,
    sign: u8,
    remove: fn(&[u8]) -> (Vec<u8>, Adherence),
    pays: fn(&Adherence) -> bool,
) -> Option<Exceptions> {
    if !windows(text).any(|window| memchr::memchr(sign, window).is_some()) {
        return None;
    }
    // It must pay in half of the windows that have any place for it.
    let (mut paying, mut relevant) = (0, 0);
    for (_, adherence) in windows(text).map(remove) {
        paying += usize::from(pays(&adherence));
        relevant += usize::from(adherence.kept > 0 || !adherence.exceptions.is_empty());
    }
    if 2 * paying < relevant.max(1) {
        return None;
    }
    let (without, adherence) = remove(text);
    pays(&adherence).then(|| {
        *text = without.into();
        adherence.exceptions
    })
}

/// Removes soft hyphens if they are frequent, and returns their coded places.
fn remove_hyphens(text: &mut Cow<[u8]>) -> Option<Vec<u8>> {
    let count: usize = windows(text).map(|window| within_words(window).count()).sum();
    let sampled: usize = windows(text).map(<[u8]>::len).sum();
    (count > 1 + sampled / BYTES_PER_HYPHEN).then(|| {
        let (without, places) = separate_hyphens(text);
        *text = without.into();
        places
    })
}

/// The plain text of `bytes`, and the form that restores them from it. There is no form if they need no layer.
pub fn separate(bytes: &[u8], encoding: Encoding) -> (Cow<'_, [u8]>, Option<Form>) {
    let mut text = to_utf8(bytes, encoding);
    if encoding == Encoding::Binary || text.len() > text_limit(encoding, bytes.len()) {
        return (bytes.into(), None);
    }
    let has_mark = strip_mark(&mut text);
    let returns = remove_convention(&mut text, b'\r', conventions::remove_returns, has_few_exceptions);
    let lone_returns = remove_convention(&mut text, b'\r', conventions::remove_lone_returns, |adherence| {
        has_few_exceptions(adherence) && adherence.exceptions.gaps.len() < adherence.kept
    });
    let accents = remove_convention(&mut text, ACCENT_LEAD, conventions::compose_accents, has_few_exceptions);
    let hyphens = remove_hyphens(&mut text);
    let form = Form { encoding, has_mark, returns, lone_returns, accents, hyphens, text_length: text.len() };
    let differs = encoding != Encoding::Utf8 || has_mark || form.lists().next().is_some() || form.hyphens.is_some();
    (text, differs.then_some(form))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::text::charset::{BYTE_ORDER_MARK, hyphens};
    use crate::format::wire::Reader;
    use crate::text::conventions::to_plain;

    fn header(bytes: &[u8], encoding: Encoding) -> Vec<u8> {
        let mut written = Vec::new();
        separate(bytes, encoding).1.unwrap().write(&mut written);
        written
    }

    #[test]
    fn headers_are_as_the_format_says() {
        assert_eq!(header(b"\xe8\r\n", Encoding::Windows1250), [0x21, 3]);
        assert_eq!(header(b"\xfe\xff\0a", Encoding::Utf16Be), [0x14, 1]);
        assert_eq!(header(b"\x9f", Encoding::Cp852), [5, 2]);
        assert_eq!(header(b"\xe1", Encoding::IsoGreek), [14, 24 << 2, 2]);
        assert_eq!(header(b"a\rb\rc\nd\r", Encoding::Utf8), [0x8e, 1, 8, 1, 2]);
        assert!(separate(b"a\rb\n", Encoding::Utf8).1.is_none());
    }

    #[test]
    fn unknown_numbers_are_named() {
        let error = |header: &[u8]| Form::read(&mut Reader::new(header), 9).err().unwrap().to_string();
        assert!(error(&[15, 1]).contains("encoding 15"));
        assert!(error(&[14, 15 << 2, 1]).contains("encoding 15"));
        assert!(error(&[14, 0x80, 4, 1]).contains("encoding 128"));
    }

    #[test]
    fn each_header_keeps_its_limit() {
        let is_valid = |header: &[u8]| Form::read(&mut Reader::new(header), 10).is_ok();
        assert!(is_valid(&[1, 31]) && !is_valid(&[1, 32]));
        assert!(is_valid(&[5, 46]) && !is_valid(&[5, 47]));
        assert_eq!(separate(&[0xc4; 99], Encoding::Cp852).0, "─".repeat(99).as_bytes());
    }

    #[test]
    fn plain_text_has_no_conventions() {
        let saved = "\u{feff}ko\u{ad}c\u{30c}\u{ad}ka\r\npes\rmyš\n";
        assert_eq!(to_plain(saved.as_bytes(), Encoding::Utf8, true), "kočka\npes\nmyš\n".as_bytes());
    }

    #[test]
    fn any_bytes_come_back_from_any_encoding() {
        let mut random = fastrand::Rng::with_seed(11);
        let parts: [&[u8]; 17] = [
            b"a",
            b"\xc2\xad",
            b"o\xadk",
            b"a\0\0\0",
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
        for _ in 0..3000 {
            let used = random.usize(1..=parts.len());
            let bytes: Vec<u8> = (0..random.usize(..60)).flat_map(|_| parts[random.usize(..used)]).copied().collect();
            for &encoding in Encoding::ALL {
                let (text, Some(form)) = separate(&bytes, encoding) else { continue };
                let mut written = Vec::new();
                form.write(&mut written);
                let form = Form::read(&mut Reader::new(&written), bytes.len()).unwrap();
                assert_eq!(form.restore(text.into_owned(), bytes.len()).unwrap(), bytes, "{encoding}");
            }
        }
    }

    #[test]
    fn only_hyphens_between_letters_are_taken_out() {
        let text = "-ко-за a--b 1-2 ča-j- 日-本".replace('-', "\u{ad}");
        let (bare, coded) = separate_hyphens(text.as_bytes());
        assert_eq!(bare, "-коза a--b 1-2 čaj- 日-本".replace('-', "\u{ad}").as_bytes());
        assert_eq!(hyphens::restore(&bare, &coded, 99).unwrap(), text.as_bytes());
    }
}
