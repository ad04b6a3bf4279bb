use super::*;
use crate::testing::{seeded, vector};
use proptest::prelude::*;

#[test]
fn the_documents_sample_makes_one_padded_report() {
    let request = vector("tv7", "usb-hid-payload", "USB sample request");
    let expected = [&[0x11, 0x10][..], &request, &[0; 45]].concat();
    assert_eq!(split(&request).concat(), expected);
}

#[test]
fn a_multiple_of_61_bytes_ends_with_an_empty_report() {
    let counts =
        |length| split(&vec![7; length]).iter().map(|report| report[1]).collect::<Vec<_>>();
    assert_eq!(counts(60), [60]);
    assert_eq!(counts(61), [61, 0]);
    assert_eq!(counts(62), [61, 1]);
    assert_eq!(counts(122), [61, 61, 0]);
}

#[test]
fn malformed_reports_carry_nothing() {
    assert_eq!(payload(63, &[62, 2, 0xAA, 0xBB, 0xCC]), Some(&[0xAA, 0xBB][..]));
    assert_eq!(payload(1, &[3, 2, 0xAA, 0xBB]), None);
    assert_eq!(payload(63, &[62; 80]), None);
    assert_eq!(payload(63, &[9, 8, 1]), None);
    assert_eq!(payload(63, &[]), None);
}

proptest! {
    #![proptest_config(seeded())]
    #[test]
    fn any_message_comes_back(message in prop::collection::vec(any::<u8>(), 0..400)) {
        let joined: Vec<u8> = split(&message).iter().flat_map(|r| payload(REPORT_ID, r).unwrap().to_vec()).collect();
        prop_assert_eq!(joined, message);
    }
}
