//! The checksum that must accompany new settings. Its algorithm is undocumented, so it is learnt from each meter:
//! a candidate counts only if it reproduces the checksum that the meter holds for its present settings.

use super::layout::{PROTECTED, PROTECTED_CHECKSUM, UNPROTECTED, UNPROTECTED_CHECKSUM, word};
use super::swapped;
use crate::device::Memory;
use crate::device::registers::bytes_of;
use crate::model::{Text, t, text};
use crc::Crc;
use std::ops::Range;

/// Settings that are written whole, under one checksum.
pub struct Block {
    pub registers: Range<u16>,
    pub checksum_at: u16,
    name: Text,
}

pub static PROTECTED_BLOCK: Block = Block {
    registers: PROTECTED,
    checksum_at: PROTECTED_CHECKSUM,
    name: t("protected", "защищённых"),
};
pub static UNPROTECTED_BLOCK: Block = Block {
    registers: UNPROTECTED,
    checksum_at: UNPROTECTED_CHECKSUM,
    name: t("unprotected", "незащищённых"),
};

/// Twelve candidates: each further one would add 1 in 65,536 to the odds of a chance match.
fn candidates(block: &[u8]) -> Vec<u16> {
    let wire = swapped(block);
    let modbus = |bytes| Crc::<u16>::new(&crc::CRC_16_MODBUS).checksum(bytes);
    let others =
        [&crc::CRC_16_ARC, &crc::CRC_16_XMODEM, &crc::CRC_16_IBM_3740, &crc::CRC_16_KERMIT];
    let bytes = block.iter().fold(0u16, |sum, byte| sum.wrapping_add((*byte).into()));
    let words = block
        .chunks_exact(2)
        .fold(0u16, |sum, pair| sum.wrapping_add(u16::from_le_bytes([pair[0], pair[1]])));
    let mut all =
        vec![modbus(block), modbus(block).swap_bytes(), modbus(&wire), modbus(&wire).swap_bytes()];
    all.extend(others.map(|algorithm| Crc::<u16>::new(algorithm).checksum(block)));
    all.extend([bytes, bytes.wrapping_neg(), words, words.wrapping_neg()]);
    all
}

impl Block {
    pub fn holds(&self, row: &crate::device::map::Row) -> bool {
        bytes_of(&self.registers).contains(&row.at)
    }

    fn bytes(&self, memory: &Memory) -> Option<Vec<u8>> {
        let span = bytes_of(&self.registers);
        memory.get(span.start, span.len())
    }

    /// The checksum for the block in `after`, by the algorithm that fits `before`; or why there is none.
    pub fn checksum(&self, before: &Memory, after: &Memory) -> Result<u16, Text> {
        let (Some(old), Some(new), Some(held)) =
            (self.bytes(before), self.bytes(after), word(before, self.checksum_at))
        else {
            return Err(text!(
                "The {} settings are written as one block, and the meter has not given all of it with its checksum.",
                "Блок {} настроек пишется целиком, а прибор не выдал его полностью вместе с контрольной суммой.",
                self.name
            ));
        };
        let mut fitting =
            candidates(&old).into_iter().zip(candidates(&new)).filter(|(old, _)| *old == held);
        match fitting.next() {
            Some((_, sum)) if fitting.all(|(_, other)| other == sum) => Ok(sum),
            Some(_) => Err(text!(
                "The {} settings cannot be written: several algorithms give this meter's checksum 0x{held:04X}, and they \
                 disagree on the new one. Use the keypad or the vendor's program.",
                "Запись {} настроек невозможна: контрольную сумму прибора 0x{held:04X} дают несколько алгоритмов, а новую \
                 они считают по-разному. Используйте клавиатуру прибора или программу изготовителя.",
                self.name
            )),
            None => Err(text!(
                "The {} settings cannot be written: their checksum is undocumented, and no algorithm that we know gives \
                 this meter's 0x{held:04X}. Use the keypad or the vendor's program.",
                "Запись {} настроек невозможна: их контрольная сумма не документирована, и ни один известный нам алгоритм \
                 не даёт 0x{held:04X}, как в приборе. Используйте клавиатуру прибора или программу изготовителя.",
                self.name
            )),
        }
    }
}
