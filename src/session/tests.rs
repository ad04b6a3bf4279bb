use super::*;
use crate::device::JobState;
use crate::drivers::tv7::Tv7;
use crate::model::Value;
use crate::testing::bench::{Bench, Fault};
use crate::testing::tv7::*;
use futures::join;

const CURRENT_VALUES: u16 = 3540;
const CURRENT_TOTALS: u16 = 3412;
const DATABASE_1: u16 = 113;

/// Twenty hourly records round a gap of four, and forty events.
fn meter() -> Meter {
    let events = (0..40).map(|n| event(n, n, [0; 4], [0; 4]));
    let mut meter =
        Meter::new().with_archive(HOURLY, hours((0..16).chain(20..24))).with_events(1, 50, events);
    meter.image.float(3543, 90.0);
    meter
}

/// The same archives in a meter with another serial number and other values.
fn another_meter() -> Meter {
    let mut other = meter();
    other.image.long(5, 555).float(3543, 33.0);
    other.records.values_mut().for_each(|record| _ = record.float(2800, 999.0));
    other
}

/// Plays `scene` while the session polls.
fn play(bench: &Bench<Meter>, session: &Rc<Session>, scene: impl Future<Output = ()>) {
    let scene = async {
        scene.await;
        session.close();
    };
    bench.run(async { join!(session.clone().run(), scene) });
}

fn watch(session: &Session, page: &str) {
    session.watch(Some(Tv7.about().page(page).unwrap()));
}

fn state(session: &Session) -> JobState {
    session.job().unwrap().state.borrow().clone()
}

fn temperature(session: &Session) -> Option<Value> {
    value(&Tv7.page("overview", &session.capture.borrow()), "tv1.t1")
}

async fn until(bench: &Bench<Meter>, done: impl Fn() -> bool) {
    for _ in 0..10_000 {
        if done() {
            return;
        }
        bench.sleep(0.01).await;
    }
    panic!("it never happens");
}

#[test]
fn only_the_watched_page_is_polled_and_a_still_one_is_read_once() {
    let (bench, session) = meter().connect();
    let reads = || {
        [CURRENT_VALUES, CURRENT_TOTALS, DATABASE_1]
            .map(|register| bench.device().reads_from(register))
    };
    play(&bench, &session, async {
        bench.sleep(5.0).await;
        assert_eq!(bench.writes().len(), 1);
        for (page, expected) in
            [("overview", [5, 0, 0]), ("current-totals", [5, 5, 0]), ("db1", [5, 5, 1])]
        {
            watch(&session, page);
            assert!(!session.is_fresh(page));
            bench.sleep(4.8).await;
            assert_eq!((reads(), session.is_fresh(page)), (expected, true));
        }
        session.watch(None);
        let before = bench.writes().len();
        bench.sleep(60.0).await;
        assert_eq!(bench.writes().len(), before);
    });
}

#[test]
fn trends_follow_the_overview_and_break_where_it_was_not_read() {
    let (bench, session) = meter().connect();
    play(&bench, &session, async {
        for (page, seconds) in [("overview", 1.8), ("db1", 60.0), ("overview", 0.9)] {
            watch(&session, page);
            bench.sleep(seconds).await;
            bench.device().image.float(3543, 91.0);
        }
    });
    let trends = session.trends.borrow();
    let points = &trends.iter().find(|trend| trend.field.key == "tv1.t1").unwrap().points;
    assert_eq!(
        points.iter().map(|(_, t)| t.to_string()).collect::<Vec<_>>(),
        ["90", "90", "NaN", "91"]
    );
}

#[test]
fn fault_13_values_go_stale_when_the_adapter_is_pulled_and_come_back_unasked() {
    let (bench, session) = meter().connect();
    play(&bench, &session, async {
        watch(&session, "overview");
        bench.sleep(2.0).await;
        bench.unplug();
        bench.device().image.float(3543, 91.0);
        bench.sleep(5.0).await;
        assert!(session.trouble().unwrap().is_unplugged() && !session.is_fresh("overview"));
        assert_eq!(temperature(&session), Some(Value::Number(90.0)));
        bench.replug();
        bench.sleep(5.0).await;
        assert!(session.trouble().is_none() && session.is_fresh("overview"));
        assert_eq!(temperature(&session), Some(Value::Number(91.0)));
    });
}

#[test]
fn fault_05_polling_during_a_download_disturbs_neither() {
    for function_72 in [Function72::Served, Function72::Refused] {
        let (bench, session) = Meter { function_72, ..meter() }.connect();
        play(&bench, &session, async {
            watch(&session, "overview");
            let download = session.download(order(&["hourly"]));
            session.download(order(&["events"])).await;
            download.await;
        });
        assert_eq!(
            (state(&session), heats(&session.capture.borrow(), "hourly")),
            (JobState::Done, counting(20))
        );
        assert_eq!(
            session.capture.borrow().count("events"),
            0,
            "a second job ran beside the first"
        );
        assert!((2..=8).contains(&bench.device().reads_from(CURRENT_VALUES)));
    }
}

#[test]
fn cancel_keeps_what_was_read_and_the_next_download_goes_on_from_there() {
    let (bench, session) = meter().connect();
    let told = Rc::new(Cell::new(false));
    let tell = told.clone();
    session.observe(move |change| tell.set(change == Change::Records));
    let cancel = async {
        until(&bench, || session.capture.borrow().count("hourly") == 2).await;
        session.job().unwrap().cancel();
    };
    bench.run(async { join!(session.download(order(&["hourly"])), cancel) });
    assert_eq!((state(&session), told.get()), (JobState::Cancelled, true));
    assert_eq!(heats(&session.capture.borrow(), "hourly"), [18.0, 19.0, 20.0]);
    bench.run(session.download(order(&["hourly"])));
    assert_eq!(
        (heats(&session.capture.borrow(), "hourly"), bench.device().selections().len()),
        (counting(20), 24)
    );
}

#[test]
fn fault_13_a_download_unplugged_at_any_exchange_resumes_with_nothing_lost_doubled_or_read_twice() {
    let (bench, session) = meter().connect();
    bench.run(session.download(ReadOrder::everything(Tv7.about())));
    let expected = held(&session);
    let selections = bench.device().selections();
    for exchange in 0..bench.writes().len() - 1 {
        let (bench, session) = meter().connect();
        bench.faults(move |n| if n == exchange { vec![Fault::Unplug] } else { vec![] });
        let replug = async {
            until(&bench, || !bench.is_plugged()).await;
            bench.sleep(30.0).await;
            assert!(session.is_busy() && session.trouble().unwrap().is_unplugged());
            bench.replug();
        };
        bench.run(async { join!(session.download(ReadOrder::everything(Tv7.about())), replug) });
        let job = session.job().unwrap();
        assert_eq!(
            (state(&session), job.done.get(), session.trouble()),
            (JobState::Done, job.total.get(), None)
        );
        assert_eq!(held(&session), expected, "exchange {exchange}");
        assert_eq!(bench.device().selections(), selections, "exchange {exchange}");
    }
}

#[test]
fn a_download_that_waits_for_the_adapter_can_be_cancelled() {
    let (bench, session) = meter().connect();
    bench.unplug();
    let cancel = async {
        bench.sleep(600.0).await;
        session.job().unwrap().cancel();
    };
    bench.run(async { join!(session.download(order(&["hourly"])), cancel) });
    assert_eq!(state(&session), JobState::Cancelled);
}

#[test]
fn a_meter_that_falls_silent_fails_the_download_and_what_was_read_is_kept() {
    let (bench, session) = meter().connect();
    bench.faults(|n| if n < 9 { vec![] } else { vec![Fault::Drop] });
    bench.run(session.download(order(&["hourly"])));
    assert!(matches!(state(&session), JobState::Failed(_)));
    assert!(session.trouble().unwrap().explain().en().contains("does not answer"));
    assert_eq!(heats(&session.capture.borrow(), "hourly"), [18.0, 19.0, 20.0]);
}

#[test]
fn another_meter_that_appears_during_a_download_is_refused_however_short_the_break() {
    for fault in [Fault::Unplug, Fault::Drop] {
        let (bench, session) = meter().connect();
        let swap = async {
            until(&bench, || session.capture.borrow().count("hourly") == 2).await;
            bench.fault_once([fault]);
            let before = bench.writes().len();
            until(&bench, || bench.writes().len() > before).await;
            *bench.device() = another_meter();
            bench.replug();
        };
        bench.run(async { join!(session.download(order(&["hourly"])), swap) });
        assert!(
            matches!(state(&session), JobState::Failed(why) if why.en().contains("Another device"))
        );
        let heats = heats(&session.capture.borrow(), "hourly");
        assert!(heats.len() >= 2 && !heats.contains(&999.0), "{heats:?}");
    }
}

#[test]
fn another_meter_connected_while_nothing_was_polled_is_refused_until_the_first_is_back() {
    let (bench, session) = meter().connect();
    play(&bench, &session, async {
        bench.sleep(10.0).await;
        *bench.device() = another_meter();
        watch(&session, "overview");
        bench.sleep(5.0).await;
        assert!(
            matches!(session.trouble(), Some(Error::WrongDevice(why)) if why.en().contains("no. 555"))
        );
        session.download(order(&["hourly"])).await;
        assert_eq!((temperature(&session), session.capture.borrow().count("hourly")), (None, 0));
        *bench.device() = meter();
        bench.sleep(5.0).await;
        assert_eq!((session.trouble(), temperature(&session)), (None, Some(Value::Number(90.0))));
    });
}

#[test]
fn a_poll_cut_by_closing_leaves_the_port_free() {
    let (bench, session) = meter().connect();
    play(&bench, &session, async {
        // The first poll of the overview takes several exchanges, and the link is closed during the first.
        watch(&session, "overview");
        until(&bench, || bench.writes().len() == 2).await;
        session.close();
        bench.link.close().await;
    });
    let closed = crate::link::LinkError::Port(crate::link::PortError::Closed);
    assert_eq!(session.trouble(), Some(Error::Link(closed)));
    assert_eq!(bench.writes().len(), 2);
    assert!(!bench.is_port_taken());
}

#[test]
fn a_sample_is_the_demo_in_the_devices_own_format() {
    let file = sample(&Tv7, crate::testing::bench::START).unwrap();
    let format = Tv7.file_format().unwrap();
    let capture = (format.open)(&file).unwrap().capture;
    assert!((format.is_demo)(&capture) && capture.count("daily") > 0);
    assert!(sample(&crate::drivers::pq720::Pq720, crate::testing::bench::START).is_err());
}
