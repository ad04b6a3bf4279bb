//! A device's clock against the computer's. Neither is known to be right.

use crate::model::{
    Action, Civil, Level, Notice, Precision, Text, Verdict, Written, t, text, time,
};

/// The id of the action that brings a device's own clock to this computer's. It asks for nothing.
pub const ACTION: &str = "clock";
/// Begins the journal's line for each action that sets a clock.
pub const TOPIC: Text = t("Clock", "Часы");

const MINUTE: f64 = 60.0;
const HOUR: f64 = 60.0 * MINUTE;
const DAY: f64 = 24.0 * HOUR;
/// How far a sound clock may have drifted on top of a wrong time zone.
const USUAL_DRIFT: f64 = 5.0 * MINUTE;

/// Whether a wrong time zone or date on the computer would explain a difference of `seconds`.
pub fn may_be_computers(seconds: f64) -> bool {
    let difference = seconds.abs();
    let whole_hours = (difference / HOUR).round() * HOUR;
    let is_whole_hours = whole_hours > 0.0 && (difference - whole_hours).abs() <= USUAL_DRIFT;
    is_whole_hours || difference >= DAY
}

/// The device's time, and how far it is from the computer's.
pub fn describe(device_time: Civil, computer_time: Civil) -> Text {
    let now = time::show(device_time, Precision::Second);
    let ahead = seconds_ahead(device_time, computer_time);
    let span = time::show_span(ahead);
    if may_be_computers(ahead) {
        return text!(
            "{}, while this computer has {}, a difference of {}: either the device's clock or this computer's date or time zone is wrong",
            "{}, а на компьютере {}, разница {}: неверны либо часы прибора, либо дата или часовой пояс компьютера",
            now,
            time::show(computer_time, Precision::Second),
            span
        );
    }
    match ahead {
        -1.0..=1.0 => text!("{}, as on this computer", "{}, как на компьютере", now),
        ..0.0 => text!("{}, {} behind this computer", "{}, отстают от компьютера на {}", now, span),
        _ => text!(
            "{}, {} ahead of this computer",
            "{}, спешат относительно компьютера на {}",
            now,
            span
        ),
    }
}

/// A warning for an overview, if the clocks are more than a minute apart. It offers [`ACTION`].
pub fn notice(device_time: Civil, computer_time: Civil) -> Option<Notice> {
    if seconds_ahead(device_time, computer_time).abs() <= MINUTE {
        return None;
    }
    let clocks = describe(device_time, computer_time);
    let words = text!("The device's clock shows {}.", "Часы прибора: {}.", clocks);
    Some(Notice { action: Some(ACTION), ..Level::Warning.says(words) })
}

/// The action [`ACTION`]. `clocks` are the device's and the computer's, if the device's is known.
pub fn action(consequence: Text, clocks: Option<[Civil; 2]>) -> Action {
    let present = clocks.map(|[own, computers]| describe(own, computers)).unwrap_or_default();
    let is_doubtful =
        clocks.is_some_and(|[own, computers]| may_be_computers(seconds_ahead(own, computers)));
    let check_computer = t(
        "Check this computer's date and time zone first: the device will get them.",
        "Сначала проверьте дату и часовой пояс компьютера: прибор получит их.",
    );
    Action::new(ACTION, TOPIC, t("Set", "Установить"), consequence)
        .deed(t("Set the clock", "Установить часы"))
        .warnings(is_doubtful.then_some(check_computer))
        .now_running(present, Text::default())
}

/// The lines of a journal that may have moved a clock.
pub fn settings_in(journal: &[Written]) -> impl DoubleEndedIterator<Item = &Written> {
    journal
        .iter()
        .filter(|line| line.what.en().starts_with(TOPIC.en()) && line.verdict != Verdict::Refused)
}

fn seconds_ahead(device_time: Civil, computer_time: Civil) -> f64 {
    time::seconds(device_time) - time::seconds(computer_time)
}

#[cfg(test)]
mod tests {
    use super::*;
    use jiff::civil::date;

    const COMPUTER: Civil = date(2026, 3, 10).at(12, 0, 0, 0);

    fn described(ahead: f64) -> String {
        describe(time::shifted(COMPUTER, ahead), COMPUTER).en().to_owned()
    }

    #[test]
    fn a_drift_is_put_down_to_the_device() {
        assert_eq!(described(0.0), "2026-03-10 12:00:00, as on this computer");
        assert_eq!(described(-90.0), "2026-03-10 11:58:30, 1 min 30 s behind this computer");
        assert_eq!(described(4800.0), "2026-03-10 13:20:00, 1 h 20 min ahead of this computer");
    }

    #[test]
    fn whole_hours_and_days_point_at_either_clock() {
        for ahead in [HOUR, -3.0 * HOUR + 100.0, DAY - 60.0, -DAY - 1500.0, 4372.3 * DAY] {
            assert!(may_be_computers(ahead), "{ahead}");
            let said = described(ahead);
            assert!(said.contains("this computer has 2026-03-10 12:00:00"), "{said}");
            assert!(said.contains("either the device's clock or this computer's"), "{said}");
        }
        for ahead in [0.0, 200.0, -1500.0, 2.0 * HOUR + 900.0] {
            assert!(!may_be_computers(ahead), "{ahead}");
        }
    }

    #[test]
    fn an_overview_is_silent_within_a_minute() {
        assert_eq!(notice(time::shifted(COMPUTER, -60.0), COMPUTER), None);
        let warning = notice(time::shifted(COMPUTER, 61.0), COMPUTER).unwrap();
        assert_eq!(
            warning.text.en(),
            "The device's clock shows 2026-03-10 12:01:01, 1 min 1 s ahead of this computer."
        );
    }
}
