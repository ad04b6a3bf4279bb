//! Whatever the app exports, it opens again, also after tools and editors have been at it.

use super::*;
use crate::store::library::{self, StoredDevice, file};
use crate::store::packing::UnpackLimit;
use serde_json::Value;

const LIBRARY_1: &str = include_str!("../../../tests/fixtures/library-v1.json");
const LIBRARY_2: &str = include_str!("../../../tests/fixtures/library-v2.json");
const RECORDING: &str = include_str!("../../../tests/fixtures/recordings/version-1.json");
const SETTINGS: &str = include_str!("../../../tests/fixtures/settings-v1.json");

fn fresh() -> (Laptop<Meter>, Tab) {
    let laptop = laptop_with_meter([]);
    let tab = laptop.open_tab();
    (laptop, tab)
}

fn with_meters(count: u32) -> (Laptop<Meter>, Tab) {
    let (laptop, tab) = fresh();
    let files: Vec<Vec<u8>> = (1..=count).map(|serial| tvb_of(serial, 0..24)).collect();
    let files: Vec<(&str, &[u8])> = files.iter().map(|file| ("a.tvb", &file[..])).collect();
    laptop.open_files(&tab, &files);
    (laptop, tab)
}

fn export(laptop: &Laptop<Meter>, tab: &Tab) -> Vec<u8> {
    laptop.run(tab.app.export_library()).unwrap();
    tab.take_saved().remove(0).1
}

fn everything(laptop: &Laptop<Meter>) -> Vec<StoredDevice> {
    laptop.run(library::everything(&laptop.disk.shelf)).unwrap().entries
}

/// As tools leave JSON: with sorted keys or the format last, indented, in several encodings.
fn as_tools_save(json: &str) -> Vec<Vec<u8>> {
    let rewritten = |change: fn(&mut Value)| {
        let objects = serde_json::Deserializer::from_str(json).into_iter::<Value>();
        let rewrite = |mut object: Value| {
            change(&mut object);
            format!("{object:#}\r\n")
        };
        objects.map(|object| rewrite(object.unwrap())).collect::<String>()
    };
    let sorted = rewritten(Value::sort_all_objects);
    let label_last = rewritten(|object| {
        for key in ["crc32", "demo", "format"] {
            if let Some(value) = object.as_object_mut().unwrap().shift_remove(key) {
                object[key] = value;
            }
        }
    });
    let marked = format!("\u{feff}{sorted}");
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    vec![gzip(sorted.as_bytes()), sorted.into(), label_last.into(), marked.into(), utf16]
}

#[test]
fn a_library_of_many_meters_opens_again_whole_even_if_it_packs_better_than_the_limit() {
    let strict = UnpackLimit { free: 1000, ratio: 2 };
    let (laptop, tab) = with_meters(20);
    let usual = export(&laptop, &tab);
    assert!(usual.len() * 5 < gunzip(&usual).len());
    tab.app.unpack_limit.set(strict);
    let padded = export(&laptop, &tab);
    assert_eq!(gunzip(&padded), gunzip(&usual));

    let (other, tab) = fresh();
    tab.app.unpack_limit.set(strict);
    assert_eq!(other.open_files(&tab, &[("usual", &usual)]), None);
    assert_eq!(other.open_files(&tab, &[("padded", &padded)]), Some(Destination::Library));
    assert_eq!(tab.messages(), ["Merged into the library. New devices: 20; new records: 480."]);
    assert_eq!(everything(&other), everything(&laptop));
}

#[test]
fn a_file_that_is_cut_or_damaged_anywhere_merges_nothing() {
    let (laptop, tab) = with_meters(3);
    let file = export(&laptop, &tab);
    let text = gunzip(&file);
    let mut flipped = file.clone();
    flipped[file.len() - 6] ^= 1;
    let last_device = text.rfind("{\"row\":\"index/tv7-3/card").unwrap();
    let cases = [
        (file[..file.len() - 1].to_vec(), "cut short"),
        (file[..file.len() * 3 / 4].to_vec(), "cut short"),
        (flipped, "damaged"),
        (text[..last_device].into(), "cut short"),
        (text.replace("\\\"3\\\"", "\\\"4\\\"").into(), "checksum"),
        (text.replace("\"version\":3", "\"version\":9").into(), "newer Pribor"),
    ];
    for (bytes, cause) in cases {
        let (other, tab) = fresh();
        assert_eq!(other.open_files(&tab, &[("file", &bytes)]), None, "{cause}");
        assert!(tab.messages().last().unwrap().contains(cause), "{:?}", tab.messages());
        assert!(other.disk.shelf.0.borrow().is_empty());
    }
}

#[test]
fn an_import_onto_a_full_disk_names_the_devices_that_were_not_merged() {
    let (laptop, tab) = with_meters(2);
    let file = export(&laptop, &tab);
    let (other, tab) = fresh();
    other.disk.is_full.set(true);
    other.open_files(&tab, &[("file", &file)]);
    assert!(tab.messages()[0].starts_with("Only 0 of 2 devices were merged."));
    assert!(tab.messages()[1].ends_with("not merged (2): tv7-1, tv7-2."));
}

#[test]
fn rows_that_cannot_be_read_travel_as_they_are_and_replace_nothing() {
    let (laptop, tab) = with_meters(1);
    laptop.wait(1.0);
    let tab = laptop.restart(tab);
    let strange = [
        ("data/tv7-1/memory", r#"{"version":2,"part":{"key":"tv7-1","mem"#),
        ("data/tv7-1/added/later", r#"{"version":9,"part":"Ё"}"#),
        ("index/tv9-5/card", r#"{"version":2,"part":{"key":"tv9-5"}}"#),
    ];
    laptop.disk.shelf.0.borrow_mut().extend(strange.map(|(key, row)| (key.into(), row.into())));
    let file = export(&laptop, &tab);

    let (other, tab) = with_meters(1);
    other.wait(1.0);
    let own_memory = other.disk.shelf.0.borrow()["data/tv7-1/memory"].clone();
    other.open_files(&tab, &[("file", &file)]);
    for (key, _) in strange {
        assert!(tab.messages().iter().any(|message| message.contains(key)), "{key}");
    }
    other.open_files(&tab, &[("file", &file)]);
    let rows = other.disk.shelf.0.borrow();
    let keys_of = |text| Vec::from_iter(rows.keys().filter(|key| rows[*key] == text));
    assert!(matches!(keys_of(strange[0].1)[..], [key] if key.starts_with("data/tv7-1/aside/")));
    assert_eq!([keys_of(strange[1].1), keys_of(strange[2].1)], [[strange[1].0], [strange[2].0]]);
    assert_eq!(rows["data/tv7-1/memory"], own_memory);
}

#[test]
fn a_device_of_an_unknown_type_in_an_old_file_costs_only_itself() {
    let mut devices = file::open(LIBRARY_1).unwrap();
    let alien = file::save(&devices).replace("\"tv7\"", "\"tv8\"");
    let list = &alien[alien.find('[').unwrap()..alien.len() - 2];
    let crc32 = file::checksum(list);
    let json =
        format!(r#"{{"format":"pribor-library","version":1,"crc32":{crc32},"devices":{list}}}"#);
    let (laptop, tab) = fresh();
    laptop.open_files(&tab, &[("old.json", json.as_bytes())]);
    assert_eq!(everything(&laptop)[0].key, devices.remove(0).key);
    assert!(tab.messages()[1].contains("unknown type"), "{:?}", tab.messages());
    assert!(gunzip(&export(&laptop, &tab)).contains("Школа № 5"));
}

#[test]
fn libraries_of_every_version_open_as_tools_save_them() {
    let version_3 = gunzip(include_bytes!("../../../tests/fixtures/library-v3.jsonl.gz"));
    for (version, json) in [(1, LIBRARY_1), (2, LIBRARY_2), (3, &version_3)] {
        let (plain, tab) = fresh();
        assert_eq!(plain.open_files(&tab, &[("a", json.as_bytes())]), Some(Destination::Library));
        for (way, bytes) in as_tools_save(json).iter().enumerate() {
            let (laptop, tab) = fresh();
            laptop.open_files(&tab, &[("a", bytes)]);
            assert!(
                everything(&laptop) == everything(&plain),
                "{version}, {way}: {:?}",
                tab.messages()
            );
        }
    }
}

#[test]
fn recordings_and_backups_open_as_tools_save_them() {
    let (laptop, tab) = fresh();
    let plain = shown(&tab, laptop.open_files(&tab, &[("a", RECORDING.as_bytes())]));
    for bytes in as_tools_save(RECORDING) {
        assert!(
            *shown(&tab, laptop.open_files(&tab, &[("a", &bytes)])).capture() == *plain.capture()
        );
    }
    for bytes in as_tools_save(SETTINGS) {
        assert_eq!(laptop.open_files(&tab, &[("a", &bytes)]), Some(Destination::Backups));
    }
}

#[test]
fn a_sorted_recording_is_known_by_its_format_however_far_in_that_stands() {
    let mut recording: Value = serde_json::from_str(RECORDING).unwrap();
    recording.as_object_mut().unwrap().shift_remove("demo");
    recording["devices"] = Value::Array(vec![recording["devices"][0].clone(); 20]);
    recording.sort_all_objects();
    let json = format!("{recording:#}{}", " ".repeat(2 << 20));
    let (laptop, tab) = fresh();
    laptop.open_files(&tab, &[("a", json.as_bytes())]);
    assert_eq!((tab.app.sources().len(), tab.messages()), (20, vec![]));
}
