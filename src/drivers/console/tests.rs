use super::*;
use crate::device::register_list::{ByteOrder, Shape, trouble};
use crate::session::Session;
use crate::testing::bench::{Bench, Script};
use crate::testing::rig::Rig;
use crate::testing::unhex;

fn item(shape: Shape, order: ByteOrder) -> Item {
    Item {
        name: String::new(),
        area: Area::Holding,
        address: 10,
        count: if shape == Shape::Text { 2 } else { 1 },
        shape,
        order,
    }
}

#[test]
fn every_shape_in_every_order_reads_and_writes_bytes_laid_out_by_hand() {
    let cases = [
        (Shape::U16, "4660", ["1234", "1234", "3412", "3412"]),
        (Shape::I16, "-2", ["FFFE", "FFFE", "FEFF", "FEFF"]),
        (Shape::Hex, "0x00AB", ["00AB", "00AB", "AB00", "AB00"]),
        (Shape::U32, "4278387201", ["FF030201", "0201FF03", "03FF0102", "010203FF"]),
        (Shape::I32, "-16580095", ["FF030201", "0201FF03", "03FF0102", "010203FF"]),
        (Shape::F32, "123.456", ["42F6E979", "E97942F6", "F64279E9", "79E9F642"]),
        (Shape::F32, "1e-30", ["0DA24260", "42600DA2", "A20D6042", "6042A20D"]),
        (
            Shape::U64,
            "18364758544493064721",
            ["FEDCBA9876543211", "32117654BA98FEDC", "DCFE98BA54761132", "1132547698BADCFE"],
        ),
        (
            Shape::I64,
            "-81985529216486895",
            ["FEDCBA9876543211", "32117654BA98FEDC", "DCFE98BA54761132", "1132547698BADCFE"],
        ),
        (
            Shape::F64,
            "0.1",
            ["3FB999999999999A", "999A999999993FB9", "B93F999999999A99", "9A9999999999B93F"],
        ),
        (Shape::Text, "AЖc", ["41C66300", "41C66300", "C6410063", "C6410063"]),
    ];
    for (shape, typed, wires) in cases {
        for (order, wire) in ByteOrder::ALL.into_iter().zip(wires.map(unhex)) {
            let (value, decimals) = item(shape, order).decode(&wire);
            assert_eq!(
                value.show(&Field::default().with_unit(Unit::None, decimals), UnitSystem::Si).en(),
                typed,
                "{order:?}"
            );
            assert_eq!(item(shape, order).encode(typed), Ok(wire), "{typed} {order:?}");
        }
    }
    assert_eq!(item(Shape::F32, ByteOrder::Abcd).decode(&unhex("7FC00000")).0, Value::plain("NaN"));
    for (shape, typed) in [
        (Shape::U16, "65536"),
        (Shape::I16, "1.5"),
        (Shape::U64, "-1"),
        (Shape::F32, "1e39"),
        (Shape::Text, "12345"),
    ] {
        assert!(item(shape, ByteOrder::Abcd).encode(typed).is_err(), "{typed}");
    }
}

#[test]
fn a_refused_item_spoils_no_other_and_a_write_is_one_frame_read_back() {
    let connection = ABOUT.dialects[0].defaults();
    let rig = Rig::connect(
        &Console,
        connection.clone(),
        Console.simulator(&connection, crate::testing::bench::START),
    );
    assert_eq!(rig.bench.writes().len(), 0);
    let float = item(Shape::F32, ByteOrder::Cdab);
    let beyond = Item { address: 65_535, ..item(Shape::U16, ByteOrder::Abcd) };
    let coils = Item { area: Area::Coils, count: 9, ..float.clone() };
    set_list(&mut rig.session.capture.borrow_mut(), vec![beyond.clone(), float, coils]);
    let remarks = rig.fulfil(crate::session::ReadOrder::everything(&ABOUT));
    assert!(matches!(&remarks[..], [only] if only.contains("refused address 65535 by function 3")));
    assert_eq!(
        trouble(&beyond, &rig.session.capture.borrow().memory).unwrap().en(),
        "Refused: no such address (code 2)."
    );

    for (id, inputs, pdu) in [
        ("holding.10.f32.cdab", &["123,456"][..], "10 000A 0002 04 E97942F6"),
        ("coils.18", &["1", "5"], "05 0012 FF00"),
        ("coils.17", &["1", "15"], "0F 0011 0001 01 01"),
    ] {
        let before = rig.bench.writes().len();
        assert_eq!(rig.write(rig.action(id), inputs)[0].verdict, Verdict::Confirmed);
        let sent: Vec<_> = rig.bench.writes()[before..]
            .iter()
            .map(|(_, frame)| frame[1..frame.len() - 2].to_vec())
            .filter(|pdu| pdu[0] > 4)
            .collect();
        assert_eq!(sent, [unhex(pdu)]);
    }
    let page = Console.page("overview", &rig.session.capture.borrow());
    assert_eq!(
        ["holding.10.f32.cdab", "coils.16", "coils.18"].map(|key| page.value(key).number()),
        [123.456, 0.0, 1.0].map(Some)
    );
    assert!(Item { count: 2, ..beyond }.check().is_err());
}

#[test]
fn a_demo_gets_a_list_only_if_it_has_none_and_the_list_goes_into_recordings() {
    let mut capture = Capture::default();
    Console.prepare_demo(&mut capture);
    assert_eq!(list(&capture).unwrap().len(), 5);
    assert!(capture.notes.keys().eq(Console.recorded_notes()));
    set_list(&mut capture, Vec::new());
    Console.prepare_demo(&mut capture);
    assert_eq!(list(&capture).unwrap(), []);
}

fn sealed(hex: &str) -> Vec<u8> {
    let mut frame = unhex(hex);
    frame.extend(crc::Crc::<u16>::new(&crc::CRC_16_MODBUS).checksum(&frame).to_le_bytes());
    frame
}

/// A device with register 13 alone. At a write it sends `reply`, and takes the value `after` if there is one.
fn one_register(held: Rc<std::cell::Cell<u16>>, reply: Vec<u8>, after: Option<u16>) -> Rig<Script> {
    let connection = ABOUT.dialects[0].defaults();
    let bench = Bench::scripted(connection.transport.line().unwrap(), move |request| {
        if request[1] == 3 {
            return sealed(&format!("01 03 02 {:04X}", held.get()));
        }
        held.set(after.unwrap_or(held.get()));
        reply.clone()
    });
    let session = bench.run(Session::connect(&Console, connection, bench.link.clone())).unwrap();
    let register = Item { address: 13, ..item(Shape::U16, ByteOrder::Abcd) };
    set_list(&mut session.capture.borrow_mut(), vec![register]);
    let rig = Rig { bench, session };
    rig.read(&["overview"]);
    rig
}

const REGISTER: &str = "holding.13.u16.abcd";

#[test]
fn the_read_back_decides_whatever_the_reply_repeats() {
    let other_value = unhex("01 06 00 0D 00 64 19 E2");
    let true_echo = sealed("01 06 000D 006A");
    for (function, reply, after, verdict, words) in [
        (
            "6",
            &other_value,
            Some(100),
            Verdict::Wrong,
            "The device holds 100. The device's reply is sound",
        ),
        ("6", &other_value, None, Verdict::Refused, "The device holds 50, as before."),
        ("6", &other_value, Some(106), Verdict::Confirmed, ""),
        ("16", &sealed("01 10 000C 0001"), Some(100), Verdict::Wrong, "repeats another address"),
        ("6", &true_echo, Some(100), Verdict::Wrong, "The device holds 100."),
        ("6", &true_echo, None, Verdict::Refused, "a command that clears itself"),
        ("6", &sealed("01 86 03"), Some(100), Verdict::Wrong, "The device holds 100."),
        ("6", &sealed("01 86 03"), None, Verdict::Refused, "(code 3)"),
        ("6", &Vec::new(), Some(100), Verdict::Wrong, "The device holds 100."),
    ] {
        let rig = one_register(Rc::new(50.into()), reply.clone(), after);
        let line = rig.write(rig.action(REGISTER), &["106", function]).remove(0);
        let remark = line.remark.en();
        assert!(line.verdict == verdict && remark.contains(words), "{line:?}");
        assert!(!remark.contains("damaged"), "{remark}");
        assert_eq!(rig.bench.writes().iter().filter(|(_, frame)| frame[1] != 3).count(), 1);
    }
}

#[test]
fn a_value_that_has_changed_since_it_was_shown_is_not_written_unless_it_runs_by_itself() {
    for (changes_seen, verdict) in
        [(0, Verdict::Refused), (1, Verdict::Refused), (5, Verdict::Confirmed)]
    {
        let held = Rc::new(std::cell::Cell::new(50));
        let rig = one_register(held.clone(), sealed("01 06 000D 006A"), Some(106));
        for _ in 0..changes_seen {
            held.set(held.get() + 1);
            rig.read(&["overview"]);
        }
        let proposal = rig.action(REGISTER);
        held.set(held.get() + 1);
        assert_eq!(rig.write(proposal, &["106", "6"])[0].verdict, verdict, "{changes_seen}");
        assert_eq!(held.get() == 106, verdict == Verdict::Confirmed);
    }
}
