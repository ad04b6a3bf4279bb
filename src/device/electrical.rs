//! The quantities that the electrical devices share, so that each has one name and one key everywhere.

use super::map::{Row, U8};
use crate::model::{CodeScale, Conversion, Field, Level, Notice, Text, Unit, Winding, t, text};
use std::sync::Arc;

#[derive(Clone)]
pub struct Quantity {
    pub letter: &'static str,
    pub name: Text,
    pub unit: Unit,
    pub decimals: u8,
}

pub const fn quantity(
    letter: &'static str,
    en: &'static str,
    ru: &'static str,
    unit: Unit,
    decimals: u8,
) -> Quantity {
    Quantity { letter, name: t(en, ru), unit, decimals }
}

pub const VOLTAGE: Quantity = quantity("U", "Voltage", "Напряжение", Unit::Volt, 1);
pub const LINE_VOLTAGE: Quantity =
    quantity("U", "Line voltage", "Линейное напряжение", Unit::Volt, 1);
pub const CURRENT: Quantity = quantity("I", "Current", "Ток", Unit::Ampere, 3);
pub const ACTIVE: Quantity = quantity("P", "Active power", "Активная мощность", Unit::Kilowatt, 3);
pub const REACTIVE: Quantity =
    quantity("Q", "Reactive power", "Реактивная мощность", Unit::Kilovar, 3);
pub const APPARENT: Quantity =
    quantity("S", "Apparent power", "Полная мощность", Unit::KilovoltAmpere, 3);
pub const POWER_FACTOR: Quantity =
    quantity("PF", "Power factor", "Коэффициент мощности", Unit::None, 3);
pub const FREQUENCY: Quantity = quantity("F", "Frequency", "Частота", Unit::Hertz, 2);

/// Active and reactive, imported and exported, in the order in which devices list them.
pub const ENERGIES: [Quantity; 4] = [
    quantity("EP+", "Active, imported", "Активная потреблённая", Unit::KilowattHour, 2),
    quantity("EP-", "Active, exported", "Активная возвращённая", Unit::KilowattHour, 2),
    quantity("EQ+", "Reactive, imported", "Реактивная потреблённая", Unit::KilovarHour, 2),
    quantity("EQ-", "Reactive, exported", "Реактивная возвращённая", Unit::KilovarHour, 2),
];

impl Quantity {
    /// The quantity of one phase or pair of phases; with an empty `phase`, of all together.
    pub fn of(&self, phase: &str) -> Field {
        let key = format!("{}{phase}", self.letter);
        // A key that is a word is English, and no symbol.
        let is_word = self.letter.split(|c: char| !c.is_lowercase()).any(|run| run.len() > 4);
        let symbol = if is_word { Text::default() } else { Text::same(key.clone()) };
        let which = if is_word { phase } else { &key };
        let name = if phase.is_empty() {
            self.name.clone()
        } else {
            text!("{} {which}", "{} {which}", self.name)
        };
        Field { symbol, ..Field::new(key, name) }.with_unit(self.unit, self.decimals)
    }

    /// In the unit without its prefix, as secondary values are.
    pub fn small(&self) -> Self {
        let small = PREFIXED.iter().find(|(_, large)| *large == self.unit).map(|(small, _)| *small);
        small.map_or(self.clone(), |unit| Self { unit, decimals: 0, ..self.clone() })
    }
}

const PRIMARY: Text = t("Primary", "Первичные");

const PREFIXED: [(Unit, Unit); 6] = [
    (Unit::Watt, Unit::Kilowatt),
    (Unit::Var, Unit::Kilovar),
    (Unit::VoltAmpere, Unit::KilovoltAmpere),
    (Unit::WattHour, Unit::KilowattHour),
    (Unit::VarHour, Unit::KilovarHour),
    (Unit::VoltAmpereHour, Unit::KilovoltAmpereHour),
];

/// The measuring transformers, each as its primary and its secondary rating.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ratios {
    pub voltage: (f64, f64),
    pub current: (f64, f64),
}

impl Ratios {
    pub fn apply_to(row: &Row) -> bool {
        matches!(row.field.unit, Unit::Volt | Unit::Ampere)
            || PREFIXED.iter().any(|(small, _)| *small == row.field.unit)
    }

    /// Whether this is a primary column that [`Ratios::columns`] made.
    pub fn gave(field: &Field) -> bool {
        field.part == PRIMARY
    }

    /// A row of secondary integers as the primary value, with powers and energies in their kilo- units.
    pub fn primary(self, row: Row) -> Row {
        let Self { voltage, current } = self;
        match (row.field.unit, PREFIXED.iter().find(|(small, _)| *small == row.field.unit)) {
            (Unit::Volt, _) => row.scaled(voltage.0, voltage.1),
            (Unit::Ampere, _) => row.scaled(current.0, current.1),
            (_, Some((_, large))) => {
                row.scaled(voltage.0 * current.0, voltage.1 * current.1 * 1000.0).unit(*large, 3)
            }
            _ => row,
        }
    }

    /// `None` unless the scale is secondary, and a transformer that is given acts on it.
    pub fn primary_scale(self, own: CodeScale) -> Option<CodeScale> {
        let count = Row::new("", 0, U8, Text::default()).unit(own.unit, 0).scaled(own.step, 1.0);
        let count = self.primary(count);
        let step = count.decode(&[1]).number()?;
        let unit = count.field.unit;
        let is_given = match own.unit {
            Unit::Volt => self.voltage != (1.0, 1.0),
            Unit::Ampere => self.current != (1.0, 1.0),
            _ => true,
        };
        let primary = CodeScale { step, unit, winding: Some(Winding::Primary), ..own };
        (is_given && own.winding == Some(Winding::Secondary)).then_some(primary)
    }

    /// Lets the code of a setting be read in primary units too. Its value stays the code.
    pub fn add_primary(self, field: &mut Arc<Field>) {
        let Some(conversion) = field.conversion.as_deref().cloned() else { return };
        let conversion = Conversion { primary: self.primary_scale(conversion.own), ..conversion };
        Arc::make_mut(field).conversion = Some(Arc::new(conversion));
    }

    /// The columns of a table of secondary values: primary ones where the ratios are known, and then the secondary.
    pub fn columns(ratios: Option<Self>, rows: Vec<Row>) -> Vec<Row> {
        let secondary = |row: &Row| {
            row.clone().keyed(format!("{}.secondary", row.key())).part(t("Secondary", "Вторичные"))
        };
        let shown = rows.iter().map(|row| match ratios {
            _ if !Self::apply_to(row) => row.clone(),
            Some(ratios) => ratios.primary(row.clone()).part(PRIMARY),
            None => secondary(row),
        });
        let further = rows
            .iter()
            .filter(|row| ratios.is_some() && Self::apply_to(row))
            .map(|row| secondary(row).detail());
        shown.chain(further).collect()
    }

    /// Says that primary values rest on them.
    pub fn as_basis(self) -> Text {
        text!(
            "Primary values are by the typed ratios: {}.",
            "Первичные значения — по введённым коэффициентам: {}.",
            self.describe()
        )
    }

    /// What is suspect in ratios that the user has typed.
    pub fn doubts(self) -> impl Iterator<Item = Notice> {
        let voltage = doubt(t("voltage", "напряжения"), self.voltage);
        voltage.into_iter().chain(doubt(t("current", "тока"), self.current))
    }

    pub fn describe(self) -> Text {
        let Self { voltage: (a, b), current: (c, d) } = self;
        text!(
            "voltage transformer {a}/{b} V, current transformer {c}/{d} A",
            "ТН {a}/{b} В, ТТ {c}/{d} А"
        )
    }
}

/// What is suspect in a transformer's ratings.
fn doubt(name: Text, (primary, secondary): (f64, f64)) -> Option<Notice> {
    match primary / secondary {
        ..1.0 => Some(Level::Warning.says(text!(
            "The {} transformer's primary rating is below its secondary. Ratings are in V and A, not kV.",
            "У трансформатора {} первичный номинал меньше вторичного. Номиналы задаются в В и А, а не в кВ.",
            name
        ))),
        _ if (primary, secondary) == (1.0, 1.0) => Some(Level::Warning.says(text!(
            "No {} transformer is given, so these values are primary only if there is none.",
            "Трансформатор {} не указан: значения первичные, только если его действительно нет.",
            name
        ))),
        _ => None,
    }
}
