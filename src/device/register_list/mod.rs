//! A map of Modbus registers that the user makes. It is kept among a capture's notes.

mod item;

pub use item::{Area, ByteOrder, Item, Shape};

use super::{Capture, Memory};
use crate::model::{Field, Reading, Text, Unit, Value, t, text};
use crate::protocol::modbus::{Exception, Exceptions};
use serde::{Deserialize, Serialize};

/// The key of the note that holds the list.
pub const NOTE: &str = "registers";
const FORMAT: &str = "pribor-registers";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct List {
    format: String,
    version: u32,
    items: Vec<Item>,
}

/// The user's list, or why it cannot be read.
pub fn list(capture: &Capture) -> Result<Vec<Item>, Text> {
    let Some(json) = capture.notes.get(NOTE) else { return Ok(Vec::new()) };
    let items = crate::text::versioned::<List>(json, FORMAT, VERSION)?.items;
    items.iter().try_for_each(Item::check).map(|()| items)
}

pub fn set_list(capture: &mut Capture, items: Vec<Item>) {
    let list = List { format: FORMAT.into(), version: VERSION, items };
    capture.notes.insert(NOTE.into(), serde_json::to_string(&list).unwrap_or_default());
}

/// Where a capture keeps a register, or a coil as a register of 0 or 1.
pub fn place(area: Area, address: u16) -> u32 {
    (area as u32) << 20 | (2 * u32::from(address))
}

/// Where it keeps the code of a refusal to read from this address; 0 stands for silence.
pub fn trouble_place(item: &Item) -> u32 {
    1 << 24 | place(item.area, item.address)
}

/// Why the item has no values.
pub fn trouble(item: &Item, memory: &Memory) -> Option<Text> {
    let code = memory.get(trouble_place(item), 1)?[0];
    let values = memory.get(place(item.area, item.address), 2 * usize::from(item.length()));
    values.is_none().then(|| match code {
        0 => t("No sound reply.", "Нет исправного ответа."),
        code => text!("Refused: {}.", "Отказ: {}.", Exceptions::STANDARD.explain(Exception(code))),
    })
}

/// One value's bytes as they came.
pub fn bytes(item: &Item, address: u16, memory: &Memory) -> Option<Vec<u8>> {
    memory.get(place(item.area, address), 2 * usize::from(item.width()))
}

/// One value of an item. Its key is also the id of the action that writes it.
pub fn reading(item: &Item, address: u16, memory: &Memory) -> Reading {
    let (value, decimals) =
        bytes(item, address, memory).map_or((Value::Absent, 0), |bytes| item.decode(&bytes));
    let coding = match item.shape {
        _ if item.area.has_bits() => String::new(),
        Shape::Text => format!(".text{}.{:?}", item.count, item.order),
        shape => format!(".{shape:?}.{:?}", item.order),
    };
    let name = format!("{} {address} (0x{address:04X})", item.name);
    let field = Field::new(
        format!("{:?}.{address}{coding}", item.area).to_lowercase(),
        Text::same(name.trim().to_owned()),
    );
    Reading::new(field.with_unit(Unit::None, decimals), value)
}
