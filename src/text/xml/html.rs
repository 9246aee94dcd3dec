//! HTML's named entities, which stand in for an external DTD.

use ahash::AHashMap;
use std::sync::LazyLock;

/// No name is longer.
pub const MAX_NAME: usize = 31;

static TEXTS: LazyLock<AHashMap<&[u8], &str>> = LazyLock::new(|| {
    // The list also has the spellings without `;` that browsers accept.
    let name = |spelling: &'static str| Some(spelling.strip_prefix('&')?.strip_suffix(';')?.as_bytes());
    entities::ENTITIES.iter().filter_map(|entity| Some((name(entity.entity)?, entity.characters))).collect()
});

pub fn html_entity(name: &[u8]) -> Option<&'static str> {
    TEXTS.get(name).copied()
}
