//! What a reply says of the request that it answers. Often that is little more than its length.

/// A device on a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Peer {
    #[default]
    Unknown,
    Modbus(u8),
    Ft3(u16),
    Iec101(u16),
    Elpbus(u16),
}

impl Peer {
    /// The address that any device of the same protocol answers, if there is one.
    pub(super) fn everyone(self) -> Option<Self> {
        match self {
            Self::Modbus(_) => Some(Self::Modbus(0)),
            Self::Ft3(_) => Some(Self::Ft3(crate::protocol::ft3::BROADCAST)),
            Self::Unknown | Self::Iec101(_) | Self::Elpbus(_) => None,
        }
    }
}

/// Replies to two questions can be told apart if their shapes have no form in common.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    pub peer: Peer,
    /// For each form that the reply may take, the bytes that tell it from others: the function first.
    pub forms: Vec<Vec<u8>>,
}

impl Shape {
    pub fn new(peer: Peer, form: Vec<u8>) -> Self {
        Self { peer, forms: vec![form] }
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.forms.iter().any(|form| other.forms.contains(form))
    }

    /// A refusal gives only the beginning of a form.
    pub(super) fn admits(&self, reply_form: &[u8]) -> bool {
        !reply_form.is_empty() && self.forms.iter().any(|form| form.starts_with(reply_form))
    }
}
