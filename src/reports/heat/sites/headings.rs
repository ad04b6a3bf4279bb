//! What a column holds, going by its heading in Russian or English.

use super::{SERIAL, field};
use crate::drivers::tv7::notes::*;
use crate::model::Field;
use crate::store::library::NAME;

/// Each list is of words' beginnings. One that ends in a point is a whole word.
const NUMBER: &str = "номер ном. no. n. nr. num id.";
const SERIAL_WORDS: &str = "заводск зав. серийн сер. serial sn. factory";
const METER: &str =
    "прибор счетчик теплосчетчик вычислител тепловычислител тв. tv. пу. meter calculator device";
const FLOW_METER: &str = "расходомер прэм flowmeter";
const THERMOMETER: &str = "термо ктсп ктптр температур thermo temperature";
const PRESSURE_SENSOR: &str = "давлен pressure";
const VERIFICATION: &str = "поверк поверен verif calibrat";
const DUE: &str =
    "до. след срок очередн оконч истеч истека действ годен due next until expir valid";
const PAST: &str = "посл пред прошл last prev";
const CONTRACT_WORDS: &str = "договор дог. контракт contract agreement";
const PHONE_WORDS: &str = "телефон тел. phone telephone tel.";
const MODEM: &str = "модем modem sim. сим. gsm csd";
const PERSON: &str = "контакт ответств диспетчер председател директор contact";
const SUBSCRIBER_WORDS: &str =
    "абонент потребител клиент заказчик контрагент subscriber customer consumer client";
const SUPPLIER_WORDS: &str =
    "снабжающ теплоснабжающ ресурсоснабжающ энергоснабжающ поставщик тсо. рсо. supplier";
const OTHER_ADDRESS: &str = "сетев сети. юр эл почт network mail email ip. modbus legal";
/// A column with one of these tells something about the thing that it names, and is not that thing.
const ABOUT: &str = "дата срок тип. код. инн. инв модель марка нагрузк date type code model load";

/// A heading that is this long is a sentence.
const MOST_WORDS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Heading {
    /// With the key of its field.
    Of(&'static str, Fit),
    /// The date of a verification that may be past.
    PastVerification,
    Unknown,
}

/// Of two columns that could hold one thing, the one that fits better does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fit {
    Exact,
    Loose,
}

struct Words(Vec<String>);

impl Words {
    fn of(heading: &str) -> Self {
        let plain = heading.to_lowercase().replace('ё', "е").replace(['№', '#'], " номер ");
        let plain = plain.replace("s/n", "sn").replace("з/н", "sn");
        let letters: Vec<char> = plain.chars().collect();
        let kind = |letter: &char| (letter.is_alphabetic(), letter.is_ascii_digit());
        let runs = letters.chunk_by(|one, next| kind(one) == kind(next));
        Self(runs.filter(|run| run[0].is_alphanumeric()).map(String::from_iter).collect())
    }

    fn has(&self, stems: &str) -> bool {
        self.0.iter().any(|word| is_one_of(word, stems))
    }

    fn has_pair(&self, first: &str, second: &str) -> bool {
        self.0.windows(2).any(|pair| is_one_of(&pair[0], first) && is_one_of(&pair[1], second))
    }

    /// The place in [`VERIFICATIONS`] of the instrument that it names, or else of the calculator.
    fn instrument(&self) -> usize {
        let is_flow_meter = self.has(FLOW_METER)
            || self.has_pair("flow", "meter sensor")
            || self.has_pair("преобразовател датчик", "расход");
        let named = [is_flow_meter, self.has(THERMOMETER), self.has(PRESSURE_SENSOR)];
        named.iter().position(|is_named| *is_named).map_or(0, |place| place + 1)
    }

    fn contract_flows(&self) -> &'static str {
        let is_of = |number: &&str| self.has_pair("тв. tv. ввод input", number);
        ["1.", "2."]
            .iter()
            .position(is_of)
            .map_or(CONTRACT_FLOWS, |input| INPUT_CONTRACT_FLOWS[input])
    }
}

fn is_one_of(word: &str, stems: &str) -> bool {
    stems
        .split(' ')
        .any(|stem| stem.strip_suffix('.').map_or(word.starts_with(stem), |whole| word == whole))
}

pub(super) fn understand(heading: &str) -> Heading {
    let words = Words::of(heading);
    if words.0.len() > MOST_WORDS {
        return Heading::Unknown;
    }
    if words.has(VERIFICATION) {
        return match words.has(DUE) && !words.has(PAST) {
            true => Heading::Of(VERIFICATIONS[words.instrument()].0, Fit::Exact),
            false => Heading::PastVerification,
        };
    }
    key_of(&words).map_or(Heading::Unknown, |(key, fit)| Heading::Of(key, fit))
}

/// The first rule that applies decides.
fn key_of(words: &Words) -> Option<(&'static str, Fit)> {
    let has = |stems| words.has(stems);
    let exact = |key| Some((key, Fit::Exact));
    let loose = |key| Some((key, Fit::Loose));
    let is_numbered = has(NUMBER) || has(SERIAL_WORDS);
    let is_only_meter =
        words.0.iter().all(|word| is_one_of(word, METER) || is_one_of(word, "7. учета heat"));
    match words.instrument() {
        0 => {}
        1 if !is_numbered && !has("дата date") => return exact(FLOW_METERS),
        _ => return None,
    }
    match () {
        () if has(CONTRACT_WORDS) && has("расход flow") => exact(words.contract_flows()),
        () if has(ABOUT) || has(PERSON) => None,
        () if has(MODEM) && has(SERIAL_WORDS) => None,
        () if has(MODEM) && (has(PHONE_WORDS) || has(NUMBER)) => exact(PHONE),
        () if has(PHONE_WORDS) && (has(SUBSCRIBER_WORDS) || has(SUPPLIER_WORDS)) => None,
        () if has(PHONE_WORDS) => loose(PHONE),
        () if has(CONTRACT_WORDS) => exact(CONTRACT),
        () if has(SERIAL_WORDS) => exact(SERIAL),
        () if has(METER) && (has(NUMBER) || is_only_meter) => loose(SERIAL),
        () if has("адрес address") && (has(OTHER_ADDRESS) || has(SUPPLIER_WORDS)) => None,
        () if has("адрес address") => exact(SITE),
        () if has(NUMBER) => None,
        () if has(SUPPLIER_WORDS) => exact(SUPPLIER),
        () if has(SUBSCRIBER_WORDS) => exact(SUBSCRIBER),
        () if has("объект site object location") || words.has_pair("место", "установки") => {
            loose(SITE)
        }
        () if words.0.len() == 1 && has("название наименование name.") => {
            exact(NAME)
        }
        () => None,
    }
}

/// The field of each column. No two have the same.
pub(super) fn fields(headings: &[String]) -> Vec<Option<&'static Field>> {
    let understood: Vec<Heading> = headings.iter().map(|heading| understand(heading)).collect();
    let mut keys: Vec<Option<&str>> = vec![None; headings.len()];
    for wanted in [Fit::Exact, Fit::Loose] {
        for (place, heading) in understood.iter().enumerate() {
            let Heading::Of(key, fit) = *heading else { continue };
            // Beside an address, "Site" is what the place is called.
            let is_name = (key, fit) == (SITE, Fit::Loose) && keys.contains(&Some(SITE));
            let key = if is_name { NAME } else { key };
            if fit == wanted && !keys.contains(&Some(key)) {
                keys[place] = Some(key);
            }
        }
    }
    keys.into_iter().map(|key| key.and_then(field)).collect()
}
