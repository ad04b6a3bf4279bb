//! Whether the meter's heat agrees with physics.

use super::causes::Suspects;
use super::episodes::episodes_of;
use super::{Auditor, Kind, differ};
use crate::model::{Text, Unit, t, text};
use crate::reports::heat::formulas;
use crate::reports::heat::record::InputRecord;

/// The meter's enthalpies are approximations, within 0.12 % of IAPWS-IF97 on real records.
const TOLERANCE: f64 = 0.005;

/// The heat of one record, in GJ.
#[derive(Clone, Copy)]
struct Comparison {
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
        let lead = t(
            "Heat is over 0.5 % off what the masses and temperatures give",
            "Тепло расходится с расчётом по массам и температурам более чем на 0,5 %",
        );
        let remark = text!(
            "In the report's records that differ ({count}), {}.",
            "В таких записях отчёта ({count}) {}.",
            self.both_sums(&differing)
        );
        if count > 0 {
            let sightings =
                self.sightings(&|record| Comparison::of(record).is_some_and(|heat| heat.differs()));
            let episodes = episodes_of(&sightings, Suspects::NONE);
            self.raise_episodes(Kind::Heat, &lead, &episodes, Some(remark));
        }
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
