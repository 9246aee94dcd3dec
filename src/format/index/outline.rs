//! The outline annex: which XML elements are open between the spans of a frame (docs/format-index.md, "Outline").

use super::prolog::Prolog;
use crate::error::Result;
use crate::format::wire::{Reader, put_section, put_size, put_varint};

/// The tags of one name that a span leaves unmatched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Balance {
    /// End tags of elements that began before the span.
    pub closes: u64,
    /// Whether an element of that name starts before the last of those end tags.
    pub has_nested: bool,
    /// Elements that start in the span and are still open at its end.
    pub opens: u64,
}

/// The markup of one span.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    /// Whether the span ends outside any tag, declaration, comment, CDATA section or processing instruction.
    pub ends_in_content: bool,
    /// Sorted by name. Names whose tags all match are left out.
    pub balances: Vec<(Vec<u8>, Balance)>,
}

impl Shape {
    pub fn balance(&self, name: &[u8]) -> Balance {
        self.balances.iter().find(|(own, _)| own == name).map(|&(_, balance)| balance).unwrap_or_default()
    }
}

/// The input of one block, which the encoder may have divided into several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub length: u64,
    pub ends_line: bool,
}

/// What a frame holds when it is read as XML, ignoring any frames before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    pub prolog: Prolog,
    /// One for each span.
    pub shapes: Vec<Shape>,
    /// Each key, and how many tables it has.
    pub keys: Vec<(String, u64)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outline {
    pub spans: Vec<Span>,
    /// `None` if the frame was not read as XML.
    pub structure: Option<Structure>,
}

fn put_flagged(out: &mut Vec<u8>, number: u64, flag: bool) {
    put_varint(out, number << 1 | u64::from(flag));
}

fn read_flagged(reader: &mut Reader) -> Result<(u64, bool)> {
    reader.varint().map(|both| (both >> 1, both & 1 == 1))
}

impl Structure {
    fn write(&self, out: &mut Vec<u8>) {
        self.prolog.write(out);
        for shape in &self.shapes {
            put_flagged(out, shape.balances.len() as u64, shape.ends_in_content);
            for (name, balance) in &shape.balances {
                put_section(out, name);
                put_flagged(out, balance.closes, balance.has_nested);
                put_varint(out, balance.opens);
            }
        }
        put_size(out, self.keys.len());
        for (key, tables) in &self.keys {
            put_section(out, key.as_bytes());
            put_varint(out, *tables);
        }
    }

    fn read(reader: &mut Reader, spans: usize) -> Result<Self> {
        let read_balance = |reader: &mut Reader| {
            let (name, (closes, has_nested)) = (reader.section()?.to_vec(), read_flagged(reader)?);
            Ok((name, Balance { closes, has_nested, opens: reader.varint()? }))
        };
        let read_shape = |reader: &mut Reader| {
            let (count, ends_in_content) = read_flagged(reader)?;
            Ok(Shape { ends_in_content, balances: (0..count).map(|_| read_balance(reader)).collect::<Result<_>>()? })
        };
        let read_key = |reader: &mut Reader| Ok((reader.text(usize::MAX)?.to_owned(), reader.varint()?));
        Ok(Self {
            prolog: Prolog::read(reader)?,
            shapes: (0..spans).map(|_| read_shape(reader)).collect::<Result<_>>()?,
            keys: (0..reader.varint()?).map(|_| read_key(reader)).collect::<Result<_>>()?,
        })
    }
}

impl Outline {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        put_flagged(&mut out, self.spans.len() as u64, self.structure.is_some());
        self.spans.iter().for_each(|span| put_flagged(&mut out, span.length, span.ends_line));
        self.structure.iter().for_each(|structure| structure.write(&mut out));
        out
    }

    pub fn read(bytes: &[u8]) -> Result<Self> {
        let reader = &mut Reader::new(bytes);
        let (count, has_structure) = read_flagged(reader)?;
        let read_span = |_| read_flagged(reader).map(|(length, ends_line)| Span { length, ends_line });
        let spans: Vec<_> = (0..count).map(read_span).collect::<Result<_>>()?;
        let structure = has_structure.then(|| Structure::read(reader, spans.len())).transpose()?;
        Ok(Self { spans, structure })
    }
}
