//! The accented letters that the charset layer decomposes (docs/format-charset.md, "Undoing the layer").
//!
//! These are the canonical decompositions of U+00C0 to U+017F and U+0400 to U+045F. They are spelled out here so that
//! no dependency's version changes what a file decodes to.

/// Each combining accent, the letters that have it, and the same letters without it.
const LETTERS: [(char, &str, &str); 13] = [
    ('\u{300}', "ÀÈÌÒÙàèìòùЀЍѐѝ", "AEIOUaeiouЕИеи"),
    ('\u{301}', "ÁÉÍÓÚÝáéíóúýĆćĹĺŃńŔŕŚśŹźЃЌѓќ", "AEIOUYaeiouyCcLlNnRrSsZzГКгк"),
    ('\u{302}', "ÂÊÎÔÛâêîôûĈĉĜĝĤĥĴĵŜŝŴŵŶŷ", "AEIOUaeiouCcGgHhJjSsWwYy"),
    ('\u{303}', "ÃÑÕãñõĨĩŨũ", "ANOanoIiUu"),
    ('\u{304}', "ĀāĒēĪīŌōŪū", "AaEeIiOoUu"),
    ('\u{306}', "ĂăĔĕĞğĬĭŎŏŬŭЎЙйў", "AaEeGgIiOoUuУИиу"),
    ('\u{307}', "ĊċĖėĠġİŻż", "CcEeGgIZz"),
    ('\u{308}', "ÄËÏÖÜäëïöüÿŸЁЇёї", "AEIOUaeiouyYЕІеі"),
    ('\u{30a}', "ÅåŮů", "AaUu"),
    ('\u{30b}', "ŐőŰű", "OoUu"),
    ('\u{30c}', "ČčĎďĚěĽľŇňŘřŠšŤťŽž", "CcDdEeLlNnRrSsTtZz"),
    ('\u{327}', "ÇçĢģĶķĻļŅņŖŗŞşŢţ", "CcGgKkLlNnRrSsTt"),
    ('\u{328}', "ĄąĘęĮįŲų", "AaEeIiUu"),
];

/// The base letter and the accent of each letter above, by its code point.
static DECOMPOSITIONS: [Option<(char, char)>; 0x460] = {
    let mut table = [None; _];
    let mut row = 0;
    while row < LETTERS.len() {
        let (accent, mut accented, mut bases) = LETTERS[row];
        while !accented.is_empty() {
            table[take_letter(&mut accented) as usize] = Some((take_letter(&mut bases), accent));
        }
        assert!(bases.is_empty());
        row += 1;
    }
    table
};

/// Removes the first character of `letters`, which has one or two bytes, at compile time.
const fn take_letter(letters: &mut &str) -> char {
    let bytes = letters.as_bytes();
    let (code, length) = match bytes[0] {
        ascii @ 0..0x80 => (ascii as u32, 1),
        lead => ((lead as u32 & 0x1f) << 6 | bytes[1] as u32 & 0x3f, 2),
    };
    *letters = letters.split_at(length).1;
    char::from_u32(code).unwrap()
}

/// The base letter and the combining accent of `letter`, if the layer decomposes it.
#[inline]
pub fn decomposition(letter: char) -> Option<(char, char)> {
    *DECOMPOSITIONS.get(letter as usize)?
}

#[cfg(test)]
mod tests {
    use super::*;
    use unicode_normalization::UnicodeNormalization;

    #[test]
    fn the_table_never_changes() {
        let entries = ('\0'..=char::MAX).filter_map(|letter| Some((letter, decomposition(letter)?)));
        let spelled: String = entries.flat_map(|(letter, (base, accent))| [letter, base, accent]).collect();
        assert_eq!((spelled.chars().count(), crc32fast::hash(spelled.as_bytes())), (3 * 177, 0xa063_687e));
        assert_eq!(decomposition('ř'), Some(('r', '\u{30c}')));
        assert_eq!(decomposition('й'), Some(('и', '\u{306}')));
        assert_eq!(['a', 'ł', 'ø', 'ș', 'ά', 'ӑ'].map(decomposition), [None; 6]);
    }

    #[test]
    fn agrees_with_unicode_on_every_character() {
        for letter in '\0'..=char::MAX {
            let is_covered = matches!(letter, '\u{c0}'..='\u{17f}' | '\u{400}'..='\u{45f}');
            match decomposition(letter) {
                Some((base, accent)) => assert!(is_covered && letter.nfd().eq([base, accent]), "{letter}"),
                None => assert!(!is_covered || letter.nfd().eq([letter]), "{letter}"),
            }
        }
    }
}
