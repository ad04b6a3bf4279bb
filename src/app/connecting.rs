//! Connecting a device or a demo, and closing a source.

use super::App;
use super::feed::Feed;
use super::ports::GrantedPort;
use super::reaching::leaves_variant_open;
use super::source::{Origin, Source, StoreScope};
use crate::device::simulator::DemoPort;
use crate::device::{Capture, Connection, Device, Dialect, Error, Protocol};
use crate::link::modem::Modem;
use crate::link::{Link, LinkError};
use crate::model::{Level, Text, t};
use crate::session::Session;
use std::rc::Rc;

impl App {
    /// Connects a device. One that is connected already is only returned, once it has shown that it is the same unit.
    /// Otherwise the new connection ends the old one, and has a history of its own.
    ///
    /// `library_key` is that of the stored device which the user says it is.
    pub async fn connect(
        &self,
        device: &'static dyn Device,
        connection: Connection,
        port: Rc<GrantedPort>,
        library_key: Option<String>,
    ) -> Result<Rc<Source>, Error> {
        self.withdraw_offer();
        let is_as_asked = |own: Connection| match leaves_variant_open(device, &connection) {
            true => own == connection.clone().with_variant_of(&own),
            false => own == connection,
        };
        let is_in_its_place = |source: &Rc<Source>| {
            source.uses(&port)
                && source.connection().is_some_and(is_as_asked)
                && source.device.about().id == device.about().id
        };
        let earlier = self.sources().into_iter().find(is_in_its_place);
        let mut farewell = None;
        if let Some(source) = &earlier
            && let Some(session) = source.session().filter(|session| session.is_identified)
        {
            farewell = match session.is_same_unit_answering().await {
                Ok(true) => return Ok(source.clone()),
                Ok(false) if !has_history(&source.capture()) && !source.has_log() => {
                    return Ok(source.clone());
                }
                Err(Error::WrongDevice(_)) => Some(t(
                    "Another device answers now. The earlier connection has ended, and its data are kept apart.",
                    "Теперь отвечает другой прибор. Прежнее подключение завершено, его данные хранятся отдельно.",
                )),
                Ok(false) => Some(t(
                    "This device cannot be told from another of its kind. The earlier connection has ended, and its data are kept apart.",
                    "Этот прибор нельзя отличить от другого такого же. Прежнее подключение завершено, его данные хранятся отдельно.",
                )),
                Err(_) => None,
            };
        }
        let lease = self.open_port_for(&port, &connection).await.map_err(LinkError::Port)?;
        lease.listen_first(true).await?;
        let _call = port.link.modem().map(Modem::hold);
        let feed = Feed::from_now(&port.link);
        let session = self.reach(device, &connection, &port, library_key.is_none()).await?;
        let notices = session.connection().variant_notices(&connection);
        let source = self.add_connected(&session, Origin::Port(port.clone()), library_key).await;
        source.attach(session, Some(lease), feed.with_opening());
        notices.into_iter().for_each(|notice| self.tell(notice));
        if let Some(earlier) = earlier {
            earlier.disconnect();
        }
        if let Some(words) = farewell {
            self.tell(Level::Warning.says(words));
        }
        Ok(source)
    }

    /// Connects a simulated device.
    pub async fn start_demo(
        &self,
        device: &'static dyn Device,
        connection: Connection,
    ) -> Result<Rc<Source>, Error> {
        let clock = self.platform().clock.clone();
        let simulator = device.simulator(&connection, clock.civil());
        let link = Link::new(Box::new(DemoPort::new(simulator, clock.clone())), clock);
        link.open(connection.transport).await.map_err(LinkError::Port)?;
        let feed = Feed::from_now(&link);
        let session = Session::connect(device, connection, link).await?;
        let source = self.add_connected(&session, Origin::Demo, None).await;
        source.attach(session, None, feed.with_opening());
        Ok(source)
    }

    /// The dialects of a device that have a demo. Those that only frame the same requests differently would give the
    /// same one.
    pub fn demo_dialects(device: &dyn Device) -> Vec<&'static Dialect> {
        let is_distinct =
            |dialect: &&Dialect| !matches!(dialect.protocol, Protocol::Ascii | Protocol::Ppp);
        device.about().serial_dialects().filter(is_distinct).collect()
    }

    /// Disconnects a source, stores it and lets go of it. If it cannot be stored it stays open, and the user decides
    /// whether to lose its data by [`App::remove_source`].
    pub async fn close_source(&self, source: &Source) -> Result<(), Text> {
        source.disconnect();
        source.store(StoreScope::Everything).await?;
        self.remove_source(source);
        Ok(())
    }
}

/// Whether it holds anything that another unit's data could be added to. Values are only replaced.
fn has_history(capture: &Capture) -> bool {
    capture.total() > 0 || !capture.journal.is_empty() || !capture.backups.is_empty()
}
