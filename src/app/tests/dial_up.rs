//! Devices behind a modem whose replies lag and stall.

use super::*;
use crate::app::source::Status;
use crate::device::simulator::Simulator;
use crate::device::{Connection, Error, JobState, settings};
use crate::drivers::pc6806::Pc6806;
use crate::link::modem::{CallError, Dial, Modem};
use crate::link::{Event, Line, Link, LinkError, PortError};
use crate::model::{Level, Verdict};
use crate::testing::bench::START;
use crate::testing::modem::ScriptedModem;
use crate::testing::rig::verdicts;
use futures::future::join;

const NUMBER: &str = "+79001234567";

struct Office {
    laptop: Laptop,
    tab: Tab,
    modem: ScriptedModem,
    device: &'static dyn Device,
    connection: Connection,
}

impl Office {
    fn calling(device: &'static dyn Device, far_end: Box<dyn Simulator>) -> Self {
        let mut laptop = Laptop::with(device);
        let clock = laptop.bench.clock.shared();
        let modem = ScriptedModem::new(far_end, clock.clone());
        let port = Modem::new(Box::new(modem.clone()), clock.clone());
        laptop.bench.link = Link::new(Box::new(port), clock);
        let dial = Dial::new(NUMBER, "+CBST=71,0,1").ok();
        let connection = Connection { dial, ..device.about().dialects[0].defaults() };
        Self { tab: laptop.open_tab(), laptop, modem, device, connection }
    }

    fn with_meter() -> Self {
        Self::calling(&Tv7, Box::new(Meter::new().with_archive(HOURLY, hours(0..24))))
    }

    fn with_analyser() -> Self {
        Self::calling(&Pq720, Pq720.simulator(&Pq720.about().dialects[0].defaults(), START))
    }

    async fn connecting(&self, connection: Connection) -> Result<Rc<Source>, Error> {
        self.tab.app.connect(self.device, connection, self.tab.port.clone(), None).await
    }

    fn connect(&self) -> Result<Rc<Source>, Error> {
        self.laptop.run(self.connecting(self.connection.clone()))
    }

    /// Drops the call at each request from now on whose number, from 1, is chosen.
    fn drop_calls(&self, is_chosen: fn(u32) -> bool) {
        let mut numbers = 1..;
        self.modem.state().meddle = Box::new(move |_, _| numbers.next().is_some_and(is_chosen));
    }

    #[track_caller]
    fn assert_line_and_port_free(&self) {
        self.laptop.wait(10.0);
        let state = self.modem.state();
        assert!(!state.is_in_call && state.inbox.is_none(), "{:?}", state.commands);
    }

    fn download(&self, source: &Source) -> JobState {
        start_reading(source, "hourly");
        self.laptop.finish_job(source);
        source.job().unwrap().state.borrow().clone()
    }
}

fn failure(error: CallError) -> Option<Error> {
    Some(Error::Link(LinkError::Port(PortError::Call(error))))
}

#[test]
fn a_call_is_made_after_a_busy_tone_and_ended_on_disconnecting() {
    let office = Office::with_meter();
    office.modem.state().answers = [("ATD", "BUSY")].into();
    let source = office.connect().unwrap();
    assert_eq!(office.download(&source), JobState::Done);
    assert_eq!((source.capture().count("hourly"), office.modem.state().openings), (24, 1));
    assert_eq!(office.tab.port.link.traffic().counts.retries, 0);
    source.disconnect();
    office.assert_line_and_port_free();
    assert_eq!(
        office.modem.state().commands.join(" "),
        "AT ATE0V1Q0 ATX4 AT+CBST=71,0,1 ATE0V1Q0 AT&C1&D2 AT+CREG? ATD+79001234567 ATD+79001234567 ATH"
    );
}

#[test]
fn the_number_is_on_the_card_and_not_in_a_recording() {
    let office = Office::with_meter();
    let source = office.connect().unwrap();
    office.download(&source);
    let listing = office.laptop.run(office.tab.app.list_library()).unwrap();
    assert_eq!(listing.entries[0].card.connection.as_ref(), Some(&office.connection));
    source.save_recording();
    let recording = String::from_utf8(office.tab.take_saved().remove(0).1).unwrap();
    assert!(!recording.contains(NUMBER) && !recording.contains("CBST"));
}

#[test]
fn each_failure_to_get_through_has_its_own_cause() {
    type Answers<'a> = &'a [(&'static str, &'static str)];
    let cases: [(Answers, CallError, usize); 9] = [
        (&[("AT+CBST", "ERROR")], CallError::SetupRefused, 0),
        (&[("AT+CREG", "+CREG: 0,2\r\nOK")], CallError::NotRegistered, 0),
        (&[("AT+CREG", "+CME ERROR: 10")], CallError::NotRegistered, 0),
        (&[("AT+CREG", "ERROR"), ("ATD", "NO DIALTONE")], CallError::NoDialTone, 1),
        (&[("ATD", "BUSY"); 3], CallError::Busy, 3),
        (&[("ATD", "NO ANSWER")], CallError::NoAnswer, 1),
        (&[("ATD", "")], CallError::NoAnswer, 1),
        (&[("ATD", "NO CARRIER")], CallError::NoCarrier, 1),
        (&[("ATD", "ERROR")], CallError::DialRefused, 1),
    ];
    for (answers, cause, dials) in cases {
        let office = Office::with_meter();
        office.modem.state().answers = answers.to_vec().into();
        assert_eq!(office.connect().err(), failure(cause));
        office.assert_line_and_port_free();
        assert_eq!(office.modem.count_dials(), dials, "{cause:?}");
    }
    let office = Office::with_meter();
    office.modem.state().is_dead = true;
    assert_eq!(office.connect().err(), failure(CallError::NoModem));
}

#[test]
fn dialling_is_shown_and_can_be_cancelled() {
    let office = Office::with_meter();
    let cancel = async {
        office.laptop.bench.sleep(5.0).await;
        let dialling = office.tab.app.diallings().remove(0);
        assert!(dialling.progress.en().starts_with("Dialling +79001234567"));
        dialling.modem.cancel();
    };
    let (connected, ()) =
        office.laptop.run(join(office.connecting(office.connection.clone()), cancel));
    assert_eq!(connected.err(), failure(CallError::Cancelled));
    assert!(office.tab.app.diallings().is_empty());
    office.assert_line_and_port_free();
}

#[test]
fn a_download_resumes_after_no_carrier_or_a_dropped_signal() {
    for has_carrier_wire in [false, true] {
        let office = Office::with_meter();
        office.modem.state().has_carrier_wire = has_carrier_wire;
        let source = office.connect().unwrap();
        office.drop_calls(|number| number == 15);
        assert_eq!(office.download(&source), JobState::Done);
        assert_eq!((source.capture().count("hourly"), office.modem.count_dials()), (24, 2));
    }
}

#[test]
fn redialling_is_bounded() {
    let office = Office::with_meter();
    let source = office.connect().unwrap();
    office.drop_calls(|_| true);
    assert_ne!(office.download(&source), JobState::Done);
    office.laptop.wait(600.0);
    assert_eq!(office.modem.count_dials(), 4);
}

#[test]
fn the_modems_words_inside_a_reply_and_a_failed_read_do_not_end_the_call() {
    let office = Office::with_meter();
    let source = office.connect().unwrap();
    office.modem.state().inbox.as_ref().unwrap().push(Event::Failed("UnknownError".into()));
    // The reply stalls right after the words.
    office.modem.state().meddle = Box::new(|_, reply| {
        let mut words = b"\r\nNO CARRIER\r\n".to_vec();
        words.splice(0..0, vec![0; reply.len().saturating_sub(words.len())]);
        reply.splice(0..0, words);
        false
    });
    assert_eq!(office.download(&source), JobState::Done);
    assert_eq!((office.modem.count_dials(), office.modem.state().openings), (1, 1));
}

#[test]
fn polling_neither_keeps_a_call_nor_makes_one() {
    let office = Office::with_analyser();
    let source = office.connect().unwrap();
    let overview = &Pq720.about().pages[0];
    source.poll(Some(overview));
    office.laptop.wait_until(|| source.is_fresh(overview));
    office.laptop.wait(125.0);
    office.assert_line_and_port_free();
    office.laptop.wait(600.0);
    assert_eq!((source.status(), source.trouble()), (Status::HungUp, failure(CallError::Idle)));
    assert_eq!((source.is_fresh(overview), office.modem.count_dials()), (false, 1));
    assert_eq!(source.diagnosis().unwrap().finding.severity, Level::Info);
    assert_eq!(source.glance().notice.unwrap().level, Level::Info);

    source.dial_again();
    office.laptop.wait_until(|| source.status() == Status::Dialling);
    assert_eq!(source.diagnosis(), None);
    office.laptop.wait_until(|| source.status() != Status::Dialling);
    assert_eq!((source.status(), source.diagnosis()), (Status::Connected, None));
    assert!(!source.is_fresh(overview));
    office.laptop.wait_until(|| source.is_fresh(overview));
    assert_eq!((source.status(), office.modem.count_dials()), (Status::Connected, 2));

    office.drop_calls(|number| number == 1);
    office.laptop.wait(600.0);
    assert_eq!((source.trouble(), office.modem.count_dials()), (failure(CallError::Dropped), 2));
    assert_eq!(source.diagnosis().unwrap().finding.severity, Level::Fault);
    office.laptop.read_page(&source, overview.id);
    assert_eq!(office.modem.count_dials(), 3);
}

#[test]
fn a_check_is_not_hung_up_on_as_idle() {
    let office = Office::with_analyser();
    let source = office.connect().unwrap();
    office.laptop.wait(115.0);
    source.start_check();
    office.laptop.finish_job(&source);
    assert_eq!(*source.job().unwrap().state.borrow(), JobState::Done);
    assert_eq!(office.modem.count_dials(), 1);
}

#[test]
fn silence_in_a_call_points_to_the_far_end_and_offers_no_search() {
    let office = Office::with_analyser();
    let source = office.connect().unwrap();
    office.modem.state().meddle = Box::new(|_, reply| {
        reply.clear();
        false
    });
    source.poll(Pq720.about().pages.first());
    office.laptop.wait_until(|| source.diagnosis().is_some());
    let diagnosis = source.diagnosis().unwrap();
    assert!(diagnosis.notice().text.en().contains("far modem") && diagnosis.steps.is_empty());
}

fn is_write(request: &[u8]) -> bool {
    matches!(request, [_, 6 | 16, ..])
}

#[test]
fn a_write_dials_and_when_cut_short_is_neither_repeated_nor_continued() {
    let office = Office::with_analyser();
    let source = office.connect().unwrap();
    office.laptop.propose_edits(&source, &[("ct.primary", "777"), ("demand.period", "7")]);
    office.laptop.wait(200.0);
    office.modem.state().meddle = Box::new(|request, _| is_write(request));
    assert_eq!(verdicts(&office.laptop.carry_out(&source)), [Verdict::Unknown; 2]);
    assert_eq!(office.modem.count_dials(), 2);
    source.dial_again();
    office.laptop.wait(100.0);
    assert_eq!(office.modem.state().requests.iter().filter(|request| is_write(request)).count(), 1);
}

#[test]
fn cancelling_the_dialling_of_a_write_sends_nothing() {
    let office = Office::with_analyser();
    let source = office.connect().unwrap();
    office.laptop.propose_edits(&source, &[("ct.primary", "777")]);
    office.laptop.wait(200.0);
    user::send(&source);
    office.laptop.wait(5.0);
    source.dialling().unwrap().modem.cancel();
    let lines = office.laptop.await_results(&source);
    assert_eq!(lines[0].remark.en(), "Not sent. Dialling was cancelled.");
    office.assert_line_and_port_free();
    assert!(!office.modem.state().requests.iter().any(|request| is_write(request)));
}

#[test]
fn cancelling_a_download_gives_up_its_dialling() {
    let office = Office::with_meter();
    let source = office.connect().unwrap();
    office.laptop.wait(200.0);
    start_reading(&source, "hourly");
    office.laptop.wait(5.0);
    assert_eq!(source.status(), Status::Dialling);
    source.job().unwrap().cancel();
    office.assert_line_and_port_free();
    assert_eq!(*source.job().unwrap().state.borrow(), JobState::Cancelled);
}

#[test]
fn a_devices_speed_is_not_written_through_a_modem() {
    let office = Office::with_analyser();
    let source = office.connect().unwrap();
    office.laptop.propose_edits(&source, &[("speed", "4")]);
    let lines = office.laptop.carry_out(&source);
    assert_eq!(verdicts(&lines), [Verdict::Refused]);
    assert!(lines[0].remark.en().contains("through a modem"), "{}", lines[0].remark.en());
    assert!(!office.modem.state().requests.iter().any(|request| is_write(request)));
}

#[test]
fn our_modems_speed_does_not_pass_for_the_devices() {
    let far_end = Pc6806.simulator(&Pc6806.about().dialects[0].defaults(), START);
    let office = Office::calling(&Pc6806, far_end);
    let source = office.connect().unwrap();
    office.laptop.propose_edits(&source, &[("ft3.address", "9")]);
    assert_eq!(verdicts(&office.laptop.carry_out(&source)), [Verdict::Confirmed]);
    let settings = settings::readings(&Pc6806, &source.capture().memory);
    let speed = settings.iter().find(|reading| reading.field.key == "ft3.speed");
    assert_eq!(speed.and_then(|speed| speed.cell.value.code()), None);
}

#[test]
fn leaving_the_page_in_a_call_is_warned_of_and_ends_it() {
    let office = Office::with_meter();
    office.connect().unwrap();
    assert!(office.tab.app.has_work_to_lose());
    office.tab.app.end_calls();
    office.assert_line_and_port_free();
    assert!(!office.tab.app.has_work_to_lose());
}

#[test]
fn a_port_in_a_call_serves_nothing_else_until_it_is_disconnected() {
    let office = Office::with_meter();
    let source = office.connect().unwrap();
    for dial in [None, Dial::new("123", "").ok()] {
        let other = office.connecting(Connection { dial, ..office.connection.clone() });
        assert_eq!(office.laptop.run(other).err(), failure(CallError::PortInUse));
    }
    source.disconnect();
    office.laptop.wait(0.5);
    office.tab.app.listen(office.tab.port.clone(), Line::USUAL).unwrap();
    office.laptop.wait(10.0);
    assert!(office.tab.app.is_listening() && !office.modem.state().is_in_call);
    assert_eq!(office.modem.count_dials(), 1);
}
