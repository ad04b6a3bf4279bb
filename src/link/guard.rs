//! The guard on writes. A link sends what changes a device only against a [`Permit`], and the only source of
//! permits is a confirmation in service mode.

use crate::model::{Text, number, t, text};
use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

/// Off until the user switches it on, for one connection.
#[derive(Default)]
pub struct ServiceMode {
    spell: RefCell<Option<Rc<()>>>,
    is_barred: bool,
}

/// Leave for the frames of one confirmed write. It lapses for good when service mode is switched off.
pub struct Permit {
    service_mode: Weak<()>,
    was_deferred: Cell<bool>,
}

impl ServiceMode {
    /// One that cannot be switched on.
    pub fn barred() -> Self {
        Self { is_barred: true, ..Self::default() }
    }

    pub fn is_on(&self) -> bool {
        self.spell.borrow().is_some()
    }

    pub fn set(&self, on: bool) {
        let on = on && !self.is_barred;
        self.spell.replace_with(|spell| on.then(|| spell.take().unwrap_or_default()));
    }

    /// `required` is the serial number or address that a grave write needs typed in.
    pub fn confirm(&self, required: Option<&str>, typed: &str) -> Result<Permit, Text> {
        let matches = |required: &str| {
            typed.trim() == required
                || number::parse_whole(typed).is_some_and(|n| n.to_string() == required)
        };
        match required {
            _ if !self.is_on() => Err(t("Service mode is off.", "Сервисный режим выключен.")),
            Some(required) if !matches(required) => {
                Err(text!("To confirm, type {required}.", "Для подтверждения введите {required}."))
            }
            _ => Ok(Permit {
                service_mode: self.spell.borrow().as_ref().map_or_else(Weak::new, Rc::downgrade),
                was_deferred: Cell::new(false),
            }),
        }
    }
}

impl Permit {
    pub(super) fn holds(&self) -> bool {
        self.service_mode.strong_count() > 0
    }

    /// The device has said of one of the write's frames that it will carry it out later.
    pub fn note_deferral(&self) {
        self.was_deferred.set(true);
    }

    pub fn was_deferred(&self) -> bool {
        self.was_deferred.get()
    }
}
