//! Judging a write by the value that the device holds afterwards.

use super::{Error, Outcome, Result};
use crate::model::{Text, Verdict, t, text};

/// What a read-back found, with the value in words.
pub enum Found {
    Meant,
    Old(Text),
    Other(Text),
}

impl Found {
    /// `old` is what the device held before, if that is known. `words` show `found`.
    pub fn of<T: PartialEq>(found: T, meant: T, old: Option<T>, words: Text) -> Self {
        match old {
            _ if found == meant => Self::Meant,
            Some(old) if found == old => Self::Old(words),
            _ => Self::Other(words),
        }
    }
}

/// The value decides, whatever the reply said. Trouble with the reply is told beside it.
pub fn judge(sent: Result<()>, found: Result<Found>) -> Outcome {
    if sent.as_ref().is_err_and(Error::is_unsent) {
        return Outcome::judge(sent, Ok(false));
    }
    let (verdict, holding) = match found {
        Ok(Found::Meant) => return Outcome::judge(sent, Ok(true)),
        Err(error) => return Outcome::judge(sent, Err(error)),
        Ok(Found::Old(value)) => (
            Verdict::Refused,
            text!("The device holds {}, as before.", "В приборе по-прежнему {}.", value),
        ),
        Ok(Found::Other(value)) => {
            (Verdict::Wrong, text!("The device holds {}.", "Теперь в приборе {}.", value))
        }
    };
    let cause = sent.err().map(|error| error.explain());
    Outcome(verdict, Text::join([&holding].into_iter().chain(&cause), " "))
}

/// Judges an erasure. Where there was nothing to erase, a device that ignores the command reads back the same.
pub fn judge_erasure(sent: Result<()>, was_empty: bool, shown: Result<bool>) -> Outcome {
    let excuse = t(
        "There was nothing to erase, so the read-back cannot show whether the device obeyed.",
        "Стирать было нечего, поэтому контрольное чтение не показывает, выполнена ли команда.",
    );
    Outcome::judge_excused(sent, shown, was_empty.then_some(excuse))
}
