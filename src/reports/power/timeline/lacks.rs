//! What may be missing from a device's events of a stretch.

use super::Stretch;
use super::clock::RESOLUTION;
use crate::device::{Archive, Capture, Device, coverage};
use crate::model::{Civil, Coverage, Event, Precision, Text, text, time};
use crate::reports::power::unrecorded;
use indexmap::IndexMap;

/// An archive that is not known to be whole.
#[derive(Clone)]
pub struct Lack {
    pub archive: &'static Archive,
    /// Empty if it was not read at all.
    pub reason: Text,
    /// Whether reading it may help.
    pub is_readable: bool,
}

/// Less those that fill only while somebody looks, and so are never whole.
pub fn stored_archives(device: &dyn Device) -> Vec<&'static Archive> {
    let about = device.about();
    let ids = device.event_sources().archives.iter().filter(|id| about.page(id).is_none());
    ids.filter_map(|id| about.archive(id)).collect()
}

/// `stretch` is by the device's clock, which is `ahead` seconds ahead. `events` are all that it has.
pub fn of(
    device: &dyn Device,
    capture: &Capture,
    events: &[Event],
    stretch: Stretch,
    ahead: f64,
) -> Vec<Lack> {
    // A read is dated by the earlier of the two clocks.
    let end = stretch.to.map(|to| time::shifted(to, -ahead.max(0.0) - 2.0 * RESOLUTION));
    let lack = |archive: &'static Archive| {
        let has_records = capture.count(archive.id) > 0;
        let (reason, is_readable) =
            match coverage::of_period(capture, archive.id, stretch.days(), has_records) {
                Coverage::Whole(until) if end.is_some_and(|end| until < end) => (ends(until), true),
                Coverage::Whole(_) => (loss(device, capture, archive, events, stretch)?, false),
                other => match coverage::of_archive(capture, archive.id) {
                    Coverage::Whole(until) if end.is_some_and(|end| until < end) => {
                        (ends(until), true)
                    }
                    _ => (missing(other), true),
                },
            };
        Some(Lack { archive, reason, is_readable })
    };
    stored_archives(device).into_iter().filter_map(lack).collect()
}

fn missing(coverage: Coverage) -> Text {
    match coverage {
        Coverage::Partial(sentences) if !sentences.is_empty() => Text::join(&sentences, " "),
        _ => Text::default(),
    }
}

fn ends(until: Civil) -> Text {
    text!(
        "Read up to {}, before the period's end.",
        "Считано по {}, а период кончается позже.",
        time::show(until, Precision::Minute)
    )
}

/// What an archive that was read whole still does not tell.
fn loss(
    device: &dyn Device,
    capture: &Capture,
    archive: &Archive,
    events: &[Event],
    stretch: Stretch,
) -> Option<Text> {
    if let Some(reason) = unrecorded::reason(device, capture, archive.id, stretch.from) {
        return Some(reason);
    }
    let own = events.iter().filter(|event| event.archive == archive.id);
    let oldest = own.map(|event| event.start).min()?;
    let begins_before = stretch != Stretch::default() && stretch.from < Some(oldest);
    (begins_before && device.may_be_full(archive.id, capture)).then(|| {
        text!(
            "The oldest record is of {}, and earlier ones may have been overwritten.",
            "Самая старая запись — от {}, более ранние могли быть затёрты.",
            time::show(oldest, Precision::Second)
        )
    })
}

/// A sentence for each reason, with the archives that it holds for.
pub fn describe(lacks: &[Lack], archives: usize) -> Vec<Text> {
    let mut by_reason: IndexMap<&Text, Vec<&Text>> = IndexMap::new();
    for lack in lacks {
        by_reason.entry(&lack.reason).or_default().push(&lack.archive.title);
    }
    let sentence = |(reason, titles): (&Text, Vec<&Text>)| {
        let names = match titles.len() {
            count if count == archives && count > 3 => {
                text!("all {count} archives of events", "все архивы событий ({count})")
            }
            _ => {
                let quoted = titles.iter().map(|title| text!("“{}”", "«{}»", title));
                Text::join(&quoted.collect::<Vec<_>>(), ", ")
            }
        };
        match reason.is_empty() {
            true => text!("Not read: {}.", "Не считано: {}.", names),
            false => text!("Not whole: {}. {}", "Неполные данные: {}. {}", names, reason),
        }
    };
    by_reason.into_iter().map(sentence).collect()
}
