//! Searching a port for devices, and connecting what was found.

use super::ports::GrantedPort;
use super::{App, Change, Source};
use crate::device::{Connection, Device, Error, JobState, Protocol};
use crate::drivers;
use crate::link::{Format, LinkError, Transport};
use crate::model::{Level, Notice, Text, number, t, text};
use crate::search::plan::{self, Plan};
use crate::search::{Found, Search};
use std::ops::RangeInclusive;
use std::rc::Rc;
use std::time::Duration;

/// Milliseconds.
const TIMEOUTS: RangeInclusive<u32> = 20..=5000;
/// How often a cancelled search is looked at, until its last question has ended.
const ENDING_CHECK: Duration = Duration::from_millis(50);

/// The choices of a full search.
#[derive(Clone)]
pub struct SearchForm {
    pub protocols: Vec<Protocol>,
    pub bauds: Vec<u32>,
    pub formats: Vec<Format>,
    pub addresses: String,
    pub serials: String,
    pub timeout: String,
    /// The user says that only one device is on the line.
    pub alone: bool,
}

impl Default for SearchForm {
    fn default() -> Self {
        Self {
            protocols: plan::protocols(),
            bauds: plan::bauds(),
            formats: vec![Format::N1, Format::E1, Format::O1],
            addresses: "1-247".into(),
            serials: String::new(),
            timeout: "150".into(),
            alone: false,
        }
    }
}

impl SearchForm {
    pub fn plan(&self) -> Result<Plan, Text> {
        let timeout = number::parse_whole(&self.timeout).filter(|wait| TIMEOUTS.contains(wait));
        let timeout = timeout.ok_or(t(
            "The wait for a reply must be from 20 to 5000 ms.",
            "Ожидание ответа должно быть от 20 до 5000 мс.",
        ))?;
        let plan = Plan {
            bauds: self.bauds.clone(),
            formats: self.formats.clone(),
            protocols: self.protocols.clone(),
            addresses: plan::ranges(&self.addresses)?,
            serials: plan::ranges(&self.serials)?,
            alone: self.alone,
            timeout: Duration::from_millis(timeout.into()),
        };
        if plan.formats.is_empty() || plan.sweeps().is_empty() {
            return Err(t(
                "There is nothing to try: choose a speed, a line format, a protocol and an address that go together.",
                "Нечего перебирать: выберите подходящие друг другу скорость, формат линии, протокол и адрес.",
            ));
        }
        Ok(plan)
    }
}

/// The latest search. It outlives its view, so that several devices can also be connected in turn.
pub struct PortSearch {
    pub search: Search,
    port: Rc<GrantedPort>,
}

/// Something that answered.
#[derive(Clone)]
pub struct SearchResult {
    pub name: Text,
    /// What can speak to it, if anything.
    pub device: Option<&'static dyn Device>,
    pub connection: Connection,
}

impl SearchResult {
    fn of(found: &Found) -> Self {
        let connection = found.connection.clone();
        if let Some((device, identity)) = &found.device {
            let name = text!("{} — {}", "{} — {}", identity.title(), device.about().purpose);
            return Self { name, device: Some(*device), connection };
        }
        let device = drivers::for_unknown(connection.protocol);
        let name = match device {
            Some(device) => {
                text!("An unknown {} device", "Неизвестный прибор {}", device.about().name)
            }
            None => text!(
                "An unknown device that speaks {}",
                "Неизвестный прибор с протоколом {}",
                connection.protocol.name()
            ),
        };
        Self { name, device, connection }
    }

    /// The connection, with the extras that differ from their defaults.
    pub fn describe(&self) -> Text {
        let mut parts = vec![self.connection.describe()];
        for extra in self.connection.protocol.extras() {
            if let Some(value) = self.connection.extras.get(extra.id) {
                parts.push(text!("{}: {value}", "{}: {value}", extra.name));
            }
        }
        Text::join(&parts, " · ")
    }
}

impl PortSearch {
    pub fn results(&self) -> Vec<SearchResult> {
        self.search.found.borrow().iter().map(SearchResult::of).collect()
    }

    /// What damaged replies suggest. They no longer matter once the line's only device is found.
    pub fn clues(&self) -> Vec<Notice> {
        let has_device = self.search.found.borrow().iter().any(|found| found.device.is_some());
        if self.search.plan.alone && has_device { Vec::new() } else { self.search.clues() }
    }

    pub fn has_met_other_master(&self) -> bool {
        *self.search.job.state.borrow() == JobState::Failed(LinkError::OtherMaster.explain())
    }

    pub fn has_found_nothing(&self) -> bool {
        *self.search.job.state.borrow() == JobState::Done && self.search.found.borrow().is_empty()
    }
}

impl App {
    pub fn latest_search(&self) -> Option<Rc<PortSearch>> {
        self.search.borrow().clone()
    }

    pub fn is_searching(&self) -> bool {
        self.latest_search().is_some_and(|latest| latest.search.job.is_running())
    }

    pub fn stop_search(&self) {
        if let Some(latest) = self.latest_search() {
            latest.search.job.cancel();
        }
    }

    /// Runs a search to its end, unless one is running.
    pub async fn search(&self, port: Rc<GrantedPort>, plan: Plan) {
        let Some(first_line) = plan.sweeps().first().map(|sweep| sweep.line) else { return };
        if self.is_searching() {
            return;
        }
        let _long_work = self.services.long_work();
        let latest = Rc::new(PortSearch { search: Search::new(port.link.clone(), plan), port });
        self.search.replace(Some(latest.clone()));
        self.services.notify(Change::Search);
        match self.open_port(&latest.port, Transport::Serial(first_line)).await {
            Ok(lease) => match lease.listen_first(false).await {
                Ok(()) => latest.search.run().await,
                Err(error) => latest.search.job.finish(Err(error.into())),
            },
            Err(error) => latest.search.job.finish(Err(LinkError::Port(error).into())),
        }
        self.services.notify(Change::Search);
    }

    /// Runs the latest search again, although another master is on the line.
    pub async fn search_beside_other_master(&self) {
        let Some(latest) = self.latest_search() else { return };
        latest.port.link.share_line();
        self.search(latest.port.clone(), latest.search.plan.clone()).await;
    }

    /// Ends the search, and connects a device that it has found.
    pub async fn connect_found(
        &self,
        search: &PortSearch,
        device: &'static dyn Device,
        connection: Connection,
    ) -> Result<Rc<Source>, Error> {
        self.end_search().await;
        self.connect(device, connection, search.port.clone(), None).await
    }

    /// Ends the search, and connects all that it has found. Each that fails is named in a message.
    pub async fn connect_all_found(&self, search: &PortSearch) -> Vec<Rc<Source>> {
        self.end_search().await;
        let mut sources = Vec::new();
        for result in search.results() {
            let port = search.port.clone();
            let connected = match result.device {
                Some(device) => {
                    let connection = result.connection.clone();
                    self.connect(device, connection, port, None).await.map_err(|why| why.explain())
                }
                None => Err(t("Pribor has no driver for it.", "Для него нет драйвера.")),
            };
            match connected {
                Ok(source) => sources.push(source),
                Err(why) => self.tell(Level::Fault.says(text!(
                    "Not connected: {} ({}). {}",
                    "Не подключён: {} ({}). {}",
                    result.name,
                    result.describe(),
                    why
                ))),
            }
        }
        self.withdraw_offer();
        sources
    }

    async fn end_search(&self) {
        self.stop_search();
        while self.is_searching() {
            self.platform().clock.sleep(ENDING_CHECK).await;
        }
    }
}
