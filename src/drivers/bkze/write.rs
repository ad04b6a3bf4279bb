//! Settings and actions.
//!
//! The document gives command 3 both 79 and 78 bytes of data: with and without a reserved byte before the settings.
//! We send the former until a restore has shown that this relay takes the latter.

use super::doubt::{Doubt, holds, is_spoilt, learn_layout, takes_short_layout};
use super::driver::{Master, Relay};
use super::layout::*;
use super::pages::drift_of;
use super::settings::{RUNNING, is_running};
use crate::device::registers::{byte_of, pieces};
use crate::device::writing::{bytes, no_such_action, send, until_whole};
use crate::device::{Error, Outcome, Result, Update};
use crate::link::{LinkError, Permit, elpbus};
use crate::model::{Inputs, Verdict, t};
use crate::protocol::elpbus::*;
use crate::protocol::modbus::Request;
use std::time::Duration;

/// How long the relay is given to act before the result is read.
const PAUSE: Duration = Duration::from_millis(200);
/// More than any relay can be set to need before an ELPMBR request. A read that comes too soon is repeated, but a write
/// would be lost.
const LONGEST_SILENCE: Duration = Duration::from_millis(300);

impl Relay {
    /// Sends whichever the protocol takes.
    async fn send(
        &self,
        (command, data): (u8, &[u8]),
        (start, registers): (u16, &[u8]),
        permit: &Permit,
    ) -> Result<()> {
        match &self.master {
            Master::Bus(master) => Ok(master.write(command, data, permit).await?),
            Master::Mbr(master) => {
                let mut master = master.clone();
                master.settings.silence = master.settings.silence.max(LONGEST_SILENCE);
                send(&master, Request::WriteRegisters { start, data: registers.to_vec() }, permit)
                    .await
            }
        }
    }

    pub fn note_doubt(&self, doubt: &Doubt) {
        doubt.put_into(&mut self.capture.borrow_mut().memory, self.link.clock().civil());
    }

    fn forget_doubt(&self) {
        Doubt::forget(&mut self.capture.borrow_mut().memory, self.link.clock().civil());
    }

    /// Fails unless the motor stands at this very moment.
    async fn check_stopped(&self) -> Result<()> {
        self.read(&[CURRENT], &[]).await.map_err(|error| Error::Barred(error.explain()))?;
        if is_running(&self.capture.borrow().memory) { Err(Error::Barred(RUNNING)) } else { Ok(()) }
    }

    /// Sends a whole configuration. Gives how that went, and whether every byte of it reads back.
    async fn configure(
        &self,
        master: &elpbus::Master,
        image: &[u8],
        short: bool,
        permit: &Permit,
    ) -> (Result<()>, Result<bool>) {
        let sent = master
            .write(WRITE_CONFIG, &[&[0], &image[usize::from(short)..]].concat(), permit)
            .await;
        self.link.clock().sleep(PAUSE).await;
        let read = self.read(&[READ_CONFIG], &[]).await;
        (sent.map_err(Error::from), read.map(|()| holds(&self.capture.borrow().memory, image)))
    }
}

pub async fn settings(relay: &Relay, update: &Update<'_>) -> Result<()> {
    let Master::Bus(master) = &relay.master else {
        for (start, data) in pieces(update.rows, update.memory, SETTINGS.len() as u16)? {
            relay.send((0, &[]), (start, &data), update.permit).await?;
        }
        return Ok(());
    };
    let whole = reply(READ_CONFIG, 7)..reply(READ_CONFIG, 7) + CONFIG_LENGTH as u32;
    let image = bytes(update.memory, whole.clone())?;
    let old = bytes(&relay.capture.borrow().memory, whole)?;
    if update.rows.iter().all(|row| row.link.is_some()) {
        return Ok(master.write(SPEED, &image[..1], update.permit).await?);
    }
    let short = takes_short_layout(&relay.capture.borrow());
    let doubt = Doubt { old, meant: image, short };
    relay.note_doubt(&doubt);
    (update.store)().await;
    relay.check_stopped().await.inspect_err(|_| relay.forget_doubt())?;
    match relay.configure(master, &doubt.meant, doubt.short, update.permit).await {
        (_, Ok(true)) => Ok(()),
        (Err(unsent), _) if unsent.is_unsent() => {
            relay.forget_doubt();
            Err(unsent)
        }
        (Ok(()), Ok(false)) => Err(Error::Unanswered(t(
            "The settings did not read back as sent.",
            "Настройки прочитались не так, как отправлены.",
        ))),
        (Err(error), _) | (_, Err(error)) => Err(error),
    }
}

/// Writes the old configuration in the layout that was not tried last.
async fn rescue(relay: &Relay, master: &elpbus::Master, permit: &Permit) -> Result<Outcome> {
    relay.check_stopped().await?;
    let (mut doubt, was_spoilt) = {
        let memory = &relay.capture.borrow().memory;
        let mut doubt = Doubt::of(memory).ok_or_else(no_such_action)?;
        // The reserved byte repeats the speed, which may have been changed since.
        doubt.old[0] = config(memory).ok_or_else(no_such_action)?[0];
        (doubt, is_spoilt(memory))
    };
    doubt.short = !doubt.short;
    relay.note_doubt(&doubt);
    let (sent, read) = relay.configure(master, &doubt.old, doubt.short, permit).await;
    if sent.as_ref().is_err_and(Error::is_unsent) {
        doubt.short = !doubt.short;
        relay.note_doubt(&doubt);
    }
    Ok(match read {
        Ok(true) if sent.is_ok() || was_spoilt => {
            relay.forget_doubt();
            let now = relay.link.clock().civil();
            learn_layout(&mut relay.capture.borrow_mut().memory, doubt.short, now);
            Outcome(
                Verdict::Confirmed,
                t(
                    "Every setting is as it was. The change itself can now be written again.",
                    "Все настройки прежние. Само изменение теперь можно записать заново.",
                ),
            )
        }
        Ok(false) => Outcome(
            Verdict::Wrong,
            t(
                "The settings differ from the backup. Do not start the motor. Restore once more, which changes the layout again, or set them over ELPMBR or at the relay.",
                "Настройки отличаются от копии. Не запускайте двигатель. Повторите восстановление (формат снова сменится) или задайте их по ELPMBR либо на самом блоке.",
            ),
        ),
        read => Outcome::judge(sent, read.map(|_| false)),
    })
}

pub async fn act(relay: &Relay, id: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome> {
    let pause = || relay.link.clock().sleep(PAUSE);
    Ok(match (id, &relay.master) {
        ("reset", _) => {
            let sent = relay.send((RESET_TRIP, &[]), (VALUES.start, &[0, 0]), permit).await;
            pause().await;
            Outcome::judge(
                sent,
                relay.read(&[CURRENT], &[VALUES]).await.map(|()| relay.tripped() == Some(0)),
            )
        }
        ("clock", _) | ("seasons" | "clocks", Master::Bus(_)) => {
            set_clock(relay, id, inputs, permit).await?
        }
        ("account", Master::Bus(master)) => {
            let held =
                || bytes(&relay.capture.borrow().memory, reply(ACCOUNT, 7)..reply(ACCOUNT, 26));
            let old = held()?;
            let sent = master.write(RESET_ACCOUNT, &[], permit).await.map_err(Error::from);
            pause().await;
            // A running motor has counted some seconds by now, but then the account has a new start.
            let is_new = |new: Vec<u8>| {
                new[..13] == [0; 13] || (new[..3] == [0; 3] && new[13..] != old[13..])
            };
            Outcome::judge(
                sent,
                relay.read(&[ACCOUNT], &[]).await.and_then(|()| held()).map(is_new),
            )
        }
        ("rescue", Master::Bus(master)) => rescue(relay, master, permit).await?,
        ("accept", _) => {
            relay.forget_doubt();
            Outcome(Verdict::Confirmed, t("Nothing was sent.", "Ничего не отправлено."))
        }
        _ => return Err(no_such_action()),
    })
}

/// The special register holds the clock's calibration, and goes back as it was read. So do the century bits.
async fn set_clock(relay: &Relay, id: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome> {
    let (first, length) = match &relay.master {
        Master::Bus(_) => (reply(CURRENT, 8), 9),
        Master::Mbr(_) => (byte_of(COUNTERS.start), 8),
    };
    let held = || bytes(&relay.capture.borrow().memory, first..first + length);
    let earlier = held()?;
    relay.read(&[CURRENT], &[COUNTERS]).await?;
    let old = held()?;
    // ELPBUS's sum lets some damage pass, so what goes back must have been read alike twice.
    if old[7..] != earlier[7..] || (old[2] ^ earlier[2]) & 0xC0 != 0 {
        return Err(LinkError::Garbled.into());
    }
    // Waited out now, so that it does not make the time stale.
    relay.link.clock().sleep(LONGEST_SILENCE).await;
    let mut clock = clock_bytes(until_whole(&relay.link, 1.0, relay.transport.time(17)).await);
    clock[2] |= old[2] & 0xC0;
    let seasons = old.get(8).map(|old| {
        inputs.number("seasons").map_or(*old, |automatic| old & 0x7F | (automatic as u8) << 7)
    });
    let (command, data) = match id {
        "clocks" => (COMMON_CLOCK, [&[old[7]], &clock[..]].concat()),
        _ => (SET_CLOCK, [&[old[7]], &clock[..], seasons.as_slice()].concat()),
    };
    let sent = relay
        .send((command, &data), (COUNTERS.start, &[&clock[..], &[old[7]]].concat()), permit)
        .await;
    let shown = relay.read(&[CURRENT], &[COUNTERS]).await.and_then(|()| held()).map(|new| {
        let is_right =
            drift_of(&relay.capture.borrow().memory).is_some_and(|drift| drift.abs() <= 2.0);
        is_right
            && new[7] == old[7]
            && new.get(8).map(|new| new & 0x80) == seasons.map(|meant| meant & 0x80)
    });
    Ok(Outcome::judge(sent, shown))
}
