//! Backups of settings: making one, comparing any two sets, and restoring chosen differences.

use super::{App, Change, Source, SourceChange};
use crate::device::hole::{Cause, Hole};
use crate::device::map::Individual;
use crate::device::settings::{self, Difference};
use crate::drivers;
use crate::model::{Civil, Level, Notice, Precision, Reading, Text, t, text, time};
use crate::session::Proposal;
use crate::store::backup::Backup;
use std::collections::BTreeSet;
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub(super) struct OpenedBackup {
    file_name: Text,
    backup: Backup,
}

/// One side of a comparison.
#[derive(Clone, Debug, PartialEq)]
pub struct SettingsSet {
    pub name: Text,
    /// Without one, it is the source's own settings.
    pub backup: Option<Backup>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    pub differences: Vec<Difference>,
    /// How many settings both sides have.
    shared: usize,
    /// How many only one side has.
    one_sided: usize,
}

impl Comparison {
    /// `source` gives the settings of a side that has no backup.
    pub fn of(
        source: Option<&Source>,
        left: &SettingsSet,
        right: &SettingsSet,
    ) -> Result<Self, Text> {
        let different_types =
            t("These are of different device types.", "Это настройки приборов разных типов.");
        let device = match &left.backup {
            Some(backup) => drivers::find(&backup.device),
            None => source.map(|source| source.device),
        };
        let device = device.ok_or(different_types.clone())?;
        let readings = |side: &SettingsSet| match (&side.backup, source) {
            (Some(backup), _) => backup.readings(device),
            (None, Some(source)) if source.device.about().id == device.about().id => {
                Ok(settings::readings(device, &source.capture().memory))
            }
            _ => Err(different_types.clone()),
        };
        let old = readings(left)?;
        let new = readings(right)?;
        let is_in_old = |one: &&Reading| old.iter().any(|other| other.field.key == one.field.key);
        let shared = new.iter().filter(is_in_old).count();
        let one_sided = old.len() + new.len() - 2 * shared;
        Ok(Self { differences: settings::compare(&old, &new), shared, one_sided })
    }

    pub fn summary(&self) -> Vec<Notice> {
        let Self { shared, one_sided, .. } = *self;
        let different = self.differences.len();
        let level = if different == 0 && shared > 0 { Level::Good } else { Level::Info };
        let mut summary = vec![level.says(text!(
            "Settings compared: {shared}; different: {different}.",
            "Сравнено параметров: {shared}; различается: {different}."
        ))];
        if one_sided > 0 {
            summary.push(Level::Warning.says(text!(
                "Not compared, as only one side has them: {one_sided}.",
                "Не сравнивались, так как есть только с одной стороны: {one_sided}."
            )));
        }
        summary
    }
}

/// What "Choose all" ticks.
#[derive(Clone, Debug, PartialEq)]
pub struct Selection {
    pub keys: BTreeSet<String>,
    /// What it leaves unticked, and why.
    pub left_out: Option<Notice>,
}

/// `left` are the settings that suit one unit alone, with their titles.
fn explain_left_out(why: &Text, left: &[(Individual, Text)]) -> Notice {
    let kinds = [
        (Individual::Calibration, t("calibration", "калибровка")),
        (Individual::Name, t("names", "названия")),
        (Individual::Link, t("link settings", "настройки связи")),
    ];
    let list = |(kind, name): &(Individual, Text)| {
        let titles = left.iter().filter(|(own, _)| own == kind).map(|(_, title)| title);
        let titles = Text::join(titles, ", ");
        (!titles.is_empty()).then(|| text!("{} ({})", "{} ({})", name, titles))
    };
    let lists: Vec<Text> = kinds.iter().filter_map(list).collect();
    Level::Info.says(text!(
        "Left unticked: {}. Each unit has its own, and {}. Tick any that you do mean to copy.",
        "Не отмечены: {}. Они у каждого прибора свои, а {}. Отметьте вручную те, что действительно нужно перенести.",
        Text::join(&lists, "; "),
        why
    ))
}

fn describe(backup: &Backup) -> Text {
    let mut parts = vec![time::show(backup.time, Precision::Second)];
    if let Some(serial) = &backup.serial {
        parts.push(text!("no. {serial}", "№ {serial}"));
    }
    if !backup.lacking.is_empty() {
        parts.push(t("not whole", "неполная"));
    }
    if backup.unidentified {
        parts.push(t("device not identified", "прибор не опознан"));
    }
    if backup.demo {
        parts.push(t("demo", "демо"));
    }
    Text::join(&parts, " · ")
}

impl App {
    pub(super) fn add_opened_backup(&self, file_name: Text, backup: Backup) {
        for warning in backup.warnings() {
            self.tell(Level::Warning.says(text!("{}: {}", "{}: {}", file_name, warning)));
        }
        let opened = OpenedBackup { file_name, backup };
        self.opened_backups.borrow_mut().retain(|other| *other != opened);
        self.opened_backups.borrow_mut().push(opened);
        self.services.notify(Change::OpenedBackups);
    }

    pub fn has_opened_backups(&self) -> bool {
        !self.opened_backups.borrow().is_empty()
    }

    /// What can be compared: a source's own settings, its backups, and the backups opened from files.
    pub fn settings_sets(&self, source: Option<&Source>) -> Vec<SettingsSet> {
        let mut sets = Vec::new();
        if let Some(source) = source {
            sets.push(SettingsSet { name: source.identity().title(), backup: None });
            for backup in &source.capture().backups {
                sets.push(SettingsSet { name: describe(backup), backup: Some(backup.clone()) });
            }
        }
        for OpenedBackup { file_name, backup } in self.opened_backups.borrow().iter() {
            let name = text!("{} · {}", "{} · {}", file_name, describe(backup));
            sets.push(SettingsSet { name, backup: Some(backup.clone()) });
        }
        sets
    }

    /// A backup that is saved from a demo's view is marked as a demo's.
    pub fn save_backup(&self, source: Option<&Source>, backup: &Backup) {
        self.services.save_backup(backup, source.is_some_and(|source| source.is_demo));
    }
}

impl Source {
    /// Backs the settings up, to a file and to the library. A connected device's are read first.
    pub fn back_up(self: &Rc<Self>) {
        if self.is_connected() {
            let source = self.clone();
            self.read_settings(move || source.back_up_what_was_read());
        } else if let Some(time) = self.settings_seen() {
            self.back_up_as_of(time);
        } else {
            self.services.tell(Level::Warning.says(t(
                "Its settings were not read, so there is nothing to back up.",
                "Его настройки не были прочитаны, копировать нечего.",
            )));
        }
    }

    /// What the device has refused is asked for once more, as it may only have been busy.
    fn back_up_what_was_read(self: Rc<Self>) {
        let is_refusal = |hole: &Hole| hole.cause != Cause::Silent;
        let was_refused = self.capture().memory.holes().iter().any(is_refusal);
        let is_whole = settings::unread(self.device, &self.capture().memory).is_empty();
        if is_whole || !was_refused {
            return self.back_up_as_of(self.services.now());
        }
        let source = self.clone();
        self.read_settings(move || source.back_up_as_of(source.services.now()));
    }

    fn back_up_as_of(&self, time: Civil) {
        let mut backup = Backup::of(self.device, &self.capture().memory, time);
        if self.capture().is_unidentified {
            backup = backup.of_unidentified();
        }
        for warning in backup.warnings() {
            self.services.tell(Level::Warning.says(warning));
        }
        self.services.save_backup(&backup, self.is_demo);
        self.capture.borrow_mut().add_backup(backup);
        self.notify(SourceChange::Records);
    }

    /// Why a backup may not be this unit's own.
    pub fn doubt_about(&self, backup: &Backup) -> Option<Text> {
        backup.doubt(self.device, &self.capture(), self.is_demo)
    }

    /// All the differences that a backup can restore. Only a backup that is known to be this unit's own gives its
    /// calibration, names and link settings.
    pub fn choose_all(&self, backup: &Backup, differences: &[Difference]) -> Selection {
        let why_not_own = match self.identity().serial {
            None => Some(t(
                "with no serial number the backup cannot be told from another unit's",
                "без заводского номера копию не отличить от копии другого прибора",
            )),
            Some(_) => self.doubt_about(backup).map(|_| {
                t(
                    "the backup is not known to be of this one",
                    "эта копия может быть с другого прибора",
                )
            }),
        };
        let rows = settings::rows(self.device, &self.capture().memory);
        let mut keys = BTreeSet::new();
        let mut left = Vec::new();
        for difference in differences.iter().filter(|one| backup.can_restore(one.key())) {
            let row = rows.iter().find(|(_, row)| row.key() == difference.key());
            match row.and_then(|(_, row)| row.individual).filter(|_| why_not_own.is_some()) {
                Some(kind) => left.push((kind, difference.new.field.title())),
                None => _ = keys.insert(difference.key().to_owned()),
            }
        }
        let left_out =
            why_not_own.filter(|_| !left.is_empty()).map(|why| explain_left_out(&why, &left));
        Selection { keys, left_out }
    }

    /// Asks the user to confirm writing these values of a backup, or says why they cannot be written.
    pub fn propose_restore(&self, backup: &Backup, wanted: &[Reading]) -> Result<(), Text> {
        let held = self.capture().memory.clone();
        let draft = settings::restore(self.device, &held, wanted)?;
        let mut proposal = Proposal::settings(self.device, &held, &draft)?;
        proposal.conditions.consequences.extend(self.doubt_about(backup));
        self.propose(proposal);
        Ok(())
    }
}
