//! The check of a relay against the doubts in docs/bkze.md.

mod doubts;

use super::layout::{SETTINGS, Via};
use super::settings::is_running;
use super::values::{self, PHASES};
use super::{log, pages};
use crate::device::check::Answer::{self, CannotTell, Confirmed, Contradicted};
use crate::device::check::{Checks, Judgement, Readings};
use crate::device::replay::Exchange;
use crate::device::settle::{Settled, misfit, settle};
use crate::device::{Capture, Connection, Protocol};
use crate::model::number::show;
use crate::model::{Page, Text, t, text};
use crate::protocol::Cut;
use crate::protocol::elpbus::{Frame, READ_CONFIG};
use crate::protocol::modbus::Request;

/// Fewer dates than this may be valid in the wrong coding by chance.
const ENOUGH_DATES: usize = 10;

pub static CHECKS: Checks = Checks {
    pages: &["overview", "device", "dispatch", "protections"],
    archives: &[log::ID],
    watch_seconds: |capture| {
        if Via::of(&capture.memory) == Via::Mbr && is_running(&capture.memory) { 10 } else { 0 }
    },
    displayed: &["Ua", "Ia", "energy", "hours"],
    doubts: doubts::DOUBTS,
    is_public,
};

/// The settings of ELPBUS hold the two names. ELPMBR has none.
fn is_public(exchange: &Exchange, connection: &Connection) -> bool {
    if connection.protocol == Protocol::Elpmbr {
        let asked = exchange.modbus(connection);
        return matches!(asked, Some((Request::ReadHolding { start, .. }, _)) if start < SETTINGS.end);
    }
    let Cut::Whole(_, asked) = Frame::cut(exchange.request) else { return false };
    u32::from(asked.serial) == connection.address
        && !asked.changes_device()
        && asked.command != READ_CONFIG
}

fn over_elpmbr(readings: &Readings) -> Option<Page> {
    let capture = &readings.capture;
    (Via::of(&capture.memory) == Via::Mbr).then(|| pages::page("overview", capture))
}

fn of_phases(page: &Page, letter: &str) -> Option<Vec<f64>> {
    PHASES.iter().map(|phase| page.value(&format!("{letter}{phase}")).number()).collect()
}

fn motor_hours(readings: &Readings) -> Option<Judgement> {
    let (earlier, seconds) = readings.earlier.as_ref()?;
    let count = |capture: &Capture| {
        let count = pages::page("device", capture).value("hours.raw").number();
        count.filter(|_| is_running(&capture.memory))
    };
    let gain = count(&readings.capture)? - count(earlier)?;
    let shown_by = values::chosen_hours_step(&readings.capture).unwrap_or(1.0);
    let step = settle(&[1.0, 10.0], |step| Some(misfit(gain / step, *seconds, 0.25 * seconds)));
    let unit = match step {
        Settled::As(1.0) => t(
            "It counts seconds: choose that under “Name and notes”.",
            "Счёт идёт в секундах: выберите их в разделе «Название и заметки».",
        ),
        Settled::As(_) => t(
            "It counts tenths: choose that under “Name and notes”.",
            "Счёт идёт в десятых долях: выберите их в разделе «Название и заметки».",
        ),
        _ => Text::default(),
    };
    step.chosen().map_or(CannotTell, |step| Answer::of(step == shown_by)).since(text!(
        "In {} s of running the count gained {gain}. {}",
        "За {} с работы счётчик вырос на {gain}. {}",
        show(*seconds, 0),
        unit
    ))
}

/// The formula of the asymmetry is not given, but the wider spread must have the greater one.
fn asymmetries(readings: &Readings) -> Option<Judgement> {
    let page = over_elpmbr(readings)?;
    let spread = |letter| {
        let phases = of_phases(&page, letter)?;
        let most = phases.iter().copied().reduce(f64::max).filter(|most| *most > 0.0)?;
        Some(100.0 * (most - phases.into_iter().reduce(f64::min)?) / most)
    };
    let [voltages, currents] = [spread("U")?, spread("I")?];
    let high = page.value("asymmetry.U").number()?;
    let low = page.value("asymmetry.I").number()?;
    let is_clear = (voltages - currents).abs() > 5.0 && high != low;
    let answer =
        if is_clear { Answer::of((voltages > currents) == (high > low)) } else { CannotTell };
    answer.since(text!(
        "Register 290 gives asymmetries of {high} % in voltage and {low} % in current; the phases spread by {} % and {} %.",
        "Регистр 290 даёт асимметрию напряжений {high} % и токов {low} %; разброс фаз {} % и {} %.",
        show(voltages, 1),
        show(currents, 1)
    ))
}

fn current_ratio(readings: &Readings) -> Option<Judgement> {
    let page = over_elpmbr(readings)?;
    let current = of_phases(&page, "I")?.into_iter().reduce(f64::max)?;
    let rated = page.value("overload.limit").number().filter(|rated| *rated > 0.0)?;
    let expected = Some(current / rated).filter(|expected| *expected >= 0.3)?;
    let sent = page.value("overload").number()?;
    let answer = match settle(&[0.1, 1.0, 10.0], |by| {
        Some(misfit(sent * by, expected, 0.1 + 0.1 * expected))
    }) {
        Settled::As(by) => Answer::of(by == 1.0),
        _ => CannotTell,
    };
    answer.since(text!(
        "The current over the rated reads {}, and {} A over a limit of {} A is {}.",
        "Кратность тока читается как {}, а {} А при уставке {} А — это {}.",
        show(sent, 1),
        show(current, 1),
        show(rated, 1),
        show(expected, 2)
    ))
}

fn log_time(readings: &Readings) -> Option<Judgement> {
    let table = log::table(&readings.capture);
    let dated = table.rows.len();
    let undated = table.undecoded.len();
    let answer = match undated {
        _ if dated + undated == 0 => return None,
        0 if dated >= ENOUGH_DATES => Confirmed,
        _ if undated > dated => Contradicted,
        _ => CannotTell,
    };
    answer.since(text!(
        "Records with a valid date in BCD: {dated}; without: {undated}.",
        "Записей с верной датой в BCD: {dated}; без неё: {undated}."
    ))
}
