//! The check of a transducer against the doubts in docs/pc6806.md and docs/iec101.md.

mod counters;
mod doubts;

use super::journals::{self, Journal, assumed_coding, sent_frequencies, settle_coding};
use super::layout::{PROFILE, Via, cell};
use super::scales::{self, DOUBLE_POINTS, Frequency, Pair};
use super::values;
use crate::device::check::Answer::{self, CannotTell, Confirmed, Contradicted};
use crate::device::check::{Checks, Judgement, Readings};
use crate::device::replay::Exchange;
use crate::device::settle::Settled;
use crate::device::{Capture, Connection, Protocol};
use crate::model::number::show;
use crate::model::{Group, Text, t, text};
use crate::protocol::{Cut, ft3, iec101};

pub static CHECKS: Checks = Checks {
    pages: &["overview", "integrated", "frozen", "device", "recording"],
    archives: &["events", "power", "profile"],
    watch_seconds: |capture| Via::of(&capture.memory).pick(0, 20),
    displayed: &["Ua", "Ia", "P", "F", "EP+"],
    doubts: doubts::DOUBTS,
    is_public,
};

/// The transducer holds no names, and no read carries a password.
fn is_public(exchange: &Exchange, connection: &Connection) -> bool {
    let address = if connection.protocol == Protocol::Iec101 {
        match iec101::frame::Frame::cut(exchange.request, connection.sizes().link) {
            Cut::Whole(_, iec101::frame::Frame::Addressed { address, .. }) => address,
            _ => return false,
        }
    } else {
        match ft3::cut(exchange.request) {
            Cut::Whole(_, ft3::Frame::Request(asked)) if !asked.has_password() => asked.address,
            _ => return false,
        }
    };
    u32::from(address) == connection.address
}

fn over(via: Via, readings: &Readings) -> Option<&Capture> {
    Some(&readings.capture).filter(|capture| Via::of(&capture.memory) == via)
}

/// A value of the overview as it was sent, with no ratios.
fn secondary(capture: &Capture, key: &str) -> Option<f64> {
    let groups = values::overview(Via::of(&capture.memory));
    let row = groups.iter().flat_map(Group::items).find(|row| row.key() == key)?;
    Some(cell(row, &capture.memory)).filter(|cell| cell.mark.is_none())?.value.number()
}

fn packing(readings: &Readings) -> Option<Judgement> {
    let capture = over(Via::Ft3, readings)?;
    let product = secondary(capture, "Ua")? * secondary(capture, "Ia")?;
    let apparent = secondary(capture, "Sa").filter(|_| product > 5.0)?;
    Answer::of((apparent / product - 1.0).abs() < 0.1).since(text!(
        "If the values lie where the document says, Sa is near Ua·Ia. Sa is {} VA, and Ua·Ia is {} VA.",
        "Если величины расположены так, как в документе, Sa близка к Ua·Ia. Sa = {} ВА, а Ua·Ia = {} ВА.",
        show(apparent, 1),
        show(product, 1)
    ))
}

fn frequency_of(
    sent: f64,
    coding: Settled<Frequency>,
    assumed: Frequency,
    capture: &Capture,
) -> Option<Judgement> {
    let (answer, use_made) = match coding {
        Settled::As(Frequency::Period) => (
            Answer::of(assumed == Frequency::Period),
            t("It is shown as a period.", "Она читается как период."),
        ),
        Settled::As(coding) => (
            Answer::of(assumed == coding),
            t("It is shown in thousandths.", "Она читается в тысячных."),
        ),
        _ => (
            CannotTell,
            t(
                "The stored values are too few, or do not agree with it.",
                "Сохранённых значений слишком мало, либо они с ней не сходятся.",
            ),
        ),
    };
    answer.since(text!(
        "The usual value {sent} is {} Hz as a period and {} Hz in thousandths; the live frequency is {} Hz. {}",
        "Обычное значение {sent} — это {} Гц как период и {} Гц в тысячных; текущая частота {} Гц. {}",
        show(Frequency::Period.hertz(sent), 3),
        show(Frequency::Millihertz.hertz(sent), 3),
        show(Frequency::live(&capture.memory)?, 3),
        use_made
    ))
}

fn journal_frequency(journal: Journal, capture: &Capture) -> Option<Judgement> {
    let via = Via::of(&capture.memory);
    let sent = sent_frequencies(&journals::stored(journal, capture), via);
    let coding = settle_coding(&sent, &capture.memory);
    frequency_of(*sent.get(sent.len() / 2)?, coding, assumed_coding(journal, via), capture)
}

fn frozen_frequency(capture: &Capture) -> Option<Judgement> {
    let sent = scales::frozen_frequency(&capture.memory).filter(|sent| *sent > 0.0)?;
    frequency_of(sent, scales::frozen_coding(&capture.memory), Frequency::Period, capture)
}

/// The worst answer of those places that hold a frequency, each by name.
fn stored_frequency(readings: &Readings) -> Option<Judgement> {
    let capture = &readings.capture;
    let frozen = frozen_frequency(capture);
    let profile =
        over(Via::Ft3, readings).and_then(|capture| journal_frequency(Journal::Profile, capture));
    let places = [
        (t("Events", "События"), journal_frequency(Journal::Events, capture)),
        (t("Frozen values", "Фиксированные значения"), frozen),
        (t("Profile", "Профиль"), profile),
    ];
    let judged: Vec<_> = places.into_iter().filter_map(|(name, one)| Some((name, one?))).collect();
    let has = |answer| judged.iter().any(|(_, one)| one.0 == answer);
    let answer = [Contradicted, CannotTell, Confirmed].into_iter().find(|answer| has(*answer))?;
    let seen: Vec<Text> =
        judged.iter().map(|(name, one)| text!("{}. {}", "{}. {}", name, one.1)).collect();
    answer.since(Text::join(&seen, " "))
}

fn iec_profile_frequency(readings: &Readings) -> Option<Judgement> {
    journal_frequency(Journal::Profile, over(Via::Iec, readings)?)
}

fn total_powers(readings: &Readings) -> Option<Judgement> {
    let memory = &over(Via::Iec, readings)?.memory;
    let (total, phases) = scales::totals_and_phases(memory).into_iter().next()?;
    let (sent, expected, current) = scales::zero_current(memory)?;
    let power = scales::total_power(memory);
    let answer = match (power, current) {
        (Settled::As(1.0), Settled::As(1e3)) => Confirmed,
        (
            Settled::As(1.0) | Settled::Unclear,
            Settled::As(1e3) | Settled::Unclear | Settled::NoneFits,
        ) => CannotTell,
        _ => Contradicted,
    };
    let scale = power
        .chosen()
        .map_or(t("no scale is settled", "масштаб не установлен"), |counts| {
            text!("counts to a watt: {counts}", "единиц на ватт: {counts}")
        });
    answer.since(text!(
        "The total P is sent as {total}, and the phases add up to {} W ({}). 3I0 is sent as {sent}, and the currents add up to {} mA.",
        "Суммарная P передана как {total}, сумма фаз {} Вт ({}). 3I0 передан как {sent}, сумма токов {} мА.",
        show(phases.iter().sum(), 1),
        scale,
        show(expected * 1000.0, 0)
    ))
}

fn fourth_output(readings: &Readings) -> Option<Judgement> {
    let [outputs, ..] = values::states(Via::Ft3);
    let bits = outputs.read(&over(Via::Ft3, readings)?.memory).code()?;
    match bits & 0b1000 {
        0 => CannotTell.since(t(
            "DO4 reads as off, as it would if it were not given.",
            "ТУ4 читается как отключённое; так было бы и без его передачи.",
        )),
        _ => Confirmed.since(t(
            "DO4 reads as on, so its state is given.",
            "ТУ4 читается как включённое, значит его состояние передаётся.",
        )),
    }
}

/// A few bad records may be damage. Most of a journal are bad only if it is misread.
fn soundness(of: &[Journal], capture: &Capture) -> Option<Judgement> {
    let mut answers = Vec::new();
    let mut seen = Vec::new();
    for &journal in of {
        let mut records = journals::stored(journal, capture);
        records.retain(|one| one.layout.via == Via::of(&capture.memory));
        let all = records.len();
        let sound = records.iter().filter(|one| one.is_sound).count();
        answers.push(match all {
            ..3 => CannotTell,
            _ if sound == all => Confirmed,
            _ if 2 * sound < all => Contradicted,
            _ => CannotTell,
        });
        seen.push(text!("{}: {sound} of {all}", "{}: {sound} из {all}", journal.archive().title));
    }
    let answer =
        [Contradicted, CannotTell, Confirmed].into_iter().find(|one| answers.contains(one))?;
    answer.since(text!(
        "Records that pass their checksum. {}.",
        "Записи с верной контрольной суммой. {}.",
        Text::join(&seen, "; ")
    ))
}

fn record_size(readings: &Readings) -> Option<Judgement> {
    soundness(&[Journal::Events, Journal::Power], over(Via::Ft3, readings)?)
}

fn record_checksums(readings: &Readings) -> Option<Judgement> {
    soundness(&Journal::ALL, &readings.capture)
}

fn angle_sign(readings: &Readings) -> Option<Judgement> {
    let capture = over(Via::Iec, readings)?;
    let sent = secondary(capture, "angle.a")?;
    let reactive = secondary(capture, "Qa").filter(|reactive| reactive.abs() > 1.0)?;
    let lag = reactive.atan2(secondary(capture, "Pa")?).to_degrees();
    let is_near = |angle: f64| ((sent - angle + 180.0).rem_euclid(360.0) - 180.0).abs() < 5.0;
    let answer = if is_near(lag) == is_near(-lag) { CannotTell } else { Answer::of(is_near(lag)) };
    answer.since(text!(
        "Phase A's angle is sent as {}°, and by its powers the current lags by {}°.",
        "Угол фазы A передан как {}°, а по мощностям ток отстаёт на {}°.",
        show(sent, 1),
        show(lag, 1)
    ))
}

fn double_points(readings: &Readings) -> Option<Judgement> {
    let memory = &over(Via::Iec, readings)?.memory;
    let pair = |double| {
        let sent = Pair::sent_as_single(memory, double)?;
        let contacts = Pair::by_singles(memory, double)?;
        Some(Text::same(format!("0x{double:04X}: {sent} ({contacts})")))
    };
    let pairs: Vec<Text> = DOUBLE_POINTS.filter_map(pair).collect();
    let (answer, meaning) = match Pair::settle(memory, DOUBLE_POINTS) {
        Settled::As(Pair::OneBit) => {
            (Confirmed, t("A pair takes one bit.", "Пара занимает один бит."))
        }
        Settled::As(Pair::TwoBits) => (
            Contradicted,
            t(
                "A pair takes two bits, and is shown so.",
                "Пара занимает два бита и так и показывается.",
            ),
        ),
        Settled::NoneFits => {
            (Contradicted, t("No one coding fits them.", "Ни одна кодировка не подходит."))
        }
        Settled::Unclear => return None,
    };
    answer.since(text!(
        "As sent, with the contacts' state in brackets: {}. {}",
        "Как передано, в скобках состояние по контактам: {}. {}",
        Text::join(&pairs, ", "),
        meaning
    ))
}

fn structure_type(readings: &Readings) -> Option<Judgement> {
    let bytes = over(Via::Iec, readings)?.memory.get(PROFILE, 4)?;
    let bytes = crate::protocol::hex(&bytes);
    Confirmed.since(text!(
        "Object 0x0841 came in a type of 32 bits: {bytes}.",
        "Объект 0x0841 пришёл в 32-битном типе: {bytes}."
    ))
}
