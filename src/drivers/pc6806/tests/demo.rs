//! The simulated transducer of the start screen, over both protocols.

use super::*;
use crate::link::Line;
use crate::model::Civil;

/// A simulator whose clock stands still, so that both protocols see one state.
struct Still(Box<dyn Simulator>);

impl Simulator for Still {
    fn line(&self) -> Line {
        self.0.line()
    }

    fn receive(&mut self, bytes: &[u8], _: Civil) -> Vec<u8> {
        self.0.receive(bytes, START)
    }
}

fn both() -> [Rig<Still>; 2] {
    [0, 1].map(|dialect| {
        let connection = ABOUT.dialects[dialect].defaults();
        Rig::connect(Still(Pc6806.simulator(&connection, START)), connection)
    })
}

#[test]
fn one_state_shows_the_same_values_over_both_protocols() {
    let rigs = both();
    for (id, shared) in
        [("overview", 35), ("integrated", 19), ("setpoints", 82), ("outputs", 16), ("recording", 8)]
    {
        let [ft3, iec] = rigs.each_ref().map(|rig| {
            rig.read(id);
            Pc6806.page(id, &rig.capture())
        });
        let pairs: Vec<_> = ft3
            .readings()
            .filter_map(|a| Some((a, iec.readings().find(|b| b.field.key == a.field.key)?)))
            .collect();
        assert_eq!(pairs.len(), shared, "{id}");
        for (a, b) in pairs {
            assert_eq!((&a.field.name, a.field.unit), (&b.field.name, b.field.unit));
            match a.cell.value.number().zip(b.cell.value.number()) {
                // Where one protocol has more places, the two agree to the rounding of the other.
                Some((x, y)) if a.field.decimals > b.field.decimals => {
                    assert!(
                        (x - y).abs() <= 0.55 / 10f64.powi(b.field.decimals.into()),
                        "{}",
                        a.field.key
                    )
                }
                _ if id == "setpoints" => assert!(a.cell == b.cell && a.cell != Default::default()),
                // Only IEC 101 leaves doubts that are marked.
                _ => assert!(
                    a.cell == b.cell.value.clone().into() && a.cell != Default::default(),
                    "{a:?} {b:?}"
                ),
            }
        }
    }
    rigs.iter().for_each(|rig| assert_shows(&rig.read("overview"), "F=50.000 Hz|T=31.5 °C"));
}

#[test]
fn one_history_gives_the_same_journals_over_both_protocols() {
    let rigs = both();
    for (id, count) in [("events", 40), ("power", 2), ("profile", 336)] {
        let [ft3, iec] = rigs.each_ref().map(|rig| {
            let table = rig.download(id);
            assert!(table.rows.iter().all(|row| row.cells[0].mark.is_none()));
            // The raw frequency differs by design, and the end of an outage in its precision.
            let rows = (0..table.rows.len()).map(|row| shown_in(&table, row));
            rows.map(|row| {
                row.into_iter().filter(|(key, _)| key != "F.raw" && key != "on").collect()
            })
            .collect::<Vec<Shown>>()
        });
        assert_eq!((ft3.len(), &ft3), (count, &iec));
    }
}

#[test]
fn the_ft3_demo_takes_the_password_0_and_no_other() {
    let connection = ABOUT.dialects[0].defaults();
    let rig = Rig::connect(Pc6806.simulator(&connection, START), connection);
    let typed = [("setpoint3.type", "3"), ("profile.interval", "60")];
    assert_eq!(verdicts(&rig.write(rig.edit(&typed), &["1", "1"])), [Verdict::Refused; 2]);
    assert_eq!(verdicts(&rig.write(rig.edit(&typed), &["0", "0"])), [Verdict::Confirmed; 2]);
    for id in ["reset.energy", "reset.pulses", "clear.events", "clear.power"] {
        assert_eq!(
            [rig.act(id, &["1"]), rig.act(id, &["0"])],
            [Verdict::Unknown, Verdict::Confirmed],
            "{id}"
        );
    }
    for id in [
        "on.1",
        "pulse.2",
        "off.1",
        "unlatch",
        "forgive",
        "freeze",
        "clock",
        "profile.stop",
        "profile.start",
    ] {
        assert_eq!(rig.act(id, &["1"]), Verdict::Confirmed, "{id}");
    }
}
