//! What an electrician asks of the electrical devices.

pub mod wiring;
pub mod settings_card;
