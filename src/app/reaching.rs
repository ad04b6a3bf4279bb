//! Getting a device to answer: as it did last time, as asked, in its other variants, or without an identity.

use super::App;
use super::feed::Feed;
use super::ports::GrantedPort;
use super::source::{NewSource, Origin, Source};
use crate::device::{Connection, Device, Dialect, Error, Job, Result};
use crate::link::modem::Modem;
use crate::link::{Link, LinkError};
use crate::model::{Level, Text, t, text};
use crate::search::variants;
use crate::session::Session;
use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

/// A connection that is made sooner shows no progress.
const SHOWN_AFTER: Duration = Duration::from_millis(600);

#[derive(Default)]
pub(super) struct Reaching {
    /// That of the latest attempt to connect, with when it began.
    job: RefCell<Option<(Rc<Job>, Duration)>>,
    offer: RefCell<Option<Offer>>,
}

/// A device that has answered, but could not be identified.
struct Offer {
    device: &'static dyn Device,
    connection: Connection,
    port: Rc<GrantedPort>,
    failure: Text,
}

impl App {
    /// The attempt to connect that is under way, once it has lasted long enough to be shown.
    pub fn connecting_job(&self) -> Option<Rc<Job>> {
        let (job, began) = self.reaching.job.borrow().clone()?;
        (job.is_running() && self.platform().clock.now() >= began + SHOWN_AFTER).then_some(job)
    }

    /// The port must be open. With `may_recall`, the variant that worked last at this address is tried first.
    pub(super) async fn reach(
        &self,
        device: &'static dyn Device,
        asked: &Connection,
        port: &Rc<GrantedPort>,
        may_recall: bool,
    ) -> Result<Rc<Session>> {
        let clock = &self.platform().clock;
        let job = Rc::new(Job::new(clock.clone()));
        job.stage.replace(t("Waiting for the device to answer", "Ожидание ответа прибора"));
        self.reaching.job.replace(Some((job.clone(), clock.now())));
        let mut connection = asked.clone();
        let reached = async {
            if may_recall && let Some(known) = self.recall(device, asked, &port.link).await? {
                connection = known;
            }
            connect_in_any_variant(device, &mut connection, &port.link, &job).await
        };
        let reached = reached.await;
        job.finish(reached.as_ref().map(drop).map_err(Error::clone));
        if let Err(error) = &reached
            && error.is_unexpected_answer()
            && !error.is_from_gateway()
        {
            let offer = Offer { device, connection, port: port.clone(), failure: error.explain() };
            self.reaching.offer.replace(Some(offer));
        }
        reached
    }

    /// The variant of the device that was last met at this address, if one answers in it. What the user has typed
    /// comes before it.
    async fn recall(
        &self,
        device: &dyn Device,
        asked: &Connection,
        link: &Link,
    ) -> Result<Option<Connection>> {
        let variants =
            device.variants(asked.protocol).filter(|_| leaves_variant_open(device, asked));
        let Some(variants) = variants else { return Ok(None) };
        let stored = self.list_library().await.unwrap_or_default().entries;
        let cards = stored.into_iter().map(|stored| stored.card);
        let known = cards
            .filter(|card| card.device == device.about().id && !card.demo)
            .filter_map(|card| Some((card.seen, card.connection?)))
            .filter(|(_, known)| (known.protocol, known.address) == (asked.protocol, asked.address))
            .max_by_key(|(seen, _)| *seen)
            .map(|(_, known)| asked.clone().with_variant_of(&known));
        let Some(known) = known.filter(|known| known != asked) else { return Ok(None) };
        Ok(variants::answers_in_time(variants, &known, link).await?.then_some(known))
    }

    /// The type as which the device that has just failed its identification can be read anyway.
    pub fn offered_anyway(&self) -> Option<Text> {
        self.reaching.offer.borrow().as_ref().map(|offer| offer.device.about().name.clone())
    }

    pub fn withdraw_offer(&self) {
        self.reaching.offer.take();
    }

    /// Connects that device for reading alone. Nothing shows which unit it is, so it stays out of the library.
    pub async fn connect_anyway(&self) -> Result<Rc<Source>> {
        let Offer { device, connection, port, failure } =
            self.reaching.offer.take().ok_or(Error::Cancelled)?;
        let lease = self.open_port_for(&port, &connection).await.map_err(LinkError::Port)?;
        for earlier in self.sources() {
            if earlier.uses(&port) && earlier.connection().as_ref() == Some(&connection) {
                earlier.disconnect();
            }
        }
        let _call = port.link.modem().map(Modem::hold);
        let feed = Feed::from_now(&port.link);
        let session = Session::unidentified(device, connection, port.link.clone());
        session.refine().await?;
        let warning = text!(
            "Connected without identification, for reading only. The values are decoded as those of a {} and may be wrong. Nothing is kept in the library: export what you need. {}",
            "Подключён без опознания, только для чтения. Значения расшифрованы как у {} и могут быть неверны. В библиотеку ничего не сохраняется: нужное экспортируйте. {}",
            device.about().name,
            failure
        );
        let source = self.add_source(NewSource {
            device,
            origin: Origin::Port(port),
            is_demo: false,
            capture: session.capture.clone(),
            notices: vec![Level::Warning.says(warning)],
        });
        source.may_be_known.set(false);
        source.attach(session, Some(lease), feed.with_opening());
        Ok(source)
    }
}

/// Whether the device has variants, and the user has chosen none.
pub(super) fn leaves_variant_open(device: &dyn Device, asked: &Connection) -> bool {
    let mut defaults = device.about().dialects.iter().map(Dialect::defaults);
    let is_kept = |usual: Connection| {
        usual.protocol == asked.protocol && asked.clone().with_variant_of(&usual) == *asked
    };
    device.variants(asked.protocol).is_some() && defaults.any(is_kept)
}

/// Leaves in `connection` the variant in which the device has answered, even if it is not identified.
async fn connect_in_any_variant(
    device: &'static dyn Device,
    connection: &mut Connection,
    link: &Link,
    job: &Job,
) -> Result<Rc<Session>> {
    let failure = match connect_unless_cancelled(device, connection, link, job).await {
        Err(error) if variants::may_help(&error) => error,
        outcome => return outcome,
    };
    let Some(variants) = device.variants(connection.protocol) else { return Err(failure) };
    *connection =
        variants::find(variants, connection, &failure, link, job).await?.ok_or(failure)?;
    connect_unless_cancelled(device, connection, link, job).await
}

async fn connect_unless_cancelled(
    device: &'static dyn Device,
    connection: &Connection,
    link: &Link,
    job: &Job,
) -> Result<Rc<Session>> {
    let connected = async {
        let session = Session::connect(device, connection.clone(), link.clone()).await?;
        session.refine().await?;
        Ok(session)
    };
    job.unless_cancelled(connected).await?
}
