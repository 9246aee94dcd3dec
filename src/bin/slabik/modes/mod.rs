//! What the command can do. Each mode has a module, with a struct of exactly the options that it uses.

pub mod bench;
pub mod compress;
mod conversion;
pub mod decompress;
pub mod grep;
pub mod list;
pub mod manual;
pub mod recompress;
pub mod records;
pub mod recover;
pub mod split;
pub mod stats;
pub mod train;

pub enum Mode {
    Compress(compress::Compress),
    Decompress(decompress::Decompress),
    Range(decompress::DecompressRange),
    Test(decompress::Test),
    List(list::List),
    Recover(recover::Recover),
    Recompress(recompress::Recompress),
    Grep(grep::Grep),
    Records(records::Records),
    Get(records::Get),
    Split(split::Split),
    Stats(stats::Stats),
    Bench(bench::Bench),
    Train(train::Train),
    Manual(manual::Manual),
    Completions(manual::Completions),
}
