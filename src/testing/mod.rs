//! What the tests of every layer share.

pub mod bench;
pub mod deaf;
mod dialogs;
mod holes;
mod layers;
pub mod modem;
mod noisy;
pub mod pc6806;
pub mod pq720;
mod read_times;
mod reliability;
pub mod rig;
pub mod shelf;
pub mod tv7;
pub mod visits;

use crate::device::{Device, Dialect};
use crate::drivers;
use crate::link::TransportKind;
use proptest::test_runner::{Config, RngSeed};
use serde::Deserialize;
use std::sync::LazyLock;

/// Property tests are quick, and the same on every run.
pub fn seeded() -> Config {
    Config {
        cases: 256,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Each of the four devices in each of its protocols.
pub fn all_dialects() -> impl Iterator<Item = (&'static dyn Device, &'static Dialect)> {
    let devices = drivers::all().into_iter().filter(|device| !device.speaks_to_unknown());
    devices.flat_map(|device| device.about().dialects.iter().map(move |dialect| (device, dialect)))
}

/// The serial ones.
pub fn dialects() -> impl Iterator<Item = (&'static dyn Device, &'static Dialect)> {
    all_dialects().filter(|(_, dialect)| dialect.transport_kind() == TransportKind::Serial)
}

/// Bytes from hex, with any spacing.
pub fn unhex(hex: &str) -> Vec<u8> {
    let digits: Vec<u8> = hex
        .split_whitespace()
        .flat_map(str::chars)
        .map(|c| c.to_digit(16).unwrap() as u8)
        .collect();
    digits.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect()
}

/// An example frame from the vendors' documents.
#[derive(Debug, Deserialize)]
pub struct Vector {
    pub device: String,
    pub protocol: String,
    pub name: String,
    pub direction: String,
    pub hex: String,
}

pub static VECTORS: LazyLock<Vec<Vector>> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../tests/fixtures/vectors.json")).unwrap()
});

pub fn vector(device: &str, protocol: &str, name: &str) -> Vec<u8> {
    let found =
        VECTORS.iter().find(|v| (&*v.device, &*v.protocol, &*v.name) == (device, protocol, name));
    unhex(&found.unwrap_or_else(|| panic!("no vector {name}")).hex)
}

/// A file of the real meters' evidence, which is not ours to publish. Without it the test reports a skip.
pub fn evidence(name: &str) -> Option<String> {
    let text = std::fs::read_to_string(format!(
        "{}/../shared/evidence/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .ok();
    if text.is_none() {
        // Straight to the stream: the test harness would swallow `eprintln!`.
        std::io::Write::write_all(
            &mut std::io::stderr(),
            format!("SKIPPED: no ../shared/evidence/{name}\n").as_bytes(),
        )
        .unwrap();
    }
    text
}
