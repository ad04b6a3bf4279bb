//! Texts in both interface languages. A text cannot be made without its translation.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lang {
    En,
    Ru,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Text {
    en: Cow<'static, str>,
    ru: Cow<'static, str>,
}

/// A fixed text: English, then Russian.
pub const fn t(en: &'static str, ru: &'static str) -> Text {
    Text { en: Cow::Borrowed(en), ru: Cow::Borrowed(ru) }
}

/// A formatted text. Each `{}` takes a [`Text`] in the matching language; `{name}` captures as in
/// `format!`.
macro_rules! text {
    ($en:literal, $ru:literal $(, $part:expr)* $(,)?) => {
        $crate::model::Text::new(format!($en $(, $part.en())*), format!($ru $(, $part.ru())*))
    };
}
pub(crate) use text;

impl Text {
    pub fn new(en: String, ru: String) -> Self {
        Self { en: en.into(), ru: ru.into() }
    }

    /// A symbol, number or name that reads the same in both languages.
    pub fn same(both: impl Into<Cow<'static, str>>) -> Self {
        let both = both.into();
        Self { en: both.clone(), ru: both }
    }

    pub fn join<'a>(parts: impl IntoIterator<Item = &'a Text>, separator: &str) -> Self {
        let (en, ru): (Vec<_>, Vec<_>) =
            parts.into_iter().map(|part| (part.en(), part.ru())).unzip();
        Self::new(en.join(separator), ru.join(separator))
    }

    pub fn en(&self) -> &str {
        &self.en
    }

    pub fn ru(&self) -> &str {
        &self.ru
    }

    pub fn get(&self, lang: Lang) -> &str {
        match lang {
            Lang::En => &self.en,
            Lang::Ru => &self.ru,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.en.is_empty()
    }
}

/// Words for codes, or for bit numbers.
pub type Names = &'static [(i64, Text)];

/// Builds [`Names`] from `code "English" "Russian"` entries.
macro_rules! names {
    ($($code:literal $en:literal $ru:literal),* $(,)?) => {{
        static NAMES: $crate::model::Names = &[$(($code, $crate::model::t($en, $ru))),*];
        NAMES
    }};
}
pub(crate) use names;

/// [`Names`] that follow a rule. Keep the result in a static: it is never freed.
pub fn make_names(names: impl IntoIterator<Item = (i64, Text)>) -> Names {
    Vec::from_iter(names).leak()
}

/// The words for a code. An unknown code shows as its number.
pub fn name_of(names: Names, code: i64) -> Text {
    match names.iter().find(|(known, _)| *known == code) {
        Some((_, name)) => name.clone(),
        None => text!("code {code}", "код {code}"),
    }
}
