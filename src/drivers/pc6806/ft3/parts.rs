//! The requests that each page is read by. One that the device is silent at costs only its own values.

use super::super::journals::Journal;
use super::super::layout::bit::*;
use super::super::layout::{IDENTITY, WHOLE_CONFIG};
use super::{Transducer, absorb};
use crate::device::error::read_each;
use crate::device::hole::Place;
use crate::device::parts::{Part, read_list};
use crate::device::{Memory, Result};
use crate::link::LinkError;
use crate::model::text;
use crate::protocol::ft3::*;
use crate::protocol::hex;

pub async fn read_page(device: &Transducer, id: &str) -> Result<()> {
    let request =
        |command, parameters: &[u8]| Request::new(device.master.address, command, parameters);
    let one = |command, parameters: &[u8]| vec![request(command, parameters)];
    let data = |bits: &[usize]| {
        one(READ_DATA, &bits.iter().fold(0u32, |mask, bit| mask | 1 << bit).to_le_bytes()[..3])
    };
    let numbered = |command, count: u8, second: u8| -> Vec<Request> {
        (0..count).map(|first| request(command, &[first, second])).collect()
    };
    let journal_states = || -> Vec<Request> {
        let journals = Journal::ALL.into_iter();
        journals.map(|journal| request(READ_JOURNAL_INFO, &[journal as u8])).collect()
    };
    let lists = match id {
        "overview" => vec![
            data(&[PHASES, PHASES + 1, PHASES + 2, COUNTERS, STATES, TOTAL_POWERS, LINES, MEANS]),
            // The apparent powers.
            one(READ_PRECISE, &[0x08]),
        ],
        "integrated" => vec![data(&[
            INTEGRATED_PHASES,
            INTEGRATED_PHASES + 1,
            INTEGRATED_PHASES + 2,
            LINES + 1,
            MEANS + 1,
        ])],
        "precise" => vec![one(READ_PRECISE, &[0x0F])],
        "frozen" => vec![data(&[FROZEN, FROZEN_STATES])],
        "device" => vec![
            data(&[PREVIOUS_INPUTS, STAMP, PROCESSORS, SETPOINTS]),
            numbered(READ_TIME, 3, 0),
            journal_states(),
        ],
        "setpoints" => vec![numbered(READ_SETPOINT, 16, 0)],
        "outputs" => vec![numbered(READ_SETPOINT, 4, 1)],
        "recording" => vec![one(READ_CONFIG, &[]), one(READ_PROFILE, &[])],
        "settings" => vec![one(READ_ADDRESS, &[]), one(READ_SEASONS, &[])],
        "actions" => vec![
            data(&[COUNTERS, STATES, PROCESSORS]),
            one(READ_TIME, &[0]),
            one(READ_PROFILE, &[]),
            journal_states(),
        ],
        _ => Vec::new(),
    };
    read_each(&lists, async |requests| {
        let parts: Vec<Part> = requests.iter().map(part).collect();
        let ask = async |n: usize| ask(device, &requests[n]).await;
        read_list(&parts, &device.capture, ask, async || witness(device).await).await
    })
    .await
}

async fn ask(device: &Transducer, request: &Request) -> Result<()> {
    let downloading = device.downloading.get().map(|journal| journal as u8);
    // Asking fixes a journal's indexes anew, which would move them under a download.
    if request.command == READ_JOURNAL_INFO && downloading == Some(request.parameters[0]) {
        return Ok(());
    }
    device.read(request.command, &request.parameters).await
}

fn part(request: &Request) -> Part {
    let mut filled = Memory::default();
    absorb(&mut filled, request, &vec![0; request.reply_length()]);
    if request.command == READ_ADDRESS {
        // Its reply is kept nowhere, but a hole needs a place. The configuration ends before this one.
        filled.put(WHOLE_CONFIG + 0x10, &[0]);
    }
    let command = request.command;
    let length = request.parameters.iter().rposition(|byte| *byte != 0).map_or(1, |last| last + 1);
    let parameters = hex(&request.parameters[..length]);
    let name =
        text!("command 0x{command:02X} ({parameters})", "команда 0x{command:02X} ({parameters})");
    let spans = filled.runs().into_iter().map(|(at, bytes)| at..at + bytes.len() as u32);
    Part { place: Place::Named(name), spans: spans.collect() }
}

/// The silence may have been the cable moving to another transducer. Then contact with ours is lost.
async fn witness(device: &Transducer) -> Result<()> {
    let request = Request::new(device.master.address, READ_TYPE, &[]);
    let reply = device.master.read(request).await?.data;
    let ours = device.capture.borrow().memory.get(IDENTITY, request.reply_length());
    if ours.is_some_and(|ours| !reply.starts_with(&ours)) {
        return Err(LinkError::Silent.into());
    }
    Ok(())
}
