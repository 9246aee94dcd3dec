//! The marks of a template (docs/format-pdf.md, "Marks").

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    /// The byte behind it is no mark.
    Literal = 0x10,
    /// The number of an object that starts here.
    Object,
    Reference,
    /// A cross-reference table starts here.
    Table,
    /// Where an object or a table starts.
    Position,
    /// The same in ten digits, as an entry of a table.
    Entry,
    /// The data of the next stream.
    Data,
    /// Of the next stream, and of the last.
    DataLength,
    ContentLength,
    LastDataLength,
    LastContentLength,
    /// The objects in the next stream follow, then its list of them, and then [`Mark::Close`].
    Open,
    /// The number and the offset of the next of those objects. The first one starts the list.
    Listed,
    Close,
    /// The length of that list.
    ListLength,
    /// The next stream is a cross-reference table.
    TableStream,
}

impl Mark {
    #[rustfmt::skip]
    const ALL: [Self; 16] = [
        Self::Literal, Self::Object, Self::Reference, Self::Table, Self::Position, Self::Entry, Self::Data,
        Self::DataLength, Self::ContentLength, Self::LastDataLength, Self::LastContentLength,
        Self::Open, Self::Listed, Self::Close, Self::ListLength, Self::TableStream,
    ];

    pub fn of(byte: u8) -> Option<Self> {
        Self::ALL.get(usize::from(byte.wrapping_sub(Self::Literal as u8))).copied()
    }
}
