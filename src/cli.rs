//! The native binary: simulators and decoders for the browser tests and for developers. Not a released interface.

use crate::app::{file_kind, files};
use crate::device::{self, Connection, Device};
use crate::export;
use crate::model::{Civil, time};
use crate::reports::heat::audit::pasted;
use crate::reports::heat::sites::SiteList;
use futures::FutureExt;
use std::error::Error;
use std::io::{Read, Write, stdin, stdout};
use std::process::ExitCode;
use std::time::Instant;

const USAGE: &str = "\
This is Pribor's helper for developers; scripts/run starts the app.

  pribor simulate DEVICE PROTOCOL ADDRESS TIME [OPTION=NUMBER...]
                                                 a simulated device on standard input and output
  pribor sample TIME                             the demo ТВ7 as a tvb file, on standard output
  pribor decode FILE                             a file that the app opens, as JSON
  pribor sites FILE                              the good and bad rows of a spreadsheet of sites
  pribor chart FILE                              the good and bad lines of a pasted temperature chart

TIME is the device's clock, such as 2026-02-10T12:00.";

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

pub fn run() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["simulate", device, protocol, address, now, ref extras @ ..] => {
            simulate(device, protocol, address, now, extras)
        }
        ["sample", now] => sample(now),
        ["decode", path] => decode(path),
        ["sites", path] => sites(path),
        ["chart", path] => chart(path),
        _ => Err(USAGE.into()),
    };
    outcome.map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn dialect(device: &str, protocol: &str) -> Outcome<(&'static dyn Device, Connection)> {
    let device = crate::drivers::find(device).ok_or("no such device")?;
    let dialect = device.about().dialects.iter().find(|dialect| dialect.id() == protocol);
    Ok((device, dialect.ok_or("the device does not speak that protocol")?.defaults()))
}

fn simulate(device: &str, protocol: &str, address: &str, now: &str, extras: &[&str]) -> Outcome {
    let (device, mut defaults) = dialect(device, protocol)?;
    for extra in extras {
        match extra.split_once('=').ok_or(USAGE)? {
            ("baud", baud) => defaults.set_baud(baud.parse()?),
            (name, value) => _ = defaults.extras.insert(name.into(), value.parse()?),
        }
    }
    let start: Civil = now.parse()?;
    let started = Instant::now();
    let mut simulator =
        device.simulator(&Connection { address: address.parse()?, ..defaults }, start);
    eprintln!("ready");
    // Unlike `stdout()`, this does not split a reply at a line feed.
    let mut line = std::fs::OpenOptions::new().append(true).open("/dev/stdout")?;
    let mut buffer = [0; 4096];
    while let length @ 1.. = stdin().read(&mut buffer)? {
        let now = time::shifted(start, started.elapsed().as_secs_f64());
        line.write_all(&simulator.receive(&buffer[..length], now))?;
    }
    Ok(())
}

fn sample(now: &str) -> Outcome {
    let device = crate::drivers::find("tv7").ok_or("no such device")?;
    let file = crate::session::sample(device, now.parse()?)
        .map_err(|error| error.explain().en().to_owned())?;
    Ok(stdout().write_all(&file)?)
}

fn sites(path: &str) -> Outcome {
    let read =
        files::read_table(std::fs::read(path)?).now_or_never().ok_or("reading has stalled")?;
    for sheet in read.map_err(|error| error.explain().en().to_owned())? {
        let list = SiteList::understand(sheet);
        let (good, bad) = list.read();
        for row in good {
            let notes = row.notes.iter().map(|(field, note)| (field.key.as_str(), note));
            println!("{} {:?}", row.serial, std::collections::BTreeMap::from_iter(notes));
        }
        list.notices().iter().for_each(|notice| println!("{}", notice.text.en()));
        bad.iter().for_each(|row| println!("{}", row.explain().en()));
    }
    Ok(())
}

fn chart(path: &str) -> Outcome {
    let text =
        crate::text::decode(&std::fs::read(path)?).map_err(|reason| reason.en().to_owned())?;
    let (rows, bad_lines) = pasted::chart(&text);
    rows.iter().for_each(|row| println!("{} {} {}", row.outdoor, row.supply, row.back));
    pasted::describe(&bad_lines).iter().for_each(|words| println!("{}", words.en()));
    Ok(())
}

fn decode(path: &str) -> Outcome {
    let (device, opened) = match file_kind::open(&std::fs::read(path)?)
        .map_err(|reason| reason.en().to_owned())?
    {
        file_kind::Contents::Data(device, opened) => (device, opened),
        file_kind::Contents::Backup(backup) => {
            return Ok(stdout().write_all(backup.save().as_bytes())?);
        }
        file_kind::Contents::Library(json) => {
            let entries = crate::store::library::file::open(&json)
                .map_err(|reason| reason.en().to_owned())?;
            return Ok(stdout().write_all(crate::store::library::file::save(&entries).as_bytes())?);
        }
        file_kind::Contents::Recording(recording) => {
            let party = recording.parties.first().ok_or("the recording names no device")?;
            let (device, capture, notices) =
                recording.replay(party).map_err(|reason| reason.en().to_owned())?;
            (device, device::Opened { capture, notices })
        }
    };
    opened.notices.iter().for_each(|notice| eprintln!("{}", notice.text.en()));
    Ok(writeln!(stdout(), "{:#}", export::json::device(device, &opened.capture, false))?)
}
