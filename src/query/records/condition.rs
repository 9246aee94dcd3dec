//! Testing whether a record has one of the wanted values of a key.

use super::own_text::{push_piece, shown};
use super::record::Record;
use crate::format::index::charset::Charset;
use crate::format::index::key::Key;
use crate::format::index::lexer::{Lexer, TokenKind};
use crate::format::index::outliner::Seen;
use crate::format::index::values::Place;
use crate::text::accents::composed;
use crate::text::xml::ancestors::space_mode_of;
use crate::text::xml::names::Paths;
use std::borrow::Cow;
use std::collections::BTreeSet;

/// What a record has of a key, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// It is a record of another name.
    Unrelated,
    NoValue,
    OtherValue,
    Wanted,
}

/// A key, and the values that are wanted of it.
pub struct Condition {
    pub key: Key,
    /// The names on the key's path, starting with the record's.
    pub elements: Vec<String>,
    pub attribute: Option<String>,
    /// As they were given, and with their accents composed.
    pub values: BTreeSet<String>,
    /// The keys that its records have instead. `None` once a value has been found.
    pub others: Option<Paths>,
    lexer: Lexer,
    /// For each open element on the path, whether it preserves white space.
    on_path: Vec<bool>,
}

#[inline]
fn spells(spelled: &[u8], charset: Charset, name: &str) -> bool {
    if charset.is_utf8() || spelled.is_ascii() { spelled == name.as_bytes() } else { charset.decode(spelled) == name }
}

impl Condition {
    pub fn new(key: &Key) -> Self {
        let mut elements = Vec::from_iter(key.to_string().split('/').map(str::to_owned));
        let attribute = elements.pop_if(|last| last.starts_with('@')).map(|last| last[1..].to_owned());
        let (values, others, lexer, on_path) = (BTreeSet::new(), Some(Paths::new(key)), Lexer::default(), Vec::new());
        Self { key: key.clone(), elements, attribute, values, others, lexer, on_path }
    }

    pub fn add(&mut self, value: &str) {
        self.values.extend([value.to_owned(), composed(value).into_owned()]);
    }

    /// The `record` may be ill-formed or unfinished.
    pub fn judge(&mut self, record: &Record) -> Verdict {
        let verdict = self.compare(record);
        match (verdict, &mut self.others) {
            (Verdict::OtherValue | Verdict::Wanted, Some(_)) => self.others = None,
            (Verdict::NoValue, Some(others)) => collect_paths(record, others),
            _ => {}
        }
        verdict
    }

    fn compare(&mut self, record: &Record) -> Verdict {
        let Self { elements, attribute, values, lexer, on_path, .. } = self;
        let judge =
            |value: &str| if values.contains(&*composed(value)) { Verdict::Wanted } else { Verdict::OtherValue };
        let (text, charset) = record.source();
        let (mut at, mut depth, mut typed, mut verdict) = (0, 0, Cow::default(), Verdict::NoValue);
        lexer.reset();
        on_path.clear();
        while verdict != Verdict::Wanted
            && let Some(token) = lexer.next(text, at)
        {
            let inner = &text[token.inner];
            if matches!(token.kind, TokenKind::Start | TokenKind::Empty) {
                if on_path.len() == depth && elements.get(depth).is_some_and(|name| spells(inner, charset, name)) {
                    let inherited = on_path.last().copied().unwrap_or(record.inherits_space());
                    on_path.push(attribute.is_none() && space_mode_of(&lexer.attributes, text).unwrap_or(inherited));
                    if let Some(name) = attribute.as_ref().filter(|_| on_path.len() == elements.len()) {
                        for own in lexer.attributes.iter().filter(|own| spells(&text[own.name.clone()], charset, name))
                        {
                            let typed = charset.decode(&text[own.value.clone()]);
                            verdict = verdict.max(judge(&record.prolog.value(&typed, Place::Attribute)));
                        }
                        if depth == 0 {
                            break;
                        }
                    }
                }
                depth += 1;
            }
            if on_path.is_empty() {
                return Verdict::Unrelated;
            }
            let is_in_value = attribute.is_none() && depth == elements.len() && depth == on_path.len();
            match token.kind {
                TokenKind::Text | TokenKind::CharacterData if is_in_value => {
                    push_piece(&mut typed, charset.decode(inner), token.kind)
                }
                TokenKind::End | TokenKind::Empty => {
                    if is_in_value {
                        let typed = std::mem::take(&mut typed);
                        verdict =
                            verdict.max(judge(shown(&record.prolog.value(&typed, Place::Text), on_path[depth - 1])));
                    }
                    depth -= 1;
                    on_path.truncate(depth);
                    if depth == 0 {
                        break;
                    }
                }
                _ => {}
            }
            at = token.end;
        }
        verdict
    }
}

fn collect_paths(record: &Record, paths: &mut Paths) {
    let ((text, charset), mut lexer, mut at) = (record.source(), Lexer::default(), 0);
    while !paths.is_full()
        && let Some(token) = lexer.next(text, at)
    {
        at = token.end;
        paths.see(&Seen { token, text, attributes: &lexer.attributes, offset: 0 }, charset);
    }
    paths.leave_record();
}
