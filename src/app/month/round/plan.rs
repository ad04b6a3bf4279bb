//! Who will be read, and by which way. Making a plan sends nothing.

use super::{Approach, Round, Visit};
use crate::app::App;
use crate::app::month::MonthRow;
use crate::app::ports::GrantedPort;
use crate::device::Connection;
use crate::link::modem::Dial;
use crate::link::{Line, TransportKind};
use crate::model::{Text, t, text};
use crate::reports::heat::month::MonthPeriod;
use crate::store::library::StoredDevice;
use std::rc::Rc;
use std::sync::Arc;

const PHONE_NOTE: &str = "phone";
/// Every meter on a line answers it.
const ANY_ADDRESS: u32 = 0;

/// How a meter can be reached.
#[derive(Clone, Debug, PartialEq)]
pub enum Way {
    /// It is connected now, as these words say.
    Connected(Text),
    Cable(Connection),
    Call(Connection),
    /// It cannot, for this reason.
    Unreachable(Text),
}

impl Way {
    pub fn describe(&self) -> Text {
        match self {
            Self::Connected(words) | Self::Unreachable(words) => words.clone(),
            Self::Cable(connection) => connection.describe(),
            Self::Call(connection) => {
                let number = number_of(connection).unwrap_or_default();
                let address = connection.address;
                text!(
                    "{number} · {} · address {address}",
                    "{number} · {} · адрес {address}",
                    connection.protocol.name()
                )
            }
        }
    }

    /// Whether it is by a cable to a port of this kind.
    pub fn is_cable(&self, kind: TransportKind) -> bool {
        matches!(self, Self::Cable(connection) if connection.transport.kind() == kind)
    }
}

#[derive(Clone)]
pub struct RoundPlan {
    pub period: MonthPeriod,
    pub meters: Vec<(Arc<MonthRow>, Way)>,
    /// The granted ports, of both kinds.
    pub ports: Vec<Rc<GrantedPort>>,
}

/// Ports are given by their numbers. The meters of one that is not chosen are not tried.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RoundChoices {
    pub modem_port: Option<usize>,
    pub serial_port: Option<usize>,
    pub usb_port: Option<usize>,
    pub modem_baud: u32,
    /// If it is empty, each meter has that of its stored connection.
    pub modem_setup: String,
    /// Over a cable the hourly records are always read.
    pub with_hours_in_calls: bool,
}

impl RoundPlan {
    /// How many meters will be tried.
    pub fn count_tried(&self, choices: &RoundChoices) -> usize {
        let is_tried =
            |way: &Way| matches!(way, Way::Connected(_)) || self.port_for(way, choices).is_some();
        self.meters.iter().filter(|(_, way)| is_tried(way)).count()
    }

    fn port_for(&self, way: &Way, choices: &RoundChoices) -> Option<&Rc<GrantedPort>> {
        let (kind, number) = match way {
            Way::Call(_) => (TransportKind::Serial, choices.modem_port?),
            _ if way.is_cable(TransportKind::Serial) => {
                (TransportKind::Serial, choices.serial_port?)
            }
            Way::Cable(_) => (TransportKind::Usb, choices.usb_port?),
            Way::Connected(_) | Way::Unreachable(_) => return None,
        };
        self.ports.iter().find(|port| port.kind == kind && port.number == number)
    }

    /// The round that these choices make, or what is wrong with them. Calls come last, and those to one number together.
    pub fn settle(&self, choices: &RoundChoices) -> Result<Round, Text> {
        let visit = |(row, way): &(Arc<MonthRow>, Way)| {
            Ok(Visit { row: row.clone(), approach: self.approach(way, choices)? })
        };
        let mut visits = self.meters.iter().map(visit).collect::<Result<Vec<Visit>, Text>>()?;
        let dials: Vec<Dial> = visits.iter().filter_map(Visit::dial).cloned().collect();
        visits.sort_by_cached_key(|visit| dials.iter().position(|dial| Some(dial) == visit.dial()));
        Ok(Round { period: self.period, visits, with_hours_in_calls: choices.with_hours_in_calls })
    }

    fn approach(&self, way: &Way, choices: &RoundChoices) -> Result<Approach, Text> {
        Ok(match (way, self.port_for(way, choices)) {
            (Way::Connected(_), _) => Approach::Connected,
            (Way::Unreachable(reason), _) => Approach::Left(reason.clone()),
            (Way::Cable(_), None) => Approach::Left(t(
                "No port was chosen for its cable.",
                "Не выбран порт для его кабеля.",
            )),
            (Way::Call(_), None) => {
                Approach::Left(t("No port was chosen for the modem.", "Не выбран порт модема."))
            }
            (Way::Cable(connection), Some(port)) => {
                Approach::Through(port.clone(), connection.clone())
            }
            (Way::Call(connection), Some(port)) => {
                check_modem_port(port, choices)?;
                Approach::Through(port.clone(), through_own_modem(connection, choices)?)
            }
        })
    }
}

fn check_modem_port(port: &GrantedPort, choices: &RoundChoices) -> Result<(), Text> {
    if port.is_leased() {
        return Err(t(
            "The modem's port is in use. Disconnect the devices on it, or choose another.",
            "Порт модема занят. Отключите приборы на нём или выберите другой.",
        ));
    }
    if choices.serial_port == choices.modem_port {
        return Err(t(
            "The modem and the cable cannot be on one port.",
            "Модем и кабель не могут быть на одном порту.",
        ));
    }
    Ok(())
}

fn through_own_modem(connection: &Connection, choices: &RoundChoices) -> Result<Connection, Text> {
    let mut connection = connection.clone();
    connection.set_baud(choices.modem_baud);
    if let Some(dial) = &mut connection.dial
        && !choices.modem_setup.trim().is_empty()
    {
        *dial = Dial::new(dial.number(), &choices.modem_setup)?;
    }
    Ok(connection)
}

fn number_of(connection: &Connection) -> Option<&str> {
    connection.dial.as_ref().map(Dial::number)
}

/// Its note has the number, or else its stored connection.
fn dial_of(meter: &StoredDevice) -> Result<Option<Dial>, Text> {
    let stored = meter.card.connection.as_ref().and_then(|connection| connection.dial.as_ref());
    match meter.note(PHONE_NOTE).trim() {
        "" => Ok(stored.cloned()),
        typed => match Dial::new(typed, stored.map_or("", Dial::setup)) {
            Ok(dial) => Ok(Some(dial)),
            Err(rule) => Err(text!(
                "Its phone number “{typed}” cannot be dialled. {}",
                "Номер телефона «{typed}» нельзя набрать. {}",
                rule
            )),
        },
    }
}

/// `all` are the meters of the list.
fn way_of_stored(row: &MonthRow, all: &[Arc<MonthRow>]) -> Result<Way, Text> {
    let card = &row.listed.card;
    let Some(dial) = dial_of(&row.listed)? else {
        return card.connection.clone().map(Way::Cable).ok_or(t(
            "It has no phone number, and has never been connected.",
            "Нет номера телефона, и прибор ни разу не подключался.",
        ));
    };
    let stored =
        card.connection.clone().filter(|own| own.transport.kind() == TransportKind::Serial);
    let connection = stored.unwrap_or_else(|| card.device().about().dialects[0].defaults());
    let has_answered_there = number_of(&connection) == Some(dial.number());
    let is_neighbour = |other: &&Arc<MonthRow>| {
        let other_dial = dial_of(&other.listed).unwrap_or_default();
        other.listed.key != row.listed.key
            && other_dial.is_some_and(|other| other.number() == dial.number())
    };
    if connection.address == ANY_ADDRESS
        && !has_answered_there
        && let Some(neighbour) = all.iter().find(is_neighbour)
    {
        let number = dial.number();
        let name = neighbour.name();
        return Err(text!(
            "{number} is also the number of {name}, and this meter's address is not known. Check the number. If both are behind one modem, connect this one once by its address.",
            "Номер {number} указан и у {name}, а сетевой адрес этого прибора неизвестен. Проверьте номер. Если оба за одним модемом, один раз подключитесь к этому прибору по его адресу."
        ));
    }
    Ok(Way::Call(Connection { dial: Some(dial), ..connection }))
}

impl App {
    /// The plan for these rows of the list, with the choices to begin from. `None` while there is no list.
    pub async fn plan_round(&self, rows: Vec<Arc<MonthRow>>) -> Option<(RoundPlan, RoundChoices)> {
        let ports = self.granted_ports().await;
        let list = self.month_list()?;
        let with_way = |row: Arc<MonthRow>| {
            let source = self.source_of(&row.listed.key).filter(|source| source.is_connected());
            let way = match source {
                Some(source) => Way::Connected(source.provenance()),
                None => way_of_stored(&row, &list.rows).unwrap_or_else(Way::Unreachable),
            };
            (row, way)
        };
        let meters = rows.into_iter().map(with_way).collect();
        let plan = RoundPlan { period: list.period, meters, ports };
        let is_free = |port: &GrantedPort| !port.is_leased();
        let is_on_line = |port: &GrantedPort| port.is_leased() && !port.link.is_call();
        let only = |kind: TransportKind, suits: &dyn Fn(&GrantedPort) -> bool| {
            let mut suitable = plan.ports.iter().filter(|port| port.kind == kind && suits(port));
            suitable.next().filter(|_| suitable.next().is_none()).map(|port| port.number)
        };
        let choices = RoundChoices {
            modem_port: only(TransportKind::Serial, &is_free),
            serial_port: only(TransportKind::Serial, &is_on_line),
            usb_port: only(TransportKind::Usb, &is_on_line),
            modem_baud: latest_modem_baud(&list.rows).unwrap_or(Line::USUAL.baud),
            ..RoundChoices::default()
        };
        Some((plan, choices))
    }

    /// Of both kinds.
    pub async fn granted_ports(&self) -> Vec<Rc<GrantedPort>> {
        let ports = &self.platform().ports;
        let mut all = Vec::new();
        for kind in [TransportKind::Serial, TransportKind::Usb] {
            if ports.is_supported(kind) {
                all.extend(ports.granted(kind).await);
            }
        }
        all
    }
}

fn latest_modem_baud(rows: &[Arc<MonthRow>]) -> Option<u32> {
    let cards = rows.iter().map(|row| &row.listed.card);
    let stored = cards.filter_map(|card| Some((card.seen, card.connection.as_ref()?)));
    let calls = stored.filter(|(_, connection)| connection.dial.is_some());
    calls.max_by_key(|(seen, _)| *seen)?.1.transport.baud()
}
