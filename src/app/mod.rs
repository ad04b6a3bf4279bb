//! What the user has open and asks for.

pub mod file_kind;
