//! Calls through modems, as the user sees and ends them.

use super::ports::GrantedPort;
use super::services::Services;
use super::{App, Change, Source};
use crate::device::Error;
use crate::link::modem::{CallError, Modem, Operator, Phase, TRIES};
use crate::link::{LinkError, PortError};
use crate::model::{Text, text};
use futures::future::LocalBoxFuture;
use std::rc::Rc;

/// A call that is being put through.
pub struct Dialling {
    pub progress: Text,
    pub modem: Modem,
}

impl Operator for Services {
    fn run_call(&self, call: LocalBoxFuture<'static, ()>) {
        self.spawn(call);
    }

    fn show_phase(&self) {
        self.notify(Change::Calls);
    }
}

impl App {
    fn modems(&self) -> Vec<Modem> {
        self.dialled_ports.borrow().iter().filter_map(|port| port.link.modem().cloned()).collect()
    }

    pub(super) fn note_dialled(&self, port: &Rc<GrantedPort>) {
        let mut ports = self.dialled_ports.borrow_mut();
        if !ports.iter().any(|other| Rc::ptr_eq(other, port)) {
            ports.push(port.clone());
        }
    }

    pub fn diallings(&self) -> Vec<Dialling> {
        self.modems().into_iter().filter_map(dialling).collect()
    }

    pub(super) fn has_call(&self) -> bool {
        self.modems().iter().any(|modem| modem.phase() != Phase::Down)
    }

    /// The page is being left.
    pub fn end_calls(&self) {
        for modem in self.modems() {
            self.services.spawn(async move { modem.hang_up_at_once().await });
        }
    }
}

fn dialling(modem: Modem) -> Option<Dialling> {
    Some(Dialling { progress: progress(&modem)?, modem })
}

fn progress(modem: &Modem) -> Option<Text> {
    let dial = modem.assigned()?;
    let number = dial.number();
    match modem.phase() {
        Phase::Preparing => Some(text!(
            "Preparing the modem to dial {number}…",
            "Подготовка модема к набору {number}…"
        )),
        Phase::Dialling(1) => Some(text!(
            "Dialling {number}… This can take a minute.",
            "Набор номера {number}… Это может занять минуту."
        )),
        Phase::Dialling(attempt) => Some(text!(
            "The number was busy. Dialling {number} again, try {attempt} of {TRIES}…",
            "Номер занят. Повторный набор {number}, попытка {attempt} из {TRIES}…"
        )),
        Phase::Down | Phase::Up | Phase::HangingUp => None,
    }
}

impl Source {
    /// `None` unless it is connected through a modem.
    pub(super) fn call_phase(&self) -> Option<Phase> {
        let session = self.session().filter(|session| session.link.is_call())?;
        session.link.modem().map(Modem::phase)
    }

    /// Whether its trouble is only the end of a call that a new one has replaced. A drop still explains the redialling.
    pub(super) fn is_trouble_outdated(&self) -> bool {
        let Some(Error::Link(LinkError::Port(PortError::Call(ending)))) = self.trouble() else {
            return false;
        };
        match self.call_phase() {
            Some(Phase::Up) => true,
            Some(Phase::Preparing | Phase::Dialling(_)) => ending != CallError::Dropped,
            Some(Phase::HangingUp | Phase::Down) | None => false,
        }
    }

    pub fn dialling(&self) -> Option<Dialling> {
        dialling(self.session()?.link.modem()?.clone())
    }

    pub fn dial_again(&self) {
        if let Some(session) = self.session() {
            self.services.spawn(async move { session.dial_again().await });
        }
    }
}
