//! Telling a file's format from its first bytes.

use crate::error::Error;
use crate::format::container::{png, zip};
use crate::format::frame::layout::is_compressed;

/// A file format that has a signature. A new one needs a variant, a name and a line in [`sniff`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileFormat {
    Slabik,
    Lexicon,
    Gzip,
    Bzip2,
    Bzip3,
    Xz,
    Zstd,
    /// A frame that decoders skip. pzstd starts its files with one, but lz4 has the same frames.
    SkippableFrame,
    Lz4,
    Zip,
    SevenZip,
    Pdf,
    Rtf,
    /// An OLE compound file, such as a `.doc`, an `.xls` or a `.ppt`.
    CompoundFile,
    Png,
    Jpeg,
    TrueType,
    /// The format of `lzma`, before xz.
    Lzma,
    Lzip,
    Lzop,
    /// The `.Z` of `compress`.
    Compress,
    Snappy,
    Rar,
    Cabinet,
    Cpio,
    Ar,
    Rpm,
    Parquet,
}

/// The 48 bits that start a block of bzip2, and those that end a stream.
pub const BZIP2_MARKS: [u64; 2] = [0x3141_5926_5359, 0x1772_4538_5090];
pub const PDF_SIGNATURE: &[u8] = b"%PDF-";
pub const JPEG_SIGNATURE: &[u8] = b"\xff\xd8\xff";

/// The format whose signature `start` begins with.
///
/// Only the signature is checked, so a text can match by chance ("BZh" is bzip2's). Whoever goes on to read the file
/// checks the rest of its header.
pub fn sniff(start: &[u8]) -> Option<FileFormat> {
    let has = |signature: &[u8]| start.starts_with(signature);
    Some(match start {
        _ if is_compressed(start) => FileFormat::Slabik,
        _ if has(b"\xf5lex") => FileFormat::Lexicon,
        _ if has(b"\x1f\x8b") => FileFormat::Gzip,
        _ if has(b"BZh") => FileFormat::Bzip2,
        _ if has(b"BZ3v") => FileFormat::Bzip3,
        _ if has(b"\xfd7zXZ") => FileFormat::Xz,
        _ if has(b"\x28\xb5\x2f\xfd") => FileFormat::Zstd,
        [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => FileFormat::SkippableFrame,
        _ if has(b"\x04\x22\x4d\x18") || has(b"\x02\x21\x4c\x18") => FileFormat::Lz4,
        _ if has(zip::SIGNATURE) => FileFormat::Zip,
        _ if has(b"7z\xbc\xaf") => FileFormat::SevenZip,
        _ if has(PDF_SIGNATURE) => FileFormat::Pdf,
        _ if has(b"{\\rtf") => FileFormat::Rtf,
        _ if has(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1") => FileFormat::CompoundFile,
        _ if has(png::SIGNATURE) => FileFormat::Png,
        _ if has(JPEG_SIGNATURE) => FileFormat::Jpeg,
        _ if is_true_type(start) => FileFormat::TrueType,
        _ if has(b"LZIP") => FileFormat::Lzip,
        _ if has(b"\x89LZO\0") => FileFormat::Lzop,
        _ if has(b"\x1f\x9d") => FileFormat::Compress,
        _ if has(b"\xff\x06\0\0sN") || has(b"\x82SNAPPY") => FileFormat::Snappy,
        _ if has(b"Rar!\x1a\x07") => FileFormat::Rar,
        _ if has(b"MSCF\0\0") => FileFormat::Cabinet,
        [b'0', b'7', b'0', b'7', b'0', b'1' | b'2' | b'7', ..] | [0xc7, 0x71, ..] => FileFormat::Cpio,
        // The header of its first member ends with these two bytes.
        _ if has(b"!<arch>\n") && start.get(66..68) == Some(b"`\n") => FileFormat::Ar,
        _ if has(b"\xed\xab\xee\xdb") => FileFormat::Rpm,
        _ if has(b"PAR1\x15") => FileFormat::Parquet,
        _ if is_lzma(start) => FileFormat::Lzma,
        _ => return None,
    })
}

/// Whether `byte` is a control character that no text in one of the narrow encodings has.
pub fn is_control(byte: u8) -> bool {
    byte < b' ' && !b"\t\n\x0c\r\x1b".contains(&byte)
}

/// Whether `start` begins a bzip2 stream, as far as it goes.
pub fn is_bzip2(start: &[u8]) -> bool {
    let [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] = start else { return false };
    BZIP2_MARKS.iter().any(|mark| mark.to_be_bytes()[2..].starts_with(&rest[..rest.len().min(6)]))
}

/// It has no signature. As in xz, each field of its header must have a value that encoders write.
fn is_lzma(start: &[u8]) -> bool {
    // The range coder's first byte is always 0.
    let Some(&[bits, a, b, c, d, ref size @ .., 0]) = start.first_chunk::<14>() else { return false };
    let (dictionary, size) = (u32::from_le_bytes([a, b, c, d]), u64::from_le_bytes(*size));
    // `bits` is (pb * 5 + lp) * 9 + lc, and a dictionary is 2^n or 2^n + 2^(n-1) bytes.
    let has_known_bits = bits < 5 * 5 * 9 && bits % 9 + bits / 9 % 5 <= 4;
    let is_round = dictionary >= 1 << 12 && dictionary >> dictionary.trailing_zeros() <= 3;
    has_known_bits && (is_round || dictionary == u32::MAX) && (size < 1 << 38 || size == u64::MAX)
}

/// The version tag alone is too common, so the number of tables must be plausible too, and the first table's tag
/// printable.
fn is_true_type(start: &[u8]) -> bool {
    matches!(start, [0, 1, 0, 0, 0, 1..=64, ..] | [b't', b'r', b'u', b'e', 0, 1..=64, ..])
        && start.get(12..16).is_some_and(|tag| tag.iter().all(|byte| (b' '..=b'z').contains(byte)))
}

impl FileFormat {
    /// What messages call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Slabik => "slabik",
            Self::Lexicon => "slabik lexicon",
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Bzip3 => "bzip3",
            Self::Xz => "xz",
            Self::Zstd | Self::SkippableFrame => "zstd",
            Self::Lz4 => "lz4",
            Self::Zip => "zip",
            Self::SevenZip => "7-Zip",
            Self::Pdf => "PDF",
            Self::Rtf => "RTF",
            Self::CompoundFile => "OLE",
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::TrueType => "TrueType",
            Self::Lzma => "lzma",
            Self::Lzip => "lzip",
            Self::Lzop => "lzop",
            Self::Compress => "compress (.Z)",
            Self::Snappy => "snappy",
            Self::Rar => "RAR",
            Self::Cabinet => "cabinet (.cab)",
            Self::Cpio => "cpio",
            Self::Ar => "ar",
            Self::Rpm => "RPM",
            Self::Parquet => "Parquet",
        }
    }
}

/// The refusal of a format that is known but not read.
impl From<FileFormat> for Error {
    fn from(format: FileFormat) -> Self {
        Self::Unreadable(match format {
            FileFormat::Lexicon => "it is a slabik lexicon, which holds no text".into(),
            _ => format!("it is {} data, which slabik does not read", format.name()),
        })
    }
}

/// The name of the format that `start` begins, if a user might mistake it for a `.syl` file: the output of another
/// compressor or archiver, or a lexicon.
pub fn foreign_format(start: &[u8]) -> Option<&'static str> {
    use FileFormat::{CompoundFile, Jpeg, Pdf, Png, Rtf, SkippableFrame, Slabik, TrueType};
    let is_foreign =
        |format: &_| !matches!(format, Slabik | SkippableFrame | Pdf | Rtf | CompoundFile | Png | Jpeg | TrueType);
    sniff(start).filter(is_foreign).map(FileFormat::name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_signature_tells_a_format() {
        assert_eq!(sniff(b"\xf5S\x02"), Some(FileFormat::Slabik));
        assert_eq!(sniff(b"%PDF-1.7"), Some(FileFormat::Pdf));
        assert_eq!(sniff(b"\x5e\x2a\x4d\x18"), Some(FileFormat::SkippableFrame));
        for start in [&b""[..], b"\x1f", b"%PDF", b" %PDF-", b"\xf5Slovo"] {
            assert_eq!(sniff(start), None);
        }
    }

    #[test]
    fn documents_are_not_foreign() {
        assert_eq!(foreign_format(b"7z\xbc\xaf\x27\x1c"), Some("7-Zip"));
        assert_eq!(foreign_format(b"%PDF-1.7"), None);
        assert_eq!(foreign_format(b"\xf5S\x02"), None);
    }
}
