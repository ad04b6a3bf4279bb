//! The check of a meter against the doubts in docs/pq720.md.

mod doubts;
mod records;

use super::layout::{PHASES, WIRING, ratios, word};
use super::setup::Wiring;
use super::{pages, scales};
use crate::device::Connection;
use crate::device::check::Answer::{self, CannotTell, Confirmed, Contradicted};
use crate::device::check::{Checks, Judgement, Readings};
use crate::device::replay::Exchange;
use crate::model::number::show;
use crate::model::{Page, t, text};
use crate::protocol::modbus::Request;

/// The settings of the modules, with their names, numbers and keys, all lie beyond this register.
const PUBLIC_END: u32 = 0x83B;

pub static CHECKS: Checks = Checks {
    pages: &["overview", "quality", "device"],
    archives: &["swells", "dips", "rvc", "manual-waves"],
    watch_seconds: |_| 0,
    displayed: &["U1", "I1", "P", "F", "EP+"],
    doubts: doubts::DOUBTS,
    is_public,
};

fn is_public(exchange: &Exchange, connection: &Connection) -> bool {
    match exchange.modbus(connection) {
        Some((
            Request::ReadHolding { start, count } | Request::ReadInputRegisters { start, count },
            _,
        )) => u32::from(start) + u32::from(count) <= PUBLIC_END,
        Some((Request::ReadFile { .. }, _)) => true,
        _ => false,
    }
}

fn overview(readings: &Readings) -> Page {
    pages::page("overview", &readings.capture)
}

fn primary_floats(readings: &Readings) -> Option<Judgement> {
    let memory = &readings.capture.memory;
    let page = overview(readings);
    let (primary, secondary) = ratios(memory)?.voltage;
    scales::is_primary(&page, memory).chosen().map_or(CannotTell, Answer::of).since(text!(
        "They are taken as primary. U12 is {} V, and the transformer is {primary}/{secondary} V.",
        "Приняты первичные. U12 = {} В, а ТН {primary}/{secondary} В.",
        show(page.value("U12").number()?, 1)
    ))
}

fn wiring_order(readings: &Readings) -> Option<Judgement> {
    let code = word(&readings.capture.memory, WIRING)?;
    let hertz =
        overview(readings).value("F").number().filter(|hertz| (40.0..70.0).contains(hertz))?;
    let answer = match (code, hertz > 55.0) {
        (0x0100 | 0x0200, false) | (0x0001 | 0x0201, true) => Confirmed,
        (0x0001 | 0x0002, false) | (0x0100 | 0x0102, true) => Contradicted,
        _ => CannotTell,
    };
    answer.since(text!(
        "The wiring is expected in the high byte. The code is 0x{code:04X}, at {} Hz.",
        "Схема ожидается в старшем байте. Код 0x{code:04X} при {} Гц.",
        show(hertz, 2)
    ))
}

fn unbalance(readings: &Readings) -> Option<Judgement> {
    let memory = &readings.capture.memory;
    let page = Page::read(&pages::groups("quality", memory), memory);
    let pair @ (sent, percent) = scales::unbalance(&page, "U")?;
    let answer = scales::unbalance_scale(pair).chosen().map_or(CannotTell, |_| Confirmed);
    answer.since(text!(
        "The voltage unbalance is sent as {}, and the sequences give {} %.",
        "Небаланс напряжений передан как {}, а по составляющим выходит {} %.",
        show(sent, 4),
        show(percent, 2)
    ))
}

/// In the direction that the phase sequence gives, the current lags where the reactive power is positive.
fn angle_direction(readings: &Readings) -> Option<Judgement> {
    Wiring::of(&readings.capture.memory).filter(|wiring| *wiring == Wiring::FourWire)?;
    let page = overview(readings);
    let value = |key| page.value(key).number();
    let between = value("angle.I1")? - value("angle.U1")?;
    let lag = if pages::counts_lag(&page)? { between } else { -between };
    let by_powers = value("Q1")?.atan2(value("P1")?).to_degrees();
    let is_near = |angle: f64| ((lag - angle + 180.0).rem_euclid(360.0) - 180.0).abs() < 5.0;
    let is_clear = is_near(by_powers) != is_near(-by_powers);
    let answer = if is_clear { Answer::of(is_near(by_powers)) } else { CannotTell };
    answer.since(text!(
        "I1 lags U1 by {}° as the angles are taken, and by {}° as P1 and Q1 show.",
        "По углам I1 отстаёт от U1 на {}°, а по P1 и Q1 — на {}°.",
        show(lag, 1),
        show(by_powers, 1)
    ))
}

/// With one reference, the angle between a phase's voltage and current gives its power factor.
fn angles(readings: &Readings) -> Option<Judgement> {
    Wiring::of(&readings.capture.memory).filter(|wiring| *wiring == Wiring::FourWire)?;
    let page = overview(readings);
    let value = |key| page.value(key).number();
    let between = value("angle.U2")? - value("angle.I2")?;
    let factor = value("PF2").filter(|factor| factor.abs() > 0.7)?;
    let answer = match (between.to_radians().cos().abs() - factor.abs()).abs() {
        ..0.05 => Confirmed,
        0.3.. => Contradicted,
        _ => CannotTell,
    };
    answer.since(text!(
        "All angles are taken from one reference. U2 and I2 are then {}° apart, and the power factor is {}.",
        "Все углы считаются от одной опоры. Тогда между U2 и I2 {}°, а коэффициент мощности {}.",
        show(between, 1),
        show(factor, 3)
    ))
}

/// Only the basic values can be held against each other, so agreement confirms no other row.
fn misprints(readings: &Readings) -> Option<Judgement> {
    Wiring::of(&readings.capture.memory).filter(|wiring| *wiring == Wiring::FourWire)?;
    let page = overview(readings);
    let value = |letter: &str, phase: &str| page.value(&format!("{letter}{phase}")).number();
    let products =
        PHASES.iter().map(|phase| Some(value("U", phase)? * value("I", phase)? / 1000.0));
    let product = products.sum::<Option<f64>>().filter(|product| *product > 0.0)?;
    let apparent = PHASES.iter().map(|phase| value("S", phase)).sum::<Option<f64>>()?;
    let (answer, remark) = match (apparent / product - 1.0).abs() {
        ..0.2 => (
            CannotTell,
            t(
                "These agree; other rows cannot be judged.",
                "Они сходятся; о других строках судить нельзя.",
            ),
        ),
        _ => (Contradicted, t("These differ.", "Они расходятся.")),
    };
    answer.since(text!(
        "The phases' S add up to {} kVA, and their U·I to {} kVA. {}",
        "Сумма S фаз {} кВА, а сумма U·I {} кВА. {}",
        show(apparent, 3),
        show(product, 3),
        remark
    ))
}
