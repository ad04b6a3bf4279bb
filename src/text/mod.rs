//! Text as people save it. Nothing here knows what the text is about.

mod encoding;
mod hex;
mod json;
pub mod table;

pub use encoding::{BEGINNING, beginning, decode, is_json};
pub use hex::Hex;
pub use json::{invalid, versioned};
