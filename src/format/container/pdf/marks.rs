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

/// What an encoder makes of a file's syntax.
#[derive(Default)]
pub struct Template {
    pub bytes: Vec<u8>,
    /// All that is coded for its marks, in order.
    pub numbers: Vec<u32>,
}

impl Template {
    pub fn text(&mut self, text: &[u8]) {
        for &byte in text {
            self.bytes.extend(Mark::of(byte).map(|_| Mark::Literal as u8));
            self.bytes.push(byte);
        }
    }

    pub fn mark(&mut self, mark: Mark, numbers: &[u32]) {
        self.bytes.push(mark as u8);
        self.numbers.extend_from_slice(numbers);
    }

    pub fn append(&mut self, mut other: Self) {
        self.bytes.append(&mut other.bytes);
        self.numbers.append(&mut other.numbers);
    }
}
