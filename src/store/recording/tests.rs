use super::*;
use crate::device::Protocol;
use crate::export::json;
use crate::model::Period;
use crate::session::ReadOrder;
use crate::testing::bench::{Fault, START};
use crate::testing::rig::Rig;

fn recorded(
    device: &'static dyn Device,
    connection: &Connection,
    faults: fn(usize) -> Vec<Fault>,
) -> (Recording, Capture) {
    let rig = Rig::connect(device, connection.clone(), device.simulator(connection, START));
    rig.bench.faults(faults);
    rig.fulfil(ReadOrder::everything(device.about()));
    let party = Party::of(device, connection.clone());
    let entries = rig.bench.link.traffic().entries.clone();
    (Recording::of(START, entries, vec![party]), rig.session.capture.take())
}

#[track_caller]
fn assert_same(device: &dyn Device, found: &Capture, expected: &Capture) {
    // A recording has the data, but no download's account of them.
    // A driver and a recording may put one reading on either side of a whole second.
    let export = |mut capture: Capture| {
        capture.memory.date(0..u32::MAX, START);
        json::device(device, &capture, false)
    };
    let found = export(found.clone());
    let expected = export(expected.clone().without_visits());
    for section in ["pages", "archives"] {
        for (id, expected) in expected[section].as_object().unwrap() {
            let found = found[section][id].to_string();
            let expected = expected.to_string();
            let same = found.bytes().zip(expected.bytes()).take_while(|(a, b)| a == b).count();
            let near = |json: &str| {
                String::from_utf8_lossy(
                    &json.as_bytes()[same.saturating_sub(80)..json.len().min(same + 80)],
                )
                .into_owned()
            };
            assert_eq!(near(&found), near(&expected), "{} {id}", device.about().id);
        }
    }
    assert_eq!(found["serial"], expected["serial"]);
}

#[test]
fn a_recording_of_each_demo_replays_to_the_same_data_and_traffic_from_a_noisy_line() {
    let noisy = |n| match n % 23 {
        5 => vec![Fault::Echo, Fault::Flip(n)],
        11 => vec![Fault::Drop],
        17 => vec![Fault::StrayBefore(vec![0, 0xFF])],
        _ => Vec::new(),
    };
    for (device, dialect) in crate::testing::dialects() {
        let (recording, read) = recorded(device, &dialect.defaults(), noisy);
        let opened = Recording::open(&recording.save()).unwrap();
        assert!(
            opened.save() == recording.save() && opened.traffic.counts == recording.traffic.counts
        );
        let (_, mut replayed, notices) = opened.replay(&opened.parties[0]).unwrap();
        assert_eq!(notices, []);
        if dialect.protocol == crate::device::Protocol::Ft3 {
            // Its markers read live values, so the recording has later ones than the driver kept.
            let (clean, read_clean) = recorded(device, &dialect.defaults(), |_| Vec::new());
            assert_same(device, &clean.replay(&clean.parties[0]).unwrap().1, &read_clean);
            replayed.memory.merge(&read.memory);
        }
        assert_same(device, &replayed, &read);
    }
}

#[test]
fn every_frame_of_another_master_is_overheard_in_its_direction_and_nothing_is_sent() {
    use crate::link::{
        Event, Inbox, Link, Port, PortError, Transport, virtual_clock::VirtualClock,
    };
    struct Tapped(Vec<LogEntry>);
    #[async_trait::async_trait(?Send)]
    impl Port for Tapped {
        async fn open(&self, _: Transport, inbox: Inbox) -> Result<(), PortError> {
            self.0
                .iter()
                .for_each(|entry| inbox.push_at(entry.time, Event::Bytes(entry.bytes.clone())));
            Ok(())
        }
        async fn write(&self, _: &[u8]) -> Result<(), PortError> {
            panic!("a listener sends nothing")
        }
        async fn close(&self) {}
        fn is_serial(&self) -> bool {
            true
        }
    }
    for (device, dialect) in crate::testing::dialects() {
        let connection = dialect.defaults();
        let rig = Rig::connect(device, connection.clone(), device.simulator(&connection, START));
        rig.fulfil(ReadOrder {
            period: Period { from: Some(START.date()), to: None },
            archives: device.about().archives.iter().take(3).collect(),
            ..ReadOrder::everything(device.about())
        });
        let sent = Vec::from(rig.bench.link.traffic().entries.clone());
        let clock = VirtualClock::starting(START);
        let end = sent.last().unwrap().time + Duration::from_secs(1);
        let link = Link::new(Box::new(Tapped(sent.clone())), clock.shared());
        let line = connection.transport.line().unwrap();
        clock
            .run(link.listen(line, crate::drivers::public_length, || link.clock().now() < end))
            .unwrap();
        let frames = |entries: Vec<LogEntry>| {
            entries
                .into_iter()
                .filter(|one| one.hidden == 0)
                .map(|one| (one.kind, one.bytes))
                .collect::<Vec<_>>()
        };
        let heard = frames(link.traffic().entries.clone().into());
        let sent = frames(sent);
        assert!(
            sent.iter().all(|frame| heard.contains(frame)) && sent.len() > 8,
            "{:?}",
            dialect.protocol
        );
    }
}

#[test]
fn a_second_meter_at_the_same_address_is_not_mixed_in() {
    let device = crate::drivers::find("tv7").unwrap();
    let connection = crate::drivers::find("tv7").unwrap().about().dialects[0].defaults();
    let rig = Rig::connect(
        device,
        connection.clone(),
        crate::drivers::tv7::Simulated::new(&connection, START),
    );
    rig.fulfil(crate::testing::tv7::order(&["monthly", "changes"]));
    rig.bench.device().image[10] ^= 1;
    let other = rig
        .bench
        .run(crate::session::Session::connect(device, connection.clone(), rig.bench.link.clone()))
        .unwrap();
    rig.bench.run(other.download(crate::testing::tv7::order(&["events"])));
    let recording = Recording::of(START, rig.bench.link.traffic().entries.clone(), Vec::new());
    let (_, replayed, notices) = recording.replay(&Party::of(device, connection)).unwrap();
    assert_same(device, &replayed, &rig.session.capture.borrow());
    assert!(notices[0].text.en().starts_with("Another device"));
}

/// Each `NAME.json` there is a recording, and `NAME.expected.json` holds values that it must give, by JSON pointer.
#[test]
fn every_kept_recording_gives_its_expected_values() {
    let mut checked = 0;
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/recordings"))
        .unwrap()
    {
        let path = file.unwrap().path().display().to_string();
        let Some(stem) = path.strip_suffix(".expected.json") else { continue };
        let recording =
            Recording::open(&std::fs::read_to_string(format!("{stem}.json")).unwrap()).unwrap();
        let (device, capture, _) = recording.replay(&recording.parties[0]).unwrap();
        let found = json::device(device, &capture, false);
        let expected = std::fs::read_to_string(&path).unwrap();
        for (pointer, value) in serde_json::from_str::<serde_json::Map<_, _>>(&expected).unwrap() {
            assert_eq!(found.pointer(&pointer), Some(&value), "{stem} {pointer}");
            checked += 1;
        }
    }
    assert!(checked > 0);
}

#[test]
fn a_newer_or_damaged_recording_is_refused_with_the_cause() {
    let sound = include_str!("../../../tests/fixtures/recordings/version-1.json");
    assert_eq!(Recording::open(sound).unwrap().parties[0].connection.protocol, Protocol::Rtu);
    for (from, to, cause) in [
        ("\"version\": 1", "\"version\": 2", "newer"),
        ("pq720", "pq721", "unknown here"),
        ("01 14", "01 1G", "hex"),
    ] {
        assert!(
            Recording::open(&sound.replace(from, to)).err().unwrap().en().contains(cause),
            "{cause}"
        );
    }
    assert_eq!(
        Recording::open(&sound[..sound.len() / 2]).err().unwrap().en(),
        "The file is cut short."
    );
}
