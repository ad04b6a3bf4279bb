//! The registry, and a sixth device that is described at run time.

use super::*;
use crate::device::error::accepted;
use crate::device::map::Row;
use crate::device::replay::{Exchange, Listener};
use crate::device::simulator::{Receiver, Simulator, modbus_reply, own_line};
use crate::device::writing::no_such_action;
use crate::device::*;
use crate::link::modbus::Master;
use crate::link::{Format, Line, Link, Permit};
use crate::model::{
    Action, Civil, Group, Inputs, Page, Period, Precision, Table, Text, WriteConditions,
};
use crate::protocol::ft3;
use crate::protocol::modbus::{Frame, Framing, Reply, Request};
use crate::search::Search;
use crate::search::plan::{self, Plan};
use crate::store::library::{self, StoredDevice};
use crate::testing::bench::{Bench, START};
use crate::testing::rig::Rig;
use crate::testing::shelf::Shelf;
use crate::testing::unhex;
use async_trait::async_trait;
use futures::executor::block_on;
use std::rc::Rc;

const BAUD: u32 = 7200;
const SERIAL: u32 = 31_415;

/// A Modbus device that has nothing but its serial number, in two registers.
struct Described {
    about: &'static About,
    register: u16,
}

impl Described {
    fn new(id: String, name: String, register: u16) -> Self {
        let dialect = Dialect {
            transport: TransportSpec::Serial { bauds: vec![BAUD].leak(), formats: &[Format::N1] },
            protocol: Protocol::Rtu,
            addresses: 1..=247,
            default_address: 1,
            address_hint: Text::default(),
        };
        let about = About {
            id: id.leak(),
            name: Text::same(name),
            purpose: Text::default(),
            dialects: vec![dialect].leak(),
            pages: vec![PageSpec::new("overview", PageKind::Live, "Overview", "Обзор")].leak(),
            archives: &[],
            advice: Advice::default(),
        };
        Self { about: Box::leak(Box::new(about)), register }
    }

    fn request(&self) -> Request {
        Request::ReadHolding { start: self.register, count: 2 }
    }
}

impl Device for Described {
    fn about(&self) -> &'static About {
        self.about
    }

    fn driver(&self, link: Link, connection: &Connection, _: SharedCapture) -> Rc<dyn Driver> {
        let master = connection.modbus_master(link, connection.transport.modbus_silence());
        Rc::new(Reader { master, request: self.request() })
    }

    fn simulator(&self, connection: &Connection, _: Civil) -> Box<dyn Simulator> {
        Box::new(Unit {
            connection: connection.clone(),
            request: self.request(),
            receiver: Receiver::default(),
        })
    }

    fn listener(&self, _: &Connection) -> Box<dyn Listener> {
        Box::new(Deaf)
    }

    fn identity(&self, memory: &Memory) -> Identity {
        let serial = memory.get(0, 4).map(|bytes| u32::from_be_bytes(bytes.try_into().unwrap()));
        Identity { model: self.about.name.clone(), serial: serial.map(|serial| serial.to_string()) }
    }

    fn page(&self, _: &str, _: &Capture) -> Page {
        Page::of(Vec::new())
    }

    fn table(&self, _: &str, _: &Capture) -> Table {
        Table::new(Vec::new(), Vec::new(), Precision::Second)
    }

    fn settings(&self, _: &str, _: &Memory) -> Vec<Group<Row>> {
        Vec::new()
    }

    fn conditions(
        &self,
        _: &[Row],
        _: &Memory,
        _: &Memory,
    ) -> std::result::Result<WriteConditions, Text> {
        Ok(WriteConditions::default())
    }

    fn actions(&self, _: &Capture) -> Vec<Action> {
        Vec::new()
    }

    fn search_questions(&self) -> Vec<SearchQuestion> {
        vec![SearchQuestion::new(
            100,
            Protocol::Rtu,
            ProbeKind::Modbus(Framing::Rtu, self.register),
        )]
    }
}

struct Reader {
    master: Master,
    request: Request,
}

#[async_trait(?Send)]
impl Driver for Reader {
    async fn identify(&self) -> Result<Memory> {
        let answer = self.master.read(self.request.clone()).await?;
        let mut memory = Memory::default();
        memory.put(0, &accepted(self.master.exceptions, answer)?);
        Ok(memory)
    }

    async fn read_page(&self, _: &str) -> Result<()> {
        Ok(())
    }

    async fn plan(&self, _: &str, _: Period) -> Result<u32> {
        Ok(0)
    }

    async fn download(&self, _: &str, _: Period, _: &Job) -> Result<crate::device::Downloaded> {
        Ok(Default::default())
    }

    async fn write_settings(&self, _: &Update<'_>) -> Result<()> {
        Err(no_such_action())
    }

    async fn act(&self, _: &str, _: &Inputs, _: &Permit) -> Result<Outcome> {
        Err(no_such_action())
    }
}

/// It is silent to all but its own request, so no other driver's question finds it.
struct Unit {
    connection: Connection,
    request: Request,
    receiver: Receiver,
}

impl Simulator for Unit {
    fn line(&self) -> Line {
        own_line(&self.connection)
    }

    fn receive(&mut self, bytes: &[u8], _: Civil) -> Vec<u8> {
        let address = self.connection.address as u8;
        if self.receiver.modbus(Framing::Rtu, bytes) != Some((address, self.request.clone())) {
            return Vec::new();
        }
        let reply = Reply::Data(SERIAL.to_be_bytes().into());
        modbus_reply(Framing::Rtu, address, &self.request, &reply)
    }
}

struct Deaf;

impl Listener for Deaf {
    fn hear(&mut self, _: &mut Capture, _: &Exchange) {}
}

fn ids() -> Vec<&'static str> {
    all().iter().map(|device| device.about().id).collect()
}

#[test]
fn a_device_described_at_run_time_is_found_by_search_and_kept_in_the_library() {
    let described = Described::new("sixth".to_owned(), "Flow meter".to_owned(), 0x7000);
    let mut connection = Connection { address: 3, ..described.about.dialects[0].defaults() };
    connection.set_baud(BAUD);
    let bench = Bench::new(described.simulator(&connection, START));
    let search = || {
        let search = Search::new(bench.link.clone(), Plan { bauds: vec![BAUD], ..Plan::quick() });
        bench.run(search.run());
        search.found.take()
    };
    assert!(search().is_empty() && !plan::bauds().contains(&BAUD));

    register(Box::new(described));
    assert_eq!(ids(), ["tv7", "pq720", "pc6806", "bkze", "modbus", "sixth"]);
    assert!(plan::bauds().contains(&BAUD));
    let [found] = &search()[..] else { panic!("not found once") };
    let (device, identity) = found.device.clone().unwrap();
    assert_eq!(identity.title().en(), "Flow meter no. 31415");
    assert_eq!(found.connection, connection);

    let rig = Rig::connect(device, connection.clone(), device.simulator(&connection, START));
    let stored = StoredDevice::new(device, rig.capture(), Some(connection), START, false, "1");
    let shelf = Shelf::default();
    assert_eq!(block_on(library::merge(&shelf, vec![stored.clone()], "a")), Ok((1, 0)));
    let loaded = block_on(library::load(&shelf, "sixth-31415")).unwrap().unwrap();
    assert_eq!(loaded.card.device().about().id, "sixth");
    assert_eq!(loaded, stored);
}

#[test]
fn an_id_that_is_taken_stays_with_its_first_owner() {
    register(Box::new(Described::new("tv7".to_owned(), "Another".to_owned(), 0)));
    assert_eq!(ids(), ["tv7", "pq720", "pc6806", "bkze", "modbus"]);
    assert_eq!(find("tv7").unwrap().about().name.en(), "ТВ7");
}

#[test]
fn an_unknown_device_is_offered_the_console_only_over_standard_modbus() {
    for protocol in plan::protocols() {
        let expected = matches!(protocol, Protocol::Rtu | Protocol::Ascii).then_some("modbus");
        assert_eq!(for_unknown(protocol).map(|device| device.about().id), expected);
    }
}

#[test]
fn each_devices_password_is_known_in_an_overheard_frame() {
    let modbus = |framing: Framing, pdu| {
        public_length(&framing.encode(&Frame { address: 1, pdu: unhex(pdu) }))
    };
    let password_in_selector = "10 0063 0003 06 3231 2033 2020";
    let date_in_selector = "10 0063 0003 06 020A 171A 0000";
    assert_eq!(modbus(Framing::Rtu, password_in_selector), Some(2));
    assert_eq!(modbus(Framing::Ascii, password_in_selector), Some(5));
    assert_eq!(modbus(Framing::Rtu, date_in_selector), None);
    assert_eq!(modbus(Framing::Rtu, "0E AACC 0001 01FF"), Some(2));
    let ft3 = |command| public_length(&ft3::Request::new(1, command, &[1, 2, 3]).encode());
    assert_eq!([ft3(ft3::UNLOCK), ft3(ft3::READ_DATA)], [Some(7), None]);
}
