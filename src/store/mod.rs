//! What is stored: backups of settings, recordings of traffic and the library. See docs/formats.md.

pub mod backup;
pub mod library;
pub mod packing;
pub mod recording;
pub mod settings_visits;
