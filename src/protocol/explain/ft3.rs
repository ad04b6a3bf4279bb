//! FT3.

use super::*;
use crate::model::name_of;
use crate::protocol::ft3::{self, COMMANDS, CrcOrder};

pub fn explain(wire: &[u8]) -> Option<Explained> {
    let [0x05, 0x64, length @ (0 | 14..=255), ..] = *wire else { return None };
    (wire.len() == ft3::wire_length(usize::from(length).saturating_sub(4))).then_some(())?;
    let mut fields = Fields::of(Vec::new());
    let mut worst = Check::Sound;
    fields.mark(0..2, START, raw(&wire[..2]));
    let failures = |order: &CrcOrder| wire[2..].chunks(16).filter(|one| !order.checks(one)).count();
    let order = CrcOrder::ALL.into_iter().min_by_key(failures)?;
    for (block, start) in wire[2..].chunks(16).zip((2..).step_by(16)) {
        let (body, sum) = block.split_at(block.len() - 2);
        let (check, verdict) = judge(sum, &order.checksum(body));
        let verdict = match order {
            CrcOrder::HighFirst => verdict,
            CrcOrder::LowFirst => {
                text!("{} (low byte first)", "{} (младшим байтом вперёд)", verdict)
            }
        };
        let number = start / 16 + 1;
        worst = worst.max(check);
        fields.contents.extend(body.iter().zip(start..).map(|(byte, at)| (*byte, at..at + 1)));
        fields.mark(
            start + body.len()..start + block.len(),
            text!("CRC of block {number}", "CRC блока {number}"),
            verdict,
        );
    }
    fields.take(1, LENGTH, big);
    fields.take(1, t("Control byte", "Управляющий байт"), raw);
    fields.take(2, ADDRESS, little);
    let address = u16::from_le_bytes([wire[4], wire[5]]);
    let command = wire[6];
    let data = fields.left();
    let (direction, what) = if length == 0 {
        fields.take_as(1, COMMAND, coded(COMMANDS, command));
        let masked = [(ft3::READ_DATA, 3), (ft3::READ_PRECISE, 1)]
            .into_iter()
            .find(|(code, _)| *code == command);
        fields.take(
            masked.map_or(0, |(_, bytes)| bytes),
            t("Mask of the structures wanted", "Маска запрошенных структур"),
            little,
        );
        (10 - fields.left()..=9)
            .for_each(|n| fields.take(1, text!("Parameter P{n}", "Параметр P{n}"), big));
        (Direction::Request, name_of(COMMANDS, command.into()))
    } else {
        while fields.left() > 0 {
            let first = data - fields.left();
            let length = if first == 0 { 10 } else { fields.left().min(14) };
            fields.take(length, text!("Data from byte {first}", "Данные с байта {first}"), raw);
        }
        (Direction::Reply, text!("{data} bytes of data", "байт данных: {data}"))
    };
    Some(fields.finish(
        Wire::Ft3,
        Some(direction),
        worst,
        text!("Address {address}: {}", "Адрес {address}: {}", what),
    ))
}
