//! The demo meter's supply: a workshop on 400 V with a six-pulse drive, behind 200/5 A transformers.

use super::files::*;
use super::layout::CHANNELS;
use super::quality::{ORDERS, POINTS};
use super::setup::Measuring;
use crate::device::Memory;
use crate::device::simulator::noise;
use crate::model::{Civil, time};
use std::collections::BTreeMap;
use std::f64::consts::{SQRT_2, TAU};

const CT_RATIO: f64 = 40.0;
/// Primary values by the keys of their rows.
pub type Values = BTreeMap<String, f64>;

/// A harmonic of a channel as a share of its fundamental.
fn harmonic(channel: usize, order: u16) -> f64 {
    let n = f64::from(order);
    let current = match order % 6 {
        _ if order == 1 => return 1.0,
        1 | 5 => 3.6 / (n * n) + 0.12 / n,
        3 => 0.1 / n,
        _ => 0.004 / n,
    };
    (1.0 + 0.04 * (channel % 3) as f64)
        * if channel < 3 { current * n.sqrt() / 14.0 } else { current }
}

/// How far a channel lags U1.
fn lag(channel: usize) -> f64 {
    120.0 * (channel % 3) as f64 + if channel < 3 { 0.0 } else { 24.0 + channel as f64 }
}

fn sample(channel: usize, cycles: f64, size: f64) -> f64 {
    let angle = TAU * cycles - lag(channel).to_radians();
    let sign = |order: u16| if matches!(order, 5 | 7) { -1.0 } else { 1.0 };
    SQRT_2
        * size
        * [1, 3, 5, 7, 11, 13]
            .map(|order| sign(order) * harmonic(channel, order) * (f64::from(order) * angle).sin())
            .iter()
            .sum::<f64>()
}

/// What the data log keeps, at any moment.
pub fn basic(at: Civil) -> Values {
    let seconds = time::seconds(at);
    let wobble = |channel: usize| noise(seconds as i64, channel as u64);
    let load = 0.62 - 0.3 * (TAU * (seconds / 86_400.0 - 0.05)).cos();
    let mut values = Values::new();
    let mut add = |key: String, value: f64| *values.entry(key).or_default() += value;
    for (phase, n) in (0..3).zip(1..) {
        let voltage = 236.0 - 9.0 * load - 0.9 * phase as f64 + 0.3 * wobble(phase);
        let current = (150.0 - 9.0 * phase as f64) * load + 1.5 * wobble(3 + phase);
        let apparent = voltage * current / 1000.0;
        let angle = (lag(3 + phase) - lag(phase)).to_radians();
        add(format!("U{n}"), voltage);
        add(format!("U{n}{}", n % 3 + 1), voltage * 3f64.sqrt());
        add(format!("I{n}"), current);
        for (letter, value) in [
            ("P", 0.98 * apparent * angle.cos()),
            ("Q", 0.98 * apparent * angle.sin()),
            ("S", apparent),
        ] {
            add(format!("{letter}{n}"), value);
            add(letter.into(), value);
        }
        add(format!("PF{n}"), 0.98 * angle.cos());
        add("PF".into(), 0.98 * angle.cos() / 3.0);
    }
    for (channel, name) in CHANNELS.into_iter().enumerate() {
        add(
            format!("THD.{name}"),
            100.0 * ORDERS.map(|order| harmonic(channel, order).powi(2)).sum::<f64>().sqrt(),
        );
    }
    add("In".into(), 19.0 * load);
    add("F".into(), 50.0 + 0.02 * (seconds / 47.0).sin());
    values
}

/// Energies after this many hours of the mean load.
pub fn energies(hours: f64) -> Values {
    let mut values = Values::from([("ES".into(), 60.0 * hours), ("EQL+".into(), 27.6 * hours)]);
    for (key, power) in [("EP+", 52.0), ("EQ+", 27.6)] {
        values.extend([
            (key.into(), power * hours),
            (format!("fundamental.{key}"), 0.995 * power * hours),
        ]);
        values.extend(
            [(1, 0.355), (2, 0.333), (3, 0.312)]
                .map(|(n, share)| (format!("{key}{n}"), share * power * hours)),
        );
    }
    for (period, hours) in [("all".into(), hours)].into_iter().chain((0..12).map(|n| {
        (format!("month{n}"), hours.min(if n == 0 { 230.0 } else { 700.0 + 3.0 * f64::from(n) }))
    })) {
        values.extend(
            [(0, 1.0), (1, 0.78), (2, 0.22)].map(|(tariff, share)| {
                (format!("tariff.{period}.T{tariff}"), 52.0 * share * hours)
            }),
        );
    }
    values
}

/// Everything that is measured now.
pub fn present(now: Civil) -> Values {
    let mut values = basic(now);
    for (key, value) in values.clone() {
        values.extend(
            [("fundamental", 0.99), ("demand", 0.98), ("demand.previous", 0.96)]
                .map(|(prefix, share)| (format!("{prefix}.{key}"), share * value)),
        );
    }
    for (channel, name) in CHANNELS.into_iter().enumerate() {
        let size = values[name];
        let n = channel % 3 + 1;
        let secondary = if channel < 3 { 10.0 * size } else { 1000.0 * size / CT_RATIO };
        values.extend(
            ORDERS.map(|order| (format!("h{order}.{name}"), 100.0 * harmonic(channel, order))),
        );
        values.extend((1..=POINTS).map(|point| {
            (
                format!("point{point}.{name}"),
                sample(channel, f64::from(point - 1) / f64::from(POINTS), secondary),
            )
        }));
        let own = [
            ("angle", lag(channel)),
            ("harmonics", size * values[&format!("THD.{name}")] / 100.0),
            ("deviation", size - 230.0),
            ("crest", 1.43),
            ("factor", 1.52),
            ("load", size / 2.0),
            ("fluctuation", 0.4),
        ];
        values.extend(own.map(|(prefix, value)| (format!("{prefix}.{name}"), value)));
        values.extend([(format!("Pst{n}"), 0.31), (format!("Plt{n}"), 0.27)]);
        let pair = format!("U{n}{}", n % 3 + 1);
        values.insert(format!("deviation.{pair}"), values[&pair] - 400.0);
    }
    let derived = [
        ("U.positive", values["U2"]),
        ("U.negative", 0.5),
        ("U.zero", 0.5),
        ("U.unbalance", 0.22),
        ("I.positive", values["I2"]),
        ("I.negative", values["In"] / 4.0),
        ("I.zero", values["In"] / 3.0),
        ("I.unbalance", 3.4),
        ("mean.U", values["U2"]),
        ("mean.Ull", values["U23"]),
        ("mean.I", values["I2"]),
        ("mean.P", values["P"] / 3.0),
        ("mean.Q", values["Q"] / 3.0),
        ("mean.S", values["S"] / 3.0),
        ("deviation.F", values["F"] - 50.0),
        ("derating", 93.0),
        ("load.P", values["P"] / 1.38),
        ("qualified.U", 99.8),
        ("qualified.F", 100.0),
    ];
    values.extend(derived.map(|(key, value)| (key.into(), value)));
    values
}

pub fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

fn stamp(at: Civil, fine: bool) -> Vec<u8> {
    time::parts(at)
        .into_iter()
        .chain((at.millisecond() as u16).to_be_bytes().into_iter().filter(|_| fine))
        .collect()
}

pub fn log_record(at: Civil, hours: f64) -> Vec<u8> {
    let mut record = stamp(at, false);
    let mut values = basic(at);
    values.extend(energies(hours));
    record.resize(76, 0);
    for row in File::named("log").rows(&Measuring::present(&Memory::default())) {
        let secondary = match row.key().as_bytes()[0] {
            b'I' => 1.0 / CT_RATIO,
            b'P' | b'Q' | b'S' | b'E' => 1000.0 / CT_RATIO,
            _ => 1.0,
        };
        let value = if row.key().starts_with("channel") {
            Some(10.0 * values["U1"])
        } else {
            values.get(row.key()).copied()
        };
        row.put(&mut record, secondary * value.unwrap_or(0.0));
    }
    record
}

/// By file number, newest first: a short circuit on L1 last night, and a few lesser events.
pub fn events(now: Civil) -> BTreeMap<u16, Vec<Vec<u8>>> {
    let ago = |hours: f64| time::shifted(now.date().at(0, 0, 0, 120_000_000), -3600.0 * hours);
    let event = |hours: f64, seconds: f64, fine: bool, values: &[u16]| {
        [stamp(ago(hours), fine), stamp(time::shifted(ago(hours), seconds), fine), words(values)]
            .concat()
    };
    let wave = |header: Vec<u8>, faulty: bool| {
        let sample = move |(cycle, channel): (u16, usize), n: u16| {
            let size = match channel {
                0 if faulty && (5..9).contains(&cycle) => 1420.0,
                3 if faulty && (5..9).contains(&cycle) => 9400.0,
                0..3 => 2290.0,
                _ => 3100.0,
            };
            (sample(channel, f64::from(n) / f64::from(SAMPLES), size) as i16).to_be_bytes()
        };
        let pieces = (0..CYCLES).flat_map(|cycle| (0..6).map(move |channel| (cycle, channel)));
        header
            .into_iter()
            .chain(pieces.flat_map(|piece| (0..SAMPLES).flat_map(move |n| sample(piece, n))))
            .collect()
    };
    let switched =
        |hours, state| [stamp(ago(hours), true), words(&[0, 1, 0, state, 0, 0, 0, 0])].concat();
    BTreeMap::from([
        (SOE, vec![switched(0.2, 1), switched(0.655, 0), switched(130.3, 1)]),
        (SWELLS, vec![event(69.1, 0.24, true, &[2581])]),
        (DIPS, vec![event(0.655, 0.08, true, &[1420]), event(110.4, 0.43, true, &[1968])]),
        (INTERRUPTIONS, vec![event(400.5, 184.2, true, &[31])]),
        (
            FAULT_WAVES,
            vec![wave(
                event(
                    0.655,
                    0.08,
                    true,
                    &[2290, 2291, 2288, 1420, 2280, 2275, 9400, 3100, 3100, 6],
                ),
                true,
            )],
        ),
        (
            MANUAL_WAVES,
            vec![wave(
                event(200.6, 0.2, true, &[2290, 2290, 2290, 3966, 3966, 3966, 3100, 3100, 3100, 0]),
                false,
            )],
        ),
        (OVERVOLTAGE, vec![event(69.05, 41.0, false, &[2541, 2533, 2529])]),
        (UNDERVOLTAGE, vec![event(110.4, 1.0, false, &[1968, 2104, 2117])]),
        (OVERCURRENT, vec![event(34.7, 16.0, false, &[5600, 5310, 5120])]),
        (OVERPOWER, vec![event(34.7, 12.0, false, &[3290, 1620, 3667])]),
        (RVC, vec![[vec![0, 1], event(58.3, 0.39, true, &[92, 32])].concat()]),
    ])
}
