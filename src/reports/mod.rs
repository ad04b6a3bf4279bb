//! Captures in, findings and documents out.

pub mod heat;
