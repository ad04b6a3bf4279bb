//! The bodies of the fuzz targets in `fuzz/`. They exist only under `cargo fuzz` and in tests, which replay the findings.

use crate::app::file_kind::{self, Contents};
use crate::app::files::read_table;
use crate::device::replay::{Exchange, replay};
use crate::device::{Capture, Connection, Device};
use crate::drivers::{self, public_length, vocabulary};
use crate::model::{Civil, Lang};
use crate::protocol::explain::{Splitter, explain};
use crate::protocol::iec101::{self, Asdu, Sizes};
use crate::protocol::modbus::{self, Framing, Reply, Request};
use crate::protocol::{Cut, Direction, elpbus, ft3, spelling};
use crate::reports::heat::sites::{Plan, SiteList};
use crate::reports::heat::{self, MeterData, Report};
use crate::store::library;
use crate::text::table;
use futures::FutureExt;

/// Decodes a capture in every way that a view does.
fn show(device: &dyn Device, capture: &Capture) {
    crate::export::json::device(device, capture, false);
    device.actions(capture);
    if let Some(format) = device.file_format() {
        (format.save)(capture);
        let meter = MeterData::of(capture, false);
        for series in heat::KINDS {
            if let Ok(report) = Report::of(&meter, heat::Request { series, ..Default::default() }) {
                heat::audit::audit(&meter, &report);
            }
        }
    }
}

fn open(bytes: &[u8]) {
    match file_kind::open(bytes) {
        Ok(Contents::Data(device, opened)) => show(device, &opened.capture),
        Ok(Contents::Backup(backup)) => {
            assert!(file_kind::open_backup(backup.save().as_bytes()).is_ok())
        }
        Ok(Contents::Recording(recording)) => {
            recording
                .parties
                .iter()
                .filter_map(|party| recording.replay(party).ok())
                .for_each(|(device, capture, _)| show(device, &capture));
        }
        Ok(Contents::Library(json)) => {
            let entries = library::file::open(&json).unwrap_or_default();
            entries.iter().for_each(|entry| show(entry.card.device(), &entry.capture))
        }
        Err(reason) => assert!(!reason.get(Lang::Ru).is_empty()),
    }
}

fn check_explained(bytes: &[u8]) {
    if let Some(found) = explain(bytes, None, None, &vocabulary()) {
        assert!(
            found.parts.iter().flat_map(|part| part.bytes.clone()).eq(0..bytes.len()),
            "{found:?}"
        );
    }
}

/// As they are, and inside each envelope with a right checksum, which chance would seldom give them.
pub fn frames(bytes: &[u8]) {
    let [first, second, rest @ ..] = bytes else { return };
    let pdu = || modbus::Frame { address: *first, pdu: bytes[1..].to_vec() };
    let wrapped = [
        bytes.to_vec(),
        Framing::Rtu.encode(&pdu()),
        Framing::Ascii.encode(&pdu()),
        Framing::Ppp.encode(&pdu()),
        ft3::Reply { address: 1, data: rest.to_vec() }.encode(),
        ft3::Request::new(1, *first, rest).encode(),
        elpbus::Frame { serial: 1, command: *second, data: rest.to_vec() }.encode(),
    ];
    for wire in wrapped {
        check_explained(&wire);
        assert!(public_length(&wire).is_none_or(|length| length <= wire.len()));
        assert!(
            Splitter::default()
                .push(&wire, true)
                .into_iter()
                .flat_map(|(_, piece)| piece)
                .eq(wire.iter().copied())
        );
        if let Cut::Whole(length, frame) = Framing::Rtu.cut(&wire, Direction::Request) {
            assert_eq!(Framing::Rtu.encode(&frame), wire[..length]);
            Request::decode(&frame.pdu).map(|request| Reply::decode(&request, rest));
        }
    }
}

pub fn asdus(bytes: &[u8]) {
    let [choice, asdu @ ..] = bytes else { return };
    let sizes = Sizes::all().nth(usize::from(choice % 16)).unwrap();
    if let Some(decoded) = Asdu::decode(asdu, sizes) {
        _ = (decoded.refusal(), decoded.changes_device(), decoded.encode(sizes));
    }
    let wires: Vec<Vec<u8>> = asdu
        .split(|byte| *byte == 0xFE)
        .map(|asdu| {
            iec101::frame::Frame::Addressed { control: 8, address: 1, asdu: asdu.to_vec() }
                .encode(sizes.link)
        })
        .collect();
    wires.iter().for_each(|wire| check_explained(wire));
    let device = &drivers::pc6806::Pc6806;
    let exchanges = Vec::from_iter(wires.iter().map(|reply| Exchange {
        time: Civil::ZERO,
        request: &[],
        reply,
    }));
    let connection = Connection::with_sizes(device.about().dialects[1].defaults(), sizes);
    show(device, &replay(device, &connection, &Default::default(), &exchanges).0);
}

pub fn hid(bytes: &[u8]) {
    use crate::protocol::hid::{REPORT_ID, payload, split};
    assert!(payload(REPORT_ID, bytes).is_none_or(|payload| payload.len() <= 61));
    assert!(split(bytes).iter().flat_map(|report| payload(REPORT_ID, report).unwrap()).eq(bytes));
}

pub fn tvb(bytes: &[u8]) {
    open(bytes);
}

/// A file's contents decide what it is, so these differ only in their seeds.
pub use {tvb as backups, tvb as recordings};

/// As a file, and as the devices of a file with a right checksum.
pub fn libraries(bytes: &[u8]) {
    open(bytes);
    let devices = String::from_utf8_lossy(bytes);
    let checksum = library::file::checksum(&devices);
    open(
        format!(
            r#"{{"format":"pribor-library","version":1,"crc32":{checksum},"devices":{devices}}}"#
        )
        .as_bytes(),
    );
}

/// Any bytes in a device's memory and records, as a library or a sound frame may hold them.
pub fn captures(bytes: &[u8]) {
    let [which, marker, rest @ ..] = bytes else { return };
    let device = drivers::all()[usize::from(*which) % 4];
    let mut capture = Capture::default();
    let mut filling = rest.iter().copied().cycle();
    for start in [0, 0x1_0000, 0x1_6400] {
        capture.memory.put(
            start,
            &filling.by_ref().take(if start == 0 { 0x2200 } else { 0x1000 }).collect::<Vec<_>>(),
        );
    }
    capture.memory.put(0, &[marker % 2]);
    for archive in device.about().archives {
        rest.split(|byte| *byte == 0xFE)
            .take(4)
            .for_each(|record| capture.add(archive.id, (*marker).into(), record.to_vec()));
    }
    show(device, &capture);
}

pub fn pasted(bytes: &[u8]) {
    spelling::frames(&String::from_utf8_lossy(bytes), &vocabulary())
        .into_iter()
        .flatten()
        .for_each(|(bytes, _)| check_explained(&bytes));
}

/// As a file, and as the sheet of a sound workbook, since chance would seldom give a zip its checksums.
pub fn tables(bytes: &[u8]) {
    let workbook = r#"<workbook><sheet name="a" id="1"/></workbook>"#;
    let relations = r#"<Relationship Id="1" Type="/worksheet" Target="a.xml"/>"#;
    let parts = [
        ("xl/workbook.xml".into(), workbook.into()),
        ("xl/_rels/workbook.xml.rels".into(), relations.into()),
        ("xl/a.xml".into(), bytes.to_vec()),
    ];
    let as_file = read_table(bytes.to_vec()).now_or_never().unwrap();
    for sheet in [as_file, table::read_workbook(&parts.into())].into_iter().flatten().flatten() {
        let rows = sheet.rows.len();
        let plan = Plan::of(&SiteList::understand(sheet), &[], "");
        assert!(plan.good_rows() + plan.bad_rows.len() <= rows);
    }
}

#[test]
fn every_seed_and_every_finding_passes() {
    let targets =
        [frames, asdus, hid, tvb, backups, recordings, libraries, captures, pasted, tables];
    let names = [
        "frames",
        "asdus",
        "hid",
        "tvb",
        "backups",
        "recordings",
        "libraries",
        "captures",
        "pasted",
        "tables",
    ];
    for (target, name) in targets.into_iter().zip(names) {
        let kept =
            std::fs::read_dir(format!("{}/fuzz/kept/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(kept.map(|file| target(&std::fs::read(file.unwrap().path()).unwrap())).count() > 0);
    }
}
