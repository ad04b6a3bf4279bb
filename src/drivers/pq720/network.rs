//! Settings of the communication modules. Their passwords are not among them: see [`SECRETS`].

use super::layout::*;
use super::settings::{SPEEDS, port};
use crate::device::map::{Individual, Kind, OFF_ON, Row, U16, U32, text_value, write_text};
use crate::model::{Group, Text, Unit, Value, names, t, text};
use crate::protocol::hex;
use std::net::Ipv4Addr;
use std::ops::Range;

/// Passwords are written by actions and never enter a capture.
pub const SECRETS: [(&str, Range<u16>, Text); 4] = [
    ("wep", 0x96A..0x972, t("Wi-Fi WEP key", "Ключ WEP для Wi-Fi")),
    ("wpa", 0x972..0x982, t("Wi-Fi WPA key", "Ключ WPA для Wi-Fi")),
    ("apn", 0x9FA..0xA04, t("APN password", "Пароль APN")),
    ("gprs", 0xA06..0xA0A, t("GPRS set-up password", "Пароль настройки GPRS")),
];

pub const WIFI_DOUBT: Text = t(
    "The document's Wi-Fi descriptions sit one row off their addresses, so each setting is placed where its size fits.",
    "В документе описания настроек Wi-Fi сдвинуты на строку относительно адресов, поэтому каждая помещена туда, где подходит по размеру.",
);

const IP_FORM: Text = t("such as 192.168.1.10", "например 192.168.1.10");

fn parse_ip(typed: &str) -> Result<Ipv4Addr, Text> {
    typed
        .trim()
        .replace(',', ".")
        .parse()
        .map_err(|_| text!("it must be an address {}", "нужен адрес, {}", IP_FORM))
}

pub fn write_ascii(typed: &str, bytes: &mut [u8]) -> Result<(), Text> {
    match typed.is_ascii() {
        true => write_text(typed, bytes, 0),
        false => Err(t(
            "it must be in Latin letters, digits and signs",
            "допустимы только латиница, цифры и знаки",
        )),
    }
}

fn words(key: impl Into<String>, register: u16, length: u8, name: Text) -> Row {
    row(key, register, Kind::Custom(length, text_value), name)
        .typed(text!("up to {length} characters", "до {length} символов"), write_ascii)
}

/// Bytes whose coding the document does not give.
fn raw(key: &str, register: u16, length: u8, name: Text) -> Row {
    row(key, register, Kind::Custom(length, |bytes| Value::plain(hex(bytes))), name).typed(
        text!("{length} bytes in hex", "{length} байт в hex"),
        |typed, bytes| {
            let parsed: Option<Vec<u8>> =
                typed.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).ok()).collect();
            let length = bytes.len();
            let parsed = parsed.filter(|parsed| parsed.len() == length);
            bytes.copy_from_slice(&parsed.ok_or(text!(
                "it must be {length} bytes in hex, with spaces between",
                "нужно {length} байт в hex через пробел"
            ))?);
            Ok(())
        },
    )
}

/// Local, remote, mask and gateway: four bytes each, or text in sixteen.
fn addresses(first: u16, as_text: bool) -> Vec<Row> {
    let names = [
        ("ip", t("Local IP", "Свой IP")),
        ("remote", t("Remote IP", "Удалённый IP")),
        ("mask", t("Subnet mask", "Маска подсети")),
        ("gateway", t("Gateway", "Шлюз")),
    ];
    let rows = (0..).zip(names).map(|(n, (key, name))| match as_text {
        true => words(key, first + 8 * n, 16, name).typed(IP_FORM, |typed, bytes| {
            match typed.is_empty() {
                true => write_ascii("", bytes),
                false => write_ascii(&parse_ip(typed)?.to_string(), bytes),
            }
        }),
        false => row(
            key,
            first + 2 * n,
            Kind::Custom(4, |b| Value::plain(Ipv4Addr::new(b[0], b[1], b[2], b[3]).to_string())),
            name,
        )
        .typed(IP_FORM, |typed, bytes| {
            parse_ip(typed).map(|address| bytes.copy_from_slice(&address.octets()))
        }),
    });
    rows.collect()
}

fn mac(register: u16) -> Row {
    row(
        "mac",
        register,
        Kind::Custom(6, |bytes| Value::plain(hex(bytes).replace(' ', ":"))),
        t("MAC address", "MAC-адрес"),
    )
}

fn tcp_port(register: u16) -> Row {
    row("port", register, U16, t("Port", "Порт")).counts(0, 65_535)
}

fn socket(first: u16) -> [Row; 3] {
    let role = byte("role", first, 1, t("Role", "Режим подключения"))
        .choice(names![0 "server" "сервер", 1 "client" "клиент"]);
    [byte("dhcp", first, 0, t("DHCP", "DHCP")).choice(OFF_ON), role, tcp_port(first + 1)]
}

fn module(id: &str, title: Text, parts: &[&[Row]]) -> Group<Row> {
    let rows = parts.concat().into_iter().map(|row| row.individual(Individual::Link));
    Group::rows(title.clone(), rows.map(|row| row.within(id, &title)))
}

pub fn groups() -> Vec<Group<Row>> {
    let any_byte =
        |key, at, offset, name| byte(key, at, offset, name).unit(Unit::Raw, 0).counts(0, 255);
    let mbus = [
        raw("id", 0x83B, 4, t("Identification", "Идентификация")),
        raw("maker", 0x83D, 4, t("Manufacturer", "Производитель")),
        any_byte("version", 0x83F, 0, t("Version", "Версия")),
        any_byte("medium", 0x83F, 1, t("Medium", "Среда")),
        any_byte("speed", 0x840, 0, t("Speed", "Скорость")),
        byte("address", 0x840, 1, t("Address", "Адрес")).counts(0, 255),
    ];
    let dnp =
        [row("address", 0x914, U16, t("Address", "Адрес")).counts(0, 65_535), tcp_port(0x916)];
    let bacnet = [
        row("id", 0x922, U32, t("Device ID", "Идентификатор")).counts(0, 0x3F_FFFF),
        row("speed", 0x924, U16, t("MS/TP speed, bit/s", "Скорость MS/TP, бит/с")).choice(SPEEDS),
        row("station", 0x925, U16, t("Address and highest master", "Адрес и наибольший ведущий"))
            .unit(Unit::Raw, 0)
            .counts(0, 0x7F7F),
    ];
    let wifi = [
        mac(0x955),
        byte("mode", 0x958, 0, t("Mode", "Режим")).choice(
            names![1 "station" "станция", 2 "access point" "точка доступа", 3 "both" "оба"],
        ),
        byte("security", 0x958, 1, t("Encryption", "Шифрование"))
            .choice(names![0 "WEP" "WEP", 1 "WPA/WPA2" "WPA/WPA2", 2 "none" "нет"]),
        words("name", 0x959, 32, t("Network name", "Имя сети")),
        byte("wep_length", 0x969, 0, t("WEP key length", "Длина ключа WEP"))
            .choice(names![0 "any" "любая", 1 "ASCII" "ASCII", 2 "13 ASCII" "13 ASCII"]),
        byte("io1", 0x969, 1, t("IO1", "IO1"))
            .choice(names![0 "none" "нет", 1 "FC" "FC", 2 "HDC" "HDC"]),
        words("firmware", 0x982, 12, t("Firmware version", "Версия ПО")).read_only(),
    ];
    let users = [1, 2, 3].map(|n| {
        words(
            format!("user{n}"),
            0x9B0 + 8 * n,
            16,
            text!("User's number {n}", "Номер пользователя {n}"),
        )
    });
    let gprs = [
        byte("enabled", 0x99A, 0, t("GPRS", "GPRS")).choice(OFF_ON),
        byte("mode", 0x99A, 1, t("Mode", "Режим"))
            .choice(names![0 "SMS" "SMS", 1 "SMS and GPRS" "SMS и GPRS"]),
        byte("by", 0x99A, 2, t("Connects by", "Подключение по"))
            .choice(names![0 "IP address" "IP-адресу", 1 "domain name" "доменному имени"]),
        words("domain", 0x99C, 24, t("Domain name", "Доменное имя")),
        words("sms_centre", 0x9A8, 16, t("SMS centre", "SMS-центр")),
        words("administrator", 0x9B0, 16, t("Administrator's number", "Номер администратора")),
        words("company", 0x9D0, 16, t("Company", "Организация")),
        words("user_id", 0x9D8, 8, t("User ID", "Идентификатор пользователя")),
        words("apn", 0x9DC, 36, t("APN", "APN")),
        words("apn_user", 0x9EE, 24, t("APN user", "Пользователь APN")),
        raw("heartbeat", 0xA04, 4, t("Heartbeat time", "Период контроля связи")),
    ];
    vec![
        module("X1", t("RS-485 in X1", "RS-485 в X1"), &[&port(0x833)]),
        module("X2", t("RS-485 in X2", "RS-485 в X2"), &[&port(0x837)]),
        module("bacnet", t("BACnet", "BACnet"), &[&bacnet]),
        module("mbus", t("M-Bus", "M-Bus"), &[&mbus]),
        module("dnp", t("DNP3", "DNP3"), &[&dnp, &addresses(0x917, false), &[mac(0x91F)]]),
        module(
            "ethernet",
            t("Ethernet", "Ethernet"),
            &[&socket(0x926), &addresses(0x928, false), &[mac(0x930)]],
        ),
        module("wifi", t("Wi-Fi", "Wi-Fi"), &[&socket(0x933), &addresses(0x935, true), &wifi]),
        module(
            "gprs",
            t("GPRS", "GPRS"),
            &[&socket(0x988), &addresses(0x98A, true)[..2], &gprs, &users],
        ),
    ]
}
