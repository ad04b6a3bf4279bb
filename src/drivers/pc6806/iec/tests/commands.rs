//! Control, the clock and settings.

use super::*;
use crate::model::time;
use crate::protocol::iec101::time as cp56;

const WRITES: &[u8] = &[45, 46, 49, 51, 103, 111];

/// Loses the reply to the frame that carries this ASDU.
struct Losing(Scripted, Vec<u8>);

impl Simulator for Losing {
    fn line(&self) -> crate::link::Line {
        self.0.line()
    }

    fn receive(&mut self, frame: &[u8], now: crate::model::Civil) -> Vec<u8> {
        let reply = self.0.receive(frame, now);
        if frame.get(6..).is_some_and(|asdu| asdu.starts_with(&self.1)) {
            Vec::new()
        } else {
            reply
        }
    }
}

fn commands_on_the_wire<S: Simulator + 'static>(rig: &Rig<S>) -> Vec<u8> {
    rig.bench
        .writes()
        .iter()
        .filter(|(_, frame)| frame.get(6) == Some(&45))
        .map(|(_, frame)| frame[12])
        .collect()
}

fn with_double_outputs(double_on: Option<u8>) -> Rig {
    rig(|station| {
        station.objects.insert(0x816, (11, unhex("0200 00")));
        station.double_on = double_on;
    })
}

#[test]
fn reading_everything_writes_nothing() {
    let rig = rig(|_| ());
    rig.fulfil(ReadOrder::everything(&ABOUT));
    rig.assert_heard(WRITES, "");
}

#[test]
fn a_command_is_selected_then_executed_and_a_steady_one_has_qu_3() {
    let rig = with_double_outputs(Some(2));
    for (id, inputs, sent) in [
        ("double-on.0", &[][..], "2E 01 06 01 F012 8E|2E 01 06 01 F012 0E"),
        ("double-off.1", &[], "2E 01 06 01 F112 8D|2E 01 06 01 F112 0D"),
        ("on.0", &[], "2D 01 06 01 C012 8D|2D 01 06 01 C012 0D"),
        ("off.3", &[], "2D 01 06 01 C312 8C|2D 01 06 01 C312 0C"),
        ("pulse.1", &["1"], "2D 01 06 01 C112 85|2D 01 06 01 C112 05"),
        ("pulse.2", &["2"], "2D 01 06 01 C212 89|2D 01 06 01 C212 09"),
        ("profile.stop", &[], "2D 01 06 01 4408 8C|2D 01 06 01 4408 0C"),
        ("profile.start", &[], "2D 01 06 01 4408 8D|2D 01 06 01 4408 0D"),
    ] {
        assert_eq!(rig.act(id, inputs).verdict, Verdict::Confirmed, "{id}");
        rig.assert_heard(WRITES, sent);
    }
}

#[test]
fn nothing_is_executed_after_a_selection_that_is_refused_or_unanswered() {
    for (cause, words) in
        [(47, "(cause 47)"), (7, "negative confirmation"), (0, "nothing was executed")]
    {
        let rig = rig(|station| station.refuses = Some((vec![45], cause)));
        // The output is off already, which must not pass for a success.
        let line = rig.act("off.0", &[]);
        assert!(line.verdict == Verdict::Refused && line.remark.en().contains(words), "{line:?}");
        assert!(line.remark.en().starts_with("Not sent."));
        assert_eq!(commands_on_the_wire(&rig), [0x8C]);
    }
}

#[test]
fn a_command_whose_reply_is_lost_is_not_repeated_and_is_judged_by_the_read_back() {
    for (lost, verdict, sent) in
        [("8D", Verdict::Refused, &[0x8D][..]), ("0D", Verdict::Confirmed, &[0x8D, 0x0D])]
    {
        let rig = Rig::connect(
            Losing(Scripted::new(), unhex(&format!("2D 01 06 01 C012 {lost}"))),
            defaults(),
        );
        assert_eq!(
            (rig.act("on.0", &[]).verdict, commands_on_the_wire(&rig)),
            (verdict, sent.to_vec())
        );
    }
}

#[test]
fn an_execution_that_shows_no_effect_is_unknown() {
    let rig = rig(|station| station.refuses = Some((unhex("2D 01 06 01 C012 0D"), 0)));
    assert_eq!(
        (rig.act("on.0", &[]).verdict, commands_on_the_wire(&rig)),
        (Verdict::Unknown, vec![0x8D, 0x0D])
    );
}

#[test]
fn the_clock_gets_the_time_of_the_frames_arrival_whichever_earlier_reply_is_lost() {
    let mut confirmed = 0;
    for lost in 0..40 {
        let rig = rig(|_| ());
        rig.bench.faults(move |n| if n == lost { vec![Fault::Drop] } else { vec![] });
        let line = rig.act("clock", &[]);
        assert_eq!(line.verdict, Verdict::Unknown);
        confirmed += u32::from(line.remark.en().contains("2026-02-10 11:34:56.789"));
        let sent: Vec<_> = rig
            .bench
            .writes()
            .into_iter()
            .filter(|(_, frame)| frame.get(6) == Some(&103))
            .collect();
        let [(left, frame)] = &sent[..] else { panic!("sent {} times", sent.len()) };
        assert_eq!(frame[6..12], unhex("67 01 06 01 0000"));
        let arrival =
            time::seconds(START) + (*left + defaults().transport.time(frame.len())).as_secs_f64();
        let error = time::seconds(cp56::decode(&frame[12..]).unwrap()) - arrival;
        assert!(error.abs() < 0.03, "{error} s with reply {lost} lost");
    }
    // But for the one whose own acknowledgement was lost.
    assert_eq!(confirmed, 39);
}

#[test]
fn the_clock_can_be_set_over_a_slow_link_and_its_lag_is_told() {
    let rig = rig(|_| ());
    rig.bench.faults(|_| vec![Fault::Late(std::time::Duration::from_millis(1200))]);
    let line = rig.act("clock", &[]);
    assert_eq!(line.verdict, Verdict::Unknown, "{}", line.remark.en());
    assert!(line.remark.en().ends_with("may now lag by up to 2 s."), "{}", line.remark.en());
}

#[test]
fn each_setting_goes_in_its_own_type_and_a_structure_goes_whole() {
    let rig = rig(|station| _ = station.objects.insert(0x863, (7, unhex("0001 AABB 00"))));
    for (key, typed, sent) in [
        ("periodic", "40000", "31 01 06 01 0308 409C 80|31 01 06 01 0308 409C 00"),
        ("spontaneous.values", "35", "31 01 06 01 1108 2300 80|31 01 06 01 1108 2300 00"),
        ("aperture.Ia", "0.05", "6F 01 06 01 0312 3200 01"),
        ("periodic.F", "1", "6F 01 06 01 8022 0100 01"),
        ("debounce", "6", "33 01 06 01 4008 01000106"),
        ("setpoint2.value", "4500", "33 01 06 01 6208 00009411|33 01 06 01 6308 0001AABB"),
        ("output4.hold", "3", "33 01 06 01 9608 00000000|33 01 06 01 9708 00000300"),
        (
            "profile.interval",
            "900",
            "33 01 06 01 4108 01000100|33 01 06 01 4208 01008403|33 01 06 01 4308 01000100",
        ),
    ] {
        assert_eq!(verdicts(&rig.set(&[(key, typed)])), [Verdict::Confirmed], "{key}");
        rig.assert_heard(WRITES, sent);
    }
}

#[test]
fn a_refused_setting_says_why_and_stops_the_rest() {
    let rig = rig(|station| station.refuses = Some((vec![51], 47)));
    let lines = rig.set(&[("setpoint1.value", "1"), ("aperture.Ia", "1")]);
    assert_eq!(verdicts(&lines), [Verdict::Refused; 2]);
    assert!(lines[0].remark.en().contains("(cause 47)"));
    rig.assert_heard(WRITES, "33 01 06 01 6008 00000100");
}

#[test]
fn a_structure_that_was_read_by_half_is_not_written() {
    let rig = rig(|_| {});
    let proposal = rig.edit(&[("setpoint1.value", "1")]).unwrap();
    rig.bench.device().objects.remove(&0x861);
    assert_eq!(verdicts(&rig.write(proposal, &[])), [Verdict::Refused]);
    rig.assert_heard(WRITES, "");
}

#[test]
fn a_double_command_is_judged_by_the_output_that_pulses() {
    for (double_on, id, verdict, words) in [
        (Some(2), "double-off.0", Verdict::Confirmed, ""),
        (Some(1), "double-off.0", Verdict::Wrong, "told Off, and switched ON"),
        (Some(1), "double-on.1", Verdict::Wrong, "told On, and switched OFF"),
        (None, "double-off.0", Verdict::Unknown, "no pulse or change of position was seen"),
    ] {
        let line = with_double_outputs(double_on).act(id, &[]);
        assert!(line.verdict == verdict && line.remark.en().contains(words), "{line:?}");
    }
    let said = with_double_outputs(None).action("double-off.0").unwrap().conditions.consequences;
    assert!(said.iter().any(|words| words.en().contains("may SWITCH ON when told Off")));
}

#[test]
fn a_double_command_is_judged_by_the_position_of_the_switchgear_too() {
    const OFF: &str = "03 01 19 01 F402 01";
    const ON: &str = "03 01 19 01 F402 02";
    for (double_on, before, after, verdict) in [
        (None, ON, OFF, Verdict::Confirmed),
        (None, OFF, ON, Verdict::Wrong),
        (Some(2), OFF, ON, Verdict::Wrong),
        (None, OFF, OFF, Verdict::Unknown),
    ] {
        let rig = with_double_outputs(double_on);
        rig.bench.device().group(25, before);
        rig.bench.device().position_after = Some(after);
        assert_eq!(rig.act("double-off.0", &[]).verdict, verdict, "{before} {after}");
    }
}

#[test]
fn a_time_sent_unasked_shows_the_drift_unless_it_may_have_waited() {
    let rig = rig(|_| ());
    // 11:34:56 at noon.
    let send_time =
        || rig.bench.device().events.push_back(unhex("67 01 03 01 0000 D5DD 22 0B 4A 02 1A"));
    let drift = || {
        rig.read("overview");
        let notices = Pc6806.page("overview", &rig.capture()).notices;
        notices.into_iter().find(|notice| notice.action == Some("clock"))
    };
    rig.bench.run(rig.bench.sleep(30.0));
    send_time();
    assert_eq!(drift(), None);
    send_time();
    assert!(drift().unwrap().text.en().contains("25 min"));
    rig.act("clock", &[]);
    assert_eq!(drift(), None);
}
