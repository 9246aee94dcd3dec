//! Measuring how the method `mtf` compresses a text.

use super::report::Compressed;
use crate::encode::code::workspace::Workspace;
use crate::error::Result;
use crate::format::stage::pipeline::Step;
use crate::format::stage::rank::mtf::MoveToFront;
use crate::format::stage::{Output, Transform};
use crate::format::wire::bit_length;
use crate::options::Options;
use crate::stream::{list, write_whole};
use crate::system::threads::lock;
use std::sync::Mutex;

impl Compressed {
    /// Compresses one block of a text's original bytes, and adds the result.
    ///
    /// The move-to-front ranks come from the Burrows-Wheeler transform of that compression, so the block is sorted once.
    pub(super) fn add(&mut self, block: &[u8], options: &Options) -> Result<()> {
        let counts = Mutex::new(&mut self.ranks);
        let count_ranks = |step: &Step, sorted: &Output| {
            if step.stage.name != "bwt" {
                return;
            }
            let mut counts = lock(&counts);
            for rank in MoveToFront::Always.forward(sorted.main.clone(), &[]).main.symbols {
                let bits = bit_length(rank.into()) as usize;
                if counts.len() <= bits {
                    counts.resize(bits + 1, 0);
                }
                counts[bits] += 1;
            }
        };
        let mut file = Vec::new();
        write_whole(block, options, Some(&count_ranks), &mut Workspace::default(), &mut file)?;
        let table: usize = list(file.as_slice())?.iter().map(|block| block.table_length).sum();
        self.table_bytes += table as u64;
        self.data_bytes += (file.len() - table) as u64;
        Ok(())
    }
}
