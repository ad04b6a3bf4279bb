//! Leptos components that show `app` and pass on clicks. They decide nothing, and name no device.

mod backups;
mod calls;
mod chart;
mod connect;
mod device_views;
mod devices;
mod diagnosis;
mod document;
mod editor;
mod file_input;
mod findings;
mod guide;
mod heat_report;
mod job;
mod joint_write;
mod library;
mod month;
mod pictures;
mod ports;
mod preferences;
mod quality;
mod reaching;
mod route;
mod search;
mod settings_card;
mod shell;
mod source;
mod start;
mod state;
mod table;
mod timeline;
mod traffic;
mod warm_up;
mod widgets;

/// What every view uses.
mod prelude {
    pub use super::preferences::{language, say, tr, use_preferences};
    pub use super::route::{Query, Route, SourceView, use_router};
    pub use super::state::{SourceState, use_app, use_source};
    pub use super::widgets::*;
    pub use crate::app::Change;
    pub(crate) use crate::model::text;
    pub use crate::model::{Level, Notice, Text, t};
    pub use leptos::prelude::*;
    pub use leptos::task::spawn_local;
    pub use std::rc::Rc;
}

pub fn mount() {
    crate::browser::panics::report_to_page();
    if let Some(waiting) = leptos::prelude::document().get_element_by_id("loading") {
        waiting.remove();
    }
    leptos::mount::mount_to_body(shell::Shell);
}
