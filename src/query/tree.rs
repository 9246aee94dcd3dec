//! A record as objects, lists and strings. Nothing here recurses, since a record may be deep.

use crate::format::index::lexer::{Kind, Lexer};
use crate::format::index::prolog::Prolog;
use crate::format::index::values::{Place, trimmed};
use std::borrow::Cow;
use std::ops::Range;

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
    attributes: Range<usize>,
    /// Its own text as typed, joined.
    text: Cow<'a, str>,
    /// While it is open, only the start counts, and is a place among the children of the open elements.
    children: Range<usize>,
}

#[derive(Default)]
pub struct Tree<'a> {
    elements: Vec<Element<'a>>,
    attributes: Vec<(&'a str, &'a str)>,
    /// The numbers of each element's children, with those of one name together.
    children: Vec<usize>,
}

/// What is left to do in a walk.
enum Task<'a> {
    Element(usize),
    OwnText(usize),
    Say(Event<'a>),
}

impl<'a> Tree<'a> {
    /// `record` is well-formed.
    pub fn new(record: &'a str) -> Self {
        let (mut tree, mut lexer, mut at) = (Self::default(), Lexer::default(), 0);
        let (mut open, mut children) = (Vec::new(), Vec::new());
        while let Some(token) = lexer.next(record.as_bytes(), at) {
            let inner = &record[token.inner];
            if matches!(token.kind, Kind::Start | Kind::Empty) {
                let first = tree.attributes.len();
                let attributes = lexer.attributes.drain(..);
                tree.attributes.extend(attributes.map(|attribute| (&record[attribute.name], &record[attribute.value])));
                children.push(tree.elements.len());
                open.push(tree.elements.len());
                let (attributes, children) = (first..tree.attributes.len(), children.len()..children.len());
                tree.elements.push(Element { name: inner, attributes, text: Cow::default(), children });
            }
            match (token.kind, open.last().copied()) {
                (Kind::End | Kind::Empty, Some(element)) => {
                    tree.close(element, &mut children);
                    open.pop();
                }
                (Kind::Text, Some(element)) => tree.add_text(element, inner.into()),
                (Kind::CharacterData, Some(element)) => tree.add_text(element, inner.replace('&', "&amp;").into()),
                _ => {}
            }
            at = token.end;
        }
        tree
    }

    fn add_text(&mut self, element: usize, piece: Cow<'a, str>) {
        let text = &mut self.elements[element].text;
        // White space at the start would only be stripped again.
        if !text.is_empty() || !piece.trim_ascii_start().is_empty() {
            *text += piece;
        }
    }

    /// Moves the children of `element` out of those of the `open` ones, ordered by where their names first came.
    fn close(&mut self, element: usize, open: &mut Vec<usize>) {
        let (start, name) = (self.children.len(), |child: usize| self.elements[child].name);
        self.children.extend(open.drain(self.elements[element].children.start..));
        let own = &mut self.children[start..];
        if own.len() > 2 && own.iter().any(|&child| name(child) != name(own[0])) {
            let mut by_name = own.to_vec();
            by_name.sort_by_key(|&child| (name(child).len(), name(child)));
            let mut groups = Vec::from_iter(by_name.chunk_by(|&a, &b| name(a) == name(b)));
            groups.sort_unstable_by_key(|group| group[0]);
            own.copy_from_slice(&groups.concat());
        }
        self.elements[element].children = start..self.children.len();
    }

    pub fn walk(&self, prolog: &Prolog, mut visit: impl FnMut(Event)) {
        let (mut tasks, mut label) = (vec![Task::Element(0)], String::new());
        let text_of = |number: usize| prolog.value(&self.elements[number].text, Place::Text);
        while let Some(task) = tasks.pop() {
            match task {
                Task::Say(event) => visit(event),
                Task::OwnText(number) => match trimmed(&text_of(number)) {
                    "" => {}
                    text => [Event::Name("#text"), Event::Text(text)].into_iter().for_each(&mut visit),
                },
                Task::Element(number) if self.is_plain(number) => match trimmed(&text_of(number)) {
                    "" => visit(Event::Null),
                    text => visit(Event::Text(text)),
                },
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

    /// Whether an element is no object. The record itself always is one.
    fn is_plain(&self, number: usize) -> bool {
        number > 0 && self.elements[number].attributes.is_empty() && self.elements[number].children.is_empty()
    }

    /// Adds all that follows the attributes of an element, the last first.
    fn push_content(&self, number: usize, tasks: &mut Vec<Task<'a>>) {
        tasks.extend([Task::Say(Event::End), Task::OwnText(number)]);
        let name = |child: usize| self.elements[child].name;
        for group in self.children[self.elements[number].children.clone()].chunk_by(|&a, &b| name(a) == name(b)).rev() {
            let is_list = group.len() > 1;
            tasks.extend(is_list.then_some(Task::Say(Event::End)));
            tasks.extend(group.iter().rev().map(|&child| Task::Element(child)));
            tasks.extend(is_list.then_some(Task::Say(Event::List)));
            tasks.push(Task::Say(Event::Name(name(group[0]))));
        }
    }
}
