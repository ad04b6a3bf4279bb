//! Marks reports as handed in, and takes that back.

use super::MonthRow;
use super::doubts::{misbilling, naming};
use crate::app::{App, Change};
use crate::model::{Level, Text, t, text};
use crate::reports::heat::handed_in::{HandedIn, History, InputFigures};
use crate::reports::heat::month::{MeterMonth, State};
use std::sync::Arc;

impl App {
    /// The chosen rows that are not handed in yet.
    pub fn rows_to_hand_in(&self) -> Vec<Arc<MonthRow>> {
        let mut rows = self.chosen_month_rows();
        rows.retain(|row| row.state() != Some(State::HandedIn));
        rows
    }

    /// Names those that should not go as they are, if there are any.
    pub fn question_before_handing_in(&self) -> Option<Text> {
        let rows = self.rows_to_hand_in();
        let is_partial = |month: &MeterMonth| month.state == State::Partial;
        let lacks_total = |month: &MeterMonth| month.inputs.iter().any(InputFigures::lacks_total);
        let mut doubts = misbilling(&rows);
        doubts.extend(naming(
            &rows,
            is_partial,
            t("These reports are incomplete", "Эти отчёты неполные"),
        ));
        doubts.extend(naming(
            &rows,
            lacks_total,
            t("These sheets have no total", "В этих расчётных листах нет итога"),
        ));
        (!doubts.is_empty()).then(|| {
            text!(
                "{}\n\nMark them as handed in all the same?",
                "{}\n\nВсё равно отметить их сданными?",
                Text::join(&doubts, "\n")
            )
        })
    }

    /// Keeps the figures that their rows show.
    pub async fn hand_in_chosen(&self) {
        let work = self.begin_shown_work().await;
        let rows = self.rows_to_hand_in();
        self.clear_messages();
        work.begin_stage(t("Marking as handed in", "Отметка о сдаче"), rows.len());
        let mut marked = 0;
        let mut incomplete = Vec::new();
        for row in &rows {
            let Some(month) = &row.month else { continue };
            let Some(days) = month.days else { continue };
            if work.pause().await.is_err() {
                break;
            }
            let today = self.services.now().date();
            let sent =
                HandedIn::new(&self.services.unique_name(), today, days, month.inputs.clone());
            if let Err(reason) = self.set_notes(&row.listed.key, [sent.note()].into()).await {
                self.tell_of_row(row, &reason);
                break;
            }
            marked += 1;
            incomplete.extend((month.state == State::Partial).then(|| row.name()));
            self.withdraw_figures(row);
            work.step();
        }
        let all = rows.len();
        let level = if marked == all { Level::Good } else { Level::Warning };
        self.tell(level.says(text!(
            "Marked as handed in: {marked} of {all}.",
            "Отмечено сданными: {marked} из {all}."
        )));
        self.tell_of_misbilling(&rows);
        if !incomplete.is_empty() {
            let names = incomplete.join("; ");
            self.tell(Level::Warning.says(text!(
                "These were incomplete, and the next period will not have their unread days: {names}.",
                "Эти отчёты неполные, и в следующий период их несчитанные сутки не войдут: {names}."
            )));
        }
        self.services.notify(Change::Library);
    }

    pub async fn take_back(&self, row: &MonthRow) {
        let Some(days) = row.month.as_ref().and_then(|month| month.days) else { return };
        // Two computers may each have marked it.
        let mut reports = History::of(&row.listed.capture.notes).reports;
        reports.retain(|sent| sent.days == days);
        let cleared = reports.into_iter().map(|sent| (sent.note_key, String::new()));
        match self.set_notes(&row.listed.key, cleared.collect()).await {
            Ok(()) => self.withdraw_figures(row),
            Err(reason) => self.tell_of_row(row, &reason),
        }
        self.services.notify(Change::Library);
    }

    /// The row no longer holds, so nothing is done by it until it is worked out again.
    fn withdraw_figures(&self, row: &MonthRow) {
        let mut list = self.month.list.borrow_mut();
        let mut rows = list.iter_mut().flat_map(|list| &mut list.rows);
        if let Some(own) = rows.find(|own| own.number == row.number) {
            *own = self.month_row(row.listed.clone(), None);
        }
    }

    fn tell_of_row(&self, row: &MonthRow, reason: &Text) {
        let name = row.name();
        self.tell(Level::Fault.says(text!(
            "The mark of {name} was not stored. {}",
            "Отметка для {name} не сохранена. {}",
            reason
        )));
    }
}
