//! Units of measure. Data are kept in the device's own units; [`UnitSystem`] only changes what is
//! shown.

use super::{Text, t};

const MPA_PER_KGF_CM2: f64 = 0.098_066_5;
const GJ_PER_GCAL: f64 = 4.1868;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum UnitSystem {
    #[default]
    Si,
    /// МКС: kgf/cm² and Gcal.
    Mks,
}

macro_rules! units {
    ($($(#[$doc:meta])* $unit:ident $en:literal $ru:literal $quantity_en:literal $quantity_ru:literal,)*) => {
        /// Logs are stored with the names of these variants.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        pub enum Unit {
            #[default]
            None,
            $($(#[$doc])* $unit,)*
        }

        impl Unit {
            pub fn symbol(self) -> Text {
                match self {
                    Self::None => Text::default(),
                    $(Self::$unit => t($en, $ru),)*
                }
            }

            /// What the unit measures: the title of a chart of such values.
            pub fn quantity(self) -> Text {
                match self {
                    Self::None => t("Other", "Прочее"),
                    $(Self::$unit => t($quantity_en, $quantity_ru),)*
                }
            }
        }
    };
}

units! {
    /// The document gives no unit or scale, so the number is shown as the device sent it.
    Raw "raw" "как есть" "Unscaled values" "Значения без единиц",
    Celsius "°C" "°C" "Temperature" "Температура",
    Megapascal "MPa" "МПа" "Pressure" "Давление",
    KgfPerCm2 "kgf/cm²" "кгс/см²" "Pressure" "Давление",
    CubicMetre "m³" "м³" "Volume" "Объём",
    Tonne "t" "т" "Mass" "Масса",
    CubicMetrePerHour "m³/h" "м³/ч" "Volume flow" "Объёмный расход",
    TonnePerHour "t/h" "т/ч" "Mass flow" "Массовый расход",
    Gigajoule "GJ" "ГДж" "Heat" "Тепло",
    Gigacalorie "Gcal" "Гкал" "Heat" "Тепло",
    GigajoulePerHour "GJ/h" "ГДж/ч" "Heat flow" "Тепловой поток",
    GigajoulePerTonne "GJ/t" "ГДж/т" "Enthalpy" "Энтальпия",
    GigacaloriePerHour "Gcal/h" "Гкал/ч" "Heat flow" "Тепловой поток",
    GigacaloriePerTonne "Gcal/t" "Гкал/т" "Enthalpy" "Энтальпия",
    Litre "l" "л" "Volume" "Объём",
    Metre "m" "м" "Height" "Высота",
    Percent "%" "%" "Ratio" "Коэффициент",
    Hour "h" "ч" "Hours" "Часы",
    Minute "min" "мин" "Minutes" "Минуты",
    Second "s" "с" "Seconds" "Секунды",
    Byte "bytes" "байт" "Size" "Размер",
    Millisecond "ms" "мс" "Milliseconds" "Миллисекунды",
    Volt "V" "В" "Voltage" "Напряжение",
    Ampere "A" "А" "Current" "Ток",
    Milliampere "mA" "мА" "Small currents" "Малые токи",
    Watt "W" "Вт" "Active power" "Активная мощность",
    Kilowatt "kW" "кВт" "Active power" "Активная мощность",
    Var "var" "вар" "Reactive power" "Реактивная мощность",
    Kilovar "kvar" "квар" "Reactive power" "Реактивная мощность",
    VoltAmpere "VA" "В·А" "Apparent power" "Полная мощность",
    KilovoltAmpere "kVA" "кВ·А" "Apparent power" "Полная мощность",
    WattHour "Wh" "Вт·ч" "Active energy" "Активная энергия",
    KilowattHour "kWh" "кВт·ч" "Active energy" "Активная энергия",
    VarHour "varh" "вар·ч" "Reactive energy" "Реактивная энергия",
    KilovarHour "kvarh" "квар·ч" "Reactive energy" "Реактивная энергия",
    VoltAmpereHour "VAh" "В·А·ч" "Apparent energy" "Полная энергия",
    KilovoltAmpereHour "kVAh" "кВ·А·ч" "Apparent energy" "Полная энергия",
    Hertz "Hz" "Гц" "Frequency" "Частота",
    Degree "°" "°" "Angle" "Угол",
}

impl Unit {
    /// The unit shown under `system`, and how many of `self` make one of it.
    pub fn shown(self, system: UnitSystem) -> (Unit, f64) {
        match (system, self) {
            (UnitSystem::Mks, Self::Megapascal) => (Self::KgfPerCm2, MPA_PER_KGF_CM2),
            (UnitSystem::Mks, Self::Gigajoule) => (Self::Gigacalorie, GJ_PER_GCAL),
            (UnitSystem::Mks, Self::GigajoulePerHour) => (Self::GigacaloriePerHour, GJ_PER_GCAL),
            (UnitSystem::Mks, Self::GigajoulePerTonne) => (Self::GigacaloriePerTonne, GJ_PER_GCAL),
            _ => (self, 1.0),
        }
    }
}
