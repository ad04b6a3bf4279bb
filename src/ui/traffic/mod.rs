//! Frames on a line: those of a source, those overheard, those of a recording, and pasted ones.

mod feed;
mod frame;
mod line;
mod list;

pub use feed::Feed;
pub use line::{is_listening, is_listening_on, line, stop_listening_on};

use super::prelude::*;
use super::source::Origin;
use crate::device::{Connection, Protocol};
use crate::drivers::DEVICES;
use crate::store::recording::{Party, Recording};

pub fn traffic(source: Source) -> AnyView {
    let is_live = move || source.is_connected();
    keyed(is_live, move |_| {
        let Some(feed) = source.feed.borrow().clone() else { return ().into_any() };
        let recorded = if let Feed::Recorded(recording) = &feed {
            recording.parties.iter().find(|party| party.device == source.device.about().id)
        } else {
            None
        };
        let connection = source.connection().or(recorded.map(|party| party.connection.clone()));
        let poll = RwSignal::new(false);
        Effect::new(move || {
            _ = source.session().map(|session| {
                session.watch(source.device.about().pages.first().filter(|_| poll.get()))
            })
        });
        let polling = source.session().map(|_| checkbox(say("Keep polling", "Опрашивать"), poll));
        view! {
            <div class="title"><h2>{say("Traffic", "Обмен")}</h2><div class="row">{polling}{save_button(feed.clone(), Some(source))}</div></div>
            {list::list(feed, connection.map(|connection| connection.wire()))}
        }
        .into_any()
    })
}

fn save_button(feed: Feed, source: Option<Source>) -> AnyView {
    button(say("Save the recording", "Сохранить запись"), move || {
        let name = source.map_or(
            format!("line-{}-recording.json", crate::browser::clock().civil().date()),
            |source| source.file_name("-recording.json"),
        );
        crate::browser::files::save(&name, feed.recording(source).save().as_bytes());
    })
}

fn replayed(name: &str, recording: &Rc<Recording>, party: &Party) -> Option<Source> {
    let (device, capture, notices) =
        recording.replay(party).map_err(|reason| super::opening::refuse(name, &reason)).ok()?;
    let source = Source::add(
        device,
        Origin::Recording(name.into()),
        recording.demo,
        Rc::new(capture.into()),
        notices,
    );
    source.feed.replace(Some(Feed::Recorded(recording.clone())));
    Some(source)
}

/// Opens a source for each device that a recording names. One that names none is shown as a line.
pub fn open(name: String, recording: Rc<Recording>) -> Vec<Source> {
    if recording.parties.is_empty() {
        line::show(Feed::Recorded(recording));
        return Vec::new();
    }
    recording.parties.iter().filter_map(|party| replayed(&name, &recording, party)).collect()
}

/// Lets the user say what device is at an address, and shows the values and archives that the frames carried.
fn read_as(feed: Feed) -> AnyView {
    let all = || {
        DEVICES
            .iter()
            .flat_map(|device| device.about().dialects.iter().map(|dialect| (*device, dialect)))
            .filter(|(_, dialect)| dialect.protocol != Protocol::Usb)
    };
    let options = all()
        .map(|(device, dialect)| {
            format!("{} · {}", tr(&device.about().name), tr(&dialect.protocol.name()))
        })
        .enumerate()
        .collect();
    let (chosen, address, trouble) =
        (RwSignal::new(0), RwSignal::new("1".to_owned()), RwSignal::new(None));
    let show = move || {
        let Some((device, dialect)) = all().nth(chosen.get()) else { return };
        let Ok(address) =
            dialect.parse_address(&address.get()).map_err(|reason| trouble.set(Some(reason)))
        else {
            return;
        };
        let heard = feed.recording(None);
        let party = Party::of(device, heard.sized(Connection { address, ..dialect.defaults() }));
        let recording = Rc::new(Recording {
            demo: heard.demo,
            lost: heard.lost,
            ..Recording::of(heard.origin, heard.traffic.entries.clone(), vec![party.clone()])
        });
        replayed(say("Overheard", "Прослушано"), &recording, &party)
            .inspect(|source| source.show());
    };
    view! {
        <div class="row inline">
            {select(say("Read its values as", "Показать значения как"), options, move || chosen.get(), move |place| chosen.set(place))}
            {input(say("Address", "Адрес"), "text", address)}
            {button(say("Show", "Показать"), show)}
        </div>
        {failure(trouble)}
    }
    .into_any()
}
