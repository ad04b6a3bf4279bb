//! Settings and actions over FT3. Nothing is acknowledged, and a wrong password looks like success until the read-back.

use super::Transducer;
use super::switching::Switching;
use crate::device::map::Row;
use crate::device::read_back::judge_erasure;
use crate::device::writing::{
    bytes, given, no_such_action, numeric_password, output_number, until_whole,
};
use crate::device::{Error, Outcome, Result, Update};
use crate::drivers::pc6806::journals::{Journal, held};
use crate::drivers::pc6806::layout::*;
use crate::drivers::pc6806::settings::PASSWORD_FORM;
use crate::drivers::pc6806::status::clock;
use crate::drivers::pc6806::values::running;
use crate::link::Permit;
use crate::model::{Inputs, Value, t, time};
use crate::protocol::ft3::*;
use crate::protocol::iec101::number as integer;
use std::time::Duration;

type Frame = (u8, Vec<u8>);

/// How long after its time a pulse may still show: the device counts whole seconds, and the command takes time to go.
const LINGERING: Duration = Duration::from_secs(2);

fn password(inputs: &Inputs, key: &str) -> Result<Vec<u8>> {
    Ok(given(numeric_password(inputs, key), &PASSWORD_FORM.describe())?.to_le_bytes().to_vec())
}

fn prepare() -> Frame {
    (PREPARE, vec![PREPARE_KEY])
}

async fn send(device: &Transducer, frames: &[Frame], permit: &Permit) -> Result<()> {
    Ok(device.master.write(frames, permit).await?)
}

/// The document does not say how long leave to write lasts, so it is asked for before each stored write.
pub async fn settings(device: &Transducer, update: &Update<'_>) -> Result<()> {
    let changed = |at: u32, length: u32| {
        update.rows.iter().any(|row: &Row| (at..at + length).contains(&row.at))
    };
    let new = |at: u32, length: u32| bytes(update.memory, at..at + length);
    let mut frames = Vec::new();
    let mut store = |unlock: Option<(&str, u8)>, command: u8, parameters: Vec<u8>| -> Result<()> {
        frames.push(prepare());
        if let Some((key, kind)) = unlock {
            frames.push((UNLOCK, [password(update.inputs, key)?, vec![kind]].concat()));
        }
        frames.push((command, parameters));
        Ok(())
    };
    let numbered = (0..16)
        .map(|n| (WRITE_SETPOINT, n, setpoint(n)))
        .chain((0..4).map(|n| (WRITE_LOGIC, n, logic(n))));
    for (command, n, at) in numbered.filter(|(.., at)| changed(*at, 8)) {
        store(Some(("password", 0)), command, [vec![n as u8], new(at, 8)?].concat())?;
    }
    if changed(CONFIG, 4) {
        let mut whole = new(WHOLE_CONFIG, 9)?;
        let own = new(CONFIG, 4)?;
        whole[0] = u8::from(changed(CONFIG, 3)) | u8::from(changed(CONFIG + 3, 1)) << 4;
        whole[1] = own[0];
        whole[2] = own[1];
        whole[6] = own[2];
        whole[7] = own[3];
        store(None, WRITE_CONFIG, whole)?;
    }
    for (part, at, length) in
        [(1, PROFILE, 8), (2, PROFILE + 8, 4)].into_iter().filter(|_| changed(PROFILE, 12))
    {
        store(
            Some(("counter_password", 1)),
            WRITE_PROFILE,
            [vec![part], new(at, length)?].concat(),
        )?;
    }
    if changed(SEASONS, 6) {
        store(None, WRITE_SEASONS, new(SEASONS, 6)?)?;
    }
    if changed(LINK, 2) {
        store(
            None,
            SET_ADDRESS,
            [device.master.address.to_le_bytes().to_vec(), new(LINK, 2)?].concat(),
        )?;
    }
    if changed(LINK + 2, 1) {
        store(None, SET_SPEED, new(LINK + 2, 1)?)?;
    }
    send(device, &frames, update.permit).await
}

pub async fn act(
    device: &Transducer,
    id: &str,
    inputs: &Inputs,
    permit: &Permit,
) -> Result<Outcome> {
    // Reads the structure with this bit of the mask, and gives a number from it. Two small structures go with it,
    // so that the reply is too long for a late answer to a command to pass for it.
    let read = async |bit: usize, offset: u32, length: u32| -> Result<u32> {
        device.read_data(&[bit, bit::PREVIOUS_INPUTS, bit::SETPOINTS]).await?;
        let at = data(bit) + offset;
        Ok(integer(&bytes(&device.capture.borrow().memory, at..at + length)?))
    };
    let send = async |frames: &[Frame]| send(device, frames, permit).await;
    Ok(match id.split_once('.').unwrap_or((id, "")) {
        (verb @ ("on" | "off" | "pulse"), output) => {
            let output = output_number(output, 4)?;
            let seconds = if verb == "pulse" {
                inputs.number("seconds").ok_or_else(no_such_action)? as u8
            } else {
                0
            };
            let active = async || Ok(read(bit::STATES, 2, 1).await? as u8 & 0x0F);
            let before = active().await?;
            let wanted = before & !(1 << output) | u8::from(verb != "off") << output;
            let holds = hold_times(device, wanted, output.into(), seconds);
            let sent = send(&[(CONTROL, [&[wanted][..], &holds, &CONTROL_KEY].concat())]).await;
            Switching { output, before, wanted, holds }.judge(sent, active().await)
        }
        ("clock" | "synchronise", _) => set_clock(device, id == "clock", permit).await?,
        ("profile", verb) => {
            let sent =
                send(&[(if verb == "start" { START_PROFILE } else { STOP_PROFILE }, Vec::new())])
                    .await;
            let shown = device
                .read_data(&[bit::PROCESSORS])
                .await
                .map(|()| running(Via::Ft3).read(&device.capture.borrow().memory).code());
            Outcome::judge(sent, shown.map(|code| code == Some((verb == "start").into())))
        }
        ("reset", which) => {
            let (command, offsets) =
                if which == "energy" { (RESET_ENERGY, 0..16) } else { (RESET_PULSES, 16..24) };
            let total = async || -> Result<u64> {
                device.read_data(&[bit::COUNTERS]).await?;
                let at = data(bit::COUNTERS);
                let counters =
                    bytes(&device.capture.borrow().memory, at + offsets.start..at + offsets.end)?;
                Ok(counters.chunks(4).map(|counter| u64::from(integer(counter))).sum())
            };
            let frames = [prepare(), (command, password(inputs, "counter_password")?)];
            let before = total().await?;
            let sent = send(&frames).await;
            judge_erasure(sent, before == 0, total().await.map(|after| after < before))
        }
        ("clear", journal) => {
            let journal = Journal::named(journal).ok_or_else(no_such_action)?;
            // How many records it holds, and when it was last cleared.
            let state = async || -> Result<(u16, Vec<u8>)> {
                device.read(READ_JOURNAL_INFO, &[journal as u8]).await?;
                let memory = &device.capture.borrow().memory;
                let at = journal_info(journal as u8);
                Ok((held(journal, memory).unwrap_or_default().0, bytes(memory, at + 5..at + 12)?))
            };
            let frames = [
                prepare(),
                (CLEAR_JOURNAL, [vec![journal as u8], password(inputs, "password")?].concat()),
            ];
            let (count, cleared) = state().await?;
            let sent = send(&frames).await;
            judge_erasure(
                sent,
                count == 0,
                state().await.map(|after| after.0 < count || after.1 != cleared),
            )
        }
        ("freeze", _) => {
            let label = (time::seconds(device.master.link.clock().civil()) - YEAR_2000) as u32;
            let sent = send(&[(FREEZE, label.to_le_bytes().to_vec())]).await;
            Outcome::judge(sent, read(bit::FROZEN, 0, 4).await.map(|found| found == label))
        }
        ("unlatch" | "forgive", _) => {
            let (flag, offset, mask) = if id == "unlatch" { (1, 6, 0x07) } else { (2, 9, 0xFF) };
            let sent =
                send(&[(READ_DATA, vec![1 << bit::STATES, 0, 0, 0, 0, 0, 0, 0, flag])]).await;
            Outcome::judge(sent, read(bit::STATES, offset, 1).await.map(|found| found & mask == 0))
        }
        ("password", _) => {
            let kind = inputs.number("kind").ok_or_else(no_such_action)? as u8;
            let new = password(inputs, "new")?;
            if new != password(inputs, "again")? {
                return Err(Error::Barred(t(
                    "The two new passwords differ.",
                    "Новые пароли не совпадают.",
                )));
            }
            Outcome::unreadable(
                send(&[
                    prepare(),
                    (SET_PASSWORD, [vec![kind], password(inputs, "password")?, new].concat()),
                ])
                .await,
            )
        }
        _ => return Err(no_such_action()),
    })
}

/// The four hold times of a command that gives `output` its `seconds`, which are noted for the next command.
/// A time of 0 holds for ever, so another output that is in our own pulse is given what is left of it.
fn hold_times(device: &Transducer, active: u8, output: usize, seconds: u8) -> [u8; 4] {
    let now = device.master.link.clock().now();
    let ends = device.pulses.get();
    let holds = std::array::from_fn(|n| match ends[n] {
        _ if n == output => seconds,
        Some(end) if active >> n & 1 == 1 && now < end + LINGERING => {
            (end.saturating_sub(now).as_secs_f64().round() as u8).max(1)
        }
        _ => 0,
    });
    device.pulses.set(holds.map(|hold| (hold > 0).then(|| now + Duration::from_secs(hold.into()))));
    holds
}

/// Either command drops fractions, so it is timed to arrive on a whole second, or on a whole minute.
async fn set_clock(device: &Transducer, alone: bool, permit: &Permit) -> Result<Outcome> {
    device.read(READ_TIME, &[0]).await?;
    let link = &device.master.link;
    let season = bytes(&device.capture.borrow().memory, time_of(0) + 8..time_of(0) + 9)?[0];
    let at = until_whole(
        link,
        if alone { 1.0 } else { 60.0 },
        device.master.settings.transport.time(wire_length(0)),
    )
    .await;
    if !alone && matches!(at.minute(), 59 | 0 | 1) {
        return Err(Error::Barred(t(
            "Devices ignore this command around the turn of the hour. Try again in two minutes.",
            "На рубеже часа приборы игнорируют эту команду. Повторите через две минуты.",
        )));
    }
    let sent = send(
        device,
        &[if alone { (SET_TIME, civil_bytes(at, season)) } else { (SYNCHRONISE, Vec::new()) }],
        permit,
    )
    .await;
    let shown = device.read(READ_TIME, &[0]).await.map(|()| {
        match clock().read(&device.capture.borrow().memory) {
            Value::Time(found, _) => {
                (time::seconds(found) - time::seconds(link.clock().civil())).abs() < 2.0
            }
            _ => false,
        }
    });
    Ok(Outcome::judge(sent, shown))
}
