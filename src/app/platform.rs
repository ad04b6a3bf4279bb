//! What the app needs of the world. `browser` provides it for real, and the tests with fakes.

use super::files::FileBytes;
use super::ports::GrantedPort;
use crate::link::{Clock, TransportKind};
use crate::model::Text;
use crate::store::library::Storage;
use async_trait::async_trait;
use futures::future::LocalBoxFuture;
use std::rc::Rc;

pub struct Platform {
    pub clock: Rc<dyn Clock>,
    pub ports: Rc<dyn Ports>,
    pub storage: Rc<dyn Storage>,
    pub folder: Rc<dyn Folder>,
    pub host: Rc<dyn Host>,
}

#[async_trait(?Send)]
pub trait Ports {
    fn is_supported(&self, kind: TransportKind) -> bool;

    /// The ports that the user has granted and that are plugged in now.
    async fn granted(&self, kind: TransportKind) -> Vec<Rc<GrantedPort>>;

    /// Asks the user to grant a port. Closing the chooser without a choice gives `None`.
    async fn choose(&self, kind: TransportKind) -> Result<Option<Rc<GrantedPort>>, Text>;

    /// Asks the user for an adapter, which then is this port.
    async fn choose_again(&self, port: &Rc<GrantedPort>) -> Result<(), Text> {
        self.choose(port.kind).await.map(drop)
    }
}

#[async_trait(?Send)]
pub trait Host {
    /// Runs work in the background, for as long as the tab lives.
    fn spawn(&self, work: LocalBoxFuture<'static, ()>);

    /// Keeps the screen on, and so the computer awake, where that is allowed.
    fn keep_awake(&self, on: bool);

    /// Whether a device is being written to. If the app crashes meanwhile, the host tells the user.
    fn set_writing(&self, on: bool);

    /// Hands a file to the user.
    fn save_file(&self, name: &str, bytes: &[u8]);

    /// Begins a file for the user that is too large to hold in our own memory.
    fn begin_download(&self) -> Box<dyn Download>;

    /// Never the same twice, in any tab, and later ones sort after earlier ones.
    fn unique_name(&self) -> String;

    /// Asks that the library is never cleared to make room, and says whether that is promised.
    async fn ask_for_lasting_storage(&self) -> bool;
}

/// Dropping it saves nothing.
pub trait Download {
    fn add(&mut self, bytes: &[u8]);

    /// Hands the file to the user.
    fn save(self: Box<Self>, name: &str) -> Result<(), Text>;
}

pub struct FolderFile {
    pub bytes: Rc<dyn FileBytes>,
    /// Changes whenever the file does.
    pub stamp: String,
}

/// The folder on disk that the user has chosen for a copy of the library. The choice outlives the tab.
#[async_trait(?Send)]
pub trait Folder {
    fn is_supported(&self) -> bool;

    /// Asks the user for a folder, and gives whether one was chosen.
    async fn choose(&self) -> Result<bool, Text>;

    async fn forget(&self) -> Result<(), Text>;

    /// `None` while no folder is chosen.
    async fn name(&self) -> Option<String>;

    async fn is_permitted(&self) -> bool;

    /// Asks the user for leave, unless it is given already.
    async fn ask_permission(&self);

    async fn file_names(&self) -> Result<Vec<String>, Text>;

    async fn file(&self, name: &str) -> Result<Option<FolderFile>, Text>;

    /// Replaces the file whole or not at all, and gives its new stamp.
    async fn write(&self, name: &str, bytes: &[u8]) -> Result<String, Text>;

    async fn remove(&self, name: &str) -> Result<(), Text>;
}
