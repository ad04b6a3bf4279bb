//! Writes the two blocks of settings.

use super::checksum::{Block, PROTECTED_BLOCK, UNPROTECTED_BLOCK};
use super::driver::Meter;
use super::layout::{COMMAND, DATES, Series};
use super::settings;
use crate::device::map::Row;
use crate::device::{Error, Memory, Result, Update, writing};
use crate::model::{Text, Verdict, WriteConditions, t, text};

/// The service commands that open and close a write of the protected settings.
const BEGIN: u16 = 1;
const END: u16 = 2;
/// The most registers in one write.
const MOST: usize = 123;

fn touched(rows: &[Row]) -> impl Iterator<Item = &'static Block> {
    [&PROTECTED_BLOCK, &UNPROTECTED_BLOCK]
        .into_iter()
        .filter(|block| rows.iter().any(|row| block.holds(row)))
}

pub fn conditions(
    rows: &[Row],
    before: &Memory,
    after: &Memory,
) -> std::result::Result<WriteConditions, Text> {
    touched(rows).try_for_each(|block| block.checksum(before, after).map(drop))?;
    if writing::touches(rows, &["pulse."])
        && settings::value(after, "pulse.use").code() == Some(settings::ALARM)
    {
        check_alarm_time(after)?;
    }
    if !rows.iter().any(|row| PROTECTED_BLOCK.holds(row)) {
        let consequence = t("The archives are not affected.", "Архивы не затрагиваются.");
        return Ok(WriteConditions {
            consequences: vec![consequence],
            ..WriteConditions::default()
        });
    }
    let consequences = vec![
        t(
            "The meter erases its hourly, daily, monthly and totals archives, and starts to count anew.",
            "Прибор сотрёт часовой, суточный, месячный и итоговый архивы и начнёт счёт заново.",
        ),
        t(
            "Press «Доступ» on the meter first. The button is under the supplier's seal, and the settings checksum (КСН) \
             in reports will change.",
            "Сначала нажмите на приборе кнопку «Доступ». Она под пломбой поставщика; КСН в отчётах изменится.",
        ),
    ];
    Ok(WriteConditions {
        consequences,
        grave: true,
        erases: Series::ALL.map(Series::id).into(),
        ..WriteConditions::default()
    })
}

pub async fn settings(meter: &Meter, update: &Update<'_>) -> Result<()> {
    let before = meter.capture.borrow().memory.clone();
    let prepare = |block: &'static Block| {
        let checksum = block.checksum(&before, update.memory).map_err(Error::Barred)?;
        Ok((
            block,
            checksum,
            writing::bytes(update.memory, crate::device::registers::bytes_of(&block.registers))?,
        ))
    };
    let blocks = touched(update.rows).map(prepare).collect::<Result<Vec<_>>>()?;
    for (block, checksum, bytes) in blocks {
        let send = async || {
            if let Err(error) =
                meter.put(block.checksum_at, &checksum.to_le_bytes(), update.permit).await
            {
                // If only the reply was lost, stopping would leave a checksum that fits no settings.
                let held = meter.fetch(None, block.checksum_at..block.checksum_at + 1).await;
                if matches!(error, Error::Refused(_))
                    || matches!(held, Ok(Ok(held)) if held != checksum.to_le_bytes())
                {
                    return Err(error);
                }
            }
            for (start, part) in block.registers.clone().step_by(MOST).zip(bytes.chunks(2 * MOST)) {
                meter.put(start, part, update.permit).await?;
            }
            Ok(())
        };
        if block.checksum_at == UNPROTECTED_BLOCK.checksum_at {
            send().await?;
            continue;
        }
        let reset = last_reset(meter).await.map_err(|error| Error::Barred(error.explain()))?;
        let opened = meter.put(COMMAND, &BEGIN.to_le_bytes(), update.permit).await;
        // Registers that hold a block which was never closed might read back as if it had been saved.
        async { opened?; send().await }.await.map_err(|error: Error| {
            Error::Judged(Verdict::Refused, text!("The closing command was withheld, so the meter has saved nothing and keeps its archives. Was «Доступ» \
                 pressed? {}",
                "Команда окончания записи не подана: прибор ничего не сохранил, архивы целы. Нажата ли кнопка «Доступ»? {}",
                error.explain()
            ))
        })?;
        close(meter, update, reset).await?;
    }
    Ok(())
}

async fn last_reset(meter: &Meter) -> Result<u32> {
    meter.read_if_served(DATES).await?;
    Ok(super::extent::epoch(&meter.capture.borrow().memory))
}

/// Without a reply, only a new time of the archives' reset shows that the settings were saved.
async fn close(meter: &Meter, update: &Update<'_>, reset: u32) -> Result<()> {
    match meter.put(COMMAND, &END.to_le_bytes(), update.permit).await {
        Ok(()) => Ok(()),
        Err(refusal @ Error::Refused(_)) => Err(Error::Judged(Verdict::Refused, refusal.explain())),
        Err(_) if last_reset(meter).await.is_ok_and(|now| now != reset) => Ok(()),
        Err(error) => Err(Error::Judged(Verdict::Unknown, writing::Outcome::unknown(&error).1)),
    }
}

/// The pulse input's weight doubles as an alarm's confirmation time.
pub fn check_alarm_time(memory: &Memory) -> std::result::Result<(), Text> {
    match settings::value(memory, "pulse.weight").number() {
        Some(0.0999..=9.9001) => Ok(()),
        _ => Err(t(
            "For an alarm input the confirmation time, which shares its setting with the pulse weight, must be from 0.1 to 9.9 s.",
            "Для входа сигнализации время подтверждения (тот же параметр, что и вес импульса) должно быть от 0,1 до 9,9 с.",
        )),
    }
}
