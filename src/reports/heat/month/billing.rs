//! Whether a report follows those that were handed in, so that no day is billed twice or never.

use super::figures_of;
use crate::model::{Finding, Level, Text, UnitSystem, t, text};
use crate::reports::heat::handed_in::{Days, HandedIn, History, InputFigures};
use crate::reports::heat::{MeterData, calculation};
use jiff::ToSpan;

pub const BILLED_TWICE: &str = "billed-twice";
pub const CHANGED: &str = "handed-in-changed";
pub const NOT_BILLED: &str = "not-billed";

/// The weightiest comes first.
pub fn findings(meter: &MeterData, days: Days, system: UnitSystem) -> Vec<Finding> {
    let history = &History::of(&meter.notes);
    let own = history.of_days(days);
    let before = history.last_before(days.from);
    let changed = |sent: &HandedIn| changed(meter, sent, system);
    let mut findings = Vec::from_iter(own.and_then(changed));
    findings.extend(history.reports.iter().filter_map(|sent| billed_twice(sent, days)));
    findings.extend(before.and_then(|before| not_billed(history, before, days)));
    let earlier = history.reports.iter().filter(|sent| sent.days.to < days.from);
    for sent in earlier.rev() {
        let is_short = sent.inputs.iter().any(InputFigures::lacks_days);
        if is_short || Some(sent) == before {
            findings.extend(changed(sent).or_else(|| is_short.then(|| short(sent))));
        }
    }
    findings.extend(own.into_iter().chain(before).filter_map(without_total));
    findings.extend(own.into_iter().chain(before).filter_map(|sent| marked_twice(history, sent)));
    findings.extend(history.unreadable.iter().map(unreadable));
    findings
}

fn warning(key: &'static str, seen: Text, advice: Text) -> Finding {
    let severity = Level::Warning;
    Finding { key, severity, seen, cause: None, advice: Some(advice), evidence: None }
}

fn changed(meter: &MeterData, sent: &HandedIn, system: UnitSystem) -> Option<Finding> {
    let mut changes = sent.changes(&figures_of(meter, sent.days, system), system);
    changes.extend(calculation::changes(meter, sent));
    let seen = text!(
        "Later data would change the report for {} that was handed in. {}.",
        "Новые данные меняют сданный отчёт за {}. {}.",
        sent.days.describe(),
        Text::join(&changes, "; ")
    );
    let advice = t(
        "To send it anew, take it back and hand it in again.",
        "Чтобы сдать его заново, снимите отметку о сдаче и поставьте её снова.",
    );
    (!changes.is_empty()).then(|| warning(CHANGED, seen, advice))
}

fn short(sent: &HandedIn) -> Finding {
    let seen = text!(
        "The report for {} was handed in with unread days, which are in no report.",
        "Отчёт за {} сдан с несчитанными сутками, и они не вошли ни в один отчёт.",
        sent.days.describe()
    );
    let advice = t(
        "Read them. Then take that report back, and hand it in again.",
        "Считайте их, затем снимите отметку о сдаче того отчёта и сдайте его заново.",
    );
    warning("handed-in-short", seen, advice)
}

fn without_total(sent: &HandedIn) -> Option<Finding> {
    let seen = text!(
        "The calculation sheet for {} was handed in with no total.",
        "Расчётный лист за {} сдан без итога.",
        sent.days.describe()
    );
    let advice = t(
        "Settle that period's heat with the supplier, and any estimate that the sheet reversed.",
        "Согласуйте с ТСО тепло за тот период и сторно досчёта, если оно было в листе.",
    );
    let lacks_total = sent.inputs.iter().any(InputFigures::lacks_total);
    lacks_total.then(|| warning("handed-in-no-total", seen, advice))
}

/// As when two computers have each handed it in.
fn marked_twice(history: &History, sent: &HandedIn) -> Option<Finding> {
    history.reports.iter().find(|other| other.days == sent.days && other.inputs != sent.inputs)?;
    let seen = text!(
        "The report for {} is marked as handed in twice, with different figures.",
        "Отчёт за {} отмечен сданным дважды, с разными значениями.",
        sent.days.describe()
    );
    let advice = t(
        "Take it back, and mark it again with the figures that were sent.",
        "Снимите отметку и поставьте её снова с теми значениями, которые были сданы.",
    );
    Some(warning("handed-in-twice", seen, advice))
}

fn billed_twice(sent: &HandedIn, days: Days) -> Option<Finding> {
    let twice = sent.days.shared_with(days).filter(|_| sent.days != days)?;
    let seen = text!(
        "These days would be billed twice: {}. They are in the report for {} that was handed in.",
        "Эти сутки попадут в счёт дважды: {}. Они есть в сданном отчёте за {}.",
        twice.describe(),
        sent.days.describe()
    );
    Some(warning(BILLED_TWICE, seen, CHOOSE_ONWARD))
}

fn not_billed(history: &History, before: &HandedIn, days: Days) -> Option<Finding> {
    let from = before.days.to.saturating_add(1.day());
    let later_starts = history.reports.iter().map(|sent| sent.days.from).filter(|day| *day >= from);
    let next_billed = later_starts.fold(days.from, Ord::min);
    let between = Days { from, to: next_billed.saturating_sub(1.day()) };
    let seen = text!(
        "These days are in no report that was handed in, nor in this one: {}.",
        "Этих суток нет ни в сданных отчётах, ни в этом: {}.",
        between.describe()
    );
    (between.from <= between.to).then(|| warning(NOT_BILLED, seen, CHOOSE_ONWARD))
}

const CHOOSE_ONWARD: Text = t(
    "The period “From the last handed in” avoids that.",
    "Чтобы этого избежать, выберите период «От последнего сданного».",
);

fn unreadable(reason: &Text) -> Finding {
    let seen = text!(
        "The record of a report that was handed in cannot be read. {}",
        "Запись о сданном отчёте не читается. {}",
        reason
    );
    let advice = t(
        "Check the period against your copy of that report.",
        "Сверьте период со своей копией того отчёта.",
    );
    warning("handed-in-unreadable", seen, advice)
}
