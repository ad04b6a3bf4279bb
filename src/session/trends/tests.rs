use super::*;
use crate::device::Device;
use crate::drivers::pc6806::Pc6806;
use crate::testing::{bench::START, rig::Rig};

#[test]
fn typed_ratios_start_the_trends_anew() {
    let connection = Pc6806.about().dialects[0].defaults();
    let rig = Rig::connect(&Pc6806, connection.clone(), Pc6806.simulator(&connection, START));
    rig.read(&["overview"]);
    let mut capture = rig.capture();
    let mut trends = Trends::default();
    trends.add(0.0, &Pc6806.page("overview", &capture));
    let ratios = Pc6806.notes().into_iter().zip(["10000", "100", "600", "5"]);
    capture.notes.extend(ratios.map(|(field, typed)| (field.key, typed.to_owned())));
    trends.add(1.0, &Pc6806.page("overview", &capture));
    let power = trends.iter().find(|trend| trend.field.key == "P").unwrap();
    assert_eq!((power.field.unit.symbol().en(), power.points.len()), ("kW", 1));
}
