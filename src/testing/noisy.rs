//! Every device on a line that spoils a fifth of its replies, and on a slow one, on the virtual clock.

use super::bench::{Bench, Fault, START};
use super::rig::Rig;
use crate::device::{Connection, Device};
use crate::link::traffic::EntryKind;
use crate::session::{ReadOrder, Session};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::time::Duration;

/// The seconds that reading everything takes through an adapter that echoes, and how many records come.
fn download(device: &'static dyn Device, connection: &Connection, is_noisy: bool) -> (f64, usize) {
    let rig = Rig::connect(device, connection.clone(), device.simulator(connection, START));
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[16; 32]);
    rig.bench.faults(move |_| {
        let mut below = |limit: u32| (random.next_u32() % limit) as usize;
        let spoiling = match below(20) {
            _ if !is_noisy => None,
            0 => Some(Fault::Drop),
            1 => Some(Fault::Cut(1 + below(5))),
            2 => Some(Fault::Flip(below(4096))),
            3 => Some(Fault::StrayAfter(vec![0x55, 0xAA, 0x33])),
            _ => None,
        };
        [Fault::Echo].into_iter().chain(spoiling).collect()
    });
    let mut order = ReadOrder::everything(device.about());
    order.archives.retain(|archive| archive.id != "spontaneous");
    let began = rig.bench.link.clock().now();
    rig.fulfil(order.clone());
    let seconds = (rig.bench.link.clock().now() - began).as_secs_f64();
    (seconds, order.archives.iter().map(|archive| rig.capture().count(archive.id)).sum())
}

#[test]
fn a_fifth_of_replies_spoilt_at_most_doubles_a_download() {
    let mut misses = Vec::new();
    for (device, dialect) in super::dialects() {
        let mut connection = dialect.defaults();
        for baud in [9600, *dialect.bauds().iter().max().unwrap_or(&9600)] {
            connection.set_baud(baud);
            let (clean, records) = download(device, &connection, false);
            let (noisy, noisy_records) = download(device, &connection, true);
            let name = format!("{} {} {baud}", device.about().id, dialect.id());
            println!("{name}: {noisy:.1} s against {clean:.1} s, {:.2}", noisy / clean);
            assert!(noisy_records >= records, "{name}");
            // The first loss costs a full wait or two, which a download of a few seconds cannot make up for.
            if noisy > 2.0 * clean + 2.0 {
                misses.push(name);
            }
        }
    }
    assert_eq!(misses, [""; 0]);
}

#[test]
fn every_device_is_read_over_round_trips_of_five_seconds_with_no_tuning() {
    for (device, dialect) in super::dialects() {
        let connection = dialect.defaults();
        let bench = Bench::new(device.simulator(&connection, START));
        bench.faults(|_| vec![Fault::Late(Duration::from_secs(5))]);
        let session = bench.run(Session::connect(device, connection, bench.link.clone())).unwrap();
        let rig = Rig { bench, session };
        rig.read(&["overview"]);
        rig.read_settings();
        let traffic = rig.bench.link.traffic();
        let repeated = traffic.entries.iter().filter(|entry| entry.kind == EntryKind::Retry);
        let times: Vec<Duration> = repeated.map(|entry| entry.time).collect();
        // Only the first request is repeated, before anything is known of the link.
        assert!(times.len() <= 2, "{} {}: {times:?}", device.about().id, dialect.id());
    }
}
