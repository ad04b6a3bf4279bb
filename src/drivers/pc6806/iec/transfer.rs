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

pub struct Transfer<'a> {
    pub master: &'a Master,
    pub address: u32,
    pub name: u8,
}

pub enum Section {
    Good(Vec<u8>),
    Bad,
    /// The rest is already held.
    Enough,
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

    /// A section's bytes if they pass its checks. `arrived` sees each segment, and may stop the transfer with `false`.
    pub async fn section(
        &self,
        name: u8,
        length: usize,
        arrived: &impl Fn(&[u8]) -> Result<bool>,
    ) -> Result<Section> {
        let mut bytes = Vec::new();
        let mut resumed_at = 0;
        let mut idle = 0;
        self.say(CALL, name, CALL_SECTION).await?;
        while bytes.len() <= 4 * length + 255 && idle < MOST_ASDUS {
            idle += 1;
            let asdu = match self.next(Some(name)).await? {
                Next::Came(asdu) => asdu,
                // The ПЦ6806 goes on from where it was; a standard station starts the section again.
                Next::Resumed => {
                    resumed_at = bytes.len();
                    continue;
                }
                Next::Nothing => break,
            };
            match (asdu.kind, asdu.element()) {
                (SEGMENT, [_, _, section, count @ 1..=255, segment @ ..])
                    if *section == name && usize::from(*count) == segment.len() =>
                {
                    bytes.extend(segment);
                    idle = 0;
                    if !arrived(segment)? {
                        return Ok(Section::Enough);
                    }
                }
                (LAST, &[.., checksum]) => {
                    let whole = [&bytes[..], &bytes[resumed_at..]]
                        .into_iter()
                        .find(|bytes| bytes.len() == length && sum(bytes) == checksum);
                    return Ok(whole.map_or(Section::Bad, |bytes| Section::Good(bytes.to_vec())));
                }
                _ => {}
            }
        }
        Ok(Section::Bad)
    }
}
