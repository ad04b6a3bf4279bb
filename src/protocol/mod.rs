//! Bytes to frames and back, in both directions. Nothing here knows about time, ports or devices.

pub mod elpbus;
pub mod explain;
pub mod ft3;
pub mod hid;
pub mod iec101;
pub mod modbus;
pub mod spelling;

/// What stands at the start of some received bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cut<T> {
    /// A sound frame of this many bytes.
    Whole(usize, T),
    /// The beginning of a frame: more bytes may complete it.
    Partial,
    /// A frame of the right shape that fails its checksum.
    Corrupt,
    /// Not the beginning of a frame that is being looked for.
    Foreign,
}

impl<T> Cut<T> {
    /// Reads a sound frame further. One that `read` declines becomes [`Cut::Foreign`].
    pub fn and_then<U>(self, read: impl FnOnce(T) -> Option<U>) -> Cut<U> {
        match self {
            Self::Whole(length, frame) => {
                read(frame).map_or(Cut::Foreign, |read| Cut::Whole(length, read))
            }
            Self::Partial => Cut::Partial,
            Self::Corrupt => Cut::Corrupt,
            Self::Foreign => Cut::Foreign,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Request,
    Reply,
}

/// Bytes as spaced upper-case hex.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}
