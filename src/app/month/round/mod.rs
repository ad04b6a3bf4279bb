//! "Read the unread": a round goes through meters one at a time, asks the user nothing, and gives an account.

mod account;
mod failure;
mod plan;
mod reading;
mod visit;

pub use account::{MeterResult, Outcome, RoundAccount};
pub use plan::{RoundChoices, RoundPlan, Way};

use super::MonthRow;
use crate::app::ports::GrantedPort;
use crate::app::{App, Change};
use crate::device::{Connection, Job};
use crate::link::modem::{Dial, Phase};
use crate::model::{Level, Notice, Text, t, text};
use crate::reports::heat::month::{MonthPeriod, State};
use crate::store::library::Fleet;
use failure::Failure;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;
use visit::Visitor;

/// How often the round looks at what it waits for.
const GLANCE: Duration = Duration::from_millis(100);

const NOT_REACHED: Text =
    t("The reading ended before its turn.", "Опрос закончился раньше, чем до него дошла очередь.");

const CUT_OFF: Text = t(
    "The page was closed during its turn, or another tab is still reading it.",
    "Во время его опроса страницу закрыли, либо он ещё читается в другой вкладке.",
);

#[derive(Default)]
pub(super) struct RoundState {
    /// That of the round which is under way.
    job: RefCell<Option<Rc<Job>>>,
    account: RefCell<Option<RoundAccount>>,
    /// A round has ended, and the month's page has not been on screen since.
    is_unseen: Cell<bool>,
}

/// A plan, with the user's choices in it.
pub struct Round {
    period: MonthPeriod,
    visits: Vec<Visit>,
    with_hours_in_calls: bool,
}

struct Visit {
    row: Arc<MonthRow>,
    approach: Approach,
}

enum Approach {
    Connected,
    Through(Rc<GrantedPort>, Connection),
    /// It is not tried, for this reason.
    Left(Text),
}

impl Round {
    /// Those that it will make.
    pub fn connections(&self) -> impl Iterator<Item = &Connection> {
        self.visits.iter().filter_map(Visit::connection)
    }
}

impl Visit {
    fn connection(&self) -> Option<&Connection> {
        if let Approach::Through(_, connection) = &self.approach { Some(connection) } else { None }
    }

    fn port(&self) -> Option<&Rc<GrantedPort>> {
        if let Approach::Through(port, _) = &self.approach { Some(port) } else { None }
    }

    fn dial(&self) -> Option<&Dial> {
        self.connection()?.dial.as_ref()
    }

    fn is_left(&self) -> bool {
        matches!(self.approach, Approach::Left(_))
    }

    /// What the account says of it until its turn.
    fn untried(&self) -> MeterResult {
        let words = match &self.approach {
            Approach::Left(reason) => reason.clone(),
            _ => NOT_REACHED,
        };
        let key = self.row.listed.key.clone();
        MeterResult { key, name: self.row.name(), outcome: Outcome::NotTried, words }
    }
}

impl App {
    pub fn round_job(&self) -> Option<Rc<Job>> {
        self.month.round.job.borrow().clone()
    }

    /// Whether the list is ready for a round. Demo meters cannot be reached, so theirs never is.
    fn may_begin_round(&self) -> bool {
        let is_ready =
            self.month_list().is_some_and(|list| list.fleet == Fleet::Own && list.is_whole());
        is_ready && self.round_job().is_none()
    }

    /// The shown rows that are unread or partial.
    pub fn rows_to_read(&self) -> Vec<Arc<MonthRow>> {
        let mut rows = if self.may_begin_round() { self.shown_month_rows() } else { Vec::new() };
        rows.retain(|row| lacks_days(row));
        rows
    }

    /// Those that the latest round has left unfinished, unless their days have come from elsewhere since.
    pub fn rows_to_read_again(&self) -> Vec<Arc<MonthRow>> {
        let account = self.round_account().filter(|_| self.may_begin_round());
        let Some((account, list)) = account.zip(self.month_list()) else { return Vec::new() };
        let is_unfinished = |row: &&Arc<MonthRow>| match account.outcome_of(&row.listed.key) {
            None | Some(Outcome::Read) => false,
            Some(Outcome::Incomplete) => row.state() != Some(State::HandedIn),
            Some(Outcome::Failed | Outcome::NotTried) => lacks_days(row),
        };
        list.rows.iter().filter(is_unfinished).cloned().collect()
    }

    /// That of the latest round, if it has ended and was for the list's period.
    pub fn round_account(&self) -> Option<RoundAccount> {
        let list = self.month_list().filter(|list| list.fleet == Fleet::Own)?;
        let account = self.month.round.account.borrow().clone()?;
        (account.is_of(list.period) && self.round_job().is_none()).then_some(account)
    }

    /// Takes the stored account, unless this tab has one of its own.
    pub async fn load_round_account(&self) {
        match RoundAccount::load(self.services.storage()).await {
            Ok(stored) => {
                let own = self.month.round.account.take();
                self.month.round.account.replace(own.or(stored));
                self.services.notify(Change::Round);
            }
            Err(reason) => self.services.tell_once(Level::Warning.says(text!(
                "The account of the latest reading cannot be shown. {}",
                "Итог последнего опроса показать не удалось. {}",
                reason
            ))),
        }
    }

    /// For whoever was on another view when the round ended.
    pub fn unseen_round(&self) -> Option<Notice> {
        let RoundState { account, is_unseen, .. } = &self.month.round;
        account.borrow().as_ref().filter(|_| is_unseen.get()).map(RoundAccount::summary)
    }

    pub fn note_round_seen(&self) {
        if self.month.round.is_unseen.take() {
            self.services.notify(Change::Round);
        }
    }

    /// It runs in the background. Nothing happens if another is under way.
    pub fn start_round(self: &Rc<Self>, round: Round) {
        if self.round_job().is_some() {
            return;
        }
        // A period that was never chosen follows the newest records, and would move as they come.
        self.choose_month_period(Fleet::Own, round.period);
        let job = Rc::new(Job::new(self.platform().clock.clone()));
        job.total.set(round.visits.iter().filter(|visit| !visit.is_left()).count() as u32);
        self.month.round.job.replace(Some(job.clone()));
        self.services.notify(Change::Round);
        let awake = self.services.long_work();
        let app = self.clone();
        self.services.spawn(async move {
            let account = app.go_round(&round, &job).await;
            if let Err(reason) = account.store(app.services.storage()).await {
                app.tell(Level::Warning.says(text!(
                    "The account of the reading lasts only while this tab is open. {}",
                    "Итог опроса хранится, только пока открыта эта вкладка. {}",
                    reason
                )));
            }
            job.finish(job.check());
            let state = &app.month.round;
            state.account.replace(Some(account));
            state.job.take();
            state.is_unseen.set(true);
            drop(awake);
            app.services.notify(Change::Round);
        });
    }

    async fn go_round(&self, round: &Round, job: &Job) -> RoundAccount {
        let untried = round.visits.iter().map(Visit::untried).collect();
        let mut account = RoundAccount::new(self.services.now(), round.period, untried);
        let mut dead_ports: Vec<&Rc<GrantedPort>> = Vec::new();
        let mut call = None;
        for (place, visit) in round.visits.iter().enumerate().filter(|(_, visit)| !visit.is_left())
        {
            if job.check().is_err() {
                break;
            }
            let is_dead = |port| dead_ports.iter().any(|dead| Rc::ptr_eq(dead, port));
            if visit.port().is_some_and(is_dead) {
                job.total.update(|total| total - 1);
                continue;
            }
            // A tab that is closed leaves an account of how far it came. A failure is told at the end.
            account.meters[place].outcome = Outcome::Incomplete;
            account.meters[place].words = CUT_OFF;
            _ = account.store(self.services.storage()).await;
            let ending = Visitor { app: self, job, round, visit }.run(&mut call).await;
            account.meters[place].outcome = ending.outcome;
            account.meters[place].words = ending.words;
            if let (Some(Failure::Port(reason)), Some(port)) = (ending.failure, visit.port()) {
                account.stops.push(text!(
                    "The reading through {} was stopped, as every meter would have failed. {}",
                    "Опрос через {} остановлен: не удалось бы считать ни один прибор. {}",
                    port.name,
                    reason
                ));
                dead_ports.push(port);
            }
            if round.visits.get(place + 1).and_then(Visit::dial) != visit.dial() {
                call = None;
            }
            _ = job.step();
        }
        drop(call);
        self.await_hanging_up(round, job).await;
        if job.check().is_err() {
            account.stops.push(Failure::Cancelled.words());
        }
        account
    }

    async fn await_hanging_up(&self, round: &Round, job: &Job) {
        let is_hanging_up = |port: &Rc<GrantedPort>| {
            !port.is_leased() && port.link.modem().is_some_and(|modem| modem.phase() != Phase::Down)
        };
        while round.visits.iter().filter_map(Visit::port).any(is_hanging_up) {
            job.stage.replace(t("Hanging up", "Завершение звонка"));
            self.platform().clock.sleep(GLANCE).await;
        }
    }
}

fn lacks_days(row: &MonthRow) -> bool {
    matches!(row.state(), Some(State::Unread | State::Partial))
}
