//! Making the template of a PDF.
//!
//! The scan goes from one object to the next, and follows no offset. So a file may be cut short, be damaged or lie
//! within other data. A number gets a mark only where the mark would give the same text.

use super::contents::classify;
use super::lexer::{Dictionary, Lexer, Token, TokenKind};
use super::table_stream::table_stream;
use super::template::Template;
use crate::encode::open::content::Content;
use crate::encode::open::deflate::Inflater;
use crate::encode::open::zlib::open_stream;
use crate::format::container::pdf::Mark;
use crate::format::container::pdf::table::{self, Places};
use crate::format::container::zlib;
use crate::text::sniff::PDF_SIGNATURE;
use std::borrow::Cow;
use std::ops::Range;

const KEYWORDS: [&[u8]; 10] =
    [b"R", b"true", b"false", b"null", b"xref", b"trailer", b"startxref", b"n", b"f", b"endstream"];
/// A statement with more unknown keywords than this, or more tokens, is no longer PDF.
const MAX_STRAY_WORDS: usize = 4;
const MAX_TOKENS: usize = 1 << 20;
const STREAM_END: &[u8] = b"endstream";
/// How far after a stream's data its closing keyword is looked for.
const STREAM_END_REACH: usize = 64;

#[derive(Default)]
pub struct Scanned<'a> {
    pub length: usize,
    pub template: Template,
    /// For each stream, its zlib data if that was opened.
    pub streams: Vec<Option<zlib::Stream<'a>>>,
    /// The contents of the streams that the template does not generate.
    pub contents: Vec<(Cow<'a, [u8]>, Content)>,
}

/// Copies syntax into a template, and puts marks in.
struct Copier<'a> {
    bytes: &'a [u8],
    copied: usize,
    template: Template,
}

impl<'a> Copier<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, copied: 0, template: Template::default() }
    }

    fn copy_to(&mut self, end: usize) {
        self.template.text(&self.bytes[self.copied..end]);
        self.copied = end;
    }

    fn replace(&mut self, span: Range<usize>, mark: Mark, numbers: &[u32]) {
        self.copy_to(span.start);
        self.template.mark(mark, numbers);
        self.copied = span.end;
    }

    /// Marks the references among `tokens`, and each other number that `choose` has a mark for. `choose` gets the token
    /// before the number, and the number.
    fn mark_numbers(&mut self, tokens: &[Token], choose: impl Fn(&[u8], usize) -> Option<(Mark, Option<u32>)>) {
        for (at, token) in tokens.iter().enumerate() {
            let Some(value) = token.plain_integer() else { continue };
            let before = at.checked_sub(1).map_or(&b""[..], |before| tokens[before].text);
            let is_reference = tokens.get(at + 2).is_some_and(|keyword| keyword.text == b"R");
            let chosen =
                if is_reference { Some((Mark::Reference, Some(value))) } else { choose(before, value as usize) };
            if let Some((mark, number)) = chosen {
                self.replace(token.span(), mark, number.as_slice());
            }
        }
    }
}

/// The template that generates the `content` of an object stream, and the number of each object in it.
fn object_stream(dictionary: Dictionary, content: &[u8]) -> Option<(Template, Vec<u32>)> {
    let (list, objects) = content.split_at_checked(dictionary.integer("/First")? as usize)?;
    let (mut in_list, mut in_objects, mut numbers) = (Copier::new(list), Copier::new(objects), Vec::new());
    let mut tokens = Lexer { bytes: list, position: 0 };
    let mark_up_to = |copier: &mut Copier, end: usize| {
        let bytes = objects.get(..end).filter(|_| end >= copier.copied)?;
        let tokens: Vec<_> = Lexer { bytes, position: copier.copied }.take(MAX_TOKENS).collect();
        copier.mark_numbers(&tokens, |_, _| None);
        copier.copy_to(end);
        Some(())
    };
    in_objects.template.mark(Mark::Open, &[]);
    // The list has pairs of a number and an offset. A mark can only give them with one space between, and with nothing
    // before the first.
    while let Some(number) = tokens.next() {
        let is_first = numbers.is_empty();
        let start = tokens
            .next()
            .filter(|start| list[number.span().end..start.start] == *b" " && is_first == (number.start == 0))?;
        mark_up_to(&mut in_objects, start.plain_integer()? as usize)?;
        in_objects.template.mark(Mark::Object, &[number.plain_integer()?]);
        in_list.replace(number.start..start.span().end, Mark::Listed, &[]);
        numbers.extend(number.integer());
    }
    mark_up_to(&mut in_objects, objects.len())?;
    in_list.replace(list.len()..list.len(), Mark::Close, &[]);
    in_objects.template.append(in_list.template);
    (!numbers.is_empty()).then_some((in_objects.template, numbers))
}

struct Scanner<'a> {
    lexer: Lexer<'a>,
    copier: Copier<'a>,
    places: Places,
    object: u32,
    /// The lengths of the last stream's data and content.
    last_lengths: [usize; 2],
    scanned: Scanned<'a>,
}

/// The PDF that `bytes` start with, as far as it can be read.
pub fn file<'a>(bytes: &'a [u8], inflater: &mut Inflater) -> Scanned<'a> {
    let mut scanner = Scanner {
        lexer: Lexer { bytes, position: 0 },
        copier: Copier::new(bytes),
        places: Places::default(),
        object: 0,
        last_lengths: [0; 2],
        scanned: Scanned::default(),
    };
    while scanner.statement(inflater).is_some() {}
    let length = scanner.scanned.length.max(scanner.copier.copied);
    scanner.copier.copy_to(length);
    Scanned { length, template: scanner.copier.template, ..scanner.scanned }
}

impl<'a> Scanner<'a> {
    /// Reads up to the next `obj`, `stream`, `endobj` or `%%EOF`. Returns `None` where the file ends.
    fn statement(&mut self, inflater: &mut Inflater) -> Option<()> {
        let (mut tokens, mut stray_words) = (Vec::new(), 0);
        let last = loop {
            let token = self.lexer.next().filter(|_| tokens.len() < MAX_TOKENS && stray_words <= MAX_STRAY_WORDS)?;
            match (token.kind, token.text) {
                // Another file starts here.
                (TokenKind::Comment, text) if text.starts_with(PDF_SIGNATURE) && token.start > 0 => return None,
                (TokenKind::Comment, [b'%', b'%', b'E', b'O', b'F', ..]) | (_, b"obj" | b"stream" | b"endobj") => {
                    break token;
                }
                (TokenKind::Keyword, text) => stray_words += usize::from(!KEYWORDS.contains(&text)),
                _ => {}
            }
            tokens.push(token);
        };
        let mut end = last.span().end;
        match (last.text, &tokens[..]) {
            (b"stream", _) => end = self.stream(Dictionary(&tokens), end, inflater)?,
            (b"obj", [before @ .., number, _]) => {
                self.between_objects(before);
                self.object = number.plain_integer()?;
                self.copier.replace(number.span(), Mark::Object, &[self.object]);
                self.places.add(self.object, number.start);
            }
            // An object that is only a number is often the length of the stream before it.
            (b"endobj", [number]) => {
                let marks = self.last_lengths.into_iter().zip([Mark::LastDataLength, Mark::LastContentLength]);
                let found = marks.into_iter().find(|&(length, _)| number.plain_integer() == Some(length as u32));
                found.into_iter().for_each(|(_, mark)| self.copier.replace(number.span(), mark, &[]));
            }
            (b"endobj", _) => self.copier.mark_numbers(&tokens, |_, _| None),
            (b"obj", _) => return None,
            _ => {
                self.between_objects(&tokens);
                end = last.start + "%%EOF".len();
                end += line_end(&self.lexer.bytes[end..]);
            }
        }
        (self.scanned.length, self.lexer.position) = (end, end);
        Some(())
    }

    /// The mark for a number under `key`, if it is the offset of an object or a table.
    fn position(places: &Places, key: &[u8], value: usize) -> Option<(Mark, Option<u32>)> {
        let offsets = matches!(key, b"startxref" | b"/Prev" | b"/XRefStm").then_some(&places.offsets)?;
        let index = offsets.binary_search(&(value as u32)).ok()?;
        Some((Mark::Position, Some((offsets.len() - 1 - index) as u32)))
    }

    /// Marks the cross-reference table and the trailer, if `tokens` have any.
    fn between_objects(&mut self, mut tokens: &[Token]) {
        if let Some(at) = tokens.iter().position(|token| token.text == b"xref") {
            self.copier.replace(tokens[at].start..tokens[at].start, Mark::Table, &[]);
            self.places.offsets.push(tokens[at].start as u32);
            tokens = &tokens[at + 1..];
            let mut object = 0u32;
            // Each line is an entry (offset, generation, `n` or `f`), or starts a subsection (first object, count).
            while let [first, _, rest @ ..] = tokens
                && let Some(value) = first.integer()
            {
                let is_entry = rest.first().is_some_and(|keyword| matches!(keyword.text, b"n" | b"f"));
                if is_entry && first.text.len() == 10 && value == self.places.offset(object) {
                    self.copier.replace(first.span(), Mark::Entry, &[object]);
                }
                (object, tokens) = if is_entry { (object.wrapping_add(1), &rest[1..]) } else { (value, rest) };
            }
        }
        self.copier.mark_numbers(tokens, |key, value| Self::position(&self.places, key, value));
    }

    /// Reads the stream whose keyword ends at `start`, and returns where its data ends.
    fn stream(&mut self, dictionary: Dictionary, mut start: usize, inflater: &mut Inflater) -> Option<usize> {
        start += line_end(&self.lexer.bytes[start..]);
        let rest = &self.lexer.bytes[start..];
        let (opened, content) = match dictionary.has("/Filter").then(|| open_stream(rest, inflater)).flatten() {
            Some((opened, content)) => (Some(opened), Cow::Owned(content)),
            None => (None, rest[..data_length(rest, dictionary)?].into()),
        };
        let lengths = [opened.as_ref().map_or(content.len(), |opened| opened.bytes.len()), content.len()];

        let mut list_length = None;
        if dictionary.has("/ObjStm")
            && let Some((template, objects)) = object_stream(dictionary, &content)
        {
            self.copier.template.append(template);
            objects
                .into_iter()
                .enumerate()
                .for_each(|(index, object)| self.places.add_within(object, self.object, index));
            list_length = dictionary.integer("/First").map(|length| length as usize);
        } else if dictionary.has("/XRef")
            && content.len() <= table::room(self.copier.template.bytes.len()) / 2
            && let Some(numbers) = table_stream(dictionary, &content)
        {
            self.copier.template.mark(Mark::TableStream, &numbers);
        } else {
            let kind = classify(dictionary, &content, opened.is_some());
            self.scanned.contents.push((content, kind));
        }
        self.copier.mark_numbers(dictionary.0, |key, value| match key {
            b"/Length" if value == lengths[0] => Some((Mark::DataLength, None)),
            b"/Length1" | b"/DL" if value == lengths[1] => Some((Mark::ContentLength, None)),
            b"/First" if Some(value) == list_length => Some((Mark::ListLength, None)),
            _ => Self::position(&self.places, key, value),
        });
        self.copier.replace(start..start + lengths[0], Mark::Data, &[]);
        self.scanned.streams.push(opened);
        self.last_lengths = lengths;
        // What lies between the data and its keyword may be anything.
        let after = &rest[lengths[0]..rest.len().min(lengths[0] + STREAM_END_REACH)];
        Some(start + lengths[0] + memchr::memmem::find(after, STREAM_END).unwrap_or(0))
    }
}

/// The length of the line end that `bytes` start with.
fn line_end(bytes: &[u8]) -> usize {
    match bytes {
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

/// The length of the stream data that `bytes` start with: as `/Length` states it if that fits, or else up to
/// `endstream`.
fn data_length(bytes: &[u8], dictionary: Dictionary) -> Option<usize> {
    let ends_at =
        |&length: &usize| bytes.get(length..).is_some_and(|rest| rest[line_end(rest)..].starts_with(STREAM_END));
    dictionary.integer("/Length").map(|length| length as usize).filter(ends_at).or_else(|| {
        let data = &bytes[..memchr::memmem::find(bytes, STREAM_END)?];
        Some([&b"\r\n"[..], b"\n", b"\r"].iter().find_map(|end| data.strip_suffix(*end)).unwrap_or(data).len())
    })
}
