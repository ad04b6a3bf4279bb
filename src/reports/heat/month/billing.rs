//! Whether a report follows those that were handed in, so that no day is billed twice or never.

use super::figures_of;
use crate::model::{Finding, Level, Text, UnitSystem, t, text};
use crate::reports::heat::handed_in::{Days, HandedIn, History};
use crate::reports::heat::{MeterData, calculation};
use jiff::ToSpan;

/// The weightiest comes first.
pub fn findings(
    meter: &MeterData,
    history: &History,
    days: Days,
    system: UnitSystem,
) -> Vec<Finding> {
    let own = history.of_days(days);
    let before = history.last_before(days.from);
    let changed = |sent: &HandedIn| changed(meter, sent, system);
    let mut findings = Vec::from_iter(own.and_then(changed));
    findings.extend(history.reports.iter().filter_map(|sent| billed_twice(sent, days)));
    findings.extend(before.and_then(|before| not_billed(history, before, days)));
    findings.extend(before.and_then(changed));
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
    (!changes.is_empty()).then(|| warning("handed-in-changed", seen, advice))
}

fn billed_twice(sent: &HandedIn, days: Days) -> Option<Finding> {
    let twice = sent.days.shared_with(days).filter(|_| sent.days != days)?;
    let seen = text!(
        "These days would be billed twice: {}. They are in the report for {} that was handed in.",
        "Эти сутки попадут в счёт дважды: {}. Они есть в сданном отчёте за {}.",
        twice.describe(),
        sent.days.describe()
    );
    Some(warning("billed-twice", seen, CHOOSE_ONWARD))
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
    (between.from <= between.to).then(|| warning("not-billed", seen, CHOOSE_ONWARD))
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
