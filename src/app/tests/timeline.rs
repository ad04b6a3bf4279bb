//! What happened last night, asked of devices that are laid out by hand.

use super::user::laptop_with_relay;
use super::*;
use crate::device::simulator::Simulator;
use crate::drivers::bkze::Bkze;
use crate::drivers::pc6806::Pc6806;
use crate::model::{Civil, EventKind, Level, time};
use crate::reports::power::nominal::{self, Basis, Nominal};
use crate::reports::power::timeline::{LinkKind, Request, SITE, Stretch, Timeline};
use crate::testing::bench::START;
use crate::testing::pq720::{self, bytes, stamp, voltage_event};
use jiff::civil::date;

const DIPS: u16 = 2;

fn today(hour: i8, minute: i8) -> Civil {
    date(2026, 2, 10).at(hour, minute, 0, 0)
}

/// On 10 kV, with a clock that is ten minutes fast.
fn analyser(prepare: impl FnOnce(&mut pq720::Meter)) -> Laptop<pq720::Meter> {
    let mut meter = pq720::Meter::new();
    meter.put(0xF0, &stamp(today(12, 10))).put(0x06, &5800f32.to_be_bytes()).set(0x88C, &[1]);
    prepare(&mut meter);
    Laptop::with_stand_in(&Pq720, Pq720.about().dialects[0].defaults(), meter)
}

fn corrected(stretch: Stretch) -> Request {
    Request { stretch, is_corrected: true }
}

fn night() -> Request {
    corrected(Stretch::last_night(START))
}

fn read<S: Simulator + 'static>(
    laptop: &Laptop<S>,
    tab: &Tab,
    source: &Source,
    request: Request,
) -> Timeline {
    tab.app.read_for_timeline(&tab.app.timeline(source, request));
    tab.app.sources().iter().for_each(|one| laptop.finish_job(one));
    tab.app.timeline(source, request)
}

fn said(timeline: &Timeline) -> String {
    let summary = timeline.summary().into_iter().map(|notice| notice.text);
    Text::join(&Vec::from_iter(summary.chain(timeline.missing())), " ").en().to_owned()
}

/// The stand-in's clock stands still while it is read.
#[track_caller]
fn assert_near(found: Civil, wanted: Civil) {
    assert!((time::seconds(found) - time::seconds(wanted)).abs() <= 3.0, "{found}");
}

#[track_caller]
fn assert_says(timeline: &Timeline, words: &str) {
    assert!(said(timeline).contains(words), "{}", said(timeline));
}

#[test]
fn nothing_happened_only_once_all_is_read_and_only_up_to_that_moment() {
    let laptop = analyser(|_| ());
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    let unread = tab.app.timeline(&source, night());
    assert_eq!((unread.coverage_id(), unread.summary()[0].level), ("unread", Level::Warning));
    assert_says(&unread, "Not read: all 13 archives of events.");
    assert!(unread.lanes[0].describe_clock().en().contains("unknown"));

    let whole = read(&laptop, &tab, &source, night());
    assert_eq!((whole.coverage_id(), whole.summary()[0].level), ("whole", Level::Good));
    assert!(tab.app.timeline_orders(&whole).is_empty());

    laptop.wait(3600.0);
    let since = corrected(Stretch { from: Some(today(8, 0)), to: Some(today(13, 0)) });
    let stale = tab.app.timeline(&source, since);
    assert_eq!(stale.summary()[0].level, Level::Warning);
    assert_says(&stale, "Read up to 2026-02-10 12:00");
}

#[test]
fn a_dip_has_its_depth_of_the_phase_or_the_line_voltage_and_its_corrected_time() {
    for (wiring, depth) in [(0, 30.718), (0x0100, 60.0)] {
        let laptop = analyser(|meter| {
            meter.set(0x804, &[wiring]).record_event(DIPS, voltage_event(today(8, 5), 400));
        });
        let tab = laptop.open_tab();
        let source = laptop.connect(&tab);
        let timeline = read(&laptop, &tab, &source, night());
        let [dip] = &timeline.entries[..] else { panic!("{}", said(&timeline)) };
        assert_near(dip.at, today(7, 55));
        assert_eq!(dip.event.duration, Some(0.5));
        assert!((timeline.depth(dip).unwrap() - depth).abs() < 0.001);
        assert!(timeline.cells(dip)[1].mark.is_some());
        let (duration, plotted) = timeline.dip_plot().unwrap().curves[0].points[0];
        assert_eq!((duration, Some(plotted)), (0.5f64.log10(), timeline.depth(dip)));

        set_note(&source, nominal::LINE, "10500");
        let typed = tab.app.timeline(&source, night());
        let cell = &typed.cells(&typed.entries[0])[3];
        assert!((cell.value.number().unwrap() - (100.0 - depth) / 1.05).abs() < 0.001);
        assert_eq!(cell.mark, None);

        let by_device = tab.app.timeline(&source, Request { is_corrected: false, ..night() });
        assert!(by_device.entries.is_empty());
        assert_eq!(by_device.summary()[0].level, Level::Info);
    }
}

#[test]
fn an_interruption_that_began_before_the_stretch_or_has_no_end_is_in_it() {
    let laptop = analyser(|meter| {
        let began = stamp(date(2026, 2, 9).at(15, 0, 0, 0));
        let ended = [began.clone(), bytes(&[0]), stamp(today(1, 0)), bytes(&[0, 5])];
        meter.record_event(3, ended.concat());
        meter.record_event(DIPS, [began, bytes(&[0, 0, 0, 0, 0, 400])].concat());
    });
    let tab = laptop.open_tab();
    let timeline = read(&laptop, &tab, &laptop.connect(&tab), night());
    let events = timeline.entries.iter().map(|entry| &entry.event);
    let told = Vec::from_iter(events.map(|event| (event.duration, event.is_unfinished)));
    assert_eq!(told, [(None, true), (Some(36_000.0), false)]);
}

#[test]
fn a_full_archive_that_begins_after_the_night_does_not_make_it_quiet() {
    let laptop = analyser(|meter| {
        (0..20).for_each(|minute| meter.record_event(DIPS, voltage_event(today(9, minute), 400)));
    });
    let tab = laptop.open_tab();
    let timeline = read(&laptop, &tab, &laptop.connect(&tab), night());
    assert_says(&timeline, "It is not known what happened");
    assert_says(&timeline, "09:04:00, and earlier ones may have been overwritten");
    assert!(tab.app.timeline_orders(&timeline).is_empty());
}

#[test]
fn a_relays_trip_is_not_corrected_by_an_offset_found_after_its_clock_was_set() {
    let laptop = laptop_with_relay();
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    let all = corrected(Stretch::default());
    let timeline = read(&laptop, &tab, &source, all);
    let trip = &timeline.entries[1];
    assert_eq!((trip.event.kind, trip.event.words.en()), (EventKind::Trip, "Trip: overload"));
    assert_eq!(trip.event.start.to_string(), "2025-12-31T09:20:15.7");
    assert!(trip.is_corrected && trip.event.details.en().contains("Ia: 157.9 A"));

    laptop.propose_action(&source, "clock");
    laptop.carry_out(&source);
    laptop.read_page(&source, "overview");
    let after = tab.app.timeline(&source, all);
    assert_eq!(after.entries[1].at, after.entries[1].event.start);
    assert_eq!(after.marks(&after.entries[1])[0].sign, "~");
}

#[test]
fn stored_devices_of_the_site_join_and_can_be_unticked() {
    let laptop = analyser(|meter| meter.record_event(DIPS, voltage_event(today(3, 0), 400)));
    let tab = laptop.open_tab();
    let first = laptop.connect(&tab);
    set_note(&first, SITE, "Pump  house");
    read(&laptop, &tab, &first, night());
    laptop.run(tab.app.close_source(&first)).unwrap();

    let second = laptop.connect(&tab);
    let count = |site| {
        set_note(&second, SITE, site);
        laptop.run(tab.app.load_site(&second));
        tab.app.timeline(&second, night()).entries.len()
    };
    assert_eq!([count(""), count("Boiler house"), count(" pump house")], [0, 0, 1]);
    let members = tab.app.timeline_members(&second);
    let names = Vec::from_iter(members.iter().map(|member| member.name.en()));
    assert_eq!(names, ["PQ720, address 1", "PQ720, address 1 (2)"]);
    assert_near(tab.app.timeline(&second, night()).entries[0].at, today(2, 50));
    tab.app.choose_for_timeline(&second, members[1].key.clone(), false);
    assert_eq!(count("pump house"), 0);
}

#[test]
fn the_demos_tell_one_story_and_the_heat_meters_logs_join_it() {
    let laptop = analyser(|_| ());
    let tab = laptop.open_tab();
    let start = |device: &'static dyn Device| {
        laptop.run(tab.app.start_demo(device, device.about().dialects[0].defaults())).unwrap()
    };
    let [own, ..] = [start(&Pq720), start(&Bkze), start(&Pc6806), start(&Tv7)];
    let timeline = read(&laptop, &tab, &own, night());
    assert!(timeline.is_whole(), "{}", said(&timeline));
    assert_says(&timeline, "Voltage dip, 38.3 %* deep, 0.08 s, 2026-02-09 23:20:42");
    assert_eq!(said(&timeline).matches("It coincides with: Voltage dip").count(), 2);
    let dip = timeline.entries.iter().find(|entry| entry.event.kind == EventKind::Dip).unwrap();
    let links = Vec::from_iter(timeline.links(dip).iter().map(|link| (link.kind, link.archive)));
    assert_eq!(links[..2], [(LinkKind::Waveform, "fault-waves"), (LinkKind::Log, "log")]);
    let marked = own.plot_events("log");
    assert!(marked.iter().any(|event| event.x == time::seconds(dip.event.start)));

    let all = tab.app.timeline(&own, corrected(Stretch::default()));
    assert!((0..4).all(|lane| all.entries.iter().any(|entry| entry.lane == lane)));
    let report = own.incident_report(&all);
    let rows = report.tables()[0].rows.iter().filter_map(|row| row.cells.as_ref().ok());
    assert_eq!(rows.filter(|cells| cells[3].value.number().is_some_and(|n| n > 38.0)).count(), 2);
    assert!(report.title.en().starts_with("DEMO."));
    assert!((5..40).contains(&report.tables()[0].rows.len()) && all.entries.len() > 100);
}

#[test]
fn a_nominal_is_suggested_until_typed_and_a_mixed_up_one_is_doubted() {
    let laptop = analyser(|_| ());
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    laptop.read_page(&source, "overview");
    let nominal = || Nominal::of(&Pq720, &source.capture()).unwrap();
    assert_eq!((nominal().line, nominal().basis), (10_000.0, Basis::Rating));
    assert_eq!(nominal().doubt(&Pq720, &source.capture()), None);
    set_note(&source, nominal::PHASE, "10 000");
    assert!(nominal().doubt(&Pq720, &source.capture()).unwrap().en().contains("58 %"));
    set_note(&source, nominal::PHASE, "220");
    assert_eq!((nominal().line, nominal().basis), (380.0, Basis::Typed));
}

#[test]
fn a_stretch_takes_times_or_whole_days() {
    let typed = Stretch::typed("2026-02-09T22:30", "2026-02-10").unwrap();
    assert_eq!(typed.as_typed(), ["2026-02-09T22:30", "2026-02-10T23:59:59"]);
    assert!(Stretch::typed("2026-02-10T02:00", "2026-02-10T01:00").is_err());
    assert!(Stretch::typed("soon", "").is_err());
    assert_eq!(
        Stretch::last_night(today(3, 7)).as_typed(),
        ["2026-02-09T18:00", "2026-02-10T03:07"]
    );
}

#[test]
fn a_meter_that_records_no_dips_or_whose_clock_has_jumped_is_never_green() {
    let switched_off: fn(&mut pq720::Meter) = |meter| _ = meter.set(0x88C, &[0]);
    let reset: fn(&mut pq720::Meter) = |meter| {
        meter.put(0xF0, &stamp(date(2001, 1, 1).at(3, 0, 0, 0)));
        meter.record_event(DIPS, voltage_event(today(2, 0), 400));
    };
    for (prepare, words) in [(switched_off, "switched off"), (reset, "(dips: 1)")] {
        let laptop = analyser(prepare);
        let tab = laptop.open_tab();
        let timeline = read(&laptop, &tab, &laptop.connect(&tab), night());
        assert_says(&timeline, words);
        assert_eq!(timeline.summary()[0].level, Level::Warning);
    }
}

#[test]
fn events_that_were_erased_unread_are_not_taken_for_none() {
    let laptop = analyser(|meter| {
        meter.record_event(DIPS, voltage_event(today(2, 0), 400));
        meter.before(|meter, request| {
            if request[0] == 14 {
                meter.files.clear();
                meter.set(0x7FC, &[0]);
            }
        });
    });
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    laptop.propose_action(&source, "reset.events");
    let typed = ["1".to_owned()];
    source.confirm_write(&source.session().unwrap().confirmation(), &typed).unwrap();
    laptop.await_results(&source);
    laptop.wait(5.0);
    assert_says(&read(&laptop, &tab, &source, night()), "It was erased on 2026-02-10 12:00");
}

#[test]
fn a_sagging_voltage_does_not_drag_the_assumed_nominal_down_with_it() {
    for (rating, volts, line) in
        [(10_000, 4400f32, 10_000.0), (400, 176.0, 400.0), (0, 200.0, 400.0), (0, 135.0, 400.0)]
    {
        let laptop =
            analyser(|meter| _ = meter.set(0x809, &[rating]).put(0x06, &volts.to_be_bytes()));
        let tab = laptop.open_tab();
        let timeline = read(&laptop, &tab, &laptop.connect(&tab), night());
        assert_eq!(timeline.lanes[0].nominal.map(|nominal| nominal.line), Some(line), "{volts}");
    }
}
