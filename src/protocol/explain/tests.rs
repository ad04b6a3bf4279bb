use super::*;
use crate::drivers::{self, vocabulary};
use crate::protocol::spelling::{self, Pasted};
use crate::testing::{VECTORS, seeded, unhex};
use proptest::prelude::*;

fn frames(typed: &str) -> Result<Vec<Pasted>, Text> {
    spelling::frames(typed, &vocabulary())
}

fn one(typed: &str) -> (Vec<u8>, Explained) {
    match &frames(typed).unwrap_or_else(|reason| panic!("{typed}: {}", reason.en()))[..] {
        [(bytes, Some(found))] => (bytes.clone(), found.clone()),
        other => panic!("{typed}: {other:?}"),
    }
}

fn fields(typed: &str) -> Vec<String> {
    one(typed)
        .1
        .parts
        .iter()
        .map(|part| format!("{:?} {}: {}", part.bytes, part.name.en(), part.value.en()))
        .collect()
}

fn assert_covers(found: &Explained, length: usize) {
    let covered: Vec<usize> = found.parts.iter().flat_map(|part| part.bytes.clone()).collect();
    assert_eq!(covered, (0..length).collect::<Vec<_>>());
}

#[test]
fn every_vector_is_recognised_and_explained_in_every_spelling() {
    for vector in VECTORS.iter() {
        let bytes = unhex(&vector.hex);
        let spaced = &vector.hex;
        let each = |spell: fn(&u8) -> String, between: &str| {
            bytes.iter().map(spell).collect::<Vec<_>>().join(between)
        };
        let spellings = [
            spaced.clone(),
            format!("[12:00:01.250] TX: {spaced}"),
            spaced.replace(' ', "").to_lowercase(),
            spaced.replace(' ', "-"),
            spaced.replace('A', "А").replace('B', "В").replace('C', "С").replace('E', "Е"),
            format!("{{{}}}", each(|byte| format!("0x{byte:02x}"), ",")),
            format!("b'{}'", each(|byte| format!("\\x{byte:02x}"), "")),
            format!("[{}]", each(u8::to_string, ", ")),
            each(|byte| format!("{byte:02X}h"), "\u{a0}"),
            bytes.chunks(5).map(crate::protocol::hex).collect::<Vec<_>>().join("\r\n"),
        ];
        for typed in spellings {
            let (read, found) = one(&typed);
            let wire = match &*vector.protocol {
                "ft3" => Wire::Ft3,
                "elpbus" => Wire::Elpbus,
                "ppp" => Wire::Modbus(Framing::Ppp),
                "modbus-ascii" => Wire::Modbus(Framing::Ascii),
                _ => Wire::Modbus(Framing::Rtu),
            };
            assert_eq!((&read, found.wire, found.check), (&bytes, wire, Check::Sound), "{typed}");
            assert!(
                found
                    .direction
                    .is_none_or(|found| format!("{found:?}").to_lowercase() == vector.direction),
                "{}",
                vector.name
            );
            assert!(!found.meaning.en().contains(": code"), "{}", found.meaning.en());
            assert_covers(&found, bytes.len());
        }
    }
}

#[test]
fn modbus_ascii_is_taken_as_it_is_printed() {
    for typed in
        [":1B0303260012A7", " :1b0303260012a7\\r\\n", ":1В0303260012А7<CR><LF>", "1B0303260012A7"]
    {
        assert_eq!(one(typed).1.meaning.en(), "Address 27: read holding registers, 18 from 806");
    }
    assert_eq!(
        fields(":1B900E47")[1..4],
        [
            "1..3 Address: 27 (0x1B)",
            "3..5 Function: refusal of 16 (0x10): write registers",
            "5..7 Error: the address is read-only (code 14)"
        ]
    );
}

#[test]
fn a_code_of_a_devices_own_has_its_name_only_in_a_vocabulary_with_that_device() {
    let of = |id| drivers::vocabulary_of(drivers::find(id).unwrap());
    let meaning = |pdu: &str, vocabulary: &Vocabulary| {
        let frame = crate::protocol::modbus::Frame { address: 1, pdu: unhex(pdu) };
        let found = explain(&Framing::Rtu.encode(&frame), None, None, vocabulary).unwrap();
        found.meaning.en().to_owned()
    };
    let too_many =
        "Address 1: write and read registers (ТВ7), refused: too many registers to read (code 10)";
    let no_path = "Address 1: code 72, refused: the gateway has no path to the device (code 10)";
    assert_eq!(meaning("C8 0A", &vocabulary()), too_many);
    assert_eq!(meaning("C8 0A", &of("tv7")), too_many);
    assert_eq!(meaning("C8 0A", &of("pq720")), no_path);
    let erase = "0E AACC 0001 01FF";
    assert_eq!(meaning(erase, &vocabulary()), "Address 1: erase stored data (PQ720), kind 1");
    assert_eq!(meaning(erase, &of("tv7")), "Address 1: code 14, kind 1");
}

#[test]
fn a_wrong_checksum_is_named_with_the_right_one() {
    assert_eq!(
        fields("1B 03 03 26 00 12 72 26").last().unwrap(),
        "6..8 CRC: wrong: it should be 26 72"
    );
    for typed in [
        ":1B0303260012A8",
        "AA 06 00 36 02 00 00 E9",
        "10 49 01 4B 16",
        "05 64 00 00 01 00 07 87 00 00 00 00 00 00 00 00 34 6D",
    ] {
        assert_eq!(one(typed).1.check, Check::Failed, "{typed}");
    }
}

#[test]
fn iec_frames_open_down_to_their_objects_under_the_sizes_that_fit() {
    assert_eq!(one("10 7B 01 7C 16").1.meaning.en(), "Station 1: poll class 2");
    assert_eq!(one("E5").1.check, Check::None);
    let expected = [
        "6..7 Type: 11 (0x0B): scaled values",
        "7..8 Objects: 1",
        "8..9 Cause: 3: spontaneous",
        "9..10 Common address: 1",
        "10..12 Object address: 512 (0x0200)",
        "12..15 Object 512: -2, IV",
    ];
    assert_eq!(fields("68 0B 0B 68 08 01 0B 01 03 01 00 02 FE FF 80 98 16")[5..11], expected);
    let (_, wide) = one("68 0D 0D 68 53 01 00 64 01 06 00 01 00 00 00 00 14 D4 16");
    assert_eq!(
        (wide.wire.name().en(), wide.meaning.en()),
        ("IEC 101 (2/2/2/3)", "Station 1: interrogation (1), activation")
    );
}

#[test]
fn several_frames_and_noise_are_told_apart_and_bad_text_is_refused_with_the_cause() {
    let found =
        frames("01 05 00 00 FF 00 8C 3A 01 05 00 00 FF 00 8C 3A FF 10 49 01 4A 16 E5").unwrap();
    let directions: Vec<_> =
        found.iter().map(|(_, found)| found.as_ref().and_then(|found| found.direction)).collect();
    assert_eq!(
        directions,
        [
            Some(Direction::Request),
            Some(Direction::Reply),
            None,
            Some(Direction::Request),
            Some(Direction::Reply)
        ]
    );
    assert_eq!(frames("01 02 03").unwrap(), [(vec![1, 2, 3], None)]);
    for (typed, cause) in [
        ("1B 0G", "“0g” is neither"),
        ("1B030", "odd number"),
        ("[]", "no bytes"),
        (&"0".repeat(30_000), "too long"),
    ] {
        assert!(frames(typed).unwrap_err().en().contains(cause), "{cause}");
    }
}

#[test]
fn a_stream_of_all_the_vectors_splits_into_them_in_any_pieces() {
    let sent: Vec<Vec<u8>> = VECTORS.iter().map(|vector| unhex(&vector.hex)).collect();
    for size in [1, 7, 64] {
        let mut splitter = Splitter::default();
        let mut pieces: Vec<_> =
            sent.concat().chunks(size).flat_map(|piece| splitter.push(piece, false)).collect();
        pieces.extend(splitter.push(&[], true));
        assert_eq!(pieces.into_iter().map(|(_, bytes)| bytes).collect::<Vec<_>>(), sent);
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_damaged_vector_is_explained_byte_for_byte_or_not_at_all(which in 0..VECTORS.len(), at: usize, byte: u8) {
        let mut bytes = unhex(&VECTORS[which].hex);
        let at = at % bytes.len();
        bytes[at] = byte;
        explain(&bytes, None, None, &vocabulary()).inspect(|found| assert_covers(found, bytes.len()));
        let pieces = Splitter::default().push(&bytes, true);
        prop_assert_eq!(pieces.into_iter().flat_map(|(_, bytes)| bytes).collect::<Vec<_>>(), bytes);
    }

    #[test]
    fn any_text_gives_frames_or_a_reason(typed in "[0-9a-fx:, \nАВh$]{0,60}") {
        if let Ok(all) = frames(&typed) {
            all.iter().for_each(|(bytes, found)| found.iter().for_each(|found| assert_covers(found, bytes.len())));
        }
    }
}
