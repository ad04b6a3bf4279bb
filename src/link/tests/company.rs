//! Sound frames that are not the reply: a device's that does not fit, and another master's.

use super::*;
use crate::testing::unhex;

fn sealed(address: u8, pdu: &str) -> Vec<u8> {
    Framing::Rtu.encode(&Frame { address, pdu: unhex(pdu) })
}

#[test]
fn a_sound_frame_that_does_not_fit_is_told_in_words() {
    for (address, pdu, words) in [
        (4, "03 0C 000000000000000000000000", "2 registers were asked for, and 6 came"),
        (23, "03 04 00000000", "address 4 was asked, and address 23 answered"),
        (4, "04 04 00000000", "function 3 was asked, and function 4 answered"),
    ] {
        let (bench, master) = scripted(Framing::Rtu, move |_| sealed(address, pdu));
        let Err(LinkError::Misfit(said)) = bench.run(read(&master, 0, 2)) else { panic!("{pdu}") };
        assert_eq!(said.en(), words);
    }
}

#[test]
fn nothing_is_sent_once_another_master_is_heard_until_the_user_allows_it() {
    let (bench, master) = bench(Framing::Rtu);
    let theirs = [sealed(9, "03 0000 0001"), sealed(9, "03 02 0007")].concat();
    assert_reads(&bench, &master, 1, 1);
    [100, 1100].into_iter().for_each(|after| bench.interject(ms(after), &theirs));
    bench.run(bench.sleep(1.5));
    assert_eq!(bench.run(read(&master, 2, 2)), Err(LinkError::OtherMaster));
    assert_eq!(bench.writes().len(), 1);
    bench.link.share_line();
    assert_reads(&bench, &master, 2, 2);
}

#[test]
fn the_reply_to_another_master_s_request_is_not_taken_for_ours() {
    let (bench, master) = bench(Framing::Rtu);
    let theirs = [sealed(4, "03 0010 0001"), sealed(4, "03 02 0010")].concat();
    bench.fault_once([Fault::Drop, Fault::StrayAfter(theirs)]);
    assert_reads(&bench, &master, 7, 1);
}

#[test]
fn replies_that_look_like_requests_are_not_another_master() {
    let (bench, master) = bench(Framing::Rtu);
    for frame in [sealed(4, "06 000D 0064"), unhex("06 01 0036 00 01 05 0043")] {
        [100, 600].into_iter().for_each(|after| bench.interject(ms(after), &frame));
        bench.run(bench.sleep(1.0));
        assert_reads(&bench, &master, 2, 2);
    }
}

#[test]
fn an_ft3_reply_that_does_not_fit_is_told_in_words() {
    use crate::protocol::ft3::{CrcOrder, READ_ADDRESS, Reply, Request};
    for (address, length, words) in [
        (4, 24, "10 bytes of data were asked for, and 24 came"),
        (23, 10, "address 4 was asked, and address 23 answered"),
    ] {
        let reply = Reply { address, data: vec![0; length] }.encode();
        let bench = Bench::scripted(LINE, move |_| reply.clone());
        let link = bench.link.clone();
        let master = crate::link::ft3::Master {
            link,
            settings: SETTINGS,
            address: 4,
            crc_order: CrcOrder::HighFirst,
        };
        let failure = bench.run(master.read(Request::new(4, READ_ADDRESS, &[])));
        let Err(LinkError::Misfit(said)) = failure else { panic!("{words}") };
        assert_eq!(said.en(), words);
    }
}
