//! The guard on writes. A link sends what changes a device only against a [`Permit`], and the only source of
//! permits is a confirmation in service mode.

use crate::model::{Text, number, t, text};
use std::cell::Cell;
use std::rc::Rc;

/// Off until the user switches it on, for one connection.
#[derive(Default)]
pub struct ServiceMode(Rc<Cell<bool>>);

/// Leave for the frames of one confirmed write. It lapses when service mode is switched off.
pub struct Permit(Rc<Cell<bool>>);

impl ServiceMode {
    pub fn is_on(&self) -> bool {
        self.0.get()
    }

    pub fn set(&self, on: bool) {
        self.0.set(on);
    }

    /// `required` is the serial number or address that a grave write needs typed in.
    pub fn confirm(&self, required: Option<&str>, typed: &str) -> Result<Permit, Text> {
        let matches = |required: &str| {
            typed.trim() == required || number::parse_whole(typed).is_some_and(|n| n.to_string() == required)
        };
        match required {
            _ if !self.is_on() => Err(t("Service mode is off.", "Сервисный режим выключен.")),
            Some(required) if !matches(required) => {
                Err(text!("To confirm, type {required}.", "Для подтверждения введите {required}."))
            }
            _ => Ok(Permit(self.0.clone())),
        }
    }
}

impl Permit {
    pub(super) fn holds(&self) -> bool {
        self.0.get()
    }
}
