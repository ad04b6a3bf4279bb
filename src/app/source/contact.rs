//! A source's connection to its device, for as long as it has one.

use super::{Origin, Source, StoreScope};
use crate::app::SourceChange;
use crate::app::feed::Feed;
use crate::app::ports::{GrantedPort, PortLease};
use crate::device::{Connection, Error, Job, PageSpec};
use crate::model::{Level, text};
use crate::session::{self, Diagnosis, Flush, Session};
use std::rc::Rc;

pub(super) struct Contact {
    session: Rc<Session>,
    /// A demo has no port.
    lease: Option<Rc<PortLease>>,
}

impl Source {
    /// Takes over a new session, and starts its polling.
    pub(in crate::app) fn attach(
        self: &Rc<Self>,
        session: Rc<Session>,
        lease: Option<PortLease>,
        feed: Feed,
    ) {
        let source = Rc::downgrade(self);
        session.observe(move |change| {
            let Some(source) = source.upgrade() else { return };
            source.notify(SourceChange::Values);
            if change == session::Change::Records {
                source.notify(SourceChange::Records);
            }
        });
        let source = Rc::downgrade(self);
        session.set_flush_hook(move |what| {
            let source = source.upgrade();
            Box::pin(async move {
                if let Some(source) = source {
                    source.flush(what).await;
                }
            })
        });
        self.feed.replace(Some(feed));
        self.contact.replace(Some(Contact { session: session.clone(), lease: lease.map(Rc::new) }));
        self.services.spawn(session.clone().watch_trips());
        self.services.spawn(session.run());
        self.notify(SourceChange::Values);
    }

    /// Nothing is written with its backup or its line of the journal in memory alone: if the library fails, they are
    /// saved as files.
    async fn flush(&self, what: Flush) {
        let is_stored = self.store(StoreScope::Everything).await.is_ok();
        match what {
            Flush::Backup(backup) => {
                if let Some(shortfall) = backup.shortfall() {
                    self.services.tell(Level::Warning.says(shortfall));
                }
                if !is_stored {
                    self.services.save_backup(&backup, self.is_demo);
                }
            }
            Flush::Pending(lines) if !is_stored => self.save_pending_lines(&lines),
            Flush::Pending(_) | Flush::Readings => {}
        }
    }

    /// Lets go of the device, and keeps what was read.
    pub fn disconnect(&self) {
        let Some(session) = self.session() else { return };
        if self.logging().is_some() {
            self.services.tell(Level::Warning.says(text!(
                "Logging of {} has stopped, as it was disconnected. What was logged is kept.",
                "Регистрация остановлена: {} отключён. Записанное сохранено.",
                self.name()
            )));
        }
        self.stop_logging();
        // The port's log goes on for whoever uses the port next.
        let recording = self.feed().map(|feed| feed.recording(Some(self)));
        self.feed.replace(recording.map(Feed::Recorded));
        if matches!(self.origin, Origin::Port(_)) {
            self.last_connection.replace(Some(session.connection()));
        }
        session.close();
        self.contact.take();
        self.notify(SourceChange::Values);
        // What is known to be whole depends on whether the device can be asked.
        self.notify(SourceChange::Records);
    }

    pub fn session(&self) -> Option<Rc<Session>> {
        self.contact.borrow().as_ref().map(|contact| contact.session.clone())
    }

    /// Keeps the port open for work that must end even if the source is disconnected meanwhile.
    pub(super) fn port_lease(&self) -> Option<Rc<PortLease>> {
        self.contact.borrow().as_ref()?.lease.clone()
    }

    pub fn is_connected(&self) -> bool {
        self.contact.borrow().is_some()
    }

    /// It follows the device when its address or speed is written.
    pub fn connection(&self) -> Option<Connection> {
        let present = self.session().map(|session| session.connection());
        present.or_else(|| self.last_connection.borrow().clone())
    }

    pub(in crate::app) fn uses(&self, port: &Rc<GrantedPort>) -> bool {
        self.is_connected() && matches!(&self.origin, Origin::Port(own) if Rc::ptr_eq(own, port))
    }

    /// Why the latest attempt to read failed, until one succeeds.
    pub fn trouble(&self) -> Option<Error> {
        self.session()?.trouble()
    }

    pub fn diagnosis(&self) -> Option<Diagnosis> {
        let trouble = self.trouble().filter(|_| !self.is_trouble_outdated())?;
        let diagnosis = session::diagnose(&trouble, self.device, session::Contact::Earlier);
        Some(if self.call_phase().is_some() { diagnosis.over_call() } else { diagnosis })
    }

    /// The port that it is, or was, connected through.
    pub fn port(&self) -> Option<Rc<GrantedPort>> {
        if let Origin::Port(port) = &self.origin { Some(port.clone()) } else { None }
    }

    /// Whether the line ended the latest download, so that it can be continued.
    pub fn can_continue_reading(&self) -> bool {
        self.session().is_some_and(|session| session.broken_order().is_some())
    }

    pub fn continue_reading(&self) {
        if let Some(order) = self.session().and_then(|session| session.broken_order()) {
            self.read(order);
        }
    }

    /// The latest long job.
    pub fn job(&self) -> Option<Rc<Job>> {
        self.session()?.job()
    }

    pub fn is_busy(&self) -> bool {
        self.session().is_some_and(|session| session.is_busy())
    }

    /// Reads this page now and, if it is live, goes on reading it. With `None`, nothing is polled.
    pub fn poll(&self, page: Option<&'static PageSpec>) {
        if let Some(session) = self.session() {
            self.expect_values(page);
            session.watch(page);
        }
    }

    /// Whether what is held of this page is what the device holds now.
    pub fn is_fresh(&self, page: &PageSpec) -> bool {
        self.session().is_some_and(|session| session.is_fresh(page.id)) && self.overdue().is_none()
    }

    /// Whether it is connected without an identity, so that service mode cannot be switched on.
    pub fn is_read_only(&self) -> bool {
        self.session().is_some_and(|session| !session.is_identified)
    }

    pub fn is_in_service_mode(&self) -> bool {
        self.session().is_some_and(|session| session.service.is_on())
    }

    pub fn set_service_mode(&self, on: bool) {
        if let Some(session) = self.session() {
            session.service.set(on);
        }
        self.notify(SourceChange::Values);
    }
}
