//! Expanding a template into a PDF, in either direction (docs/format-pdf.md, "Marks").

use super::marks::Mark;
use super::numbers::Numbers;
use super::table::{self, Field, Places};
use crate::error::{Error, Result, check};
use crate::format::container::fields::Fields;
use crate::format::container::zlib;
use crate::format::entropy::logistic::hash;
use crate::format::entropy::range::Coder;
use std::borrow::Cow;
use std::slice::Iter;

const ILL_FORMED: Error = Error::Damaged("the template of a PDF is ill-formed");

/// What an encoder found, in the order in which it is coded. A decoder's is empty.
#[derive(Default)]
pub struct Given<'a, 'b> {
    pub numbers: Iter<'b, u32>,
    pub streams: Iter<'b, Option<zlib::Stream<'a>>>,
}

impl Given<'_, '_> {
    fn number(&mut self) -> u32 {
        self.numbers.next().copied().unwrap_or(0)
    }
}

/// An object stream that is being put together.
#[derive(Default)]
struct ObjectStream {
    objects: Vec<u8>,
    /// Each object's number, and where it starts in `objects`.
    starts: Vec<(u32, usize)>,
    /// The list that precedes the objects, and how many of them it has named so far.
    list: Vec<u8>,
    listed: usize,
}

pub struct Builder<'a, 'b, C> {
    fields: Fields<'a, C>,
    given: Given<'a, 'b>,
    contents: Iter<'b, &'b [u8]>,
    numbers: Numbers,
    places: Places,
    /// The number of the last object outside an object stream.
    object: u32,
    /// The object that the next entry of a table is expected to be for.
    next_entry: u32,
    open: Option<ObjectStream>,
    /// The length of the last object stream's list.
    list_length: usize,
    /// The content of the next stream, if the template has generated it; and how many more bytes it may generate.
    made: Option<Vec<u8>>,
    room: usize,
    /// The data of the next stream and the length of its content. They are coded at the first mark that needs them,
    /// since `/Length` precedes the data.
    next: Option<(Cow<'b, [u8]>, usize)>,
    /// The lengths of the last stream's data and content.
    last_lengths: [usize; 2],
}

impl<'a: 'b, 'b, C: Coder> Builder<'a, 'b, C> {
    /// Codes the file of `length` bytes and returns it.
    pub fn build(
        fields: Fields<'a, C>,
        template: &[u8],
        contents: &'b [&'b [u8]],
        length: usize,
        given: Given<'a, 'b>,
    ) -> Result<Vec<u8>> {
        let mut builder = Self {
            fields,
            given,
            contents: contents.iter(),
            numbers: Numbers::new(template.len()),
            places: Places::default(),
            object: 0,
            next_entry: 0,
            open: None,
            list_length: 0,
            made: None,
            room: table::room(template.len() + length),
            next: None,
            last_lengths: [0; 2],
        };
        // `key` is a hash of the letters of the latest name, such as `/Parent`: the context for a reference.
        let (mut bytes, mut key, mut is_in_name) = (template.iter(), 0, false);
        while let Some(&byte) = bytes.next() {
            is_in_name = byte == b'/' || is_in_name && byte.is_ascii_alphabetic();
            if is_in_name {
                key = hash(if byte == b'/' { 0 } else { key }, byte.into());
            }
            match Mark::of(byte) {
                None => builder.write(&[byte]),
                Some(Mark::Literal) => builder.write(&[*bytes.next().ok_or(ILL_FORMED)?]),
                Some(mark) => builder.follow(mark, key).and_then(|()| builder.fields.check())?,
            }
        }
        check(builder.contents.len() == 0, "a PDF has streams left over")?;
        Ok(builder.fields.finish())
    }

    /// Appends to the object stream that is open, or else to the file.
    fn write(&mut self, bytes: &[u8]) {
        match &mut self.open {
            Some(stream) if stream.listed > 0 => stream.list.extend_from_slice(bytes),
            Some(stream) => stream.objects.extend_from_slice(bytes),
            None => self.fields.known(bytes),
        }
    }

    fn follow(&mut self, mark: Mark, key: u32) -> Result<()> {
        if let Some(text) = self.spell(mark, key)? {
            self.write(text.as_bytes());
        }
        let unfinished = self.open.as_ref().map_or(0, |stream| stream.list.len() + stream.objects.len());
        if unfinished <= self.room { Ok(()) } else { Err(ILL_FORMED) }
    }

    /// Does what `mark` says, and returns the text that takes its place, if any.
    fn spell(&mut self, mark: Mark, key: u32) -> Result<Option<String>> {
        let offset = self.fields.done().len();
        let number = match (mark, &mut self.open) {
            (Mark::Reference, _) => self.numbers.reference(self.fields.coder(), key, self.given.number()) as usize,
            (Mark::Object, Some(stream)) => {
                let object = self.numbers.object(self.fields.coder(), self.given.number());
                self.places.add_within(object, self.object, stream.starts.len());
                stream.starts.push((object, stream.objects.len()));
                return Ok(None);
            }
            (Mark::Listed, Some(stream)) => {
                let (object, start) = stream.starts.get(stream.listed).ok_or(ILL_FORMED)?;
                stream.listed += 1;
                return Ok(Some(format!("{object} {start}")));
            }
            (Mark::Close, Some(stream)) => {
                let content = [&stream.list[..], &stream.objects].concat();
                (self.list_length, self.open) = (stream.list.len(), None);
                return self.make(content).map(|()| None);
            }
            (_, Some(_)) | (Mark::Listed | Mark::Close | Mark::Literal, None) => return Err(ILL_FORMED),
            (Mark::Object, None) => {
                self.object = self.numbers.object(self.fields.coder(), self.given.number());
                self.places.add(self.object, offset);
                self.object as usize
            }
            (Mark::Position, None) => {
                // Counted back from the latest object or table.
                let back = self.fields.count(Field::Position as u8, self.given.number() as usize);
                *self.places.offsets.iter().nth_back(back).ok_or(ILL_FORMED)? as usize
            }
            (Mark::Entry, None) => {
                let object = table::code_object(&mut self.fields, &mut self.next_entry, self.given.number());
                return Ok(Some(format!("{:010}", self.places.offset(object))));
            }
            (Mark::DataLength, None) => self.next_stream()?.0.len(),
            (Mark::ContentLength, None) => self.next_stream()?.1,
            (Mark::LastDataLength, None) => self.last_lengths[0],
            (Mark::LastContentLength, None) => self.last_lengths[1],
            (Mark::ListLength, None) => self.list_length,
            (Mark::Table, None) => {
                self.places.offsets.push(offset as u32);
                self.next_entry = 1;
                return Ok(None);
            }
            (Mark::Open, None) => {
                self.open = Some(ObjectStream::default());
                return Ok(None);
            }
            (Mark::TableStream, None) => {
                let content = table::code_stream(&mut self.fields, &self.places, self.room, || self.given.number())?;
                return self.make(content).map(|()| None);
            }
            (Mark::Data, None) => {
                self.next_stream()?;
                let (data, content_length) = self.next.take().ok_or(ILL_FORMED)?;
                self.last_lengths = [data.len(), content_length];
                self.fields.known(&data);
                return Ok(None);
            }
        };
        Ok(Some(number.to_string()))
    }

    /// Sets the content of the next stream.
    fn make(&mut self, content: Vec<u8>) -> Result<()> {
        self.room = self.room.checked_sub(content.len()).ok_or(ILL_FORMED)?;
        self.made = Some(content);
        Ok(())
    }

    fn next_stream(&mut self) -> Result<&(Cow<'b, [u8]>, usize)> {
        let next = match self.next.take() {
            Some(next) => next,
            None => {
                let taken = || self.contents.next().map(|&content| Cow::Borrowed(content));
                let content = self.made.take().map(Cow::Owned).or_else(taken).ok_or(ILL_FORMED)?;
                let (given, length) = (self.given.streams.next().and_then(Option::as_ref), content.len());
                let is_opened = self.fields.flag(Field::IsOpened as u8, 0, given.is_some());
                (if is_opened { zlib::code(&mut self.fields, &content, given)? } else { content }, length)
            }
        };
        Ok(self.next.insert(next))
    }
}
