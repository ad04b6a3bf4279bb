//! Requests, and how their answers are told from whatever else the station sends.

use super::is_data;
use super::master::{MOST_ASDUS, Master};
use crate::device::{Error, Result};
use crate::link::Permit;
use crate::protocol::iec101::Asdu;
use crate::protocol::iec101::asdu::*;
use crate::protocol::iec101::frame::POLL;
use std::cell::Cell;

/// After this many other ASDUs in a row, no more of an answer that has ended is looked for.
const MOST_BETWEEN_PARTS: usize = 8;

/// What an ASDU is to the request that is waiting.
pub enum Heard {
    Other,
    /// It opens the answer, so parts that came before it were left over from an earlier request.
    First,
    /// It opens the answer from class 1, so parts with this cause may have overtaken it in class 2.
    FirstOfClass1(u8),
    Part,
    Last,
    /// It ends the answer from class 1, so parts may still wait in class 2.
    LastOfClass1,
}

impl Master {
    /// Polls for the answer to `request`, of which `first` may be a part. It may end short if the station falls silent.
    async fn collect(
        &self,
        request: &Asdu,
        mut first: Option<Asdu>,
        sort: impl Fn(&Asdu) -> Heard,
    ) -> Result<Vec<Asdu>> {
        let mut parts = Vec::new();
        let mut taken = 0;
        let mut patience = self.patience();
        while taken < MOST_ASDUS {
            let Some(heard) = (if first.is_some() {
                Some(first.take())
            } else {
                self.wait(&mut patience).await?
            }) else {
                break;
            };
            let Some(asdu) = heard else { continue };
            let is_mirror = asdu.kind == request.kind
                && asdu.objects.first().map(|one| one.address)
                    == request.objects.first().map(|one| one.address);
            let heard = sort(&asdu);
            let is_end = match asdu.refusal() {
                Some(_) => is_mirror,
                None => !asdu.test && matches!(heard, Heard::Last | Heard::LastOfClass1),
            };
            self.is_answer_owed.set(!is_end);
            match (asdu.refusal(), heard) {
                (Some(reason), _) if is_mirror => return Err(Error::Refused(reason)),
                _ if asdu.test => continue,
                (Some(_), _) | (_, Heard::Other) => continue,
                (_, Heard::First) => parts = vec![asdu],
                (_, Heard::FirstOfClass1(cause)) => {
                    parts.retain(|part| part.cause == cause);
                    parts.insert(0, asdu);
                }
                (_, Heard::LastOfClass1) => {
                    self.collect_class_2(&mut parts, sort).await?;
                    parts.push(asdu);
                    return Ok(parts);
                }
                (_, Heard::Part) => parts.push(asdu),
                (_, Heard::Last) => return Ok(parts.into_iter().chain([asdu]).collect()),
            }
            taken += 1;
            patience = self.patience();
        }
        Ok(parts)
    }

    /// Adds the parts that the end of their answer has overtaken. They may be queued behind events.
    async fn collect_class_2(
        &self,
        parts: &mut Vec<Asdu>,
        sort: impl Fn(&Asdu) -> Heard,
    ) -> Result<()> {
        let mut others = 0;
        for _ in 0..MOST_ASDUS {
            let Some(asdu) = self.poll_class_2().await? else { break };
            others += 1;
            if matches!(sort(&asdu), Heard::Part) && is_data(&asdu) {
                parts.push(asdu);
                others = 0;
            }
            // The first part is the confirmation.
            if parts.len() > 1 && others > MOST_BETWEEN_PARTS {
                break;
            }
        }
        Ok(())
    }

    async fn begin_request(&self) -> Result<()> {
        self.interrupted.set(true);
        self.pass_over_owed_answer().await?;
        self.is_answer_owed.set(true);
        Ok(())
    }

    /// A whole request. It gives nothing if the station never answers.
    pub async fn request(
        &self,
        request: &Asdu,
        permit: Option<&Permit>,
        sort: impl Fn(&Asdu) -> Heard,
    ) -> Result<Vec<Asdu>> {
        let _turn = self.turn().await;
        self.begin_request().await?;
        let first = self.send(request, permit).await?;
        self.collect(request, first, sort).await
    }

    /// A request that changes nothing, and must be answered.
    pub async fn ask(&self, request: &Asdu, sort: impl Fn(&Asdu) -> Heard) -> Result<Vec<Asdu>> {
        self.answered(self.request(request, None, sort).await?)
    }

    fn answered(&self, parts: Vec<Asdu>) -> Result<Vec<Asdu>> {
        if parts.is_empty() { Err(self.no_answer()) } else { Ok(parts) }
    }

    /// `cause` is that of the data which answer it.
    async fn survey(&self, kind: u8, qualifier: u8, cause: u8) -> Result<Vec<Asdu>> {
        let request = self.asdu(kind, ACTIVATION, 0, &[qualifier]);
        let is_confirmed = Cell::new(false);
        let is_ours = |asdu: &Asdu| asdu.kind == kind && asdu.element() == [qualifier];
        let sort = |asdu: &Asdu| match asdu.cause {
            CONFIRMATION if is_ours(asdu) => {
                is_confirmed.set(true);
                if self.was_urgent() { Heard::FirstOfClass1(cause) } else { Heard::First }
            }
            TERMINATION if is_ours(asdu) && is_confirmed.get() => {
                if self.was_urgent() {
                    Heard::LastOfClass1
                } else {
                    Heard::Last
                }
            }
            INTERROGATED..=41 => Heard::Part,
            _ => Heard::Other,
        };
        self.ask(&request, sort).await
    }

    /// Group 0 is the general interrogation.
    pub async fn interrogate(&self, group: u8) -> Result<Vec<Asdu>> {
        self.survey(INTERROGATE, INTERROGATED + group, INTERROGATED + group).await
    }

    /// Neither freezes nor resets.
    pub async fn interrogate_counters(&self, group: u8) -> Result<Vec<Asdu>> {
        self.survey(INTERROGATE_COUNTERS, group, COUNTERS_INTERROGATED + group).await
    }

    /// Asks on a poll, as the vendor prints it, and failing that as the standard says. Keeps to the way that works.
    pub async fn read(&self, object: u32) -> Result<Vec<Asdu>> {
        let request = self.asdu(READ, REQUESTED, object, &[]);
        let answers = |asdu: &Asdu| {
            asdu.cause == REQUESTED
                && asdu.kind != READ
                && asdu.objects.first().is_some_and(|one| one.address == object)
        };
        let sort = |asdu: &Asdu| if answers(asdu) { Heard::Last } else { Heard::Other };
        let way = self.reads_by_poll.get();
        if way != Some(false) {
            let _turn = self.turn().await;
            self.begin_request().await?;
            let reply = self.send_as(POLL, &request, None).await;
            if way.is_some()
                || reply.as_ref().is_ok_and(|reply| reply.as_ref().is_some_and(answers))
            {
                self.reads_by_poll.set(Some(true));
                return self.answered(self.collect(&request, reply?, sort).await?);
            }
            // The document's own refusal. Any other may be of the way of asking.
            if let Ok(Some(asdu)) = reply
                && (asdu.cause, &asdu.objects) == (UNKNOWN_OBJECT, &request.objects)
                && let Some(reason) = asdu.refusal()
            {
                return Err(Error::Refused(reason));
            }
            // The answer to the poll is as good, should it come yet.
            self.is_answer_owed.set(false);
        }
        let parts = self.request(&request, None, sort).await?;
        if way.is_none() {
            // It was asked in both ways, and may be answered twice.
            self.is_answer_owed.set(true);
        }
        // A late answer to the poll can pass for one to this way, so silence opens the question again.
        self.reads_by_poll.set((!parts.is_empty()).then_some(false));
        self.answered(parts)
    }
}
