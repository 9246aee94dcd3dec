//! Turning a word into symbols for the letter models, and pricing what they leave out: case and signs.
//!
//! A *sign* is any character that is not a letter. A wrong code page shows as rare signs, and as capitals within words.

use super::letters::{self, BIT, BOUNDARY};

/// The previous character.
#[derive(Clone, Copy, PartialEq)]
enum Last {
    Nothing,
    Small,
    /// A capital that starts a word.
    Initial,
    Capital,
    Sign(char),
}

fn is_box_drawing(sign: char) -> bool {
    matches!(sign, '\u{2500}'..='\u{25a0}')
}

/// The cost in bits of a character that is not a letter.
fn sign_bits(sign: char, last: Last) -> u32 {
    let alone = match sign {
        '\0'..='\x1f' | '\u{80}'..='\u{9f}' | '\u{e000}'..='\u{f8ff}' | '\u{fffd}' => return 48,
        _ if last == Last::Sign(sign) => return if is_box_drawing(sign) { 1 } else { 4 },
        '„' | '“' | '”' | '’' | '–' | '\u{a0}' => 6,
        '‚' | '‘' | '—' | '…' | '«' | '»' | '§' | '°' | '€' | '•' => 8,
        '©' | '®' | '™' | '£' | '×' | '·' | '¿' | '¡' | '´' | '№' | 'º' | 'ª' | '²' | '±' | '│' | '─' | '║' => {
            10
        }
        '˛' | '˘' | '˙' | '˝' | '¸' | 'ˇ' | 'ˆ' | '˜' | '¨' | '¯' | '¤' | '¦' | '¬' | 'ƒ' | '‡' => 16,
        _ => 12,
    };
    let after_letter = match sign {
        _ if matches!(last, Last::Nothing | Last::Sign(_)) => 0,
        '“' | '”' | '…' | '\u{a0}' => 0,
        '’' | '‘' => 2,
        '«' | '»' | '—' | '–' | '®' | '™' | '´' | '²' | '³' | '·' => 3,
        _ => 9,
    };
    alone + after_letter
}

/// The cost in bits of a letter's case, and of its following a sign directly.
fn letter_bits(is_capital: bool, last: Last, follows_word: bool) -> u32 {
    match (last, is_capital) {
        (Last::Small, true) => 14,
        (Last::Capital, false) => 10,
        (Last::Initial, true) => 3,
        (Last::Nothing, true) => 2,
        (Last::Sign(sign), _) => {
            let after_sign = match sign {
                '\u{a0}' => 0,
                '’' if follows_word => 2,
                '—' | '–' | '´' | '·' | '°' => 3,
                '„' | '“' | '‚' | '‘' | '«' | '¿' | '¡' if !follows_word => 0,
                '»' | '”' | '…' if !follows_word => 4,
                _ => 9,
            };
            after_sign + 2 * u32::from(is_capital)
        }
        _ => 0,
    }
}

#[derive(Default)]
pub struct Word {
    pub symbols: Vec<u8>,
    /// The cost of its signs and capitals.
    pub spelling_cost: u32,
    /// Whether its letters are all ASCII.
    pub is_plain: bool,
}

impl Word {
    /// Replaces the word by `characters`, reusing its buffer.
    pub fn read(&mut self, characters: impl Iterator<Item = char>) {
        self.symbols.clear();
        self.is_plain = true;
        let (mut bits, mut last) = (0, Last::Nothing);
        for character in characters {
            let is_in_word = matches!(last, Last::Small | Last::Initial | Last::Capital);
            if let Some(symbol) = letters::symbol(character) {
                let is_capital = character.is_uppercase();
                // No code page has a capital ß, so the small one is normal among capitals.
                if !(character == 'ß' && last == Last::Capital) {
                    bits += letter_bits(is_capital, last, !self.symbols.is_empty());
                    last = match (is_capital, is_in_word) {
                        (false, _) => Last::Small,
                        (true, false) => Last::Initial,
                        (true, true) => Last::Capital,
                    };
                }
                self.symbols.push(symbol);
                self.is_plain &= character.is_ascii();
            } else if character == '\u{ad}' && is_in_word {
                bits += 6;
            } else {
                // A no-break space mostly follows a preposition or an abbreviation.
                let is_odd_space = character == '\u{a0}' && is_in_word && self.symbols.len() > 2;
                bits += sign_bits(character, last) + 6 * u32::from(is_odd_space);
                last = Last::Sign(character);
                self.end();
            }
        }

        self.end();
        self.spelling_cost = bits * BIT;
    }

    fn end(&mut self) {
        if self.symbols.last().is_some_and(|&last| last != BOUNDARY) {
            self.symbols.push(BOUNDARY);
        }
    }
}
