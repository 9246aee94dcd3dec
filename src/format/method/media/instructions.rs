//! The model for TrueType's hinting programs, which fit glyphs to pixels (docs/format-media.md, "Programs").

use super::bytes::{Evidence, order};
use super::font::{Font, FontByte};
use crate::error::Result;
use crate::format::entropy::logistic::hash;
use crate::format::entropy::range::Coder;
use std::ops::Range;

#[derive(Default)]
struct Instructions {
    /// The program's offset, which tells it from the others.
    number: u32,
    /// How many bytes of pushed data are to come, and whether those are words.
    missing: u32,
    has_words: bool,
    /// The next byte says how many are pushed.
    awaits_count: bool,
    /// The last opcodes and the last pushed bytes, the latest lowest.
    opcodes: u64,
    data: u64,
}

impl Instructions {
    fn evidence(&self, recent: u64) -> Evidence {
        let orders = |bytes: u64| [1, 2, 3, 4].map(|length| order(bytes, length));
        if self.missing == 0 {
            let ([a, b, c, d], is_count) = (orders(self.opcodes), u32::from(self.awaits_count));
            let contexts = [
                is_count,
                a,
                b,
                c,
                d,
                order(self.opcodes, 6),
                order(recent, 2),
                order(recent, 4),
                hash(a, self.number),
            ];
            return Evidence::new(FontByte::Opcode as usize, contexts);
        }
        let ([a, b, c, _], back) = (orders(recent), |bytes: u32| (self.data >> (8 * bytes - 8)) as u32 & 255);
        let place = self.missing.min(4) << 2 | u32::from(self.has_words) << (self.missing & 1);
        // Arguments come in groups, each much like the one before. Find the size of group that fits the last bytes
        // best.
        let period =
            (2..=4).min_by_key(|&period| (1..=3).map(|at| back(at).abs_diff(back(at + period)).min(16)).sum::<u32>());
        let period = period.unwrap_or(2);
        let contexts = [
            hash(order(self.opcodes, 2), place),
            a,
            b,
            c,
            hash(back(2), place & 3),
            hash(back(3), back(1) >> 4),
            hash(back(period), back(2 * period)),
            self.number,
            hash(back(1), self.number),
        ];
        let guess = back(period) + back(1) + 256 - back(1 + period);
        let is_steady = back(1).abs_diff(back(1 + period)) <= 2;
        let guess = if is_steady { guess } else { back(period) };
        Evidence::new(FontByte::Pushed as usize, contexts)
            .guessing(guess as u8, 3 + period as usize + 3 * usize::from(is_steady))
    }

    fn pass(&mut self, byte: u8) {
        if self.missing > 0 {
            (self.missing, self.data) = (self.missing - 1, self.data << 8 | u64::from(byte));
        } else if std::mem::take(&mut self.awaits_count) {
            self.missing = u32::from(byte) << u32::from(self.has_words);
        } else {
            self.opcodes = self.opcodes << 8 | u64::from(byte);
            // `40` and `41` are NPUSHB and NPUSHW, which a count follows. From `b0` on come PUSHB and PUSHW, with the
            // count in their low bits.
            self.has_words = matches!(byte, 0x41 | 0xb8..=0xbf);
            self.awaits_count = matches!(byte, 0x40 | 0x41);
            if (0xb0..=0xbf).contains(&byte) {
                self.missing = (u32::from(byte & 7) + 1) << u32::from(self.has_words);
            }
        }
    }
}

pub fn code(font: &mut Font<impl Coder>, span: Range<usize>) -> Result<()> {
    let mut instructions = Instructions { number: span.start as u32, ..Instructions::default() };
    for at in span {
        let byte = font.byte(at, |recent| instructions.evidence(recent));
        instructions.pass(byte);
        font.check()?;
    }
    Ok(())
}
