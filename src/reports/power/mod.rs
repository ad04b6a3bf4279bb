//! What an electrician asks of the electrical devices.

pub mod nominal;
pub mod timeline;
pub mod wiring;
