//! What a failure on the line means for this device at this moment, and what to do next.

use crate::device::{Device, Error};
use crate::link::modem::CallError;
use crate::link::{LinkError, PortError};
use crate::model::{Finding, Level, Notice, Text, t, text};

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnosis {
    pub finding: Finding,
    pub steps: Vec<NextStep>,
}

impl Diagnosis {
    pub fn notice(&self) -> Notice {
        self.finding.severity.says(self.finding.text())
    }

    /// The same for a device behind a modem, which a search cannot reach and whose cable is far away.
    pub fn over_call(mut self) -> Self {
        self.steps.retain(|step| *step != NextStep::Search);
        if self.finding.key == "silence" {
            self.finding.advice = Some(SILENCE_IN_CALL);
        }
        self
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NextStep {
    /// Look for the device at other addresses and speeds.
    Search,
    /// Show another master's frames, and send nothing.
    Listen,
    /// Send beside another master.
    ShareLine,
    /// Look at the frames that came.
    Traffic,
}

/// Whether the device has answered on this connection, which shows that its settings and wiring were right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contact {
    Never,
    Earlier,
}

const FIRST_SILENCE: Text = t(
    "Check its power, the cable (on RS-485, try swapping A and B), the address, the speed and the protocol.",
    "Проверьте питание, кабель (на RS-485 поменяйте местами A и B), адрес, скорость и протокол.",
);
const LATER_SILENCE: Text = t(
    "It did on this connection, so the settings are right. Check its power and for a loose contact. Pribor keeps asking.",
    "В этом подключении он отвечал, значит, настройки верны. Проверьте питание и контакты. Опрос продолжается.",
);
const SILENCE_IN_CALL: Text = t(
    "The call went through. Check the address and the protocol, the device's power, and that the far modem has the device's speed. If it answered earlier, the call may have died unnoticed: disconnect and connect again.",
    "Дозвон удался. Проверьте адрес и протокол, питание прибора и то, что у дальнего модема та же скорость, что у прибора. Если раньше он отвечал, соединение могло незаметно оборваться: отключитесь и подключитесь заново.",
);
const FIRST_NOISE: Text = t(
    "Check the speed and the protocol, the line's termination, and that only one device has this address.",
    "Проверьте скорость и протокол, согласование линии и то, что этот адрес только у одного прибора.",
);
const LATER_NOISE: Text = t(
    "Sound ones came on this connection, so it is interference or a loose contact. Check the shield, the termination, and the cable's distance from power cables.",
    "В этом подключении приходили исправные, значит, дело в помехах или плохом контакте. Проверьте экран, согласование и удалённость от силовых кабелей.",
);
const MISFIT: Text = t(
    "The cable and the speed are right. Check the address and the type of device.",
    "Кабель и скорость в порядке. Проверьте адрес и тип прибора.",
);
const OTHER_MASTER: Text = t(
    "Listen to it, or stop it for a while. Sending beside it spoils its exchanges, and Pribor may take its replies for its own.",
    "Прослушайте линию или остановите его на время. Одновременная передача испортит его обмен, а его ответы могут быть приняты за свои.",
);
const GATEWAY: Text = t(
    "If there is a gateway, it answers, so look behind it: the device's power and address, and the gateway's serial settings.",
    "Если шлюз есть, сам он отвечает, поэтому ищите за ним: питание и адрес прибора, настройки порта шлюза.",
);
const PORT_FAILURE: Text = t(
    "If it goes on, plug the adapter in again, or into another USB socket.",
    "Если сбой повторяется, переподключите адаптер или вставьте его в другой разъём USB.",
);

pub fn diagnose(error: &Error, device: &dyn Device, contact: Contact) -> Diagnosis {
    use NextStep::*;
    let is_first = contact == Contact::Never;
    let search = if is_first { vec![Search] } else { Vec::new() };
    let traffic = if is_first { Search } else { Traffic };
    let mut peculiarity = None;
    let (key, advice, steps) = match error {
        Error::Link(LinkError::Silent) => {
            peculiarity = device.about().advice.when_not_found.clone();
            match contact {
                Contact::Never => ("silence", Some(FIRST_SILENCE), search),
                Contact::Earlier => ("silence", Some(LATER_SILENCE), vec![Search]),
            }
        }
        Error::Link(LinkError::Garbled) => {
            ("noise", Some(if is_first { FIRST_NOISE } else { LATER_NOISE }), vec![traffic])
        }
        Error::Link(LinkError::LineSettings) => ("line-settings", None, vec![Search]),
        Error::Link(LinkError::Misfit(_) | LinkError::OtherEcho) => {
            ("misfit", Some(MISFIT), vec![traffic])
        }
        Error::Link(LinkError::OtherMaster) => {
            ("other-master", Some(OTHER_MASTER), vec![Listen, ShareLine])
        }
        Error::Link(LinkError::Port(PortError::Failed(_))) => {
            ("port", Some(PORT_FAILURE), Vec::new())
        }
        _ if is_meant(error) => ("ended", None, Vec::new()),
        Error::Link(LinkError::Port(_)) => ("port", None, Vec::new()),
        Error::WrongDevice(_) => ("other-device", None, search),
        _ if error.is_from_gateway() => ("gateway", Some(GATEWAY), search),
        _ => ("refusal", None, Vec::new()),
    };
    // What is peculiar to the device comes last, as it is the less likely.
    let advice = advice.map(|advice| Text::join([&advice].into_iter().chain(&peculiarity), " "));
    let seen = match error {
        Error::Refused(reason) if error.is_from_gateway() => {
            text!("The request was refused: {}.", "Запрос отклонён: {}.", reason)
        }
        _ => error.explain(),
    };
    let severity = if is_meant(error) { Level::Info } else { Level::Fault };
    let finding = Finding { key, severity, seen, cause: None, advice, evidence: None };
    Diagnosis { finding, steps }
}

/// Whether the user or Pribor has ended the work or the call on purpose, so that nothing is wrong.
fn is_meant(error: &Error) -> bool {
    match error {
        Error::Link(LinkError::Port(PortError::Call(ending))) => {
            matches!(ending, CallError::Idle | CallError::HungUp | CallError::Cancelled)
        }
        _ => *error == Error::Cancelled,
    }
}
