//! An ELPBUS master for one serial number on a link.

use super::{ExchangeSettings, Link, LinkError, Permit, Question};
use crate::protocol::Cut;
use crate::protocol::elpbus::{COMMON_CLOCK, Frame, SPEED};
use std::time::Duration;

pub struct Master {
    pub link: Link,
    pub settings: ExchangeSettings,
    pub serial: u16,
}

impl Master {
    pub async fn read(&self, command: u8, data: &[u8]) -> Result<Vec<u8>, LinkError> {
        self.link.ask(&self.settings, &self.question(command, data)).await
    }

    pub async fn write(&self, command: u8, data: &[u8], permit: &Permit) -> Result<(), LinkError> {
        // The common clock has no reply, and that to a new speed comes at that speed.
        let is_unheard = matches!(command, COMMON_CLOCK | SPEED);
        let settings = ExchangeSettings {
            timeout: if is_unheard { Duration::from_millis(100) } else { self.settings.timeout },
            ..self.settings
        };
        match self.link.command(&settings, &self.question(command, data), permit).await {
            Err(error)
                if is_unheard && (error.is_unanswered() || error == LinkError::LineSettings) =>
            {
                Ok(())
            }
            sent => sent.map(drop),
        }
    }

    fn question(&self, command: u8, data: &[u8]) -> Asked {
        let frame = Frame {
            serial: if command == COMMON_CLOCK { 0 } else { self.serial },
            command,
            data: data.to_vec(),
        };
        Asked { wire: frame.encode(), expected: frame.expected(), changes: frame.changes_device() }
    }
}

struct Asked {
    wire: Vec<u8>,
    expected: (Vec<u8>, usize),
    changes: bool,
}

impl Question for Asked {
    type Reply = Vec<u8>;

    fn request(&self) -> &[u8] {
        &self.wire
    }

    fn reply(&self, bytes: &[u8]) -> Cut<Vec<u8>> {
        match self.expected.0.iter().zip(bytes).all(|(a, b)| a == b) {
            true => Frame::cut(bytes).and_then(|frame| Some(frame.data)),
            false => Cut::Foreign,
        }
    }

    fn longest_reply(&self) -> usize {
        self.expected.1
    }

    fn changes_device(&self) -> bool {
        self.changes
    }
}
