//! Why there is no call.

use crate::link::PortError;
use crate::model::{Text, t};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallError {
    NoModem,
    SetupRefused,
    NotRegistered,
    NoDialTone,
    DialRefused,
    Busy,
    NoAnswer,
    NoCarrier,
    Cancelled,
    Dropped,
    KeepsDropping,
    Idle,
    HungUp,
    /// The port serves another number, or devices on a cable.
    PortInUse,
}

impl From<CallError> for PortError {
    fn from(error: CallError) -> Self {
        Self::Call(error)
    }
}

impl CallError {
    pub fn explain(self) -> Text {
        match self {
            Self::NoModem => t(
                "No modem answers on this port. Check its power, the port and the speed. For a device on a cable, leave the phone number empty.",
                "Модем на этом порту не отвечает. Проверьте его питание, порт и скорость. Если прибор подключён кабелем, оставьте номер телефона пустым.",
            ),
            Self::SetupRefused => t(
                "The modem refused the set-up string. Check it against the modem's manual, or leave it empty.",
                "Модем не принял строку настройки. Сверьте её с руководством модема или оставьте пустой.",
            ),
            Self::NotRegistered => t(
                "The modem is not registered in the network. Check its SIM card, PIN and antenna; after switching it on, wait a minute.",
                "Модем не зарегистрирован в сети. Проверьте SIM-карту, PIN-код и антенну; после включения подождите минуту.",
            ),
            Self::NoDialTone => t(
                "There is no dial tone. Check the telephone line; behind an office exchange, try the set-up string ATX3.",
                "Нет гудка в линии. Проверьте телефонную линию; за офисной АТС попробуйте строку настройки ATX3.",
            ),
            Self::DialRefused => t(
                "The modem refused to dial. Check the number, and that the SIM card may make data calls.",
                "Модем отказался набирать номер. Проверьте номер и то, что SIM-карте разрешена передача данных (CSD).",
            ),
            Self::Busy => t(
                "The number was busy at each of three tries. Somebody else may be reading the device: try later.",
                "Номер занят: три попытки не удались. Возможно, прибор опрашивает кто-то другой; повторите позже.",
            ),
            Self::NoAnswer => t(
                "There is no answer at this number. Check it, and that the far modem is on and set to answer (ATS0=1).",
                "Номер не отвечает. Проверьте его и то, что дальний модем включён и настроен на автоответ (ATS0=1).",
            ),
            Self::NoCarrier => t(
                "No carrier: the modems did not connect. Check the number, the balance, and that both SIM cards have the data call service (CSD). A GSM modem may need the set-up string AT+CBST=71,0,1 or AT+CBST=7,0,1.",
                "Нет несущей: модемы не соединились. Проверьте номер, баланс и услугу передачи данных (CSD) на обеих SIM-картах. GSM-модему может понадобиться строка настройки AT+CBST=71,0,1 или AT+CBST=7,0,1.",
            ),
            Self::Cancelled => t("Dialling was cancelled.", "Дозвон отменён."),
            Self::Dropped => t(
                "The call was dropped. What was read is kept.",
                "Соединение оборвалось. Прочитанное сохранено.",
            ),
            Self::KeepsDropping => t(
                "The call keeps being dropped, so Pribor has stopped redialling. What was read is kept.",
                "Соединение всё время обрывается, поэтому дозвон прекращён. Прочитанное сохранено.",
            ),
            Self::Idle => t(
                "Pribor hung up after two idle minutes, as calls cost money. Your next read or write dials again.",
                "«Прибор» положил трубку после двух минут простоя: звонки платные. При следующем чтении или записи номер будет набран снова.",
            ),
            Self::HungUp => t("Pribor has hung up.", "«Прибор» положил трубку."),
            Self::PortInUse => t(
                "A port serves one phone number, or a cable, at a time. Disconnect the devices on this port first.",
                "Порт работает либо с одним номером телефона, либо с кабелем. Сначала отключите приборы на этом порту.",
            ),
        }
    }
}
