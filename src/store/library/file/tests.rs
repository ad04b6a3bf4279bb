use super::*;
use crate::model::Text;
use crate::store::library::rows::DeviceRows;
use crate::store::packing::UnpackLimit;
use proptest::prelude::*;

fn written(devices: &[DeviceRows]) -> String {
    let mut writer = Writer::new(devices.len(), &Default::default(), false, UnpackLimit::default());
    let mut file = Vec::new();
    for device in devices {
        file.extend(writer.device(device).flatten());
    }
    file.extend(writer.finish());
    std::io::read_to_string(flate2::read::GzDecoder::new(&file[..])).unwrap()
}

fn read(bytes: &[u8], chunk: usize) -> Result<Vec<DeviceRows>, Text> {
    let mut reader = Reader::taking();
    let mut devices = Vec::new();
    for chunk in bytes.chunks(chunk) {
        devices.extend(reader.push(chunk)?);
    }
    reader.finish()?;
    Ok(devices)
}

fn device(key: &str, texts: Vec<String>) -> DeviceRows {
    let row = |(number, text)| (format!("data/{key}/{number}"), text);
    DeviceRows { key: key.into(), rows: texts.into_iter().enumerate().map(row).collect() }
}

/// Python's `gzip`, `json` and `zlib` made it from the rows of `database-v2.json`.
#[test]
fn the_fixture_of_version_3_opens_whole() {
    let file = include_bytes!("../../../../tests/fixtures/library-v3.jsonl.gz");
    let json = std::io::read_to_string(flate2::read::GzDecoder::new(&file[..])).unwrap();
    assert_eq!(
        open(&json).unwrap(),
        open(include_str!("../../../../tests/fixtures/library-v2.json")).unwrap()
    );
}

#[test]
fn a_row_longer_than_any_line_may_be_comes_back() {
    let devices = [device("a", vec![format!("x{}", "Ё".repeat(2_200_000))])];
    assert!(read(written(&devices).as_bytes(), 1 << 20).unwrap() == devices);
}

#[test]
fn a_row_of_another_device_refuses_the_file() {
    for row_key in ["data/b/memory", "folder/a/", "data/a"] {
        let device = DeviceRows { key: "a".into(), rows: vec![(row_key.into(), "{}".into())] };
        assert!(read(written(&[device]).as_bytes(), 100).is_err());
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn any_rows_come_back_and_no_cut_or_changed_byte_gives_others(
        texts in prop::collection::vec(r#"[\\"{}\[\]\n aЁ]{0,12}"#, 0..4),
        chunk in 1..40usize,
        place: prop::sample::Index,
        byte: u8,
    ) {
        let devices = [device("a", texts.clone()), device("b", texts)];
        let mut file = written(&devices).into_bytes();
        prop_assert_eq!(&read(&file, chunk).unwrap(), &devices);
        let at = place.index(file.len() - 1);
        prop_assert!(read(&file[..at], chunk).is_err());
        file[at] = byte;
        let rows = |devices: &[DeviceRows]| Vec::from_iter(devices.iter().map(|one| one.rows.clone()));
        prop_assert!(read(&file, chunk).ok().is_none_or(|found| rows(&found) == rows(&devices)));
    }
}
