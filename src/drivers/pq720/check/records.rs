//! What the meter's short files show.

use super::{CHECKS, overview};
use crate::device::check::Answer::{self, CannotTell, Confirmed, Contradicted};
use crate::device::check::{Judgement, Readings};
use crate::drivers::pq720::download::Ending;
use crate::drivers::pq720::files::File;
use crate::drivers::pq720::setup::Measuring;
use crate::drivers::pq720::{scales, tables};
use crate::model::number::show;
use crate::model::{Text, t, text};

/// Of the line voltage. A swell of a phase's voltage stays below the first, and one of the line's above the second.
const HIGHEST_PHASE_SWELL: f64 = 0.85;
const LOWEST_LINE_SWELL: f64 = 0.95;

/// The first value of a record, which is a secondary voltage.
fn voltage(file: File, measuring: &Measuring, record: &[u8]) -> Option<f64> {
    file.rows(measuring).first()?.read_in(record).number()
}

pub fn ending(readings: &Readings) -> Option<Judgement> {
    let noted = |id: &&str| Ending::noted(File::named(id), &readings.capture.memory);
    let mut endings: Vec<Ending> = CHECKS.archives.iter().filter_map(noted).collect();
    endings.sort_by_key(|ending| *ending as u8);
    endings.dedup();
    endings.first()?;
    let name = |ending: &Ending| match ending {
        Ending::Blank => t("a blank record", "пустая запись"),
        Ending::Refusal => t("a refusal", "отказ"),
        Ending::Silence => t("silence", "молчание"),
        Ending::Leftover => t(
            "an earlier record again, or bytes with no date",
            "повтор прежней записи или байты без даты",
        ),
    };
    let names: Vec<Text> = endings.iter().map(name).collect();
    Answer::of(!endings.contains(&Ending::Leftover)).since(text!(
        "A blank, a refusal or silence is expected. Past the last event there came: {}.",
        "Ожидается пустая запись, отказ или молчание. За последним событием получено: {}.",
        Text::join(&names, "; ")
    ))
}

pub fn three_wire_voltages(readings: &Readings) -> Option<Judgement> {
    let memory = &readings.capture.memory;
    let present = Some(Measuring::present(memory)).filter(Measuring::has_line_voltages)?;
    let page = overview(readings);
    let (primary, secondary) = present.ratios?.voltage;
    let is_primary = scales::is_primary(&page, memory).chosen()?;
    let live = page.value("U12").number()? * if is_primary { secondary / primary } else { 1.0 };
    let file = File::named("swells");
    let is_alike = |then: Measuring| then.has_line_voltages() && then.ratios == present.ratios;
    let swells = readings.capture.records_with_setups(file.id).filter(|(record, setup)| {
        file.time(&record.bytes).is_some()
            && file.has_ended(&record.bytes)
            && setup.map(Measuring::stored).is_none_or(is_alike)
    });
    let volts: Vec<f64> =
        swells.filter_map(|(record, _)| voltage(file, &present, &record.bytes)).collect();
    let lowest = volts.iter().copied().reduce(f64::min)?;
    let highest = volts.iter().copied().reduce(f64::max)?;
    let answer = match (lowest / live, highest / live) {
        (LOWEST_LINE_SWELL.., _) => Confirmed,
        (_, ..HIGHEST_PHASE_SWELL) => Contradicted,
        _ => CannotTell,
    };
    answer.since(text!(
        "Events are taken to hold line voltages. The swells reach {} to {} V, and U12 is now {} V, all secondary. The order of the three cannot be judged.",
        "Принято, что в событиях линейные напряжения. Перенапряжения достигают от {} до {} В, а U12 сейчас {} В; все значения вторичные. О порядке трёх напряжений судить нельзя.",
        show(lowest, 1),
        show(highest, 1),
        show(live, 1)
    ))
}

pub fn rvc_channel(readings: &Readings) -> Option<Judgement> {
    let file = File::named("rvc");
    let records = tables::current_records(file, &readings.capture);
    records.first()?;
    let short = records.iter().filter(|one| file.has_short_channel(&one.record.bytes)).count();
    let long = records.len() - short;
    Answer::of(short == 0).since(text!(
        "Records whose date follows two bytes: {long}; one byte: {short}.",
        "Записей с датой после двух байт: {long}; после одного: {short}."
    ))
}

/// Samples are shown raw, so there is no guess to confirm. The numbers are what a later version needs.
pub fn sample_scale(readings: &Readings) -> Option<Judgement> {
    let file = File::named("manual-waves");
    let capture = &readings.capture;
    let latest = tables::current_records(file, capture).pop()?;
    let volts = voltage(file, &Measuring::present(&capture.memory), &latest.record.bytes)?;
    let waveform = tables::table(file, capture).waveforms.pop()?;
    let samples = &waveform.channels.first()?.samples;
    let squares: f64 = samples.iter().map(|sample| f64::from(*sample).powi(2)).sum();
    CannotTell.since(text!(
        "In the manual waveform, U1 has an RMS of {} counts, and its header gives {} V. Samples are shown raw.",
        "В ручной осциллограмме действующее значение U1 — {} в кодах, а в её заголовке {} В. Отсчёты показываются в кодах.",
        show((squares / samples.len() as f64).sqrt(), 0),
        show(volts, 1)
    ))
}
