//! The fourteen record files, and the layouts of their records.

use super::ABOUT;
use super::layout::*;
use super::quality::{CURRENT_THD, VOLTAGE_THD};
use super::settings::LOGGED;
use super::setup::Measuring;
use super::status::{INPUTS, RELAYS};
use super::values::APPARENT_ENERGY;
use crate::device::electrical::*;
use crate::device::map::{I16, Kind, Row, U16, U32};
use crate::model::{Civil, Names, Precision, Text, Unit, Value, name_of, names, t, text};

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

static PHASE_VOLTAGES: Names = names![0 "U1" "U1", 1 "U2" "U2", 2 "U3" "U3"];
static LINES: Names = names![0 "U12" "U12", 1 "U23" "U23", 2 "U31" "U31"];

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

    /// Whether its voltages are line voltages in a meter that is wired 3P3W.
    pub fn depends_on_wiring(self) -> bool {
        matches!(
            self.number,
            SWELLS..=INTERRUPTIONS | FAULT_WAVES | OVERVOLTAGE | UNDERVOLTAGE | RVC
        )
    }

    pub fn precision(self) -> Precision {
        if self.time_length() == 6 { Precision::Second } else { Precision::Milli }
    }

    fn time_length(self) -> usize {
        if matches!(self.number, LOG | OVERVOLTAGE..=UNDERPOWER) { 6 } else { 8 }
    }

    /// The document shows an RVC record's channel both as one byte and as two. After a single byte comes the year,
    /// which is no channel's number.
    pub fn has_short_channel(self, record: &[u8]) -> bool {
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

    pub fn end(self) -> Option<Row> {
        let start = if self.number == RVC { 2 } else { 0 };
        let kind = if self.time_length() == 6 { CLOCK } else { FINE_CLOCK };
        (!matches!(self.number, SOE | LOG)).then(|| {
            Row::new("end", (start + self.time_length()) as u32, kind, t("End", "Окончание"))
        })
    }

    /// An event that still lasts has no valid end.
    pub fn has_ended(self, record: &[u8]) -> bool {
        self.has_short_channel(record)
            || self.end().is_none_or(|end| end.read_in(record) != Value::Absent)
    }

    /// The bytes that stay as they are while an event lasts.
    pub fn beginning(self, record: &[u8]) -> &[u8] {
        self.end().and_then(|end| record.get(..end.at as usize)).unwrap_or(record)
    }

    pub fn duration(self) -> Option<Row> {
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
    pub fn rows(self, measuring: &Measuring) -> Vec<Row> {
        let of_lines = self.depends_on_wiring() && measuring.has_line_voltages();
        let volts = |key, at, name| row(key, at, U16, name).fixed(Unit::Volt, 1);
        let extremes = |word: &'static str, name: Text, rows: Vec<Row>| {
            let labelled = move |row: Row| {
                let key = format!("{word}.{}", row.key());
                let label = text!("{} {}", "{} {}", row.field.symbol, name);
                row.keyed(key).named(label.clone()).symbol(label)
            };
            rows.into_iter().map(labelled).collect::<Vec<_>>()
        };
        let voltages = |at| -> Vec<Row> {
            let phases = integers(&VOLTAGE, &PHASES, at, U16);
            if !of_lines {
                return phases;
            }
            // The keys stay those of the phases, as exports know them.
            let lines = integers(&LINE_VOLTAGE, &PAIRS, at, U16).into_iter().zip(phases);
            lines.map(|(line, phase)| line.keyed(phase.key())).collect()
        };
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
            SWELLS if of_lines => {
                vec![volts("U", 8, t("Highest line voltage", "Наибольшее линейное напряжение"))]
            }
            DIPS | INTERRUPTIONS if of_lines => {
                vec![volts("U", 8, t("Lowest line voltage", "Наименьшее линейное напряжение"))]
            }
            SWELLS => vec![volts("U", 8, t("Highest voltage", "Наибольшее напряжение"))],
            DIPS | INTERRUPTIONS => {
                vec![volts("U", 8, t("Lowest voltage", "Наименьшее напряжение"))]
            }
            LOG => {
                let energies = (22..)
                    .step_by(2)
                    .zip(ENERGIES.into_iter().chain([APPARENT_ENERGY]))
                    .flat_map(|(at, of)| integers(&of.small(), &[""], at, U32));
                let custom = (1..).zip(measuring.items).map(|(n, item)| {
                    let item = item.map_or(Text::same("?"), |item| name_of(&LOGGED, item));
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
                row("channel", 0, U16, t("Channel", "Канал")).codes(if of_lines {
                    LINES
                } else {
                    PHASE_VOLTAGES
                }),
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

/// A place that was never used.
pub fn is_blank(bytes: &[u8]) -> bool {
    [0, 0xFF].iter().any(|blank| bytes.iter().all(|byte| byte == blank))
}
