//! Reading a body, in its short form or its long one (docs/format.md, "Block body").

use super::coding::Coding;
use super::limits::{
    MAX_MODELLED_RECIPE, MAX_NODES, MAX_STREAMS, held_unit, max_opened_bytes, max_recipe_length, max_stream_bytes,
};
use super::memory;
use super::recipe::Recipe;
use super::stream::{Stream, StreamKind};
use crate::error::{Error, Result, check};
use crate::format::method::model::{Counters, Lexicon};
use crate::format::wire::Reader;
use crate::system::cores::Cores;

/// The first byte of a long body. A short body's first byte is less than this.
pub const LONG: u8 = 0x80;
/// The first byte of a long body that states how many bytes were inflated from its containers.
pub const OPENED: u8 = 0x81;
/// A short body has its coding in the low four bits of its first byte.
pub const SHORT_CODINGS: u8 = 16;

/// About what one node of a recipe takes in memory.
const NODE_BYTES: u64 = 128;

enum BodyForm<'a> {
    Short(Recipe<'a>),
    Long { recipe: Stream<'a>, held: u64 },
}

/// A body whose table of streams has been read. Nothing is decoded yet.
pub struct Body<'a> {
    /// The length of the block's original.
    length: usize,
    opened: usize,
    form: BodyForm<'a>,
    /// The headers of layers that are not part of a coded recipe.
    pub precoded: &'a [u8],
    pub streams: Vec<Stream<'a>>,
}

/// A lower bound on [`Body::memory`] for a block of `length` bytes, from just the first byte of its body.
pub fn least_memory(first: u8, length: usize) -> Result<u64> {
    let method = if first < LONG { Coding::from_number(first % SHORT_CODINGS)?.method() } else { None };
    Ok(memory::for_block(method, length))
}

/// Reads what follows a stream's kind. The last stream's coded bytes are the rest of the body.
fn read_stream<'a>(input: &mut Reader<'a>, kind: StreamKind, limit: usize, is_last: bool) -> Result<Stream<'a>> {
    let (coding, length) = (Coding::from_number(input.byte()?)?, input.size(limit)?);
    check(length > 0, "a stream is empty")?;
    let coded = match coding {
        Coding::Plain => input.bytes(length)?,
        _ if is_last => input.bytes(input.rest().len())?,
        _ => input.section()?,
    };
    Ok(Stream { kind, coding, length, coded: coded.into() })
}

impl<'a> Body<'a> {
    /// Reads the body of a block of `length` bytes.
    pub fn read(body: &'a [u8], length: usize) -> Result<Self> {
        let mut input = Reader::new(body);
        match input.byte()? {
            first @ ..LONG => Self::read_short(first, input, length),
            LONG => Self::read_long(input, length, 0),
            OPENED => {
                let opened = input.size(max_opened_bytes(length))?;
                Self::read_long(input, length, opened)
            }
            first => Err(Error::Unsupported { what: "layer", id: first.into() }),
        }
    }

    fn read_short(first: u8, mut input: Reader<'a>, length: usize) -> Result<Self> {
        let (coding, start) = (Coding::from_number(first % SHORT_CODINGS)?, input.rest());
        let (recipe, stream_length) = Recipe::read_short(first, &mut input, length)?;
        let stream = Stream { kind: StreamKind::DATA, coding, length: stream_length, coded: input.rest().into() };
        let precoded = &start[..start.len() - input.rest().len()];
        Ok(Self { length, opened: 0, form: BodyForm::Short(recipe), precoded, streams: vec![stream] })
    }

    fn read_long(mut input: Reader<'a>, length: usize, opened: usize) -> Result<Self> {
        let held = u64::from(input.byte()?) * held_unit(length + opened);
        let recipe = read_stream(&mut input, StreamKind::RECIPE, max_recipe_length(length + opened), false)?;
        let is_cheap = matches!(
            (recipe.coding, recipe.length),
            (Coding::Plain | Coding::Tree, _) | (Coding::Adaptive, ..=MAX_MODELLED_RECIPE)
        );
        check(is_cheap, "a recipe is coded by the wrong method")?;
        let (precoded, count) = (input.section()?, input.size(MAX_STREAMS)?);
        let (mut streams, mut room) = (Vec::new(), max_stream_bytes(length + opened));
        for number in 1..=count {
            let kind = StreamKind(input.byte()?);
            let stream = read_stream(&mut input, kind, room, number == count)?;
            room -= stream.length;
            streams.push(stream);
        }
        check(input.rest().is_empty(), "a block has bytes left over")?;
        Ok(Self { length, opened, form: BodyForm::Long { recipe, held }, precoded, streams })
    }

    /// The stream that the recipe of a long body is coded as.
    pub fn recipe_stream(&self) -> Option<&Stream<'a>> {
        if let BodyForm::Long { recipe, .. } = &self.form { Some(recipe) } else { None }
    }

    /// An estimate of the peak memory of decoding, one stream at a time.
    pub fn memory(&self, lexicons: &[Lexicon]) -> u64 {
        let BodyForm::Long { recipe, held } = &self.form else { return self.streams[0].memory(self.length, lexicons) };
        let total: u64 = self.streams.iter().map(|stream| stream.length as u64).sum();
        // There are two phases: decoding each stream while the others are held, and then building the block.
        let decoding = self.streams.iter().chain([recipe]).map(|stream| {
            let others = total.saturating_sub(stream.length as u64);
            stream.memory(0, lexicons) + others
        });
        // Each inflated byte may become a deflate token of four bytes.
        let building = memory::FIXED + total + held + 2 * self.length as u64 + 4 * self.opened as u64;
        decoding.fold(building, u64::max) + NODE_BYTES * recipe.length.min(MAX_NODES) as u64
    }

    /// Gives `work` the recipe, after checking it against every limit.
    pub fn with_recipe<T>(&self, work: impl FnOnce(&Recipe) -> Result<T>) -> Result<T> {
        match &self.form {
            BodyForm::Short(recipe) => work(recipe),
            BodyForm::Long { recipe, held } => {
                let bytes = recipe.decode(&[], Cores::One, &mut Counters::default())?;
                let lengths: Vec<_> = self.streams.iter().map(|stream| stream.length).collect();
                let recipe = Recipe::read(&bytes, self.precoded, &lengths, self.length, self.opened)?;
                check(recipe.cost().held <= *held, "a recipe needs more memory than it says")?;
                work(&recipe)
            }
        }
    }

    /// The block's original, whose checksum the caller compares. `lexicons` are those that are not built in.
    pub fn decode(&self, lexicons: &[Lexicon], cores: Cores, counters: &mut Counters) -> Result<Vec<u8>> {
        memory::check_available(self.memory(lexicons))?;
        self.with_recipe(|recipe| {
            let decode = |stream: &Stream, counters: &mut Counters| stream.decode(lexicons, cores, counters);
            // The coded size predicts the time well enough, because the slow methods get the short streams.
            let streams = cores.map(self.streams.iter().collect(), |stream| stream.coded.len(), counters, decode);
            recipe.build(streams.into_iter().collect::<Result<_>>()?)
        })
    }
}
