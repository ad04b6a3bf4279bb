//! Whether the meter's heat agrees with physics.

use super::{Auditor, Kind, differ};
use crate::model::{Civil, Text, Unit, t, text};
use crate::reports::heat::formulas;
use crate::reports::heat::record::InputRecord;

/// The meter's enthalpies are approximations, within 0.12 % of IAPWS-IF97 on real records.
const TOLERANCE: f64 = 0.005;

/// The heat of one record, in GJ.
#[derive(Clone, Copy)]
struct Comparison {
    at: Civil,
    metered: f64,
    recomputed: f64,
}

impl Comparison {
    fn of(record: InputRecord) -> Option<Self> {
        // During a fault the meter substitutes values or stops counting, so such a record proves
        // nothing.
        if record.has_faults() || record.number("hours_no_count") != Some(0.0) {
            return None;
        }
        Some(Self {
            at: record.time(),
            metered: formulas::metered(record)?,
            recomputed: formulas::recomputed(record)?,
        })
    }

    fn differs(&self) -> bool {
        differ(self.metered, self.recomputed, TOLERANCE)
    }
}

impl Auditor<'_> {
    pub(super) fn check_heat(&mut self) {
        let compared: Vec<_> = self.records.iter().copied().filter_map(Comparison::of).collect();
        let checked = compared.len();
        let all = self.records.len();
        self.audit.checked.push(match checked {
            0 => t(
                "Heat was not recomputed: every record has a fault, or lacks what its formula \
                 needs.",
                "Тепло не пересчитано: в каждой записи есть НС или не хватает данных для её \
                 формулы.",
            ),
            _ => text!(
                "Heat was recomputed for {checked} of {all} records, leaving out those with \
                 faults: {}.",
                "Тепло пересчитано для {checked} из {all} записей, кроме записей с НС: {}.",
                self.both_sums(&compared)
            ),
        });

        let differing: Vec<_> = compared.into_iter().filter(Comparison::differs).collect();
        let count = differing.len();
        let seen = text!(
            "Heat differs by over 0.5 % from what the masses, temperatures and pressures give \
             (records: {count}): {}.",
            "Тепло более чем на 0,5 % отличается от расчёта по массам, температурам и давлениям \
             (записей: {count}): {}.",
            self.both_sums(&differing)
        );
        let stamps = differing.iter().map(|heat| heat.at);
        self.raise(Kind::Heat.finding(seen), self.span.series.id(), stamps);
    }

    fn both_sums(&self, compared: &[Comparison]) -> Text {
        let metered = compared.iter().map(|heat| heat.metered).sum();
        let recomputed = compared.iter().map(|heat| heat.recomputed).sum();
        text!(
            "the meter has {}, IAPWS-IF97 gives {}",
            "в приборе {}, по IAPWS-IF97 — {}",
            self.show(metered, Unit::Gigajoule),
            self.show(recomputed, Unit::Gigajoule)
        )
    }
}
