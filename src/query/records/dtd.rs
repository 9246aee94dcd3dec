//! What a document's DTD adds to its values: entities, and the defaults and types of attributes.

use crate::format::index::prolog::Prolog as IndexProlog;
use crate::stats::well_formed::Declarations;
use crate::text::xml::ancestors::{SPACE_ATTRIBUTE, space_mode};
use crate::text::xml::html::html_entity;
use ahash::{AHashMap, AHashSet};

/// A longer entity is not replaced on the fly, but within the budget of an [`Expander`](super::expand::Expander).
const MAX_SIMPLE: usize = 1 << 10;

/// What a reference to an entity stands for.
#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    /// This text, wherever the reference is.
    Simple(&'a str),
    /// This replacement text, which has to be parsed.
    Parsed(&'a str),
    /// The document does not say, so the reference stays as it is.
    Unknown,
}

#[derive(Debug)]
struct Entity {
    /// `None` if it is external.
    text: Option<String>,
    is_simple: bool,
}

/// The declared attributes of one element that change its values.
#[derive(Debug, Default)]
pub struct Attributes {
    /// Each name, with its default as it is written.
    pub defaults: Vec<(String, String)>,
    /// Those whose spaces are collapsed.
    pub tokenized: AHashSet<String>,
    space_mode: Option<bool>,
}

#[derive(Debug)]
pub struct Dtd {
    /// It starts with the DOCTYPE.
    pub source: String,
    pub is_standalone: bool,
    entities: AHashMap<Vec<u8>, Entity>,
    attributes: AHashMap<String, Attributes>,
    has_external_subset: bool,
    /// Whether some declarations of the internal subset may not have been read.
    is_partial: bool,
    /// Whether an entity holds markup, and so perhaps records.
    pub has_markup: bool,
    pub fault: Option<String>,
}

impl PartialEq for Dtd {
    fn eq(&self, other: &Self) -> bool {
        (&self.source, self.is_standalone) == (&other.source, other.is_standalone)
    }
}

impl Eq for Dtd {}

/// `text` with LF for each CRLF and CR, as a parser first makes it.
pub fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

impl Dtd {
    pub fn new(source: String, is_standalone: bool) -> Self {
        let declared = Declarations::read(&with_line_feeds(&source), is_standalone);
        let has_markup = declared.entities.iter().flat_map(|(_, text)| text).any(|text| text.contains('<'));
        // White space other than a space depends on whether the reference is in an attribute.
        let is_simple = |text: &str| text.len() <= MAX_SIMPLE && !text.contains(['<', '&', '\t', '\n', '\r']);
        let entity = |text: Option<String>| Entity { is_simple: text.as_deref().is_some_and(is_simple), text };

        let (mut attributes, mut known) = (AHashMap::<_, Attributes>::new(), AHashSet::new());
        for attribute in declared.attributes {
            // The first declaration binds, even if it changes nothing.
            let is_first = known.insert((attribute.element.clone(), attribute.name.clone()));
            if is_first && (attribute.is_tokenized || attribute.default.is_some()) {
                let own = attributes.entry(attribute.element).or_default();
                if attribute.name == SPACE_ATTRIBUTE {
                    own.space_mode = attribute.default.as_ref().and_then(|value| space_mode(value.as_bytes()));
                }
                own.tokenized.extend(attribute.is_tokenized.then(|| attribute.name.clone()));
                own.defaults.extend(attribute.default.map(|default| (attribute.name, default)));
            }
        }
        Self {
            source,
            is_standalone,
            entities: declared.entities.into_iter().map(|(name, text)| (name.into(), entity(text))).collect(),
            attributes,
            has_external_subset: declared.has_external_subset,
            is_partial: declared.has_parameter_reference || declared.fault.is_some(),
            has_markup,
            fault: declared.fault,
        }
    }

    /// As much of a DTD as an outline has `stored`.
    pub fn of_outline(stored: &IndexProlog) -> Self {
        // A literal is parsed twice, so these characters are escaped twice.
        let spell = |own: char| if "&<%'\t\n\r".contains(own) { format!("&#38;#{};", own as u32) } else { own.into() };
        let declare = |(name, text): (&String, &String)| {
            format!("<!ENTITY {name} '{}'>", String::from_iter(text.chars().map(spell)))
        };
        Self::new(format!("<!DOCTYPE d [{}]>", String::from_iter(stored.entities().map(declare))), false)
    }

    /// The meaning of an entity that is not predefined. Its `name` is in UTF-8.
    pub fn entity(&self, name: &[u8]) -> Meaning<'_> {
        match self.entities.get(name) {
            Some(Entity { text: Some(text), is_simple: true }) => Meaning::Simple(text),
            Some(Entity { text: Some(text), .. }) => Meaning::Parsed(text),
            None if self.may_declare_more() => html_entity(name).map_or(Meaning::Unknown, Meaning::Simple),
            _ => Meaning::Unknown,
        }
    }

    pub fn entity_count(&self) -> usize {
        self.entities.len()
    }

    /// Whether a part of it was not read, for which HTML's entities stand in.
    pub fn may_declare_more(&self) -> bool {
        self.has_external_subset || self.is_partial
    }

    /// Whether a `stored` prolog knows the same entities, apart from HTML's.
    pub fn has_entities_of(&self, stored: &IndexProlog) -> bool {
        let agrees = |(name, entity): (&Vec<u8>, &Entity)| {
            (entity.is_simple || entity.text.is_none()) && stored.entity(name) == entity.text.as_deref()
        };
        !self.is_partial && self.entities.iter().all(agrees)
    }

    pub fn changes_attributes(&self) -> bool {
        !self.attributes.is_empty()
    }

    pub fn attributes_of(&self, element: &str) -> Option<&Attributes> {
        self.attributes.get(element)
    }

    /// Whether an `element` without `xml:space` preserves white space, if the DTD says.
    pub fn space_mode_of(&self, element: &str) -> Option<bool> {
        self.attributes_of(element)?.space_mode
    }

    pub fn preserves_any_space(&self) -> bool {
        self.attributes.values().any(|attributes| attributes.space_mode == Some(true))
    }
}
