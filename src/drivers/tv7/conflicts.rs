//! The settings as a whole. An input that is not used holds codes that no input in use may have.

use super::settings::{self, ALARM, COUNTING, find};
use super::usage::SUPPLY_AND_RETURN;
use crate::device::Memory;
use crate::device::conflict::Conflict;
use crate::device::map::Row;
use crate::model::{Text, t, text};

/// Real meters have the scheme of a volume alone, and the formula of an input that counts no heat.
const VOLUME_ALONE: i64 = 12;
const NO_FORMULA: i64 = 11;
const BY_DATE: i64 = 1;
const MEASURED_IN_OTHER_INPUT: i64 = 3;

/// One heat input of one database.
struct Input<'a> {
    memory: &'a Memory,
    database: u8,
    number: u8,
}

impl<'a> Input<'a> {
    fn all(memory: &'a Memory) -> [Self; 4] {
        [(1, 1), (1, 2), (2, 1), (2, 2)].map(|(database, number)| Self { memory, database, number })
    }

    fn prefix(&self) -> String {
        format!("db{}.tv{}.", self.database, self.number)
    }

    fn row(&self, key: &str) -> Option<&'static Row> {
        find(&(self.prefix() + key))
    }

    fn code(&self, key: &str) -> Option<i64> {
        self.row(key)?.read(self.memory).code()
    }

    fn has_scheme(&self) -> bool {
        self.code("scheme").is_some_and(|scheme| scheme != 0)
    }

    fn is_in_use(&self) -> bool {
        self.has_scheme() && (self.database == 1 || code(self.memory, "use_db2") == Some(1))
    }

    /// The document does not list each scheme's pipes, so the formula's masses stand in for them.
    fn has_flow_meter(&self, pipe: u8) -> bool {
        let formula = self.code("formula");
        match pipe {
            _ if !self.has_scheme() => false,
            3 => matches!(self.code("pipe3"), Some(1 | 3)),
            _ if self.code("scheme") == Some(SUPPLY_AND_RETURN) => true,
            1 => !matches!(formula, Some(2 | 5)),
            _ => matches!(formula, Some(1..=3 | 5..=10)),
        }
    }

    fn unlisted_codes(&self) -> Vec<Conflict> {
        let needs_no_formula =
            self.code("scheme") == Some(VOLUME_ALONE) && self.code("formula") == Some(NO_FORMULA);
        let prefix = self.prefix();
        let is_checked = |row: &&Row| match row.key().strip_prefix(&prefix) {
            Some("formula") => !needs_no_formula,
            Some(key) => row.is_code() && !key.contains('.'),
            None => false,
        };
        let rows = settings::all().filter(is_checked);
        rows.filter_map(|row| Conflict::if_not_allowed(row, self.memory)).collect()
    }

    fn cold_water(&self) -> Option<Conflict> {
        let other = Self { number: 3 - self.number, ..*self };
        let is_measured_nowhere = self.code("tx_use")? == MEASURED_IN_OTHER_INPUT
            && (other.code("scheme")? == 0 || other.code("tx_use")? == MEASURED_IN_OTHER_INPUT);
        let reason = t("the other input does not measure it", "другой ТВ её не измеряет");
        Some(Conflict::at(self.row("tx_use")?, &reason)).filter(|_| is_measured_nowhere)
    }

    fn pipe(&self, pipe: u8) -> Vec<Conflict> {
        let row = |key: &str| self.row(&format!("pipe{pipe}.{key}"));
        let if_zero = |key, need| Conflict::if_zero(row(key)?, self.memory, &need);
        let has_flow_meter = self.has_flow_meter(pipe);
        let limits = row("V_min").zip(row("V_max"));
        let limits = limits.and_then(|(low, high)| Conflict::if_above(low, high, self.memory));
        let mut conflicts = Vec::from_iter(limits);
        if has_flow_meter {
            let need = t("the pipe has a flow meter", "на трубе есть расходомер");
            conflicts.extend(if_zero("pulse_weight", need));
        }
        if has_flow_meter && self.code(&format!("pipe{pipe}.P_sensor")) == Some(1) {
            let need = t("the pipe has a pressure sensor", "на трубе есть датчик давления");
            conflicts.extend(if_zero("P_max", need));
        }
        let is_in_use = has_flow_meter && self.is_in_use();
        conflicts.into_iter().map(|conflict| conflict.in_use(is_in_use)).collect()
    }

    fn conflicts(&self) -> Vec<Conflict> {
        let mut conflicts = Vec::new();
        if self.has_scheme() {
            let own = self.unlisted_codes().into_iter().chain(self.cold_water());
            conflicts.extend(own.map(|conflict| conflict.in_use(self.is_in_use())));
        }
        conflicts.extend((1..=3).flat_map(|pipe| self.pipe(pipe)));
        conflicts
    }

    /// Whether the formula takes from pipe 3 something that is not measured there.
    fn lacks_third_pipe(&self) -> bool {
        let formula = self.code("formula");
        let third = self.code("pipe3");
        let lacks_mass = matches!(formula, Some(7 | 8)) && !matches!(third, Some(1 | 3));
        let lacks_temperature = matches!(formula, Some(8..=10)) && !matches!(third, Some(2 | 3));
        self.has_scheme() && (lacks_mass || lacks_temperature)
    }
}

fn code(memory: &Memory, key: &str) -> Option<i64> {
    settings::value(memory, key).code()
}

pub fn all(memory: &Memory) -> Vec<Conflict> {
    let mut conflicts: Vec<_> = Input::all(memory).iter().flat_map(Input::conflicts).collect();
    conflicts.extend(pulse_weight(memory));
    conflicts.extend(pulse_limits(memory));
    conflicts.extend(switching_dates(memory));
    conflicts
}

/// The pulse input's weight doubles as an alarm's confirmation time.
fn pulse_weight(memory: &Memory) -> Option<Conflict> {
    let weight = find("pulse.weight")?;
    let conflict = match code(memory, "pulse.use")? {
        COUNTING => Conflict::if_zero(
            weight,
            memory,
            &t("the input counts pulses", "вход считает импульсы"),
        ),
        ALARM if !(0.0999..=9.9001).contains(&weight.read(memory).number()?) => Some(Conflict::at(
            weight,
            &t(
                "for an alarm input it must be from 0.1 to 9.9 s",
                "для входа сигнализации допустимо от 0,1 до 9,9 с",
            ),
        )),
        _ => None,
    };
    Some(conflict?.with(find("pulse.use")?))
}

fn pulse_limits(memory: &Memory) -> Option<Conflict> {
    let conflict = Conflict::if_above(find("pulse.min")?, find("pulse.max")?, memory)?;
    Some(conflict.in_use(code(memory, "pulse.use") == Some(COUNTING)))
}

fn switching_dates(memory: &Memory) -> Option<Conflict> {
    let first = find("db1_from")?;
    let second = find("db2_from")?;
    let is_by_date = code(memory, "use_db2")? == 1 && code(memory, "switching")? == BY_DATE;
    let dates = [first, second].map(|row| row.read(memory).typed());
    let are_sound = dates[0] != dates[1] && !dates.iter().any(Text::is_empty);
    let reason = t(
        "by date it needs two different dates, one for each database",
        "для переключения по дате нужны две разные даты, по одной на каждую БД",
    );
    let conflict = Conflict::at(find("switching")?, &reason).with(first).with(second);
    (is_by_date && !are_sound).then_some(conflict)
}

/// What the document leaves open about the schemes that a write of `rows` changes.
pub fn doubts(rows: &[Row], after: &Memory) -> Vec<Text> {
    let is_changed = |input: &Input| {
        let keys = ["scheme", "pipe3", "formula"].map(|key| input.prefix() + key);
        rows.iter().any(|row| keys.iter().any(|key| key == row.key()))
    };
    let changed: Vec<Input> = Input::all(after).into_iter().filter(is_changed).collect();
    let mut doubts = Vec::from_iter(changed.iter().any(Input::has_scheme).then_some(t(
        "The protocol does not say which formula (ФРТ) and use of pipe 3 (КТ3) each scheme (СИ) allows. Check them against the meter's manual.",
        "В протоколе не сказано, какие ФРТ и КТ3 допустимы для каждой схемы (СИ). Сверьтесь с руководством по эксплуатации.",
    )));
    let lacking = changed.iter().filter(|input| input.lacks_third_pipe());
    doubts.extend(lacking.filter_map(|input| input.row("formula")).map(|formula| {
        text!(
            "“{}” takes a value from pipe 3 that КТ3 does not measure.",
            "«{}» использует величину трубы 3, которая по КТ3 не измеряется.",
            formula.field.title()
        )
    }));
    doubts
}
