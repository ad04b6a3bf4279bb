//! Whether a device that tells no serial number is the unit that was seen before.

use crate::model::Text;

/// What two fingerprints say. A reason is a clause that names what differs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Likeness {
    Same,
    /// Nothing differs, but nothing that tells units apart could be read.
    Unknown,
    /// It differs as one unit might after a visit of somebody else.
    Doubtful(Text),
    /// It differs as one unit does not.
    Another(Text),
}
