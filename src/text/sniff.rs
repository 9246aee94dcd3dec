//! Telling a file's format from its first bytes.

use crate::format::container::{png, zip};
use crate::format::frame::layout::is_compressed;

/// How many of a file's first bytes are enough to tell its format.
pub const SNIFF_BYTES: usize = 16;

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
}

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
        _ if has(b"\x04\x22\x4d\x18") => FileFormat::Lz4,
        _ if has(zip::SIGNATURE) => FileFormat::Zip,
        _ if has(b"7z\xbc\xaf") => FileFormat::SevenZip,
        _ if has(PDF_SIGNATURE) => FileFormat::Pdf,
        _ if has(b"{\\rtf") => FileFormat::Rtf,
        _ if has(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1") => FileFormat::CompoundFile,
        _ if has(png::SIGNATURE) => FileFormat::Png,
        _ if has(JPEG_SIGNATURE) => FileFormat::Jpeg,
        _ if is_true_type(start) => FileFormat::TrueType,
        _ => return None,
    })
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
        }
    }
}

/// The name of the format that `start` begins, if a user might mistake it for a `.syl` file: the output of another
/// compressor or archiver, or a lexicon.
pub fn foreign_format(start: &[u8]) -> Option<&'static str> {
    use FileFormat::{Bzip2, Bzip3, Gzip, Lexicon, Lz4, SevenZip, Xz, Zip, Zstd};
    let is_foreign = |format: &_| matches!(format, Gzip | Bzip2 | Bzip3 | Xz | Zstd | Lz4 | Zip | SevenZip | Lexicon);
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
