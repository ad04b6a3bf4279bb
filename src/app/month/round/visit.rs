//! One meter of a round: reaching it, making sure which it is, and letting it go.

use super::failure::Failure;
use super::reading::PeriodReading;
use super::{Approach, Outcome, Round, Visit};
use crate::app::feed::Feed;
use crate::app::month::MonthRow;
use crate::app::ports::{GrantedPort, PortLease};
use crate::app::source::{Origin, StoreScope};
use crate::app::work::Work;
use crate::app::{App, Source};
use crate::device::{Connection, Error, Job};
use crate::link::modem::{CallError, Modem};
use crate::link::{LinkError, PortError};
use crate::model::{Precision, Text, UnitSystem, t, text, time};
use crate::reports::heat::MeterData;
use crate::reports::heat::month::{MeterMonth, State};
use crate::session::Session;
use crate::store::library::Card;
use std::rc::Rc;

const DROPPED: Error = Error::Link(LinkError::Port(PortError::Call(CallError::Dropped)));

pub(super) struct Visitor<'a> {
    pub app: &'a App,
    pub job: &'a Job,
    pub round: &'a Round,
    pub visit: &'a Visit,
}

/// How a visit ended.
pub(super) struct Ending {
    pub outcome: Outcome,
    pub words: Text,
    pub failure: Option<Failure>,
}

impl From<Failure> for Ending {
    fn from(failure: Failure) -> Self {
        let is_cancelled = failure == Failure::Cancelled;
        let outcome = if is_cancelled { Outcome::Incomplete } else { Outcome::Failed };
        Self { outcome, words: failure.words(), failure: Some(failure) }
    }
}

impl Visitor<'_> {
    /// `call` is left holding the call, if one was made, for the next meter at that number.
    pub async fn run(&self, call: &mut Option<PortLease>) -> Ending {
        let mut remarks = Vec::new();
        let failure = match self.reach_and_read(call, &mut remarks).await {
            Ok(failure) => failure,
            Err(failure) => return failure.into(),
        };
        match self.app.load_meter(&Work::new(&self.app.services), &self.row().listed.key).await {
            Ok((stored, _)) => self.judge(&stored, failure, remarks),
            Err(stop) => Failure::from(stop).into(),
        }
    }

    fn row(&self) -> &MonthRow {
        &self.visit.row
    }

    /// Fails if the meter was not reached, or not stored. Otherwise it gives what cut the reading short, if anything.
    async fn reach_and_read(
        &self,
        call: &mut Option<PortLease>,
        remarks: &mut Vec<Text>,
    ) -> Result<Option<Failure>, Failure> {
        let name = self.row().name();
        self.job.stage.replace(text!("{name}: connecting", "{name}: подключение"));
        let earlier = self.app.source_of(&self.row().listed.key);
        if let Some(source) = earlier.as_ref().filter(|source| source.is_connected()) {
            if let Some(port) = source.port() {
                check_alone_on_line(&port)?;
            }
            let read = self.read(source, remarks).await;
            source.store(StoreScope::Everything).await.map_err(not_stored)?;
            return Ok(read.err());
        }
        let Approach::Through(port, connection) = &self.visit.approach else {
            return Err(Failure::Meter(t(
                "It was disconnected before its turn.",
                "Прибор отключили раньше, чем до него дошла очередь.",
            )));
        };
        let (source, was_open) = self.connect(port, connection, call).await?;
        let read = self.read(&source, remarks).await;
        self.let_go(&source, was_open).await.map_err(not_stored)?;
        Ok(read.err())
    }

    async fn read(&self, source: &Source, remarks: &mut Vec<Text>) -> Result<(), Failure> {
        let is_call = source.call_phase().is_some();
        let reading = PeriodReading { source, round_job: self.job, name: self.row().name() };
        reading.run(self.round.period, !is_call || self.round.with_hours_in_calls, remarks).await
    }

    /// Gives the expected meter's source, and whether it takes the place of one that the user had open.
    async fn connect(
        &self,
        port: &Rc<GrantedPort>,
        connection: &Connection,
        call: &mut Option<PortLease>,
    ) -> Result<(Rc<Source>, bool), Failure> {
        check_alone_on_line(port)?;
        let feed = Feed::from_now(&port.link);
        let greeted = self.job.unless_cancelled(async {
            match self.greet(port, connection, call).await {
                Err(error) if error == DROPPED => self.greet(port, connection, call).await,
                greeted => greeted,
            }
        });
        let greeted = greeted.await?;
        let (session, lease) =
            greeted.map_err(|error| Failure::of_first_contact(error, connection))?;

        let expected = &self.row().listed;
        let found = session.device.identity(&session.capture.borrow().memory);
        let key = Card { serial: found.serial.clone(), ..expected.card.clone() }.key("");
        let earlier = self.app.source_of(&key);
        let is_expected = key == expected.key;
        let stranger = Failure::Meter(text!(
            "Another meter answered: {}. Check the number or the address, and whether the meter was replaced.",
            "Ответил другой прибор: {}. Проверьте номер или адрес и не заменён ли прибор.",
            found.title()
        ));
        // A new source would end the one that the user has of it.
        if !is_expected && earlier.is_some() {
            return Err(stranger);
        }
        let source = self.app.add_connected(&session, Origin::Port(port.clone()), None).await;
        source.attach(session, Some(lease), feed.with_opening());
        if !is_expected {
            // A source that cannot be stored stays open, and that is told above every view.
            _ = self.app.close_source(&source).await;
            return Err(stranger);
        }
        Ok((source, earlier.is_some()))
    }

    /// Dials or listens first, and asks the meter who it is.
    async fn greet(
        &self,
        port: &Rc<GrantedPort>,
        connection: &Connection,
        call: &mut Option<PortLease>,
    ) -> Result<(Rc<Session>, PortLease), Error> {
        let open = async || self.app.open_port_for(port, connection).await.map_err(LinkError::Port);
        let lease = open().await?;
        lease.listen_first(true).await?;
        if connection.dial.is_some() {
            *call = Some(open().await?);
        }
        let _call = port.link.modem().map(Modem::hold);
        let device = self.row().listed.card.device();
        Ok((Session::connect(device, connection.clone(), port.link.clone()).await?, lease))
    }

    async fn let_go(&self, source: &Source, was_open: bool) -> Result<(), Text> {
        if !was_open {
            return self.app.close_source(source).await;
        }
        source.disconnect();
        source.store(StoreScope::Everything).await
    }

    /// Goes by what the library now holds, as the list does.
    fn judge(
        &self,
        stored: &MeterData,
        failure: Option<Failure>,
        mut remarks: Vec<Text>,
    ) -> Ending {
        let month = MeterMonth::of(stored, self.round.period, UnitSystem::Mks, Vec::new());
        let is_whole = match month.state {
            State::Unread | State::Partial => false,
            State::Findings | State::Ready => true,
            State::HandedIn => {
                month.has_report() && month.inputs.iter().all(|input| !input.is_part)
            }
        };
        if let Some(failure) = failure {
            if !is_whole {
                return failure.into();
            }
            let words = text!(
                "The period's daily records are whole, but the reading ended before all the rest had come. {}",
                "Суточные записи за период полные, но чтение прервалось, и остальное считано не всё. {}",
                failure.words()
            );
            return Ending { outcome: Outcome::Incomplete, words, failure: Some(failure) };
        }
        if !is_whole {
            remarks.insert(0, not_ended(stored, &month).unwrap_or(month.words.text));
        }
        let outcome = if is_whole { Outcome::Read } else { Outcome::Incomplete };
        Ending { outcome, words: Text::join(&remarks, " "), failure: None }
    }
}

/// Leave to send beside another master is for the user's own work, and not for a round that nobody watches.
fn check_alone_on_line(port: &GrantedPort) -> Result<(), Error> {
    if port.link.may_share_line() { Err(LinkError::OtherMaster.into()) } else { Ok(()) }
}

fn not_stored(reason: Text) -> Failure {
    Failure::Meter(text!(
        "What was read is not stored, so the meter is left open. {}",
        "Считанное не сохранено, поэтому прибор оставлен открытым. {}",
        reason
    ))
}

fn not_ended(meter: &MeterData, month: &MeterMonth) -> Option<Text> {
    let now = meter.clock?.meter;
    (now.date() <= month.days?.to).then(|| {
        text!(
            "The period has not ended: the meter's clock shows {}.",
            "Период ещё не закончился: на часах прибора {}.",
            time::show(now, Precision::Minute)
        )
    })
}
