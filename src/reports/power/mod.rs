//! What an electrician asks of the electrical devices.

pub mod nominal;
pub mod quality;
pub mod timeline;
