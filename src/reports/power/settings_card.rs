//! The settings card: each setting as it was found and as it was left on one visit.

use crate::device::{Capture, Device, Memory, PageKind, PageSpec, settings};
use crate::model::{
    Block, Civil, Document, DocumentRow, DocumentTable, Field, Precision, Reading, RowLabel, Text,
    UnitSystem, Value, Verdict, Written, t, text, time,
};
use crate::store::settings_visits::{self, LONGEST_BREAK, SettingsReading, Visit};

pub const TITLE: Text = t("Settings card", "Карта уставок");
/// The key of the note that names the site.
pub const SITE: &str = "site";

const NOT_READ: Text = t("not read", "не считано");

/// One setting.
struct Line {
    page: Option<&'static str>,
    title: Text,
    found: Option<Reading>,
    /// Or why it is not known.
    left: Result<Reading, Text>,
    /// That of its latest write.
    verdict: Option<Verdict>,
}

impl Line {
    fn is_changed(&self) -> bool {
        matches!((&self.found, &self.left), (Some(found), Ok(left)) if !settings::same(found, left))
    }

    fn is_notable(&self) -> bool {
        self.is_changed() || self.verdict.is_some_and(|verdict| verdict != Verdict::Confirmed)
    }

    fn row(&self) -> DocumentRow {
        let show = |reading: &Reading| reading.cell.value.show_exactly(&reading.field);
        let found = self.found.as_ref().map_or(NOT_READ, show);
        let left = self.left.as_ref().map_or_else(Text::clone, show);
        let changed = self.is_changed().then_some(t("● changed", "● изменено"));
        let write = self.verdict.and_then(|verdict| match verdict {
            Verdict::Confirmed => None,
            Verdict::Refused => Some(t("! not written", "! запись не выполнена")),
            Verdict::Unknown => Some(t("! write's result unknown", "! итог записи неизвестен")),
            Verdict::Wrong => Some(text!("! {}", "! {}", verdict.name())),
        });
        let mark = Text::join(changed.iter().chain(&write), "; ");
        let cells = [found, left, mark].map(|words| Value::words(words).into());
        DocumentRow { label: RowLabel::Name(self.title.clone()), cells: Ok(cells.into()) }
    }
}

pub struct SettingsCard<'a> {
    pub device: &'a dyn Device,
    pub capture: &'a Capture,
    pub visit: &'a Visit,
    /// Tells the device from others.
    pub name: Text,
    pub is_demo: bool,
}

impl SettingsCard<'_> {
    /// Fails if a stored reading does not suit the device.
    pub fn document(&self) -> Result<Document, Text> {
        let lines = self.lines()?;
        let note = |key: &str| self.capture.notes.get(key).map_or("", |note| note.trim()).into();
        let mut blocks = vec![
            Block::Details(vec![
                (t("Site", "Объект"), note(SITE)),
                (t("Done by", "Исполнитель"), note(&self.visit.author_key())),
            ]),
            Block::Lines(self.summary(&lines)),
        ];
        let notable: Vec<&Line> = lines.iter().filter(|line| line.is_notable()).collect();
        if !notable.is_empty() {
            blocks.push(Block::Heading(t("Changes", "Изменения")));
            blocks.push(table("changes", notable));
        }
        for page in self.device.about().pages_of(PageKind::Settings) {
            blocks.extend(self.page(page, &lines));
        }
        let others: Vec<&Line> = lines.iter().filter(|line| line.page.is_none()).collect();
        if !others.is_empty() {
            blocks.extend([Block::Heading(t("Other", "Прочее")), table("settings", others)]);
        }
        let signers = vec![t("Set by", "Уставки выставил"), t("Checked by", "Проверил")];
        let mut remarks = vec![self.basis()];
        remarks.extend(self.device.typed_ratios(self.capture).map(|ratios| ratios.as_basis()));
        let closing = vec![Block::Remarks(remarks), Block::Signatures(signers)];
        blocks.push(Block::Together(closing));
        let date = time::show(self.visit.last().time, Precision::Day);
        Ok(Document {
            title: TITLE,
            period: Text::join([&self.name, &self.device.about().purpose, &date], " · "),
            system: UnitSystem::Si,
            blocks,
        })
    }

    fn page(&self, page: &PageSpec, lines: &[Line]) -> Vec<Block> {
        let own: Vec<&Line> = lines.iter().filter(|line| line.page == Some(page.id)).collect();
        if own.is_empty() {
            return Vec::new();
        }
        if own.iter().all(|line| line.found.is_none() && line.left.is_err() && !line.is_notable()) {
            let count = own.len();
            let words = text!("Settings not read: {count}.", "Не считано параметров: {count}.");
            return vec![Block::Heading(page.title.clone()), Block::Remarks(vec![words])];
        }
        // They tell what is assumed of units and codes.
        let groups = self.device.settings(page.id, &self.capture.memory);
        let mut noted: Vec<(Text, Text)> =
            groups.into_iter().filter_map(|group| Some((group.title, group.note?))).collect();
        noted.dedup_by(|next, before| next.1 == before.1);
        let notes: Vec<Text> =
            noted.iter().map(|(title, note)| Text::join([title, note], ". ")).collect();
        let mut blocks = vec![Block::Heading(page.title.clone()), table("settings", own)];
        blocks.extend((!notes.is_empty()).then_some(Block::Remarks(notes)));
        blocks
    }

    /// The journal's lines of this visit.
    fn writes(&self) -> impl DoubleEndedIterator<Item = &Written> {
        let from = time::shifted(self.visit.first.time, -LONGEST_BREAK);
        let to = time::shifted(self.visit.last().time, LONGEST_BREAK);
        self.capture.journal.iter().filter(move |line| (from..=to).contains(&line.time))
    }

    /// Those that may have changed the device after it was last read.
    fn unchecked_writes(&self) -> impl Iterator<Item = &Written> {
        let may_have_changed = |line: &Written| match line.setting {
            Some(_) => line.verdict == Verdict::Unknown,
            None => line.verdict != Verdict::Refused,
        };
        let last = self.visit.last().time;
        self.writes().filter(move |line| line.time >= last && may_have_changed(line))
    }

    /// The readings that no write of settings came before.
    fn untouched_readings(&self) -> impl Iterator<Item = &SettingsReading> {
        let sent = self.writes().filter(|line| line.verdict != Verdict::Refused);
        let first = sent.filter(|line| line.setting.is_some()).map(|line| line.time).min();
        self.visit.readings().filter(move |reading| first.is_none_or(|first| reading.time <= first))
    }

    fn is_left_unread(&self) -> bool {
        self.unchecked_writes().any(|line| line.setting.is_some())
    }

    fn lines(&self) -> Result<Vec<Line>, Text> {
        let mut found = Vec::new();
        for reading in self.untouched_readings() {
            found.extend(reading.backup.readings(self.device)?);
        }
        let mut left = self.visit.last().backup.readings(self.device)?;
        if let Some(ratios) = self.device.typed_ratios(self.capture) {
            found.iter_mut().chain(&mut left).for_each(|one| ratios.add_primary(&mut one.field));
        }
        let is_left_unread = self.is_left_unread();
        let line = |page, field: &Field| {
            let pick = |all: &[Reading]| all.iter().find(|one| one.field.key == field.key).cloned();
            let write = self.writes().rfind(|line| line.setting.as_ref() == Some(&field.key));
            let left = match is_left_unread {
                true => Err(t("not read after the write", "после записи не считано")),
                false => pick(&left).ok_or(NOT_READ),
            };
            let verdict = write.map(|line| line.verdict);
            Line { page, title: field.title(), found: pick(&found), left, verdict }
        };
        // A setting that the protocol does not reach is listed too, so that the card is not taken for whole.
        let rows = settings::rows(self.device, &Memory::default());
        let mut keys: Vec<&str> = rows.iter().map(|(_, row)| row.key()).collect();
        let mut lines: Vec<Line> =
            rows.iter().map(|(page, row)| line(Some(*page), &row.field)).collect();
        for reading in found.iter().chain(&left) {
            if !keys.contains(&&*reading.field.key) {
                keys.push(&reading.field.key);
                lines.push(line(None, &reading.field));
            }
        }
        Ok(lines)
    }

    fn summary(&self, lines: &[Line]) -> Vec<Text> {
        let all = lines.len();
        let changed = lines.iter().filter(|line| line.is_changed()).count();
        let compared =
            lines.iter().filter(|line| line.found.is_some() && line.left.is_ok()).count();
        let failed = lines.iter().filter_map(|line| line.verdict);
        let failed = failed.filter(|verdict| *verdict != Verdict::Confirmed).count();
        let mut summary = Vec::from_iter(self.is_demo.then_some(t(
            "DEMO: these are the settings of a simulated device.",
            "ДЕМО: это уставки имитируемого прибора.",
        )));
        summary.extend(self.capture.warning());
        summary.push(match (self.is_left_unread(), compared) {
            (true, _) => t(
                "THE SETTINGS AS LEFT ARE NOT KNOWN: the device was not read after a write. Connect it and open this card again.",
                "ОСТАВЛЕННЫЕ УСТАВКИ НЕИЗВЕСТНЫ: после записи прибор не считан. Подключите его и откройте карту заново.",
            ),
            (false, 0) => t(
                "The settings as found were not recorded.",
                "Уставки до начала работ не зафиксированы.",
            ),
            _ if compared == all => text!(
                "Settings changed: {changed} of {all}.",
                "Изменено параметров: {changed} из {all}."
            ),
            _ => {
                let unread = all - compared;
                text!(
                    "Settings changed: {changed} of the {compared} that were read. Not read: {unread}.",
                    "Изменено параметров: {changed} из {compared} считанных. Не считано: {unread}."
                )
            }
        });
        summary.extend((failed > 0).then(|| {
            text!(
                "Writes that were not confirmed: {failed}.",
                "Неподтверждённых записей: {failed}."
            )
        }));
        for action in self.unchecked_writes().filter(|line| line.setting.is_none()) {
            summary.push(text!(
                "After the last reading came “{}”. If that changes settings, the card does not show it.",
                "После последнего чтения выполнялось «{}». Если это меняет уставки, в карте это не отражено.",
                action.what
            ));
        }
        summary.extend((settings_visits::count_unreadable(self.capture) > 0).then_some(t(
            "Some stored readings of this device are damaged or from a newer Pribor, so the card may lack earlier or later values.",
            "Часть сохранённых чтений этого прибора повреждена или сделана более новым «Прибором»: в карте может не быть более ранних или поздних значений.",
        )));
        summary
    }

    /// When the two columns were read. It names the device, as the signatures may get a page of their own.
    fn basis(&self) -> Text {
        let show = |at: Civil| time::show(at, Precision::Second);
        let found = self.untouched_readings().next().map_or(NOT_READ, |first| show(first.time));
        let left = if self.is_left_unread() { NOT_READ } else { show(self.visit.last().time) };
        text!(
            "The values are as {} gave them; the protections were not tested. Read as found: {}. Read as left: {}.",
            "Значения считаны из прибора {}; срабатывание защит не проверялось. Чтение до работ: {}. Чтение после работ: {}.",
            self.name,
            found,
            left
        )
    }
}

fn table(key: &'static str, lines: Vec<&Line>) -> Block {
    Block::Table(DocumentTable {
        key,
        stamp_heading: t("Setting", "Параметр"),
        columns: vec![
            Field::new("found", t("As found", "До работ")),
            Field::new("left", t("As left", "После работ")),
            Field::new("mark", t("Remark", "Отметка")),
        ],
        rows: lines.into_iter().map(Line::row).collect(),
    })
}
