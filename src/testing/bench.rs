//! A serial line on a virtual clock, with a simulated device at its far end and faults to order.

use crate::device::simulator::Simulator;
use crate::link::hid::{HidPort, Reports};
use crate::link::virtual_clock::VirtualClock;
use crate::link::{Clock, Event, Inbox, Line, Link, Port, PortError, Transport};
use crate::model::Civil;
use crate::protocol::hid::{self, Report};
use async_trait::async_trait;
use std::cell::{Cell, RefCell, RefMut};
use std::rc::Rc;
use std::time::Duration;

/// The calendar time at which every bench starts.
pub const START: Civil = jiff::civil::date(2026, 2, 10).at(12, 0, 0, 0);
/// How long the device thinks before it replies.
const THINKING: Duration = Duration::from_millis(20);
/// Received bytes are handed over in bursts this far apart, as by an FTDI adapter.
const BURST: Duration = Duration::from_millis(16);

/// What goes wrong in one exchange. Several apply in the order given.
#[derive(Clone, Debug)]
pub enum Fault {
    /// The adapter returns the request.
    Echo,
    StrayBefore(Vec<u8>),
    StrayAfter(Vec<u8>),
    /// This bit of the reply is inverted, counting round and round.
    Flip(usize),
    /// Only this many bytes of the reply arrive.
    Cut(usize),
    /// The device acts on the request, but its reply is lost.
    Drop,
    Double,
    /// Later replies queue behind this one.
    Late(Duration),
    /// The reply arrives in pieces of these sizes, repeated as needed.
    Pieces(Vec<usize>),
    /// The port reports this many errors just before the reply.
    LineErrors(usize),
    /// The adapter is pulled before the request reaches the device.
    Unplug,
}

/// A device that is a closure from a request to its reply.
pub struct Script(Line, Box<Answering>);
type Answering = dyn FnMut(&[u8]) -> Vec<u8>;

impl Simulator for Script {
    fn line(&self) -> Line {
        self.0
    }

    fn receive(&mut self, bytes: &[u8], _: Civil) -> Vec<u8> {
        self.1(bytes)
    }
}

impl Simulator for Box<dyn Simulator> {
    fn line(&self) -> Line {
        (**self).line()
    }

    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8> {
        (**self).receive(bytes, now)
    }
}

pub struct Bench<S> {
    pub clock: VirtualClock,
    pub link: Link,
    wire: Rc<Wire<S>>,
}

struct Wire<S> {
    clock: VirtualClock,
    device: RefCell<S>,
    open: RefCell<Option<(Line, Inbox)>>,
    plugged: Cell<bool>,
    /// When the device's latest reply ends.
    busy_until: Cell<Duration>,
    writes: RefCell<Vec<(Duration, Vec<u8>)>>,
    faults: RefCell<Box<dyn FnMut() -> Vec<Fault>>>,
}

impl Bench<Script> {
    pub fn scripted(line: Line, answer: impl FnMut(&[u8]) -> Vec<u8> + 'static) -> Self {
        Self::new(Script(line, Box::new(answer)))
    }
}

impl<S: Simulator + 'static> Bench<S> {
    /// Its link is open, at the device's line settings.
    pub fn new(device: S) -> Self {
        let transport = Transport::Serial(device.line());
        let clock = VirtualClock::starting(START);
        let wire = Rc::new(Wire {
            clock: clock.clone(),
            device: RefCell::new(device),
            open: RefCell::default(),
            plugged: Cell::new(true),
            busy_until: Cell::default(),
            writes: RefCell::default(),
            faults: RefCell::new(Box::new(Vec::new)),
        });
        let link = Link::new(Box::new(wire.clone()), clock.shared());
        clock.run(link.open(transport)).unwrap();
        Self { link, clock, wire }
    }

    /// The same device behind HID reports, where the link knows of no line.
    pub fn over_usb(self) -> Self {
        let port = HidPort::new(Usb(self.wire.clone(), RefCell::default()), self.clock.shared());
        let link = Link::new(Box::new(port), self.clock.shared());
        self.run(self.link.close());
        self.run(link.open(Transport::Usb)).unwrap();
        Self { link, ..self }
    }

    pub fn run<T>(&self, work: impl Future<Output = T>) -> T {
        self.clock.run(work)
    }

    pub async fn sleep(&self, seconds: f64) {
        self.clock.sleep(Duration::from_secs_f64(seconds)).await;
    }

    pub fn device(&self) -> RefMut<'_, S> {
        self.wire.device.borrow_mut()
    }

    /// Every write so far, with its time.
    pub fn writes(&self) -> Vec<(Duration, Vec<u8>)> {
        self.wire.writes.borrow().clone()
    }

    /// Chooses the faults of each exchange from now on, by its number from zero. A retry is an exchange too.
    pub fn faults(&self, mut choose: impl FnMut(usize) -> Vec<Fault> + 'static) {
        let mut numbers = 0..;
        *self.wire.faults.borrow_mut() =
            Box::new(move || numbers.next().map(&mut choose).unwrap_or_default());
    }

    /// Spoils the next exchange alone.
    pub fn fault_once(&self, faults: impl Into<Vec<Fault>>) {
        let mut faults = faults.into();
        self.faults(move |_| std::mem::take(&mut faults));
    }

    /// Puts bytes on the line that nobody has asked for, this long from now. They are lost if the port is shut.
    pub fn interject(&self, after: Duration, bytes: &[u8]) {
        if let Some((line, inbox)) = &*self.wire.open.borrow() {
            deliver(inbox, *line, self.clock.now() + after, bytes, &[]);
        }
    }

    pub fn unplug(&self) {
        self.wire.unplug();
    }

    pub fn replug(&self) {
        self.wire.plugged.set(true);
    }

    /// Whether no other program could have the port now.
    pub fn is_port_taken(&self) -> bool {
        self.wire.open.borrow().is_some()
    }

    pub fn is_plugged(&self) -> bool {
        self.wire.plugged.get()
    }
}

impl<S> Wire<S> {
    fn unplug(&self) {
        self.plugged.set(false);
        self.open.take().inspect(|(_, inbox)| inbox.push(Event::Lost));
    }
}

/// Queues bytes that go onto the line at `start`, in pieces of the given sizes or else in the adapter's bursts.
fn deliver(inbox: &Inbox, line: Line, start: Duration, bytes: &[u8], sizes: &[usize]) {
    let arrival = |count| start + line.time(count);
    let burst = |count| BURST * arrival(count).as_micros().div_ceil(BURST.as_micros()) as u32;
    let mut sizes = sizes.iter().cycle();
    let mut done = 0;
    while done < bytes.len() {
        let (end, time) = match sizes.next().map(|size| bytes.len().min(done + size.max(&1))) {
            Some(end) => (end, arrival(end)),
            None => {
                let time = burst(done + 1);
                (
                    (done + 1..bytes.len())
                        .find(|end| arrival(end + 1) > time)
                        .unwrap_or(bytes.len()),
                    time,
                )
            }
        };
        inbox.push_at(time, Event::Bytes(bytes[done..end].to_vec()));
        done = end;
    }
}

#[async_trait(?Send)]
impl<S: Simulator> Port for Rc<Wire<S>> {
    async fn open(&self, transport: Transport, inbox: Inbox) -> Result<(), PortError> {
        let line = transport.line().expect("a serial port is opened for USB");
        if !self.plugged.get() {
            return Err(PortError::Lost);
        }
        assert!(self.open.replace(Some((line, inbox))).is_none(), "the port is opened twice");
        Ok(())
    }

    async fn write(&self, request: &[u8]) -> Result<(), PortError> {
        let (line, inbox) = self.open.borrow().clone().ok_or(PortError::Lost)?;
        let now = self.clock.now();
        let faults = self.faults.borrow_mut()();
        self.writes.borrow_mut().push((now, request.to_vec()));
        if faults.iter().any(|fault| matches!(fault, Fault::Unplug)) {
            self.unplug();
            return Ok(());
        }
        let mut device = self.device.borrow_mut();
        let mut reply = if device.line() == line {
            device.receive(request, self.clock.civil())
        } else {
            Vec::new()
        };
        let mut start = now + line.time(request.len()) + THINKING;
        let mut sizes = Vec::new();
        for fault in faults {
            match fault {
                Fault::Echo => deliver(&inbox, line, now, request, &[]),
                Fault::StrayBefore(stray) => reply = [stray, reply].concat(),
                Fault::StrayAfter(stray) => reply.extend(stray),
                Fault::Flip(bit) if !reply.is_empty() => {
                    let at = bit / 8 % reply.len();
                    reply[at] ^= 1 << (bit % 8);
                }
                Fault::Cut(length) => reply.truncate(length),
                Fault::Drop => reply.clear(),
                Fault::Double => reply.extend_from_within(..),
                Fault::Late(delay) => start += delay,
                Fault::Pieces(given) => sizes = given,
                Fault::LineErrors(count) => {
                    (0..count).for_each(|_| inbox.push_at(start, Event::LineError))
                }
                Fault::Flip(_) | Fault::Unplug => {}
            }
        }
        if !reply.is_empty() {
            // One reply's last burst is handed over before the next reply's first piece.
            let start = start.max(self.busy_until.get());
            self.busy_until.set(start + line.time(reply.len()) + BURST);
            deliver(&inbox, line, start, &reply, &sizes);
        }
        Ok(())
    }

    async fn close(&self) {
        self.open.take();
    }

    fn is_serial(&self) -> bool {
        true
    }
}

/// Joins the reports of a request, which ends at the first that is not full.
struct Usb<S>(Rc<Wire<S>>, RefCell<Vec<u8>>);

#[async_trait(?Send)]
impl<S: Simulator> Reports for Usb<S> {
    async fn open(&self, inbox: Inbox) -> Result<(), PortError> {
        let line = self.0.device.borrow().line();
        self.0.open(Transport::Serial(line), inbox).await
    }

    async fn send(&self, id: u8, report: &Report) -> Result<(), PortError> {
        let bytes = hid::payload(id, report).unwrap();
        self.1.borrow_mut().extend(bytes);
        if bytes.len() == 61 { Ok(()) } else { self.0.write(&self.1.take()).await }
    }

    async fn close(&self) {
        self.0.close().await;
    }
}
