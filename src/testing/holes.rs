//! A part of the map that is refused or silent, in the Modbus devices. The others have such tests of their own.

use super::bench::Fault;
use super::deaf::{Deaf, reads};
use super::rig::{Rig, verdicts};
use super::{pq720, tv7};
use crate::device::pages::ReadTimes;
use crate::device::register_list::{Area, ByteOrder, Item, Shape, set_list};
use crate::device::{Device, coverage};
use crate::drivers::console::Console;
use crate::drivers::pq720::Pq720;
use crate::drivers::tv7::Tv7;
use crate::export::json;
use crate::export::sheet::{Look, SheetCell};
use crate::model::{Coverage, Lang, Period, UnitSystem, Value, Verdict};
use crate::session::ReadOrder;
use crate::store::library::{StoredDevice, file};

fn analyser(device: &'static dyn Device) -> Rig<Deaf<pq720::Meter>> {
    let mut meter = pq720::Meter::new();
    meter.put(0x06, &220.5f32.to_be_bytes()).set(0x3F1, &[1]).set(0x3F4, &[0x12, 2]);
    Rig::deaf(device, device.about().dialects[0].defaults(), meter)
}

fn heat_meter() -> Rig<Deaf<tv7::Meter>> {
    let mut meter = tv7::Meter::new().with_archive(tv7::HOURLY, tv7::hours(0..5));
    meter.image.double(3415, 1.5).double(3419, 2.5).double(3467, 3.5);
    Rig::deaf(&Tv7, meter.connection.clone(), meter.with_archive(tv7::DAILY, [[1, 3, 25, 23]]))
}

fn absent_modules(frame: &[u8]) -> bool {
    reads(frame, 0x914, 0xA09) || reads(frame, 0x3F0, 0x3F0)
}

#[test]
fn absent_modules_cost_read_everything_only_their_own_values_and_some_seconds() {
    let read = |is_silent: fn(&[u8]) -> bool| {
        let rig = analyser(&Pq720);
        rig.ignore(is_silent);
        let remarks = rig.fulfil(ReadOrder::everything(Pq720.about())).join("\n");
        (rig, remarks)
    };
    let (sound, _) = read(|_| false);
    for (is_silent, first, last) in [
        ((|frame| reads(frame, 0x914, 0xA09)) as fn(&[u8]) -> bool, 0x914, 0xA09),
        (|frame| reads(frame, 0x3F0, 0x3F0), 0x3F0, 0x3F0),
    ] {
        let (rig, remarks) = read(is_silent);
        let mut expected = sound.capture().memory;
        expected.forget(2 * first..2 * last + 2);
        assert!(rig.capture().memory == expected);
        assert!(remarks.contains(&format!("registers 0x{first:04X}")), "{remarks}");
        let lost = rig.seconds() - sound.seconds();
        assert!(lost < 40.0, "{lost}");
    }
}

#[test]
fn a_silent_register_is_named_and_left_alone_until_a_download() {
    let rig = analyser(&Pq720);
    rig.ignore(absent_modules);
    rig.assert_silent_hole("io", "registers 0x03F0 (1008)");
}

#[test]
fn a_transformer_is_written_beside_holes_and_a_setting_within_one_is_not() {
    let rig = analyser(&Pq720);
    let ratio = rig.edit(&[("ct.primary", "300")]);
    let interval = rig.edit(&[("log.interval", "5")]);
    rig.ignore(|frame| absent_modules(frame) || reads(frame, 0x82C, 0x82C));
    assert_eq!(verdicts(&rig.write(ratio, &[])), [Verdict::Confirmed]);
    assert_eq!(rig.bench.device().inner.registers[&0x80B], 300);
    assert_eq!(rig.capture().backups.len(), 1);
    let lines = rig.write(interval, &[]);
    assert!(
        lines[0].remark.en().starts_with("Not sent.") && lines[0].remark.en().contains("0x082C")
    );
    assert_eq!(rig.bench.device().inner.written().len(), 1);
}

#[test]
fn a_refused_register_is_named_on_the_page_in_its_exports_and_in_the_library() {
    let rig = analyser(&Pq720);
    let stored = |rig: &Rig<_>| {
        StoredDevice::new(&Pq720, rig.capture(), None, rig.bench.link.clock().civil(), false, "1")
    };
    assert_eq!(rig.remarks("overview"), "");
    let earlier = stored(&rig);
    rig.bench.device().inner.registers.remove(&0x07);
    let why =
        "refused registers 0x0006–0x0007 (6–7): no such address (code 2). It answers, so the cable";
    assert!(rig.remarks("overview").contains(why));
    let page = rig.shown("overview");
    assert_eq!((page.value("U1"), page.value("U2")), (Value::Absent, Value::Number(0.0)));
    assert!(page.notices.iter().any(|notice| notice.text.en().contains(why)));

    let times = ReadTimes::of(&Pq720, &rig.capture(), "overview", &page);
    let look = Look { lang: Lang::En, system: UnitSystem::Si };
    let sheet = look.page(&Default::default(), &page, &times);
    assert_eq!(sheet.rows.last().unwrap()[5], SheetCell::Text(rig.holes("overview")));

    let kept = file::open(&file::save(&[stored(&rig).after(Some(earlier))])).unwrap();
    let export = json::device(&Pq720, &kept[0].capture, false);
    assert_eq!(export["missing"]["overview"][0], rig.holes("overview"));
    assert!(export["pages"]["overview"]["U1"]["value"].is_null());
}

#[test]
fn a_line_that_is_dead_for_a_while_at_any_moment_leaves_no_hole() {
    for first in 0..6 {
        for length in 1..14 {
            let rig = analyser(&Pq720);
            let is_lost = move |n| (first..first + length).contains(&n);
            rig.bench.faults(move |n| if is_lost(n) { vec![Fault::Drop] } else { vec![] });
            rig.poll("overview", 25.0);
            assert_eq!(rig.holes("overview"), "", "{length} lost from {first}");
            assert_eq!(rig.shown("overview").value("U1"), Value::Number(220.5));
        }
    }
}

#[test]
fn a_value_that_was_given_and_fell_silent_is_absent_and_comes_back_unasked() {
    let rig = analyser(&Pq720);
    rig.poll("overview", 2.0);
    rig.ignore(|frame| reads(frame, 0x06, 0x07));
    rig.poll("overview", 20.0);
    assert_eq!(rig.shown("overview").value("U1"), Value::Absent);
    rig.ignore(|_| false);
    rig.poll("overview", 60.0);
    assert_eq!(rig.shown("overview").value("U1"), Value::Number(220.5));
}

#[test]
fn a_heat_meter_loses_only_the_value_that_it_is_silent_at() {
    let rig = heat_meter();
    rig.ignore(|frame| reads(frame, 3420, 3420));
    rig.remarks("current-totals");
    let page = rig.shown("current-totals");
    assert_eq!(
        ["tv1.V1", "tv1.M1", "tv1.Q"].map(|key| page.value(key).number()),
        [Some(1.5), None, Some(3.5)]
    );
    rig.assert_silent_hole("current-totals", "registers 0x0D5B–0x0D5E (3419–3422)");
}

#[test]
fn a_page_that_is_silent_throughout_is_a_hole_and_no_loss_of_contact() {
    let rig = heat_meter();
    rig.ignore(|frame| reads(frame, 3412, 3522));
    rig.assert_silent_hole("current-totals", "registers 0x0D54–0x0DC2 (3412–3522)");
}

#[test]
fn an_archive_that_meets_silence_costs_only_itself() {
    let rig = heat_meter();
    // Function 72 carries the selector, whose fourth register is the type of the archive.
    rig.ignore(|frame| reads(frame, 2740, 2740) && frame[20..22] == [0, 0]);
    let remarks = rig.fulfil(tv7::order(&["hourly", "daily"]));
    assert!(
        matches!(&remarks[..], [only] if only.starts_with("“Hourly”") && only.contains("silent")),
        "{remarks:?}"
    );
    let hourly = Tv7.about().archive("hourly").unwrap();
    let table = coverage::table(&Tv7, &rig.capture(), hourly, Period::default());
    assert!(!matches!(table.coverage, Some(Coverage::Whole(_))));
    assert_eq!((rig.capture().count("daily"), rig.session.trouble()), (1, None));
}

#[test]
fn an_archive_whose_plan_meets_silence_costs_only_itself() {
    let rig = heat_meter();
    rig.ignore(|frame| reads(frame, 2996, 3007));
    let remarks = rig.fulfil(tv7::order(&["events", "hourly"]));
    assert!(
        matches!(&remarks[..], [only] if only.starts_with("“Events”") && only.contains("silent")),
        "{remarks:?}"
    );
    assert_eq!(rig.capture().count("hourly"), 5);
}

#[test]
fn the_console_loses_only_the_item_that_is_silent() {
    let rig = analyser(&Console);
    let item = |address| Item {
        name: String::new(),
        area: Area::Holding,
        address,
        count: 1,
        shape: Shape::U16,
        order: ByteOrder::Abcd,
    };
    set_list(&mut rig.session.capture.borrow_mut(), vec![item(0x3F0), item(0x3F1)]);
    rig.ignore(absent_modules);
    rig.remarks("overview");
    assert_eq!(rig.shown("overview").value("holding.1009.u16.abcd"), Value::Number(1.0));
    rig.assert_silent_hole("overview", "address 1008 by function 3");
}
