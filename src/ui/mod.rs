//! The views, written once over `model`. Nothing here knows about bytes or registers.

mod actions;
mod app;
mod archive;
mod backups;
mod chart;
mod confirm;
mod connect;
mod console;
mod devices;
mod exports;
mod form;
mod guide;
mod job;
mod journal;
mod keeping;
mod library;
mod notes;
mod offline;
mod opening;
mod page;
mod pictures;
mod ports;
mod report;
mod route;
mod search;
mod shell;
mod source;
mod start;
mod table;
mod traffic;
mod warm_up;
mod widgets;
mod workspace;

/// What every view uses.
mod prelude {
    pub use super::app::{app, say, tr};
    pub use super::route::{Route, go};
    pub use super::source::Source;
    pub use super::widgets::*;
    pub(crate) use crate::model::text;
    pub use crate::model::{Level, Notice, Text, t};
    pub use leptos::prelude::*;
    pub use leptos::task::spawn_local;
    pub use std::rc::Rc;
}

pub fn mount() {
    console_error_panic_hook::set_once();
    if let Some(waiting) = leptos::prelude::document().get_element_by_id("loading") {
        waiting.remove();
    }
    leptos::mount::mount_to_body(shell::shell);
}
