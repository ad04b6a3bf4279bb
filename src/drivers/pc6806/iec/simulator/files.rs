//! The simulated transducer's directory and file transfer.

use super::Simulated;
use crate::drivers::pc6806::journals::Journal;
use crate::drivers::pc6806::layout::Via;
use crate::model::time;
use crate::protocol::iec101::asdu::*;
use crate::protocol::iec101::{sum, time as cp56};

/// Records in a section. The real device's are longer; short ones exercise the transfer.
const SECTION: usize = 200;

impl Simulated {
    /// `None` refuses it as an unknown object.
    pub(super) fn transfer(&mut self, request: &Asdu, now: f64) -> Option<()> {
        let &[name, _, section, qualifier] = request.element() else { return None };
        let three = |length: usize| (length as u32).to_le_bytes()[..3].to_vec();
        let about = |this: &Self, kind, rest: &[u8]| {
            this.asdu(kind, FILE_TRANSFER, request.objects[0].address, &[&[name, 0], rest].concat())
        };
        let announce = |this: &mut Self, section: u8| {
            let records = this.file.chunks(SECTION).nth(usize::from(section).saturating_sub(1));
            let Some(records) = records else {
                return about(this, LAST, &[section - 1, 1, sum(&this.file.concat())]);
            };
            let segments = records.iter().map(|record| {
                about(this, SEGMENT, &[&[section, record.len() as u8], &record[..]].concat())
            });
            this.segments = segments
                .chain([about(this, LAST, &[section, 3, sum(&records.concat())])])
                .collect();
            this.is_sending = false;
            about(
                this,
                SECTION_READY,
                &[vec![section], three(records.concat().len()), vec![0]].concat(),
            )
        };
        let answer = match (request.kind, qualifier) {
            (CALL, 0) => {
                let entry = |journal: Journal| {
                    let length = self.demo_model.journal(journal, Via::Iec, now).0.concat().len();
                    let last = if journal == Journal::Profile { 0x20 } else { 0 };
                    Object {
                        address: 0x3000,
                        element: [
                            vec![journal as u8, 0],
                            three(length),
                            vec![last],
                            cp56::encode(time::from_seconds(self.demo_model.profile_since)).into(),
                        ]
                        .concat(),
                    }
                };
                Asdu {
                    objects: Journal::ALL.map(entry).into(),
                    ..self.asdu(DIRECTORY, REQUESTED, 0, &[])
                }
            }
            (CALL, 1) => {
                self.file = self.demo_model.journal(Journal::coded(name)?, Via::Iec, now).0;
                about(self, FILE_READY, &[three(self.file.concat().len()), vec![0]].concat())
            }
            (CALL, 2) => announce(self, 1),
            (CALL, 3 | 6) => {
                self.is_sending = qualifier == 6;
                return Some(());
            }
            (ACKNOWLEDGE, 3) => announce(self, section.checked_add(1)?),
            (ACKNOWLEDGE, 4) => announce(self, section.max(1)),
            (ACKNOWLEDGE, _) => request.clone(),
            _ => return None,
        };
        self.answers.push_back(answer);
        Some(())
    }
}
