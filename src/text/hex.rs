//! Bytes in our JSON files.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// Written as hex digits. Spaces between bytes are allowed in what is read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hex(pub Vec<u8>);

impl Serialize for Hex {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&hex::encode_upper(&self.0))
    }
}

impl<'de> Deserialize<'de> for Hex {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let digits = String::deserialize(from)?.replace(' ', "");
        hex::decode(digits)
            .map(Self)
            .map_err(|error| de::Error::custom(format!("bad hex bytes ({error})")))
    }
}
