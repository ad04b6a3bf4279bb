//! How much of what a device holds has been read.

use super::{Civil, Level, Notice, Precision, Text, t, text, time};

/// Of one archive and period.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Coverage {
    Unread,
    /// With a sentence for each thing that is missing, or is not known to be there.
    Partial(Vec<Text>),
    /// Everything that the device held at this time is here.
    Whole(Civil),
}

impl Coverage {
    /// Names it in page hooks and exports.
    pub fn id(&self) -> &'static str {
        match self {
            Self::Unread => "unread",
            Self::Partial(_) => "partial",
            Self::Whole(_) => "whole",
        }
    }

    pub fn is_whole(&self) -> bool {
        matches!(self, Self::Whole(_))
    }

    /// In a word or two.
    pub fn name(&self) -> Text {
        match self {
            Self::Unread => t("not read", "не считан"),
            Self::Partial(_) => t("in part", "частично"),
            Self::Whole(_) => t("whole", "полностью"),
        }
    }

    pub fn notice(&self) -> Notice {
        match self {
            Self::Unread => Level::Info.says(t(
                "Not read. The device may hold records.",
                "Не считан. В приборе могут быть записи.",
            )),
            Self::Partial(missing) => Level::Warning.says(text!(
                "Not whole. {}",
                "Данные неполные. {}",
                Text::join(missing, " ")
            )),
            Self::Whole(at) => Level::Good.says(text!(
                "Read whole: all that the device held on {}.",
                "Считан полностью: всё, что было в приборе на {}.",
                time::show(*at, Precision::Minute)
            )),
        }
    }
}
