//! Finds what is on a line, by reads alone.

pub mod plan;
mod probe;
#[cfg(test)]
mod tests;

use crate::device::{Connection, Device, Error, Identity, Job, Result};
use crate::drivers::{DEVICES, console};
use crate::link::{Line, Link, LinkError, Route};
use crate::model::{Level, Notice, Text, text};
use crate::protocol::iec101::Sizes;
use plan::{Plan, Sweep};
use probe::{Kind, Probe};
use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

/// How much longer a second try waits, and one to which any device may answer.
const PATIENCE: u32 = 4;

#[derive(Clone)]
pub struct Found {
    /// `None` for something that answers but is no device of ours.
    pub device: Option<(&'static dyn Device, Identity)>,
    pub connection: Connection,
}

pub struct Search {
    link: Link,
    pub plan: Plan,
    pub job: Rc<Job>,
    pub found: RefCell<Vec<Found>>,
    /// Where replies came damaged: the line and the address.
    garbled: RefCell<Vec<(Line, u16)>>,
}

impl Search {
    pub fn new(link: Link, plan: Plan) -> Self {
        let job = Rc::new(Job::new(link.clock().clone()));
        Self { link, plan, job, found: RefCell::default(), garbled: RefCell::default() }
    }

    pub async fn run(&self) {
        let sweeps = self.plan.sweeps();
        self.job.total.set(sweeps.iter().map(|sweep| sweep.addresses.len() as u32).sum());
        self.job.finish(self.sweep_all(&sweeps).await);
    }

    async fn sweep_all(&self, sweeps: &[Sweep]) -> Result<()> {
        let mut previous = None;
        for (sweep, address) in sweeps
            .iter()
            .flat_map(|sweep| sweep.addresses.clone().map(move |address| (sweep, address)))
        {
            let baud = sweep.line.baud;
            let format = sweep.line.format.name();
            let protocol = sweep.kind.protocols()[0].name();
            self.job.stage.replace(text!(
                "{} · {baud} {format} · address {address}",
                "{} · {baud} {format} · адрес {address}",
                protocol
            ));
            if !self.try_address(sweep, address, sweep.is_shortcut).await? {
                // What came may have been a slow device's answer to the question before.
                if let Some((sweep, address)) = previous {
                    self.try_address(sweep, address, true).await?;
                }
                if !self.try_address(sweep, address, true).await? {
                    self.garbled
                        .borrow_mut()
                        .push((sweep.line, if sweep.is_shortcut { 0 } else { address }));
                }
            }
            if self.plan.alone && self.found.borrow().iter().any(|found| found.device.is_some()) {
                break;
            }
            previous = Some((sweep, address));
            self.job.step()?;
        }
        Ok(())
    }

    /// Whether the outcome is clear: a sound answer, or none.
    async fn try_address(&self, sweep: &Sweep, address: u16, is_patient: bool) -> Result<bool> {
        let is_listed = |address: u16| {
            self.found.borrow().iter().any(|Found { connection, .. }| {
                (connection.address, connection.line.baud) == (address.into(), sweep.line.baud)
                    && sweep.kind.protocols().contains(&connection.protocol)
            })
        };
        if is_listed(address) && !sweep.is_shortcut {
            return Ok(true);
        }
        let timeout = self.plan.timeout * if is_patient { PATIENCE } else { 1 };
        // The longest silence that any of the devices needs.
        let route = Route {
            line: sweep.line,
            timeout,
            silence: sweep.line.time(14).max(Duration::from_millis(8)),
            attempts: 1,
        };
        match self.link.probe(&route, &Probe::new(sweep.kind, address)).await {
            Ok(Some(from)) if !is_listed(from) => self.identify(sweep, from).await.map(|()| true),
            Ok(_) | Err(LinkError::Silent) => Ok(true),
            Err(LinkError::Garbled | LinkError::LineSettings) => Ok(false),
            Err(error) => Err(error.into()),
        }
    }

    /// The ways in which a device that answered this sweep may be spoken to.
    fn connections(&self, sweep: &Sweep, connection: Connection) -> Vec<Connection> {
        let Kind::Iec101(link) = sweep.kind else { return vec![connection] };
        let commons = if connection.address == 1 { &[0][..] } else { &[0, 1] };
        let sized = |common: u32| {
            Sizes::all().filter(move |sizes| sizes.link == link).map(move |sizes| (sizes, common))
        };
        let with = |(sizes, common): (Sizes, u32)| {
            let extras = (common != 0).then(|| ("common".to_owned(), common)).into_iter().collect();
            Connection { extras, ..connection.clone() }.with_sizes(sizes)
        };
        commons.iter().flat_map(|common| sized(*common)).map(with).collect()
    }

    async fn identify(&self, sweep: &Sweep, address: u16) -> Result<()> {
        let mut unknown = None;
        for &device in DEVICES.iter().filter(|device| device.about().id != console::ID) {
            for dialect in device
                .about()
                .dialects
                .iter()
                .filter(|dialect| sweep.kind.protocols().contains(&dialect.protocol))
            {
                let usual = dialect.defaults();
                let timeout_ms =
                    usual.timeout_ms.max((self.plan.timeout * PATIENCE).as_millis() as u32);
                let usual =
                    Connection { address: address.into(), line: sweep.line, timeout_ms, ..usual };
                for connection in self.connections(sweep, usual) {
                    self.job.check()?;
                    let brisk = Connection {
                        timeout_ms: (self.plan.timeout * 3).as_millis() as u32,
                        ..connection.clone()
                    };
                    match device
                        .driver(self.link.clone(), &brisk, Default::default())
                        .recognise()
                        .await
                    {
                        Ok(memory) => {
                            self.found.borrow_mut().push(Found {
                                device: Some((device, device.identity(&memory))),
                                connection,
                            });
                            return Ok(());
                        }
                        Err(error @ Error::Link(LinkError::Port(_))) => return Err(error),
                        Err(_) => unknown = unknown.or(Some(connection)),
                    }
                }
            }
        }
        // Address 0 is nobody's own, so whatever answered it is listed when its own comes up.
        let unknown = unknown.filter(|_| address != 0 || !matches!(sweep.kind, Kind::Modbus(..)));
        self.found
            .borrow_mut()
            .extend(unknown.map(|connection| Found { device: None, connection }));
        Ok(())
    }

    /// What the damaged replies suggest.
    pub fn clues(&self) -> Vec<Notice> {
        let mut lines: Vec<(Line, std::collections::BTreeSet<u16>)> = Vec::new();
        for (line, address) in self.garbled.borrow().iter() {
            match lines.iter_mut().find(|(known, _)| known == line) {
                Some((_, addresses)) => _ = addresses.insert(*address),
                None => lines.push((*line, [*address].into())),
            }
        }
        let clue = |(line, addresses): (Line, std::collections::BTreeSet<u16>)| {
            let at = Text::same(format!("{} {}", line.baud, line.format.name()));
            Level::Warning.says(match Vec::from_iter(addresses.into_iter().filter(|address| *address != 0))[..] {
                [] => text!(
                    "At {} the address that every device answers gave a damaged reply: the speed is wrong, or more than one device is on the line.",
                    "На {} искажён ответ на общий для всех адрес: неверна скорость, или прибор на линии не один.",
                    at
                ),
                [address] => text!(
                    "At {} address {address} gave a damaged reply: two devices may share that address, or the speed or parity is wrong.",
                    "На {} искажён ответ с адреса {address}: возможно, этот адрес у двух приборов, либо неверны скорость или чётность.",
                    at
                ),
                _ => text!(
                    "At {} damaged bytes came for several addresses: the speed is wrong, the line is noisy, or it has another master. Try listening to it.",
                    "На {} искажённые байты приходят по разным адресам: неверна скорость, на линии помехи или другой ведущий. Попробуйте её прослушать.",
                    at
                ),
            })
        };
        lines.into_iter().map(clue).collect()
    }
}
