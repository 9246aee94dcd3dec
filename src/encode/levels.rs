//! What each level does (docs/usage.md, "Levels").

use crate::options::Options;

/// A text up to this size is a document: worth the slower method, and worth trying several ways.
pub const MAX_DOCUMENT: usize = 2 << 20;
/// The same for binary data, which gains less.
pub const MAX_BINARY_DOCUMENT: usize = 1 << 20;
/// From this size on a text is large. Between the two, ever less of it gets `model`.
pub const MIN_LARGE: usize = 4 << 20;
/// So little gets `model` even in a folder where no lexicon fits it, since that takes no time to speak of.
pub const MAX_TRIFLE: usize = 1 << 17;

/// How many bytes of a text of `length` get `model`, at a level that gives it to documents.
///
/// They fall slowly at first, because a short rest gains least from sorting.
pub fn modelled_bytes(length: usize) -> usize {
    let (past, width) =
        ((length.clamp(MAX_DOCUMENT, MIN_LARGE) - MAX_DOCUMENT) as u64, (MIN_LARGE - MAX_DOCUMENT) as u64);
    length.min(MAX_DOCUMENT - (MAX_DOCUMENT as u64 * past * past / (width * width)) as usize)
}

#[derive(Clone, Copy)]
pub struct Level {
    /// Whether archives, pieces, XML, word wrap and capitals are looked for.
    pub simplifies: bool,
    /// A word that is seen less often is cut into syllables.
    pub min_word_count: u32,
    pub tree_effort: TreeEffort,
    /// Whether a document gets `model` and is tried in several ways, and whether deflate is opened.
    pub models_documents: bool,
    /// Whether larger input gets `model` too.
    pub models_large: bool,
    /// How `model` reads larger input, at this level or when it is asked for.
    pub large_model: LargeModel,
    pub lexicon_effort: Effort,
}

/// What `tree` predicts a symbol from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TreeEffort {
    /// How often each has come lately.
    Counts,
    /// How long ago each came.
    Ages,
    /// That, in an alphabet that is ordered by the symbols' neighbours.
    Classes,
}

/// How a lexicon codes a text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Several parts at once, for speed.
    Divided,
    /// From start to end.
    InOrder,
    /// That, with more contexts and a network that learns.
    Thorough,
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
    use Effort::{Divided, InOrder, Thorough};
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
    lexicon_effort: Effort,
) -> Level {
    Level { simplifies, min_word_count, tree_effort, models_documents, models_large, large_model, lexicon_effort }
}

impl Level {
    /// The level of options that are valid.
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
