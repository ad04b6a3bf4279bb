//! Writes the two blocks of settings.

use super::checksum::{Block, PROTECTED_BLOCK, UNPROTECTED_BLOCK};
use super::driver::Meter;
use super::layout::{COMMAND, DATES, Series, has_newer_firmware};
use super::{conflicts, settings};
use crate::device::map::Row;
use crate::device::{Error, Memory, Result, Update, conflict, writing};
use crate::model::{Civil, Text, Verdict, WriteConditions, t, text};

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
    let is_protected = rows.iter().any(|row| PROTECTED_BLOCK.holds(row));
    if is_protected && has_newer_firmware(before) {
        return Err(t(
            "From firmware 2.20 the protected settings cannot be written: the meter has settings that the documented protocol does not carry, and the write would erase the archives. Use the keypad or the vendor's program.",
            "Начиная с версии ПО 2.20 защищённые настройки записать нельзя: в приборе есть параметры, которых нет в документированном протоколе, а запись стёрла бы архивы. Используйте клавиатуру прибора или программу изготовителя.",
        ));
    }
    touched(rows).try_for_each(|block| block.checksum(before, after).map(drop))?;
    conflict::check(rows, before, after, conflicts::all)?;
    if !is_protected {
        let consequence = t("The archives are not affected.", "Архивы не затрагиваются.");
        let consequences = [consequence].into_iter().chain(broadcast_warning(before)).collect();
        return Ok(WriteConditions { consequences, ..WriteConditions::default() });
    }
    let mut consequences = vec![
        t(
            "The meter erases its hourly, daily, monthly and totals archives, and starts to count anew.",
            "Прибор сотрёт часовой, суточный, месячный и итоговый архивы и начнёт счёт заново.",
        ),
        t(
            "Press «Доступ» on the meter first. The button is under the supplier's seal, and the settings checksum (КСН) \
             in reports will change.",
            "Сначала нажмите на приборе кнопку «Доступ». Она под пломбой поставщика; КСН в отчётах изменится.",
        ),
        t(
            "The checksum's algorithm is undocumented, and is inferred from this meter's own. If it is wrong, the meter should refuse the write.",
            "Алгоритм контрольной суммы не документирован и подобран по этому прибору. Если он неверен, прибор должен отклонить запись.",
        ),
    ];
    consequences.extend(conflicts::doubts(rows, after));
    consequences.extend(broadcast_warning(before));
    Ok(WriteConditions {
        consequences,
        grave: true,
        erases: Series::ALL.map(Series::id).into(),
        ..WriteConditions::default()
    })
}

/// Writes go to the meter's own address, so only a meter whose own address is 0 needs this.
pub fn broadcast_warning(memory: &Memory) -> Option<Text> {
    (settings::value(memory, "address").code() == Some(0)).then_some(t(
        "The meter's address is 0. EVERY other Modbus device on the line obeys a write to that address too.",
        "Адрес прибора — 0. Запись по этому адресу выполнят и ВСЕ остальные приборы Modbus на линии.",
    ))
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
                let may_have_taken = match held {
                    Ok(Ok(held)) => held == checksum.to_le_bytes(),
                    _ => !matches!(error, Error::Refused(_)),
                };
                if !may_have_taken {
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

async fn last_reset(meter: &Meter) -> Result<Option<Civil>> {
    meter.read_if_served(DATES).await?;
    Ok(super::extent::last_reset(&meter.capture.borrow().memory))
}

/// Without an acknowledgement, only a new time of the archives' reset shows that the settings were saved.
async fn close(meter: &Meter, update: &Update<'_>, reset: Option<Civil>) -> Result<()> {
    let error = match meter.put(COMMAND, &END.to_le_bytes(), update.permit).await {
        Ok(()) if update.permit.was_deferred() => Error::Unanswered(t(
            "The meter said that it would save them later.",
            "Прибор ответил, что сохранит их позже.",
        )),
        Ok(()) => return Ok(()),
        Err(error) => error,
    };
    meter.pause().await;
    match last_reset(meter).await {
        Ok(Some(now)) if reset.is_some_and(|reset| now != reset) => Ok(()),
        Ok(Some(now)) if reset == Some(now) && matches!(error, Error::Refused(_)) => {
            Err(Error::Judged(Verdict::Refused, error.explain()))
        }
        _ => Err(Error::Judged(Verdict::Unknown, writing::Outcome::unknown(&error).1)),
    }
}
