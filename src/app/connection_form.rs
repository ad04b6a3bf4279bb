//! What the user chooses before connecting. A link may fill it in, but only the user starts it.

use crate::device::{Connection, Device, Dialect, Extra};
use crate::drivers;
use crate::link::{Line, Transport};
use crate::model::number::parse_whole;
use crate::model::{Level, Notice, Text, t, text};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// Milliseconds.
const TIMEOUTS: RangeInclusive<u32> = 20..=60_000;

#[derive(Clone)]
pub struct ConnectionForm {
    pub device: &'static dyn Device,
    pub dialect: &'static Dialect,
    pub address: String,
    pub line: Line,
    pub timeout: String,
    /// What is typed for the extras of any protocol, by their ids.
    extras: BTreeMap<&'static str, String>,
}

/// The options of a link, with a warning for each that had to be passed over.
struct LinkOptions<'a> {
    option: &'a dyn Fn(&str) -> Option<String>,
    warnings: Vec<Notice>,
}

impl LinkOptions<'_> {
    fn pick<T: Copy>(&mut self, name: &str, all: &[T], spell: impl Fn(T) -> String) -> Option<T> {
        let given = (self.option)(name)?;
        let found = all.iter().copied().find(|one| spell(*one).eq_ignore_ascii_case(&given));
        if found.is_none() {
            let known = all.iter().copied().map(spell).collect::<Vec<_>>().join(", ");
            self.warnings.push(Level::Warning.says(text!(
                "The link's “{name}={given}” is passed over: it must be one of {known}.",
                "Параметр ссылки «{name}={given}» пропущен: допустимы {known}."
            )));
        }
        found
    }
}

fn default_line(dialect: &Dialect) -> Line {
    dialect.defaults().transport.line().unwrap_or(Line::USUAL)
}

impl ConnectionForm {
    /// The form as a link fills it in, and warnings of the options that were passed over.
    pub fn from_link(option: &dyn Fn(&str) -> Option<String>) -> (Self, Vec<Notice>) {
        let mut link = LinkOptions { option, warnings: Vec::new() };
        let devices = drivers::all();
        let device = link.pick("device", &devices, |device| device.about().id.into());
        let device = device.unwrap_or(devices[0]);
        let dialects: Vec<_> = device.about().dialects.iter().collect();
        let dialect = link.pick("protocol", &dialects, |dialect| dialect.id().into());
        let dialect = dialect.unwrap_or(dialects[0]);
        let defaults = dialect.defaults();

        let mut line = default_line(dialect);
        if defaults.transport.line().is_some() {
            let baud = link.pick("baud", dialect.bauds(), |baud| baud.to_string());
            let format = link.pick("format", dialect.formats(), |format| format.name().into());
            line = Line { baud: baud.unwrap_or(line.baud), format: format.unwrap_or(line.format) };
        }

        let all_dialects = devices.iter().flat_map(|device| device.about().dialects);
        let all_extras = all_dialects.flat_map(|dialect| dialect.protocol.extras());
        let form = Self {
            device,
            dialect,
            address: option("address").unwrap_or(defaults.address.to_string()),
            line,
            timeout: option("timeout").unwrap_or(defaults.timeout_ms.to_string()),
            extras: all_extras.filter_map(|extra| Some((extra.id, option(extra.id)?))).collect(),
        };
        (form, link.warnings)
    }

    pub fn set_device(&mut self, id: &str) {
        let Some(device) = drivers::find(id) else { return };
        self.device = device;
        self.dialect = &device.about().dialects[0];
        self.address = self.dialect.default_address.to_string();
        self.line = default_line(self.dialect);
    }

    /// Keeps what the user has chosen, where it suits the new dialect.
    pub fn set_dialect(&mut self, id: &str) {
        let mut dialects = self.device.about().dialects.iter();
        let Some(dialect) = dialects.find(|dialect| dialect.id() == id) else { return };
        let before = std::mem::replace(&mut self.dialect, dialect);
        if dialect.addresses != before.addresses {
            self.address = dialect.default_address.to_string();
        }
        let Some(default) = dialect.defaults().transport.line() else { return };
        if !dialect.bauds().contains(&self.line.baud) {
            self.line.baud = default.baud;
        }
        if dialect.formats() != before.formats() {
            self.line.format = default.format;
        }
    }

    pub fn extra(&self, extra: &Extra) -> String {
        self.extras.get(extra.id).cloned().unwrap_or(extra.default.to_string())
    }

    pub fn set_extra(&mut self, extra: &Extra, typed: String) {
        self.extras.insert(extra.id, typed);
    }

    /// The connection that the form describes, or what is wrong with it.
    pub fn connection(&self) -> Result<Connection, Text> {
        let extras = self.checked_extras()?;
        let address = self.dialect.parse_address(&self.address)?;
        let timeout = parse_whole(&self.timeout).filter(|timeout| TIMEOUTS.contains(timeout));
        let timeout_ms = timeout.ok_or(t(
            "The wait for a reply must be from 20 to 60000 ms.",
            "Ожидание ответа должно быть от 20 до 60000 мс.",
        ))?;
        let defaults = self.dialect.defaults();
        let transport = match defaults.transport {
            Transport::Serial(_) => Transport::Serial(self.line),
            Transport::Usb => Transport::Usb,
        };
        Ok(Connection { transport, address, timeout_ms, extras, ..defaults })
    }

    /// Those that differ from their defaults.
    fn checked_extras(&self) -> Result<BTreeMap<String, u32>, Text> {
        let mut extras = BTreeMap::new();
        for extra in self.dialect.protocol.extras() {
            let least = extra.range.start();
            let most = extra.range.end();
            let value = parse_whole(&self.extra(extra)).filter(|value| extra.range.contains(value));
            let value = value.ok_or(text!(
                "“{}” must be from {least} to {most}.",
                "«{}»: допустимо от {least} до {most}.",
                extra.name
            ))?;
            if value != extra.default {
                extras.insert(extra.id.to_owned(), value);
            }
        }
        Ok(extras)
    }
}
