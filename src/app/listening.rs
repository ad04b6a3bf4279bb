//! Frames of a line on which we are not the master: overheard now, or opened from a recording.

use super::feed::Feed;
use super::ports::GrantedPort;
use super::source::{NewSource, Origin, Source};
use super::{App, Change};
use crate::device::{Connection, Device, Dialect};
use crate::drivers;
use crate::link::{Line, LinkError, PortError};
use crate::model::{Level, Text, t, text};
use crate::store::recording::{Party, Recording};
use std::rc::Rc;
use std::time::Duration;

/// The rest before a port that has failed is opened anew.
const REOPENING: Duration = Duration::from_millis(500);

#[derive(Default)]
pub(super) struct Listening {
    /// Absent when listening has ended.
    port: Option<Rc<GrantedPort>>,
    heard: Option<Feed>,
}

impl App {
    pub fn is_listening(&self) -> bool {
        self.listening.borrow().port.is_some()
    }

    pub(super) fn is_listening_on(&self, port: &Rc<GrantedPort>) -> bool {
        self.listening.borrow().port.as_ref().is_some_and(|own| Rc::ptr_eq(own, port))
    }

    pub fn heard(&self) -> Option<Feed> {
        self.listening.borrow().heard.clone()
    }

    fn set_listening(&self, port: Option<Rc<GrantedPort>>, heard: Option<Feed>) {
        self.listening.replace(Listening { port, heard });
        self.services.notify(Change::Listening);
    }

    /// Logs the line until listening is stopped, whatever is on screen. Nothing is sent.
    pub fn listen(self: &Rc<Self>, port: Rc<GrantedPort>, line: Line) -> Result<(), Text> {
        line.check_speed()?;
        if port.link.is_call() || self.sources().iter().any(|source| source.uses(&port)) {
            return Err(t(
                "Disconnect the devices on this port first.",
                "Сначала отключите приборы на этом порту.",
            ));
        }
        self.set_listening(Some(port.clone()), Some(Feed::from_now(&port.link)));
        let app = self.clone();
        self.services.spawn(async move {
            let _long_work = app.services.long_work();
            let goes_on = || app.is_listening_on(&port);
            let ending = loop {
                match port.link.listen(line, drivers::public_length, goes_on).await {
                    Err(LinkError::Port(PortError::Failed(_))) => {
                        port.link.clock().sleep(REOPENING).await
                    }
                    ending => break ending,
                }
                if !goes_on() {
                    break Ok(());
                }
            };
            if let Err(error) = ending {
                app.stop_listening();
                app.tell(Level::Fault.says(text!(
                    "Listening stopped. {}",
                    "Прослушивание остановлено. {}",
                    error.explain()
                )));
            }
        });
        Ok(())
    }

    pub fn stop_listening(&self) {
        if self.is_listening() {
            // The port's log goes on for whoever uses the port next.
            let recording = self.heard().map(|feed| feed.recording(None));
            self.set_listening(None, recording.map(Feed::Recorded));
        }
    }

    /// Shows a recording that names no device in place of what was heard.
    pub(super) fn show_recording(&self, recording: Rc<Recording>) {
        self.set_listening(None, Some(Feed::Recorded(recording)));
    }

    pub fn save_heard(&self) {
        let Some(feed) = self.heard() else { return };
        let name = format!("line-{}-recording.json", self.services.now().date());
        self.services.save_file(&name, feed.recording(None).save().as_bytes());
    }

    /// The user says what device is at an address. Opens the values and records that the frames carried of it.
    pub fn read_heard_as(
        &self,
        device: &'static dyn Device,
        dialect: &Dialect,
        address: u32,
    ) -> Option<Rc<Source>> {
        let heard = self.heard()?.recording(None);
        let party = Party::of(device, heard.sized(Connection { address, ..dialect.defaults() }));
        let recording = Rc::new(Recording {
            demo: heard.demo,
            lost: heard.lost,
            ..Recording::of(heard.origin, heard.traffic.entries.clone(), vec![party.clone()])
        });
        self.add_replayed(t("Overheard", "Прослушано"), &recording, &party)
    }

    /// Opens one device of a recording, or tells why not.
    pub(super) fn add_replayed(
        &self,
        name: Text,
        recording: &Rc<Recording>,
        party: &Party,
    ) -> Option<Rc<Source>> {
        let replayed = recording.replay(party);
        let (device, capture, notices) =
            replayed.inspect_err(|reason| self.tell_not_opened(&name, reason)).ok()?;
        let source = self.add_source(NewSource {
            device,
            origin: Origin::Recording(name),
            is_demo: recording.demo,
            capture: Rc::new(capture.into()),
            notices,
        });
        source.feed.replace(Some(Feed::Recorded(recording.clone())));
        Some(source)
    }
}
