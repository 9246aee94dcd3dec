//! The marks of a template (docs/format-pdf.md, "Marks").

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    /// The next byte is text, although it has the value of a mark.
    Literal = 0x10,
    /// The number of an object that starts here.
    Object,
    /// The number of an object that is referred to.
    Reference,
    /// A cross-reference table starts here.
    Table,
    /// The offset of an object or a table.
    Position,
    /// An object's offset in ten digits, as an entry of a table.
    Entry,
    /// The data of the next stream.
    Data,
    /// The lengths of the next stream's data and content, and those of the last stream's.
    DataLength,
    ContentLength,
    LastDataLength,
    LastContentLength,
    /// The next stream is an object stream. Its objects follow, then its list of them, and then [`Mark::Close`].
    Open,
    /// The number and the offset of the next of those objects. The first such mark starts the list.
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
