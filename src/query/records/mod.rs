//! XML records: finding them, their values, looking them up by keys, and dividing a file into splits of them.
//!
//! | job | modules |
//! |---|---|
//! | reading a text | `members`, `window`, `transcoder`, `scan`, `targets`, `measure`, `found` |
//! | prologs and DTDs | `document`, `prolog`, `dtd`, `expand` |
//! | values | `record`, `elements`, `own_text`, `json`, `footprint` |
//! | starting in the middle of a file | `stretches`, `plan`, `split` |
//! | keys | `lookup`, `condition`, `suspects`, `in_turn` |

mod condition;
mod document;
mod dtd;
mod elements;
mod expand;
mod footprint;
mod found;
mod in_turn;
mod json;
mod lookup;
mod measure;
mod members;
mod own_text;
mod plan;
mod prolog;
mod query;
mod record;
mod scan;
mod split;
mod steps;
mod stretches;
mod suspects;
mod targets;
mod transcoder;
mod window;

pub use elements::Event;
pub use query::Query;
pub use record::Record;
pub use split::{Split, read_tagged};
pub use steps::{Records, Step};
pub use stretches::frames;
