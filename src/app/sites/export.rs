//! The list of sites as a spreadsheet that imports back unchanged.

use crate::app::App;
use crate::export::sheet::{Sheet, SheetCell};
use crate::export::{csv, xlsx};
use crate::model::{Field, Lang, Precision, Text, t};
use crate::reports::heat::sites::{FIELDS, SERIAL, SUPPLIER, is_date};
use crate::store::library::{Fleet, StoredDevice};
use crate::text::table::parse_date;

const TITLE: Text = t("Sites", "Объекты");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SitesFormat {
    Xlsx,
    Csv,
}

impl App {
    /// With no meters it has only the headings, to be filled in.
    pub async fn export_sites(&self, format: SitesFormat, lang: Lang) {
        let meters = self.own_heat_meters().await;
        let sheet = meters.map(|meters| sheet(meters, &self.supplier(Fleet::Own), lang));
        let (extension, file) = match format {
            SitesFormat::Xlsx => {
                ("xlsx", sheet.and_then(|sheet| xlsx::write(&sheet, TITLE.get(lang), lang)))
            }
            SitesFormat::Csv => ("csv", sheet.map(|sheet| csv::write(&sheet, lang))),
        };
        let today = self.services.now().date();
        self.services.save_or_tell(&format!("sites-{today}.{extension}"), file);
    }
}

/// A row could not say which meter it is of without a serial number, so such a meter has none.
fn sheet(mut meters: Vec<StoredDevice>, supplier: &str, lang: Lang) -> Sheet {
    meters.retain(|meter| meter.card.serial.is_some());
    meters.sort_by_cached_key(|meter| (meter.key.len(), meter.key.clone()));
    let heading = |field: &Field| SheetCell::Text(field.name.get(lang).to_owned());
    let mut rows = vec![FIELDS.iter().map(heading).collect()];
    for meter in &meters {
        rows.push(FIELDS.iter().map(|field| cell(meter, field, supplier)).collect());
    }
    Sheet { name: TITLE.get(lang).to_owned(), rows }
}

fn cell(meter: &StoredDevice, field: &Field, supplier: &str) -> SheetCell {
    let note = match (field.key.as_str(), meter.note(&field.key)) {
        (SERIAL, _) => meter.card.serial.as_deref().unwrap_or_default(),
        (SUPPLIER, "") => supplier.trim(),
        (_, own) => own,
    };
    match parse_date(note) {
        Ok(day) if is_date(field) => SheetCell::Time(day.into(), Precision::Day),
        _ if note.is_empty() => SheetCell::Empty,
        _ => SheetCell::Text(note.to_owned()),
    }
}
