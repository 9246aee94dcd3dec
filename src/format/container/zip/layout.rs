//! The records of a ZIP archive, and the fields that they are coded as.

pub const LOCAL: &[u8] = b"PK\x03\x04";
pub const DESCRIPTOR: &[u8] = b"PK\x07\x08";
pub const CENTRAL: &[u8] = b"PK\x01\x02";
pub const END_64: &[u8] = b"PK\x06\x06";
pub const LOCATOR: &[u8] = b"PK\x06\x07";
pub const END: &[u8] = b"PK\x05\x06";

/// The bytes of a local header before its name.
pub const LOCAL_BYTES: usize = 30;

/// The flag which says that the checksum and the sizes come after the data.
pub const HAS_DESCRIPTOR: u64 = 8;
/// Stands for a size or an offset that is in the ZIP64 extra field.
pub const SEE_64: u64 = u32::MAX as u64;
/// The id of that field.
pub const EXTRA_64: u64 = 1;

/// Ends each name in the layer's first input.
pub const NAME_END: u8 = b'\n';

/// The order is part of the format. A field has one number in a local header, and another in a central one.
#[derive(Clone, Copy)]
pub enum Field {
    Version,
    Flags,
    Method,
    Time,
    Checksum,
    Size,
    ExtraLength,
    ExtraId,
    ExtraSize,
    Extra,
    Extra64,
    Writer,
    Attributes,
    Offset,
    CommentLength,
    Comment,
    IsOpened,
    Descriptor,
    IsWide,
    Described,
    Record,
    Entry,
    End,
}

impl Field {
    pub fn local(self) -> u8 {
        self as u8
    }

    pub fn central(self) -> u8 {
        32 + self as u8
    }
}
