//! Cutting text into words of five classes (docs/syllables.md, "Words").

use super::chars::{CHAR_KINDS, CharKind, CharKinds, MAX_SYMBOL_BYTES, MAX_SYMBOL_CHARS};
use crate::format::choice::Class;
use crate::format::text::chars::first_char;

/// How far a word reaches so far.
struct Extent {
    end: usize,
    chars: usize,
    /// Where its last character starts.
    last: usize,
}

impl Extent {
    /// Extends it over characters of `kind`, and over their combining marks unless they are digits.
    #[inline(always)]
    fn extend(&mut self, kinds: &CharKinds, text: &[u8], kind: CharKind) {
        let takes_marks = kind != CharKind::Digit;
        while self.end < text.len() {
            let (found, length) = kinds.first(&text[self.end..]);
            if self.end + length > MAX_SYMBOL_BYTES {
                break;
            } else if found == kind && self.chars < MAX_SYMBOL_CHARS {
                self.last = self.end;
                self.chars += 1;
            } else if found != CharKind::Mark || !takes_marks {
                break;
            }
            self.end += length;
        }
    }
}

/// The length and class of the first word of `text`, which must not be empty.
#[inline(always)]
pub fn first_word(text: &[u8]) -> (usize, Class) {
    // Half of all words are a lone space.
    // Settle that quickly before ASCII, and before common Latin and Cyrillic letters.
    if let [b' ', next, ..] = text
        && (next.is_ascii_alphanumeric() | matches!(next, 0xc4 | 0xc5 | 0xd0 | 0xd1)
            && first_char(&text[1..]).0.is_some())
    {
        return (1, Class::Other);
    }
    let kinds = &*CHAR_KINDS;
    let (kind, length) = kinds.first(text);
    let mut word = Extent { end: length, chars: 1, last: 0 };
    let class = match kind {
        CharKind::Lower => {
            word.extend(kinds, text, CharKind::Lower);
            Class::Small
        }
        CharKind::Digit => {
            word.extend(kinds, text, CharKind::Digit);
            Class::Numeric
        }
        CharKind::Mark | CharKind::Other => {
            word.extend(kinds, text, CharKind::Other);
            Class::Other
        }
        CharKind::Upper => {
            word.extend(kinds, text, CharKind::Upper);
            if word.end == text.len() || kinds.first(&text[word.end..]).0 != CharKind::Lower {
                Class::Capital
            } else if word.chars > 1 {
                // The last capital begins the next word: XML|Parser.
                word.end = word.last;
                Class::Capital
            } else {
                word.extend(kinds, text, CharKind::Lower);
                Class::Mixed
            }
        }
    };
    (word.end, class)
}

/// The words of `text`, with their classes. Spaces and punctuation are words too, so together they cover all of it.
pub fn words(mut text: &[u8]) -> impl Iterator<Item = (&[u8], Class)> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let (length, class) = first_word(text);
        Some((text.split_off(..length)?, class))
    })
}

pub fn is_letters(class: Class) -> bool {
    matches!(class, Class::Small | Class::Capital | Class::Mixed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(text: &str) -> Vec<(&str, Class)> {
        words(text.as_bytes()).map(|(word, class)| (str::from_utf8(word).unwrap(), class)).collect()
    }

    #[test]
    fn classes() {
        use Class::*;
        assert_eq!(cut("McDonald"), [("Mc", Mixed), ("Donald", Mixed)]);
        assert_eq!(cut("XMLParser"), [("XML", Capital), ("Parser", Mixed)]);
        assert_eq!(cut("A 12, žluť"), [("A", Capital), (" ", Other), ("12", Numeric), (", ", Other), ("žluť", Small)]);
        assert_eq!(cut("C\u{30c}RS\u{30c}ip"), [("C\u{30c}R", Capital), ("S\u{30c}ip", Mixed)]);
    }

    #[test]
    fn long_words_are_cut_alike_composed_or_not() {
        assert_eq!(cut(&"á".repeat(70))[1].0, "á".repeat(6));
        assert_eq!(cut(&"a\u{301}".repeat(70))[1].0, "a\u{301}".repeat(6));
    }
}
