//! The model for charstrings, the programs that draw the glyphs of PostScript fonts (docs/format-media.md, "Charstrings").
//!
//! The whole font is read as one such program: numbers, and then an operator that takes them.

use super::bytes::{ByteModel, Evidence, order};
use crate::format::entropy::logistic::hash;

#[derive(Default)]
pub struct Charstrings {
    /// The bytes of the number or operator so far, and how many are to come.
    token: u32,
    missing: u32,
    /// The last tokens, the latest first.
    tokens: [u32; 4],
    /// The last operators, a byte each, and how many numbers have come since.
    operators: u32,
    operands: u32,
    /// How many glyphs have ended.
    programs: u32,
    /// A bit for each of the last bytes that no text would have.
    unprintable: u32,
}

/// The token of the same number with the other sign.
fn negated(token: u32) -> u32 {
    // One byte `v` means `v - 139`. Two bytes from `f7` on are positive, and from `fb` on negative.
    match token {
        32..=246 => 278 - token,
        0xf700..0xfb00 => token + 0x400,
        0xfb00..0xff00 => token - 0x400,
        _ => 0,
    }
}

/// The sign of a number, and roughly its size.
fn rough(token: u32) -> u32 {
    match token {
        32..=246 => 32 + (token + 13) / 16,
        256.. => token >> 8 & 255,
        _ => token,
    }
}

impl ByteModel for Charstrings {
    fn evidence(&self, recent: u64) -> Evidence {
        // After 12 printable bytes this is the font's clear text, which plain orders predict.
        if self.unprintable & 0xfff == 0 {
            let [a, b, c, d, e] = [1, 2, 3, 4, 6].map(|bytes| order(recent, bytes));
            return Evidence::new(
                0,
                [0, a, b, c, d, e, order(recent >> 8, 1), order(recent >> 8, 2), order(recent, 8)],
            );
        }
        let ([first, second, third, fourth], operands) = (self.tokens, self.operands.min(15));
        let place = (self.operators & 255) << 4 | operands;
        let contexts = [
            0,
            first,
            hash(first, second),
            hash(hash(first, second), third),
            second,
            place | rough(first) << 12,
            hash(self.operators & 0xff_ffff, operands),
            hash(rough(first) << 16 | rough(second) << 8 | rough(third), operands.min(3)),
            self.programs,
        ];
        // Shapes are often symmetric, so guess an earlier operand with the other sign.
        let mirrored = negated(if operands % 2 == 0 { fourth } else { second });
        let guess = if self.missing == 0 && mirrored > 255 { mirrored >> 8 } else { mirrored };
        let kind = if self.missing > 0 { 1 } else { 2 + usize::from(operands > 0) };
        Evidence::new(kind, contexts.map(|context| hash(context, self.token)))
            .guessing(guess as u8, 1 + operands.min(7) as usize + 8 * usize::from(self.missing > 0))
    }

    fn pass(&mut self, byte: u8) {
        self.unprintable = self.unprintable << 1 | u32::from(!byte.is_ascii_graphic() && !b" \n\r".contains(&byte));
        // The first byte of a token gives its length. 12 starts an operator of two bytes.
        self.missing = match (self.missing, byte) {
            (0, 12 | 247..=254) => 1,
            (0, 28) => 2,
            (0, 255) => 4,
            (missing, _) => missing.saturating_sub(1),
        };
        self.token = self.token << 8 | u32::from(byte);
        if self.missing > 0 {
            return;
        }
        let token = std::mem::take(&mut self.token);
        self.tokens = [token, self.tokens[0], self.tokens[1], self.tokens[2]];
        if token < 32 || token >> 8 == 12 {
            (self.operators, self.operands) = (self.operators << 8 | u32::from(byte), 0);
            // 14 is `endchar`.
            self.programs += u32::from(token == 14);
        } else {
            self.operands += 1;
        }
    }
}
