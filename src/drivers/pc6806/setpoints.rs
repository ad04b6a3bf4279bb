//! The setpoints: their codes, and what those are taken to stand for.
//!
//! The documents give a setpoint's value no unit, so it takes the scale of the measurement that its type names. The
//! last word of the structure, `ReturnValue`, is reserved in both documents and goes back as it was read.

use super::layout::setpoint;
use super::pages::ratios;
use crate::device::electrical::Ratios;
use crate::device::map::{I16, Row, U8, U16};
use crate::device::settle::mark_assumed;
use crate::device::{Capture, Memory};
use crate::model::{
    CodeScale, Conversion, Group, Names, Reading, Text, Unit, Value, Winding, names, t, text,
};

pub const PAGE: &str = "setpoints";
pub const COUNT: u32 = 16;

static TYPES: Names = names![
    0 "none" "нет", 1 "highest current" "макс. ток", 2 "lowest current" "мин. ток", 3 "highest voltage" "макс. напряжение",
    4 "lowest voltage" "мин. напряжение", 5 "highest active power" "макс. активная мощность", 6 "lowest active power" "мин. активная мощность",
    7 "highest reactive power" "макс. реактивная мощность", 8 "lowest reactive power" "мин. реактивная мощность",
    9 "highest frequency" "макс. частота", 10 "lowest frequency" "мин. частота", 11 "highest 3I0" "макс. 3I0", 12 "lowest 3I0" "мин. 3I0",
    13 "highest 3U0" "макс. 3U0", 14 "lowest 3U0" "мин. 3U0", 15 "highest temperature" "макс. температура",
    16 "lowest temperature" "мин. температура", 128 "by inputs" "по ТС",
];

pub const DELAY: CodeScale =
    CodeScale { step: 1.0 / 256.0, unit: Unit::Second, is_signed: false, winding: None };

pub const ASSUMPTION: Text = t(
    "The documents give a setpoint's value no unit or sign. It is assumed to count as the matching measurement does: 0.001 A, 0.1 V, 0.1 W or var of one phase, 1/32 °C. A power may instead be the total. Test the threshold before relying on it. Frequency stays a raw code: it may be held as a period, which reverses highest and lowest.",
    "Единица и знак значения уставки не документированы. Принят масштаб соответствующего измерения: 0,001 А, 0,1 В, 0,1 Вт или вар одной фазы, 1/32 °C. Мощность может оказаться и суммарной. Проверьте порог срабатывания, прежде чем на него полагаться. Частота задаётся кодом: она может храниться как период, и тогда макс. и мин. меняются местами.",
);

/// The scale of a value, by the setpoint's type. Both protocols carry the same bytes, so they share it.
pub fn scale(kind: u8) -> Option<CodeScale> {
    let secondary = Some(Winding::Secondary);
    let (step, unit, is_signed, winding) = match kind {
        1 | 2 | 11 | 12 => (0.001, Unit::Ampere, false, secondary),
        3 | 4 | 13 | 14 => (0.1, Unit::Volt, false, secondary),
        5 | 6 => (0.1, Unit::Watt, true, secondary),
        7 | 8 => (0.1, Unit::Var, true, secondary),
        15 | 16 => (1.0 / 32.0, Unit::Celsius, true, None),
        _ => return None,
    };
    Some(CodeScale { step, unit, is_signed, winding })
}

/// The rows of one setpoint.
struct Setpoint {
    name: Text,
    kind: Row,
    value: Row,
    delay: Row,
    action: Row,
}

const TITLE: Text = t("Setpoints", "Уставки");
const TYPE: Text = t("Type", "Тип");
const VALUE: Text = t("Value", "Значение");
const DELAY_NAME: Text = t("Delay", "Задержка");
const DELAY_CODE: Text = t("Delay, in 1/256 s", "Задержка, в 1/256 с");
const ACTION: Text = t("Switches the output", "Действие на ТУ");
const PRIMARY: Text = t("Primary value", "Первичное значение");
const SECONDARY: Text = t("Secondary value", "Вторичное значение");

impl Setpoint {
    /// `index` counts from 0.
    fn new(index: u32, memory: &Memory) -> Self {
        let number = index + 1;
        let name = text!("Setpoint {number}", "Уставка {number}");
        let start = setpoint(index);
        let row = |key: &str, offset: u32, kind, title| {
            Row::new(key, start + offset, kind, title).within(&format!("setpoint{number}"), &name)
        };
        let own = memory.get(start, 1).and_then(|kind| scale(kind[0]));
        let value =
            own.map(|own| Conversion { code_name: VALUE, own, primary: None, is_assumed: true });
        let delay =
            Conversion { code_name: DELAY_CODE, own: DELAY, primary: None, is_assumed: false };
        let actions = names![0 "off" "выключает", 1 "on" "включает"];
        Self {
            kind: row("type", 0, U8, TYPE).choice(TYPES),
            value: row("value", 2, U16, VALUE)
                .unit(Unit::Raw, 0)
                .counts(0, 65_535)
                .converted(value),
            delay: row("delay", 4, U16, DELAY_NAME).counts(0, 65_535).converted(Some(delay)),
            action: row("action", 1, U8, ACTION).choice(actions),
            name,
        }
    }

    fn all(memory: &Memory) -> impl Iterator<Item = Self> {
        (0..COUNT).map(|index| Self::new(index, memory))
    }

    fn scale(&self) -> Option<CodeScale> {
        self.value.field.code_scale()
    }

    /// The cells of its line on the page.
    fn shown(self, ratios: Option<Ratios>) -> [Option<Row>; 7] {
        let own = self.scale();
        let primary = ratios.zip(own).and_then(|(ratios, own)| ratios.primary_scale(own));
        let primary = primary.map(|scale| in_unit(&self.value, "primary", PRIMARY, scale));
        let secondary = own.map(|scale| in_unit(&self.value, "secondary", SECONDARY, scale));
        let seconds = in_unit(&self.delay, "seconds", DELAY_NAME, DELAY);
        [
            Some(self.kind),
            primary,
            secondary,
            Some(self.value.of_code()),
            Some(seconds),
            Some(self.delay.of_code()),
            Some(self.action),
        ]
    }
}

/// A code's bytes as a number in a unit, under a key of its own.
fn in_unit(code: &Row, suffix: &str, name: Text, scale: CodeScale) -> Row {
    let kind = if scale.is_signed { I16 } else { U16 };
    let decimals = (-scale.step.log10() - 1e-9).ceil().max(0.0) as u8;
    Row::new(format!("{}.{suffix}", code.key()), code.at, kind, name)
        .part(code.field.part.clone())
        .unit(scale.unit, decimals)
        .per(1.0 / scale.step)
        .derived()
}

pub fn settings(memory: &Memory) -> Group<Row> {
    let grid = Group::grid(TITLE, [TYPE, VALUE, DELAY_NAME, ACTION]);
    let add = |grid: Group<Row>, one: Setpoint| {
        grid.line(one.name, [one.kind, one.value, one.delay, one.action])
    };
    Setpoint::all(memory).fold(grid, add).noted(ASSUMPTION)
}

/// The rows of the page: each code keeps its key, and what it stands for is beside it.
pub fn page_rows(capture: &Capture) -> Group<Row> {
    let code = t("Code of the value", "Код значения");
    let columns = [TYPE, PRIMARY, SECONDARY, code, DELAY_NAME, DELAY_CODE, ACTION];
    let ratios = ratios(capture);
    let add = |grid: Group<Row>, one: Setpoint| grid.line(one.name.clone(), one.shown(ratios));
    Setpoint::all(&capture.memory).fold(Group::grid(TITLE, columns), add).noted(ASSUMPTION)
}

pub fn read(capture: &Capture) -> Group<Reading> {
    page_rows(capture).filter_map(|row| {
        let mut reading = row.reading(&capture.memory);
        if row.key().contains(".value.") && reading.cell.value != Value::Absent {
            mark_assumed(&mut reading.cell);
        }
        Some(reading)
    })
}

/// A warning for each setpoint whose code stays while a new type gives it another meaning.
pub fn reinterpreted(before: &Memory, after: &Memory) -> Vec<Text> {
    let warn = |(old, new): (Setpoint, Setpoint)| {
        let kind = new.kind.read(after);
        let code = new.value.read(after);
        let is_retyped = kind != old.kind.read(before) && kind.code() != Some(0);
        let has_same_meaning = new.scale().is_some() && new.scale() == old.scale();
        let is_kept = code == old.value.read(before);
        (is_retyped && is_kept && !has_same_meaning).then(|| {
            text!(
                "{} changes its type and keeps the code of its value. That was {}, and will be {}.",
                "{}: тип меняется, а код значения остаётся прежним. Было {}, станет {}.",
                new.name,
                code.show_exactly(&old.value.field),
                code.show_exactly(&new.value.field)
            )
        })
    };
    Setpoint::all(before).zip(Setpoint::all(after)).filter_map(warn).collect()
}
