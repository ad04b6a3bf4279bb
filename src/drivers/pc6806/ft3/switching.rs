//! Judging the one command that sets all four outputs.

use crate::device::{Outcome, Result};
use crate::drivers::pc6806::layout::OUTPUTS;
use crate::drivers::pc6806::outputs::UNREPORTED;
use crate::model::{Text, Value, Verdict, t, text};

/// States have a bit for each output.
pub struct Switching {
    pub output: u8,
    pub before: u8,
    pub wanted: u8,
    /// The seconds for which each output was told to stay on, or 0.
    pub holds: [u8; 4],
}

impl Switching {
    pub fn judge(&self, sent: Result<()>, found: Result<u8>) -> Outcome {
        let own = 1 << self.output;
        let Ok(found) = found else { return Outcome::judge(sent, found.map(|_| false)) };
        let pulsing: u8 = (0..4).filter(|n| self.holds[*n] > 0).map(|n| 1 << n).sum();
        let strays = (found ^ self.wanted) & !own & !pulsing;
        if strays != 0 {
            let names = Text::join(&Value::Flags(strays.into(), &OUTPUTS).raised(), ", ");
            let remark = text!(
                "An output that was to stay as it was has switched: {}.",
                "Переключился выход, который должен был остаться как был: {}.",
                names
            );
            return Outcome(Verdict::Wrong, remark);
        }
        if self.output == UNREPORTED && (self.before | found) & own == 0 {
            let excuse = t(
                "It was sent, but DO4 reads as off before and after. This model may not report it.",
                "Отправлено, но ТУ4 читается как отключённое и до, и после. Эта модель может не передавать его состояние.",
            );
            return Outcome::judge_excused(sent, Ok(false), Some(excuse));
        }
        Outcome::judge(sent, Ok(found & own == self.wanted & own))
    }
}
