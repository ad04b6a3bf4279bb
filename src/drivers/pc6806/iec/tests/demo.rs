//! The simulated transducer of the start screen.

use super::*;

fn connection(address: u32, extras: &[(&str, u32)]) -> Connection {
    Connection {
        address,
        extras: extras.iter().map(|(id, value)| (id.to_string(), *value)).collect(),
        ..defaults()
    }
}

fn demo(connection: Connection) -> Rig<Box<dyn Simulator>> {
    Rig::connect(Pc6806.simulator(&connection, START), connection)
}

#[test]
fn everything_is_read_at_the_least_and_the_most_field_sizes() {
    let most = [
        ("link-size", 2),
        ("common-size", 2),
        ("cause-size", 2),
        ("object-size", 3),
        ("common", 700),
    ];
    for rig in [demo(defaults()), demo(connection(300, &most))] {
        assert_eq!(rig.fulfil(ReadOrder::everything(&ABOUT)), "");
        assert_eq!(["events", "power", "profile"].map(|id| rig.table(id).rows.len()), [40, 2, 336]);
        assert!(rig.table("spontaneous").rows.len() > 5);
    }
}

#[test]
fn wrong_field_sizes_or_a_wrong_common_address_do_not_connect() {
    for (extra, words) in [
        (("object-size", 3), "field sizes"),
        (("cause-size", 2), "field sizes"),
        (("common", 9), "(cause 46)"),
    ] {
        let bench = Bench::new(Pc6806.simulator(&defaults(), START));
        let error = bench
            .run(Session::connect(&Pc6806, connection(1, &[extra]), bench.link.clone()))
            .err()
            .unwrap();
        assert!(error.explain().en().contains(words), "{error:?}");
    }
}

#[test]
fn values_are_read_in_every_type_that_can_be_set() {
    let rig = demo(defaults());
    for [states, values, counters] in [["2", "12", "16"], ["30", "35", "37"]] {
        let lines = rig.set(&[
            ("asked.states", states),
            ("asked.values", values),
            ("asked.counters", counters),
        ]);
        assert_eq!(verdicts(&lines), [Verdict::Confirmed; 3]);
        rig.assert_reads("overview", "F=50.000 Hz|outputs=none|EP-=0 Wh [FR]");
    }
}

#[test]
fn every_action_that_can_be_read_back_is_confirmed() {
    let rig = demo(defaults());
    assert_eq!(verdicts(&rig.set(&[("double.outputs", "1")])), [Verdict::Confirmed]);
    for id in
        ["on.2", "off.2", "pulse.3", "double-on.0", "double-off.0", "profile.stop", "profile.start"]
    {
        assert_eq!(rig.act(id, &["1"]).verdict, Verdict::Confirmed, "{id}");
    }
    assert_eq!(rig.act("clock", &[]).verdict, Verdict::Unknown);
}

#[test]
fn the_connection_follows_a_new_address_that_fits_its_field() {
    let rig = demo(defaults());
    assert_eq!(verdicts(&rig.set(&[("iec.address", "300")])), [Verdict::Refused]);
    assert_eq!(verdicts(&rig.set(&[("iec.address", "33")])), [Verdict::Confirmed]);
    assert_eq!(rig.session.connection().address, 33);
    rig.assert_reads("overview", "F=50.000 Hz");
}
