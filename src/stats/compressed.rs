//! What the method `mtf` makes of a text.

use super::report::Compressed;
use crate::error::Result;
use crate::format::method::model::Workspace;
use crate::format::stage::pipeline::Step;
use crate::format::stage::rank::mtf::MoveToFront;
use crate::format::stage::{Output, Transform};
use crate::format::wire::bit_length;
use crate::options::Options;
use crate::stream::{list, write_whole};
use crate::system::cores::lock;
use std::sync::Mutex;

impl Compressed {
    /// Adds one block of a text, as it is saved. The ranks are taken from the same sort as the size.
    pub(super) fn add(&mut self, block: &[u8], options: &Options) -> Result<()> {
        let counts = Mutex::new(&mut self.ranks);
        let count_ranks = |step: &Step, sorted: &Output| {
            if step.stage.name != "bwt" {
                return;
            }
            let mut counts = lock(&counts);
            for rank in MoveToFront::Always.forward(sorted.main.clone(), &[]).main.symbols {
                let size = bit_length(rank.into()) as usize;
                if counts.len() <= size {
                    counts.resize(size + 1, 0);
                }
                counts[size] += 1;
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
