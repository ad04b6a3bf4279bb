//! Each exported value of a page carries the time at which it was read.

use super::bench::START;
use super::pq720::Meter;
use super::rig::Rig;
use super::shelf::Shelf;
use crate::device::pages::{self, ReadTimes};
use crate::device::replay::{Exchange, replay};
use crate::device::simulator::Simulator;
use crate::device::{Capture, Device, PageKind};
use crate::drivers::pq720::Pq720;
use crate::drivers::tv7::Tv7;
use crate::export::json;
use crate::export::sheet::{Look, SheetCell};
use crate::model::{Civil, Lang, Precision, UnitSystem, Value, time};
use crate::session::ReadOrder;
use crate::store::library::{self, Storage, StoredDevice, StoredState, file};
use futures::executor::block_on;

const DAY: f64 = 86_400.0;

fn exported_time(capture: &Capture, page: &str, key: &str) -> String {
    json::device(&Pq720, capture, false)["pages"][page][key]["time"].as_str().unwrap().to_owned()
}

/// A connection so many days after the start, which reads one page.
fn visit(days: f64, page: &str) -> StoredDevice {
    let rig = Meter::new().connect();
    rig.bench.run(rig.bench.sleep(days * DAY));
    rig.read(&[page]);
    StoredDevice::new(&Pq720, rig.capture(), None, rig.bench.link.clock().civil(), false, "1")
}

#[test]
fn values_of_two_visits_keep_their_own_times_through_rows_merges_and_the_file() {
    let shelf = Shelf::default();
    for (days, page, writer) in
        [(0.0, "settings", "a"), (1.0, "energy", "b"), (2.0, "overview", "c")]
    {
        block_on(library::merge(&shelf, vec![visit(days, page)], writer)).unwrap();
    }
    let entries = block_on(library::everything(&shelf)).unwrap().entries;
    let capture = file::open(&file::save(&entries)).unwrap().remove(0).capture;
    assert_eq!(exported_time(&capture, "settings", "demand.step"), "2026-02-10T12:00:00");
    assert_eq!(exported_time(&capture, "energy", "EP-"), "2026-02-11T12:00:00");
    // The overview shows this one too.
    assert_eq!(exported_time(&capture, "energy", "EP+"), "2026-02-12T12:00:00");

    let page = pages::page(&Pq720, &capture, "energy");
    let times = ReadTimes::of(&Pq720, &capture, "energy", &page);
    assert_eq!(times.oldest(), Some(time::shifted(START, DAY)));
    let look = Look { lang: Lang::En, system: UnitSystem::Si };
    let rows = look.page(&Default::default(), &page, &times).rows;
    assert_eq!(rows[0][6], SheetCell::Text("Read at".into()));
    assert_eq!(rows[1][6], SheetCell::Time(time::shifted(START, 2.0 * DAY), Precision::Second));
}

#[test]
fn a_value_that_is_read_again_unchanged_is_stored_with_its_new_time() {
    let shelf = Shelf::default();
    let mut state = StoredState::new(&visit(0.0, "settings").key, None, "a");
    for entry in [visit(0.0, "settings"), visit(1.0, "settings")] {
        let (rows, next) = state.pending(&entry.card, &entry.capture, true);
        block_on(shelf.write(&[], &rows)).unwrap();
        state = next;
    }
    let stored = block_on(library::load(&shelf, &state.key)).unwrap().unwrap();
    assert_eq!(exported_time(&stored.capture, "settings", "ct.primary"), "2026-02-11T12:00:00");
}

#[test]
fn every_value_of_every_device_has_the_time_of_its_latest_reading_and_a_row_of_its_own() {
    for (device, dialect) in super::dialects() {
        let connection = dialect.defaults();
        let rig = Rig::connect(device, connection.clone(), device.simulator(&connection, START));
        let now = || rig.bench.link.clock().civil();
        rig.fulfil(ReadOrder { archives: Vec::new(), ..ReadOrder::everything(device.about()) });
        for spec in device.about().pages.iter().filter(|spec| spec.kind != PageKind::Actions) {
            rig.bench.run(rig.bench.sleep(10.0));
            let asked = time::shifted(now(), -1.0);
            rig.read(&[spec.id]);
            let capture = rig.capture();
            let page = pages::page(device, &capture, spec.id);
            let times = ReadTimes::of(device, &capture, spec.id, &page);
            let groups = device.page_rows(spec.id, &capture);
            let mut latest: Option<Civil> = None;
            for reading in page.readings().filter(|reading| reading.cell.value != Value::Absent) {
                let key = &reading.field.key;
                let name = format!("{} {} {key}", dialect.id(), spec.id);
                assert!(
                    groups.iter().any(|group| group.items().any(|row| row.key() == key)),
                    "{name}"
                );
                assert!(times.get(key).is_some_and(|at| (START..=now()).contains(&at)), "{name}");
                latest = latest.max(times.get(key));
            }
            assert!(latest.is_none_or(|at| at >= asked), "{} {}", dialect.id(), spec.id);
        }
    }
}

#[test]
fn what_version_1_stored_and_a_vendors_file_have_no_times() {
    let stored = file::open(include_str!("../../tests/fixtures/library-v1.json")).unwrap();
    let opened =
        (Tv7.file_format().unwrap().open)(include_bytes!("../../tests/fixtures/sample.tvb"));
    let mut all: Vec<_> = stored.into_iter().map(|one| (one.card.device(), one.capture)).collect();
    all.push((&Tv7, opened.unwrap().capture));
    let mut values = 0;
    for (device, capture) in all {
        let export = json::device(device, &capture, false);
        let pages = export["pages"].as_object().unwrap().values();
        let entries: Vec<_> = pages.flat_map(|page| page.as_object().unwrap().values()).collect();
        values += entries.iter().filter(|entry| !entry["value"].is_null()).count();
        assert!(entries.iter().all(|entry| entry.get("time") == Some(&serde_json::Value::Null)));
    }
    assert!(values > 100);
}

#[test]
fn a_replayed_value_has_the_time_of_its_exchange() {
    let rig = Meter::new().connect();
    let frames = |page| {
        let before = rig.bench.writes().len();
        rig.read(&[page]);
        let requests = rig.bench.writes().split_off(before).into_iter();
        let answered =
            |(_, request): (_, Vec<u8>)| (Meter::new().receive(&request, START), request);
        requests.map(answered).collect::<Vec<_>>()
    };
    let heard = [(START, frames("settings")), (time::shifted(START, 61.9), frames("overview"))];
    let mut exchanges = Vec::new();
    for (time, frames) in &heard {
        exchanges.extend(frames.iter().map(|(reply, request)| Exchange {
            time: *time,
            request,
            reply,
        }));
    }
    let (capture, _) = replay(&Pq720, &rig.session.connection(), &Default::default(), &exchanges);
    assert_eq!(exported_time(&capture, "settings", "demand.step"), "2026-02-10T12:00:00");
    assert_eq!(exported_time(&capture, "overview", "U1"), "2026-02-10T12:01:01");
}
