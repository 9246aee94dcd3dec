//! Coding everything that a deflate stream holds besides its content (docs/format-deflate.md, "Corrections").

use super::header::Headers;
use super::matcher::Matcher;
use super::settings::{PRESETS, Settings};
use super::stream::{Block, Coding, Stream, Token};
use super::tokens::Tokens;
use super::write;
use crate::error::{Error, Result, check};
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::Coder;

const ILL_FORMED: Error = Error::Damaged("the settings of a deflate stream are ill-formed");

/// The content between two flushes. The writer's matches end where it does.
#[derive(Clone, Copy, Default)]
pub struct Segment {
    pub first_block: usize,
    pub end: usize,
    /// No match from its start on reaches back before that, as after a full flush.
    pub forgets: bool,
}

/// What an encoder has found out about a stream.
#[derive(Default)]
pub struct Findings {
    pub settings: Settings,
    /// The matcher predicts every token.
    pub is_exact: bool,
    pub segments: Vec<Segment>,
}

/// A deflate stream of the original, taken apart.
pub struct Opened<'a> {
    pub bytes: &'a [u8],
    pub stream: Stream,
    pub findings: Findings,
}

/// The mixer keeps separate weights for each of these. The order is part of the format.
#[derive(Clone, Copy)]
enum Decision {
    IsSameSetting,
    Setting,
    IsExact,
    StartsSegment,
    IsLastSegment,
    SegmentBytes,
    Forgets,
    IsStored,
    EndsSegment,
    IsSameSize,
    Size,
    IsLast,
    Padding,
}

/// Codes the streams of one container. What it learns of their writer from one stream serves for the next.
pub struct Corrections {
    mixer: Mixer<2>,
    headers: Headers,
    /// Made when it is first needed, which is never if all streams are exact.
    tokens: Option<Tokens>,
    settings: Settings,
    /// The size of the last block that did not end its segment: in tokens for a Huffman block, and in bytes for a
    /// stored one.
    sizes: [usize; 2],
    /// Two bits for each of this stream's last blocks: 1 if stored, 3 if otherwise empty, else 2.
    history: u32,
}

impl Default for Corrections {
    fn default() -> Self {
        let mixer = Mixer::new(Decision::Padding as usize + 1, 1 << 12, 14);
        Self { mixer, headers: Headers::new(), tokens: None, settings: PRESETS[0], sizes: [0; 2], history: 0 }
    }
}

impl Corrections {
    pub fn encode(
        &mut self,
        encoder: &mut impl Coder,
        content: &[u8],
        stream: &Stream,
        findings: &Findings,
    ) -> Result<()> {
        self.code(encoder, content, stream, findings, |_, _, _| Ok(())).map(drop)
    }

    /// The stream of this `content`. Fails at the first block that ends past `limit` bytes.
    pub fn decode(&mut self, decoder: &mut impl Coder, content: &[u8], limit: usize) -> Result<Vec<u8>> {
        let mut writer = write::Writer::default();
        let write = |block: &Block, content: &[u8], is_last| {
            writer.block(block, content, is_last);
            check(writer.out.len() <= limit, "a deflate stream is longer than it says")
        };
        let padding = self.code(decoder, content, &Stream::default(), &Findings::default(), write)?;
        writer.align(padding);
        Ok(writer.out)
    }

    fn flag(&mut self, coder: &mut impl Coder, decision: Decision, context: u32, flag: bool) -> bool {
        self.mixer.flag(coder, &Contexts::new(decision as usize, [context, (self.history & 63) << 8 | context]), flag)
    }

    fn number(&mut self, coder: &mut impl Coder, decision: Decision, context: u32, number: usize) -> usize {
        self.mixer.index(coder, &Contexts::new(decision as usize, [0, context]), number as u32) as usize
    }

    /// Codes the settings as the last ones or a preset, and then the fields that differ.
    fn code_settings(&mut self, coder: &mut impl Coder, mut given: Settings) -> Result<()> {
        if self.flag(coder, Decision::IsSameSetting, 0, given == self.settings) {
            return Ok(());
        }
        let bases = [&[self.settings], &PRESETS[..]].concat();
        // An encoder's choice. A decoder ignores it, and reads the number.
        let nearest = (0..bases.len()).min_by_key(|&number| bases[number].differences(given)).unwrap_or(0);
        let mut settings = *bases.get(self.number(coder, Decision::Setting, 0, nearest)).ok_or(ILL_FORMED)?;
        if !self.flag(coder, Decision::IsSameSetting, 1, given == settings) {
            for (number, (field, given)) in (2..).zip(settings.fields().into_iter().zip(given.fields())) {
                if !self.flag(coder, Decision::IsSameSetting, number, field == given) {
                    *field = self.number(coder, Decision::Setting, number, *given as usize) as u32;
                }
            }
        }
        self.settings = settings.is_valid().then_some(settings).ok_or(ILL_FORMED)?;
        Ok(())
    }

    /// Codes a stream, and passes each block to `take` with its content and whether it is the last. Returns the final
    /// padding.
    fn code(
        &mut self,
        coder: &mut impl Coder,
        content: &[u8],
        given: &Stream,
        findings: &Findings,
        mut take: impl FnMut(&Block, &[u8], bool) -> Result<()>,
    ) -> Result<u8> {
        self.history = 0;
        self.code_settings(coder, findings.settings)?;
        let is_exact = self.flag(coder, Decision::IsExact, 0, findings.is_exact);
        let (mut matcher, mut segments) = (Matcher::new(content, self.settings), findings.segments.iter().peekable());
        for number in 0.. {
            let (start, segment) = (matcher.position, segments.next_if(|segment| segment.first_block == number));
            if start == matcher.end
                && start < content.len()
                && self.flag(coder, Decision::StartsSegment, 0, segment.is_some())
            {
                self.code_segment(coder, &mut matcher, content.len(), segment.copied().unwrap_or_default())?;
            }
            let block = self.code_block(
                coder,
                &mut matcher,
                content,
                is_exact,
                given.blocks.get(number).unwrap_or(&Block::default()),
            )?;
            coder.check()?;
            let is_last = matcher.position == content.len()
                && self.flag(coder, Decision::IsLast, 0, number + 1 == given.blocks.len());
            take(&block, &content[start..matcher.position], is_last)?;
            if is_last {
                break;
            }
        }
        Ok(self.number(coder, Decision::Padding, 0, given.padding.into()) as u8)
    }

    /// Codes where the next segment ends, in a content of `length` bytes, and starts it in the matcher.
    fn code_segment(
        &mut self,
        coder: &mut impl Coder,
        matcher: &mut Matcher,
        length: usize,
        given: Segment,
    ) -> Result<()> {
        let (start, mut end) = (matcher.position, length);
        if !self.flag(coder, Decision::IsLastSegment, 0, given.end == length) {
            let bytes = self.number(coder, Decision::SegmentBytes, 0, given.end.saturating_sub(start));
            check((1..length - start).contains(&bytes), "a deflate stream is flushed past its end")?;
            end = start + bytes;
        }
        matcher.start_segment(end, start > 0 && self.flag(coder, Decision::Forgets, 0, given.forgets));
        Ok(())
    }

    fn code_block<C: Coder>(
        &mut self,
        coder: &mut C,
        matcher: &mut Matcher,
        content: &[u8],
        is_exact: bool,
        given: &Block,
    ) -> Result<Block> {
        let (start, rest) = (matcher.position, matcher.end - matcher.position);
        let is_stored = self.flag(coder, Decision::IsStored, (rest == 0).into(), given.is_stored());
        // How many blocks of the last size the rest would fill, as a logarithm. It predicts whether this block is the
        // segment's last.
        let fullness =
            (rest / self.sizes[usize::from(is_stored)].max(1 << 12)).checked_ilog2().map_or(0, |log| log + 1);
        let mut size = if is_stored { rest } else { usize::MAX };
        if rest > 0
            && !self.flag(coder, Decision::EndsSegment, fullness << 1 | u32::from(is_stored), given.bytes == rest)
        {
            let (last, found) =
                (self.sizes[usize::from(is_stored)], if is_stored { given.bytes } else { given.tokens.len() });
            let is_same = self.flag(coder, Decision::IsSameSize, is_stored.into(), found == last);
            size = if is_same { last } else { self.number(coder, Decision::Size, is_stored.into(), found) };
            self.sizes[usize::from(is_stored)] = size;
        }
        let mut block = Block::default();
        if is_stored {
            check(size <= rest.min(u16::MAX.into()), "a stored deflate block is too long")?;
            matcher.skip(size);
            let padding = if let Coding::Stored { padding } = given.coding { padding } else { 0 };
            block.coding = Coding::Stored { padding: self.number(coder, Decision::Padding, 1, padding.into()) as u8 };
        } else {
            if is_exact && !C::DECODES {
                // The encoder already knows that the matcher gives these tokens, so it need not search again.
                matcher.skip(given.bytes);
            } else {
                block.tokens =
                    self.code_tokens(coder, matcher, size, (!is_exact).then_some(&given.tokens), content.len())?;
            }
            let tokens = if C::DECODES { &block.tokens } else { &given.tokens };
            block.coding = self.headers.code(coder, tokens, &content[start..matcher.position], &given.coding)?;
        }
        block.bytes = matcher.position - start;
        self.history = self.history << 2 | if is_stored { 1 } else { 2 + u32::from(block.bytes == 0) };
        Ok(block)
    }

    /// Codes up to `count` tokens, stopping at the end of the segment. Without `given`, the stream is exact and nothing
    /// is coded. `bytes` sizes the model.
    fn code_tokens(
        &mut self,
        coder: &mut impl Coder,
        matcher: &mut Matcher,
        count: usize,
        given: Option<&Vec<Token>>,
        bytes: usize,
    ) -> Result<Vec<Token>> {
        let mut tokens = Vec::new();
        while tokens.len() < count && matcher.position < matcher.end {
            let token = match given {
                Some(given) => {
                    let model = self.tokens.get_or_insert_with(|| Tokens::new(bytes.max(1 << 14)));
                    model.code(coder, matcher, given.get(tokens.len()).copied().unwrap_or(Token::LITERAL))?
                }
                None => matcher.predict().0,
            };
            matcher.advance(token);
            tokens.push(token);
        }
        Ok(tokens)
    }
}
