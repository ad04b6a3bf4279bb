//! What the user chooses before connecting. A link may fill it in, but only the user starts it.

use crate::device::connection::PAUSE;
use crate::device::{Connection, Device, Dialect, Extra, Protocol};
use crate::drivers;
use crate::link::modem::Dial;
use crate::link::{Format, Line, Transport, TransportKind};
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
    /// Empty for a device on a cable.
    pub phone: String,
    /// Only the user fills it in, never a link.
    pub modem_setup: String,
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

    fn baud(&mut self) -> Option<u32> {
        let given = (self.option)("baud")?;
        let line = Line { baud: parse_whole(&given).unwrap_or(0), ..Line::USUAL };
        let Err(reason) = line.check_speed() else { return Some(line.baud) };
        self.warnings.push(Level::Warning.says(text!(
            "The link's “baud={given}” is passed over. {}",
            "Параметр ссылки «baud={given}» пропущен. {}",
            reason
        )));
        None
    }

    /// A plus that was not escaped in the link arrives as a space.
    fn phone(&self) -> String {
        let given = (self.option)("phone").unwrap_or_default();
        match given.strip_prefix(' ') {
            Some(digits) => format!("+{digits}"),
            None => given,
        }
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
            let baud = link.baud();
            let format =
                link.pick("format", &Format::WITH_SEVEN_BITS, |format| format.name().into());
            line = Line { baud: baud.unwrap_or(line.baud), format: format.unwrap_or(line.format) };
        }

        let all_dialects = devices.iter().flat_map(|device| device.about().dialects);
        let all_extras = all_dialects.flat_map(|dialect| dialect.protocol.extras()).chain([&PAUSE]);
        let form = Self {
            device,
            dialect,
            address: option("address").unwrap_or(defaults.address.to_string()),
            line,
            timeout: option("timeout").unwrap_or(defaults.timeout_ms.to_string()),
            phone: link.phone(),
            modem_setup: String::new(),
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
        let was_listed = before.bauds().contains(&self.line.baud);
        if was_listed && !dialect.bauds().contains(&self.line.baud) {
            self.line.baud = default.baud;
        }
        if dialect.formats() != before.formats() {
            self.line.format = default.format;
        }
    }

    pub fn is_serial(&self) -> bool {
        self.dialect.transport_kind() == TransportKind::Serial
    }

    /// The pause between requests, unless the protocol has a field of its own for it or there is no line.
    pub fn pause(&self) -> Option<&'static Extra> {
        let has_own = self.dialect.protocol.extras().iter().any(|extra| extra.id == PAUSE.id);
        (self.is_serial() && !has_own).then_some(&PAUSE)
    }

    /// Says so if the line will be used as asked, though the device is not known to have such settings.
    pub fn line_doubt(&self) -> Option<Notice> {
        let is_listed = self.dialect.bauds().contains(&self.line.baud)
            && self.dialect.formats().contains(&self.line.format);
        let is_doubtful = self.is_serial() && self.phone.is_empty() && !is_listed;
        is_doubtful.then(|| {
            Level::Info.says(t(
                "This speed or line format is not a usual one for this device. The port is opened as you ask.",
                "Такая скорость или формат линии для этого прибора необычны. Порт будет открыт так, как указано.",
            ))
        })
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
            Transport::Serial(_) => Transport::Serial(self.checked_line()?),
            Transport::Usb => Transport::Usb,
        };
        let dial = self.checked_dial()?;
        Ok(Connection { transport, address, timeout_ms, extras, dial, ..defaults })
    }

    fn checked_line(&self) -> Result<Line, Text> {
        self.line.check_speed()?;
        if self.line.format.data_bits() < 8 && self.dialect.protocol != Protocol::Ascii {
            let format = self.line.format.name();
            return Err(text!(
                "{} needs 8 data bits, and {format} has 7. Only Modbus ASCII works with 7.",
                "Для {} нужно 8 бит данных, а в {format} их 7. С семью работает только Modbus ASCII.",
                self.dialect.protocol.name()
            ));
        }
        Ok(self.line)
    }

    fn checked_dial(&self) -> Result<Option<Dial>, Text> {
        let is_wanted = self.is_serial() && !self.phone.trim().is_empty();
        is_wanted.then(|| Dial::new(&self.phone, &self.modem_setup)).transpose()
    }

    /// Those that differ from their defaults.
    fn checked_extras(&self) -> Result<BTreeMap<String, u32>, Text> {
        let mut extras = BTreeMap::new();
        for extra in self.dialect.protocol.extras().iter().chain(self.pause()) {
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
