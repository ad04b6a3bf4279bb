//! Saving a source's data as files.

use super::log_reading::claim_whole;
use super::{LogQuery, Source};
use crate::device::{Archive, FileFormat, PageSpec, logger};
use crate::export::sheet::{Look, Sheet};
use crate::export::{comtrade, csv, json, xlsx};
use crate::model::{Lang, Level, Page, Table, Text, Waveform, Written, text};
use crate::session::ReadOrder;
use jiff::civil::Date;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExportFormat {
    Xlsx,
    /// As the Excel of that language reads it.
    Csv(Lang),
    Json,
}

impl Source {
    /// A name for a saved file, such as `pq720-2026-02-10-dips.csv` for the ending `-dips.csv`.
    pub fn file_name(&self, ending: &str) -> String {
        self.file_name_of(self.services.now().date(), ending)
    }

    fn file_name_of(&self, day: Date, ending: &str) -> String {
        let caution = self.caution().map_or(String::new(), |word| format!("{word}-"));
        let device = self.device.about().id;
        let serial = self.identity().serial.map_or(String::new(), |serial| format!("{serial}-"));
        format!("{caution}{device}-{serial}{day}{ending}")
    }

    /// The word that keeps its files from passing for those of a known device.
    fn caution(&self) -> Option<&'static str> {
        let unidentified = self.capture().is_unidentified.then_some("unidentified");
        self.is_demo.then_some("demo").or(unidentified)
    }

    /// The vendor's format has no place for a warning, so an unidentified device is not saved in it.
    pub fn file_format(&self) -> Option<&'static FileFormat> {
        self.device.file_format().filter(|_| !self.capture().is_unidentified)
    }

    /// Saves the device as one file. What a connected device holds and the capture lacks is read first.
    pub fn save_device(self: &Rc<Self>) {
        let about = self.device.about();
        if self.is_connected() {
            self.read_and_save(about.archives.iter().collect());
        } else {
            self.save_held(about.archives.iter().collect());
        }
    }

    /// Nothing is saved unless the download runs to its end.
    pub(super) fn read_and_save(self: &Rc<Self>, archives: Vec<&'static Archive>) {
        let everything = ReadOrder::everything(self.device.about());
        let source = self.clone();
        self.read_then(ReadOrder { archives: archives.clone(), ..everything }, move |is_done| {
            if is_done {
                source.save_held(archives);
            }
        });
    }

    /// In the vendor's format, or as JSON if the device has none. Tells which of `wanted` the file lacks.
    fn save_held(self: &Rc<Self>, wanted: Vec<&'static Archive>) {
        match self.file_format() {
            Some(format) => {
                let capture = self.capture();
                // Old records must not pass for today's.
                let dated = (format.dated)(&capture).filter(|_| !self.is_connected());
                let day = dated.unwrap_or(self.services.now()).date();
                let name = self.file_name_of(day, &format!(".{}", format.extension));
                self.services.save_file(&name, &(format.save)(&capture));
            }
            None => self.save_json(),
        }
        let mut lacking = Vec::new();
        for archive in wanted {
            let coverage = self.coverage(archive);
            if !coverage.is_whole() {
                lacking.push(text!("{} ({})", "{} ({})", archive.title, coverage.name()));
            }
        }
        if !lacking.is_empty() {
            self.services.tell(Level::Warning.says(text!(
                "The file is saved, but these archives in it are not whole: {}.",
                "Файл сохранён, но эти архивы в нём неполные: {}.",
                Text::join(&lacking, ", ")
            )));
        }
    }

    /// That of a device with a log is saved a moment later, when the rows have been loaded.
    pub fn save_json(self: &Rc<Self>) {
        if !self.was_logged() {
            return self.save_json_with(None);
        }
        let source = self.clone();
        self.services.spawn(async move {
            let log = source.load_for_export(LogQuery::default()).await;
            source.save_json_with(log);
        });
    }

    fn save_json_with(&self, log: Option<Table>) {
        let mut json = json::device(self.device, &self.capture(), self.is_demo);
        if let Some(mut log) = log {
            claim_whole(&mut log);
            json["archives"][logger::ID] = json::table(&log);
        }
        self.save_as_json(&self.file_name(".json"), &json);
    }

    pub fn export_table(
        &self,
        id: &str,
        title: &Text,
        table: &Table,
        format: ExportFormat,
        look: Look,
    ) {
        let sheet = || look.with_remarks(look.table(title, table), self.capture().warning());
        match format {
            ExportFormat::Xlsx => self.save_xlsx(id, &sheet(), look.lang),
            ExportFormat::Csv(excel) => self.save_csv(id, &sheet(), excel),
            ExportFormat::Json => self.save_json_part("archives", id, json::table(table)),
        }
    }

    pub fn export_page(&self, spec: &PageSpec, page: &Page, format: ExportFormat, look: Look) {
        let times = self.read_times(spec, page);
        let sheet =
            || look.with_remarks(look.page(&spec.title, page, &times), self.capture().warning());
        match format {
            ExportFormat::Xlsx => self.save_xlsx(spec.id, &sheet(), look.lang),
            ExportFormat::Csv(excel) => self.save_csv(spec.id, &sheet(), excel),
            ExportFormat::Json => {
                let mut whole = json::label(self.device, &self.capture(), self.is_demo);
                json::add_page(&mut whole, spec.id, page, &times);
                self.save_as_json(&self.file_name(&format!("-{}.json", spec.id)), &whole);
            }
        }
    }

    pub fn export_waveform(&self, waveform: &Waveform) {
        let name = self.file_name(&waveform.trigger.strftime("-at-%Y%m%d-%H%M%S").to_string());
        let caution = self.caution().map_or(String::new(), |word| format!(" {word}"));
        let recorder = format!("{}{caution}", self.identity().model.en());
        let zip = comtrade::write(waveform, &name, &recorder);
        self.services.save_or_tell(&format!("{name}.zip"), zip);
    }

    /// Saves the journal's lines of a write that is about to be sent.
    pub(super) fn save_pending_lines(&self, lines: &[Written]) {
        self.save_json_part("archives", "writes", json::table(&Written::table(lines)));
    }

    fn save_xlsx(&self, id: &str, sheet: &Sheet, lang: Lang) {
        let workbook = xlsx::write(sheet, self.identity().title().get(lang), lang);
        self.services.save_or_tell(&self.file_name(&format!("-{id}.xlsx")), workbook);
    }

    fn save_csv(&self, id: &str, sheet: &Sheet, excel: Lang) {
        self.services.save_file(&self.file_name(&format!("-{id}.csv")), &csv::write(sheet, excel));
    }

    /// One archive, in the same place as it has in the export of everything.
    fn save_json_part(&self, section: &str, id: &str, part: serde_json::Value) {
        let mut whole = json::label(self.device, &self.capture(), self.is_demo);
        whole[section][id] = part;
        self.save_as_json(&self.file_name(&format!("-{id}.json")), &whole);
    }

    fn save_as_json(&self, name: &str, json: &serde_json::Value) {
        self.services.save_file(name, format!("{json:#}\n").as_bytes());
    }
}
