//! Parsing a record into its elements, and walking them as objects, lists and strings.
//!
//! Nothing here recurses, since a record may be nested deeply.

use super::own_text::{push_piece, shown};
use super::prolog::Prolog;
use crate::format::index::lexer::{Lexer, TokenKind};
use crate::format::index::values::Place;
use crate::text::xml::ancestors::space_mode_of;
use std::borrow::Cow;
use std::ops::Range;

/// An element inside this many others of its record gets no `#content`. Each level repeats the text of all below it,
/// which would otherwise take quadratic space.
pub const MAX_CONTENT_DEPTH: usize = 64;
const USUAL_ATTRIBUTES: usize = 16;

/// A step of [`Record::walk`](super::Record::walk). In an object, a name comes before each value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// An object starts.
    Object,
    /// A list starts.
    List,
    /// The innermost object or list ends.
    End,
    /// The name of the next value.
    Name(&'a str),
    /// A value, with its references resolved.
    Text(&'a str),
    /// The value of an empty element.
    Null,
}

struct Element<'a> {
    name: &'a str,
    /// A range of `Elements::attributes`.
    attributes: Range<usize>,
    /// The pieces of its own text, joined, with references not yet resolved.
    text: Cow<'a, str>,
    /// A range of `Elements::children`. While the element is open, the start is an index into the stack of
    /// pending children instead.
    children: Range<usize>,
    /// Where its start tag is in the record. `None` if it is too deep for `#content`.
    start: Option<u32>,
    preserves_space: bool,
}

#[derive(Default)]
pub struct Elements<'a> {
    record: &'a str,
    /// In document order, so the record itself is number 0.
    elements: Vec<Element<'a>>,
    attributes: Vec<(&'a str, &'a str)>,
    /// The numbers of each element's children, grouped by name.
    children: Vec<usize>,
}

/// An item on the stack that takes the place of recursion.
enum Task<'a> {
    Element(usize),
    OwnText(usize),
    Emit(Event<'a>),
}

impl<'a> Elements<'a> {
    /// `record` must be well-formed. It `inherits_space` if an element around it preserves white space.
    pub fn new(record: &'a str, inherits_space: bool) -> Self {
        let (mut parsed, mut lexer, mut at) = (Self { record, ..Self::default() }, Lexer::default(), 0);
        // Most records are small, and growing the lists step by step would be much of their cost.
        lexer.attributes.reserve(USUAL_ATTRIBUTES);
        parsed.attributes.reserve(USUAL_ATTRIBUTES);
        // Two stacks: the open elements, and the children that each of them has so far.
        let (mut open, mut children) = (Vec::<usize>::new(), Vec::new());
        while let Some(token) = lexer.next(record.as_bytes(), at) {
            let inner = &record[token.inner];
            if matches!(token.kind, TokenKind::Start | TokenKind::Empty) {
                let inherited = open.last().map_or(inherits_space, |&parent| parsed.elements[parent].preserves_space);
                let preserves_space = space_mode_of(&lexer.attributes, record.as_bytes()).unwrap_or(inherited);
                let start = u32::try_from(at).ok().filter(|_| open.len() < MAX_CONTENT_DEPTH);
                let first = parsed.attributes.len();
                let attributes = lexer.attributes.drain(..);
                parsed
                    .attributes
                    .extend(attributes.map(|attribute| (&record[attribute.name], &record[attribute.value])));
                children.push(parsed.elements.len());
                open.push(parsed.elements.len());
                let (attributes, children) = (first..parsed.attributes.len(), children.len()..children.len());
                let text = Cow::default();
                parsed.elements.push(Element { name: inner, attributes, text, children, start, preserves_space });
            }
            match (token.kind, open.last().copied()) {
                (TokenKind::End | TokenKind::Empty, Some(element)) => {
                    parsed.close(element, &mut children);
                    open.pop();
                }
                (TokenKind::Text | TokenKind::CharacterData, Some(element)) => {
                    let Element { text, preserves_space, .. } = &mut parsed.elements[element];
                    // Leading white space would be trimmed anyway, and skipping it saves a copy.
                    if !text.is_empty() || *preserves_space || !inner.trim_ascii_start().is_empty() {
                        push_piece(text, inner.into(), token.kind);
                    }
                }
                _ => {}
            }
            at = token.end;
        }
        parsed
    }

    /// All the text inside the element whose tag is at `start`, with references not yet resolved.
    fn content(&self, start: usize) -> Cow<'a, str> {
        let (mut lexer, mut at, mut depth, mut content) = (Lexer::default(), start, 0, Cow::default());
        while let Some(token) = lexer.next(self.record.as_bytes(), at) {
            match token.kind {
                TokenKind::Start => depth += 1,
                TokenKind::End if depth == 1 => break,
                TokenKind::End => depth -= 1,
                TokenKind::Text | TokenKind::CharacterData => {
                    push_piece(&mut content, self.record[token.inner].into(), token.kind)
                }
                _ => {}
            }
            at = token.end;
        }
        content
    }

    /// Visits the `#text` of an object, and its `#content` if it also has children.
    fn visit_text(&self, element: &Element, prolog: &Prolog, visit: &mut impl FnMut(Event)) {
        match shown(&prolog.value(&element.text, Place::Text), element.preserves_space) {
            "" => return,
            text => [Event::Name("#text"), Event::Text(text)].into_iter().for_each(&mut *visit),
        }
        if let Some(start) = element.start.filter(|_| !element.children.is_empty()) {
            visit(Event::Name("#content"));
            let content = self.content(start as usize);
            visit(Event::Text(shown(&prolog.value(&content, Place::Text), element.preserves_space)));
        }
    }

    /// Moves the children of `element` off the `pending` stack, grouped by name in order of first appearance.
    fn close(&mut self, element: usize, pending: &mut Vec<usize>) {
        let (start, name) = (self.children.len(), |child: usize| self.elements[child].name);
        self.children.extend(pending.drain(self.elements[element].children.start..));
        let own = &mut self.children[start..];
        // Two children, or children of a single name, are grouped already.
        if own.len() > 2 && own.iter().any(|&child| name(child) != name(own[0])) {
            let mut by_name = own.to_vec();
            // The sort is stable, so each group stays in document order. Comparing lengths first is cheaper.
            by_name.sort_by_key(|&child| (name(child).len(), name(child)));
            let mut groups = Vec::from_iter(by_name.chunk_by(|&a, &b| name(a) == name(b)));
            groups.sort_unstable_by_key(|group| group[0]);
            own.copy_from_slice(&groups.concat());
        }
        self.elements[element].children = start..self.children.len();
    }

    pub fn walk(&self, prolog: &Prolog, mut visit: impl FnMut(Event)) {
        let (mut tasks, mut label) = (vec![Task::Element(0)], String::with_capacity(32));
        while let Some(task) = tasks.pop() {
            match task {
                Task::Emit(event) => visit(event),
                Task::OwnText(number) => self.visit_text(&self.elements[number], prolog, &mut visit),
                Task::Element(number) if self.is_plain(number) => {
                    let element = &self.elements[number];
                    match shown(&prolog.value(&element.text, Place::Text), element.preserves_space) {
                        "" => visit(Event::Null),
                        text => visit(Event::Text(text)),
                    }
                }
                Task::Element(number) => {
                    visit(Event::Object);
                    for &(name, typed) in &self.attributes[self.elements[number].attributes.clone()] {
                        label.clear();
                        label.extend(["@", name]);
                        visit(Event::Name(&label));
                        visit(Event::Text(&prolog.value(typed, Place::Attribute)));
                    }
                    self.push_content(number, &mut tasks);
                }
            }
        }
    }

    /// Whether an element becomes a string or null. The record itself is always an object.
    fn is_plain(&self, number: usize) -> bool {
        number > 0 && self.elements[number].attributes.is_empty() && self.elements[number].children.is_empty()
    }

    /// Pushes the tasks for the children, text and end of an element, in reverse order.
    fn push_content(&self, number: usize, tasks: &mut Vec<Task<'a>>) {
        tasks.extend([Task::Emit(Event::End), Task::OwnText(number)]);
        let name = |child: usize| self.elements[child].name;
        for group in self.children[self.elements[number].children.clone()].chunk_by(|&a, &b| name(a) == name(b)).rev() {
            let is_list = group.len() > 1;
            tasks.extend(is_list.then_some(Task::Emit(Event::End)));
            tasks.extend(group.iter().rev().map(|&child| Task::Element(child)));
            tasks.extend(is_list.then_some(Task::Emit(Event::List)));
            tasks.push(Task::Emit(Event::Name(name(group[0]))));
        }
    }
}
