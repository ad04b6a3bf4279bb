//! Settings and commands over IEC 101.

use super::double::Channel;
use super::requests::Heard;
use super::{STATES, Transducer, objects_in, place};
use crate::device::writing::{bytes, has_switched, no_such_action, output_number};
use crate::device::{Error, Outcome, Result, Update};
use crate::drivers::pc6806::layout::{RUNNING, STRUCTURES, Via, object, point};
use crate::drivers::pc6806::settings::APERTURE;
use crate::drivers::pc6806::values::running;
use crate::link::{LinkError, Permit};
use crate::model::{Inputs, Precision, Verdict, t, text, time};
use crate::protocol::iec101::asdu::*;
use crate::protocol::iec101::{Asdu, time as cp56};
use std::collections::BTreeSet;

const SELECT: u8 = 0x80;
const SHORT_PULSE: u8 = 1 << 2;
const LONG_PULSE: u8 = 2 << 2;
/// A steady output. Under any other qualifier, an OFF first pulses the output ON.
const STEADY: u8 = 3 << 2;
/// Added to the address of a state to make that of its command.
const CONTROL: u32 = 0x1000;

/// Sends once, and waits for the confirmation.
async fn activate(
    device: &Transducer,
    kind: u8,
    object: u32,
    element: &[u8],
    permit: &Permit,
) -> Result<Asdu> {
    let request = device.master.asdu(kind, ACTIVATION, object, element);
    let confirms = |asdu: &Asdu| {
        asdu.kind == kind
            && asdu.cause == CONFIRMATION
            && (kind == CLOCK || asdu.objects == request.objects)
    };
    let mut parts =
        device
            .master
            .request(&request, Some(permit), |asdu| {
                if confirms(asdu) { Heard::Last } else { Heard::Other }
            })
            .await?;
    parts.pop().ok_or(Error::Link(LinkError::Silent))
}

/// Prepares a command, and changes nothing. The element's last byte is its qualifier.
async fn select(
    device: &Transducer,
    kind: u8,
    object: u32,
    element: &[u8],
    permit: &Permit,
) -> Result<()> {
    let mut selection = element.to_vec();
    selection[element.len() - 1] |= SELECT;
    activate(device, kind, object, &selection, permit).await.map(drop)
}

/// Selects, then executes, and gives how the execution went. Fails if nothing was executed.
async fn command(
    device: &Transducer,
    kind: u8,
    object: u32,
    qualifier: u8,
    permit: &Permit,
) -> Result<Result<()>> {
    select(device, kind, object, &[qualifier], permit).await.map_err(|error| {
        Error::Barred(text!(
            "The selection was not confirmed, so nothing was executed. {}",
            "Выбор не подтверждён, поэтому команда не исполнялась. {}",
            error.explain()
        ))
    })?;
    Ok(activate(device, kind, object, &[qualifier], permit).await.map(drop))
}

pub async fn settings(device: &Transducer, update: &Update<'_>) -> Result<()> {
    // The document does not say when a structure takes effect, so each goes whole, in rising order.
    let whole = |object: u32| match object {
        _ if object::PROFILE.contains(&object) => object::PROFILE,
        // Setpoints and output logic take two objects each.
        0x860..0x898 => object & !1..(object | 1) + 1,
        _ => object..object + 1,
    };
    let objects: BTreeSet<u32> = update.rows.iter().flat_map(objects_in).flat_map(whole).collect();
    let values = objects.into_iter().map(|object| {
        Ok((object, bytes(update.memory, place(object).start..place(object).start + 4)?))
    });
    for (object, value) in values.collect::<Result<Vec<_>>>()? {
        match object {
            _ if STRUCTURES.contains(&object) => {
                drop(activate(device, SET_BITS, object, &value, update.permit).await?)
            }
            // The qualifier says that it is a threshold.
            APERTURE.. => drop(
                activate(device, PARAMETER, object, &[value[0], value[1], 1], update.permit)
                    .await?,
            ),
            _ => {
                let element = [value[0], value[1], 0];
                select(device, SET_VALUE, object, &element, update.permit).await?;
                activate(device, SET_VALUE, object, &element, update.permit).await?;
            }
        }
    }
    Ok(())
}

pub async fn act(
    device: &Transducer,
    id: &str,
    inputs: &Inputs,
    permit: &Permit,
) -> Result<Outcome> {
    let (verb, which) = id.split_once('.').unwrap_or((id, ""));
    let numbered = |count| output_number(which, count).map(u32::from);
    let link = &device.master.station.link;
    Ok(match verb {
        "on" | "off" | "pulse" => {
            let qualifier = match (verb, inputs.number("length")) {
                ("pulse", Some(1.0)) => SHORT_PULSE,
                ("pulse", Some(2.0)) => LONG_PULSE,
                ("pulse", _) => return Err(no_such_action()),
                _ => STEADY,
            };
            let output = numbered(4)?;
            let on = verb != "off";
            let object = CONTROL + object::OUTPUTS + output;
            let state = device.capture.borrow().memory.get(point(object::OUTPUTS + output), 1);
            let sent =
                command(device, SINGLE_COMMAND, object, qualifier | u8::from(on), permit).await?;
            if verb == "pulse" && state == Some(vec![1]) {
                let excuse = t(
                    "The output was on already, so the read-back cannot show the pulse.",
                    "Выход уже был включён, поэтому контрольное чтение не показывает импульса.",
                );
                return Ok(Outcome::judge_excused(sent, Ok(false), Some(excuse)));
            }
            let shows = async || {
                device.interrogate(&[STATES]).await?;
                // With any flag of quality, the state may not be the relay's.
                Ok(device.capture.borrow().memory.get(point(object::OUTPUTS + output), 5)
                    == Some(vec![on.into(), 0, 0, 0, 0]))
            };
            Outcome::judge(sent, has_switched(link, shows).await)
        }
        "double-on" | "double-off" => {
            let number = numbered(2)?;
            let on = verb == "double-on";
            let channel = Channel::read(device, number).await?;
            let object = CONTROL + object::DOUBLE_OUTPUTS + number;
            let qualifier = STEADY | if on { 2 } else { 1 };
            let sent = command(device, DOUBLE_COMMAND, object, qualifier, permit).await?;
            channel.judge(device, on, sent).await
        }
        "clock" => set_clock(device, permit).await?,
        "profile" => {
            let qualifier = STEADY | u8::from(which == "start");
            let sent = command(device, SINGLE_COMMAND, RUNNING, qualifier, permit).await?;
            let shown = device
                .read_objects([RUNNING])
                .await
                .map(|()| running(Via::Iec).read(&device.capture.borrow().memory).code());
            Outcome::judge(sent, shown.map(|code| code == Some((which == "start").into())))
        }
        _ => return Err(no_such_action()),
    })
}

/// On a link with a longer delay, the user is told that the time came late.
const SLOW_LINK: std::time::Duration = std::time::Duration::from_millis(500);

/// The confirmation gives the time that the device had. Only setting the clock again would give the new one.
async fn set_clock(device: &Transducer, permit: &Permit) -> Result<Outcome> {
    let station = &device.master.station;
    device.master.await_clear_line().await?;
    let transit = station.settings.transport.time(21).as_secs_f64();
    let arrival = time::shifted(station.link.clock().civil(), transit);
    let confirmation = match activate(device, CLOCK, 0, &cp56::encode(arrival), permit).await {
        Ok(confirmation) => confirmation,
        Err(error) => return Ok(Outcome::unreadable(Err(error))),
    };
    let before = cp56::decode(confirmation.element())
        .map_or(t("unknown", "неизвестно"), |at| time::show(at, Precision::Milli));
    let remark = text!(
        "The device acknowledged it, but IEC 101 cannot read the clock back. Its clock was: {}.",
        "Прибор принял команду, но по МЭК 101 часы не прочитать. На его часах было: {}.",
        before
    );
    let delay = station.link.learnt().map(|learnt| learnt.delay).unwrap_or_default();
    if delay < SLOW_LINK {
        return Ok(Outcome(Verdict::Unknown, remark));
    }
    let seconds = delay.as_secs() + 1;
    let remark = text!(
        "{} The link is slow, so the clock may now lag by up to {seconds} s.",
        "{} Связь медленная, поэтому часы могут отставать на время до {seconds} с.",
        remark
    );
    Ok(Outcome(Verdict::Unknown, remark))
}
