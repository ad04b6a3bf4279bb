//! Finds what is on a line, by reads alone.

pub mod plan;
mod probe;
#[cfg(test)]
mod tests;
pub mod variants;

use crate::device::{Connection, Device, Error, Identity, Job, Result};
use crate::drivers;
use crate::link::{Line, Link, LinkError, PortError, Transport};
use crate::model::{Level, Notice, Text, text};
use plan::{Plan, Sweep};
use probe::{Probe, ProbeKind};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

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

    /// The link must be open.
    pub async fn run(&self) {
        let sweeps = self.plan.sweeps();
        self.job.total.set(sweeps.iter().map(|sweep| sweep.addresses.len() as u32).sum());
        self.job.finish(self.sweep_all(&sweeps).await);
    }

    async fn sweep_all(&self, sweeps: &[Sweep]) -> Result<()> {
        let mut previous = None;
        let steps = sweeps
            .iter()
            .flat_map(|sweep| sweep.addresses.clone().map(move |address| (sweep, address)));
        for (sweep, address) in steps {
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
                    let address = if sweep.is_shortcut { 0 } else { address };
                    self.garbled.borrow_mut().push((sweep.line, address));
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
                connection.address == u32::from(address)
                    && connection.transport.baud() == Some(sweep.line.baud)
                    && sweep.kind.protocols().contains(&connection.protocol)
            })
        };
        if is_listed(address) && !sweep.is_shortcut {
            return Ok(true);
        }
        let timeout = self.plan.timeout * if is_patient { PATIENCE } else { 1 };
        let settings = probe::settings(sweep.line, timeout);
        match self.link.probe(&settings, &Probe::new(sweep.kind, address)).await {
            Ok(Some(from)) if !is_listed(from) => self.identify(sweep, from).await.map(|()| true),
            Ok(_) | Err(LinkError::Silent) => Ok(true),
            Err(LinkError::Garbled | LinkError::Misfit(_) | LinkError::LineSettings) => Ok(false),
            // On Windows a line at another speed can fail a read so.
            Err(LinkError::Port(PortError::Failed(_))) => Ok(false),
            Err(error) => Err(error.into()),
        }
    }

    /// The devices that may have answered this sweep, each with a way in which it may be spoken to.
    fn candidates(&self, sweep: &Sweep, address: u16) -> Vec<(&'static dyn Device, Connection)> {
        let patient_ms = (self.plan.timeout * PATIENCE).as_millis() as u32;
        let mut devices = drivers::all();
        devices.retain(|device| !device.search_questions().is_empty());
        let mut candidates = Vec::new();
        for device in devices {
            let dialects = device.about().serial_dialects();
            for dialect in
                dialects.filter(|dialect| sweep.kind.protocols().contains(&dialect.protocol))
            {
                let usual = dialect.defaults();
                let connection = Connection {
                    transport: Transport::Serial(sweep.line),
                    address: address.into(),
                    timeout_ms: usual.timeout_ms.max(patient_ms),
                    ..usual
                };
                candidates.push((device, variants::as_probed(device, connection, sweep.kind)));
            }
        }
        candidates
    }

    async fn identify(&self, sweep: &Sweep, address: u16) -> Result<()> {
        let mut unknown = None;
        for (device, connection) in self.candidates(sweep, address) {
            self.job.check()?;
            match self.recognise_any_variant(device, connection.clone()).await {
                Ok(found) => {
                    self.found.borrow_mut().push(found);
                    return Ok(());
                }
                Err(error @ (Error::Link(LinkError::Port(_)) | Error::Cancelled)) => {
                    return Err(error);
                }
                Err(_) => unknown = unknown.or(Some(connection)),
            }
        }
        // Address 0 is nobody's own, so whatever answered it is listed when its own comes up.
        let is_own = address != 0 || !matches!(sweep.kind, ProbeKind::Modbus(..));
        if let Some(connection) = unknown.filter(|_| is_own) {
            self.found.borrow_mut().push(Found { device: None, connection });
        }
        Ok(())
    }

    async fn recognise_any_variant(
        &self,
        device: &'static dyn Device,
        connection: Connection,
    ) -> Result<Found> {
        let failure = match self.recognise(device, connection.clone()).await {
            Err(error) if variants::may_help(&error) => error,
            outcome => return outcome,
        };
        let Some(variants) = device.variants(connection.protocol) else { return Err(failure) };
        let learnt = variants.learn(&self.link, connection.clone(), &self.job).await?;
        if learnt == connection { Err(failure) } else { self.recognise(device, learnt).await }
    }

    async fn recognise(
        &self,
        device: &'static dyn Device,
        connection: Connection,
    ) -> Result<Found> {
        let timeout_ms = (self.plan.timeout * 3).as_millis() as u32;
        let brisk = Connection { timeout_ms, ..connection.clone() };
        let memory =
            device.driver(self.link.clone(), &brisk, Default::default()).recognise().await?;
        Ok(Found { device: Some((device, device.identity(&memory))), connection })
    }

    /// What the damaged replies suggest.
    pub fn clues(&self) -> Vec<Notice> {
        let mut lines: Vec<(Line, BTreeSet<u16>)> = Vec::new();
        for (line, address) in self.garbled.borrow().iter() {
            match lines.iter_mut().find(|(known, _)| known == line) {
                Some((_, addresses)) => _ = addresses.insert(*address),
                None => lines.push((*line, [*address].into())),
            }
        }
        lines.into_iter().map(|(line, addresses)| clue(line, addresses)).collect()
    }
}

/// What damaged replies at these addresses suggest. Address 0 stands for a shortcut.
fn clue(line: Line, addresses: BTreeSet<u16>) -> Notice {
    let at = Text::same(format!("{} {}", line.baud, line.format.name()));
    let own: Vec<u16> = addresses.into_iter().filter(|address| *address != 0).collect();
    let words = match own[..] {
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
    };
    Level::Warning.says(words)
}
