//! The attributes of a tag.

use super::entities::{Context, Entities};
use super::input::{Input, Parsed};
use super::tokens::{self, equals, opening_quote};
use ahash::{AHashSet, RandomState};
use memchr::{memchr2, memchr3};

/// Up to this many names are kept in a list, which is quicker to search than a set.
const MAX_LISTED: usize = 16;
/// Only this many names are kept. Later ones are compared with them, but not with each other.
const MAX_NAMES: usize = 3_000_000;

/// The names in one tag, as 64-bit hashes.
#[derive(Default)]
pub struct AttributeNames {
    /// Random, so that no input can be made to collide.
    hasher: RandomState,
    listed: Vec<u64>,
    others: AHashSet<u64>,
    latest: String,
}

impl AttributeNames {
    fn clear(&mut self) {
        self.listed.clear();
        // Emptying a large set would cost its capacity for each later tag.
        if !self.others.is_empty() {
            self.others = AHashSet::new();
        }
    }

    /// Adds the latest name, and returns whether it is new.
    fn insert_latest(&mut self) -> bool {
        let hash = self.hasher.hash_one(&self.latest);
        if self.listed.contains(&hash) {
            false
        } else if self.listed.len() < MAX_LISTED {
            self.listed.push(hash);
            true
        } else if MAX_LISTED + self.others.len() < MAX_NAMES {
            self.others.insert(hash)
        } else {
            !self.others.contains(&hash)
        }
    }
}

/// [10] AttValue
pub fn attribute_value(input: &mut Input, entities: &mut Entities, context: Context) -> Parsed {
    let quote = opening_quote(input)?;
    let depth = input.entity_depth();
    loop {
        // A quote in an entity's text does not end the value (section 4.4.5).
        let is_in_entity = input.entity_depth() > depth;
        let find =
            |text: &[u8]| if is_in_entity { memchr2(b'<', b'&', text) } else { memchr3(b'<', b'&', quote, text) };
        match input.skip_to(find) {
            Some(b'&') => entities.reference(input, context)?,
            // WFC: No < in Attribute Values
            Some(b'<') => return Err(input.fault("`<` in the value of an attribute")),
            Some(_) => {
                input.advance(1);
                return Ok(());
            }
            None if is_in_entity => entities.leave(input),
            None => return Err(input.ends_inside("the value of an attribute")),
        }
    }
}

/// Every [41] Attribute of a tag, up to its `>` or `/>`.
pub fn attributes(input: &mut Input, entities: &mut Entities, names: &mut AttributeNames) -> Parsed {
    names.clear();
    loop {
        let has_space = input.skip_space();
        if matches!(input.peek(), Some(b'>' | b'/')) {
            return Ok(());
        }
        if !has_space {
            return Err(input.expected("white space or the end of the tag"));
        }
        input.mark();
        if !tokens::name(input, &mut names.latest) {
            return Err(input.expected("the name of an attribute"));
        }
        // WFC: Unique Att Spec
        if !names.insert_latest() {
            return Err(input.fault_at_mark(format_args!("the attribute `{}` is given twice", names.latest)));
        }
        equals(input)?;
        attribute_value(input, entities, Context::AttributeValue)?;
    }
}
