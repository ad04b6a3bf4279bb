//! Every setting, in its register and its bits.

use super::*;
use std::collections::BTreeMap;

/// Every setting of a meter whose settings registers hold this image.
fn settings(image: &Image) -> BTreeMap<String, Value> {
    let mut capture = Capture::default();
    capture.memory.put(2 * 105, &image.in_memory_order(105..360));
    let pages = ["settings", "db1", "db2"].map(|id| Tv7.page(id, &capture));
    pages
        .iter()
        .flat_map(Page::readings)
        .map(|r| (r.field.key.clone(), r.cell.value.clone()))
        .collect()
}

fn pipes() -> impl Iterator<Item = (String, u16)> {
    let bases = [113, 130, 147, 164, 181, 198, 233, 250, 267, 284, 301, 318];
    (0..).map(|n| format!("db{}.tv{}.pipe{}", n / 6 + 1, n / 3 % 2 + 1, n % 3 + 1)).zip(bases)
}

const INPUTS: [(&str, u16); 4] =
    [("db1.tv1", 215), ("db1.tv2", 224), ("db2.tv1", 335), ("db2.tv2", 344)];

/// The words for each code of the bit fields of a pipe, by key, first bit and width.
const OF_PIPE: [(&str, u16, u16, &str); 4] = [
    (
        "on_V_fault",
        0,
        3,
        "no check|no substitution|substitute|substitute, watch power|stop counting",
    ),
    ("meter_check", 3, 2, "none|mains (common)|individual"),
    ("P_sensor", 5, 1, "no|yes"),
    ("meter", 6, 2, "mechanical|electronic"),
];
const OF_INPUT: [(&str, u16, u16, &str); 9] = [
    ("pipe3", 0, 3, "not used|volume|temperature|volume and temperature|code 4"),
    (
        "formula",
        3,
        4,
        "0: M1(h1−h2)|1: M1(h1−h2)+dM(h2−hcw)|2: M2(h1−h2)|3: M2(h1−h2)+dM(h1−hcw)|4: M1(h1−hcw)|5: M2(h2−hcw)|\
         6: M1(h1−hcw)+M2(h2−hcw)|7: M1·h1−M2·h2−M3·hcw|8: M1·h1−M2·h2−M3·h3|9: M1(h1−h2)+dM(h2−h3)|\
         10: M2(h1−h2)+dM(h1−h3)|code 11",
    ),
    ("on_t_fault", 7, 2, "substitute|stop counting"),
    ("on_dM_fault", 9, 3, "no check|no substitution 1|no substitution 2|substitute 1|substitute 2"),
    ("on_Q_fault", 12, 3, "no check|no substitution|substitute|stop counting"),
    ("on_dt_fault", 15, 3, "no substitution|substitute|stop counting"),
    ("dt_min", 18, 3, "2 °C|3 °C"),
    (
        "tx_use",
        21,
        4,
        "not counted|contract value|measured in this input|measured in the other input",
    ),
    ("outdoor", 25, 1, "not measured|measured"),
];

/// Key, register, first bit, width and the words for its codes.
fn bit_fields() -> Vec<(String, u16, u16, u16, &'static str)> {
    let general = [
        ("use_db2", 110, 0, 1, "no|yes"),
        ("switching", 110, 1, 2, "by hand|by date"),
        ("switch_by_keys", 110, 3, 3, "forbidden|with the password|with the Access button"),
        ("switch_by_network", 110, 6, 3, "forbidden|with the password"),
        ("units", 111, 0, 1, "SI|MKS"),
        (
            "sensors",
            111,
            1,
            4,
            "100П (α 0.00391)|500П (α 0.00391)|Pt100 (α 0.00385)|Pt500 (α 0.00385)",
        ),
        ("pulse.use", 353, 0, 3, "not used|mains monitoring|pulse counting|alarm"),
        ("pulse.level", 353, 3, 1, "normally open|normally closed"),
        ("pulse.unit", 353, 4, 4, "m³|kWh"),
    ];
    let mut fields =
        Vec::from(general.map(|(key, register, bit, width, words)| {
            (key.to_owned(), register, bit, width, words)
        }));
    for (pipe, base) in pipes() {
        fields
            .extend(OF_PIPE.map(|(key, bit, width, words)| {
                (format!("{pipe}.{key}"), base, bit, width, words)
            }));
    }
    for (input, base) in INPUTS {
        fields.extend(OF_INPUT.map(|(key, bit, width, words)| {
            (format!("{input}.{key}"), base + 7, bit, width, words)
        }));
    }
    fields
}

#[test]
fn each_bit_of_the_option_registers_moves_its_own_setting_and_no_other() {
    let fields = bit_fields();
    let blank = settings(&Image::default());
    let registers = [110, 111, 112, 353].into_iter().chain(pipes().map(|(_, base)| base));
    let registers = registers.chain(INPUTS.into_iter().flat_map(|(_, base)| [base + 7, base + 8]));
    for (register, bit) in registers.flat_map(|register| (0..16).map(move |bit| (register, bit))) {
        let place = 16 * register + bit;
        let expected = fields.iter().filter_map(|(key, register, first, width, _)| {
            let within =
                place.checked_sub(16 * register + first).filter(|within| within < width)?;
            Some((key.clone(), Some(1 << within)))
        });
        let all = settings(Image::default().words(register, &[1 << bit]));
        let changed = all
            .into_iter()
            .filter(|(key, value)| blank[key] != *value)
            .map(|(key, value)| (key, value.code()));
        assert_eq!(
            changed.collect::<Vec<_>>(),
            expected.collect::<Vec<_>>(),
            "bit {bit} of {register}"
        );
    }
}

#[test]
fn each_code_of_each_option_has_the_documents_meaning() {
    for (key, register, bit, _, words) in
        bit_fields().into_iter().filter(|(key, ..)| !key.starts_with("db1"))
    {
        for (code, words) in (0..).zip(words.split('|')) {
            let value = &settings(Image::default().long(register, code << bit))[&key];
            assert_eq!(value.show(&Default::default(), UnitSystem::Si).en(), words, "{key}");
        }
    }
}

#[test]
fn every_other_setting_is_where_the_document_puts_it() {
    let mut sheet = Sheet::default();
    sheet
        .image
        .bytes(105, &[7, 28, 15, 10, 99, 6, 1, 5, 99, 18])
        .bytes(2153, b"\x1B\xEE123\0EEEEEE1234567890");
    for (key, words) in [
        ("report_hour", "7"),
        ("report_day", "28"),
        ("db1_from", "15.10 06:00"),
        ("db2_from", "01.05 18:00"),
        ("address", "27"),
        ("organisation", "123"),
        ("contract", "1234567890"),
    ] {
        sheet.expect(key, words);
    }
    for (key, register, decimals) in
        [("pulse.weight", 354, 4), ("pulse.min", 356, 1), ("pulse.max", 358, 1)]
    {
        sheet.float(key, register, decimals, "");
    }
    for (pipe, base) in pipes() {
        let conditions = [
            ("t", 1, 2, "°C"),
            ("P", 3, 4, "MPa"),
            ("P_height", 5, 2, "m"),
            ("P_max", 7, 4, "MPa"),
        ];
        let volumes = [
            ("pulse_weight", 9, 4, "l"),
            ("V_min", 11, 3, "m³"),
            ("V_max", 13, 3, "m³"),
            ("V", 15, 3, "m³"),
        ];
        for (key, offset, decimals, unit) in conditions.into_iter().chain(volumes) {
            sheet.float(format!("{pipe}.{key}"), base + offset, decimals, unit);
        }
    }
    for ((input, base), scheme) in INPUTS.into_iter().zip(11..) {
        sheet.image.bytes(base, &[scheme, 0xEE]);
        sheet.expect(format!("{input}.scheme"), scheme);
        for (key, offset, decimals, unit) in
            [("dM_max", 1, 2, "%"), ("tx", 3, 2, "°C"), ("Px", 5, 4, "MPa")]
        {
            sheet.float(format!("{input}.{key}"), base + offset, decimals, unit);
        }
    }
    for (key, .., words) in bit_fields() {
        sheet.expect(key, words.split('|').next().unwrap());
    }
    for function_72 in [Function72::Served, Function72::Refused] {
        let capture = Meter { function_72, ..sheet.meter(105..2164) }.read_whole();
        let all: Shown =
            ["settings", "db1", "db2"].into_iter().flat_map(|id| shown(&capture, id)).collect();
        assert_eq!(all, sheet.expected);
    }
}
