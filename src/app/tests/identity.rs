//! Two devices never share a history, though they tell no serial number.

use super::*;
use crate::device::{Error, JobState};
use crate::drivers;
use crate::model::{Value, Verdict, time};
use crate::testing::bench::{Fault, START};
use crate::testing::pq720::{self, voltage_event};

/// Behind 10000/100 V, with a dip to 3200 V.
fn first_meter() -> pq720::Meter {
    let mut meter = pq720::Meter::new();
    meter.running = Some(5_000_000);
    meter.put(0x06, &5770f32.to_be_bytes()).record_event(2, voltage_event(START, 320));
    meter
}

/// With no voltage transformer, and a dip to 150 V.
fn second_meter() -> pq720::Meter {
    let mut meter = pq720::Meter::new();
    meter.running = Some(70_000);
    meter.set(0x808, &[0, 100]).put(0x06, &230f32.to_be_bytes());
    meter.record_event(2, voltage_event(time::shifted(START, -60.0), 1500));
    meter
}

/// A laptop that has read the dips of this meter.
fn visit(meter: pq720::Meter) -> (Laptop<pq720::Meter>, Tab, Rc<Source>) {
    let laptop = Laptop::with_stand_in(&Pq720, Pq720.about().dialects[0].defaults(), meter);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    read_dips(&laptop, &source);
    (laptop, tab, source)
}

fn read_dips(laptop: &Laptop<pq720::Meter>, source: &Source) {
    start_reading(source, "dips");
    laptop.finish_job(source);
}

fn dips(source: &Source) -> Vec<f64> {
    let table = Pq720.table("dips", &source.capture());
    let column = table.column("U").unwrap();
    table.rows.iter().map(|row| row.cells[column].value.number().unwrap()).collect()
}

fn is_refused(source: &Source) -> bool {
    matches!(source.trouble(), Some(Error::WrongDevice(_)))
}

#[test]
fn connecting_again_to_another_meter_ends_the_old_connection() {
    let not_counting = |mut meter: pq720::Meter| {
        meter.running = None;
        meter
    };
    let mut other_firmware = first_meter();
    other_firmware.put(0x710, b"2.01").files = second_meter().files;
    for (one, other, expected) in [
        (first_meter(), second_meter(), 150.0),
        (not_counting(first_meter()), not_counting(second_meter()), 150.0),
        (first_meter(), other_firmware, 15_000.0),
    ] {
        let (laptop, tab, first) = visit(one);
        *laptop.bench.device() = other;
        let second = laptop.connect(&tab);
        read_dips(&laptop, &second);
        assert!(!first.is_connected() && second.is_connected());
        assert_eq!((dips(&first), dips(&second)), (vec![3200.0], vec![expected]));
        assert_eq!(laptop.library(&tab).len(), 2);
        assert!(tab.messages()[0].starts_with("Another device answers now."));
    }
}

#[test]
fn a_ratio_changed_at_the_front_panel_is_no_swap() {
    let (laptop, tab, source) = visit(first_meter());
    laptop.wait(600.0);
    laptop.bench.device().set(0x808, &[0, 6000]);
    assert_eq!(laptop.connect(&tab).id, source.id);
    assert_eq!((source.trouble(), dips(&source)), (None, vec![3200.0]));
}

#[test]
fn our_own_reset_of_the_running_time_is_no_swap() {
    let rig = first_meter().connect();
    let lines = rig.write(rig.action("reset.counter"), &["48879"]);
    assert_eq!(lines[0].verdict, Verdict::Confirmed);
    rig.write(rig.edit(&[("ct.primary", "600")]), &[]);
    rig.read(&["overview"]);
    assert_eq!(rig.bench.device().registers[&0x80B], 600);
}

#[test]
fn a_cable_moved_between_two_polls_is_noticed_until_it_is_moved_back() {
    let (laptop, _tab, source) = visit(first_meter());
    let overview = &Pq720.about().pages[0];
    source.poll(Some(overview));
    laptop.wait(2.9);
    // In two minutes its running time is what the first one's was.
    let mut younger = second_meter();
    younger.running = Some(5_000_000 - 120);
    *laptop.bench.device() = younger;
    for seconds in [1.5, 200.0] {
        laptop.wait(seconds);
        assert!(is_refused(&source));
        assert_eq!(source.page(overview).value("U1"), Value::Number(5770.0));
    }
    *laptop.bench.device() = first_meter();
    laptop.wait(3.0);
    assert!(source.trouble().is_none() && source.is_fresh(overview));
}

#[test]
fn another_meter_is_noticed_after_lost_contact() {
    let (laptop, _tab, source) = visit(first_meter());
    source.poll(Pq720.about().pages.first());
    laptop.bench.faults(|_| vec![Fault::Drop]);
    laptop.wait(20.0);
    *laptop.bench.device() = second_meter();
    laptop.bench.faults(|_| Vec::new());
    laptop.wait(10.0);
    assert!(is_refused(&source));
}

#[test]
fn nothing_is_downloaded_from_another_meter_or_written_to_it() {
    let (laptop, _tab, source) = visit(first_meter());
    *laptop.bench.device() = second_meter();
    read_dips(&laptop, &source);
    assert!(matches!(&*source.job().unwrap().state.borrow(), JobState::Failed(_)));
    assert_eq!(dips(&source), [3200.0]);

    let rig = first_meter().connect();
    let proposal = rig.edit(&[("ct.primary", "600")]);
    *rig.bench.device() = second_meter();
    assert_eq!(rig.write(proposal, &[])[0].verdict, Verdict::Refused);
    assert!(rig.bench.device().written().is_empty());
}

#[test]
fn a_cable_moved_within_one_time_out_of_a_download_is_noticed() {
    let mut meter = first_meter();
    meter.record_event(2, voltage_event(time::shifted(START, 1.0), 320));
    meter.withheld = Some((2, 0..1, pq720::PastEnd::Silence));
    let mut requests = 0;
    meter.before(move |meter, pdu| {
        requests += u32::from(pdu[0] == 0x14);
        if requests == 2 {
            *meter = second_meter();
        }
    });
    let (_laptop, _tab, source) = visit(meter);
    assert!(is_refused(&source));
    assert_eq!(dips(&source), [0.0; 0]);
}

#[test]
fn the_library_keeps_another_meter_apart_whatever_the_user_says() {
    for is_chosen_in_library in [true, false] {
        for (meter, is_another) in [(second_meter(), true), (first_meter(), false)] {
            let (laptop, tab, _) = visit(first_meter());
            let (key, _) = laptop.library(&tab).remove(0);
            let tab = laptop.restart(tab);
            laptop.wait(3600.0);
            *laptop.bench.device() = meter;
            let source = if is_chosen_in_library {
                let connection = Pq720.about().dialects[0].defaults();
                let port = tab.port.clone();
                laptop.run(tab.app.connect(&Pq720, connection, port, Some(key))).unwrap()
            } else {
                let source = laptop.connect(&tab);
                laptop.run(tab.app.recognise_as(&source, key));
                source
            };
            assert_eq!(dips(&source).is_empty(), is_another);
            let mut said = tab.messages();
            said.extend(source.notices.iter().map(|notice| notice.text.en().to_owned()));
            assert_eq!(said.iter().any(|words| words.contains("kept apart")), is_another);
        }
    }
}

#[test]
fn a_device_that_cannot_be_checked_is_reused_only_while_it_has_no_history() {
    for (id, protocol) in [("bkze", "elpmbr"), ("modbus", "rtu")] {
        let device = drivers::find(id).unwrap();
        let mut connections = device.about().dialects.iter().map(|dialect| dialect.defaults());
        let connection = connections.find(|one| one.protocol.id() == protocol).unwrap();
        let simulator = device.simulator(&connection, START);
        let laptop = Laptop::with_stand_in(device, connection, simulator);
        let tab = laptop.open_tab();
        let first = laptop.connect(&tab);
        assert_eq!(laptop.connect(&tab).id, first.id);

        let backup = crate::device::backup::Backup::of(device, &first.capture().memory, START);
        first.capture.borrow_mut().add_backup(backup);
        let second = laptop.connect(&tab);
        assert!(!first.is_connected() && second.capture().backups.is_empty());
        assert!(tab.messages()[0].contains("cannot be told from another"));
    }
}
