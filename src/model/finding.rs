//! What a check has found, told so that the user can act on it.

use super::{Evidence, Level, Text};

/// One observation of an audit or another check.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    /// Names the kind of finding in the page hook `data-finding`, so it never changes.
    pub key: &'static str,
    pub severity: Level,
    /// What was seen, with its numbers.
    pub seen: Text,
    /// The likely cause.
    pub cause: Option<Text>,
    /// What to do about it.
    pub advice: Option<Text>,
    pub evidence: Option<Evidence>,
}

impl Finding {
    /// What was seen, the cause and the advice as one paragraph.
    pub fn text(&self) -> Text {
        let sentences = [Some(&self.seen), self.cause.as_ref(), self.advice.as_ref()];
        Text::join(sentences.into_iter().flatten(), " ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::t;

    #[test]
    fn the_paragraph_has_the_parts_that_are_known_in_order() {
        let mut finding = Finding {
            key: "example",
            severity: Level::Warning,
            seen: t("Seen.", "Видно."),
            cause: None,
            advice: Some(t("Advice.", "Совет.")),
            evidence: None,
        };
        assert_eq!(finding.text(), t("Seen. Advice.", "Видно. Совет."));
        finding.cause = Some(t("Cause.", "Причина."));
        assert_eq!(finding.text(), t("Seen. Cause. Advice.", "Видно. Причина. Совет."));
    }
}
