//! Files as people save them, turned into one form of text and back (docs/format-charset.md).
//!
//! That form is UTF-8 with no byte-order mark, LF line ends, composed accents and no soft hyphens.

mod conventions;
mod form;
mod hyphens;
mod tables;
mod transcode;
mod utf16;
mod utf32;

pub use form::{Form, max_text_length, to_plain};
pub use tables::upper_half;
pub use transcode::{to_utf8, unit_at, unit_length};

#[cfg(test)]
mod tests {
    use super::transcode::from_utf8;
    use super::*;
    use crate::format::choice::Encoding;
    use crate::format::wire::Reader;

    const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

    fn header(bytes: &[u8], encoding: Encoding) -> Vec<u8> {
        let mut written = Vec::new();
        Form::remove(bytes, encoding).1.unwrap().write(&mut written);
        written
    }

    #[test]
    fn headers_are_as_the_format_says() {
        assert_eq!(header(b"\xe8\r\n", Encoding::Windows1250), [0x21, 3]);
        assert_eq!(header(b"\xfe\xff\0a", Encoding::Utf16Be), [0x14, 1]);
        assert_eq!(header(b"\x9f", Encoding::Cp852), [5, 2]);
        assert_eq!(header(b"\xe1", Encoding::IsoGreek), [14, 24 << 2, 2]);
        assert_eq!(header(b"a\rb\rc\nd\r", Encoding::Utf8), [0x8e, 1, 8, 1, 2]);
        assert!(Form::remove(b"a\rb\n", Encoding::Utf8).1.is_none());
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
        assert_eq!(Form::remove(&[0xc4; 99], Encoding::Cp852).0, "─".repeat(99).as_bytes());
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
                let (text, Some(form)) = Form::remove(&bytes, encoding) else { continue };
                let mut written = Vec::new();
                form.write(&mut written);
                let form = Form::read(&mut Reader::new(&written), bytes.len()).unwrap();
                assert_eq!(form.restore(text.into_owned(), bytes.len()).unwrap(), bytes, "{encoding}");
            }
        }
    }

    #[test]
    fn every_encoding_has_a_spelling_for_every_byte() {
        let bytes = Vec::from_iter(0..=255);
        for &encoding in Encoding::ALL {
            assert_eq!(from_utf8(to_utf8(&bytes, encoding).into_owned(), encoding, 256).unwrap(), bytes);
        }
    }
}
