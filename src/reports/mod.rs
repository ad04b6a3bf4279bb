//! Captures in, findings and documents out.

pub mod heat;
pub mod power;
