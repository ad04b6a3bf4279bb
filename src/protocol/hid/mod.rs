//! USB framing: a message in 64-byte HID reports of up to 61 bytes each.

pub const REPORT_ID: u8 = 63;
const CAPACITY: usize = 61;

/// A report without its id, as WebHID takes it: section length, byte count, bytes, zeros.
pub type Report = [u8; 63];

/// A message ends at the first report that is not full, so a multiple of 61 bytes gets an empty last one.
pub fn split(message: &[u8]) -> Vec<Report> {
    let last: Option<&[u8]> = message.len().is_multiple_of(CAPACITY).then_some(&[]);
    let report = |chunk: &[u8]| {
        let mut report = [0; 63];
        report[0] = chunk.len() as u8 + 1;
        report[1] = chunk.len() as u8;
        report[2..2 + chunk.len()].copy_from_slice(chunk);
        report
    };
    message.chunks(CAPACITY).chain(last).map(report).collect()
}

/// The message bytes in a received report. Only the byte count is trusted, not the section length.
pub fn payload(id: u8, report: &[u8]) -> Option<&[u8]> {
    let count = usize::from(*report.get(1)?);
    (id == REPORT_ID && count <= CAPACITY).then(|| report.get(2..2 + count))?
}

#[cfg(test)]
mod tests;
