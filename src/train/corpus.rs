//! Drawing varied passages from the training documents.

use super::modernize::Modernizer;
use super::source::Source;
use crate::format::text::chars::is_continuation;
use crate::text::chars::base_letter;
use fastrand::Rng;

pub struct Corpus {
    pub sources: Vec<Source>,
    pub modernizer: Option<Modernizer>,
    /// Whether it is the markup of office files, which is not varied as typed text is.
    pub is_markup: bool,
}

/// Characters that turn up in text of any language. Some are mixed in, so that the network learns to spell them out.
const STRAY_SCRIPTS: [std::ops::Range<char>; 6] =
    ['а'..'я', 'α'..'ω', '\u{4e00}'..'\u{9fa0}', '\u{1f300}'..'\u{1f650}', '\u{2190}'..'\u{27c0}', '\u{a1}'..'\u{180}'];

impl Corpus {
    /// The size of one pass over the sources, in bytes.
    pub fn weighted_bytes(&self) -> f64 {
        self.sources.iter().map(|source| source.weight * source.text.len() as f64).sum()
    }

    /// A random source, with a probability in proportion to its `share`; or none if all shares are 0.
    fn pick_source(&self, random: &mut Rng, share: impl Fn(&Source) -> f64) -> Option<&Source> {
        let mut point = random.f64() * self.sources.iter().map(&share).sum::<f64>();
        self.sources.iter().find(|source| {
            point -= share(source);
            point < 0.0
        })
    }

    /// About `length` bytes from the start of a line or a sentence, as someone might have typed them.
    pub fn passage(&self, random: &mut Rng, length: usize, with_held_out: bool) -> Vec<u8> {
        let share = |source: &Source| {
            if with_held_out || !source.is_held_out { source.weight * source.text.len() as f64 } else { 0.0 }
        };
        let source = self.pick_source(random, share).unwrap_or(&self.sources[0]);
        self.passage_of(&source.text, random, length)
    }

    /// A passage from a long source whose weight is below 1, if there is one. The network has seen least of those.
    pub fn little_learned(&self, random: &mut Rng, length: usize) -> Option<Vec<u8>> {
        let source =
            self.pick_source(random, |source| f64::from(source.weight < 1.0 && source.text.len() > 4 * length))?;
        Some(self.passage_of(&source.text, random, length))
    }

    fn passage_of(&self, text: &[u8], random: &mut Rng, length: usize) -> Vec<u8> {
        let point = random.usize(..text.len());
        if self.is_markup {
            // Markup has longer tokens than prose, so its passages are longer too.
            let start = memchr::memrchr2(b'<', b'\n', &text[..point]).filter(|start| point - start < length);
            return text[start.unwrap_or(point)..].iter().take(3 * length).copied().collect();
        }
        let before = &text[point.saturating_sub(length / 2)..point];
        let after_line = memchr::memrchr(b'\n', before).map(|at| at + 1);
        let after_sentence = || memchr::memmem::rfind(before, b". ").map(|at| at + 2);
        let start = point - before.len() + after_line.or_else(after_sentence).unwrap_or(0);
        let mut passage = text[start..text.len().min(start + length)].trim_ascii_start();
        while passage.first().is_some_and(|&byte| is_continuation(byte)) {
            passage = &passage[1..];
        }
        let passage = match &self.modernizer {
            Some(modernizer) => modernizer.rewrite(passage, random),
            None => passage.to_vec(),
        };
        retype(String::from_utf8_lossy(&passage).trim_end_matches(char::REPLACEMENT_CHARACTER), random).into_bytes()
    }
}

/// Data augmentation: varies the typographic habits that differ more between writers than between the sources.
fn retype(passage: &str, random: &mut Rng) -> String {
    let mut text = passage.to_owned();
    if random.f32() < 0.4 {
        text = text.replace("\n\n", "\n");
    }
    if random.f32() < 0.3 {
        text = text.replace(['„', '“', '”', '»', '«'], "\"").replace(['‘', '’'], "'").replace('\u{a0}', " ");
    }
    if random.f32() < 0.3 {
        text = text.replace(" — ", " – ");
    }
    if random.f32() < 0.1 {
        text = text.replace(['–', '—'], "-").replace('…', "...");
    }
    if random.f32() < 0.015 {
        text = text.chars().map(|c| if c < '\u{250}' { base_letter(c) } else { c }).collect();
    }
    if random.f32() < 0.003 {
        text = text.to_uppercase();
    }
    if random.f32() < 0.05 {
        let script = &STRAY_SCRIPTS[random.usize(..STRAY_SCRIPTS.len())];
        let stray: String = (0..random.usize(1..5)).map(|_| random.char(script.clone())).collect();
        let point = text.floor_char_boundary(random.usize(..=text.len()));
        if let Some(space) = text[point..].find(' ') {
            text.insert_str(point + space, &format!(" {stray}"));
        }
    }
    text
}
