//! What may be copied to other devices, and what each would need written.

use crate::app::backups::SettingsSet;
use crate::app::{App, Source};
use crate::device::{Device, Memory, settings};
use crate::model::{Level, Notice, Reading, Text, Verdict, Written, t, text};
use crate::session::Proposal;
use crate::store::backup::Backup;

/// The settings that other devices are to be given.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub name: Text,
    pub settings: Vec<Reading>,
    /// Why it may not be what the user takes it for.
    pub warnings: Vec<Text>,
}

/// One of a pattern's settings, beside what each of several devices holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Compared {
    pub wanted: Reading,
    /// Absent where it was not read.
    pub held: Vec<Option<Reading>>,
}

impl Compared {
    pub fn differs_in(&self, held: &Reading) -> bool {
        !settings::same(held, &self.wanted)
            || held.field.code_scale() != self.wanted.field.code_scale()
    }

    pub fn differs(&self) -> bool {
        self.held.iter().flatten().any(|held| self.differs_in(held))
    }

    /// A transformer's rating belongs to its own feeder, so it is copied only if it is ticked by itself.
    pub fn is_rating(&self) -> bool {
        ["pt.", "ct."].iter().any(|prefix| self.wanted.field.key.starts_with(prefix))
    }

    pub fn summary(rows: &[Self]) -> Notice {
        let all = rows.len();
        let different = rows.iter().filter(|row| row.differs()).count();
        let unread = rows.iter().filter(|row| row.held.contains(&None)).count();
        let counts = text!(
            "Settings that can be copied: {all}; different: {different}.",
            "Можно скопировать параметров: {all}; различается: {different}."
        );
        match unread {
            0 => Level::Info.says(counts),
            _ => Level::Warning.says(text!(
                "{} Not read from every device: {unread}.",
                "{} Считано не из всех приборов: {unread}.",
                counts
            )),
        }
    }
}

impl Pattern {
    /// From a backup, or else from what the source's device was last read to hold.
    pub fn of(source: &Source, set: &SettingsSet) -> Result<Self, Text> {
        let own = || Backup::of(source.device, &source.capture().memory, source.services.now());
        let backup = match &set.backup {
            Some(backup) => backup.clone(),
            None if source.capture().is_unidentified => own().of_unidentified(),
            None => own(),
        };
        let individual = individual_keys(source.device);
        let mut settings = backup.readings(source.device)?;
        settings.retain(|one| backup.can_restore(&one.field.key));
        settings.retain(|one| !individual.contains(&one.field.key));
        let mut warnings: Vec<Text> = backup.warnings().collect();
        warnings.extend((backup.demo && !source.is_demo).then_some(t(
            "The backup is of a demo: its values are made up.",
            "Это копия из демо: значения в ней вымышленные.",
        )));
        let is_unsettled =
            set.backup.is_none() && source.capture().journal.iter().any(|line| line.is_unresolved);
        warnings.extend(is_unsettled.then_some(t(
            "A write to the device that is copied went wrong or has no result, so its settings may not be those that were meant.",
            "Запись в прибор-образец прошла неверно или без результата: его уставки могут быть не теми, что задумывались.",
        )));
        Ok(Self { name: set.name.clone(), settings, warnings })
    }

    pub fn compare(&self, devices: &[impl AsRef<Source>]) -> Vec<Compared> {
        let readings =
            |source: &Source| settings::readings(source.device, &source.capture().memory);
        let all: Vec<_> = devices.iter().map(|source| readings(source.as_ref())).collect();
        let compare = |wanted: &Reading| Compared {
            wanted: wanted.clone(),
            held: all.iter().map(|held| like(held, wanted).cloned()).collect(),
        };
        self.settings.iter().map(compare).collect()
    }

    /// Only the settings that pass `is_chosen`, by key.
    pub fn narrowed(mut self, is_chosen: impl Fn(&str) -> bool) -> Self {
        self.settings.retain(|setting| is_chosen(&setting.field.key));
        self
    }

    /// After a confirmed write: the settings that needed none at the review, and do not read back as wanted.
    pub(super) fn departures_in(&self, source: &Source) -> Vec<Written> {
        let held = settings::readings(source.device, &source.capture().memory);
        let departure = |wanted: &Reading| {
            let (verdict, remark) = match like(&held, wanted) {
                Some(held) if settings::same(held, wanted) => return None,
                Some(_) => (
                    Verdict::Refused,
                    t(
                        "It was not written: it has changed in the device since the review.",
                        "Не записывался: он изменился в приборе после просмотра.",
                    ),
                ),
                None => (
                    Verdict::Unknown,
                    t("It cannot be read back.", "Контрольное чтение не удалось."),
                ),
            };
            let now = source.services.now();
            let new = wanted.cell.value.show_exactly(&wanted.field);
            let line = Written::pending(now, wanted.field.title(), Text::default(), new);
            Some(line.with_result(verdict, remark))
        };
        self.settings.iter().filter_map(departure).collect()
    }

    /// The write that a device needs, by what it was last read to hold. `None` if it needs none.
    pub(super) fn proposal_for(&self, source: &Source) -> Result<Option<Proposal>, Text> {
        let device = source.device;
        let memory = source.capture().memory.clone();
        let held = settings::readings(device, &memory);
        if let Some(lacking) = self.settings.iter().find(|wanted| like(&held, wanted).is_none()) {
            return Err(text!(
                "“{}” is not read from this device, so it cannot be set.",
                "«{}» из этого прибора не читается, поэтому задать его нельзя.",
                lacking.field.title()
            ));
        }
        // Even the same code may mean another quantity there.
        let draft = settings::restore(device, &memory, &self.settings)?;
        let differences = settings::compare(&held, &self.settings);
        if differences.is_empty() {
            return Ok(None);
        }
        if source.is_read_only() {
            return Err(t("It is connected for reading only.", "Он подключён только для чтения."));
        }
        Ok(Some(Proposal::settings(device, &memory, &draft)?.with_ratios(source.typed_ratios())))
    }
}

impl App {
    /// Where a pattern can come from: the source's device while it is connected, and backups of its type.
    pub fn pattern_sets(&self, source: &Source) -> Vec<SettingsSet> {
        let mut sets = self.settings_sets(Some(source));
        sets.retain(|set| match &set.backup {
            Some(backup) => backup.device == source.device.about().id,
            None => source.is_connected(),
        });
        for set in &mut sets {
            set.name = match set.backup {
                Some(_) => text!("Backup: {}", "Копия: {}", set.name),
                None => self.distinct_label(source),
            };
        }
        sets
    }
}

fn like<'a>(readings: &'a [Reading], wanted: &Reading) -> Option<&'a Reading> {
    readings.iter().find(|reading| reading.field.key == wanted.field.key)
}

/// Those of calibration, names and link settings, over any protocol.
fn individual_keys(device: &dyn Device) -> Vec<String> {
    let rows = settings::rows(device, &Memory::default()).into_iter().map(|(_, row)| row);
    rows.filter(|row| row.individual.is_some()).map(|row| row.key().to_owned()).collect()
}
