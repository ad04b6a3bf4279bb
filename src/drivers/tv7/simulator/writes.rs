//! What the simulated meter does when it is written to. Its season goes on as before, whatever its settings become.

use super::*;
use crate::drivers::tv7::frames::ACCESS_DENIED;

/// The example of the vendor's document: "123".
const PASSWORD: &[u8] = b"123  \0";

impl Simulated {
    pub(super) fn own_time(&mut self, now: Civil) -> Civil {
        if (20..40).contains(&time::shifted(now, self.drift).minute()) {
            self.drift += std::mem::take(&mut self.deferred);
        }
        time::shifted(now, self.drift)
    }

    pub(super) fn write(&mut self, start: u16, data: &[u8], now: Civil) -> Result<(), Exception> {
        let within = |block: Range<u16>| {
            start >= block.start && usize::from(start) + data.len() / 2 <= block.end.into()
        };
        match (start, data) {
            (_, []) => {}
            (COMMAND, &[command, 0]) => self.command(command, now)?,
            (PARAMETER, &[number, 0, a, b, c, d]) => {
                self.parameter(number, f32::from_le_bytes([a, b, c, d]), now)?
            }
            (PROTECTED_CHECKSUM, &[low, high]) => {
                self.staged.as_mut().ok_or(ACCESS_DENIED)?.1 = u16::from_le_bytes([low, high])
            }
            _ if within(PROTECTED) => {
                let (block, _) = self.staged.as_mut().ok_or(ACCESS_DENIED)?;
                block[2 * usize::from(start - PROTECTED.start)..][..data.len()]
                    .copy_from_slice(data);
            }
            _ if within(SELECTOR) || within(UNPROTECTED_CHECKSUM..UNPROTECTED_CHECKSUM + 1) => {
                self.put(start, data)
            }
            _ if within(UNPROTECTED) => {
                self.put(start, data);
                self.log(1, now, 25, [0; 4], [0; 4]);
            }
            _ => return Err(frames::READ_ONLY),
        }
        Ok(())
    }

    fn check_password(&self) -> Result<(), Exception> {
        self.bytes(SELECTOR).starts_with(PASSWORD).then_some(()).ok_or(ACCESS_DENIED)
    }

    fn command(&mut self, command: u8, now: Civil) -> Result<(), Exception> {
        match command {
            1 | 2 if !self.access => return Err(ACCESS_DENIED),
            1 => self.staged = Some((self.bytes(PROTECTED).to_vec(), self.checksum(PROTECTED))),
            2 => {
                let (block, checksum) = self.staged.take().ok_or(ACCESS_DENIED)?;
                let old = self.bytes(PROTECTED).to_vec();
                self.put(PROTECTED.start, &block);
                if self.checksum(PROTECTED) != checksum {
                    self.put(PROTECTED.start, &old);
                    return Err(Exception::ILLEGAL_VALUE);
                }
                self.history = History::new(now, block[1], checksum);
                self.put_words(PROTECTED_CHECKSUM, &[checksum]);
                RESET_TIMES.into_iter().for_each(|register| self.put(register, &civil_bytes(now)));
                [1, 3].into_iter().for_each(|event| self.log(1, now, event, [0; 4], [0; 4]));
            }
            7 | 8 => {
                self.check_password()?;
                self.put_words(ACTIVE_DATABASE, &[(command - 7).into()]);
                self.log(1, now, 23 + u16::from(command - 7), [0; 4], [0; 4]);
            }
            _ => return Err(Exception::ILLEGAL_VALUE),
        }
        Ok(())
    }

    fn parameter(&mut self, number: u8, value: f32, now: Civil) -> Result<(), Exception> {
        let key = match number {
            0 if value.abs() <= 900.0 => {
                self.deferred += f64::from(value);
                return Ok(());
            }
            1 if (0.0..=3.0).contains(&value) => "pulse.use".to_owned(),
            2 | 3 if (0.0..=99.0).contains(&value) => {
                self.check_password()?;
                let database = self.database();
                let what = 61 | u16::from(number - 2) << 9 | u16::from(database) << 15;
                let old = self.bytes(
                    218 + 120 * u16::from(database) + 9 * u16::from(number - 2)..PROTECTED.end,
                );
                self.log(0, now, what, [old[0], old[1], old[2], old[3]], value.to_le_bytes());
                format!("db{}.tv{}.tx", database + 1, number - 1)
            }
            _ => return Err(Exception::ILLEGAL_VALUE),
        };
        settings::find(&key).into_iter().for_each(|row| row.put(&mut self.image, value.into()));
        self.history.checksum = self.checksum(PROTECTED);
        self.put_words(PROTECTED_CHECKSUM, &[self.history.checksum]);
        Ok(())
    }
}
