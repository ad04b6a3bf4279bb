//! Why an archive of events that was read whole may still not tell all that happened.

use crate::device::{Capture, Device};
use crate::model::{Civil, Precision, Text, Verdict, Written, t, text, time};

/// In seconds. An erasure so soon after a read has lost nothing worth telling.
const SAVED_WITHIN: f64 = 300.0;

/// Of the time from `from` on, or of any time.
pub fn reason(
    device: &dyn Device,
    capture: &Capture,
    archive: &str,
    from: Option<Civil>,
) -> Option<Text> {
    undecoded(device, capture, archive)
        .or_else(|| switched_off(device, capture, archive))
        .or_else(|| erased(device, capture, archive, from))
}

fn undecoded(device: &dyn Device, capture: &Capture, archive: &str) -> Option<Text> {
    let count = device.table(archive, capture).undecoded.len();
    (count > 0).then(|| {
        text!(
            "Records that cannot be decoded, and may be of this period: {count}.",
            "Записей, которые не разобраны и могут относиться к этому периоду: {count}."
        )
    })
}

fn switched_off(device: &dyn Device, capture: &Capture, archive: &str) -> Option<Text> {
    let kept =
        device.supply(capture)?.disturbances.filter(|kept| kept.archives.contains(&archive))?;
    (device.page(kept.page, capture).value(kept.switch).code() == Some(0)).then_some(t(
        "The recording of dips is switched off in the device's settings.",
        "Запись провалов выключена в настройках прибора.",
    ))
}

fn erased(
    device: &dyn Device,
    capture: &Capture,
    archive: &str,
    from: Option<Civil>,
) -> Option<Text> {
    let mut erasures = device.actions(capture);
    erasures.retain(|action| action.conditions.erases.contains(&archive));
    let is_erasure = |line: &&Written| {
        line.verdict != Verdict::Refused
            && erasures.iter().any(|action| action.name().en() == line.what.en())
    };
    let was_saved = |at: Civil| {
        let recent = time::shifted(at, -SAVED_WITHIN)..at;
        capture.reads.iter().any(|read| {
            let is_whole = read.shortfalls.is_empty() && read.interruption.is_none();
            read.archive == archive && is_whole && recent.contains(&read.until)
        })
    };
    let times = capture.journal.iter().filter(is_erasure).map(|line| line.time);
    let at = times.filter(|at| Some(*at) > from && !was_saved(*at)).max()?;
    Some(text!(
        "It was erased on {}, so earlier events may be lost.",
        "Архив стёрт {}, более ранние события могли пропасть.",
        time::show(at, Precision::Minute)
    ))
}
