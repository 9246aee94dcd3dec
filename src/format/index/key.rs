//! Keys, and finding their values in a stream of tokens.

use super::lexer::TokenKind;
use super::outliner::Seen;
use super::prolog::Prolog;
use super::values::{Place, push_escaped, trimmed};
use crate::error::Error;
use crate::format::text::xml::names::is_name;
use std::collections::VecDeque;
use std::fmt;
use std::str::FromStr;

/// What records are looked up by: `RECORD/CHILD` or `RECORD/@ATTRIBUTE`, or a longer path such as `page/revision/id`.
///
/// A child's value is its own text, without the white space around it. A record with several such children has several values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key {
    /// The names on the path, starting with the record's.
    elements: Vec<String>,
    attribute: Option<String>,
}

impl Key {
    /// The name of its records.
    pub fn record(&self) -> &str {
        &self.elements[0]
    }
}

impl FromStr for Key {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (path, attribute) = text.rsplit_once("/@").map_or((text, None), |(path, name)| (path, Some(name)));
        let names: Vec<_> = path.split('/').chain(attribute).collect();
        if names.len() < 2 || !names.iter().all(|name| is_name(name.as_bytes())) {
            return Err(Error::InvalidOption(format!(
                "`{text}` is no key; expected RECORD/CHILD or RECORD/@ATTRIBUTE"
            )));
        }
        Ok(Self { elements: path.split('/').map(Into::into).collect(), attribute: attribute.map(Into::into) })
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.elements.join("/"))?;
        self.attribute.iter().try_for_each(|name| write!(f, "/@{name}"))
    }
}

/// An open element on the path of a key.
struct Step {
    /// Its index in `Key::elements`.
    number: usize,
    /// The value of `KeyFinder::depth` while this is the innermost element.
    depth: i64,
    /// The offset at which its record starts.
    record: u64,
    /// Its raw text so far, if it is the last element of the path.
    text: Vec<u8>,
}

/// Finds the values of one key in every element of its record's name, including nested ones.
///
/// It works on a stream of tokens, and never holds a whole record.
pub struct KeyFinder {
    elements: Vec<Vec<u8>>,
    attribute: Option<Vec<u8>>,
    max_value: usize,
    max_open: usize,
    /// Start tags less end tags so far, whatever their names. Unmatched end tags can make it negative.
    depth: i64,
    /// Outermost first. One element is several steps if the path repeats a name.
    open: VecDeque<Step>,
}

impl KeyFinder {
    /// The finder keeps no value of over `max_value` bytes, and tracks only the innermost `max_open` steps.
    pub fn new(key: &Key, prolog: &Prolog, max_value: usize, max_open: usize) -> Self {
        let encode = |name: &String| prolog.charset.encode(name);
        let (elements, attribute) = (key.elements.iter().map(encode).collect(), key.attribute.as_ref().map(encode));
        Self { elements, attribute, max_value, max_open, depth: 0, open: VecDeque::new() }
    }

    /// Takes the next token. For each value that it completes, calls `found` with the offset of the record and the value.
    ///
    /// The value is `None` if a limit was exceeded, in which case the record may have any value.
    #[inline]
    pub fn see(&mut self, seen: &Seen, prolog: &Prolog, found: &mut impl FnMut(u64, Option<&str>)) {
        match seen.token.kind {
            TokenKind::Start => self.enter(seen, prolog, found),
            TokenKind::End => self.leave(prolog, found),
            TokenKind::Empty => {
                self.enter(seen, prolog, found);
                self.leave(prolog, found);
            }
            TokenKind::Text | TokenKind::CharacterData if self.attribute.is_none() => {
                let innermost = self.open.iter_mut().rev().take_while(|step| step.depth == self.depth);
                let is_value = |step: &&mut Step| step.number + 1 == self.elements.len();
                for step in innermost.filter(is_value).filter(|step| step.text.len() <= self.max_value) {
                    match seen.token.kind {
                        TokenKind::Text => step.text.extend_from_slice(seen.inner()),
                        _ => push_escaped(seen.inner(), &mut step.text),
                    }
                }
            }
            _ => {}
        }
    }

    fn enter(&mut self, tag: &Seen, prolog: &Prolog, found: &mut impl FnMut(u64, Option<&str>)) {
        let known = self.open.len();
        let parents = self.open.iter().rev().take_while(|step| step.depth == self.depth).count();
        self.depth += 1;
        // The tag may continue the path of any step that is its parent, and may also start a new record.
        for parent in known - parents..known {
            self.follow(self.open[parent].number + 1, self.open[parent].record, tag, prolog, found);
        }
        self.follow(0, tag.offset, tag, prolog, found);
        for forgotten in self.open.drain(..self.open.len().saturating_sub(self.max_open)) {
            found(forgotten.record, None);
        }
    }

    /// Makes `tag` step `number` of the path, if it has the right name.
    fn follow(
        &mut self,
        number: usize,
        record: u64,
        tag: &Seen,
        prolog: &Prolog,
        found: &mut impl FnMut(u64, Option<&str>),
    ) {
        if self.elements.get(number).is_none_or(|name| name != tag.inner()) {
            return;
        }
        match self.attribute.as_ref().filter(|_| number + 1 == self.elements.len()) {
            Some(name) => {
                for attribute in tag.attributes.iter().filter(|attribute| tag.text[attribute.name.clone()] == **name) {
                    self.report(record, &tag.text[attribute.value.clone()], Place::Attribute, prolog, found);
                }
            }
            None => self.open.push_back(Step { number, depth: self.depth, record, text: Vec::new() }),
        }
    }

    fn leave(&mut self, prolog: &Prolog, found: &mut impl FnMut(u64, Option<&str>)) {
        while let Some(step) = self.open.pop_back_if(|step| step.depth == self.depth) {
            if step.number + 1 == self.elements.len() {
                self.report(step.record, &step.text, Place::Text, prolog, found);
            }
        }
        self.depth -= 1;
    }

    fn report(
        &self,
        record: u64,
        typed: &[u8],
        place: Place,
        prolog: &Prolog,
        found: &mut impl FnMut(u64, Option<&str>),
    ) {
        if typed.len() > self.max_value {
            return found(record, None);
        }
        let typed = prolog.charset.decode(typed);
        let value = prolog.value(&typed, place);
        found(record, Some(if place == Place::Text { trimmed(&value) } else { &value }));
    }
}

#[test]
fn a_key_is_a_path() {
    for text in ["page/title", "node/@id", "a/b/c/@d:e"] {
        assert_eq!(text.parse::<Key>().unwrap().to_string(), text);
    }
    for text in ["page", "/title", "page/", "@id", "a/@b/c", "a/@b/@c", "a b/c"] {
        assert!(text.parse::<Key>().is_err(), "{text}");
    }
}
