//! A device's settings as a file that people may edit. The format is described in docs/formats.md.

use crate::device::backup::SavedSetting;
use crate::device::map::Row;
use crate::device::{Capture, Device, Memory, settings};
use crate::drivers;
use crate::model::{Civil, Editor, Reading, Text, Unit, Value, number, t, text};
use indexmap::IndexMap;
use serde_json::Value as Json;

pub use crate::device::backup::Backup;

pub const FORMAT: &str = "pribor-settings";
/// Version 2 only adds `lacking`, and 3 only `unidentified`. A backup is saved in the oldest version that holds it.
const VERSION: u32 = 3;
const VERSION_OF_LACKING: u32 = 2;
const VERSION_OF_WHOLE: u32 = 1;
/// How many of the settings that a backup lacks are named on screen.
const MOST_NAMED: usize = 5;
pub const LARGEST: u64 = 1 << 20;
const OF_UNIDENTIFIED: Text = t(
    "The backup is of a device that was not identified, so its values may be wrong.",
    "Копия снята с неопознанного прибора, поэтому значения в ней могут быть неверны.",
);

impl SavedSetting {
    fn of(Reading { field, cell }: &Reading) -> Self {
        let typed = cell.value.typed();
        let name = field.of_code().title().en().to_owned();
        let shown = cell.value.show_exactly(field).en().to_owned();
        let (value, about) = match cell.value {
            Value::Number(_) => (typed.en().parse().unwrap_or_default(), name),
            Value::Code(..) | Value::Flags(..) => {
                (typed.en().parse().unwrap_or_default(), format!("{name}: {shown}"))
            }
            Value::Plain(_) => (typed.en().into(), name),
            _ => (shown.into(), name),
        };
        Self { value, unit: field.unit.symbol().en().into(), about }
    }

    fn typed(&self) -> Option<String> {
        match &self.value {
            Json::String(text) => Some(text.clone()),
            Json::Number(number) => Some(number.to_string()),
            _ => None,
        }
    }

    fn checked(&self, row: &Row) -> Result<Value, Text> {
        let unit = row.field.unit;
        let given = &self.unit;
        // Windows-1251 has no raised digits: editors save a plain one, or a question mark.
        let symbol = unit.symbol().en().to_owned();
        let with_plain_digits = symbol.replace('³', "3").replace('²', "2");
        let with_question_marks = symbol.replace(['³', '²'], "?");
        if ![symbol, with_plain_digits, with_question_marks].contains(given) {
            let wanted = if unit == Unit::None {
                t("none", "нет")
            } else {
                Text::same(unit.symbol().en().to_owned())
            };
            return Err(text!(
                "its unit is given as “{given}”, but must be: {}",
                "указана единица «{given}», а должна быть: {}",
                wanted
            ));
        }
        let typed =
            self.typed().ok_or(t("it must be a number or a text", "нужно число или текст"))?;
        if matches!(row.field.editor, Some(Editor::Number { .. }))
            && number::may_be_thousands(&typed)
        {
            return Err(text!(
                "the comma in “{typed}” may mark decimals or thousands; write a plain number, with a point if any",
                "запятая в «{typed}» может отделять и дробь, и тысячи; запишите число без неё, дробь — через точку"
            ));
        }
        row.parse(&typed)
    }

    /// The value as it stands, for comparing.
    fn unchecked(&self, row: &Row) -> Value {
        match (&row.field.editor, self.value.as_f64()) {
            (Some(Editor::Flags(names)), Some(bits)) => Value::Flags(bits as u32, names),
            (_, Some(number)) => row.held(number),
            _ => Value::plain(self.typed().unwrap_or_default()),
        }
    }
}

impl Backup {
    pub fn of(device: &dyn Device, memory: &Memory, time: Civil) -> Self {
        let mut settings = IndexMap::new();
        let mut not_restorable = IndexMap::new();
        for (_, row) in settings::rows(device, memory) {
            let reading = row.reading(memory);
            if reading.cell.value != Value::Absent {
                let entry = SavedSetting::of(&reading);
                let restorable = entry.checked(&row).is_ok_and(|value| value == reading.cell.value);
                let section = if restorable { &mut settings } else { &mut not_restorable };
                section.insert(row.key().to_owned(), entry);
            }
        }
        let name = |row: &Row| row.field.of_code().title().en().to_owned();
        let named = |(_, row): (_, Row)| (row.key().to_owned(), name(&row));
        let unread = settings::unread(device, memory);
        let lacking: IndexMap<String, String> = unread.into_iter().map(named).collect();
        let serial = device.identity(memory).serial;
        let time = time.with().subsec_nanosecond(0).build().unwrap_or(time);
        Self {
            format: FORMAT.into(),
            version: if lacking.is_empty() { VERSION_OF_WHOLE } else { VERSION_OF_LACKING },
            device: device.about().id.into(),
            serial,
            time,
            demo: false,
            unidentified: false,
            settings,
            not_restorable,
            lacking,
        }
    }

    /// What it lacks, in words, unless it is whole.
    pub fn shortfall(&self) -> Option<Text> {
        let device = drivers::find(&self.device).filter(|_| !self.lacking.is_empty())?;
        let rows = settings::rows(device, &Memory::default());
        let name = |key: &String| match rows.iter().find(|(_, row)| row.key() == key) {
            Some((_, row)) => row.field.title(),
            None => Text::same(key.clone()),
        };
        let count = self.lacking.len();
        let all = count + self.settings.len() + self.not_restorable.len();
        let mut names: Vec<Text> = self.lacking.keys().take(MOST_NAMED).map(name).collect();
        if count > MOST_NAMED {
            names.push(Text::same("…"));
        }
        Some(text!(
            "The backup is not whole: it lacks {count} of {all} settings, which were not read ({}).",
            "Копия неполная: в ней нет непрочитанных параметров, {count} из {all} ({}).",
            Text::join(&names, "; ")
        ))
    }

    pub fn of_demo(self, demo: bool) -> Self {
        Self { demo: self.demo || demo, ..self }
    }

    pub fn of_unidentified(self) -> Self {
        Self { version: VERSION, unidentified: true, ..self }
    }

    /// What the user is told when it is made or opened.
    pub fn warnings(&self) -> impl Iterator<Item = Text> {
        self.unidentified.then_some(OF_UNIDENTIFIED).into_iter().chain(self.shortfall())
    }

    pub fn file_name(&self) -> String {
        let unidentified = if self.unidentified { "unidentified-" } else { "" };
        let demo = if self.demo { "demo-" } else { "" };
        let serial = self.serial.as_ref().map_or(String::new(), |serial| format!("-{serial}"));
        format!(
            "{demo}{unidentified}{}{serial}-settings-{}.json",
            self.device,
            self.time.strftime("%Y-%m-%d-%H%M")
        )
    }

    pub fn save(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }

    /// Reads a backup and checks every value in it.
    pub fn open(text: &str) -> Result<Self, Text> {
        let backup: Self = crate::text::versioned(text, FORMAT, VERSION)?;
        let name = &backup.device;
        let device = drivers::find(name).ok_or(text!(
            "It is of an unknown device type, “{name}”.",
            "Он от неизвестного типа прибора: «{name}»."
        ))?;
        backup.readings(device).map(|_| backup)
    }

    /// Its settings, if they are all good for this device.
    pub fn readings(&self, device: &dyn Device) -> Result<Vec<Reading>, Text> {
        if self.device != device.about().id {
            let theirs = drivers::find(&self.device)
                .map_or(Text::same(self.device.clone()), |other| other.about().name.clone());
            return Err(text!(
                "The backup is of a {}, and this device is a {}.",
                "Это копия настроек прибора {}, а подключён {}.",
                theirs,
                device.about().name
            ));
        }
        // The backup's own choices decide the units of its numbers.
        let mut blank = Memory::default();
        for (_, row) in settings::rows(device, &Memory::default()) {
            blank.put(row.at, &vec![0; row.length()]);
        }
        for (_, row) in settings::rows(device, &blank).into_iter().filter(|(_, row)| row.is_code())
        {
            let entry = self.settings.get(row.key()).or(self.not_restorable.get(row.key()));
            if let Some(code) = entry.and_then(|entry| number::parse(&entry.typed()?)) {
                row.store(&mut blank, code);
            }
        }
        let rows = settings::rows(device, &blank);
        let mut readings = Vec::new();
        for (_, row) in &rows {
            if let Some(entry) = self.settings.get(row.key()) {
                let key = row.key();
                let named = |reason| {
                    text!("Setting {key}, {}", "Параметр {key}, {}", settings::fault(row, &reason))
                };
                readings.push(row.with(entry.checked(row).map_err(named)?));
            } else if let Some(entry) = self.not_restorable.get(row.key()) {
                readings.push(row.with(entry.unchecked(row)));
            }
        }
        match self.settings.keys().find(|key| !rows.iter().any(|(_, row)| row.key() == *key)) {
            Some(key) => Err(text!(
                "The {} has no setting “{key}”.",
                "У прибора {} нет параметра «{key}».",
                device.about().name
            )),
            None => Ok(readings),
        }
    }

    pub fn can_restore(&self, key: &str) -> bool {
        self.settings.contains_key(key)
    }

    /// Why it may not be this unit's own, which the user must know before restoring it.
    pub fn doubt(&self, device: &dyn Device, capture: &Capture, is_demo: bool) -> Option<Text> {
        if self.unidentified {
            return Some(OF_UNIDENTIFIED);
        }
        if self.serial != device.identity(&capture.memory).serial || (self.demo && !is_demo) {
            return Some(t(
                "The backup is of another unit, or of a demo.",
                "Это копия с другого экземпляра прибора или из демо.",
            ));
        }
        (self.serial.is_none() && !capture.backups.contains(self)).then_some(t(
            "This device tells no serial number, so the backup may be of another unit.",
            "Этот прибор не сообщает серийный номер: копия может быть с другого экземпляра.",
        ))
    }
}

#[cfg(test)]
mod tests;
