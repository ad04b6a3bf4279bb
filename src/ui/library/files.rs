//! The library to and from its file.

use crate::browser::database::{Database, unique};
use crate::browser::{self, files::save};
use crate::store::library::{self, Entry};
use crate::ui::keeping::{entry_of, open_source, store, store_all};
use crate::ui::prelude::*;

/// Merges a library's file in, and says what came of it.
pub async fn import(entries: Vec<Entry>) -> Result<Text, Text> {
    store_all().await;
    let (devices, records) = library::merge(&Database, entries.clone(), &unique()).await?;
    for entry in entries {
        match open_source(&entry.key) {
            Some(source) if source.session().is_some() => {
                let merged = library::load(&Database, &entry.key).await?.unwrap_or(entry);
                source.store.borrow_mut().join(&merged.capture);
                source.store.borrow_mut().notes.extend(merged.capture.notes);
                source.records.notify();
            }
            // It is opened again with what was merged in.
            Some(source) if store(source, false).await => source.remove(),
            _ => {}
        }
    }
    app().library.notify();
    Ok(text!(
        "Merged into the library. New devices: {devices}; new records: {records}.",
        "Объединено с библиотекой. Новых приборов: {devices}, новых записей: {records}."
    ))
}

fn save_entries(entries: &[Entry]) {
    let (today, file) = (browser::clock().civil().date(), library::file::save(entries));
    if let Err(reason) =
        crate::app::file_kind::check_size(file.len() as u64, library::file::LARGEST)
    {
        app().tell(Level::Warning.says(text!(
            "It is saved, but would not open again whole. {} Export the devices one at a time.",
            "Файл сохранён, но открыть его целиком не получится. {} Экспортируйте приборы по одному.",
            reason
        )));
    }
    save(&format!("pribor-library-{today}.json"), file.as_bytes());
}

/// Saves one device, or with `None` all but the demos.
pub async fn export(key: Option<&str>) -> Result<(), Text> {
    let is_stored = store_all().await;
    let mut entries = match key {
        Some(key) => Vec::from_iter(library::load(&Database, key).await?),
        None => {
            let all = library::everything(&Database).await?;
            for (key, reason) in all.damaged {
                app().tell(Level::Warning.says(text!(
                    "“{key}” is left out. {}",
                    "«{key}» пропущен. {}",
                    reason
                )));
            }
            all.entries
        }
    };
    // A file may name a device twice: the two are merged when it is opened.
    let open =
        app().sources.get_untracked().into_iter().filter(|_| !is_stored).filter_map(entry_of);
    entries.extend(open.filter(|entry| key.map_or(!entry.card.demo, |key| key == entry.key)));
    save_entries(&entries);
    Ok(())
}

/// Saves the open sources without the database.
pub fn rescue() {
    save_entries(
        &app().sources.get_untracked().into_iter().filter_map(entry_of).collect::<Vec<_>>(),
    );
}
