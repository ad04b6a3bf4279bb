//! What the app and each of its sources share: the platform, the observer and the messages.

use super::Change;
use super::library::folder::WatchedStorage;
use super::long_work::{LongWork, Workload};
use super::notes::SharedNotes;
use super::platform::Platform;
use crate::model::{Civil, Level, Notice, Text};
use crate::store::backup::Backup;
use crate::store::library::Storage;
use std::cell::RefCell;
use std::rc::Rc;

pub struct Services {
    pub platform: Platform,
    pub watched_storage: WatchedStorage,
    pub shared_notes: SharedNotes,
    observer: Box<dyn Fn(Change)>,
    messages: RefCell<Vec<Notice>>,
    workload: Rc<Workload>,
}

impl Services {
    pub fn new(platform: Platform, observer: Box<dyn Fn(Change)>) -> Self {
        let workload = Workload::new(platform.host.clone());
        let watched_storage = WatchedStorage::new(platform.storage.clone());
        Self {
            platform,
            watched_storage,
            shared_notes: SharedNotes::default(),
            observer,
            messages: RefCell::default(),
            workload,
        }
    }

    pub fn notify(&self, change: Change) {
        (self.observer)(change);
    }

    pub fn spawn(&self, work: impl Future<Output = ()> + 'static) {
        self.platform.host.spawn(Box::pin(work));
    }

    /// While this is held the computer stays awake, leaving the page is warned of, and an update waits.
    pub fn long_work(&self) -> LongWork {
        self.workload.begin(false)
    }

    /// Long work that changes a device.
    pub fn write_work(&self) -> LongWork {
        self.workload.begin(true)
    }

    pub fn has_long_work(&self) -> bool {
        !self.workload.is_idle()
    }

    pub fn storage(&self) -> &dyn Storage {
        &self.watched_storage
    }

    pub fn unique_name(&self) -> String {
        self.platform.host.unique_name()
    }

    /// The computer's calendar time.
    pub fn now(&self) -> Civil {
        self.platform.clock.civil()
    }

    pub fn save_file(&self, name: &str, bytes: &[u8]) {
        self.platform.host.save_file(name, bytes);
    }

    pub fn save_backup(&self, backup: &Backup, is_of_demo: bool) {
        let backup = backup.clone().of_demo(is_of_demo);
        self.save_file(&backup.file_name(), backup.save().as_bytes());
    }

    /// Saves a file that could be made, or tells why it could not.
    pub fn save_or_tell(&self, name: &str, made: Result<Vec<u8>, Text>) {
        match made {
            Ok(bytes) => self.save_file(name, &bytes),
            Err(reason) => self.tell(Level::Fault.says(reason)),
        }
    }

    pub fn messages(&self) -> Vec<Notice> {
        self.messages.borrow().clone()
    }

    pub fn tell(&self, notice: Notice) {
        self.messages.borrow_mut().push(notice);
        self.notify(Change::Messages);
    }

    /// Unless it is on show already.
    pub fn tell_once(&self, notice: Notice) {
        if !self.messages.borrow().contains(&notice) {
            self.tell(notice);
        }
    }

    pub fn clear_messages(&self) {
        self.messages.borrow_mut().clear();
        self.notify(Change::Messages);
    }
}
