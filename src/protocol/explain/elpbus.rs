//! ELPBUS.

use super::*;
use crate::model::name_of;
use crate::protocol::elpbus::{self, COMMANDS, Frame};

pub fn explain(wire: &[u8], direction: Option<Direction>) -> Option<Explained> {
    let [0xAA, 0 | 6, high, low, command, length, rest @ ..] = wire else { return None };
    let (data, sum) = rest.split_at_checked((*length).into()).filter(|(_, sum)| sum.len() == 2)?;
    let (check, verdict) = judge(sum, &elpbus::sum(&wire[..wire.len() - 2]));
    let frame =
        Frame { serial: u16::from_be_bytes([*high, *low]), command: *command, data: data.to_vec() };
    let guess = match (*command, frame.expected().1 == wire.len()) {
        (elpbus::SPEED | elpbus::RESET_TRIP, true) => None,
        (_, true) => Some(Direction::Reply),
        _ => Some(Direction::Request),
    };
    let mut fields = Fields::plain(wire);
    fields.take(1, START, raw);
    fields.take(1, t("Type of device", "Тип устройства"), big);
    fields.take(2, t("Serial number", "Заводской номер"), big);
    fields.take_as(1, COMMAND, coded(COMMANDS, *command));
    fields.take(1, LENGTH, big);
    match *command {
        _ if data.is_empty() => {}
        elpbus::SPEED => fields.take(1, t("Code of the speed", "Код скорости"), big),
        elpbus::LOG => fields.take(1, t("Block of the log", "Блок протокола"), big),
        elpbus::CURRENT => fields.take(1, t("Subcommand", "Подкоманда"), big),
        _ => {}
    }
    fields.take(fields.left() - 2, DATA, raw);
    fields.take_as(2, CHECKSUM, verdict);
    let serial = frame.serial;
    let meaning =
        text!("Relay {serial}: {}", "Блок {serial}: {}", name_of(COMMANDS, (*command).into()));
    Some(fields.finish(Wire::Elpbus, direction.or(guess), check, meaning))
}
