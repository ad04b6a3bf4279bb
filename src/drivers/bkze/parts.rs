//! The parts of the relay's map: where the values of each page lie, and reading those that the relay gives.

use super::driver::{Master, Relay};
use super::layout::*;
use super::{settings, values};
use crate::device::error::read_each;
use crate::device::hole::Place;
use crate::device::map::{Row, U8};
use crate::device::parts::Part;
use crate::device::registers::{Asking, Registers};
use crate::device::{Capture, Result};
use crate::model::{Group, Text, t, text, time};
use crate::protocol::elpbus::{LOG, SPEED, reply_length};
use crate::protocol::modbus::Request;
use std::ops::Range;

pub fn rows(page: &str, via: Via, capture: &Capture) -> Vec<Group<Row>> {
    let states = || Group::rows(t("State", "Состояние"), values::states(via));
    match page {
        "overview" => {
            let mut groups = Vec::from(values::present(via, capture));
            let protections = protections(via, &groups);
            groups.extend([states(), protections]);
            let last_trip = Row::new("", LOGGED, U8, t("Last trip", "Последнее срабатывание"));
            groups.push(Group::rows(Text::default(), [last_trip]));
            groups
        }
        "device" => {
            let drift = values::clock_row(via).map(|clock| clock.keyed("clock.drift"));
            [values::account(via, capture), vec![Group::rows(Text::default(), drift)]].concat()
        }
        "dispatch" if via == Via::Bus => values::dispatch(capture),
        "actions" => [vec![states()], values::account(via, capture)].concat(),
        _ => settings::groups(page, via),
    }
}

/// What the overview's table of protections is made of. The present values and the states all come in one reply.
fn protections(via: Via, present: &[Group<Row>]) -> Group<Row> {
    let measured = present.iter().flat_map(Group::items).find(|row| row.key() == "Ua");
    let mut rows = Vec::new();
    for (n, protection) in PROTECTION_KEYS.into_iter().enumerate() {
        let keyed = |row: &Row, key: &str| row.clone().keyed(format!("{protection}.{key}"));
        let own = settings::protection(via, n);
        rows.extend(own.iter().zip(["state", "limit", "delay"]).map(|(row, key)| keyed(row, key)));
        for key in ["state", "now", "timer"] {
            rows.extend(measured.map(|row| keyed(row, key)));
        }
    }
    Group::rows(t("Protections", "Защиты"), rows)
}

/// The reader of registers, which only ELPMBR has.
pub struct Parts(Option<Registers>);

impl Parts {
    pub fn new(master: &Master) -> Self {
        let Master::Mbr(master) = master else { return Self(None) };
        let pages = ["overview", "device", "protections", "settings", "calibration"];
        let groups = pages.map(|page| rows(page, Via::Mbr, &Capture::default()));
        let rows: Vec<Row> = groups.iter().flatten().flat_map(Group::items).cloned().collect();
        Self(Some(Registers::new(&rows, master, VALUES)))
    }

    pub fn forget_refusals(&self) {
        self.0.iter().for_each(Registers::forget_refusals);
    }
}

impl Relay {
    /// As [`Relay::read`], but what the relay does not give becomes a hole. Fails if it gives nothing.
    pub async fn read_parts(&self, commands: &[u8], ranges: &[Range<u16>]) -> Result<()> {
        let (Master::Mbr(master), Some(registers)) = (&self.master, &self.parts.0) else {
            return read_each(commands, async |&command| {
                self.read_command(command, async || self.read(&[command], &[]).await).await
            })
            .await;
        };
        let fetch = async |part: Range<u16>, asking: Asking| {
            let request = Request::ReadHolding { start: part.start, count: part.end - part.start };
            let answer = asking.master(master).read(request).await?;
            if let Ok(data) = &answer
                && part.start == COUNTERS.start
            {
                let began = time::seconds(self.began(data.len() + 5));
                self.capture.borrow_mut().memory.put(READ_AT, &began.to_le_bytes());
            }
            Ok(answer)
        };
        read_each(ranges, async |range| {
            registers.read(range.clone(), range.end - range.start, &self.capture, &fetch).await
        })
        .await
    }

    /// Runs `ask`, which sends this ELPBUS command, unless the relay is known to be silent at it.
    pub async fn read_command(&self, command: u8, ask: impl AsyncFn() -> Result<()>) -> Result<()> {
        let Master::Bus(master) = &self.master else { return ask().await };
        let span = match command {
            LOG => LOGGED..LOGGED + 1,
            _ => reply(command, 7)..reply(command, 7) + u32::from(reply_length(command)),
        };
        let part = Part::new(Place::Named(text!("command {command}", "команда {command}")), span);
        let witness = async || Ok(master.read(SPEED, &[]).await.map(drop)?);
        part.read(&self.capture, ask, witness).await
    }
}
