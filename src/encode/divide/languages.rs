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

/// A shorter passage does not repay a stream.
const MIN_PASSAGE: usize = 100;
/// A longer text is divided by votes alone, since the lexicons would take longer than sorting does.
const MAX_WEIGHED: usize = 2 * MIN_LARGE;
/// Votes tell too little of a file as short as this.
const MAX_UNTOLD: usize = 400;

/// The least share of letters and spaces, in hundredths, in a file that gets a lexicon.
const MIN_PROSE: usize = 65;
/// The same for English, whose words code has too.
const MIN_CLEAR_PROSE: usize = 82;

/// A text as its sentences in each language.
pub struct Division {
    /// That of the interleave layer.
    pub header: Vec<u8>,
    pub parts: Vec<(Language, Vec<u8>)>,
    /// The scope of those parts.
    pub scope: Scope,
}

/// Keeps what it has found out about words from one file to the next.
pub struct Linguist {
    by_votes: Judge,
    by_all_lexicons: Option<Judge>,
}

/// Whether so many `bytes` of one language, in a text of `length`, get a stream.
fn is_enough(language: Language, bytes: usize, scope: Scope, length: usize) -> bool {
    let thousandths = match (language, scope) {
        // There it would get the fast method, which does worse on a few lines than any lexicon.
        (Language::Neutral, Scope::Folder) => 400,
        (_, Scope::LARGE) => 200,
        (Language::Neutral, _) if length > MIN_LARGE => 200,
        (Language::Neutral, _) => 50,
        _ if length > MIN_LARGE => 50,
        _ => 15,
    };
    bytes >= MIN_PASSAGE && 1000 * bytes as u64 >= thousandths * length as u64
}

/// The languages that a sample of a text of `length` shows enough of.
fn worthwhile(survey: Survey, scope: Scope, length: usize) -> Vec<Language> {
    let mut found = Vec::from(survey.bytes);
    // Czech and Slovak sort well together, so they are parted only for a lexicon, or in like shares.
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
        // The lines of markup or of a table share much across languages. Only a document is also tried whole.
        let is_document = matches!(scope, Scope::Alone | Scope::Within(..=MAX_DOCUMENT)) && text.len() <= MAX_DOCUMENT;
        if !is_document && !is_clearly_prose(text) {
            return None;
        }
        let survey = self.by_votes.survey(text, (text.len() >> 13).clamp(16, 64));
        // A long text with passages here and there is a dump, which wants speed; two books joined are not.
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
        // The sample may have misled. A language that turns out too rare is given up, and its sentences go to the others.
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
            // Code shares its names with its English comments.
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
            [sure] if text.len() > MAX_UNTOLD => sure,
            [] if text.len() > MAX_UNTOLD => Language::Neutral,
            _ => self.by_all_lexicons().language_of(&sample(text, 4, 1024).collect::<Vec<_>>().concat()),
        });
        // Code has English words too.
        if language == Language::English && !is_clearly_prose(text) { Language::Neutral } else { language }
    }
}

pub fn is_clearly_prose(text: &[u8]) -> bool {
    prose_share(text) >= MIN_CLEAR_PROSE
}

/// Whether a short file may be prose at all. That is told far sooner than its language.
pub fn may_be_prose(text: &[u8]) -> bool {
    prose_share(text) >= if text.is_ascii() { MIN_CLEAR_PROSE } else { MIN_PROSE }
}

/// `None` if the layer does not give the text back.
fn separate(text: &[u8], turns: &[u8], languages: &[Language], scope: Scope) -> Option<Division> {
    let (header, parts) = interleave::separate(text, turns, languages.len());
    let merged = Interleaving::read(&mut Reader::new(&header), text.len()).and_then(|layer| layer.merge(&parts));
    merged.is_ok_and(|merged| merged == text).then(|| Division {
        header,
        parts: languages.iter().copied().zip(parts).collect(),
        scope,
    })
}
