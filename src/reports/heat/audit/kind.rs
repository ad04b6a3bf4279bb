//! The kinds of finding: their keys, their order, and the columns that show each.

use crate::model::{Finding, Level, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Reset,
    Repeated,
    Calibration,
    FastMode,
    Verification,
    Settings,
    Access,
    Leak,
    NoCount,
    NoFlow,
    FlowStep,
    HeatStep,
    DrawStep,
    Imbalance,
    Heat,
    HotReturn,
    Gap,
    SmallDifference,
    DaysAgainstTotals,
    HoursAgainstDay,
    ClockChange,
    Faults,
    Drift,
}

/// What a supplier cares for most comes first: what may void the report, then what changes the
/// bill, then the rest.
const BY_IMPORTANCE: [(Kind, &str); 23] = [
    (Kind::Reset, "reset"),
    (Kind::Repeated, "repeated-record"),
    (Kind::Calibration, "calibration"),
    (Kind::FastMode, "fast-mode"),
    (Kind::Verification, "verification"),
    (Kind::Settings, "settings-changed"),
    (Kind::Access, "access-opened"),
    (Kind::Leak, "leak"),
    (Kind::NoCount, "no-count"),
    (Kind::NoFlow, "no-flow"),
    (Kind::FlowStep, "flow-step"),
    (Kind::HeatStep, "heat-step"),
    (Kind::DrawStep, "draw-step"),
    (Kind::Imbalance, "mass-imbalance"),
    (Kind::Heat, "heat-mismatch"),
    (Kind::HotReturn, "return-above-chart"),
    (Kind::Gap, "gap"),
    (Kind::SmallDifference, "small-temperature-difference"),
    (Kind::DaysAgainstTotals, "days-against-totals"),
    (Kind::HoursAgainstDay, "hours-against-day"),
    (Kind::ClockChange, "clock-changed"),
    (Kind::Faults, "faults"),
    (Kind::Drift, "clock-drift"),
];

/// The columns that belong to no heat input.
pub const OF_WHOLE_METER: [&str; 3] = ["events", "minutes_no_mains", "ksn"];

/// Its place among the others, from the most important.
pub fn rank(finding: &Finding) -> Option<usize> {
    BY_IMPORTANCE.iter().position(|(_, key)| *key == finding.key)
}

impl Kind {
    /// A finding of this kind, with no cause, advice or evidence yet.
    pub(super) fn finding(self, seen: Text) -> Finding {
        let (_, key) = BY_IMPORTANCE[self as usize];
        Finding { key, severity: Level::Warning, seen, cause: None, advice: None, evidence: None }
    }

    /// The keys of the columns that show it in an archive of records, parted by spaces.
    pub(super) fn columns(self) -> &'static str {
        match self {
            Self::NoCount => {
                "M1 M2 Q hours_normal hours_no_count faults1 faults2 faults3 faults events \
                 minutes_no_mains"
            }
            Self::Faults => "t1 t2 t3 V1 V2 V3 faults1 faults2 faults3 faults events",
            Self::Leak | Self::Imbalance | Self::DrawStep => "M1 M2 dM faults1 faults2 faults",
            Self::FlowStep | Self::NoFlow => "M1 M2 t1 t2 t_out Q hours_normal",
            Self::HeatStep => "Q M1 t1 t2 dt t_out hours_normal",
            Self::Heat => "t1 t2 t3 tx P1 P2 M1 M2 M3 dM Q Q12 Qg formula",
            Self::HotReturn => "t1 t2 t_out M1",
            Self::SmallDifference => "t1 t2 dt M1 faults1 faults2 faults",
            Self::DaysAgainstTotals | Self::HoursAgainstDay => "V1 V2 V3 M1 M2 M3 Q",
            Self::Settings => "database scheme pipe3 formula ksn",
            Self::Access | Self::FastMode | Self::ClockChange | Self::Repeated => {
                "Q hours_normal events"
            }
            Self::Reset | Self::Calibration | Self::Verification | Self::Gap | Self::Drift => "",
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_kind_stands_at_its_own_place() {
        for (place, (kind, _)) in super::BY_IMPORTANCE.into_iter().enumerate() {
            assert_eq!(kind as usize, place);
        }
    }
}
