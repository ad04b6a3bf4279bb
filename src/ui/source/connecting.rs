//! How a source gets its device, and lets go of it.

use super::*;
use crate::device::simulator::DemoPort;
use crate::link::Link;
use crate::session::Change;
use crate::ui::{keeping, traffic};

impl Source {
    /// Connects and shows the overview. A device that is already connected is only shown. `known` is the library's key
    /// of the device that the user says it is.
    pub async fn connect(
        device: &'static dyn Device,
        connection: Connection,
        socket: Rc<Socket>,
        known: Option<String>,
    ) -> Result<(), Text> {
        let same = |source: &Source| {
            source.uses(&socket)
                && source.connection().as_ref() == Some(&connection)
                && source.device.about().id == device.about().id
                && source.session().is_some_and(|session| session.trouble().is_none())
        };
        if let Some(source) = app().sources.get_untracked().into_iter().find(same) {
            source.show();
            return Ok(());
        }
        traffic::stop_listening_on(&socket);
        let (link, origin) =
            (socket.link.clone(), Origin::Port(socket.clone(), connection.clone().into()));
        let started = Self::start(device, connection, link, origin, known).await;
        release(&socket).await;
        started
    }

    pub async fn demo(device: &'static dyn Device, connection: Connection) -> Result<(), Text> {
        let clock = browser::clock();
        let port = DemoPort::new(device.simulator(&connection, clock.civil()), clock.clone());
        Self::start(device, connection, Link::new(Box::new(port), clock), Origin::Demo, None).await
    }

    async fn start(
        device: &'static dyn Device,
        connection: Connection,
        link: Link,
        origin: Origin,
        known: Option<String>,
    ) -> Result<(), Text> {
        let feed = Feed::from_now(&link);
        let session =
            Session::connect(device, connection, link).await.map_err(|error| error.explain())?;
        let source = keeping::connected(&session, origin, known).await;
        source.feed.replace(Some(feed.with_opening()));
        session.observe(move |change| {
            if let (Origin::Port(_, connection), Some(session)) = (&source.origin, source.session())
            {
                connection.replace(session.connection());
            }
            source.values.notify();
            if change == Change::Records {
                source.records.notify();
            }
        });
        session.keep_with(move || Box::pin(source.keep()));
        source.session.replace(Some(session.clone()));
        spawn_local(session.run());
        source.show();
        Ok(())
    }

    /// Settings are not written with their backup in memory alone: if the library fails, it is saved as a file.
    async fn keep(self) {
        if !keeping::store(self, true).await
            && self.session().is_some_and(|session| session.is_writing())
        {
            self.store
                .borrow()
                .backups
                .last()
                .inspect(|backup| crate::ui::backups::save(Some(self), backup));
        }
    }

    /// Lets go of the device, and keeps what was read.
    pub fn disconnect(self) {
        if self.session().is_some() {
            self.feed.replace_with(|feed| {
                feed.as_ref().map(|feed| Feed::Recorded(feed.recording(Some(self))))
            });
        }
        self.session.take().inspect(|session| session.close());
        self.values.notify();
        if let Origin::Port(socket, _) = &self.origin {
            let socket = socket.clone();
            spawn_local(async move { release(&socket).await });
        }
    }

    /// What could not be stored is not let go without asking.
    pub fn close(self) {
        self.disconnect();
        spawn_local(async move {
            let question = say(
                "Some of its data could not be stored in the library. Close it and lose them?",
                "Часть данных не удалось сохранить в библиотеку. Закрыть и потерять их?",
            );
            if keeping::store(self, true).await
                || window().confirm_with_message(question).unwrap_or(false)
            {
                go("#/");
                self.remove();
            }
        });
    }

    pub fn remove(self) {
        self.disconnect();
        app().sources.write().retain(|source| source.id != self.id);
        drop((self.kept.take(), self.feed.take(), self.store.take()));
        keeping::show_failures();
    }
}

/// Closes a port that no connected device uses, so that other programs can have it.
pub async fn release(socket: &Rc<Socket>) {
    if !app().sources.get_untracked().iter().any(|source| source.uses(socket))
        && !traffic::is_listening_on(socket)
    {
        socket.link.close().await;
    }
}
