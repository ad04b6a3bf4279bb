//! The steps of a file transfer. Other requests may come between any two of them.

use super::master::{MOST_ASDUS, Master};
use crate::device::{Error, Result};
use crate::protocol::iec101::asdu::*;
use crate::protocol::iec101::{Asdu, sum};

/// Qualifiers of a call.
pub const SELECT_FILE: u8 = 1;
pub const CALL_FILE: u8 = 2;
pub const RELEASE_FILE: u8 = 3;
const CALL_SECTION: u8 = 6;
/// Qualifiers of an acknowledgement.
pub const FILE_GOOD: u8 = 1;
pub const FILE_BAD: u8 = 2;
pub const SECTION_GOOD: u8 = 3;
pub const SECTION_BAD: u8 = 4;

/// The qualifiers with which a last segment ends the file, and not only its section.
const ENDS_OF_FILE: [u8; 2] = [1, 2];

pub struct Transfer<'a> {
    pub master: &'a Master,
    pub address: u32,
    pub name: u8,
}

/// How an attempt at a section ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Good,
    /// Its length or its sum is wrong.
    Bad,
    /// The station never said that it had ended.
    Unended,
    /// The rest is already held.
    Enough,
}

/// What a station has announced of a section.
pub struct Announced {
    pub name: u8,
    pub length: usize,
    /// The sum of the sections before it. A station may end its last section with the sum of the whole file.
    pub sum_before: u8,
}

/// The segments of one attempt at a section.
#[derive(Default)]
pub struct Segments {
    pub all: Vec<Vec<u8>>,
    /// Where the section was called again. The ПЦ6806 goes on from there; a standard station starts the section anew.
    resumed_at: Vec<usize>,
}

impl Segments {
    /// For a section that was not checked: the longest run that surely repeats none.
    pub fn unrepeated(&self) -> &[Vec<u8>] {
        let is_anew = |at: &usize| *at > 0 && self.all.get(*at) == self.all.first();
        &self.all[..self.resumed_at.iter().copied().find(is_anew).unwrap_or(self.all.len())]
    }

    /// Keeps those that make up the section, if any do.
    fn settle(&mut self, announced: &Announced, checksum: u8) -> Section {
        let is_section = |start: &usize| {
            let bytes = self.all[*start..].concat();
            let sums = [sum(&bytes), sum(&bytes).wrapping_add(announced.sum_before)];
            bytes.len() == announced.length && sums.contains(&checksum)
        };
        let mut starts = [0].into_iter().chain(self.resumed_at.iter().copied());
        let Some(start) = starts.find(is_section) else { return Section::Bad };
        self.all.drain(..start);
        self.resumed_at.clear();
        Section::Good
    }
}

enum Next {
    Came(Asdu),
    /// Another request broke in, so the section was called again.
    Resumed,
    Nothing,
}

impl Transfer<'_> {
    /// Whatever came before is no answer to it.
    pub async fn say(&self, kind: u8, section: u8, qualifier: u8) -> Result<()> {
        let _turn = self.master.turn().await;
        self.master.files.borrow_mut().clear();
        self.send(kind, section, qualifier).await
    }

    async fn send(&self, kind: u8, section: u8, qualifier: u8) -> Result<()> {
        self.master.interrupted.set(false);
        let asdu = self.master.asdu(
            kind,
            FILE_TRANSFER,
            self.address,
            &[self.name, 0, section, qualifier],
        );
        self.master.send(&asdu, None).await.map(drop)
    }

    /// The next ASDU about this file. `section` is the one being sent, if any.
    async fn next(&self, section: Option<u8>) -> Result<Next> {
        let mut patience = self.master.patience();
        loop {
            let _turn = self.master.turn().await;
            let waiting = self.master.files.borrow_mut().pop_front();
            match (waiting, section.filter(|_| self.master.interrupted.get())) {
                (Some(asdu), _) if !asdu.element().starts_with(&[self.name, 0]) => {}
                (Some(asdu), _) => {
                    return asdu
                        .refusal()
                        .map_or(Ok(Next::Came(asdu)), |why| Err(Error::Refused(why)));
                }
                // In this same turn: after another, the section might have ended, and would be sent twice.
                (None, Some(section)) => {
                    return self.send(CALL, section, CALL_SECTION).await.map(|()| Next::Resumed);
                }
                (None, None) if self.master.wait(&mut patience).await?.is_none() => {
                    return Ok(Next::Nothing);
                }
                (None, None) => {}
            }
        }
    }

    /// The next ASDU of one of these types.
    pub async fn expect(&self, kinds: &[u8]) -> Result<Asdu> {
        for _ in 0..MOST_ASDUS {
            match self.next(None).await? {
                Next::Came(asdu) if kinds.contains(&asdu.kind) => return Ok(asdu),
                Next::Came(_) => {}
                Next::Resumed | Next::Nothing => break,
            }
        }
        Err(self.master.no_answer())
    }

    /// Calls a section, and puts what comes into `segments` however it ends. `arrived` sees each segment, and may stop
    /// the transfer with `false`.
    pub async fn section(
        &self,
        announced: &Announced,
        segments: &mut Segments,
        mut arrived: impl FnMut(&[u8]) -> Result<bool>,
    ) -> Result<Section> {
        let name = announced.name;
        let mut length = 0;
        let mut idle = 0;
        self.say(CALL, name, CALL_SECTION).await?;
        while length <= 4 * announced.length + 255 && idle < MOST_ASDUS {
            idle += 1;
            let asdu = match self.next(Some(name)).await? {
                Next::Came(asdu) => asdu,
                Next::Resumed => {
                    segments.resumed_at.push(segments.all.len());
                    continue;
                }
                Next::Nothing => break,
            };
            match (asdu.kind, asdu.element()) {
                (SEGMENT, [_, _, section, count @ 1..=255, segment @ ..])
                    if *section == name && usize::from(*count) == segment.len() =>
                {
                    let is_wanted = arrived(segment)?;
                    segments.all.push(segment.to_vec());
                    length += segment.len();
                    idle = 0;
                    if !is_wanted {
                        return Ok(Section::Enough);
                    }
                }
                (LAST, &[.., qualifier, checksum]) => {
                    let ends_file = ENDS_OF_FILE.contains(&qualifier);
                    let sum_before = if ends_file { announced.sum_before } else { 0 };
                    return Ok(segments.settle(&Announced { sum_before, ..*announced }, checksum));
                }
                _ => {}
            }
        }
        Ok(Section::Unended)
    }
}
