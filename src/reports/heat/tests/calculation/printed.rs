//! Every line's numbers, worked out as a reader would from the paper, give its figure.

use super::*;
use crate::device::simulator::noise;
use std::iter::Peekable;

type Words<'a> = Peekable<std::str::SplitWhitespace<'a>>;

fn sum(words: &mut Words) -> f64 {
    let mut value = product(words);
    while let Some(sign) = words.next_if(|word| ["+", "−"].contains(word)) {
        value += product(words) * if sign == "+" { 1.0 } else { -1.0 };
    }
    value
}

fn product(words: &mut Words) -> f64 {
    let mut value = factor(words);
    while let Some(sign) = words.next_if(|word| ["×", "/", "%"].contains(word)) {
        match sign {
            "×" => value *= factor(words),
            "/" => value /= factor(words),
            _ => value /= 100.0,
        }
    }
    value
}

fn factor(words: &mut Words) -> f64 {
    match words.next().unwrap() {
        "(" => {
            let value = sum(words);
            assert_eq!(words.next(), Some(")"));
            value
        }
        number => number.parse().expect(number),
    }
}

#[test]
fn the_numbers_of_every_line_give_its_figure() {
    let mut checked = std::collections::BTreeSet::new();
    for seed in 0..40 {
        let day = |number: u64| {
            let random = |channel| noise(seed, 10 * number + channel).abs();
            Day {
                gcal: 9.0 * random(0),
                work: if random(1) < 0.2 { 17 } else { 24 },
                supplied: (100.0 + 5.0 * random(2)) as f32,
                returned: (80.0 + 20.0 * random(3)) as f32,
                formula: (seed % 4) as u8,
                cold: 5.0,
            }
        };
        let march = march(&(0..23).map(day).collect::<Vec<_>>())
            .with_totals([0; 7], [500, 9, 1, 2, 0, 4, 0])
            .with_note(COLD_WATER, "7.35")
            .with_note("calculation/leak/2024-03/1", "yes")
            .with_note("calculation/estimate", "seven-days");
        for system in [UnitSystem::Mks, UnitSystem::Si] {
            for line in workings(&march.sheet_of(&march.meter(), system)) {
                let Some((_, numbers)) = line.formula.ru().split_once(" = ") else { continue };
                let numbers = numbers.replace(',', ".").replace('(', "( ").replace(')', " )");
                let mut words = numbers.split_whitespace().peekable();
                assert_near(sum(&mut words), line.cell.value.number().unwrap(), 0.000_500_1);
                assert_eq!(words.next(), None);
                checked.insert(line.field.key.clone());
            }
        }
    }
    assert_eq!(checked.len(), 9, "{checked:?}");
}
