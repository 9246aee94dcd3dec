//! The words of an alphabet that a built-in lexicon can spell (docs/format-tree.md, "Known words").
//!
//! They cost a decision for each word of its dictionary, of which most are all but certain.

use crate::error::{Error, Result, check};
use crate::format::alphabet::table::MAX_GRADE;
use crate::format::alphabet::{Interner, Strings};
use crate::format::entropy::logistic::{prediction_error, squash};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::method::compact::{CLASS_SHIFT, ENDS_WORD, IS_BACKWARD, STARTS_WORD};
use crate::format::method::model::built_in;
use crate::format::method::model::v2::model::Model;
use crate::format::text::case::{capitalize, push_mapped, to_small};

/// The flags of a whole word in small letters, and of one with a capital.
const FLAGS: [u8; 2] = {
    let small = STARTS_WORD | ENDS_WORD | IS_BACKWARD;
    [small, small | 1 << CLASS_SHIFT]
};

/// The grade of a word in small letters and that with a capital, where the alphabet has them.
type Forms = [Option<u8>; 2];

struct Predictor {
    /// Logits of a word being there, in 2,048ths.
    bias: i32,
    by_frequency: [i32; 64],
    by_kin: [[[i32; 16]; 3]; 4],
    mixer: Mixer<3>,
    /// Whether the last words were there, the latest lowest.
    history: usize,
    /// By its length in tokens, what is known of the words that start with each prefix of this one:
    /// that there was none, that none was there, or that some were.
    stems: [u8; 4],
    last_grade: u32,
}

impl Predictor {
    fn new() -> Self {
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

    /// Starts on a prefix of so many tokens.
    #[inline(always)]
    fn enter(&mut self, tokens: usize) {
        self.stems[tokens.min(3)] = 0;
    }

    #[inline(always)]
    fn code(&mut self, coder: &mut impl Coder, tokens: usize, frequency: u8, given: Forms) -> Forms {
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

    #[inline(never)]
    fn code_forms(&mut self, coder: &mut impl Coder, frequency: u32, given: Forms) -> Forms {
        let near = (self.history as u32 >> 1 & 1) * (1 + self.last_grade);
        let contexts = [0, frequency / 4, near];
        let has_capital = self.mixer.decide(coder, &Contexts::new(0, contexts), 0, 0, given[1].is_some());
        let has_small = !has_capital || self.mixer.decide(coder, &Contexts::new(0, contexts), 1, 1, given[0].is_some());
        let mut forms = [None; 2];
        for (form, _) in [has_small, has_capital].into_iter().enumerate().filter(|&(_, is_there)| is_there) {
            let contexts =
                Contexts::new(1, [frequency, near << 8 | (frequency / 4), 0].map(|it| it << 1 | form as u32));
            let (mut grade, given) = (0, given[form].map_or(0, u32::from));
            while grade < MAX_GRADE && self.mixer.decide(coder, &contexts, grade, 0, given > grade) {
                grade += 1;
            }
            (forms[form], self.last_grade) = (Some(grade as u8), grade | (form as u32) << 6);
        }
        forms
    }
}

fn dictionary_of(lexicon: u8) -> Result<Model<'static>> {
    built_in::lexicon(lexicon)?.version_2().ok_or(Error::Damaged("a lexicon has no dictionary"))
}

fn spell(model: &Model, tokens: &[u16], word: &mut Vec<u8>) {
    word.clear();
    tokens.iter().for_each(|&token| word.extend_from_slice(model.tokens.get(token.into()).1));
}

/// A hash that can be put together from those of the parts of a word: a sum, and what it multiplies an earlier one by.
fn rolling_hash(bytes: &[u8]) -> [u32; 2] {
    const FACTOR: u32 = 0x9e37_79b1;
    let step =
        |[sum, factor]: [u32; 2], &byte| [sum.wrapping_add(u32::from(byte)), factor].map(|it| it.wrapping_mul(FACTOR));
    bytes.iter().fold([0, 1], step)
}

/// The whole words of an alphabet, in small letters.
struct Words {
    words: Interner,
    /// For each, the entry of each form that has not been coded.
    entries: Vec<[Option<u16>; 2]>,
    /// By the high bits of a hash, whether some word has it. That rules out most of a dictionary without spelling it.
    hashes: Vec<u64>,
}

impl Words {
    const HASH_BITS: u32 = 20;

    fn of(entries: &Strings) -> Self {
        let hashes = vec![0; 1 << Self::HASH_BITS >> 6];
        let mut words = Self { words: Interner::with_capacity(entries.len()), entries: Vec::new(), hashes };
        let (mut word, mut small) = (Vec::new(), Vec::new());
        for (number, entry) in (0..).zip(entries.iter()) {
            let Some(form) = FLAGS.iter().position(|&flags| flags == entry[0]) else { continue };
            word.splice(.., entry[1..].iter().rev().copied());
            small.clear();
            push_mapped(&mut small, &word, form, to_small);
            if form == 0 || small != word {
                let (id, bit) = (words.words.intern(&small), rolling_hash(&small)[0] >> (32 - Self::HASH_BITS));
                words.entries.resize(words.words.len(), [None; 2]);
                words.entries[id as usize][form] = Some(number);
                words.hashes[bit as usize / 64] |= 1 << (bit % 64);
            }
        }
        words
    }

    #[inline(always)]
    fn may_have(&self, hash: u32) -> bool {
        let bit = hash >> (32 - Self::HASH_BITS);
        self.hashes[bit as usize / 64] >> (bit % 64) & 1 == 1
    }

    fn take(&mut self, word: &[u8]) -> [Option<u16>; 2] {
        self.words.find(word).map(|id| std::mem::take(&mut self.entries[id as usize])).unwrap_or_default()
    }
}

/// Codes those of `entries` that `lexicon` knows, and returns for each entry whether it is one.
pub fn write(lexicon: u8, entries: &Strings, grades: &[u8]) -> Result<(Vec<u8>, Vec<bool>)> {
    let (model, mut words, mut predictor) = (dictionary_of(lexicon)?, Words::of(entries), Predictor::new());
    let hashes = Vec::from_iter((0..model.tokens.len() as u32).map(|token| rolling_hash(model.tokens.get(token).1)));
    let extend = |before: u32, &token: &u16| {
        let [sum, factor] = hashes[usize::from(token)];
        before.wrapping_mul(factor).wrapping_add(sum)
    };
    let (mut are_known, mut word) = (vec![false; entries.len()], Vec::new());
    let coded = encoded(|encoder| {
        model.dictionary.for_each_prefix(model.tokens.len(), |tokens, frequency| {
            predictor.enter(tokens.len());
            if frequency == 0 {
                return;
            }
            let mut forms = [None; 2];
            if words.may_have(tokens.iter().fold(0, extend)) {
                spell(&model, tokens, &mut word);
                let found = words.take(&word).map(|entry| entry.map(usize::from));
                found.iter().flatten().for_each(|&entry| are_known[entry] = true);
                forms = found.map(|entry| Some(grades[entry?]));
            }
            predictor.code(encoder, tokens.len(), frequency, forms);
        });
    });
    Ok((coded, are_known))
}

/// Adds the words that are `coded` to `entries` and their `grades`, until there are more than `limit`.
pub fn read(lexicon: u8, coded: &[u8], entries: &mut Strings, grades: &mut Vec<u8>, limit: usize) -> Result<()> {
    let (model, mut predictor, mut decoder) = (dictionary_of(lexicon)?, Predictor::new(), Decoder::new(coded));
    let mut word = Vec::new();
    model.dictionary.for_each_prefix(model.tokens.len(), |tokens, frequency| {
        predictor.enter(tokens.len());
        if frequency == 0 || grades.len() > limit {
            return;
        }
        for (form, grade) in predictor.code(&mut decoder, tokens.len(), frequency, [None; 2]).into_iter().enumerate() {
            let Some(grade) = grade else { continue };
            spell(&model, tokens, &mut word);
            if form == 1 {
                capitalize(&mut word);
            }
            word.push(FLAGS[form]);
            word.reverse();
            entries.push(&word);
            grades.push(grade);
        }
    });
    decoder.check().and(check(grades.len() <= limit, "an alphabet has too many symbols"))
}
