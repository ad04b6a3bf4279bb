//! Modbus on a serial line, with the vendors' extensions: functions 14 and 72, and PPP framing.

mod exception;
mod framing;
mod reply;
mod request;
#[cfg(test)]
mod tests;

pub use exception::{Exception, Exceptions};
pub use framing::{Frame, Framing};
pub use reply::Reply;
pub use request::Request;

const READ_COILS: u8 = 0x01;
const READ_INPUTS: u8 = 0x02;
const READ_HOLDING: u8 = 0x03;
const READ_INPUT_REGISTERS: u8 = 0x04;
const WRITE_COIL: u8 = 0x05;
const WRITE_REGISTER: u8 = 0x06;
const RESET: u8 = 0x0E;
const WRITE_COILS: u8 = 0x0F;
const WRITE_REGISTERS: u8 = 0x10;
const READ_FILE: u8 = 0x14;
const WRITE_READ: u8 = 0x48;
/// Set in the function code of a refusal.
const REFUSED: u8 = 0x80;
/// The only reference type of a file record.
const FILE_REFERENCE: u8 = 6;

/// The big-endian word at `at`.
fn word(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_be_bytes([*bytes.get(at)?, *bytes.get(at + 1)?]))
}

fn with_words(function: u8, words: &[u16]) -> Vec<u8> {
    [function].into_iter().chain(words.iter().flat_map(|word| word.to_be_bytes())).collect()
}

/// Coils as Modbus packs them: the first in the lowest bit.
pub fn pack_bits(bits: &[bool]) -> Vec<u8> {
    bits.chunks(8)
        .map(|byte| byte.iter().rev().fold(0, |packed, &bit| packed << 1 | u8::from(bit)))
        .collect()
}

pub fn unpack_bits(bytes: &[u8], count: usize) -> Vec<bool> {
    (0..count.min(bytes.len() * 8)).map(|bit| bytes[bit / 8] >> (bit % 8) & 1 == 1).collect()
}
