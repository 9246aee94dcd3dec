//! Detecting Czech, Slovak and English, from the votes of frequent words and typical spellings.

use crate::format::choice::Language;
use crate::format::text::case::{push_mapped, to_small};
use crate::text::words::{is_letters, words};
use ahash::AHashMap;
use std::sync::LazyLock;

/// Frequent words of one language that are rare in the others; with and without accents.
const CZECH_WORDS: &str = "se jsem jsi jsme jste jsou ve ze pro jako jak nebo byl byla bylo byly byli být byt \
    který která které kteří ktery ktera ktere kterou kterých co když kdyz ještě jeste již jen také take \
    není neni jeho její jejich protože protoze pokud aby bych jsou podle mezi před pred při den dnes \
    budou může muze mít velmi moc jaký kdo kdy proč proc teď ted zda toto této této tohoto své svou ní mně \
    děkuji dekuji zde pouze však prosím ano let roce";
const SLOVAK_WORDS: &str = "sa som sme ste sú su vo zo pre ako aj alebo bol bola bolo boli byť ktorý ktorá \
    ktoré ktorí ktory ktora ktore ktorú ktorých čo keď ked ešte este len tiež tiez nie jeho jej ich pretože \
    pretoze ak aby podľa podla medzi pred pri deň dnes budú budu môže moze veľmi velmi aký kto kedy prečo preco \
    teraz toto tejto tohto svoje mňa ďakujem dakujem iba však prosím áno rokov sme teda ani veď";
const SLAVIC_WORDS: &str = "na je že v s z k o od po za si ale tak už uz bude má kde tom jsou roku až tu mi nás vám";
const ENGLISH_WORDS: &str = "the of and that is was for with as it his her be at this have from or had not but \
    are were they you which he she we their has been will would there what can if in an when your our";

/// Evidence for Czech, Slovak and English.
pub type Votes = [u32; 3];
/// The most votes that one word gives a language.
pub const MAX_VOTE: u32 = 3;

static WORD_VOTES: LazyLock<AHashMap<&[u8], Votes>> = LazyLock::new(|| {
    let lists =
        [(CZECH_WORDS, [3, 0, 0]), (SLOVAK_WORDS, [0, 3, 0]), (SLAVIC_WORDS, [2, 2, 0]), (ENGLISH_WORDS, [0, 0, 3])];
    let mut votes = AHashMap::<&[u8], Votes>::new();
    for (list, vote) in lists {
        for word in list.split_whitespace() {
            let sum = votes.entry(word.as_bytes()).or_default();
            *sum = std::array::from_fn(|i| sum[i].max(vote[i]));
        }
    }
    votes
});

/// The votes of a word that is in no list, by its letters and its ending.
fn spelling_votes(word: &str) -> Votes {
    let has_any = |parts: &[&str]| parts.iter().any(|part| word.contains(part));
    let ends_with_any = |parts: &[&str]| parts.iter().any(|part| word.ends_with(part));
    let is_slavic = word.contains(['č', 'š', 'ž', 'ý', 'ň', 'ď', 'ť']);
    if word.contains(['ě', 'ř', 'ů']) {
        [3, 0, 0]
    } else if word.contains(['ľ', 'ĺ', 'ŕ']) || ends_with_any(&["ať", "iť", "ujú", "ajú", "ovanie", "ovania"]) {
        [0, 3, 0]
    } else if is_slavic && has_any(&["ie", "ia", "ô", "ä"]) {
        [1, 3, 0]
    } else if ends_with_any(&["ní", "cí", "ího", "ovat"]) {
        [2, 1, 0]
    } else if is_slavic {
        [2, 2, 0]
    } else {
        [0; 3]
    }
}

/// The votes of one word, which must be in lower case.
pub fn votes(word: &[u8]) -> Votes {
    WORD_VOTES.get(word).copied().unwrap_or_else(|| spelling_votes(str::from_utf8(word).unwrap_or_default()))
}

/// The languages that `text` may be in, the likeliest first.
/// There are several only if they are within one word's votes.
pub fn candidates(text: &[u8]) -> Vec<Language> {
    let mut total: Votes = [0; 3];
    let mut word_count = 0;
    let mut small = Vec::new();
    for window in crate::text::sample(text, 16, 1024) {
        for (word, _) in words(window).filter(|&(_, class)| is_letters(class)) {
            small.clear();
            push_mapped(&mut small, word, usize::MAX, to_small);
            let votes = votes(&small);
            total = std::array::from_fn(|i| total[i] + votes[i]);
            word_count += 1;
        }
    }
    let mut ranked: Vec<_> = total.into_iter().zip([Language::Czech, Language::Slovak, Language::English]).collect();
    ranked.sort_by_key(|&(votes, _)| std::cmp::Reverse(votes));
    let best = ranked[0].0;
    // Other languages share a few short words with these three, but fewer than one word in fifteen votes there.
    ranked.retain(|&(votes, _)| votes > 0 && votes * 5 >= word_count && votes + MAX_VOTE >= best);
    ranked.into_iter().map(|(_, language)| language).collect()
}

/// The likeliest language of `text`, or `Neutral` if it is none of the three.
pub fn detect(text: &[u8]) -> Language {
    candidates(text).first().copied().unwrap_or(Language::Neutral)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sentences() {
        let cases = [
            ("Včera večer jsme šli přes most do divadla.", Language::Czech),
            ("VCERA JSME SE VRATILI, PROTOZE BYLA ZIMA.", Language::Czech),
            ("Včera večer sme išli cez most do divadla.", Language::Slovak),
            ("Last night we crossed the bridge to the theatre.", Language::English),
            ("Gestern Abend gingen wir über die Brücke zum Theater.", Language::Neutral),
            ("Учора ввечері ми йшли через міст.", Language::Neutral),
            ("", Language::Neutral),
        ];
        for (text, language) in cases {
            assert_eq!(detect(text.as_bytes()), language, "{text}");
        }
    }
}
