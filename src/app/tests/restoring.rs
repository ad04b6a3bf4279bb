//! What "Choose all" ticks.

use super::*;
use crate::app::backups::{Comparison, Selection, SettingsSet};
use crate::drivers::bkze::Bkze;
use crate::drivers::pc6806::Pc6806;
use crate::store::backup::Backup;
use serde_json::{Value as Json, json};

/// Chooses all of the device's own backup, with these values changed and with `serial` if one is given.
fn choose(device: &'static dyn Device, serial: Option<&str>, changed: &Json) -> Selection {
    let laptop = Laptop::with(device);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    source.back_up();
    laptop.finish_job(&source);
    let mut backup: Backup = source.capture().backups[0].clone();
    backup.serial = serial.map(String::from).or(backup.serial);
    for (key, value) in changed.as_object().unwrap() {
        backup.settings[key].value = value.clone();
    }
    let [own, other] =
        [None, Some(backup.clone())].map(|backup| SettingsSet { name: Text::default(), backup });
    let differences = Comparison::of(Some(&source), &own, &other).unwrap().differences;
    assert_eq!(differences.len(), changed.as_object().unwrap().len());
    source.choose_all(&backup, &differences)
}

#[test]
fn only_a_units_own_backup_gives_its_calibration_names_and_link_settings() {
    let devices: [(&'static dyn Device, _, _); 3] = [
        (
            &Bkze,
            "jam.limit",
            json!({"jam.limit": 801, "calibration.Ia": 7, "calibration.cos": 9, "site": "Цех", "speed": 7}),
        ),
        (
            &Tv7,
            "report_day",
            json!({"report_day": 3, "address": 9, "contract": "5", "organisation": "6"}),
        ),
        (&Pc6806, "debounce", json!({"debounce": 9, "ft3.address": 9, "ft3.speed": 1})),
    ];
    for (device, common, changed) in devices {
        let other = choose(device, Some("999"), &changed);
        assert_eq!(Vec::from_iter(other.keys), [common]);
        assert!(other.left_out.unwrap().text.en().contains("link settings ("));
        let own = choose(device, None, &changed);
        assert_eq!((own.keys.len(), own.left_out), (changed.as_object().unwrap().len(), None));
    }
}

#[test]
fn a_device_with_no_serial_number_takes_every_backup_for_another_units() {
    let changed = json!({"ct.primary": 600, "address": 9, "ethernet.ip": "10.0.0.9"});
    let Selection { keys, left_out } = choose(&Pq720, None, &changed);
    assert_eq!(Vec::from_iter(keys), ["ct.primary"]);
    let said = left_out.unwrap().text;
    assert!(said.en().starts_with("Left unticked: link settings (Address, Ethernet · Local IP)."));
    assert!(said.en().contains("no serial number"));
}
