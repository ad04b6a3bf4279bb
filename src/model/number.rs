//! Numbers as people read and type them.

use super::Text;

/// Rounded to `decimals` places, with a decimal comma in Russian.
pub fn show(number: f64, decimals: u8) -> Text {
    let mut en = match number.abs() < 1e15 {
        true => format!("{number:.*}", usize::from(decimals)),
        false => format!("{number:.4e}"),
    };
    if en.starts_with('-') && en.bytes().all(|byte| matches!(byte, b'-' | b'0' | b'.')) {
        en.remove(0);
    }
    localised(en)
}

/// With as many places as it takes to type the number back unchanged.
pub fn show_exact(number: f64) -> Text {
    let single = number as f32;
    let came_from_single = f64::from(single) == number && number.fract() != 0.0;
    localised(if came_from_single { single.to_string() } else { number.to_string() })
}

fn localised(en: String) -> Text {
    let ru = en.replace('.', ",");
    Text::new(en, ru)
}

/// Reads a typed number: a comma or a point, any spaces, a typographic minus, or hex after `0x`.
pub fn parse(typed: &str) -> Option<f64> {
    let plain: String = typed
        .chars()
        .filter(|c| !c.is_whitespace())
        .map(|c| match c {
            ',' => '.',
            '−' | '–' => '-',
            'х' | 'Х' | 'X' => 'x',
            c => c,
        })
        .collect();
    match plain.strip_prefix("0x") {
        Some(hex) => u32::from_str_radix(hex, 16).ok().map(f64::from),
        None => plain.parse().ok().filter(|number: &f64| number.is_finite()),
    }
}

/// As in 1,000: one to a Russian, a thousand to an Englishman.
pub fn may_be_thousands(typed: &str) -> bool {
    let could_be_grouped =
        |(whole, rest): (&str, &str)| rest.len() == 3 && parse(whole).is_some_and(|n| n != 0.0);
    typed.trim().split_once(',').is_some_and(could_be_grouped)
}

/// Reads a typed whole number that is not negative. `1,000` and `1.000` are refused, as they may
/// mean a thousand.
pub fn parse_whole(typed: &str) -> Option<u32> {
    parse(typed)
        .filter(|_| !may_be_thousands(&typed.replace('.', ",")))
        .filter(|n| n.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(n))
        .map(|n| n as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typed_numbers_take_commas_spaces_and_hex() {
        for (typed, number) in
            [("1,5", 1.5), (" 1.5 ", 1.5), ("12\u{a0}000", 12e3), ("0x1B", 27.0), ("−3", -3.0)]
        {
            assert_eq!(parse(typed), Some(number), "{typed}");
        }
        for typed in ["", "1,2,3", "1.000,5", "NaN", "inf", "0x", "12 V"] {
            assert_eq!(parse(typed), None, "{typed}");
        }
        assert_eq!(
            [parse_whole("2.5"), parse_whole("-1"), parse_whole("7")],
            [None, None, Some(7)]
        );
        assert_eq!(
            ["1,000", "27.000", "1 000", "64.0"].map(parse_whole),
            [None, None, Some(1000), Some(64)]
        );
    }

    #[test]
    fn shown_numbers_follow_the_language_and_have_no_negative_zero() {
        assert_eq!((show(96.4902, 2).en(), show(96.4902, 2).ru()), ("96.49", "96,49"));
        assert_eq!(show(-0.0004, 3).en(), "0.000");
        assert_eq!(show_exact(f64::from(0.8826_f32)).en(), "0.8826");
    }
}
