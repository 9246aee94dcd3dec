//! Finding where a document is first ill-formed.
//!
//! quick-xml judges each token. How tokens nest is followed here, because the document comes
//! in pieces. Declarations in a DTD are not checked.

use super::reader::Piece;
use super::report::Fault;
use crate::text::chars::is_continuation;
use crate::text::xml::scanner::{Kind, Scanner};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

/// Deeper elements are only counted.
const MAX_NAMED: usize = 1 << 16;

pub struct Checker {
    open: Vec<Vec<u8>>,
    depth: usize,
    has_root: bool,
    /// Where the current piece starts; or, once it has a message, the fault.
    place: Fault,
}

/// An offset within a token, and what is wrong there.
type Verdict = Result<(), (usize, String)>;

fn is_name(name: &[u8]) -> bool {
    let is_inner = |byte: &u8| byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"_:-.".contains(byte);
    name.first().is_some_and(|first| !first.is_ascii_digit() && !b"-.".contains(first)) && name.iter().all(is_inner)
}

fn check_references(text: &[u8]) -> Verdict {
    for at in memchr::memchr_iter(b'&', text) {
        let name = memchr::memchr(b';', &text[at..text.len().min(at + 256)]).map(|length| &text[at + 1..at + length]);
        let is_valid = name.is_some_and(|name| match name {
            [b'#', b'x', digits @ ..] => !digits.is_empty() && digits.iter().all(u8::is_ascii_hexdigit),
            [b'#', digits @ ..] => !digits.is_empty() && digits.iter().all(u8::is_ascii_digit),
            name => is_name(name),
        });
        if !is_valid {
            return Err((at, "`&` starts no reference".into()));
        }
    }
    Ok(())
}

fn check_characters(text: &[u8]) -> Verdict {
    let invalid = str::from_utf8(text).err().map(|error| (error.valid_up_to(), "a byte is not valid text".into()));
    let control = text
        .iter()
        .position(|byte| *byte < b' ' && !b"\t\n\r".contains(byte))
        .map(|at| (at, "a control character".into()));
    invalid.into_iter().chain(control).min().map_or(Ok(()), Err)
}

impl Checker {
    pub fn new(text: u64) -> Self {
        Self {
            open: Vec::new(),
            depth: 0,
            has_root: false,
            place: Fault { text, line: 1, column: 1, message: String::new() },
        }
    }

    fn start_tag(&mut self, tag: &BytesStart) -> Verdict {
        if !is_name(tag.name().as_ref()) || tag.contains(&b'<') {
            return Err((0, "`<` starts no tag".into()));
        }
        if self.depth == 0 && std::mem::replace(&mut self.has_root, true) {
            return Err((0, "a second root element".into()));
        }
        match tag.attributes().find_map(Result::err) {
            Some(error) => Err((
                0,
                format!(
                    "an attribute is ill-formed: {}",
                    error.to_string().split_once(": ").map_or("", |parts| parts.1)
                ),
            )),
            None => check_references(tag).map_err(|(at, message)| (at + 1, message)),
        }
    }

    fn event(&mut self, event: &Event) -> Verdict {
        let quoted = |name: &[u8]| format!("`</{}>`", String::from_utf8_lossy(name));
        match event {
            Event::Empty(tag) => self.start_tag(tag)?,
            Event::Start(tag) => {
                self.start_tag(tag)?;
                self.open.extend((self.depth < MAX_NAMED).then(|| tag.name().as_ref().to_vec()));
                self.depth += 1;
            }
            Event::End(tag) => {
                self.depth = self.depth.checked_sub(1).ok_or_else(|| (0, format!("{} closes nothing", quoted(tag))))?;
                if let Some(open) =
                    self.open.drain(self.depth.min(self.open.len())..).find(|open| open != tag.name().as_ref())
                {
                    return Err((0, format!("expected {}, found {}", quoted(&open), quoted(tag))));
                }
            }
            Event::Text(text) if self.depth == 0 && !text.trim_ascii().is_empty() => {
                return Err((text.len() - text.trim_ascii_start().len(), "text outside the root element".into()));
            }
            Event::Text(text) => {
                memchr::memmem::find(text, b"]]>").map_or(Ok(()), |at| Err((at, "`]]>` in text".into())))?;
                check_references(text)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// quick-xml would end a declaration at a `>` within quotes or a comment, so it is shown none.
    fn check(&mut self, text: &[u8]) -> Verdict {
        let prolog =
            Scanner::new(text).take_while(|token| !matches!(token.kind, Kind::Start | Kind::Empty | Kind::End));
        let declaration =
            prolog.filter(|_| !self.has_root).find(|token| text[token.inner.clone()].starts_with(b"DOCTYPE"));
        let skipped = declaration.filter(|token| token.kind == Kind::Declaration).map_or(0..0, |token| token.span);
        self.check_tokens(&text[..skipped.start])?;
        self.check_tokens(&text[skipped.end..]).map_err(|(at, message)| (skipped.end + at, message))
    }

    fn check_tokens(&mut self, text: &[u8]) -> Verdict {
        let mut reader = Reader::from_reader(text);
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends, config.check_comments) = (false, true, true);
        loop {
            let start = reader.buffer_position() as usize;
            match reader.read_event() {
                Ok(Event::Eof) => return Ok(()),
                Ok(event) => self.event(&event).map_err(|(at, message)| (start + at, message))?,
                Err(error) => return Err((reader.error_position() as usize, error.to_string())),
            }
        }
    }

    pub fn add(&mut self, piece: Piece) {
        if !self.place.message.is_empty() {
            return;
        }
        // The `<` that ends a piece comes again with the next one.
        let text = piece.text.strip_suffix(b"<").filter(|_| !piece.is_last).unwrap_or(piece.text);
        let fault = self.check(text).err().into_iter().chain(check_characters(text).err()).min();
        let (end, message) = fault.unwrap_or((text.len(), String::new()));
        for &byte in &text[..end.min(text.len())] {
            self.place.line += u64::from(byte == b'\n');
            self.place.column = if byte == b'\n' { 1 } else { self.place.column + u64::from(!is_continuation(byte)) };
        }
        self.place.message = message;
    }

    pub fn finish(mut self) -> Option<Fault> {
        if self.place.message.is_empty() {
            self.place.message = match self.open.last() {
                Some(open) => format!("the document ends inside `<{}>`", String::from_utf8_lossy(open)),
                None if self.has_root => return None,
                None => "there is no root element".into(),
            };
        }
        Some(self.place)
    }
}
