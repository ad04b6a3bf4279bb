//! `app` as context. Its changes become triggers, so that a view says what it shows and is updated when that changes.

use crate::app::platform::Platform;
use crate::app::{App, Change, Source, SourceChange, SourceId};
use leptos::prelude::*;
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

type Triggers = RefCell<HashMap<Change, ArcTrigger>>;

#[derive(Clone, Copy)]
pub struct AppState {
    app: StoredValue<Rc<App>, LocalStorage>,
    triggers: StoredValue<Rc<Triggers>, LocalStorage>,
}

pub fn use_app() -> AppState {
    expect_context()
}

impl AppState {
    pub fn new(platform: Platform) -> Self {
        let triggers = Rc::new(Triggers::default());
        let observed = triggers.clone();
        let app = App::new(platform, move |change| {
            let trigger = observed.borrow().get(&change).cloned();
            if let Some(trigger) = trigger {
                trigger.notify();
            }
        });
        Self { app: StoredValue::new_local(app), triggers: StoredValue::new_local(triggers) }
    }

    pub fn get(self) -> Rc<App> {
        self.app.get_value()
    }

    /// Gives the app, and runs the caller again after each such change.
    pub fn watch(self, change: Change) -> Rc<App> {
        let trigger = self.triggers.read_value().borrow_mut().entry(change).or_default().clone();
        trigger.track();
        self.get()
    }

    pub fn source_ids(self) -> Vec<SourceId> {
        self.watch(Change::Sources).sources().iter().map(|source| source.id).collect()
    }

    pub fn connected_sources(self) -> Vec<SourceId> {
        let is_connected = |id: &SourceId| {
            let app = self.watch(Change::Source(*id, SourceChange::Values));
            app.source(*id).is_some_and(|source| source.is_connected())
        };
        self.source_ids().into_iter().filter(is_connected).collect()
    }
}

/// A source as the views under [`provide_source`] have it. It lives as long as they do.
#[derive(Clone, Copy)]
pub struct SourceState {
    app: AppState,
    source: StoredValue<Rc<Source>, LocalStorage>,
}

pub fn provide_source(source: Rc<Source>) -> SourceState {
    let state = SourceState { app: use_app(), source: StoredValue::new_local(source) };
    provide_context(state);
    state
}

pub fn use_source() -> SourceState {
    expect_context()
}

impl SourceState {
    pub fn get(self) -> Rc<Source> {
        self.source.get_value()
    }

    /// Gives the source, and runs the caller again after each such change.
    pub fn watch(self, change: SourceChange) -> Rc<Source> {
        let source = self.get();
        self.app.watch(Change::Source(source.id, change));
        source
    }

    pub fn watch_values(self) -> Rc<Source> {
        self.watch(SourceChange::Values)
    }

    pub fn watch_records(self) -> Rc<Source> {
        self.watch(SourceChange::Records)
    }

    pub fn is_connected(self) -> bool {
        self.watch_values().is_connected()
    }

    pub fn is_busy(self) -> bool {
        self.watch_values().is_busy()
    }

    pub fn is_in_service_mode(self) -> bool {
        self.watch_values().is_in_service_mode()
    }
}
