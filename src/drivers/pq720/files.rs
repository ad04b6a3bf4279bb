//! The fourteen record files, as tables and waveforms.

use super::ABOUT;
use super::layout::*;
use super::quality::{CURRENT_THD, VOLTAGE_THD};
use super::settings::{LOG_ITEMS, LOGGED};
use super::status::{INPUTS, RELAYS};
use super::values::APPARENT_ENERGY;
use crate::device::electrical::*;
use crate::device::map::{I16, Kind, Row, U16, U32};
use crate::device::{Capture, Memory, Record};
use crate::model::{
    Channel, Civil, Level, Precision, Table, Text, Unit, Value, Waveform, name_of, names, t, text,
    time,
};
use std::collections::HashSet;

/// The files' numbers.
pub const SOE: u16 = 0;
pub const SWELLS: u16 = 1;
pub const DIPS: u16 = 2;
pub const INTERRUPTIONS: u16 = 3;
pub const LOG: u16 = 4;
pub const FAULT_WAVES: u16 = 6;
pub const MANUAL_WAVES: u16 = 7;
pub const OVERVOLTAGE: u16 = 8;
pub const UNDERVOLTAGE: u16 = 9;
pub const OVERCURRENT: u16 = 10;
const UNDERCURRENT: u16 = 11;
pub const OVERPOWER: u16 = 12;
const UNDERPOWER: u16 = 13;
pub const RVC: u16 = 14;

pub const CYCLES: u16 = 10;
pub const SAMPLES: u16 = 80;
/// A waveform is stored as its header followed by these pieces: each cycle of each channel.
pub const PIECES: u16 = 6 * CYCLES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct File {
    pub id: &'static str,
    pub number: u16,
    pub capacity: u16,
    /// Of a record, or of a waveform's header.
    pub registers: u16,
}

impl File {
    pub fn all() -> impl Iterator<Item = Self> {
        let numbers = [LOG, SOE, SWELLS, DIPS, INTERRUPTIONS, RVC].into_iter();
        let numbers = numbers.chain(OVERVOLTAGE..=UNDERPOWER).chain([FAULT_WAVES, MANUAL_WAVES]);
        ABOUT.archives.iter().zip(numbers).map(|(archive, number)| {
            let (capacity, registers) = match number {
                SOE => (192, 12),
                SWELLS | DIPS | INTERRUPTIONS => (16, 9),
                LOG => (32_000, 38),
                FAULT_WAVES => (10, 18),
                MANUAL_WAVES => (1, 18),
                RVC => (16, 11),
                _ => (192, 9),
            };
            Self { id: archive.id, number, capacity, registers }
        })
    }

    pub fn named(id: &str) -> Self {
        Self::all().find(|file| file.id == id).unwrap_or(Self {
            id: "",
            number: u16::MAX,
            capacity: 0,
            registers: 0,
        })
    }

    pub fn numbered(number: u16) -> Option<Self> {
        Self::all().find(|file| file.number == number)
    }

    pub fn has_samples(self) -> bool {
        matches!(self.number, FAULT_WAVES | MANUAL_WAVES)
    }

    fn time_length(self) -> usize {
        if matches!(self.number, LOG | OVERVOLTAGE..=UNDERPOWER) { 6 } else { 8 }
    }

    /// The document shows an RVC record's channel both as one byte and as two. After a single byte comes the year,
    /// which is no channel's number.
    fn has_short_channel(self, record: &[u8]) -> bool {
        self.number == RVC
            && record.get(1..9).is_some_and(|time| time[0] > 2 && civil(time).is_some())
    }

    /// When the record begins.
    pub fn time(self, record: &[u8]) -> Option<Civil> {
        let at = |start: usize| civil(record.get(start..start + self.time_length())?);
        match self.number {
            RVC if self.has_short_channel(record) => at(1),
            RVC => at(2),
            _ => at(0),
        }
    }

    fn end(self) -> Option<Row> {
        let start = if self.number == RVC { 2 } else { 0 };
        let kind = if self.time_length() == 6 { CLOCK } else { FINE_CLOCK };
        (!matches!(self.number, SOE | LOG)).then(|| {
            Row::new("end", (start + self.time_length()) as u32, kind, t("End", "Окончание"))
        })
    }

    fn duration(self) -> Option<Row> {
        fn between(times: &[u8]) -> Value {
            let (start, end) = times.split_at(times.len() / 2);
            let span = civil(start).zip(civil(end)).filter(|(start, end)| start <= end);
            span.map_or(Value::Absent, |(start, end)| {
                Value::Number(end.duration_since(start).as_millis() as f64 / 1000.0)
            })
        }
        let row = Row::new(
            "duration",
            self.end()?.at - self.time_length() as u32,
            Kind::Custom(2 * self.time_length() as u8, between),
            t("Duration", "Длительность"),
        );
        Some(row.unit(Unit::Second, if self.time_length() == 6 { 0 } else { 3 }))
    }

    /// The values of a record, secondary.
    pub fn rows(self, memory: &Memory) -> Vec<Row> {
        let volts = |key, at, name| row(key, at, U16, name).fixed(Unit::Volt, 1);
        let extremes = |word: &'static str, name: Text, rows: Vec<Row>| {
            let labelled = move |row: Row| {
                let key = format!("{word}.{}", row.key());
                let label = text!("{} {}", "{} {}", row.field.symbol, name);
                row.keyed(key).named(label.clone()).symbol(label)
            };
            rows.into_iter().map(labelled).collect::<Vec<_>>()
        };
        let voltages = |at| integers(&VOLTAGE, &PHASES, at, U16);
        let currents = |at| integers(&CURRENT, &PHASES, at, U16);
        let powers = |first: u16| {
            (first..)
                .zip([(ACTIVE, I16), (REACTIVE, I16), (APPARENT, U16)])
                .flat_map(|(at, (of, kind))| integers(&of.small(), &[""], at, kind))
                .collect()
        };
        match self.number {
            SOE => vec![
                row("inputs.changed", 4, U32, t("Inputs that changed", "Изменились входы"))
                    .flags(&INPUTS),
                row("inputs", 6, U32, t("Closed inputs", "Замкнутые входы")).flags(&INPUTS),
                row("relays.changed", 8, U32, t("Relays that changed", "Изменились реле"))
                    .flags(&RELAYS),
                row("relays", 10, U32, t("Closed relays", "Замкнутые реле")).flags(&RELAYS),
            ],
            SWELLS => vec![volts("U", 8, t("Highest voltage", "Наибольшее напряжение"))],
            DIPS | INTERRUPTIONS => {
                vec![volts("U", 8, t("Lowest voltage", "Наименьшее напряжение"))]
            }
            LOG => {
                let energies = (22..)
                    .step_by(2)
                    .zip(ENERGIES.into_iter().chain([APPARENT_ENERGY]))
                    .flat_map(|(at, of)| integers(&of.small(), &[""], at, U32));
                let custom = (1..).zip(LOG_ITEMS).map(|(n, selector)| {
                    let item = word(memory, selector)
                        .map_or(Text::same("?"), |item| name_of(&LOGGED, item));
                    row(
                        format!("channel{n}"),
                        31 + n,
                        I16,
                        text!("Channel {n}: {}", "Канал {n}: {}", item),
                    )
                    .unit(Unit::Raw, 0)
                });
                let distortions = [
                    integers(&VOLTAGE_THD, &PHASES, 16, U16),
                    integers(&CURRENT_THD, &PHASES, 19, U16),
                ]
                .concat();
                let values = [
                    voltages(3),
                    integers(&LINE_VOLTAGE, &PAIRS, 6, U16),
                    currents(9),
                    powers(12),
                    energies.collect(),
                ];
                [
                    values.concat(),
                    integers(&FREQUENCY, &[""], 15, U16),
                    distortions,
                    custom.collect(),
                ]
                .concat()
            }
            FAULT_WAVES => {
                let faults = names![0 "overvoltage" "перенапряжение", 1 "undervoltage" "пониженное напряжение", 2 "overcurrent" "сверхток"];
                let most = t("max", "макс.");
                let least = t("min", "мин.");
                let kind = vec![row("fault", 17, U16, t("Fault", "Неисправность")).flags(faults)];
                [
                    kind,
                    extremes("max", most.clone(), voltages(8)),
                    extremes("min", least, voltages(11)),
                    extremes("max", most, currents(14)),
                ]
                .concat()
            }
            MANUAL_WAVES => {
                [voltages(8), integers(&LINE_VOLTAGE, &PAIRS, 11, U16), currents(14)].concat()
            }
            OVERVOLTAGE | UNDERVOLTAGE => voltages(6),
            OVERCURRENT | UNDERCURRENT => currents(6),
            OVERPOWER | UNDERPOWER => powers(6),
            RVC => vec![
                row("channel", 0, U16, t("Channel", "Канал"))
                    .codes(names![0 "U1" "U1", 1 "U2" "U2", 2 "U3" "U3"]),
                volts("change.max", 9, t("Greatest change", "Наибольшее изменение")),
                volts("change.steady", 10, t("Steady change", "Установившееся изменение")),
                row(
                    "bytes",
                    0,
                    Kind::Custom(22, |bytes| Value::plain(crate::protocol::hex(bytes))),
                    t("Raw bytes", "Байты записи"),
                ),
            ],
            _ => Vec::new(),
        }
    }
}

pub fn table(file: File, capture: &Capture) -> Table {
    let memory = &capture.memory;
    let ratios = ratios(&capture.memory);
    let values = file.rows(memory);
    let is_scaled = values.iter().any(Ratios::apply_to);
    let rows: Vec<Row> = file
        .end()
        .into_iter()
        .chain(file.duration())
        .chain(Ratios::columns(ratios, values))
        .collect();
    let mut records: Vec<(Civil, &Record)> = capture
        .records(file.id)
        .filter_map(|record| Some((file.time(&record.bytes)?, record)))
        .collect();
    // An event that was read while it lasted gives way to its finished record.
    if let Some(end) = file.end() {
        let head =
            |record: &'_ Record| record.bytes.get(..end.at as usize).unwrap_or_default().to_vec();
        let has_ended = |record: &Record| end.read_in(&record.bytes) != Value::Absent;
        let ended: HashSet<_> = records
            .iter()
            .filter(|(_, record)| has_ended(record))
            .map(|(_, record)| head(record))
            .collect();
        records.retain(|(_, record)| has_ended(record) || !ended.contains(&head(record)));
    }
    records.sort_by_key(|(at, _)| *at);
    let precision = if file.time_length() == 6 { Precision::Second } else { Precision::Milli };
    let mut table =
        Table::read(&rows, records.iter().map(|(at, record)| (*at, &record.bytes[..])), precision);
    for (line, (_, record)) in table.rows.iter_mut().zip(&records) {
        if file.has_short_channel(&record.bytes) {
            // The other layout: nothing but the time and the bytes can be placed.
            line.cells
                .iter_mut()
                .filter(|cell| !matches!(cell.value, Value::Plain(_)))
                .for_each(|cell| cell.value = Value::Absent);
        }
    }
    if file.has_samples() {
        table.waveforms =
            records.iter().filter_map(|(at, record)| waveform(file, *at, record)).collect();
    }
    if is_scaled && !records.is_empty() {
        table.notices.push(match ratios {
            Some(ratios) => Level::Info.says(text!(
                "Primary values are by the meter's present ratios: {}.",
                "Первичные значения — по нынешним коэффициентам прибора: {}.",
                ratios.describe()
            )),
            None => Level::Warning.says(t(
                "The transformer ratios are not known, so the values are secondary.",
                "Коэффициенты трансформации неизвестны, поэтому значения вторичные.",
            )),
        });
    }
    table
}

/// The record's slot is the supply's nominal frequency.
fn waveform(file: File, trigger: Civil, record: &Record) -> Option<Waveform> {
    let piece = 2 * usize::from(SAMPLES);
    let samples = record
        .bytes
        .get(2 * usize::from(file.registers)..)
        .filter(|bytes| bytes.len() == usize::from(PIECES) * piece)?;
    let channel = |(place, name): (usize, &'static str)| {
        let bytes = samples.chunks(piece).skip(place).step_by(6).flat_map(|cycle| cycle.chunks(2));
        Channel {
            name,
            is_current: place >= 3,
            samples: bytes.map(|pair| i16::from_be_bytes([pair[0], pair[1]])).collect(),
        }
    };
    let frequency = if record.slot == 60 { 60.0 } else { 50.0 };
    Some(Waveform {
        title: time::show(trigger, Precision::Milli),
        trigger,
        lead: if file.number == FAULT_WAVES { usize::from(CYCLES / 2 * SAMPLES) } else { 0 },
        frequency,
        samples_per_cycle: SAMPLES.into(),
        channels: CHANNELS.into_iter().enumerate().map(channel).collect(),
        caveat: text!(
            "The samples' scale is undocumented, so they are raw counts, not volts or amperes. Times assume {frequency} Hz.",
            "Масштаб отсчётов не документирован, поэтому это коды, а не вольты и амперы. Время рассчитано для {frequency} Гц."
        ),
    })
}
