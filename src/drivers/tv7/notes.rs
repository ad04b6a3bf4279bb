//! What the user knows of a meter's site. The keys are stored, so they never change.

use super::input_name;
use crate::model::{Editor, Field, Text, t, text};

pub const SUBSCRIBER: &str = "subscriber";
pub const SITE: &str = "site";
pub const CONTRACT: &str = "contract";
/// It is also a shared note, which holds for each meter that has none of its own.
pub const SUPPLIER: &str = "supplier";
pub const FLOW_METERS: &str = "flow_meters";
/// Holds for a heat input that has none of its own.
pub const CONTRACT_FLOWS: &str = "contract_flows";
pub const INPUT_CONTRACT_FLOWS: [&str; 2] = ["tv1.contract_flows", "tv2.contract_flows"];
pub const PHONE: &str = "phone";
/// The last day on which each instrument's verification is valid, and whose it is.
pub static VERIFICATIONS: [(&str, Text); 4] = [
    ("verification.calculator", t("the calculator", "вычислителя")),
    ("verification.flow_meters", t("the flow meters", "расходомеров")),
    ("verification.thermometers", t("the thermometers", "термометров")),
    ("verification.pressure_sensors", t("the pressure sensors", "датчиков давления")),
];

fn typed(key: &str, name: Text) -> Field {
    Field::new(key, name).edited(Editor::Text(Text::default()))
}

/// Those in a report's header.
pub fn printed() -> Vec<Field> {
    vec![
        typed(SUBSCRIBER, t("Subscriber", "Абонент")),
        typed(SITE, t("Address", "Адрес")),
        typed(CONTRACT, t("Contract no.", "Договор №")),
        typed(SUPPLIER, t("Heat supplier", "Снабжающая организация")),
        typed(FLOW_METERS, t("Flow meter type", "Тип расходомера")),
        typed(CONTRACT_FLOWS, t("Contract flows", "Договорные расходы")),
    ]
}

pub fn all() -> Vec<Field> {
    let mut fields = printed();
    for (input, key) in INPUT_CONTRACT_FLOWS.into_iter().enumerate() {
        let name = text!("Contract flows, {}", "Договорные расходы, {}", input_name(input));
        fields.push(typed(key, name));
    }
    fields.push(typed(PHONE, t("Modem's phone number", "Телефон модема")));
    for (key, whose) in &VERIFICATIONS {
        let name = text!("Verification of {} due", "Поверка {} до", whose);
        fields.push(Field::new(*key, name).edited(Editor::Date));
    }
    fields
}
