//! Deletes a device's live events from the rows that hold them.

use super::assembly::assemble;
use super::part::Part;
use super::rows::{self, DeviceRows};
use super::{Notes, Storage, StoredState};
use crate::device::Record;
use crate::device::trimming::{self, Trim};
use crate::model::Text;
use jiff::civil::Date;

/// Those received before this day, or all. `writer` is as for [`StoredState`].
pub async fn trim(
    storage: &dyn Storage,
    key: &str,
    archive: &str,
    before: Option<Date>,
    writer: &str,
) -> Result<(), Text> {
    let held = DeviceRows::read(storage, key).await?.rows;
    let mut stored = assemble(key, &held)?;
    let device = stored.card.device();
    let of_record = |record: &Record| {
        let until = device.received_at(archive, record)?;
        before.is_none_or(|day| until.date() < day).then_some(Trim { until, slot: record.slot })
    };
    let of_both = |a: Trim, b: Trim| Trim { until: a.until.max(b.until), slot: a.slot.max(b.slot) };
    let Some(trim) = stored.capture.records(archive).filter_map(of_record).reduce(of_both) else {
        return Ok(());
    };

    let notes = Notes::from([trim.note(archive)]);
    stored.capture.notes.extend(notes.clone());
    trimming::apply(device, &mut stored.capture);
    stored.card = stored.card.describing(&stored.capture);
    let mut new_rows = StoredState::new(key, Some(&stored), writer).with_notes(notes);
    let mut removed = Vec::new();
    let blank = Part::blank(key).to_row();
    for (row_key, text) in held.iter().filter(|(row_key, _)| rows::is_written_once(row_key)) {
        let Ok(mut part) = Part::from_row(text) else { continue };
        if part.remove_records(archive, |record| trim.covers(device, archive, record)) {
            removed.push(row_key.clone());
            // The rest keeps its place in the order, under a new key, as such a row never changes.
            let rest = Some(part.to_row()).filter(|rest| *rest != blank);
            new_rows.extend(rest.map(|rest| (format!("{row_key}t"), rest)));
        }
    }
    Ok(storage.write(&removed, &new_rows).await?)
}
