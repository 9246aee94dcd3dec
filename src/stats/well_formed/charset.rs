//! Telling a document's encoding from its first bytes or from a name, by XML's strict rules.

use crate::format::text::charset::upper_half;
use encoding_rs::Encoding;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ByteOrder {
    Little,
    Big,
}

/// The characters of the bytes above 127.
pub type UpperHalf = [Option<char>; 128];

#[derive(Clone, PartialEq, Eq)]
pub enum Charset {
    Utf8,
    /// `None` if the name leaves the byte order to the document's first bytes.
    Utf16(Option<ByteOrder>),
    Utf32(Option<ByteOrder>),
    SingleByte(Box<UpperHalf>),
    MultiByte(&'static Encoding),
    /// An encoding that is not known, and is taken to extend ASCII.
    Unknown,
    /// An encoding that cannot be decoded here, and in which a byte below 128 need not be ASCII.
    Opaque,
}

/// The Encoding Standard reads these as Windows-1252.
const ASCII_NAMES: [&str; 3] = ["us-ascii", "ascii", "ansi_x3.4-1968"];
/// How the names of opaque encodings start.
const OPAQUE_NAMES: [&str; 8] = ["iso-2022", "csiso2022", "hz", "utf-7", "utf7", "johab", "cp1361", "ebcdic"];

fn single_byte(character_of: impl Fn(u8) -> Option<char>) -> Charset {
    Charset::SingleByte(Box::new(std::array::from_fn(|index| character_of(128 + index as u8))))
}

/// The code page that XML means by `name`. The Encoding Standard fills the gaps of a Windows code page with C1
/// controls, and substitutes it for the ISO code page that it extends. XML does neither, so this undoes both.
fn code_page(page: &'static Encoding, name: &str) -> Charset {
    let is_windows = page.name().strip_prefix("windows-").is_some_and(|number| name.ends_with(number));
    let is_extended = page.name().starts_with("windows-") && !is_windows;
    single_byte(|byte| {
        if is_extended && byte < 0xa0 {
            return Some(char::from(byte));
        }
        let character = page.decode_without_bom_handling_and_without_replacement(&[byte])?.chars().next()?;
        (!is_windows || !character.is_control()).then_some(character)
    })
}

/// A code page that slabik has and the Encoding Standard lacks, or names otherwise.
fn own_code_page(name: &str) -> Option<Charset> {
    let upper = upper_half(name.parse().ok()?)?;
    Some(single_byte(|byte| Some(upper[usize::from(byte - 128)])))
}

impl Charset {
    /// The encoding that the first four bytes show, and the length of the byte-order mark (appendix F.1).
    pub fn sniff(start: &[u8]) -> (Self, usize) {
        let (little, big) = (Some(ByteOrder::Little), Some(ByteOrder::Big));
        match start {
            [0xef, 0xbb, 0xbf, ..] => (Self::Utf8, 3),
            [0xff, 0xfe, 0, 0, ..] => (Self::Utf32(little), 4),
            [0, 0, 0xfe, 0xff, ..] => (Self::Utf32(big), 4),
            [0xff, 0xfe, ..] => (Self::Utf16(little), 2),
            [0xfe, 0xff, ..] => (Self::Utf16(big), 2),
            [b'<', 0, 0, 0, ..] => (Self::Utf32(little), 0),
            [0, 0, 0, b'<', ..] => (Self::Utf32(big), 0),
            [b'<', 0, _, 0, ..] => (Self::Utf16(little), 0),
            [0, b'<', 0, _, ..] => (Self::Utf16(big), 0),
            // `<?xm` in EBCDIC
            [0x4c, 0x6f, 0xa7, 0x94, ..] => (Self::Opaque, 0),
            _ => (Self::Utf8, 0),
        }
    }

    pub fn named(name: &str) -> Self {
        let name = name.to_ascii_lowercase();
        let encoding = match name.as_str() {
            "utf-16le" => return Self::Utf16(Some(ByteOrder::Little)),
            "utf-16be" => return Self::Utf16(Some(ByteOrder::Big)),
            "utf-32le" => return Self::Utf32(Some(ByteOrder::Little)),
            "utf-32be" => return Self::Utf32(Some(ByteOrder::Big)),
            "utf-32" | "utf32" | "ucs-4" | "iso-10646-ucs-4" => return Self::Utf32(None),
            name if ASCII_NAMES.contains(&name) => return single_byte(|_| None),
            "utf16" => Some(encoding_rs::UTF_16LE),
            "cp932" => Some(encoding_rs::SHIFT_JIS),
            "cp936" => Some(encoding_rs::GBK),
            "cp949" => Some(encoding_rs::EUC_KR),
            "cp950" => Some(encoding_rs::BIG5),
            name => Encoding::for_label_no_replacement(name.as_bytes()),
        };
        match encoding {
            Some(encoding) if encoding == encoding_rs::UTF_8 => Self::Utf8,
            Some(encoding) if [encoding_rs::UTF_16LE, encoding_rs::UTF_16BE].contains(&encoding) => Self::Utf16(None),
            Some(encoding) if encoding.is_single_byte() => code_page(encoding, &name),
            Some(encoding) => Self::MultiByte(encoding),
            None if OPAQUE_NAMES.iter().any(|start| name.starts_with(start)) => Self::Opaque,
            None => own_code_page(&name).unwrap_or(Self::Unknown),
        }
    }

    /// Whether this declared encoding is consistent with the one `found` from the first bytes.
    pub fn agrees_with(&self, found: &Self) -> bool {
        matches!((self, found), (Self::Utf16(None), Self::Utf16(_)) | (Self::Utf32(None), Self::Utf32(_)))
            || self == found
    }

    pub fn is_readable(&self) -> bool {
        !matches!(self, Self::Unknown | Self::Opaque)
    }

    pub fn is_wide(&self) -> bool {
        matches!(self, Self::Utf16(_) | Self::Utf32(_))
    }

    /// The name of what [`Self::sniff`] finds.
    pub fn sniffed_name(&self) -> &'static str {
        match self {
            Self::Utf16(Some(ByteOrder::Big)) => "UTF-16BE",
            Self::Utf16(_) => "UTF-16LE",
            Self::Utf32(Some(ByteOrder::Big)) => "UTF-32BE",
            Self::Utf32(_) => "UTF-32LE",
            Self::Opaque => "EBCDIC",
            _ => "UTF-8",
        }
    }
}
