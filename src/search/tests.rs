use super::plan::{protocols, ranges};
use super::*;
use crate::device::simulator::Simulator;
use crate::device::{Capture, JobState, Protocol, settings};
use crate::drivers::find;
use crate::link::{Clock, Format};
use crate::model::Civil;
use crate::protocol::ft3::CrcOrder;
use crate::protocol::iec101::Sizes;
use crate::protocol::modbus::{Frame, Framing};
use crate::protocol::{Cut, Direction};
use crate::session::{ReadOrder, Session};
use crate::testing::bench::{Bench, Fault, START};
use std::time::Duration;

fn placed(
    device: &str,
    protocol: Protocol,
    address: u32,
    baud: u32,
) -> (&'static dyn Device, Connection) {
    let device = find(device).unwrap();
    let usual = device
        .about()
        .dialects
        .iter()
        .find(|dialect| dialect.protocol == protocol)
        .unwrap()
        .defaults();
    let mut connection = Connection { address, ..usual };
    connection.set_baud(baud);
    (device, connection)
}

fn each(address: u32, baud: u32) -> impl Iterator<Item = (&'static dyn Device, Connection)> {
    crate::testing::dialects()
        .map(move |(device, dialect)| placed(device.about().id, dialect.protocol, address, baud))
}

fn search<S: Simulator + 'static>(bench: &Bench<S>, plan: Plan) -> Search {
    let search = Search::new(bench.link.clone(), plan);
    bench.run(search.run());
    assert_eq!(*search.job.state.borrow(), JobState::Done);
    search
}

fn listed(search: &Search) -> Vec<(&'static str, Connection)> {
    let name =
        |found: &Found| found.device.as_ref().map_or("unknown", |(device, _)| device.about().id);
    search.found.borrow().iter().map(|found| (name(found), found.connection.clone())).collect()
}

/// Several devices on one pair of wires. Replies that collide are merged bit by bit.
struct Shared(Vec<Box<dyn Simulator>>);

impl Simulator for Shared {
    fn line(&self) -> Line {
        self.0[0].line()
    }

    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8> {
        let replies = self
            .0
            .iter_mut()
            .map(|device| device.receive(bytes, now))
            .filter(|reply| !reply.is_empty());
        replies
            .reduce(|a, b| a.iter().zip(b.iter().skip(1)).map(|(a, b)| a & b).collect())
            .unwrap_or_default()
    }
}

fn shared(all: &[(&'static dyn Device, Connection)]) -> Bench<Shared> {
    Bench::new(Shared(
        all.iter().map(|(device, connection)| device.simulator(connection, START)).collect(),
    ))
}

#[test]
fn quick_search_finds_each_device_in_each_protocol_at_the_least_likely_place_within_30_seconds() {
    for (device, connection) in each(10, 19_200) {
        let bench = Bench::new(device.simulator(&connection, START));
        bench.faults(|_| vec![Fault::Echo]);
        assert_eq!(listed(&search(&bench, Plan::quick())), [(device.about().id, connection)]);
        assert!(bench.clock.now() < Duration::from_secs(25), "{:?}", bench.clock.now());
    }
}

#[test]
fn a_full_search_leaves_every_simulator_as_it_was() {
    for (device, connection) in each(3, 9600) {
        // The twin is left alone for as long, and both are then read whole.
        let [searched, twin] = [0; 2].map(|_| Bench::new(device.simulator(&connection, START)));
        let plan = Plan {
            alone: false,
            formats: Format::ALL.into(),
            addresses: vec![0..=4, 255..=255],
            ..Plan::quick()
        };
        assert_eq!(listed(&search(&searched, plan)).len(), 1);
        let [after, untouched] = [&searched, &twin].map(|bench| -> Capture {
            let connect = || Session::connect(device, connection.clone(), bench.link.clone());
            // After a search the first read needs a marker, which would put the twins' clocks apart.
            bench.run(connect()).unwrap();
            bench.run(bench.clock.sleep_until(Duration::from_secs(600)));
            let session = bench.run(connect()).unwrap();
            let archives = device
                .about()
                .archives
                .iter()
                .filter(|archive| !archive.by_period && archive.id != "spontaneous")
                .collect();
            bench.run(
                session.download(ReadOrder { archives, ..ReadOrder::everything(device.about()) }),
            );
            session.capture.take()
        });
        assert!(!settings::readings(device, &after.memory).is_empty());
        assert!(after.memory == untouched.memory, "{:?}", connection.protocol);
        for archive in device.about().archives.iter().filter(|archive| archive.id != "spontaneous")
        {
            assert!(after.records(archive.id).eq(untouched.records(archive.id)), "{}", archive.id);
        }
    }
}

#[test]
fn the_addresses_that_everyone_answers_are_used_only_for_a_lone_device() {
    let sweeps = Plan { alone: false, addresses: vec![0..=300], ..Plan::quick() }.sweeps();
    let asks = |test: fn(ProbeKind) -> bool, address| {
        sweeps.iter().any(|sweep| test(sweep.kind) && sweep.addresses.contains(&address))
    };
    assert!(
        !asks(|kind| matches!(kind, ProbeKind::Modbus(..)), 0)
            && !asks(|kind| matches!(kind, ProbeKind::Ft3(_)), 255)
    );
    assert!(
        asks(|kind| matches!(kind, ProbeKind::Ft3(_)), 256)
            && !asks(|kind| matches!(kind, ProbeKind::Modbus(..)), 256)
    );
    for (device, connection) in
        [placed("tv7", Protocol::Ppp, 201, 9600), placed("pc6806", Protocol::Ft3, 40_000, 9600)]
    {
        assert_eq!(
            listed(&search(&Bench::new(device.simulator(&connection, START)), Plan::quick()))[0].1,
            connection
        );
    }
}

#[test]
fn every_set_of_iec_field_sizes_is_found() {
    for sizes in Sizes::all() {
        let (device, mut connection) = placed("pc6806", Protocol::Iec101, 2, 9600);
        let given = [
            ("link-size", sizes.link),
            ("common-size", sizes.common),
            ("cause-size", sizes.cause),
            ("object-size", sizes.object),
        ];
        connection.extras = given.map(|(name, size)| (name.to_owned(), size as u32)).into();
        let found =
            listed(&search(&Bench::new(device.simulator(&connection, START)), Plan::quick()));
        assert_eq!(
            given.map(|(name, _)| found[0].1.extra(name) as usize),
            given.map(|(_, size)| size)
        );
    }
}

#[test]
fn several_devices_are_all_listed_and_two_at_one_address_are_a_clue() {
    let all = [
        placed("pq720", Protocol::Rtu, 1, 9600),
        placed("tv7", Protocol::Rtu, 2, 9600),
        placed("bkze", Protocol::Elpbus, 280, 9600),
    ];
    let twins = [0; 2].map(|_| placed("bkze", Protocol::Elpmbr, 7, 9600));
    let plan = Plan { alone: false, serials: ranges("270 – 290").unwrap(), ..Plan::quick() };
    let search = search(&shared(&[&all[..], &twins].concat()), plan);
    assert_eq!(listed(&search), all.map(|(device, connection)| (device.about().id, connection)));
    assert!(
        matches!(&search.clues()[..], [clue] if clue.text.en().contains("address 7 gave a damaged reply: two devices"))
    );
}

#[test]
fn a_modbus_device_of_another_make_is_listed_as_unknown() {
    for filling in [None, Some([0, 0]), Some([0, 1]), Some([0xFF, 0xFF])] {
        let bench = Bench::scripted(Line { baud: 9600, format: Format::N1 }, move |bytes| {
            let Cut::Whole(_, Frame { address: 1, pdu }) =
                Framing::Rtu.cut(bytes, Direction::Request)
            else {
                return Vec::new();
            };
            let data = filling
                .filter(|_| pdu[0] == 3)
                .map(|word| [vec![3, 2 * pdu[4]], word.repeat(pdu[4].into())].concat());
            Framing::Rtu.encode(&Frame { address: 1, pdu: data.unwrap_or(vec![pdu[0] | 0x80, 2]) })
        });
        let found = listed(&search(&bench, Plan::quick()));
        assert!(
            matches!(&found[..], [("unknown", connection)] if connection.protocol == Protocol::Rtu),
            "{filling:?}: {found:?}"
        );
    }
}

#[test]
fn a_slow_device_is_found_and_silence_finds_nothing() {
    let (device, connection) = placed("pq720", Protocol::Rtu, 4, 9600);
    let bench = Bench::new(device.simulator(&connection, START));
    bench.faults(|_| vec![Fault::Late(Duration::from_millis(180))]);
    assert_eq!(
        listed(&search(&bench, Plan { protocols: protocols()[..1].into(), ..Plan::quick() })),
        [("pq720", connection.clone())]
    );

    let search = search(
        &Bench::scripted(connection.transport.line().unwrap(), |_| Vec::new()),
        Plan::quick(),
    );
    assert_eq!(
        (listed(&search).len(), search.clues().len(), search.job.done.get()),
        (0, 0, search.job.total.get())
    );
}

#[test]
fn the_drivers_questions_come_in_the_order_of_their_ranks() {
    use ProbeKind::{Elpbus, Ft3, Iec101, Modbus};
    let ids: Vec<_> = protocols().into_iter().map(Protocol::id).collect();
    assert_eq!(ids, ["rtu", "ascii", "ppp", "ft3", "iec101", "elpbus", "elpmbr"]);
    let plan = Plan {
        bauds: vec![9600],
        addresses: vec![1..=1],
        serials: vec![1..=1],
        formats: vec![Format::N1],
        alone: false,
        ..Plan::quick()
    };
    let kinds: Vec<_> = plan.sweeps().iter().map(|sweep| sweep.kind).collect();
    let rtu = |register| Modbus(Framing::Rtu, register);
    assert_eq!(
        kinds,
        [
            rtu(0),
            Ft3(CrcOrder::HighFirst),
            Modbus(Framing::Ascii, 0),
            Modbus(Framing::Ppp, 0),
            rtu(6),
            rtu(256),
            Elpbus,
            Ft3(CrcOrder::LowFirst),
            Iec101(1),
            Iec101(2)
        ]
    );
}

#[test]
fn ranges_are_read_as_typed() {
    assert_eq!(ranges("1-10, 27;0x40..0x41").unwrap(), [1..=10, 27..=27, 64..=65]);
    assert!(["10-1", "70000", "1-", "a"].into_iter().all(|typed| ranges(typed).is_err()));
}

#[test]
fn a_dead_device_leaves_most_of_the_line_to_the_others() {
    let all = [placed("pq720", Protocol::Rtu, 1, 9600), placed("tv7", Protocol::Rtu, 2, 9600)];
    let download = |is_dead: bool| {
        let bench = shared(&all);
        let [neighbour, meter] = all.clone().map(|(device, connection)| {
            bench.run(Session::connect(device, connection, bench.link.clone())).unwrap()
        });
        if is_dead {
            bench.device().0.remove(0);
        }
        let polls = Rc::new(std::cell::Cell::new(0));
        neighbour.observe({
            let polls = polls.clone();
            move |_| polls.set(polls.get() + 1)
        });
        neighbour.watch(neighbour.device.about().pages.first());
        let work = async {
            meter.download(crate::testing::tv7::order(&["daily"])).await;
            neighbour.close();
        };
        bench.run(async { futures::join!(work, neighbour.clone().run()) });
        assert_eq!(meter.capture.borrow().count("daily"), 180);
        (bench.clock.now().as_secs_f64(), polls.get())
    };
    // Alone, the download takes 55 s.
    let (seconds, _) = download(true);
    let (beside_live, polls) = download(false);
    assert!(seconds < 85.0, "{seconds}");
    assert!(f64::from(polls) > beside_live / 4.0, "{polls} polls in {beside_live} s");
}

#[test]
fn a_late_reply_to_a_probe_does_not_answer_the_read_that_follows_it() {
    use crate::link::modbus::Master;
    use crate::protocol::modbus::Request;
    use crate::testing::bench::Fault;
    use std::time::Duration;

    let line = crate::link::Line { baud: 9600, format: crate::link::Format::N1 };
    // Each byte of a reply is the low byte of the first register asked for.
    let bench = Bench::scripted(line, |request| {
        let length = 2 * request[5];
        let pdu = [vec![3, length], vec![request[3]; length.into()]].concat();
        Framing::Rtu.encode(&Frame { address: 4, pdu })
    });
    bench.fault_once([Fault::Late(Duration::from_millis(1500))]);
    let hasty = probe::settings(line, Duration::from_millis(100));
    let question = probe::Probe::new(probe::ProbeKind::Modbus(Framing::Rtu, 1), 4);
    assert!(bench.run(bench.link.probe(&hasty, &question)).is_err());

    let usual =
        crate::link::ExchangeSettings { timeout: Duration::from_millis(700), attempts: 3, ..hasty };
    let master = Master::new(bench.link.clone(), usual, Framing::Rtu, 4);
    let answer = bench.run(master.read(Request::ReadHolding { start: 9, count: 2 }));
    assert_eq!(answer, Ok(Ok(vec![9; 4])));
}

#[test]
fn a_probe_that_went_unanswered_does_not_shut_out_a_device_that_knows_one_read() {
    use crate::link::modbus::Master;
    use crate::protocol::modbus::Request;
    use std::time::Duration;

    let line = crate::link::Line { baud: 9600, format: crate::link::Format::N1 };
    let bench = Bench::scripted(line, |request| match request[2..6] {
        [0, 9, 0, 2] => Framing::Rtu.encode(&Frame { address: 4, pdu: vec![3, 4, 1, 2, 3, 4] }),
        _ => Vec::new(),
    });
    let hasty = probe::settings(line, Duration::from_millis(100));
    let question = probe::Probe::new(probe::ProbeKind::Modbus(Framing::Rtu, 1), 4);
    assert!(bench.run(bench.link.probe(&hasty, &question)).is_err());

    let master = Master::new(bench.link.clone(), hasty, Framing::Rtu, 4);
    let answer = bench.run(master.read(Request::ReadHolding { start: 9, count: 2 }));
    assert_eq!(answer, Ok(Ok(vec![1, 2, 3, 4])));
}
