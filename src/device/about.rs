//! What is known of a type of device before one is connected.

use super::{Connection, Dialect};
use crate::link::TransportKind;
use crate::model::{Text, t};

pub struct About {
    /// Names the device in URLs and stored files, in ASCII letters, digits and hyphens.
    pub id: &'static str,
    pub name: Text,
    pub purpose: Text,
    /// The first is the default.
    pub dialects: &'static [Dialect],
    /// The first is the overview.
    pub pages: &'static [PageSpec],
    /// One that shares its id with a page fills while that page is polled.
    pub archives: &'static [Archive],
    pub advice: Advice,
}

/// What the shared views say of this device in particular.
#[derive(Default)]
pub struct Advice {
    /// Its paragraphs in the guide, which titles them with [`About::name`].
    pub guide: &'static [Text],
    /// Its line in the guide's section on wiring.
    pub wiring: Option<Text>,
    /// What the user must know for a search to find it.
    pub before_search: Option<Text>,
    /// Why a search may have missed it.
    pub when_not_found: Option<Text>,
}

/// A page of values.
pub struct PageSpec {
    pub id: &'static str,
    pub title: Text,
    pub kind: PageKind,
    pub view: PageView,
}

/// Which view shows a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PageView {
    Standard,
    /// The user's own list of registers, with the means to edit it. See [`super::register_list`].
    RegisterList,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PageKind {
    /// Polled while on screen.
    Live,
    /// Read when opened.
    Still,
    Settings,
    /// What the device can be told to do. Polled, as that depends on its state.
    Actions,
}

impl PageSpec {
    pub const fn new(id: &'static str, kind: PageKind, en: &'static str, ru: &'static str) -> Self {
        Self { id, title: t(en, ru), kind, view: PageView::Standard }
    }
}

pub struct Archive {
    pub id: &'static str,
    pub title: Text,
    /// Whether a download can be limited to a period.
    pub by_period: bool,
}

impl About {
    pub fn page(&self, id: &str) -> Option<&'static PageSpec> {
        self.pages.iter().find(|page| page.id == id)
    }

    pub fn pages_of(&self, kind: PageKind) -> impl Iterator<Item = &'static PageSpec> + use<> {
        self.pages.iter().filter(move |page| page.kind == kind)
    }

    pub fn serial_dialects(&self) -> impl Iterator<Item = &'static Dialect> + use<> {
        self.dialects.iter().filter(|dialect| dialect.transport_kind() == TransportKind::Serial)
    }

    /// Whether a connection from a file is one that the device can have.
    pub fn speaks(&self, connection: &Connection) -> bool {
        let fits = |dialect: &Dialect| {
            dialect.transport_kind() == connection.transport.kind()
                && dialect.protocol == connection.protocol
                && dialect.addresses.contains(&connection.address)
        };
        self.dialects.iter().any(fits) && connection.transport.baud() != Some(0)
    }

    pub fn archive(&self, id: &str) -> Option<&'static Archive> {
        self.archives.iter().find(|archive| archive.id == id)
    }
}
