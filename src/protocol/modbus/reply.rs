//! Replies: what a device sends.

use super::*;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    /// What was read, in wire order; nothing after a write.
    Data(Vec<u8>),
    Refused(Exception),
    /// Function 72 refused in its writing half, so nothing was read.
    WriteRefused(Exception),
}

impl Reply {
    /// Whether a PDU that begins so may turn out to answer `request`.
    pub fn may_answer(request: &Request, beginning: &[u8]) -> bool {
        let (head, _) = request.expected();
        beginning.first() == Some(&(head[0] | REFUSED))
            || head.iter().zip(beginning).all(|(a, b)| a == b)
    }

    /// `None` unless function, length and request number all belong to `request`.
    pub fn decode(request: &Request, pdu: &[u8]) -> Option<Self> {
        let (head, length) = request.expected();
        if let Some(data) = pdu.strip_prefix(&head[..]).filter(|data| data.len() == length) {
            return match request {
                Request::ReadFile { .. } => {
                    (data[1] == FILE_REFERENCE).then(|| Self::Data(data[2..].to_vec()))
                }
                _ => Some(Self::Data(data.to_vec())),
            };
        }
        match (pdu.strip_prefix(&[head[0] | REFUSED])?, request) {
            // A device that does not know function 72 refuses it in this standard form too.
            (&[code], _) => Some(Self::Refused(Exception(code))),
            (&[read, write, high, low], Request::WriteRead { number, .. })
                if [high, low] == number.to_be_bytes() =>
            {
                Some(if write == 0 {
                    Self::Refused(Exception(read))
                } else {
                    Self::WriteRefused(Exception(write))
                })
            }
            _ => None,
        }
    }

    pub fn encode(&self, request: &Request) -> Vec<u8> {
        let (head, _) = request.expected();
        let numbered = |read, write| vec![head[0] | REFUSED, read, write, head[3], head[4]];
        match (self, request) {
            (Self::Data(data), Request::ReadFile { .. }) => {
                [&head[..], &[data.len() as u8 + 1, FILE_REFERENCE], data].concat()
            }
            (Self::Data(data), _) => [&head[..], data].concat(),
            (Self::Refused(code), Request::WriteRead { .. })
                if *code != Exception::ILLEGAL_FUNCTION =>
            {
                numbered(code.0, 0)
            }
            (Self::WriteRefused(code), Request::WriteRead { .. }) => numbered(0, code.0),
            (Self::Refused(code) | Self::WriteRefused(code), _) => vec![head[0] | REFUSED, code.0],
        }
    }

    pub fn into_result(self) -> Result<Vec<u8>, Exception> {
        match self {
            Self::Data(data) => Ok(data),
            Self::Refused(code) | Self::WriteRefused(code) => Err(code),
        }
    }

    /// The lengths that a reply starting so may have, likeliest first. `None` while that is not yet known.
    pub fn lengths(pdu: &[u8]) -> Option<Vec<usize>> {
        Some(match *pdu.first()? {
            READ_COILS..=READ_INPUT_REGISTERS | READ_FILE => vec![2 + usize::from(*pdu.get(1)?)],
            WRITE_COIL | WRITE_REGISTER | WRITE_COILS | WRITE_REGISTERS => vec![5],
            RESET => vec![7],
            WRITE_READ => vec![5 + usize::from(word(pdu, 1)?)],
            function if function == WRITE_READ | REFUSED => vec![5, 2],
            REFUSED.. => vec![2],
            _ => Vec::new(),
        })
    }
}
