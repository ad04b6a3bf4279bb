//! What the app needs of the world. `browser` provides it for real, and the tests with fakes.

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
    pub host: Rc<dyn Host>,
}

#[async_trait(?Send)]
pub trait Ports {
    fn is_supported(&self, kind: TransportKind) -> bool;

    /// The ports that the user has granted and that are plugged in now.
    async fn granted(&self, kind: TransportKind) -> Vec<Rc<GrantedPort>>;

    /// Asks the user to grant a port. Closing the chooser without a choice gives `None`.
    async fn choose(&self, kind: TransportKind) -> Result<Option<Rc<GrantedPort>>, Text>;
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

    /// Never the same twice, in any tab, and later ones sort after earlier ones.
    fn unique_name(&self) -> String;

    /// Asks that the library is never cleared to make room, and says whether that is promised.
    async fn ask_for_lasting_storage(&self) -> bool;
}
