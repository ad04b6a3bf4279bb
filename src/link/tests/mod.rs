//! Tests named `fault_NN` each stage one fault that is common in the field.

mod company;
mod lateness;
mod line;
mod opening;
mod pace;
mod port;

use super::modbus::{Answer, Master};
use super::traffic::EntryKind;
use super::*;
use crate::protocol::modbus::{Exception, Frame, Framing, Reply, Request};
use crate::protocol::{Cut, Direction};
use crate::testing::bench::{Bench, Fault, Script};
use std::time::Duration;

const FRAMINGS: [Framing; 3] = [Framing::Rtu, Framing::Ascii, Framing::Ppp];
const LINE: Line = Line { baud: 9600, format: Format::N1 };
const SETTINGS: ExchangeSettings = ExchangeSettings {
    transport: Transport::Serial(LINE),
    timeout: ms(700),
    silence: ms(8),
    attempts: 3,
};

const fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

/// Each register of the device holds its own number.
fn registers(start: u16, count: u16) -> Vec<u8> {
    (start..start + count).flat_map(u16::to_be_bytes).collect()
}

/// What a device at address 4 sends back.
fn answer(framing: Framing, wire: &[u8]) -> Vec<u8> {
    let Cut::Whole(_, Frame { address: 0 | 4, pdu }) = framing.cut(wire, Direction::Request) else {
        return Vec::new();
    };
    let request = Request::decode(&pdu).unwrap();
    let data = match request {
        Request::ReadHolding { start, count }
        | Request::WriteRead { read_start: start, read_count: count, .. } => {
            registers(start, count)
        }
        _ => Vec::new(),
    };
    framing.encode(&Frame { address: 4, pdu: Reply::Data(data).encode(&request) })
}

fn master(link: &Link, framing: Framing) -> Master {
    Master::new(link.clone(), SETTINGS, framing, 4).with_scratch(99..105)
}

fn bench(framing: Framing) -> (Bench<Script>, Master) {
    scripted(framing, move |wire| answer(framing, wire))
}

fn scripted(
    framing: Framing,
    script: impl FnMut(&[u8]) -> Vec<u8> + 'static,
) -> (Bench<Script>, Master) {
    let bench = Bench::scripted(LINE, script);
    let master = master(&bench.link, framing);
    (bench, master)
}

async fn read(master: &Master, start: u16, count: u16) -> Result<Answer, LinkError> {
    master.read(Request::ReadHolding { start, count }).await
}

#[track_caller]
fn assert_reads(bench: &Bench<Script>, master: &Master, start: u16, count: u16) {
    assert_eq!(bench.run(read(master, start, count)), Ok(Ok(registers(start, count))));
}

fn logged(link: &Link, kind: EntryKind) -> Vec<Vec<u8>> {
    link.traffic()
        .entries
        .iter()
        .filter(|entry| entry.kind == kind)
        .map(|entry| entry.bytes.clone())
        .collect()
}
