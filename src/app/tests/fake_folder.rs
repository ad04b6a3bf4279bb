//! The fake laptop's folder on disk.

use crate::app::platform::{Folder, FolderFile};
use crate::model::Text;
use async_trait::async_trait;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Default)]
pub struct FakeFolder {
    /// By name, each with the number of the write that made it.
    pub files: RefCell<BTreeMap<String, (Vec<u8>, u32)>>,
    pub writes: Cell<u32>,
    pub is_chosen: Cell<bool>,
    pub is_permitted: Cell<bool>,
    pub is_full: Cell<bool>,
}

impl FakeFolder {
    pub fn put(&self, name: &str, bytes: &[u8]) {
        self.writes.update(|writes| writes + 1);
        self.files.borrow_mut().insert(name.into(), (bytes.to_vec(), self.writes.get()));
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        self.files.borrow()[name].0.clone()
    }

    pub fn names(&self) -> Vec<String> {
        self.files.borrow().keys().cloned().collect()
    }

    fn check(&self) -> Result<(), Text> {
        self.is_permitted.get().then_some(()).ok_or(Text::same("No permission."))
    }
}

#[async_trait(?Send)]
impl Folder for FakeFolder {
    fn is_supported(&self) -> bool {
        true
    }

    async fn choose(&self) -> Result<bool, Text> {
        self.is_chosen.set(true);
        self.is_permitted.set(true);
        Ok(true)
    }

    async fn forget(&self) -> Result<(), Text> {
        self.is_chosen.set(false);
        Ok(())
    }

    async fn name(&self) -> Option<String> {
        self.is_chosen.get().then(|| "Meters".into())
    }

    async fn is_permitted(&self) -> bool {
        self.is_permitted.get()
    }

    async fn ask_permission(&self) {
        self.is_permitted.set(true);
    }

    async fn file_names(&self) -> Result<Vec<String>, Text> {
        self.check().map(|()| self.names())
    }

    async fn file(&self, name: &str) -> Result<Option<FolderFile>, Text> {
        self.check()?;
        let file = self.files.borrow().get(name).cloned();
        Ok(file
            .map(|(bytes, write)| FolderFile { bytes: Rc::new(bytes), stamp: write.to_string() }))
    }

    async fn write(&self, name: &str, bytes: &[u8]) -> Result<String, Text> {
        self.check()?;
        if self.is_full.get() {
            return Err(Text::same("The folder's disk is full."));
        }
        self.put(name, bytes);
        Ok(self.writes.get().to_string())
    }

    async fn remove(&self, name: &str) -> Result<(), Text> {
        self.check()?;
        self.files.borrow_mut().remove(name);
        Ok(())
    }
}
