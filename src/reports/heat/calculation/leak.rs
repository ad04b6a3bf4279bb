//! The difference of the supply and return masses, against what the flow meters can tell apart.

use super::Calculator;
use super::lines::{Quantity, figure, printed};
use super::terms::USUAL_FLOW_ERROR;
use crate::model::{Text, number, t, text};
use crate::reports::heat::formulas::USUAL_PRESSURE;
use crate::reports::heat::record::InputRecord;
use crate::reports::heat::totals;

/// On fewer days, equal masses may be chance.
const FEWEST_EQUAL_DAYS: usize = 3;

const DIFFERENCE: Quantity =
    Quantity("M_difference", t("ΔM", "ΔM"), t("Difference of the masses", "Разность масс"));
const ERROR: Quantity =
    Quantity("M_error", t("ε", "ε"), t("The flow meters' error", "Погрешность расходомеров"));
const LEAK: Quantity = Quantity("M_leak", t("Ml", "Mу"), t("Leak", "Утечка"));
const INGRESS: Quantity = Quantity("M_ingress", t("Mi", "Mп"), t("Ingress", "Подмес"));
const LEAK_HEAT: Quantity =
    Quantity("Q_leak", t("Ql", "Qу"), t("Heat of the leak", "Тепло с утечкой"));

/// M1 and M2.
fn masses(record: &InputRecord) -> Option<(f64, f64)> {
    record.number("M1").zip(record.number("M2"))
}

impl Calculator<'_> {
    pub(super) fn weigh_leak(&mut self) {
        self.lines.heading(t("Leak and ingress", "Утечка и подмес"));
        let is_circuit = |record: &InputRecord| {
            let has_masses = masses(record).is_some() || record.number("hours_normal") == Some(0.0);
            has_masses && !matches!(record.code("formula"), Some(4..=6))
        };
        let days: Vec<(f64, f64)> = self.records.iter().filter_map(masses).collect();
        if days.is_empty() {
            return self.cannot_bill_leak(t(
                "This heat input does not measure both a supply and its return, so no leak can be seen.",
                "На этом вводе не измеряются и подача, и обратка, поэтому утечка не определяется.",
            ));
        }
        if !self.records.iter().all(is_circuit) {
            return self.cannot_bill_leak(t(
                "This heat input does not measure a supply and its return on every day.",
                "На этом вводе не за все сутки измерены подача и обратка одного контура.",
            ));
        }
        let supplied = printed(days.iter().map(|(supplied, _)| supplied).sum());
        let returned = printed(days.iter().map(|(_, returned)| returned).sum());
        let formula =
            text!("M1 − M2 = {} − {}", "M1 − M2 = {} − {}", figure(supplied), figure(returned));
        let difference = self.lines.mass(&DIFFERENCE, formula, supplied - returned);

        let percent = self.terms.flow_error.unwrap_or(USUAL_FLOW_ERROR);
        let formula = text!(
            "δ × (M1 + M2) = {} % × ({} + {})",
            "δ × (M1 + M2) = {} % × ({} + {})",
            number::show_exact(percent),
            figure(supplied.abs()),
            figure(returned.abs())
        );
        let error = self.lines.mass(&ERROR, formula, error_of(percent, supplied, returned));

        let (formula, leak) = match difference > error {
            true => (t("ΔM > ε, so all of ΔM", "ΔM > ε, поэтому вся ΔM"), difference),
            false => (t("None: ΔM ≤ ε", "Нет: ΔM ≤ ε"), 0.0),
        };
        self.lines.mass(&LEAK, formula, leak);
        let (formula, ingress) = match -difference > error {
            true => (t("−ΔM > ε, so all of −ΔM", "−ΔM > ε, поэтому вся −ΔM"), -difference),
            false => (t("None: −ΔM ≤ ε", "Нет: −ΔM ≤ ε"), 0.0),
        };
        self.lines.mass(&INGRESS, formula, ingress);
        if leak > 0.0 {
            self.price_leak(leak);
        }
        if ingress > 0.0 {
            self.warnings.push(t(
                "More water returned than was supplied: ingress, or a faulty flow meter. The supplier may refuse the readings and calculate the period.",
                "Обратка больше подачи: подмес или неисправность расходомера. ТСО может не принять показания и определить тепло расчётом.",
            ));
        }
        self.state_assumptions();
        if leak == 0.0 && ingress == 0.0 {
            self.remark_on_days(&days, percent);
        }
    }

    fn state_assumptions(&mut self) {
        let error = match self.terms.flow_error {
            Some(_) => t("δ is as the user gave it.", "δ указана составителем."),
            None => t(
                "δ is assumed: class 2 at a high flow. At a low flow that class allows up to 5 %.",
                "δ принята условно: класс 2 при большом расходе. При малом расходе этот класс допускает до 5 %.",
            ),
        };
        self.lines.remark(text!(
            "The system is taken as closed; in an open one ΔM is water drawn off. {}",
            "Система принята закрытой; в открытой ΔM — это водоразбор. {}",
            error
        ));
    }

    /// What the period's sums hide.
    fn remark_on_days(&mut self, days: &[(f64, f64)], percent: f64) {
        let flowing = || days.iter().filter(|(supplied, _)| *supplied > 0.0);
        let all = flowing().count();
        let equal = flowing().filter(|(supplied, back)| printed(supplied - back) == 0.0).count();
        if equal >= FEWEST_EQUAL_DAYS && 2 * equal > all {
            self.lines.remark(text!(
                "Warning: M1 equals M2 to the last digit on {equal} of {all} days. Two flow meters do not agree so well: the meter is probably equalising the masses, which hides a small leak.",
                "Внимание: M1 и M2 равны до последнего знака в {equal} из {all} суток. Два расходомера так не совпадают: вероятно, прибор уравнивает массы, и малая утечка не видна."
            ));
        }
        let is_beyond = |(supplied, returned): &&(f64, f64)| {
            printed(supplied - returned).abs() > error_of(percent, *supplied, *returned)
        };
        let beyond = days.iter().filter(is_beyond).count();
        if beyond > 0 {
            self.lines.remark(text!(
                "The period's difference is within the error, but that of single days is not (days: {beyond}).",
                "За период разность в пределах погрешности, но в отдельные сутки превышает её (суток: {beyond})."
            ));
        }
    }

    fn price_leak(&mut self, leak: f64) {
        let all_have = |formulas: &[i64]| {
            let has = |record: &InputRecord| {
                record.code("formula").is_some_and(|formula| formulas.contains(&formula))
            };
            self.records.iter().all(has)
        };
        if all_have(&[1, 3, 7, 8, 9, 10]) {
            let words = t(
                "Not added: by the meter's formula it is in Qm already",
                "Не добавляется: по формуле прибора (ФРТ) уже входит в Qиз",
            );
            self.add(&LEAK_HEAT, words, None);
            return;
        }
        // Formula 0 has counted the leaked water's cooling from t1 to t2, and formula 2 has not.
        let pipe = match (all_have(&[0]), all_have(&[2])) {
            (true, _) => 2,
            (_, true) => 1,
            _ => {
                return self.cannot_bill_leak(t(
                    "The heat of the leak is not calculated: the meter's formula changed or is unknown.",
                    "Тепло с утечкой не рассчитано: формула прибора (ФРТ) менялась или неизвестна.",
                ));
            }
        };
        let Some((formula, heat)) = self.heat_of_leak(leak, pipe) else {
            return self.cannot_bill_leak(t(
                "The heat of the leak is not calculated: it needs the temperatures of the pipe and of the cold water.",
                "Тепло с утечкой не рассчитано: нужны температуры в трубопроводе и холодной воды.",
            ));
        };
        let fate = if self.terms.bills_leak {
            self.add(&LEAK_HEAT, formula, Some(heat));
            t("Ql is in the total, as the user chose", "Qу включено в итог по указанию составителя")
        } else {
            self.lines.heat(&LEAK_HEAT, formula, Some(heat));
            t(
                "Ql is not in the total: a leak is billed by a joint act or by the contract",
                "Qу в итог не включено: утечку начисляют по двустороннему акту или по договору",
            )
        };
        self.lines.remark(text!("{}; {}.", "{}; {}.", fate, self.lines.enthalpy_source()));
    }

    /// Its formula with the numbers, and its value.
    fn heat_of_leak(&self, leak: f64, pipe: u8) -> Option<(Text, f64)> {
        let mean = |key: &str| totals::total(&self.records, key).value.number();
        let as_shown = |t: f64| (t * 100.0).round() / 100.0;
        let hot = as_shown(mean(&format!("t{pipe}"))?);
        let cold = as_shown(self.terms.cold_water.or_else(|| mean("tx"))?);
        let pressure = mean(&format!("P{pipe}")).unwrap_or(USUAL_PRESSURE);
        let of_hot = self.lines.enthalpy(hot, pressure)?;
        let of_cold = self.lines.enthalpy(cold, self.cold_water_pressure())?;
        let formula = text!(
            "Ml × (h{pipe}({} °C) − hcw({} °C)) / 1000 = {} × ({} − {}) / 1000",
            "Mу × (h{pipe}({} °C) − hхв({} °C)) / 1000 = {} × ({} − {}) / 1000",
            number::show(hot, 2),
            number::show(cold, 2),
            figure(leak),
            figure(of_hot),
            figure(of_cold)
        );
        Some((formula, leak * (of_hot - of_cold) / 1000.0))
    }

    /// A total without a leak that the user wants billed would be too low.
    fn cannot_bill_leak(&mut self, reason: Text) {
        self.obstacles.extend(self.terms.bills_leak.then(|| reason.clone()));
        self.lines.remark(reason);
    }
}

fn error_of(percent: f64, supplied: f64, returned: f64) -> f64 {
    percent / 100.0 * (supplied.abs() + returned.abs())
}
