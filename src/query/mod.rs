//! Reading records and searching lines in a file without unpacking it.
//!
//! ```
//! use slabik::query::{Key, Query};
//! use std::io::Cursor;
//!
//! let dump = "<wiki><page><title>Brno</title></page><page id='2'><title>Cheb</title></page></wiki>";
//! let title: Key = "page/title".parse()?;
//! let file = slabik::compress(dump.as_bytes(), &slabik::Options::new().keys([title.clone()]))?;
//!
//! let pages = Query::new("page")?;
//! assert_eq!(pages.records(file.as_slice())?.count(), 2);
//!
//! let mut json = Vec::new();
//! for page in pages.get(Cursor::new(&file), &title, "Cheb")? {
//!     page?.write_json(&mut json);
//! }
//! assert_eq!(json, br#"{"@id":"2","title":"Cheb"}"#);
//! # Ok::<(), slabik::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | read XML records, all or by a key | [`Query`] |
//! | share a file among workers | [`Query::splits`], [`line_splits`] |
//! | search lines, with the feature `search` | `Search`, `for_each_text` |
//! | read the members of any input, through compression and archives | [`Walker`] |
//! | take off all compression, or one layer, with the feature `unpack` | `Content`, `Unpacker` |

mod input;
pub(crate) mod ledger;
mod lines;
mod lookahead;
mod original;
pub mod reading;
mod records;
#[cfg(feature = "search")]
mod search;
#[cfg(feature = "unpack")]
mod unpack;
mod walk;

pub use crate::format::index::key::Key;
pub use crate::text::xml::note::Note;
pub use lines::{LineSplit, line_splits};
pub use records::{Event, Query, Record, Records, Split, Step};
#[cfg(feature = "search")]
pub use search::{Line, Matcher, Search, Selection, Text, for_each_text};
#[cfg(feature = "unpack")]
pub use unpack::{Unpacker, is_stream};
#[cfg(feature = "unpack")]
pub use walk::Content;
pub use walk::{Member, MemberKind, Walker};
