//! The standards' figures, the user's edits, and limits beside live values.

use super::super::norms::Band;
use super::super::{Index, Norms, Outside, PageLimits};
use super::{EN, norms};
use crate::device::Capture;
use crate::drivers;
use crate::model::plot::{Axis, Curve, Plot};
use crate::model::{Field, Group, Page, Precision, Reading, Text, Unit, Value, number};

fn limits(norms: &Norms, index: Index) -> String {
    let Some(norm) = norms.norm(index) else { return "none".into() };
    let show = |band: Band| band.show(number::show_exact).en().to_owned();
    format!("{} for {}, {}", show(norm.usual), norm.share, show(norm.always))
}

#[test]
fn the_figures_follow_the_standard_the_class_and_the_grid() {
    let isolated = ("norm.grid", "1");
    for (volts, notes, index, expected) in [
        (380.0, &[][..], Index::Frequency, "±0.2 for 95, ±0.4"),
        (380.0, &[isolated], Index::Frequency, "±1 for 95, ±5"),
        (380.0, &[], Index::Voltage, "— for 95, ±10"),
        (380.0, &[], Index::ShortFlicker, "— for 95, ≤ 1.38"),
        (380.0, &[], Index::Harmonic(15), "≤ 0.3 for 95, ≤ 0.45"),
        (10e3, &[], Index::Distortion, "≤ 5 for 95, ≤ 8"),
        (35e3, &[], Index::Harmonic(7), "≤ 2.5 for 95, ≤ 3.75"),
        (110e3, &[], Index::Harmonic(37), "≤ 0.4 for 95, ≤ 0.6"),
        (400.0, &[EN], Index::Frequency, "±0.5 for 99.5, -3…2"),
        (400.0, &[EN], Index::Voltage, "±10 for 95, -15…10"),
        (20e3, &[EN], Index::Voltage, "±10 for 99, ±15"),
        (20e3, &[EN, isolated], Index::Voltage, "— for 95, -15…10"),
        (400.0, &[EN], Index::Harmonic(24), "≤ 0.5 for 95, —"),
        (400.0, &[EN], Index::Harmonic(26), "none"),
        (400.0, &[EN], Index::ZeroSequence, "none"),
    ] {
        assert_eq!(limits(&norms(volts, notes), index), expected, "{volts} {index:?}");
    }
}

#[test]
fn an_edit_holds_only_in_its_own_table() {
    let edit = ("limit.gost.low.U.always.above", "5,5");
    assert_eq!(limits(&norms(380.0, &[edit]), Index::Voltage), "— for 95, -10…5.5");
    let is_edited = |norms: Norms| norms.norm(Index::Voltage).unwrap().is_edited;
    assert!(is_edited(norms(380.0, &[edit])));
    assert!(!is_edited(norms(10e3, &[edit])) && !is_edited(norms(380.0, &[edit, EN])));
    assert!(!is_edited(norms(380.0, &[(edit.0, "10")])));
}

#[test]
fn live_values_get_limits_in_their_own_units() {
    let values = [
        ("Ua", Unit::Volt, 253.0, "207.0…253.0", None),
        ("U2", Unit::Volt, 206.9, "207.0…253.0", Some(Outside::Below)),
        ("integrated.Uab", Unit::Volt, 441.0, "360.0…440.0", Some(Outside::Above)),
        ("F", Unit::Hertz, f64::from(50.2_f32), "49.8…50.2", None),
        ("h5.U3", Unit::Percent, 6.1, "≤ 6.0", Some(Outside::Above)),
        ("U.zero", Unit::Volt, 5.0, "≤ 4.6", Some(Outside::Above)),
        ("U.positive", Unit::Volt, 230.0, "", None),
        ("U.unbalance", Unit::Raw, 30.0, "", None),
        ("h5.I3", Unit::Percent, 30.0, "", None),
        ("h41.U1", Unit::Percent, 30.0, "", None),
        ("max.all.U1", Unit::Volt, 300.0, "", None),
    ];
    let readings = values.map(|(key, unit, value, ..)| {
        Reading::new(Field::new(key, Text::same(key)).with_unit(unit, 1), Value::Number(value))
    });
    let page = Page::of(vec![Group::of(Text::default(), readings.clone())]);
    let limits = PageLimits::of(&page, &norms(400.0, &[]));
    for (reading, (key, _, _, limit, side)) in readings.into_iter().zip(values) {
        assert_eq!(limits.outside(&reading), side, "{key}");
        assert_eq!(limits.of_line(&[Some(reading)]).unwrap_or_default().en(), limit, "{key}");
    }
    let warning = limits.warning.unwrap().text;
    assert_eq!(warning.en(), "Outside the limits: U2, integrated.Uab, h5.U3, U.zero.");
}

#[test]
fn charts_get_the_limits_of_their_curves() {
    let heights = |key: &str, unit, axis, y| {
        let curve = Curve { key: key.into(), label: Text::default(), points: vec![(2.0, y)] };
        let plot = Plot::new(Text::default(), unit, 1, axis, vec![curve.clone(), curve]);
        let limits = norms(10e3, &[]).on_plot(plot).limits;
        limits.iter().map(|limit| limit.y).collect::<Vec<_>>()
    };
    let time = Axis::Time(Precision::Second);
    assert_eq!(heights("U12", Unit::Volt, time, 10_100.0), [9000.0, 11_000.0]);
    assert_eq!(heights("THD.U1", Unit::Percent, time, 1.0), [8.0, 5.0]);
    assert_eq!(heights("h2.U1", Unit::Percent, Axis::Order, 1.0)[..4], [1.5, 3.0, 0.7, 4.0]);
    assert!(heights("Uab.secondary", Unit::Volt, time, 101.0).is_empty());
    assert!(heights("h2.I1", Unit::Percent, Axis::Order, 1.0).is_empty());
}

#[test]
fn what_each_device_says_of_its_supply_names_its_own_archives_and_pages() {
    let mut count = 0;
    for device in drivers::all().iter() {
        let Some(supply) = device.supply(&Capture::default()) else { continue };
        let events = supply.disturbances.iter().flat_map(|all| all.archives);
        assert!(events.chain(&supply.log).all(|id| device.about().archive(id).is_some()));
        assert!(supply.disturbances.is_none_or(|all| device.about().page(all.page).is_some()));
        count += 1;
    }
    assert_eq!(count, 3);
}
