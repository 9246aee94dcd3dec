//! From the chunks of a text to its symbols: in each round, whatever is too rare is cut into finer pieces.

use super::vocabulary::Vocabulary;
use crate::format::alphabet::table::MAX_ENTRY_BYTES;
use crate::format::choice::{Class, Cut, Language, Unit};
use crate::format::method::compact::{CAPITAL_FLAG, ENDS_WORD, MAX_SYMBOLS, STARTS_WORD};
use crate::format::text::chars::{chars, is_continuation};
use crate::text::chars::{CHAR_KINDS, CharKind};
use crate::text::interner::Tally;
use crate::text::syllables::{first_vowel, syllable_ends};
use crate::text::words::words;

/// Room in the alphabet for the symbols of the last round. All bytes and all letters with a case, each with every
/// combination of flags, make fewer than this.
const MAX_FINEST_SYMBOLS: usize = 6000;
/// A number is left whole only if it makes up one in this many chunks.
const NUMBER_SHARE: u32 = 1000;

/// How to cut a text into symbols.
#[derive(Clone, Copy)]
pub struct Cutting {
    pub unit: Unit,
    pub language: Language,
    pub cut: Cut,
    /// Whether a capitalised word may be coded as a flag and the same word in lower case.
    pub folds_capitals: bool,
    /// A word that is seen less often is cut into syllables.
    pub min_count: u32,
    /// Punctuation is left whole only if it makes up one in this many chunks. A larger value makes the text fewer
    /// symbols, which are faster to code and compress a little worse.
    pub punctuation_share: u32,
}

/// Pieces of text with their counts, and how the previous, coarser pieces are made of them.
#[derive(Default)]
pub struct Refinement {
    /// Keyed by flags, then spelling.
    pub pieces: Tally<u32>,
    /// The parts of coarser piece `i` are `parts[part_ends[i]..part_ends[i + 1]]`.
    parts: Vec<u32>,
    pub part_ends: Vec<u32>,
}

impl Refinement {
    /// Cuts each of the `coarser` pieces at the offsets that `ends` gives for its spelling and count.
    fn new<'a>(
        coarser: impl Iterator<Item = (u8, &'a [u8], u32)>,
        mut ends: impl FnMut(&[u8], u32, &mut Vec<usize>),
    ) -> Self {
        let mut refinement = Self { part_ends: vec![0], ..Self::default() };
        let (mut cuts, mut key) = (Vec::new(), Vec::new());
        for (flags, spelling, count) in coarser {
            cuts.clear();
            if count > 0 {
                ends(spelling, count, &mut cuts);
            }
            let mut start = 0;
            for &end in &cuts {
                // Only the first part can start a word, and only the last can end one.
                let edges = (STARTS_WORD * u8::from(start == 0)) | (ENDS_WORD * u8::from(end == spelling.len()));
                key.clear();
                key.push(flags & edges);
                key.extend_from_slice(&spelling[start..end]);
                refinement.parts.push(refinement.pieces.add(&key, count));
                start = end;
            }
            refinement.part_ends.push(refinement.parts.len() as u32);
        }
        refinement
    }

    pub fn iter(&self) -> impl Iterator<Item = (u8, &[u8], u32)> {
        self.pieces.iter().map(|(key, count)| (key[0], &key[1..], count))
    }

    pub fn parts_of(&self, coarser: u32) -> &[u32] {
        &self.parts[self.part_ends[coarser as usize] as usize..self.part_ends[coarser as usize + 1] as usize]
    }
}

/// The lowest threshold, not below `floor`, that at most `room` of `counts` reach.
fn threshold(counts: &[u32], floor: u32, room: usize) -> u32 {
    let mut reaching: Vec<u32> = counts.iter().copied().filter(|&count| count >= floor).collect();
    if reaching.len() <= room {
        return floor;
    }
    let (_, first_left_out, _) = reaching.select_nth_unstable_by(room, |a, b| b.cmp(a));
    *first_left_out + 1
}

/// Appends the end of each character or, with `cuts_bytes`, of each byte. Characters below U+0500 always stay whole,
/// because a flag may have to capitalise them.
fn char_ends(spelling: &[u8], cuts_bytes: bool, ends: &mut Vec<usize>) {
    let mut end = 0;
    for (character, bytes) in chars(spelling) {
        ends.extend((end + 1..end + bytes.len()).filter(|_| cuts_bytes && character >= Some('\u{500}')));
        end += bytes.len();
        ends.push(end);
    }
}

/// Ways to cut a piece that is too rare, from the coarsest to the finest.
#[derive(Clone, Copy, PartialEq)]
enum Finer {
    Syllables,
    /// The consonants before a syllable's vowel, and the rest.
    Halves,
    Chars,
    Bytes,
}

/// One round of cutting.
#[derive(Clone, Copy)]
struct Round {
    finer: Finer,
    /// How often a piece must occur to be left whole, and the most pieces that may be.
    min_count: u32,
    room: usize,
}

impl Cutting {
    /// Appends the end of each finer piece of `spelling`.
    fn cut(&self, finer: Finer, spelling: &[u8], ends: &mut Vec<usize>) {
        match finer {
            Finer::Chars | Finer::Bytes => return char_ends(spelling, finer == Finer::Bytes, ends),
            Finer::Syllables | Finer::Halves => {}
        }
        // A cut just before a vowel separates a stem from its ending, so words are always cut that way.
        let cut = if self.unit == Unit::Word { Cut::Left } else { self.cut };
        let mut start = 0;
        for (word, class) in words(spelling) {
            let mut add = |inner: &mut dyn Iterator<Item = usize>| {
                ends.extend(inner.filter(|&end| end < word.len()).map(|end| start + end))
            };
            // Numbers are cut into pairs of digits, and punctuation wherever the character changes.
            match (class, finer) {
                (Class::Numeric, _) if word.is_ascii() => add(&mut (2..word.len()).step_by(2)),
                (Class::Numeric, _) => {}
                (Class::Other, _) => {
                    add(&mut (1..word.len()).filter(|&at| !is_continuation(word[at]) && word[at] != word[at - 1]))
                }
                (_, Finer::Halves) => add(&mut first_vowel(word).into_iter()),
                _ => add(&mut syllable_ends(word, self.language, cut)),
            }
            start += word.len();
            ends.push(start);
        }
    }

    fn rounds(&self) -> [Round; 4] {
        let first = match self.unit {
            Unit::Word => Round { finer: Finer::Syllables, min_count: self.min_count, room: 40_000 },
            Unit::Syllable => Round { finer: Finer::Syllables, min_count: u32::MAX, room: 0 },
            Unit::Char | Unit::Byte => Round { finer: Finer::Chars, min_count: u32::MAX, room: 0 },
        };
        [
            first,
            Round {
                finer: Finer::Halves,
                min_count: (self.min_count / 2).max(3),
                room: MAX_SYMBOLS - MAX_FINEST_SYMBOLS,
            },
            Round { finer: Finer::Chars, min_count: 2, room: MAX_SYMBOLS - 2048 },
            Round { finer: Finer::Bytes, min_count: 1, room: MAX_SYMBOLS - MAX_FINEST_SYMBOLS },
        ]
    }

    fn cut_unless_common(&self, finer: Finer, spelling: &[u8], is_common: bool, ends: &mut Vec<usize>) {
        if is_common && spelling.len() < MAX_ENTRY_BYTES || spelling == CAPITAL_FLAG {
            ends.push(spelling.len());
        } else {
            self.cut(finer, spelling, ends);
        }
    }

    fn refine_chunks(&self, vocabulary: &Vocabulary, round: Round) -> Refinement {
        let least = threshold(&vocabulary.chunks.counts, round.min_count, round.room);
        let total: u32 = vocabulary.chunks.counts.iter().sum();
        Refinement::new(vocabulary.iter(), |spelling, count, ends| {
            // Numbers and punctuation combine so freely that only the commonest are worth a symbol.
            let least = match CHAR_KINDS.first(spelling).0 {
                CharKind::Digit => least.max(total / NUMBER_SHARE),
                CharKind::Other => least.max(total / self.punctuation_share),
                _ => least,
            };
            self.cut_unless_common(round.finer, spelling, count >= least, ends);
        })
    }

    /// The result of each round of cutting. The pieces of the last are the symbols.
    pub fn refine(&self, vocabulary: &Vocabulary) -> Vec<Refinement> {
        let [first, later @ ..] = self.rounds();
        let mut refinements = vec![self.refine_chunks(vocabulary, first)];
        for round in later {
            let coarser = &refinements[refinements.len() - 1];
            // Characters are cut into bytes only if the alphabet would overflow otherwise.
            if round.finer == Finer::Bytes && coarser.pieces.counts.len() <= MAX_SYMBOLS {
                break;
            }
            let least = threshold(&coarser.pieces.counts, round.min_count, round.room);
            refinements.push(Refinement::new(coarser.iter(), |spelling, count, ends| {
                self.cut_unless_common(round.finer, spelling, count >= least, ends);
            }));
        }
        refinements
    }
}
