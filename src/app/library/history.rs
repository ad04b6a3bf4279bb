//! Gives a new source the history that the library holds of its device.

use crate::app::source::{NewSource, Origin, Source, StoreScope};
use crate::app::{App, SourceChange};
use crate::model::{Level, Notice, Text, t, text};
use crate::session::Session;
use crate::store::library::{self, StoredDevice, StoredState};
use futures::TryFutureExt;
use std::rc::Rc;

/// All that is known under one key.
pub(in crate::app) struct History {
    /// What is stored, and what an open source held besides.
    pub device: Option<StoredDevice>,
    /// What of that is stored, or why the library cannot be read.
    pub stored: Result<StoredState, Text>,
}

impl App {
    /// A source that has the device open is let go, and its data go on in the result.
    pub(in crate::app) async fn take_history(&self, key: &str) -> History {
        let open = self.source_of(key);
        let mut is_all_stored = true;
        if let Some(source) = &open {
            source.disconnect();
            is_all_stored = source.store(StoreScope::Everything).await.is_ok();
        }
        let load = || library::load(self.services.storage(), key);
        // A connection to the database that the browser has closed is opened anew by the second try.
        let loaded = load().or_else(|_| load()).await;
        let stored = match &loaded {
            Ok(device) => Ok(StoredState::new(key, device.as_ref(), &self.services.unique_name())),
            Err(reason) => Err(reason.clone()),
        };
        let mut device = loaded.unwrap_or_default();
        if let Some(source) = open {
            // Otherwise the library has it all, and may have newer from another tab.
            let is_needed = !is_all_stored || device.is_none();
            if is_needed && let Some(in_memory) = source.as_stored() {
                device = Some(in_memory.after(device));
            }
            self.remove_source(&source);
        }
        History { device, stored }
    }

    /// A demo's history is made up anew at each start, so only what the user typed is kept from the last one.
    pub(in crate::app) async fn forget_demo_data(&self, key: &str) {
        if let Some(source) = self.source_of(key) {
            _ = source.store(StoreScope::Additions).await;
            self.remove_source(&source);
        }
        let [_index, data] = library::prefixes(key);
        _ = self.services.storage().write(&[data, library::log::prefix(key)], &[]).await;
    }

    /// Makes the source of a new connection. `library_key` is as for [`App::connect`].
    pub(in crate::app) async fn add_connected(
        &self,
        session: &Session,
        origin: Origin,
        library_key: Option<String>,
    ) -> Rc<Source> {
        let device = session.device;
        let is_demo = matches!(origin, Origin::Demo);
        let mut met = StoredDevice::new(
            device,
            session.capture.borrow().clone(),
            Some(session.connection()),
            self.services.now(),
            is_demo,
            &self.services.unique_name(),
        );
        let mut may_be_known = library_key.is_none();
        let mut notices = Vec::new();
        match library_key.filter(|key| *key != met.key) {
            Some(key) if met.card.serial.is_none() && key.contains("-at-") => {
                let claim = self.judge_claim(&key, &met.capture.memory).await;
                notices.extend(claim.warning);
                may_be_known = !claim.is_accepted;
                if claim.is_accepted {
                    met.key = key;
                }
            }
            Some(_) => notices.push(Level::Warning.says(t(
                "This is not the device that you chose in the library: its serial number differs. It is kept under its own.",
                "Это не тот прибор, что выбран в библиотеке: у него другой серийный номер. Он хранится под своим.",
            ))),
            None => {}
        }
        if is_demo {
            self.forget_demo_data(&met.key).await;
        }

        let history = self.take_history(&met.key).await;
        notices.extend(history.device.iter().flat_map(StoredDevice::damage_notices));
        if let Err(reason) = &history.stored {
            notices.push(Level::Warning.says(text!(
                "What the library holds of this device could not be read, so an earlier write that went wrong would not be shown. Connect again before you write. {}",
                "Сохранённое об этом приборе не удалось прочитать, поэтому прежние неудачные изменения не будут показаны. Перед записью подключитесь заново. {}",
                reason
            )));
        }
        let mut capture = match &history.device {
            Some(known) => library::resumed(known, &session.capture.borrow()),
            None => session.capture.take(),
        };
        if is_demo {
            device.prepare_demo(&mut capture);
        }
        session.capture.replace(capture);
        let capture = session.capture.clone();
        let source = self.add_source(NewSource { device, origin, is_demo, capture, notices });
        source.may_be_known.set(may_be_known);
        source.start_storing(met.key, met.card, history.stored.ok());
        source
    }

    /// Makes the source of one device's files. A device that is connected takes their records and stays connected.
    pub(in crate::app) async fn add_files(
        &self,
        opened: StoredDevice,
        names: Text,
        mut notices: Vec<Notice>,
    ) -> Rc<Source> {
        let connected = self.connected_source_of(&opened.key).filter(|source| !source.is_demo);
        if let Some(source) = connected {
            source.capture.borrow_mut().join(&opened.capture);
            source.notify(SourceChange::Records);
            for notice in notices {
                self.tell(notice);
            }
            return source;
        }
        if opened.card.demo {
            self.forget_demo_data(&opened.key).await;
        }

        let history = self.take_history(&opened.key).await;
        let records_in_files = opened.capture.total();
        notices.extend(history.device.iter().flat_map(StoredDevice::damage_notices));
        let StoredDevice { key, card, capture, .. } = opened.after(history.device);
        let more = capture.total() - records_in_files;
        if more > 0 {
            notices.push(Level::Info.says(text!(
                "Shown together with what the library holds of this device (records: {more}).",
                "Показано вместе с тем, что есть об этом приборе в библиотеке (записей: {more})."
            )));
        }
        let source = self.add_source(NewSource {
            device: card.device(),
            origin: Origin::Files(names),
            is_demo: card.demo,
            capture: Rc::new(capture.into()),
            notices,
        });
        source.start_storing(key, card, history.stored.ok());
        source
    }
}
