//! Keeps each open source in the library as its data arrive, and gives it the history that is there.

use super::prelude::*;
use super::source::Origin;
use crate::browser;
use crate::browser::database::{Database, persist, unique};
use crate::device::Capture;
use crate::drivers::console;
use crate::model::{Civil, time};
use crate::session::Session;
use crate::store::library::{self, Card, Entry, Keeper, Storage};
use std::cell::RefCell;
use std::time::Duration;
use tokio::sync::Mutex;

/// How long a record may be held in memory alone. A tab that is killed reads at most this much again.
const PERIOD: Duration = Duration::from_millis(200);
/// Live values are stored, and a failure is tried again, once in this many periods.
const SELDOM: u32 = 25;

pub struct Kept {
    pub key: String,
    card: RefCell<Card>,
    /// Absent until the history has been read: storing would write over its values.
    keeper: Mutex<Option<Keeper>>,
    /// Why the latest attempt to store failed.
    failure: RefCell<Option<Text>>,
}

pub fn open_source(key: &str) -> Option<Source> {
    app()
        .sources
        .get_untracked()
        .into_iter()
        .find(|source| source.kept.borrow().as_ref().is_some_and(|kept| kept.key == key))
}

/// The source's card as it is now. Looking for its settings takes a while, so it is done only `with_values`.
fn card(source: Source, kept: &Kept, with_values: bool) -> Card {
    let mut card = kept.card.borrow_mut();
    card.connection = source.connection().or(card.connection.take());
    if let Some(session) = source.session() {
        let minute = time::from_seconds((time::seconds(session.last_read()) / 60.0).floor() * 60.0);
        card.seen = minute.max(card.seen);
    }
    let was_connected = matches!(source.origin, Origin::Port(..) | Origin::Demo);
    if with_values
        && was_connected
        && card.settings_seen != Some(card.seen)
        && library::has_settings(source.device, &source.store.borrow().memory)
    {
        card.settings_seen = Some(card.seen);
    }
    card.clone()
}

/// The time that a source's settings are of, if it has them.
pub fn settings_seen(source: Source) -> Option<Civil> {
    let time = match &*source.kept.borrow() {
        Some(kept) => {
            Some(card(source, kept, true)).map(|card| card.settings_seen.unwrap_or(card.seen))
        }
        None => source.feed.borrow().as_ref().map(|feed| feed.recording(None).origin),
    };
    time.filter(|_| library::has_settings(source.device, &source.store.borrow().memory))
}

pub fn entry_of(source: Source) -> Option<Entry> {
    let kept = source.kept.borrow().clone()?;
    Some(Entry {
        key: kept.key.clone(),
        card: card(source, &kept, true),
        capture: source.store.borrow().clone(),
    })
}

/// All that is known under a key, and its keeper. A source that has it open is let go, and its data go on.
async fn history(key: &str) -> (Option<Entry>, Option<Keeper>) {
    let open = open_source(key);
    if let Some(source) = open {
        source.disconnect();
        store(source, true).await;
    }
    let stored = library::load(&Database, key).await;
    let keeper = stored.as_ref().ok().map(|held| Keeper::new(key, held.as_ref(), &unique()));
    let (stored, unstored) = (stored.ok().flatten(), open.and_then(entry_of));
    open.inspect(|source| source.remove());
    (if let Some(entry) = unstored { Some(entry.after(stored)) } else { stored }, keeper)
}

/// A demo's history is made up anew at each start, so only what the user typed is kept from the last.
async fn restart_demo(key: &str) {
    if let Some(source) = open_source(key) {
        store(source, false).await;
        source.remove();
    }
    _ = Database.write(&library::prefixes(key)[1..], &[]).await;
}

fn keep(source: Source, key: String, card: Card, keeper: Option<Keeper>) {
    let kept = Rc::new(Kept {
        key,
        card: card.into(),
        keeper: keeper.into(),
        failure: RefCell::default(),
    });
    source.kept.replace(Some(kept.clone()));
    spawn_local(async move {
        for turn in 0u32.. {
            browser::clock().sleep(PERIOD).await;
            if !source.kept.borrow().as_ref().is_some_and(|now| Rc::ptr_eq(now, &kept)) {
                break;
            }
            if turn % SELDOM == 0 || kept.failure.borrow().is_none() {
                store(source, turn % SELDOM == 0).await;
            }
        }
    });
    spawn_local(async { _ = persist().await });
}

/// Stores what is new, and says whether all of it now is stored.
pub async fn store(source: Source, with_values: bool) -> bool {
    let Some(kept) = source.kept.borrow().clone() else { return true };
    let mut keeper = kept.keeper.lock().await;
    if !source.kept.borrow().as_ref().is_some_and(|now| Rc::ptr_eq(now, &kept)) {
        return true;
    }
    let attempt = async {
        let pending = |keeper: &Keeper| {
            keeper.pending(&card(source, &kept, with_values), &source.store.borrow(), with_values)
        };
        let (rows, next) = match keeper.as_ref().map(pending) {
            Some((rows, _)) if rows.is_empty() => return Ok(()),
            Some(new) if library::holds(&Database, &kept.key).await? => new,
            _ => pending(&Keeper::anew(
                &kept.key,
                library::load(&Database, &kept.key).await?.as_ref(),
                &unique(),
            )),
        };
        Database.write(&[], &rows).await?;
        *keeper = Some(next);
        app().library.notify();
        Ok::<_, Text>(())
    };
    let failure = attempt.await.err();
    if kept.failure.replace(failure.clone()) != failure {
        show_failures();
    }
    failure.is_none()
}

pub fn show_failures() {
    let failure = |source: Source| source.kept.borrow().as_ref()?.failure.borrow().clone();
    app().unstored.set(app().sources.get_untracked().into_iter().find_map(failure));
}

pub async fn store_all() -> bool {
    let mut is_whole = true;
    for source in app().sources.get_untracked() {
        is_whole &= store(source, true).await;
    }
    is_whole
}

/// Makes the source of a new connection, with its device's history. `known` is as for [`Source::connect`].
pub async fn connected(session: &Session, origin: Origin, known: Option<String>) -> Source {
    let (demo, now) = (matches!(origin, Origin::Demo), browser::clock().civil());
    let mut fresh = Entry::new(
        session.device,
        session.store.take(),
        Some(session.connection()),
        now,
        demo,
        &unique(),
    );
    let (mut notices, is_new) = (Vec::new(), known.is_none());
    match known.filter(|known| *known != fresh.key) {
        Some(known) if fresh.card.serial.is_none() && known.contains("-at-") => fresh.key = known,
        Some(_) => notices.push(Level::Warning.says(t(
            "This is not the device that you chose in the library: its serial number differs. It is kept under its own.",
            "Это не тот прибор, что выбран в библиотеке: у него другой серийный номер. Он хранится под своим.",
        ))),
        None => {}
    }
    if demo {
        restart_demo(&fresh.key).await;
    }
    let (history, keeper) = history(&fresh.key).await;
    session.store.replace(
        history.map(|held| library::resumed(&held, &fresh.capture.memory)).unwrap_or(fresh.capture),
    );
    if demo
        && session.device.about().id == console::ID
        && !session.store.borrow().notes.contains_key(console::NOTE)
    {
        console::set_list(&mut session.store.borrow_mut(), console::demo_list());
    }
    let source = Source::add(session.device, origin, demo, session.store.clone(), notices);
    source.is_new.set(is_new);
    keep(source, fresh.key, fresh.card, keeper);
    source
}

/// Opens files of one device, merged with its history. A device that is connected takes their records and stays so.
pub async fn opened(entry: Entry, names: String, mut notices: Vec<Notice>) -> Source {
    let live =
        open_source(&entry.key).filter(|source| source.session().is_some() && !source.is_demo());
    if let Some(source) = live {
        source.store.borrow_mut().join(&entry.capture);
        source.records.notify();
        notices.into_iter().for_each(|notice| app().tell(notice));
        return source;
    }
    if entry.card.demo {
        restart_demo(&entry.key).await;
    }
    let ((history, keeper), own) = (history(&entry.key).await, entry.capture.total());
    let Entry { key, card, capture } = entry.after(history);
    if let more @ 1.. = capture.total() - own {
        notices.push(Level::Info.says(text!(
            "Shown together with what the library holds of this device (records: {more}).",
            "Показано вместе с тем, что есть об этом приборе в библиотеке (записей: {more})."
        )));
    }
    let source = Source::add(
        card.device(),
        Origin::File(names),
        card.demo,
        Rc::new(capture.into()),
        notices,
    );
    keep(source, key, card, keeper);
    source
}

pub async fn from_library(key: &str) -> Result<Source, Text> {
    if let Some(source) = open_source(key).filter(|source| source.session().is_some()) {
        return Ok(source);
    }
    let (Some(Entry { key, card, capture }), keeper) = history(key).await else {
        library::load(&Database, key).await?;
        return Err(t("It is no longer in the library.", "В библиотеке его больше нет."));
    };
    let source =
        Source::add(card.device(), Origin::Library, card.demo, Rc::new(capture.into()), Vec::new());
    keep(source, key, card, keeper);
    Ok(source)
}

/// The user says that a device with no serial number is one that the library knows under `key`.
pub async fn recognise(source: Source, key: String) {
    let own = source.kept.borrow().clone();
    let (Some(own), (Some(history), keeper)) = (own, history(&key).await) else { return };
    let _no_more_storing = own.keeper.lock().await;
    let Some(now) = entry_of(source) else { return };
    let (memory, clocks) = (now.capture.memory.clone(), now.capture.clocks);
    let merged = now.after(Some(history));
    let mut capture: Capture = library::resumed(&merged, &memory);
    capture.clocks = clocks;
    source.store.replace(capture);
    keep(source, key, merged.card, keeper);
    if store(source, true).await {
        _ = Database.write(&library::prefixes(&own.key), &[]).await;
    }
    source.records.notify();
    source.values.notify();
}

pub async fn delete(key: &str) -> Result<(), Text> {
    if let Some(source) = open_source(key) {
        let kept = source.kept.borrow().clone();
        source.remove();
        // A write that is under way ends first.
        if let Some(kept) = kept {
            drop(kept.keeper.lock().await);
        }
    }
    Database.write(&library::prefixes(key), &[]).await.inspect(|()| app().library.notify())
}
