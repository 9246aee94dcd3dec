//! The words of an alphabet that a built-in lexicon can spell (docs/format-tree.md, "Known words").
//!
//! One flag for each word of the lexicon's dictionary says whether the alphabet has it. Most flags are almost certain.

use crate::error::{Error, Result, check};
use crate::format::alphabet::Strings;
use crate::format::alphabet::table::MAX_GRADE;
use crate::format::entropy::logistic::{prediction_error, squash};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder};
use crate::format::method::compact::{CLASS_SHIFT, ENDS_WORD, IS_BACKWARD, STARTS_WORD};
use crate::format::method::model::built_in;
use crate::format::method::model::v2::file::LexiconV2;
use crate::format::text::case::capitalize;

/// The flags of an entry that is a whole word: in lower case, and capitalized.
pub const FLAGS: [u8; 2] = {
    let small = STARTS_WORD | ENDS_WORD | IS_BACKWARD;
    [small, small | 1 << CLASS_SHIFT]
};

/// The grades of a word's lower-case and capitalized forms, for those that the alphabet has.
type Forms = [Option<u8>; 2];

pub struct WordPredictor {
    /// This and the next two are logits that the alphabet has a word, in 2,048ths.
    bias: i32,
    by_frequency: [i32; 64],
    /// By the length in tokens, the state of the stem, and four bits of `history`.
    by_kin: [[[i32; 16]; 3]; 4],
    mixer: Mixer<3>,
    /// Whether the alphabet has each of the last words, the latest lowest.
    history: usize,
    /// For each prefix of this word, by its length in tokens: 0 if no word with that prefix has been coded, 1 if the
    /// alphabet has none of those, and 2 if it has some.
    stems: [u8; 4],
    last_grade: u32,
}

impl WordPredictor {
    pub fn new() -> Self {
        let (by_frequency, mixer) =
            (std::array::from_fn(|frequency| 600 * frequency as i32), Mixer::new(2, 1 << 14, 16));
        Self {
            bias: -12_000,
            by_frequency,
            by_kin: Default::default(),
            mixer,
            history: 0,
            stems: [0; _],
            last_grade: 0,
        }
    }

    /// Starts on a prefix of this many tokens.
    #[inline(always)]
    pub fn enter(&mut self, tokens: usize) {
        self.stems[tokens.min(3)] = 0;
    }

    /// Codes the forms of the dictionary's next word, which has this many `tokens` and this `frequency` grade there.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, tokens: usize, frequency: u8, given: Forms) -> Forms {
        let depth = tokens.min(3);
        let stem = self.stems[depth - 1];
        let by_kin = &mut self.by_kin[depth][usize::from(stem)][self.history % 16];
        let by_frequency = &mut self.by_frequency[usize::from(frequency) % 64];
        let p = squash((self.bias + *by_frequency + *by_kin) >> 3);
        let is_there = coder.bit(given != [None; 2], p);
        let error = prediction_error(is_there, p);
        self.bias += (error + 1024) >> 11;
        *by_frequency += (error + 512) >> 10;
        *by_kin += (error + 512) >> 10;
        self.history = self.history << 1 | usize::from(is_there);
        self.stems[1..=depth].iter_mut().for_each(|stem| *stem = (*stem).max(1 + u8::from(is_there)));
        if is_there { self.code_forms(coder, frequency.into(), given) } else { [None; 2] }
    }

    /// Codes which forms of a word the alphabet has, and their grades.
    #[inline(never)]
    fn code_forms(&mut self, coder: &mut impl Coder, frequency: u32, given: Forms) -> Forms {
        // The previous word's grade is a context only if the alphabet has that word.
        let near = (self.history as u32 >> 1 & 1) * (1 + self.last_grade);
        let contexts = [0, frequency / 4, near];
        let has_capital = self.mixer.decide(coder, &Contexts::new(0, contexts), 0, 0, given[1].is_some());
        let has_small = !has_capital || self.mixer.decide(coder, &Contexts::new(0, contexts), 1, 1, given[0].is_some());
        let mut forms = [None; 2];
        for (form, _) in [has_small, has_capital].into_iter().enumerate().filter(|&(_, is_there)| is_there) {
            let contexts =
                Contexts::new(1, [frequency, near << 8 | (frequency / 4), 0].map(|it| it << 1 | form as u32));
            let (mut grade, given) = (0, given[form].map_or(0, u32::from));
            // The grade is coded in unary.
            while grade < MAX_GRADE && self.mixer.decide(coder, &contexts, grade, 0, given > grade) {
                grade += 1;
            }
            (forms[form], self.last_grade) = (Some(grade as u8), grade | (form as u32) << 6);
        }
        forms
    }
}

pub fn dictionary_of(lexicon: u8) -> Result<LexiconV2<'static>> {
    built_in::lexicon(lexicon)?.version_2().ok_or(Error::Damaged("a lexicon has no dictionary"))
}

/// Replaces `word` by the spelling of `tokens`.
pub fn spell(tables: &LexiconV2, tokens: &[u16], word: &mut Vec<u8>) {
    word.clear();
    tokens.iter().for_each(|&token| word.extend_from_slice(tables.tokens.get(token.into()).1));
}

/// Decodes the known words, and appends them to `entries` and `grades`. Fails if that makes more than `limit`.
pub fn read(lexicon: u8, coded: &[u8], entries: &mut Strings, grades: &mut Vec<u8>, limit: usize) -> Result<()> {
    let (tables, mut predictor, mut decoder) = (dictionary_of(lexicon)?, WordPredictor::new(), Decoder::new(coded));
    let mut word = Vec::new();
    tables.dictionary.for_each_prefix(tables.tokens.len(), |tokens, frequency| {
        predictor.enter(tokens.len());
        // A frequency of 0 marks a prefix that is not a word itself.
        if frequency == 0 || grades.len() > limit {
            return;
        }
        for (form, grade) in predictor.code(&mut decoder, tokens.len(), frequency, [None; 2]).into_iter().enumerate() {
            let Some(grade) = grade else { continue };
            spell(&tables, tokens, &mut word);
            if form == 1 {
                capitalize(&mut word);
            }
            // An entry is its flags, then its spelling backward.
            word.push(FLAGS[form]);
            word.reverse();
            entries.push(&word);
            grades.push(grade);
        }
    });
    decoder.check().and(check(grades.len() <= limit, "an alphabet has too many symbols"))
}
