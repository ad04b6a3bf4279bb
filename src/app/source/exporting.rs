//! Saving a source's data as files.

use super::Source;
use crate::device::PageSpec;
use crate::export::sheet::{Look, Sheet};
use crate::export::{comtrade, csv, json, xlsx};
use crate::model::{Lang, Page, Table, Text, Waveform};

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
        let demo = if self.is_demo { "demo-" } else { "" };
        let device = self.device.about().id;
        let serial = self.identity().serial.map_or(String::new(), |serial| format!("{serial}-"));
        let today = self.services.now().date();
        format!("{demo}{device}-{serial}{today}{ending}")
    }

    /// Saves all that is held in the vendor's format, or as JSON if the device has no format of its own.
    pub fn save_whole(&self) {
        let Some(format) = self.device.file_format() else { return self.save_json() };
        let name = self.file_name(&format!(".{}", format.extension));
        self.services.save_file(&name, &(format.save)(&self.capture()));
    }

    pub fn save_json(&self) {
        let json = json::device(self.device, &self.capture(), self.is_demo);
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
        match format {
            ExportFormat::Xlsx => self.save_xlsx(id, &look.table(title, table), look.lang),
            ExportFormat::Csv(excel) => self.save_csv(id, &look.table(title, table), excel),
            ExportFormat::Json => self.save_json_part("archives", id, json::table(table)),
        }
    }

    pub fn export_page(&self, spec: &PageSpec, page: &Page, format: ExportFormat, look: Look) {
        let times = self.read_times(spec, page);
        let sheet = || look.page(&spec.title, page, &times);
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
        let demo = if self.is_demo { " demo" } else { "" };
        let recorder = format!("{}{demo}", self.identity().model.en());
        let zip = comtrade::write(waveform, &name, &recorder);
        self.services.save_or_tell(&format!("{name}.zip"), zip);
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
