//! Deciding whether a text is worth dividing by language, and which lexicon fits a short file.

use super::groups::Scope;
use crate::encode::layers::interleave;
use crate::encode::levels::{MAX_DOCUMENT, MIN_LARGE};
use crate::format::choice::Language;
use crate::format::text::interleave::Interleaving;
use crate::format::wire::Reader;
use crate::text::language;
use crate::text::passages::{Judge, Survey, prose_share, sentences};
use crate::text::sample;

/// A language with fewer bytes than this does not pay for its own stream.
const MIN_PASSAGE: usize = 100;
/// A longer text is divided by votes alone, since pricing its words in the lexicons would take longer than sorting it.
const MAX_WEIGHED: usize = 2 * MIN_LARGE;
/// Up to this length a file has too few votes to trust, so the lexicons decide.
const MAX_UNSURE: usize = 400;

/// The least percentage of letters and spaces in a file that gets a lexicon.
const MIN_PROSE: usize = 65;
/// The same for English, whose words are also in source code.
const MIN_CLEAR_PROSE: usize = 82;

/// A text divided into the sentences of each language.
pub struct Division {
    /// The header of the interleave layer.
    pub header: Vec<u8>,
    pub parts: Vec<(Language, Vec<u8>)>,
    /// The scope of the parts.
    pub scope: Scope,
}

/// Decides the languages of texts. It keeps the costs of words from one file to the next.
pub struct Linguist {
    by_votes: Judge,
    by_all_lexicons: Option<Judge>,
}

/// Whether `bytes` bytes of one language, in a text of `length`, get their own stream (docs/folders.md, "Languages").
fn is_enough(language: Language, bytes: usize, scope: Scope, length: usize) -> bool {
    let thousandths = match (language, scope) {
        // In a folder it would be sorted, which does worse on a few lines than any lexicon does.
        (Language::Neutral, Scope::Folder) => 400,
        (_, Scope::LARGE) => 200,
        (Language::Neutral, _) if length > MIN_LARGE => 200,
        (Language::Neutral, _) => 50,
        _ if length > MIN_LARGE => 50,
        _ => 15,
    };
    bytes >= MIN_PASSAGE && 1000 * bytes as u64 >= thousandths * length as u64
}

/// The languages that `survey` found enough of, in a text of `length` bytes.
fn worthwhile(survey: Survey, scope: Scope, length: usize) -> Vec<Language> {
    let mut found = Vec::from(survey.bytes);
    // Czech and Slovak sort well together, so they are separated only for their lexicons, or if each has a third.
    let (czech, slovak) = (found[0].1, found[1].1);
    let is_sorted = scope == Scope::LARGE || scope != Scope::Folder && czech.min(slovak) >= MIN_LARGE;
    if is_sorted && 3 * czech.min(slovak) < czech + slovak {
        found.remove(usize::from(slovak < czech));
        found[0].1 = czech + slovak;
    }
    found.retain(|&(language, bytes)| is_enough(language, bytes, scope, length));
    found.into_iter().map(|(language, _)| language).collect()
}

impl Linguist {
    pub fn new() -> Self {
        Self { by_votes: Judge::by_votes(), by_all_lexicons: None }
    }

    fn by_all_lexicons(&mut self) -> &mut Judge {
        self.by_all_lexicons.get_or_insert_with(|| Judge::by_lexicons(Language::ALL))
    }

    /// `text` divided by language, if it has enough of more than one.
    pub fn divide(&mut self, text: &[u8], scope: Scope) -> Option<Division> {
        // Lines of markup or of a table have much in common across languages, so dividing them may lose. That is safe
        // only for a document, which is also tried undivided.
        let is_document = matches!(scope, Scope::Alone | Scope::Within(..=MAX_DOCUMENT)) && text.len() <= MAX_DOCUMENT;
        if !is_document && !is_clearly_prose(text) {
            return None;
        }
        let survey = self.by_votes.survey(text, (text.len() >> 13).clamp(16, 64));
        // A long text that often changes language is a dump, where speed matters. Two books joined are not.
        let is_dump = text.len() > MAX_WEIGHED && scope != Scope::Folder && survey.changes > 2;
        let scope = if is_dump { Scope::LARGE } else { scope };
        let mut languages = worthwhile(survey, scope, text.len());
        if languages.len() < 2 {
            return None;
        }
        let mut own = None;
        let judge = match scope {
            _ if text.len() > MAX_WEIGHED => &mut self.by_votes,
            Scope::Folder => self.by_all_lexicons(),
            _ => own.insert(Judge::by_lexicons(&languages)),
        };
        // The sample may have misled. Drop a language that turns out too rare, and assign the sentences again.
        while languages.len() >= 2 {
            let (turns, mut bytes) = (judge.turns(text, &languages), vec![0; languages.len()]);
            sentences(text).zip(&turns).for_each(|(sentence, &turn)| bytes[usize::from(turn)] += sentence.len());
            let rare =
                (0..languages.len()).filter(|&place| !is_enough(languages[place], bytes[place], scope, text.len()));
            if let Some(rarest) = rare.min_by_key(|&place| bytes[place]) {
                languages.remove(rarest);
                continue;
            }
            let division = separate(text, &turns, &languages, scope)?;
            // Source code shares its identifiers with its English comments, so the two stay together.
            let is_code =
                |(language, part): &(Language, Vec<u8>)| *language == Language::Neutral && !may_be_prose(part);
            match division.parts.iter().position(is_code).filter(|_| languages.contains(&Language::English)) {
                Some(code) => _ = languages.remove(code),
                None => return Some(division),
            }
        }
        None
    }

    /// The language whose lexicon fits a short file, or `Neutral`.
    pub fn fitting(&mut self, text: &[u8], given: Option<Language>) -> Language {
        let language = given.unwrap_or_else(|| match language::candidates(text)[..] {
            [sure] if text.len() > MAX_UNSURE => sure,
            [] if text.len() > MAX_UNSURE => Language::Neutral,
            _ => self.by_all_lexicons().language_of(&sample(text, 4, 1024).collect::<Vec<_>>().concat()),
        });
        // Source code has English words too.
        if language == Language::English && !is_clearly_prose(text) { Language::Neutral } else { language }
    }
}

pub fn is_clearly_prose(text: &[u8]) -> bool {
    prose_share(text) >= MIN_CLEAR_PROSE
}

/// Whether a short file may be prose at all. This is much faster to tell than its language.
pub fn may_be_prose(text: &[u8]) -> bool {
    prose_share(text) >= if text.is_ascii() { MIN_CLEAR_PROSE } else { MIN_PROSE }
}

/// Divides `text` by its `turns`. `None` if the layer would not give the text back.
fn separate(text: &[u8], turns: &[u8], languages: &[Language], scope: Scope) -> Option<Division> {
    let (header, parts) = interleave::separate(text, turns, languages.len());
    let merged = Interleaving::read(&mut Reader::new(&header), text.len()).and_then(|layer| layer.merge(&parts));
    merged.is_ok_and(|merged| merged == text).then(|| Division {
        header,
        parts: languages.iter().copied().zip(parts).collect(),
        scope,
    })
}
