//! Decoding the method `mtf`: the symbols of one unit, through classic stages (docs/format-stages.md, "Method mtf").

use crate::error::{Result, check};
use crate::format::alphabet::table;
use crate::format::stage::pipeline::Pipeline;
use crate::format::stage::{Sequence, Shape, chain};
use crate::format::wire::Reader;

/// Decodes a stream of `length` bytes.
pub fn decode(mut input: Reader, length: usize) -> Result<Vec<u8>> {
    let pipeline = Pipeline::read(&mut input)?;
    let count = input.size(length)?;
    let spellings = table::read(input.section()?, count, false, length)?.0;
    let shape = Shape { length: input.size(length)?, ..Sequence::new(Vec::new(), count as u32).shape() };
    check((1..=shape.length).contains(&count), "an alphabet does not fit its block")?;
    if count == 1 {
        // With one symbol there is only one possible text, so the stages are not run.
        let spelling = spellings.get(0);
        check(spelling.len() as u64 * shape.length as u64 == length as u64, "a block is not as long as it says")?;
        return Ok(spelling.repeat(shape.length));
    }
    let symbols = chain::decode(&pipeline.0, shape, &mut input)?.symbols;
    check(input.rest().is_empty(), "a block has bytes left over")?;
    let total: u64 = symbols.iter().map(|&symbol| spellings.get(symbol).len() as u64).sum();
    check(total == length as u64, "a block is not as long as it says")?;
    let mut text = Vec::with_capacity(length);
    symbols.iter().for_each(|&symbol| text.extend_from_slice(spellings.get(symbol)));
    Ok(text)
}
