//! How far a device's clock is from this computer's, and for which events that holds.

use crate::device::{Capture, Device, clock_check};
use crate::model::{Civil, Event, Precision, Text, t, text, time};

/// In seconds. Clocks are read in whole seconds, so no smaller offset can be told from none.
pub const RESOLUTION: f64 = 1.0;
const DAY: f64 = 86_400.0;

#[derive(Clone, Debug, PartialEq)]
pub struct ClockOffset {
    /// In seconds.
    pub ahead: f64,
    /// By the computer's clock, as are the settings.
    compared_at: Civil,
    /// When Pribor may have set the device's clock.
    settings: Vec<Civil>,
}

impl ClockOffset {
    /// `None` if the clocks were never compared.
    pub fn of(device: &dyn Device, capture: &Capture) -> Option<Self> {
        let [own, compared_at] = device.clocks(capture)?;
        let ahead = (time::seconds(own) - time::seconds(compared_at)).round();
        Some(Self {
            ahead: if ahead.abs() <= RESOLUTION { 0.0 } else { ahead },
            compared_at,
            settings: clock_check::settings_in(&capture.journal).map(|line| line.time).collect(),
        })
    }

    /// An event's start by the computer's clock. `None` if the device's may have been set, or have
    /// jumped, between the event and the comparison.
    pub fn correct(&self, event: &Event) -> Option<Civil> {
        let start = time::shifted(event.start, -self.ahead);
        let is_to_come = self.is_wild() && start > time::shifted(self.compared_at, DAY);
        // A fast clock dates what came before its setting after it.
        let may_precede = |set: &Civil| (*set..time::shifted(*set, DAY)).contains(&start);
        let is_sure = !is_to_come && !self.settings.iter().any(may_precede);
        (is_sure && !self.was_set_since(start)).then_some(start)
    }

    /// A clock that is days off has most likely jumped, and nobody knows when.
    pub fn is_wild(&self) -> bool {
        self.ahead.abs() >= DAY
    }

    /// Whether the clock was set between a moment and the comparison.
    pub fn was_set_since(&self, moment: Civil) -> bool {
        let compared_by = time::shifted(self.compared_at, RESOLUTION);
        let between = moment.min(compared_by)..=moment.max(compared_by);
        self.settings.iter().any(|set| between.contains(set))
    }

    pub fn describe(offset: Option<&Self>) -> Text {
        let Some(Self { ahead, compared_at, settings }) = offset else {
            return t("Clock offset unknown.", "Расхождение часов неизвестно.");
        };
        let span = time::show_span(*ahead);
        let offset = match *ahead {
            0.0 => t("agrees with this computer", "совпадают с компьютером"),
            ..0.0 => text!("{} behind this computer", "отстают от компьютера на {}", span),
            _ => text!("{} ahead of this computer", "опережают компьютер на {}", span),
        };
        let compared = time::show(*compared_at, Precision::Minute);
        let mut sentences =
            vec![text!("Clock {} (compared {}).", "Часы {} (сверка {}).", offset, compared)];
        sentences.extend(clock_check::may_be_computers(*ahead).then_some(t(
            "Check this computer's date and time zone.",
            "Проверьте дату и часовой пояс компьютера.",
        )));
        sentences.extend(settings.iter().max().map(|set| {
            let set = time::show(*set, Precision::Minute);
            text!("It was set on {}.", "Часы устанавливались {}.", set)
        }));
        Text::join(&sentences, " ")
    }
}
