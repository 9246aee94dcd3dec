//! Scanning the splits of a look-up one after another, through one reader.

use super::found::Found;
use super::plan::is_bare;
use super::scan::Scan;
use super::split::Split;
use super::suspects::Need;
use super::targets::Nested;
use crate::error::{Error, Result};
use crate::options::DecodeOptions;
use crate::query::original::Original;
use std::io::{Read, Seek};

/// An error is the last item.
pub struct InTurn<R: Read> {
    splits: std::vec::IntoIter<(Split, Need)>,
    current: Option<(Scan<Original<R>>, Need)>,
    options: DecodeOptions,
}

impl<R: Read + Seek> InTurn<R> {
    /// Gives the reader back if the file turns out to be an archive.
    pub fn new(splits: Vec<(Split, Need)>, reader: R, options: &DecodeOptions) -> Result<std::result::Result<Self, R>> {
        let is_at_start = splits.first().is_some_and(|(split, _)| split.range().start == 0);
        let mut in_turn = Self { splits: splits.into_iter(), current: None, options: options.clone() };
        in_turn.start_next(reader)?;
        Ok(match in_turn.current.take_if(|(scan, _)| is_at_start && !is_bare(&mut scan.window)) {
            Some((scan, _)) => Err(scan.window.source.into_inner()),
            None => Ok(in_turn),
        })
    }

    fn start_next(&mut self, reader: R) -> Result<()> {
        if let Some((split, need)) = self.splits.next() {
            self.current = Some((split.scan(reader, Nested::Yield, &self.options)?, need));
        }
        Ok(())
    }
}

impl<R: Read + Seek> Iterator for InTurn<R> {
    type Item = Result<Found>;

    fn next(&mut self) -> Option<Result<Found>> {
        loop {
            let (scan, need) = self.current.as_mut()?;
            let is_precaution = *need == Need::Precaution && !scan.has_taken_over;
            match scan.next() {
                Some(Err(damage @ Error::InPart { .. })) if is_precaution => {
                    return Some(Ok(Found::Damage(damage.into())));
                }
                Some(found) => {
                    self.current.take_if(|_| found.is_err());
                    return Some(found);
                }
                None => {}
            }
            let (scan, _) = self.current.take().filter(|(scan, _)| !scan.has_taken_over)?;
            if let Err(error) = self.start_next(scan.window.source.into_inner()) {
                return Some(Err(error));
            }
        }
    }
}
