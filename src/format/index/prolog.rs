//! What an outline keeps of a document's prolog: the charset and the entities that the values of keys are read with.

use super::charset::Charset;
use super::values::{Place, is_white_space, resolve};
use crate::error::{Error, Result};
use crate::format::text::xml::names::is_name;
use crate::format::wire::{Reader, put_section, put_size};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// An entity with a longer name or text is not expanded.
const MAX_ENTITY: usize = 1 << 10;
/// Entities declared after this many are not expanded either.
const MAX_ENTITIES: usize = 1 << 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Prolog {
    pub charset: Charset,
    /// With a document type, an unknown entity may be declared externally, so a reference to it is not an error.
    pub has_document_type: bool,
    entities: BTreeMap<String, String>,
}

/// The name and the literal of an internal general entity.
fn declared_entity(declaration: &str) -> Option<(&str, &str)> {
    let after_keyword = declaration.strip_prefix("<!ENTITY")?.trim_start_matches(is_white_space);
    let (name, rest) = after_keyword.split_once(is_white_space)?;
    let rest = rest.trim_start_matches(is_white_space);
    let quote = rest.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    Some((name, rest[1..].split_once(quote)?.0))
}

impl Prolog {
    pub fn new(charset: Charset) -> Self {
        Self { charset, has_document_type: false, entities: BTreeMap::new() }
    }

    /// Takes in a declaration that comes before the first tag.
    pub fn learn(&mut self, declaration: &[u8]) {
        self.has_document_type |= declaration.starts_with(b"<!DOCTYPE");
        let declaration = self.charset.decode(declaration);
        let Some((name, literal)) = declared_entity(&declaration) else { return };
        if !is_name(name.as_bytes()) || name.len().max(literal.len()) > MAX_ENTITY {
            return;
        }
        // As in XML, character references are resolved at the declaration, and the result is parsed again on use.
        let replacement = resolve(literal, Place::Text, |_| None);
        let text = self.value(&replacement, Place::Text).into_owned();
        if !replacement.contains('<') && text.len() <= MAX_ENTITY && self.entities.len() < MAX_ENTITIES {
            self.entities.entry(name.to_owned()).or_insert(text);
        }
    }

    /// The text of an entity, whose `name` is in UTF-8. Adding a built-in entity here would break stored key tables.
    pub fn entity(&self, name: &[u8]) -> Option<&str> {
        Some(match name {
            b"lt" => "<",
            b"gt" => ">",
            b"amp" => "&",
            b"quot" => "\"",
            b"apos" => "'",
            _ => self.entities.get(str::from_utf8(name).ok()?)?,
        })
    }

    /// The name and text of each declared entity.
    pub fn entities(&self) -> impl Iterator<Item = (&String, &String)> {
        self.entities.iter()
    }

    /// Resolves the references and line ends in `typed`.
    pub fn value<'a>(&self, typed: &'a str, place: Place) -> Cow<'a, str> {
        resolve(typed, place, |name| self.entity(name))
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        put_section(out, self.charset.name().as_bytes());
        out.push(self.has_document_type.into());
        put_size(out, self.entities.len());
        for (name, text) in &self.entities {
            put_section(out, name.as_bytes());
            put_section(out, text.as_bytes());
        }
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        let name = str::from_utf8(reader.section()?).ok();
        let charset = name.and_then(Charset::named).ok_or(Error::Damaged("an index names an unknown encoding"))?;
        let has_document_type = reader.byte()? != 0;
        let entities = (0..reader.size(MAX_ENTITIES)?)
            .map(|_| Ok((reader.text(MAX_ENTITY)?.to_owned(), reader.text(MAX_ENTITY)?.to_owned())))
            .collect::<Result<_>>()?;
        Ok(Self { charset, has_document_type, entities })
    }
}

#[test]
fn only_short_entities_of_plain_text_are_expanded() {
    let mut prolog = Prolog::new(Charset::UTF_8);
    let long = format!("c '{}'", "&b;".repeat(300));
    for entity in ["a 'x&#38;#60;'", "b \"&a;&a;\"", "a 'again'", &long, "d '<i/>'", "e SYSTEM 'e'", "% f 'f'"] {
        prolog.learn(format!("<!ENTITY {entity}>").as_bytes());
    }
    assert_eq!(prolog.value("&b;&c;&d;&e;&f;", Place::Text), "x<x<&c;&d;&e;&f;");
}
