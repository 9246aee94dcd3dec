//! What each level does (docs/usage.md, "Levels").

use crate::options::Options;

#[derive(Clone, Copy)]
pub struct Level {
    /// Whether XML, word wrap and capitals are looked for.
    pub simplifies: bool,
    /// A word that is seen less often is cut into syllables.
    pub min_word_count: u32,
    /// How much evidence `tree` weighs for each decision.
    pub tree_effort: u8,
    /// Whether a document gets `model`, and is tried in several ways.
    pub models_documents: bool,
    /// Whether larger input gets `model` too.
    pub models_large: bool,
    /// How `model` reads larger input, at this level or when it is asked for.
    pub large_model: LargeModel,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LargeModel {
    FewContexts,
    AllContexts,
    /// A lexicon where one fits, and all contexts.
    Lexicon,
}

#[rustfmt::skip]
const LEVELS: [Level; 9] = {
    use LargeModel::{AllContexts, FewContexts, Lexicon};
    [
        //    simplifies  words  effort  documents  large
        level(false,      16,    0,      false,     false, Lexicon),
        level(true,       4,     0,      false,     false, Lexicon),
        level(true,       4,     1,      false,     false, Lexicon),
        level(true,       4,     2,      true,      false, Lexicon),
        level(true,       4,     3,      true,      false, Lexicon),
        level(true,       4,     4,      true,      false, Lexicon),
        level(true,       4,     4,      true,      true,  FewContexts),
        level(true,       4,     4,      true,      true,  AllContexts),
        level(true,       4,     4,      true,      true,  Lexicon),
    ]
};

const fn level(
    simplifies: bool,
    min_word_count: u32,
    tree_effort: u8,
    models_documents: bool,
    models_large: bool,
    large_model: LargeModel,
) -> Level {
    Level { simplifies, min_word_count, tree_effort, models_documents, models_large, large_model }
}

impl Level {
    /// The level of options that are valid.
    pub fn of(options: &Options) -> Self {
        LEVELS[usize::from(options.level) - 1]
    }
}
