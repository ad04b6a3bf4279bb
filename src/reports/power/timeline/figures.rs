//! An event's figures, as the list and the report show them, and the chart of dips.

use super::{ClockOffset, Entry, Lane, Timeline};
use crate::model::plot::{Axis, Curve, Limit, Plot};
use crate::model::{Cell, EventKind, Field, Mark, Precision, Text, Unit, Value, t, text, time};

pub static LIMITS: Text = t(
    "A device records only what passes its own thresholds, and keeps it until it is overwritten or erased. A clock's offset is as it was when compared, to about 2 s: the order of closer events of different devices is not known.",
    "Прибор записывает только то, что вышло за его пороги, и хранит до затирания или очистки. Расхождение часов взято на момент сверки с точностью около 2 с: порядок более близких событий разных приборов неизвестен.",
);

static ASSUMED_NOMINAL: Mark = Mark {
    sign: "*",
    meaning: t(
        "of a nominal voltage that is assumed",
        "от номинального напряжения, которое принято, а не указано",
    ),
};
static OWN_CLOCK: Mark = Mark {
    sign: "~",
    meaning: t(
        "by the device's own clock, whose offset at that time is unknown",
        "по часам прибора, расхождение которых на тот момент неизвестно",
    ),
};
static RECEIVED: Mark = Mark {
    sign: "≤",
    meaning: t(
        "when this computer received it: the record has no full time",
        "время приёма компьютером: в записи нет полной метки времени",
    ),
};

/// Those of [`Timeline::cells`].
pub fn columns() -> Vec<Field> {
    vec![
        Field::new("duration", t("Duration", "Длительность")),
        Field::new("depth", t("Depth", "Глубина")).with_unit(Unit::Percent, 1),
        Field::new("voltage", t("Voltage", "Напряжение")).with_unit(Unit::Volt, 1),
        Field::new("percent", t("Of nominal", "От номинала")).with_unit(Unit::Percent, 1),
    ]
}

impl Lane {
    pub fn describe_clock(&self) -> Text {
        ClockOffset::describe(self.clock.as_ref())
    }

    /// `None` if its events tell no voltages.
    pub fn describe_nominal(&self) -> Option<Text> {
        self.device.event_sources().has_voltages.then(|| match self.nominal {
            Some(nominal) => text!("Nominal voltage: {}.", "Номинал: {}.", nominal.describe()),
            None => t(
                "The nominal voltage is not given, so there are no percentages.",
                "Номинальное напряжение не указано, поэтому процентов нет.",
            ),
        })
    }
}

impl Entry {
    pub fn show_time(&self) -> Text {
        time::show(self.at, self.event.precision)
    }

    /// What the device's own clock showed, where that differs.
    pub fn show_own_time(&self) -> Option<Text> {
        let start = self.event.start;
        let own = match start.date() == self.at.date() {
            true => Text::same(time::show_clock(start, self.event.precision)),
            false => time::show(start, self.event.precision),
        };
        (start != self.at).then(|| text!("device: {}", "в приборе: {}", own))
    }

    pub fn duration(&self) -> Value {
        match self.event.duration {
            Some(0.0) if self.event.precision == Precision::Second => {
                Value::words(t("under 1 s", "менее 1 с"))
            }
            Some(seconds) => Value::Measure(seconds, Unit::Second),
            None if self.event.is_unfinished => Value::words(t("no end", "нет окончания")),
            None => Value::Absent,
        }
    }
}

impl Timeline {
    /// An event's voltage in per cent of the nominal.
    pub fn percent(&self, entry: &Entry) -> Option<f64> {
        Some(self.lanes[entry.lane].nominal?.percent(entry.event.voltage?))
    }

    /// How far its voltage fell below the nominal, in per cent of that.
    pub fn depth(&self, entry: &Entry) -> Option<f64> {
        let percent = self.percent(entry).filter(|_| entry.event.kind != EventKind::Swell)?;
        (percent <= 100.0).then_some(100.0 - percent)
    }

    pub fn is_nominal_assumed(&self, entry: &Entry) -> bool {
        self.lanes[entry.lane].nominal.is_some_and(|nominal| nominal.is_assumed())
    }

    pub fn cells(&self, entry: &Entry) -> Vec<Cell> {
        let number = |number: Option<f64>| number.map_or(Value::Absent, Value::finite);
        let of_nominal = |percent: Option<f64>| Cell {
            value: number(percent),
            mark: (percent.is_some() && self.is_nominal_assumed(entry)).then_some(&ASSUMED_NOMINAL),
        };
        vec![
            entry.duration().into(),
            of_nominal(self.depth(entry)),
            number(entry.event.voltage.map(|voltage| voltage.volts)).into(),
            of_nominal(self.percent(entry)),
        ]
    }

    /// The doubts about an event's time and its record.
    pub fn marks(&self, entry: &Entry) -> Vec<&'static Mark> {
        let of_time = match entry.event.is_by_computer {
            true => Some(&RECEIVED),
            false => (self.request.is_corrected && !entry.is_corrected).then_some(&OWN_CLOCK),
        };
        of_time.into_iter().chain(entry.event.marks.iter().copied()).collect()
    }

    /// Each mark of these entries, once.
    pub fn legend<'a>(&self, entries: impl Iterator<Item = &'a Entry>) -> Vec<&'static Mark> {
        let mut cells = Vec::new();
        for entry in entries {
            let marks = self.marks(entry).into_iter();
            cells.extend(marks.map(|mark| Cell { value: Value::Absent, mark: Some(mark) }));
            cells.extend(self.cells(entry));
        }
        Mark::among(cells.iter())
    }

    /// The record's other values, and whether its voltage is a line voltage.
    pub fn details(&self, entry: &Entry) -> Text {
        let is_line = entry.event.voltage.is_some_and(|voltage| voltage.is_line);
        let line = is_line.then_some(t("line voltage", "линейное напряжение"));
        let details = Some(&entry.event.details).filter(|details| !details.is_empty());
        Text::join(line.iter().chain(details), "; ")
    }

    pub(super) fn dips(&self) -> impl Iterator<Item = &Entry> {
        let is_dip =
            |entry: &&Entry| matches!(entry.event.kind, EventKind::Dip | EventKind::Interruption);
        self.entries.iter().filter(is_dip)
    }

    /// Dips and interruptions by duration and depth. `None` if none has both.
    pub fn dip_plot(&self) -> Option<Plot> {
        let point = |entry: &Entry| {
            let seconds = entry.event.duration.filter(|seconds| *seconds > 0.0)?;
            Some((seconds.log10(), self.depth(entry)?))
        };
        let mut points: Vec<_> = self.dips().filter_map(point).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let shown = points.len();
        let all = self.dips().count();
        let title = text!(
            "Dips and interruptions ({shown} of {all}): depth by duration",
            "Провалы и прерывания ({shown} из {all}): глубина по длительности"
        );
        let curve = Curve::new(t("Depth", "Глубина"), points);
        let plot = Plot::new(title, Unit::Percent, 1, Axis::Duration, vec![curve]);
        let levels = [(10.0, t("dip", "провал")), (95.0, t("interruption", "прерывание"))];
        let limits = levels.map(|(y, label)| Limit { label, y, span: None }).into();
        (shown > 0).then_some(Plot { limits, ..plot })
    }
}
