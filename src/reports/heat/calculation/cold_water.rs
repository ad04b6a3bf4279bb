//! The correction from the meter's constant cold water temperature to the month's actual one.

use super::Calculator;
use super::lines::{Quantity, figure, printed};
use crate::model::{Text, number, t, text};
use crate::reports::heat::formulas::USUAL_PRESSURE;
use crate::reports::heat::record::InputRecord;
use crate::reports::heat::totals;

/// Codes of the setting `tx_use`. Under the others the temperature is measured.
const NOT_COUNTED: i64 = 0;
const CONTRACT: i64 = 1;
/// Records with more temperatures than this were made while it was measured.
const MOST_CONSTANTS: usize = 3;

const CORRECTION: Quantity =
    Quantity("Q_cold", t("ΔQcw", "ΔQхв"), t("Cold water correction", "Поправка на холодную воду"));

/// Why there is no correction.
enum Uncorrected {
    NotInFormula,
    Measured,
    Unknown(Text),
}

/// The records that were made under one formula and one constant.
struct Share {
    mass_symbol: &'static str,
    /// In °C. With none, the meter takes the enthalpy as zero.
    constant: Option<f64>,
    mass: f64,
}

impl Share {
    /// `None` for a record whose heat does not rest on a constant.
    fn of(record: InputRecord) -> Result<Option<Self>, Uncorrected> {
        let mass = |key| record.number(key);
        let (mass_symbol, mass) = match record.code("formula") {
            Some(1 | 3) => ("dM", mass("dM").or_else(|| Some(mass("M1")? - mass("M2")?))),
            Some(4) => ("M1", mass("M1")),
            Some(5) => ("M2", mass("M2")),
            Some(6) => ("(M1 + M2)", mass("M1").zip(mass("M2")).map(|(one, other)| one + other)),
            Some(7) => ("M3", mass("M3")),
            Some(0 | 2 | 8..=10) => return Ok(None),
            _ => return Err(Uncorrected::Unknown(t("the formula", "формула ФРТ"))),
        };
        if mass.is_none() && record.number("hours_normal") == Some(0.0) {
            return Ok(None);
        }
        let mass = mass.ok_or(Uncorrected::Unknown(t("the mass", "масса")))?;
        let unknown = || Uncorrected::Unknown(t("the meter's constant", "константа tх прибора"));
        let recorded = record.number("tx");
        let constant = match record.setting("tx_use").code() {
            Some(NOT_COUNTED) => None,
            Some(CONTRACT) => Some(recorded.or(record.setting("tx").number()).ok_or_else(unknown)?),
            Some(_) => return Err(Uncorrected::Measured),
            None => Some(recorded.ok_or_else(unknown)?),
        };
        let constant = constant.map(|t| (t * 100.0).round() / 100.0);
        Ok(Some(Self { mass_symbol, constant, mass }))
    }
}

impl Calculator<'_> {
    pub(super) fn correct_cold_water(&mut self) {
        self.lines.heading(t("Cold water", "Холодная вода"));
        let month = self.terms.month.name();
        let reason = match (self.shares(), self.terms.cold_water) {
            (Ok(shares), Some(actual)) => return self.correct(&shares, actual),
            (Ok(_), None) => {
                if self.terms.had_cold_water_before {
                    self.warnings.push(text!(
                        "The cold water temperature was given for an earlier month, but not for {}.",
                        "Температура холодной воды указывалась раньше, а за {} — нет.",
                        month
                    ));
                }
                text!(
                    "Not made: the actual temperature in {} is not given",
                    "Не выполнена: фактическая температура за {} не указана",
                    month
                )
            }
            (Err(Uncorrected::NotInFormula), _) => t(
                "Not needed: the meter's formula has no cold water",
                "Не нужна: в формуле прибора (ФРТ) нет холодной воды",
            ),
            (Err(Uncorrected::Measured), _) => t(
                "Not needed: the meter measures the temperature",
                "Не нужна: прибор измеряет температуру холодной воды",
            ),
            (Err(Uncorrected::Unknown(what)), actual) => {
                let words = text!("Not made: {} is unknown", "Не выполнена: неизвестна {}", what);
                let warning =
                    text!("Cold water correction. {}.", "Поправка на холодную воду. {}.", words);
                self.warnings.extend(actual.map(|_| warning));
                words
            }
        };
        self.add(&CORRECTION, reason, None);
        self.remark_on_hot_water();
    }

    fn shares(&self) -> Result<Vec<Share>, Uncorrected> {
        let mut shares: Vec<Share> = Vec::new();
        for record in &self.records {
            let Some(own) = Share::of(*record)? else { continue };
            let is_alike = |share: &&mut Share| {
                share.mass_symbol == own.mass_symbol && share.constant == own.constant
            };
            match shares.iter_mut().find(is_alike) {
                Some(share) => share.mass += own.mass,
                None => shares.push(own),
            }
        }
        let most = if self.knows_cold_water_setting() { MOST_CONSTANTS } else { 1 };
        let varies = shares.iter().any(|share| share.constant != shares[0].constant);
        match shares.len() {
            0 => Err(Uncorrected::NotInFormula),
            count if varies && count > most => Err(Uncorrected::Unknown(t(
                "the meter's constant (the temperature varies between the records)",
                "константа tх прибора (в записях температура меняется)",
            ))),
            _ => Ok(shares),
        }
    }

    fn knows_cold_water_setting(&self) -> bool {
        self.records.iter().all(|record| record.setting("tx_use").code().is_some())
    }

    /// In MPa.
    pub(super) fn cold_water_pressure(&self) -> f64 {
        totals::total(&self.records, "Px").value.number().unwrap_or(USUAL_PRESSURE)
    }

    fn correct(&mut self, shares: &[Share], actual: f64) {
        let pressure = self.cold_water_pressure();
        let enthalpy = |t| self.lines.enthalpy(t, pressure);
        let part = |share: &Share| {
            let of_constant = share.constant.map_or(Some(0.0), enthalpy)?;
            let of_actual = enthalpy(actual)?;
            let mass = printed(share.mass);
            let mass_symbol = share.mass_symbol;
            let constant = match share.constant {
                Some(t) => text!("h({} °C)", "h({} °C)", number::show(t, 2)),
                None => Text::same("0"),
            };
            let symbols = text!(
                "{mass_symbol} × ({} − h({} °C)) / 1000",
                "{mass_symbol} × ({} − h({} °C)) / 1000",
                constant,
                number::show(actual, 2)
            );
            let numbers = text!(
                "{} × ({} − {}) / 1000",
                "{} × ({} − {}) / 1000",
                figure(mass),
                figure(of_constant),
                figure(of_actual)
            );
            Some((symbols, numbers, mass * (of_constant - of_actual) / 1000.0))
        };
        let Some(parts) = shares.iter().map(part).collect::<Option<Vec<_>>>() else {
            self.obstacles.push(t(
                "The meter's cold water temperature is not that of water.",
                "Температура холодной воды в приборе недостоверна.",
            ));
            return;
        };
        let symbols = Text::join(parts.iter().map(|(symbols, ..)| symbols), " + ");
        let numbers = Text::join(parts.iter().map(|(_, numbers, _)| numbers), " + ");
        let heat = parts.iter().map(|(.., heat)| heat).sum();
        self.add(&CORRECTION, text!("{} = {}", "{} = {}", symbols, numbers), Some(heat));
        self.lines.remark(text!(
            "From the meter's constant to the supplier's mean for {}; {}.",
            "Пересчёт с константы прибора на среднюю температуру за {} по данным ТСО; {}.",
            self.terms.month.name(),
            self.lines.enthalpy_source()
        ));
        if !self.knows_cold_water_setting() {
            self.lines.remark(t(
                "The meter's settings were not read. The temperature is the same in all records, so it is taken for a constant.",
                "Настройки прибора не считаны. Температура во всех записях одна, поэтому принята за константу.",
            ));
        }
        self.remark_on_hot_water();
    }

    fn remark_on_hot_water(&mut self) {
        if totals::sum(&self.records, "Qg").is_some_and(|heat| heat != 0.0) {
            self.lines.remark(t(
                "The hot water heat Qhw is not corrected: its formula is not documented.",
                "Тепло ГВС Qг не пересчитывается: его формула не документирована.",
            ));
        }
    }
}
