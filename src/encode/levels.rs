//! What each level does (docs/usage.md, "Levels").

use crate::options::Options;

/// A text up to this size is a *document*: it is worth the slower method `model`, and worth trying in several ways.
pub const MAX_DOCUMENT: usize = 2 << 20;
/// The same limit for binary data, which gains less.
pub const MAX_BINARY_DOCUMENT: usize = 1 << 20;
/// From this size on a text is *large*. Between the two sizes, a shrinking part of it gets `model`.
pub const MIN_LARGE: usize = 4 << 20;
/// Up to this size, `model` takes negligible time, so it is used even in a folder where no lexicon fits.
pub const MAX_TRIFLE: usize = 1 << 17;

/// How many bytes of a text of `length` bytes get `model`, at a level that uses it for documents.
///
/// The number falls along a parabola, slowly at first, because a short remainder gains least from sorting.
pub fn modelled_bytes(length: usize) -> usize {
    let past = (length.clamp(MAX_DOCUMENT, MIN_LARGE) - MAX_DOCUMENT) as u64;
    let width = (MIN_LARGE - MAX_DOCUMENT) as u64;
    length.min(MAX_DOCUMENT - (MAX_DOCUMENT as u64 * past * past / (width * width)) as usize)
}

#[derive(Clone, Copy)]
pub struct Level {
    /// Whether archives are opened, blocks are divided, and XML, word wrap and capitals are transformed.
    pub simplifies: bool,
    /// A word that is seen less often is cut into syllables.
    pub min_word_count: u32,
    pub tree_effort: TreeEffort,
    /// Whether a document gets `model` and is tried in several ways, and whether deflate is opened.
    pub models_documents: bool,
    /// Whether larger input gets `model` too.
    pub models_large: bool,
    /// How `model` codes larger input, whether the level chooses it or the user does.
    pub large_model: LargeModel,
    pub lexicon_effort: LexiconEffort,
}

/// What `tree` predicts a symbol from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TreeEffort {
    /// How often each symbol has occurred recently.
    Counts,
    /// How long ago each symbol last occurred.
    Ages,
    /// The same, in an alphabet that is clustered by the symbols' neighbours.
    Classes,
}

/// How a lexicon codes a text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LexiconEffort {
    /// In lanes and segments, for speed.
    Divided,
    /// From start to end.
    InOrder,
    /// From start to end, with more contexts and a network that adapts to the text.
    Thorough,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LargeModel {
    FewContexts,
    AllContexts,
    /// A lexicon where one fits, and otherwise all contexts.
    Lexicon,
}

#[rustfmt::skip]
const LEVELS: [Level; 9] = {
    use LexiconEffort::{Divided, InOrder, Thorough};
    use LargeModel::{AllContexts, FewContexts, Lexicon};
    use TreeEffort::{Ages, Classes, Counts};
    [
        //    simplifies  words  tree     documents  large  its model    lexicon
        level(false,      12,    Counts,  false,     false, Lexicon,     Divided),
        level(true,       4,     Counts,  false,     false, Lexicon,     Divided),
        level(true,       4,     Ages,    false,     false, Lexicon,     Divided),
        level(true,       4,     Ages,    true,      false, Lexicon,     Divided),
        level(true,       4,     Classes, true,      false, Lexicon,     Divided),
        level(true,       3,     Classes, true,      false, Lexicon,     InOrder),
        level(true,       4,     Classes, true,      true,  FewContexts, InOrder),
        level(true,       4,     Classes, true,      true,  AllContexts, InOrder),
        level(true,       4,     Classes, true,      true,  Lexicon,     Thorough),
    ]
};

const fn level(
    simplifies: bool,
    min_word_count: u32,
    tree_effort: TreeEffort,
    models_documents: bool,
    models_large: bool,
    large_model: LargeModel,
    lexicon_effort: LexiconEffort,
) -> Level {
    Level { simplifies, min_word_count, tree_effort, models_documents, models_large, large_model, lexicon_effort }
}

impl Level {
    /// `options` must have been validated.
    pub fn of(options: &Options) -> Self {
        LEVELS[usize::from(options.level) - 1]
    }
}

#[test]
fn the_model_fades_out_without_a_step() {
    assert_eq!([1000, MAX_DOCUMENT, MIN_LARGE, usize::MAX].map(modelled_bytes), [1000, MAX_DOCUMENT, 0, 0]);
    for length in (MAX_DOCUMENT..MIN_LARGE).step_by(1000) {
        assert!(modelled_bytes(length) - modelled_bytes(length + 1000) <= 2001);
    }
}
