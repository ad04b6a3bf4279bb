use super::*;
use crate::device::register_list::{ByteOrder, Shape, trouble};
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
