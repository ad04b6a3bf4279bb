//! Data as files for other programs. The formats are public: see docs/formats.md.

pub mod json;
