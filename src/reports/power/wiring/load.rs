//! What the user says of the load. Readings alone fit six wirings, each with another load.

use crate::model::{Text, t};

/// The key of the device's note that holds the [`Load::id`].
pub const NOTE: &str = "wiring/load";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Load {
    #[default]
    Inductive,
    Resistive,
    Capacitive,
    IdleMotor,
    Generating,
}

impl Load {
    pub const ALL: [Self; 5] =
        [Self::Inductive, Self::Resistive, Self::Capacitive, Self::IdleMotor, Self::Generating];

    /// Names it in the library, so it never changes.
    pub fn id(self) -> &'static str {
        match self {
            Self::Inductive => "inductive",
            Self::Resistive => "resistive",
            Self::Capacitive => "capacitive",
            Self::IdleMotor => "idle-motor",
            Self::Generating => "generating",
        }
    }

    pub fn named(id: &str) -> Self {
        Self::ALL.into_iter().find(|load| load.id() == id).unwrap_or_default()
    }

    pub fn name(self) -> Text {
        match self {
            Self::Inductive => t(
                "consuming, inductive (cos φ from 0.5 to 1)",
                "потребление, индуктивная (cos φ от 0,5 до 1)",
            ),
            Self::Resistive => t(
                "consuming, nearly resistive (cos φ over 0.87)",
                "потребление, почти активная (cos φ выше 0,87)",
            ),
            Self::Capacitive => t(
                "consuming, capacitive (cos φ from 0.5 to 1)",
                "потребление, ёмкостная (cos φ от 0,5 до 1)",
            ),
            Self::IdleMotor => t(
                "a motor or transformer at idle (cos φ under 0.87)",
                "двигатель или трансформатор на холостом ходу (cos φ ниже 0,87)",
            ),
            Self::Generating => t("generating (cos φ over 0.87)", "генерация (cos φ выше 0,87)"),
        }
    }

    /// By how many degrees its current lags, give or take 30.
    pub(super) fn lag(self) -> f64 {
        match self {
            Self::Inductive => 30.0,
            Self::Resistive => 0.0,
            Self::Capacitive => -30.0,
            Self::IdleMotor => 60.0,
            Self::Generating => 180.0,
        }
    }
}
