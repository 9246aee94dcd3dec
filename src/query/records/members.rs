//! Scanning each member of an input in turn, from start to end.

use super::document::Document;
use super::found::Found;
use super::prolog::Memory;
use super::scan::Scan;
use super::targets::{Nested, Targets};
use super::window::Window;
use crate::error::{Error, Result};
use crate::options::DecodeOptions;
use crate::query::walk::{Member, MemberKind, Walker};
use crate::text::xml::encoding::DocumentEncoding;
use crate::text::xml::names::Names;
use crate::text::xml::note::Note;
use std::collections::VecDeque;
use std::io::Read;

pub struct Members<R: Read> {
    /// The walker is here between members, and otherwise in the scan.
    idle: Option<Walker<R>>,
    current: Option<(Scan<Walker<R>>, Member)>,
    queued: VecDeque<Result<Found>>,
    wanted: Vec<String>,
    given: Option<DocumentEncoding>,
    nested: Nested,
    memory_limit: Option<u64>,
    /// The names that have been passed. `None` once the wanted ones are found, or an error may have hidden them.
    names: Option<Box<Names>>,
}

impl<R: Read> Members<R> {
    pub fn new(
        walker: Walker<R>,
        wanted: &[String],
        given: Option<DocumentEncoding>,
        nested: Nested,
        options: &DecodeOptions,
    ) -> Self {
        Self {
            idle: Some(walker),
            current: None,
            queued: VecDeque::new(),
            wanted: wanted.to_vec(),
            given,
            nested,
            memory_limit: options.memory_limit,
            names: Some(Box::default()),
        }
    }

    /// Starts the next member, or queues why not. After the last, queues the notes on missing names.
    fn advance(&mut self, mut walker: Walker<R>) {
        match walker.next_member() {
            Some(Ok(member)) if member.kind() == MemberKind::Text => return self.start(walker, member),
            Some(Ok(member)) => self.skip(&member),
            Some(Err(error)) => {
                self.names = None;
                self.queued.push_back(Err(error));
            }
            None => {
                if let Some(names) = self.names.take() {
                    let missing = self.wanted.iter().filter(|name| !names.contains(name));
                    self.queued.extend(missing.map(|name| Ok(Found::note(names.missing(name)))));
                }
                return;
            }
        }
        self.idle = Some(walker);
    }

    fn start(&mut self, walker: Walker<R>, member: Member) {
        let memory = self.memory_limit.zip(walker.memory_left()).map(|(limit, left)| Memory { limit, left });
        let document = Document::first(self.given, member.name().map(str::to_owned), memory);
        let window = Window::new(walker, 0..0, document.prolog.encoding);
        let targets = Targets::new(self.wanted.iter().map(|name| (name.as_str(), 0)), self.nested);
        let mut scan = Scan::new(window, document, targets);
        scan.names = self.names.take();
        if let Some(name) = member.name() {
            let first = scan.next();
            if scan.is_not_xml {
                (self.names, self.idle) = (scan.names, Some(scan.window.source));
                return self.skip(&member);
            }
            self.queued.push_back(Ok(Found::Member(name.to_owned())));
            self.queued.extend(first.map(|first| locate(first, &mut scan, &member)));
        }
        self.current = Some((scan, member));
    }

    /// Only a member of an archive is passed over. An input that is itself no XML is an error.
    fn skip(&mut self, member: &Member) {
        let format = match member.kind() {
            MemberKind::NoText(format) => format,
            _ => "an office file or an e-book as XML",
        };
        self.names.take_if(|_| member.name().is_none());
        self.names.iter_mut().for_each(|names| names.add_other_data());
        self.queued.push_back(match member.name() {
            Some(name) => Ok(Found::note(Note::Skipped { what: name.to_owned(), cause: "it is not XML".into() })),
            None => Err(Error::NoText { format }),
        });
    }
}

/// Names the `member` in an error of its `scan`.
#[inline]
fn locate<S>(found: Result<Found>, scan: &mut Scan<S>, member: &Member) -> Result<Found> {
    found.map_err(|error| {
        scan.names.take_if(|_| !matches!(error, Error::CutOff));
        member.locate(error)
    })
}

impl<R: Read> Iterator for Members<R> {
    type Item = Result<Found>;

    fn next(&mut self) -> Option<Result<Found>> {
        loop {
            if let Some(queued) = self.queued.pop_front() {
                return Some(queued);
            }
            if let Some((scan, member)) = &mut self.current
                && let Some(found) = scan.next()
            {
                return Some(locate(found, scan, member));
            }
            if let Some((scan, _)) = self.current.take() {
                (self.names, self.idle) = (scan.names, Some(scan.window.source));
            }
            let walker = self.idle.take()?;
            self.advance(walker);
        }
    }
}
