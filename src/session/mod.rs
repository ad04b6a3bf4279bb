//! One connected device: polling what is on screen, long downloads, and getting contact back.

mod call;
mod check;
mod diagnosis;
mod download;
mod identity;
mod logging;
mod proposal;
mod sample;
#[cfg(test)]
mod tests;
mod trends;
mod write;

pub use diagnosis::{Contact, Diagnosis, NextStep, diagnose};
pub use download::ReadOrder;
pub use logging::{LogChoice, Logging};
pub use proposal::{Proposal, Work};
pub use sample::sample;
pub use trends::Trends;

use crate::device::hole::Hole;
use crate::device::{
    Connection, Device, Driver, Error, Job, Memory, PageKind, PageSpec, Result, SharedCapture,
    pages,
};
use crate::link::{Link, ServiceMode};
use crate::model::{Civil, Text, Written, t, time};
use crate::store::backup::Backup;
use futures::future::{LocalBoxFuture, select};
use identity::Sighting;
use std::cell::{Cell, RefCell};
use std::pin::pin;
use std::rc::Rc;
use std::time::Duration;
use tokio::sync::{Mutex, Notify};

const POLL_INTERVAL: Duration = Duration::from_secs(1);
/// After this long with nothing read, the cable may lead to another device.
const LONGEST_TRUST: Duration = Duration::from_secs(2);
/// How often polls ask again for what the device has stopped giving.
const HOLE_RETRY: Duration = Duration::from_secs(60);

/// Why a write or a job cannot begin now.
pub const BUSY: Text = t(
    "The device is busy with other work. Wait for it to end, or cancel it.",
    "Прибор занят другой работой. Дождитесь её конца или отмените её.",
);

/// What a session's observer is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// A page was read, or contact was lost or regained.
    Values,
    /// A download has ended.
    Records,
}

/// A device on an open link, which it neither opens nor closes. After [`Session::connect`], spawn
/// [`Session::run`] and say with [`Session::watch`] what is on screen; [`Session::close`] ends it.
pub struct Session {
    pub device: &'static dyn Device,
    connection: RefCell<Connection>,
    pub service: ServiceMode,
    /// If not, the user has chosen to connect it anyway, and nothing can be written.
    pub is_identified: bool,
    pub link: Link,
    pub capture: SharedCapture,
    pub trends: RefCell<Trends>,
    logger: RefCell<logging::Logger>,
    driver: RefCell<Rc<dyn Driver>>,
    writing: Cell<bool>,
    /// Held by a poll and by a write, so that no poll falls between the steps of a write.
    turn: Mutex<()>,
    /// Why the last attempt to read failed, until one succeeds.
    trouble: RefCell<Option<Error>>,
    watched: Cell<Option<&'static PageSpec>>,
    /// Whether the watched page was read since it was opened, with no failure after that.
    fresh: Cell<bool>,
    /// When the device was last identified or polled.
    last_contact: Cell<Duration>,
    /// When it last gave what was asked, by the calendar.
    last_read: Cell<Civil>,
    /// The device's latest fingerprint.
    sighting: RefCell<Sighting>,
    /// That of another unit which answers in its place, with what gave it away.
    stranger: RefCell<Option<(Sighting, Text)>>,
    /// When polls were last let ask for the holes that may pass.
    last_hole_retry: Cell<Duration>,
    job: RefCell<Option<Rc<Job>>>,
    /// What the latest job was to read, if the line ended it.
    broken_order: RefCell<Option<ReadOrder>>,
    /// Given up when the session is closed.
    seat: RefCell<Option<Rc<()>>>,
    wake: Notify,
    /// The calendar time at which the clock read zero. Trends count from it, so that they never jump.
    origin: Civil,
    observer: RefCell<Rc<dyn Fn(Change)>>,
    flush_hook: RefCell<Rc<FlushHook>>,
}

/// What the session has just put into the capture, and waits to see stored.
#[derive(Clone, Debug, PartialEq)]
pub enum Flush {
    /// What was read, or what came of a write.
    Readings,
    /// The settings, before they are written.
    Backup(Box<Backup>),
    /// The journal's lines of a write that is about to be sent.
    Pending(Vec<Written>),
}

type FlushHook = dyn Fn(Flush) -> LocalBoxFuture<'static, ()>;

impl Session {
    pub async fn connect(
        device: &'static dyn Device,
        connection: Connection,
        link: Link,
    ) -> Result<Rc<Self>> {
        let capture = SharedCapture::default();
        let driver = device.driver(link.clone(), &connection, capture.clone());
        let asked = link.clock().civil();
        let mut identity = driver.identify().await?;
        identity.date(0..u32::MAX, asked);
        capture.borrow_mut().memory.merge(&identity);
        let fingerprint = driver.read_fingerprint().await?;
        capture.borrow_mut().memory.merge(&fingerprint);
        Ok(Rc::new(Self::begin(device, connection, link, capture, driver, fingerprint)))
    }

    /// For reading a device that answers, but not as its kind should.
    pub fn unidentified(
        device: &'static dyn Device,
        connection: Connection,
        link: Link,
    ) -> Rc<Self> {
        let capture = SharedCapture::default();
        let driver = device.driver(link.clone(), &connection, capture.clone());
        capture.borrow_mut().memory.merge(&driver.assumed_identity());
        capture.borrow_mut().is_unidentified = true;
        let session = Self::begin(device, connection, link, capture, driver, Memory::default());
        Rc::new(Self { is_identified: false, service: ServiceMode::barred(), ..session })
    }

    fn begin(
        device: &'static dyn Device,
        connection: Connection,
        link: Link,
        capture: SharedCapture,
        driver: Rc<dyn Driver>,
        fingerprint: Memory,
    ) -> Self {
        let sighting = RefCell::new(Sighting::now(fingerprint, &link));
        capture.borrow_mut().begin_visit(link.clock().civil());
        let origin = link.clock().origin();
        let last_read = Cell::new(link.clock().civil());
        let last_contact = Cell::new(link.clock().now());
        let seat = RefCell::new(Some(link.seat()));
        Self {
            device,
            connection: RefCell::new(connection),
            service: ServiceMode::default(),
            is_identified: true,
            link,
            capture,
            trends: RefCell::default(),
            logger: RefCell::default(),
            driver: RefCell::new(driver),
            writing: Cell::new(false),
            turn: Mutex::new(()),
            trouble: RefCell::default(),
            watched: Cell::new(None),
            fresh: Cell::new(false),
            last_hole_retry: last_contact.clone(),
            last_contact,
            last_read,
            sighting,
            stranger: RefCell::default(),
            job: RefCell::default(),
            broken_order: RefCell::default(),
            seat,
            wake: Notify::new(),
            origin,
            observer: RefCell::new(Rc::new(|_| {})),
            flush_hook: RefCell::new(Rc::new(|_| Box::pin(async {}))),
        }
    }

    /// Settles what the identification has left open about the connection.
    pub async fn refine(&self) -> Result<()> {
        let connection = self.connection();
        let Some(variants) = self.device.variants(connection.protocol) else { return Ok(()) };
        let refined = variants.refine(&self.link, connection.clone()).await?;
        if refined != connection {
            self.reconnect(refined);
        }
        Ok(())
    }

    /// It changes when the device's address or speed is written.
    pub fn connection(&self) -> Connection {
        self.connection.borrow().clone()
    }

    fn driver(&self) -> Rc<dyn Driver> {
        self.driver.borrow().clone()
    }

    fn reconnect(&self, connection: Connection) {
        self.driver.replace(self.device.driver(
            self.link.clone(),
            &connection,
            self.capture.clone(),
        ));
        self.connection.replace(connection);
    }

    pub fn observe(&self, observer: impl Fn(Change) + 'static) {
        self.observer.replace(Rc::new(observer));
    }

    /// `flush` stores what has been read. It is awaited before a download ends, and before and after each write.
    pub fn set_flush_hook(&self, flush: impl Fn(Flush) -> LocalBoxFuture<'static, ()> + 'static) {
        self.flush_hook.replace(Rc::new(flush));
    }

    /// Reads this page now and, if it is live, keeps reading it. With `None`, nothing is polled.
    pub fn watch(&self, page: Option<&'static PageSpec>) {
        self.link.modem().inspect(|modem| modem.note_use());
        self.watched.set(page);
        self.fresh.set(false);
        self.wake.notify_one();
    }

    /// Whether what is held of this page is what the device holds now.
    pub fn is_fresh(&self, page: &str) -> bool {
        self.fresh.get() && self.watched.get().is_some_and(|watched| watched.id == page)
    }

    pub fn trouble(&self) -> Option<Error> {
        self.trouble.borrow().clone()
    }

    pub fn last_read(&self) -> Civil {
        self.last_read.get()
    }

    /// The latest long job.
    pub fn job(&self) -> Option<Rc<Job>> {
        self.job.borrow().clone()
    }

    pub fn is_writing(&self) -> bool {
        self.writing.get()
    }

    pub fn is_busy(&self) -> bool {
        self.writing.get() || self.job().is_some_and(|job| job.is_running())
    }

    /// The calendar time of a moment on the link's clock.
    pub fn civil(&self, moment: Duration) -> Civil {
        time::shifted(self.origin, moment.as_secs_f64())
    }

    /// Stops the polling and the job. The link stays open for whoever else uses it.
    pub fn close(&self) {
        self.seat.take();
        self.capture.borrow_mut().end_visit();
        self.service.set(false);
        self.job().inspect(|job| job.cancel());
        self.watch(None);
    }

    pub async fn run(self: Rc<Self>) {
        let clock = self.link.clock();
        while self.seat.borrow().is_some() {
            let started = clock.now();
            self.poll().await;
            // A download, or another device when this one is dead, keeps three quarters of the line's time.
            let is_in_the_way =
                self.is_busy() || (self.has_lost_contact() && self.link.is_shared());
            let rest = if is_in_the_way { (clock.now() - started) * 4 } else { Duration::ZERO };
            let next_poll = started + rest.max(POLL_INTERVAL);
            select(pin!(self.wake.notified()), clock.sleep_until(next_poll)).await;
        }
    }

    async fn poll(&self) {
        let _turn = self.turn.lock().await;
        let page = self.watched.get().filter(|page| {
            matches!(page.kind, PageKind::Live | PageKind::Actions) || !self.fresh.get()
        });
        let lost = self.has_lost_contact();
        if page.is_none() && self.logged_pages().is_empty() && (!lost || self.is_busy()) {
            return;
        }
        let idle =
            !self.is_busy() && self.link.clock().now() > self.last_contact.get() + LONGEST_TRUST;
        let result = async {
            if lost || idle || self.must_verify_for_log() {
                self.verify().await?;
            } else {
                self.check_fingerprint().await?;
            }
            self.read_and_log(page).await
        };
        let trouble = result.await.err();
        if self.stranger.borrow().is_some() {
            // A download that goes on would take the other unit's records.
            self.job().inspect(|job| job.cancel());
        }
        self.report(trouble);
    }

    async fn read_watched(&self, page: &PageSpec) -> Result<()> {
        let clock = self.link.clock();
        let records = self.capture.borrow().total();
        if clock.now() > self.last_hole_retry.get() + HOLE_RETRY {
            self.last_hole_retry.set(clock.now());
            self.capture.borrow_mut().memory.reopen_holes(Hole::may_pass);
        }
        let read = match self.driver().read_page(page.id).await {
            // Nothing may have been asked, and a pulled cable must still be noticed.
            Err(Error::Unanswered(_)) if !self.holes(page).is_empty() => self.verify().await,
            read => read,
        };
        if !self.is_busy() && records != self.capture.borrow().total() {
            self.tell(Change::Records);
        }
        self.last_contact.set(clock.now());
        read?;
        self.last_read.set(clock.civil());
        if self.watched.get().is_some_and(|watched| watched.id == page.id) {
            self.fresh.set(true);
        }
        let is_overview = page.id == self.device.about().pages[0].id;
        if is_overview {
            let now = time::seconds(self.civil(clock.now()));
            let values = self.device.page(page.id, &self.capture.borrow());
            self.trends.borrow_mut().add(now, &values);
        }
        Ok(())
    }

    fn holes(&self, page: &PageSpec) -> Vec<Text> {
        pages::holes(self.device, &self.capture.borrow(), page.id)
    }

    pub fn has_lost_contact(&self) -> bool {
        matches!(*self.trouble.borrow(), Some(Error::Link(_) | Error::WrongDevice(_)))
    }

    fn report(&self, trouble: Option<Error>) {
        if trouble.is_some() {
            self.fresh.set(false);
        }
        self.trouble.replace(trouble);
        self.tell(Change::Values);
    }

    async fn flush(&self, what: Flush) {
        let flush_hook = self.flush_hook.borrow().clone();
        flush_hook(what).await;
    }

    fn tell(&self, change: Change) {
        let observer = self.observer.borrow().clone();
        observer(change);
    }
}
