//! Which pipes, heat inputs and values are in use.
//!
//! The document does not say which pipes each scheme (СИ) uses, so the data decide: a real meter sends NaN for
//! what it does not measure, so its zero is a value. It leaves unused totals at zero.

use super::faults::BROKEN;

use super::values::{Point, Role, Scope, Structure};

use crate::device::map::Row;
use crate::model::{Cell, Field, Unit, Value};
use std::collections::HashSet;
use std::sync::Arc;

/// The scheme (СИ) that real meters show for a supply and a return pipe.
pub const SUPPLY_AND_RETURN: i64 = 6;

/// What a heat input's scheme (СИ) and use of pipe 3 (КТ3) say is in use, even while it reads zero.
pub fn declared(input: usize, scheme: i64, third_pipe: i64) -> impl Iterator<Item = Scope> {
    let uses = [true, scheme == SUPPLY_AND_RETURN, (1..=3).contains(&third_pipe)];
    let pipes = (0..3).filter(move |n| uses[*n]).map(move |n| Scope::Pipe(3 * input + n));
    [Scope::Input(input)].into_iter().chain(pipes).filter(move |_| scheme != 0)
}

/// For each point of the structure, whether it is worth showing for these decoded records.
/// What the settings `declare` stands in for a structure that carries no schemes.
pub fn in_use<'a>(
    structure: &Structure,
    records: impl Iterator<Item = &'a [Cell]>,
    declare: &[Scope],
) -> Vec<bool> {
    let points = &structure.points;
    let mut present = vec![false; points.len()];
    let mut alive = vec![false; points.len()];
    // Whether it was a number, if only zero, in a record that has NaN for what is not measured.
    let mut has_value = vec![false; points.len()];
    let mut scopes: HashSet<Scope> = declare.iter().copied().collect();
    let place = |input, role| {
        points.iter().position(|point| point.scope == Scope::Input(input) && point.role == role)
    };
    let setups = [0, 1].map(|input| [Role::Scheme, Role::ThirdPipe].map(|role| place(input, role)));
    let mut last_setups = [None; 2];
    for cells in records {
        for (input, places) in setups.iter().enumerate() {
            let [scheme, third_pipe] =
                places.map(|place| place.and_then(|place| cells[place].value.code()).unwrap_or(0));
            if last_setups[input].replace([scheme, third_pipe]) != Some([scheme, third_pipe]) {
                scopes.extend(declared(input, scheme, third_pipe));
            }
        }
        let is_unused = |(point, cell): (&Point, &Cell)| {
            matches!((point.role, &cell.value, cell.mark), (Role::Measured, Value::Absent, None))
        };
        let marks_unused = points.iter().zip(cells).any(is_unused);
        for (place, cell) in cells.iter().enumerate() {
            if matches!(cell.value, Value::Absent) {
                // A value whose sensor failed stays on view, with its sign.
                present[place] |= cell.mark.is_some_and(|mark| *mark == BROKEN);
                continue;
            }
            present[place] = true;
            has_value[place] |= marks_unused && matches!(points[place].role, Role::Measured);
            alive[place] = alive[place] || is_other_than_zero(&cell.value);
        }
    }
    let any = |test: &dyn Fn(&Point) -> bool| {
        points.iter().zip(&alive).any(|(point, alive)| *alive && test(point))
    };
    let pipe_alive = |pipe| {
        scopes.contains(&Scope::Pipe(pipe)) || any(&|point| point.scope == Scope::Pipe(pipe))
    };
    let is_measured = |scope| {
        scopes.contains(&scope)
            || points.iter().zip(&has_value).any(|(point, has)| *has && point.scope == scope)
    };
    let set = [0, 1].map(|input| scopes.contains(&Scope::Input(input)));
    // Totals gathered under the other database stay visible. With no scheme known at all, values decide.
    let inputs = [0, 1].map(|input| {
        let gathered = any(&|point| {
            matches!(point.scope, Scope::Pipe(n) if n / 3 == input) && point.role == Role::Total
        });
        set[input] || gathered || (set == [false; 2] && (3 * input..3 * input + 3).any(pipe_alive))
    });
    let shown = |(place, point): (usize, &Point)| {
        let owner = match point.scope {
            Scope::Pipe(pipe) => inputs[pipe / 3] && (pipe_alive(pipe) || is_measured(point.scope)),
            Scope::Input(input) => inputs[input],
            Scope::Pulse => is_measured(Scope::Pulse) || any(&|point| point.scope == Scope::Pulse),
            Scope::Meter => true,
        };
        let balanced = matches!(point.scope, Scope::Input(n) if point.row.key().ends_with("dM") && pipe_alive(3 * n + 1));
        let counts = point.role != Role::Total
            || alive[place]
            || balanced
            || matches!(point.scope, Scope::Pipe(_) | Scope::Pulse);
        owner && counts && present[place]
    };
    points.iter().enumerate().map(shown).collect()
}

fn is_other_than_zero(value: &Value) -> bool {
    match value.number() {
        Some(number) => number != 0.0,
        None => value.code().is_some_and(|code| code != 0),
    }
}

/// The point's field, with the pulse input's unit where that is known.
pub fn field(point: &Point, pulse_unit: Option<Unit>) -> Arc<Field> {
    match (point.scope, point.role, pulse_unit) {
        (Scope::Pulse, Role::Measured | Role::Total, Some(unit)) => {
            Row::clone(&point.row).unit(unit, 3).field
        }
        _ => point.row.field.clone(),
    }
}
