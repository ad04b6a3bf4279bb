//! What an electrician asks of the electrical devices.

pub mod nominal;
pub mod quality;
pub mod settings_card;
pub mod timeline;
mod unrecorded;
pub mod wiring;
