//! Data as files for other programs. The formats are public: see docs/formats.md.

pub mod comtrade;
pub mod csv;
pub mod document;
pub mod json;
pub mod sheet;
pub mod xlsx;
pub mod zip_file;
