use super::*;
use crate::protocol::{Cut, Direction};
use crate::testing::{VECTORS, Vector, seeded, unhex, vector};
use proptest::collection::vec;
use proptest::prelude::*;

const FRAMINGS: [Framing; 3] = [Framing::Rtu, Framing::Ascii, Framing::Ppp];

/// The request that a vector is, or answers.
fn stated_request(name: &str) -> Request {
    let file = |file, record, count| Request::ReadFile { file, record, count };
    let write_read = |read_start, read_count, write_start, data, number| Request::WriteRead {
        read_start,
        read_count,
        write_start,
        data,
        number,
    };
    let requests = [
        ("function 3 ", Request::ReadHolding { start: 806, count: 18 }),
        ("function 16 ", Request::WriteRegisters { start: 28, data: unhex("0009 061B 0601 FFCF") }),
        ("function 72 ", write_read(28, 2, 8550, vec![0; 4], 1)),
        ("USB sample", write_read(0, 19, 0, Vec::new(), 0)),
        ("0x01", Request::ReadCoils { start: 0, count: 2 }),
        ("0x02", Request::ReadInputs { start: 0, count: 1 }),
        ("0x03", Request::ReadHolding { start: 6, count: 6 }),
        ("0x05", Request::WriteCoil { coil: 0, on: true }),
        ("0x06", Request::WriteRegister { register: 0, value: 0xAA55 }),
        ("0x0E", Request::Reset { password: 1, what: 1 }),
        ("0x0F", Request::WriteCoils { start: 0, states: vec![true, true] }),
        ("0x10", Request::WriteRegisters { start: 0x080A, data: vec![0, 100] }),
        ("0x14 SOE", file(0, 0, 12)),
        ("0x14 swell", file(1, 0, 9)),
        ("0x14 dip", file(2, 0, 9)),
        ("0x14 interruption", file(3, 0, 9)),
        ("0x14 data log request, whole", file(4, 0, 38)),
        ("0x14 data log", file(4, 0, 32)),
        ("0x14 fault wave header", file(6, 0, 18)),
        ("0x14 fault wave samples", file(6, 1, 80)),
        ("0x14 manual wave header", file(7, 0, 18)),
        ("0x14 manual wave samples", file(7, 1, 80)),
        ("0x14 overvoltage", file(8, 0, 9)),
        ("0x14 overcurrent", file(10, 0, 9)),
        ("0x14 overpower", file(12, 0, 9)),
        ("0x14 RVC", file(14, 0, 11)),
    ];
    requests
        .into_iter()
        .find(|(start, _)| name.starts_with(start))
        .unwrap_or_else(|| panic!("{name}"))
        .1
}

fn stated_reply(name: &str) -> Reply {
    let words =
        |words: &[u16]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<u8>>();
    let at = |minute, second| vec![14, 3, 5, 8, minute, second];
    let span = [at(20, 1), words(&[120]), at(20, 1), words(&[512])].concat();
    let parts = match name {
        "function 16 error reply" => return Reply::Refused(Exception(14)),
        "function 72 error reply" => return Reply::WriteRefused(Exception(14)),
        "function 3 read reply" => vec![vec![0; 36]],
        "0x01 read coils reply" => vec![vec![0b11]],
        "0x02 read inputs reply" => vec![vec![1]],
        "0x14 SOE reply" => vec![at(20, 1), words(&[256, 0, 2, 0, 3, 0, 2, 0, 0])],
        "0x14 swell reply" => vec![span, words(&[4560])],
        "0x14 data log reply" => {
            vec![
                vec![14, 10, 23, 13, 4, 9],
                vec![0; 38],
                words(&[0, 3872, 0, 0, 0, 6696, 0, 0, 0, 7735]),
            ]
        }
        "0x14 fault wave header reply" | "0x14 manual wave header reply" => {
            vec![span, words(&[4560, 4561, 4562, 4352, 4353, 4354, 5600, 5000, 4999, 1])]
        }
        "0x14 overvoltage reply" => vec![at(20, 1), at(20, 17), words(&[4560, 4561, 4562])],
        "0x14 overcurrent reply" => vec![at(21, 24), at(21, 33), words(&[5600, 5000, 4999])],
        "0x14 overpower reply" => vec![at(21, 48), at(21, 50), words(&[6112, 0, 6112])],
        "0x14 RVC reply" => vec![words(&[0]), span, words(&[50, 32])],
        _ => Vec::new(),
    };
    Reply::Data(parts.concat())
}

fn vectors() -> Vec<(&'static Vector, Framing, Direction, Vec<u8>)> {
    let describe = |vector: &'static Vector| {
        let framing = match &*vector.protocol {
            "modbus-ascii" => Framing::Ascii,
            "ppp" => Framing::Ppp,
            _ => Framing::Rtu,
        };
        let direction =
            if vector.direction == "request" { Direction::Request } else { Direction::Reply };
        (vector, framing, direction, unhex(&vector.hex))
    };
    let all: Vec<_> =
        VECTORS.iter().filter(|v| ["tv7", "pq720"].contains(&&*v.device)).map(describe).collect();
    assert_eq!(all.len(), 58);
    all
}

#[test]
fn every_vector_decodes_to_its_stated_meaning_and_encodes_back() {
    for (Vector { name, device, .. }, framing, direction, wire) in vectors() {
        let Cut::Whole(length, frame) = framing.cut(&wire, direction) else {
            panic!("{name} is no frame")
        };
        let address = if name.starts_with("USB") {
            0
        } else if device == "tv7" {
            27
        } else {
            1
        };
        assert_eq!((length, frame.address), (wire.len(), address), "{name}");
        let request = stated_request(name);
        let pdu = if direction == Direction::Request {
            assert_eq!(Request::decode(&frame.pdu).as_ref(), Some(&request), "{name}");
            request.encode()
        } else {
            assert_eq!(Reply::decode(&request, &frame.pdu), Some(stated_reply(name)), "{name}");
            stated_reply(name).encode(&request)
        };
        assert_eq!(framing.encode(&Frame { address, pdu }), wire, "{name}");
    }
}

#[test]
fn every_vector_is_partial_until_its_last_byte() {
    for (vector, framing, direction, wire) in vectors() {
        for length in 0..wire.len() {
            assert_eq!(
                framing.cut(&wire[..length], direction),
                Cut::Partial,
                "{} at {length}",
                vector.name
            );
        }
    }
}

#[test]
fn every_vector_doubled_is_cut_after_the_first_copy() {
    for (vector, framing, direction, wire) in vectors() {
        assert_eq!(
            framing.cut(&wire.repeat(2), direction),
            framing.cut(&wire, direction),
            "{}",
            vector.name
        );
    }
}

#[test]
fn no_flipped_bit_turns_a_vector_into_another_frame() {
    for (vector, framing, direction, wire) in vectors() {
        for bit in 0..8 * wire.len() {
            let mut damaged = wire.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            // The case of a hex digit may flip with no harm.
            if let whole @ Cut::Whole(..) = framing.cut(&damaged, direction) {
                assert_eq!(whole, framing.cut(&wire, direction), "{} bit {bit}", vector.name);
            }
        }
    }
}

#[test]
fn a_function_72_reply_belongs_to_its_request_number_and_length() {
    let request = stated_request("function 72 request");
    let decode = |hex| Reply::decode(&request, &unhex(hex));
    assert_eq!(decode("48 0004 0001 0A0B0C0D"), Some(Reply::Data(vec![10, 11, 12, 13])));
    assert_eq!(decode("C8 84 00 0001"), Some(Reply::Refused(Exception(132))));
    for foreign in
        ["48 0004 0002 0A0B0C0D", "48 0002 0001 0A0B", "C8 84 00 0002", "03 04 0A0B0C0D", "83 02"]
    {
        assert_eq!(decode(foreign), None, "{foreign}");
    }
}

#[test]
fn the_standard_refusal_of_function_72_is_whole_at_five_bytes() {
    let wire = Framing::Rtu.encode(&Frame { address: 27, pdu: vec![0xC8, 1] });
    let reply = |frame: Frame| Reply::decode(&stated_request("function 72 request"), &frame.pdu);
    assert_eq!(
        Framing::Rtu.cut(&wire, Direction::Reply).and_then(reply),
        Cut::Whole(5, Reply::Refused(Exception(1)))
    );
}

#[test]
fn a_bad_checksum_is_told_from_noise() {
    let mut wire = vector("tv7", "modbus-rtu", "function 16 error reply");
    wire[2] ^= 1;
    assert_eq!(Framing::Rtu.cut(&wire, Direction::Reply), Cut::Corrupt);
    for framing in FRAMINGS {
        assert_eq!(framing.cut(b"hello", Direction::Reply), Cut::Foreign);
    }
}

#[test]
fn every_documented_error_code_has_words_of_its_own() {
    let mut seen = std::collections::HashSet::new();
    for code in (0..=16).chain([130, 132, 133, 200]) {
        let words = crate::drivers::tv7::EXCEPTIONS.explain(Exception(code));
        let en = words.en().strip_suffix(&format!(" (code {code})")).unwrap();
        let ru = words.ru().strip_suffix(&format!(" (код {code})")).unwrap();
        assert_eq!(en == "undocumented error", code == 200);
        assert!(seen.insert(en.to_owned()) && seen.insert(ru.to_owned()), "code {code}");
    }
}

#[test]
fn only_a_write_wholly_inside_the_scratch_registers_changes_nothing() {
    let changes = |start, count: usize| {
        let data = vec![0; 2 * count];
        let both = Request::WriteRead {
            read_start: 0,
            read_count: 1,
            write_start: start,
            data: data.clone(),
            number: 0,
        };
        [both, Request::WriteRegisters { start, data }]
            .map(|request| request.changes_device(&(99..105)))
    };
    assert_eq!([changes(99, 6), changes(104, 1), changes(0, 0)], [[false; 2]; 3]);
    assert_eq!(
        [changes(98, 2), changes(99, 7), changes(105, 1), changes(65_535, 2)],
        [[true; 2]; 4]
    );
}

fn any_request() -> impl Strategy<Value = Request> {
    let data = vec(any::<[u8; 2]>(), 0..120).prop_map(|words| words.concat());
    (0..11, any::<[u16; 3]>(), 1..120u16, data, vec(any::<bool>(), 1..200)).prop_map(
        |(kind, [start, other, number], count, data, states)| match kind {
            0 => Request::ReadCoils { start, count },
            1 => Request::ReadInputs { start, count },
            2 => Request::ReadHolding { start, count },
            3 => Request::ReadInputRegisters { start, count },
            4 => Request::WriteCoil { coil: start, on: states[0] },
            5 => Request::WriteRegister { register: start, value: other },
            6 => Request::WriteCoils { start, states },
            7 => Request::WriteRegisters { start, data },
            8 => Request::ReadFile { file: start, record: other, count },
            9 => Request::Reset { password: other, what: count as u8 },
            _ => Request::WriteRead {
                read_start: start,
                read_count: count,
                write_start: other,
                data,
                number,
            },
        },
    )
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_request_comes_back(request in any_request(), address: u8) {
        for framing in FRAMINGS {
            let wire = framing.encode(&Frame { address, pdu: request.encode() });
            let read = framing.cut(&wire, Direction::Request).and_then(|f| Some((f.address, Request::decode(&f.pdu)?)));
            prop_assert_eq!(read, Cut::Whole(wire.len(), (address, request.clone())));
        }
    }

    #[test]
    fn any_reply_comes_back(request in any_request(), bytes in vec(any::<u8>(), 240), code in 1..=255u8) {
        let length = request.expected().1 - if matches!(request, Request::ReadFile { .. }) { 2 } else { 0 };
        for reply in [Reply::Data(bytes[..length].to_vec()), Reply::Refused(Exception(code))] {
            for framing in FRAMINGS {
                let pdu = reply.encode(&request);
                let wire = framing.encode(&Frame { address: 1, pdu: pdu.clone() });
                prop_assert!(wire.len() <= framing.longest(pdu.len()));
                prop_assert!((0..=pdu.len()).all(|length| Reply::may_answer(&request, &pdu[..length])));
                let read = framing.cut(&wire, Direction::Reply).and_then(|frame| Reply::decode(&request, &frame.pdu));
                prop_assert_eq!(read, Cut::Whole(wire.len(), reply.clone()));
            }
        }
    }

    #[test]
    fn any_bytes_are_read_without_a_panic(
        request in any_request(),
        start in prop::sample::select(vec![&[][..], b":", b":01", b"\x7E", b"\x01\x48\x00", b"\x01\x0F", b"\x01\x14"]),
        rest in vec(any::<u8>(), 0..320),
    ) {
        let bytes = [start, &rest].concat();
        for bytes in (0..20).chain([bytes.len()]).filter_map(|length| bytes.get(..length)) {
            for (framing, direction) in FRAMINGS.into_iter().flat_map(|f| [(f, Direction::Request), (f, Direction::Reply)]) {
                if let Cut::Whole(length, _) = framing.cut(bytes, direction) {
                    prop_assert!((4..=bytes.len()).contains(&length));
                }
            }
            let pdu = bytes.get(1..).unwrap_or_default();
            prop_assert!(Request::decode(pdu).is_none_or(|request| request.encode() == pdu));
            prop_assert!(Reply::decode(&request, pdu).is_none() || Reply::may_answer(&request, pdu));
        }
    }
}
