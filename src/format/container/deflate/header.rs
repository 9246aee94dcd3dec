//! Predicting a block's Huffman codes from its tokens, and correcting the prediction
//! (docs/format-deflate.md, "Headers").

use super::code_lengths::Builder;
use super::huffman::by_symbol;
use super::stream::{
    Coding, DISTANCE_SYMBOLS, END_OF_BLOCK, Header, ITEM_ORDER, Item, LITERAL_SYMBOLS, MAX_CODE_LENGTH, Token,
    fixed_lengths,
};
use crate::error::{Result, check};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::Coder;

const MAX_ITEM_LENGTH: u8 = 7;
/// The fewest lengths that a header gives: of literals, of distances, and of items.
const MIN_COUNTS: [usize; 3] = [END_OF_BLOCK + 1, 1, 4];

/// The mixer keeps separate weights for each of these. The order is part of the format.
#[derive(Clone, Copy)]
enum Decision {
    IsFixed,
    IsSorted,
    IsRight,
    Count,
    Length,
    Item,
    Extra,
}

pub struct Headers {
    mixer: Mixer<3>,
    /// The builder that fitted the last header.
    builder: Builder,
}

fn under(decision: Decision, contexts: [usize; 3]) -> Contexts<3> {
    Contexts::new(decision as usize, contexts.map(|context| context as u32))
}

/// How often each literal or length occurs, and each distance.
fn count_symbols(tokens: &[Token], content: &[u8]) -> [Vec<u32>; 2] {
    let (mut counts, mut position) = ([vec![0; LITERAL_SYMBOLS], vec![0; DISTANCE_SYMBOLS]], 0);
    counts[0][END_OF_BLOCK] = 1;
    for token in tokens {
        if token.is_match() {
            token.spellings().iter().zip(&mut counts).for_each(|(spelling, counts)| counts[spelling.symbol] += 1);
        } else {
            counts[0][usize::from(content[position])] += 1;
        }
        position += token.bytes();
    }
    counts
}

fn count_items(items: &[Item]) -> [u32; ITEM_ORDER.len()] {
    let mut counts = [0; ITEM_ORDER.len()];
    items.iter().for_each(|item| counts[usize::from(item.symbol)] += 1);
    counts
}

/// Drops the trailing zeros, but keeps at least `least` lengths.
fn trimmed(mut lengths: Vec<u8>, least: usize) -> Vec<u8> {
    lengths.truncate(lengths.iter().rposition(|&length| length > 0).map_or(0, |last| last + 1).max(least));
    lengths
}

/// The item that covers the most lengths from `at` on. zlib lets no run cross from the literal code into the distance
/// code, and miniz does.
fn next_item(lengths: &[u8], at: usize, literals: usize, builder: Builder) -> Item {
    let (start, end) = match builder {
        Builder::Heap if at < literals => (0, literals),
        Builder::Heap => (literals, lengths.len()),
        Builder::Sorted => (0, lengths.len()),
    };
    // The limits are those of RFC 1951: runs of 11 to 138 zeros, 3 to 10 zeros, or 3 to 6 of the previous length.
    let run = lengths[at..end].iter().take(138).take_while(|&&length| length == lengths[at]).count() as u8;
    match (lengths[at], run) {
        (0, 11..) => Item { symbol: Item::MANY_ZEROS, extra: run - 11 },
        (0, 3..) => Item { symbol: Item::FEW_ZEROS, extra: run - 3 },
        (length, 3..) if at > start && lengths[at - 1] == length => {
            Item { symbol: Item::REPEAT, extra: run.min(6) - 3 }
        }
        (length, _) => Item { symbol: length, extra: 0 },
    }
}

fn predict_items(lengths: &[Vec<u8>; 2], builder: Builder) -> Vec<Item> {
    let (all, mut items, mut at) = (lengths.concat(), Vec::new(), 0);
    while at < all.len() {
        let item = next_item(&all, at, lengths[0].len(), builder);
        at += Item::shape(item.symbol).0 + usize::from(item.extra);
        items.push(item);
    }
    items
}

fn predict_item_lengths(items: &[Item], builder: Builder) -> Vec<u8> {
    let lengths = builder.lengths(&count_items(items), MAX_ITEM_LENGTH);
    trimmed(ITEM_ORDER.map(|symbol| lengths[symbol]).into(), MIN_COUNTS[2])
}

fn predict(counts: &[Vec<u32>; 2], builder: Builder) -> Header {
    let lengths = [0, 1].map(|code| trimmed(builder.lengths(&counts[code], MAX_CODE_LENGTH), MIN_COUNTS[code]));
    let items = predict_items(&lengths, builder);
    Header { item_lengths: predict_item_lengths(&items, builder), lengths, items }
}

/// The bits that symbols with these `counts` take, without their extra bits.
fn cost(counts: &[u32], lengths: &[u8]) -> u64 {
    counts.iter().zip(lengths).map(|(&count, &length)| u64::from(count) * u64::from(length)).sum()
}

/// How many bytes the fixed codes save over those of `header`, clamped to -2..=2, plus 2.
fn gain_of_fixed(counts: &[Vec<u32>; 2], header: &Header) -> usize {
    let symbols = |lengths: &[Vec<u8>; 2]| cost(&counts[0], &lengths[0]) + cost(&counts[1], &lengths[1]);
    let extra_bits: u32 = header.items.iter().map(|item| Item::shape(item.symbol).1).sum();
    let items = cost(&count_items(&header.items), &by_symbol(&header.item_lengths)) + u64::from(extra_bits);
    // The three counts take 14 bits, and each length of the items' code takes 3.
    let dynamic = 14 + 3 * header.item_lengths.len() as u64 + items + symbols(&header.lengths);
    // Every block has 3 bits of header.
    let bytes = |bits: u64| (bits + 3).div_ceil(8);
    (bytes(dynamic) + 2).saturating_sub(bytes(symbols(&fixed_lengths()))).min(4) as usize
}

impl Headers {
    pub fn new() -> Self {
        Self { mixer: Mixer::new(Decision::Extra as usize + 1, 1 << 12, 14), builder: Builder::Heap }
    }

    fn flag(&mut self, coder: &mut impl Coder, decision: Decision, context: usize, flag: bool) -> bool {
        self.mixer.flag(coder, &under(decision, [context; 3]), flag)
    }

    /// Codes the Huffman codes of a block that has these `tokens` of `content`.
    pub fn code(&mut self, coder: &mut impl Coder, tokens: &[Token], content: &[u8], given: &Coding) -> Result<Coding> {
        let counts = count_symbols(tokens, content);
        let mut predicted = predict(&counts, self.builder);
        let gain = gain_of_fixed(&counts, &predicted);
        if self.flag(coder, Decision::IsFixed, gain, *given == Coding::Fixed) {
            return Ok(Coding::Fixed);
        }
        let given = if let Coding::Dynamic(header) = given { header } else { &predicted.clone() };
        let other = if self.builder == Builder::Heap { Builder::Sorted } else { Builder::Heap };
        let differences = |header: &Header| {
            let pairs = header.lengths.iter().zip(&given.lengths).flat_map(|(ours, theirs)| ours.iter().zip(theirs));
            pairs.filter(|(ours, theirs)| ours != theirs).count() + usize::from(header != given)
        };
        // An encoder switches builders if the other comes nearer. In a decoder `given` is the prediction.
        let changes = predicted != *given && differences(&predict(&counts, other)) < differences(&predicted);
        if self.flag(coder, Decision::IsSorted, 0, changes) {
            (self.builder, predicted) = (other, predict(&counts, other));
        }
        if !self.flag(coder, Decision::IsRight, 0, predicted == *given) {
            predicted = self.correct(coder, &counts, &predicted, given)?;
        }
        Ok(Coding::Dynamic(Box::new(predicted)))
    }

    /// Codes a header that differs from the prediction. Each part is predicted from the corrected part before it.
    fn correct(
        &mut self,
        coder: &mut impl Coder,
        counts: &[Vec<u32>; 2],
        predicted: &Header,
        given: &Header,
    ) -> Result<Header> {
        let mut lengths = [Vec::new(), Vec::new()];
        for (code, lengths) in lengths.iter_mut().enumerate() {
            *lengths = self.lengths(coder, code, &counts[code], &predicted.lengths[code], &given.lengths[code])?;
        }
        let mut items = predict_items(&lengths, self.builder);
        if !self.flag(coder, Decision::IsRight, 4, items == given.items) {
            items = self.items(coder, &lengths, &given.items)?;
        }
        let (counts, predicted) = (count_items(&items), predict_item_lengths(&items, self.builder));
        let item_lengths =
            self.lengths(coder, 2, &ITEM_ORDER.map(|symbol| counts[symbol]), &predicted, &given.item_lengths)?;
        Ok(Header { lengths, items, item_lengths })
    }

    /// Codes the lengths of the literal code (`code` 0), the distance code (1) or the items' code (2).
    fn lengths(
        &mut self,
        coder: &mut impl Coder,
        code: usize,
        counts: &[u32],
        predicted: &[u8],
        given: &[u8],
    ) -> Result<Vec<u8>> {
        if self.flag(coder, Decision::IsRight, 1 + code, predicted == given) {
            return Ok(predicted.to_vec());
        }
        let mut count = predicted.len();
        if !self.flag(coder, Decision::IsRight, 5 + code, count == given.len()) {
            count = self.mixer.index(coder, &under(Decision::Count, [code; 3]), given.len() as u32) as usize;
            check(
                (MIN_COUNTS[code]..=counts.len()).contains(&count),
                "a deflate header has too many or too few codes",
            )?;
        }
        let limit = if code == 2 { MAX_ITEM_LENGTH } else { MAX_CODE_LENGTH };
        // Writers differ in how they break ties, so the last symbol with the same count is the best context.
        let (mut lengths, mut last_differences) = (Vec::<u8>::new(), [0; 64]);
        for (symbol, &uses) in counts[..count].iter().enumerate() {
            let (expected, found) =
                (predicted.get(symbol).map_or(0, |&length| length), given.get(symbol).map_or(0, |&length| length));
            let (uses, last) = (uses.min(63) as usize, lengths.last().map_or(0, |last| last.wrapping_sub(expected)));
            let contexts = [
                uses << 8 | usize::from(expected) << 4 | last_differences[uses],
                uses.min(2) << 8 | usize::from(last),
                code << 8 | uses.min(16),
            ];
            let difference =
                self.mixer.index(coder, &under(Decision::Length, contexts), fold(found.wrapping_sub(expected)));
            let length = expected.wrapping_add(unfold(difference)) & MAX_CODE_LENGTH;
            check(length <= limit, "a deflate code is too long")?;
            last_differences[uses] = difference as usize & 15;
            lengths.push(length);
        }
        Ok(lengths)
    }

    /// Codes the items that spell `lengths`, each against its prediction.
    fn items(&mut self, coder: &mut impl Coder, lengths: &[Vec<u8>; 2], given: &[Item]) -> Result<Vec<Item>> {
        let (all, mut items, mut expanded) = (lengths.concat(), Vec::new(), Vec::new());
        while expanded.len() < all.len() {
            let (at, found) = (expanded.len(), given.get(items.len()).copied().unwrap_or_default());
            let mut item = next_item(&all, at, lengths[0].len(), self.builder);
            // All plain lengths count as one symbol here.
            let shape = usize::from(item.symbol.max(MAX_CODE_LENGTH));
            let contexts = under(
                Decision::IsRight,
                [shape << 8, shape << 8 | usize::from(item.extra), shape << 8 | usize::from(all[at])],
            );
            if !self.mixer.flag(coder, &contexts, item == found) {
                // 0 for a plain length, or else which of the three kinds of run.
                let run = self.mixer.index(
                    coder,
                    &under(Decision::Item, [shape; 3]),
                    found.symbol.saturating_sub(MAX_CODE_LENGTH).into(),
                );
                check(run <= 3, "a deflate header is ill-formed")?;
                let symbol = if run == 0 { all[at] } else { MAX_CODE_LENGTH + run as u8 };
                let extra = self.mixer.index(
                    coder,
                    &under(Decision::Extra, [run as usize, shape, item.extra.into()]),
                    found.extra.into(),
                );
                check(extra >> Item::shape(symbol).1 == 0, "a deflate header is ill-formed")?;
                item = Item { symbol, extra: extra as u8 };
            }
            let fits = item.expand(&mut expanded).is_some() && all[at..].starts_with(&expanded[at..]);
            check(fits, "a deflate header is ill-formed")?;
            items.push(item);
        }
        Ok(items)
    }
}

/// Zigzag-codes a signed difference of four bits: 0, -1, 1, -2 and so on.
fn fold(difference: u8) -> u32 {
    crate::format::wire::zigzag(((difference << 4) as i8 >> 4).into()) as u32
}

fn unfold(folded: u32) -> u8 {
    crate::format::wire::unzigzag(folded.into()) as u8
}
