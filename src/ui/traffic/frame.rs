//! One frame opened into its fields. Pointing at a field or at its bytes lights both.

use crate::protocol::explain::{Check, Explained};
use crate::protocol::{Direction, hex};
use crate::ui::chart::COLOURS;
use crate::ui::prelude::*;

#[component]
pub fn CheckBadge(check: Check) -> impl IntoView {
    let class = match check {
        Check::Sound => "badge good",
        Check::None => "badge",
        Check::Failed => "badge fault",
    };
    view! { <span class=class>{tr(&check.name())}</span> }
}

#[component]
pub fn FrameFields(bytes: Vec<u8>, explained: Option<Explained>) -> impl IntoView {
    let Some(Explained { wire, direction, check, meaning, parts }) = explained else {
        let words = say(
            "These bytes are no frame of a protocol that Pribor knows.",
            "Эти байты не составляют кадра известного программе протокола.",
        );
        return view! { <p>{words}</p><p class="hex">{hex(&bytes)}</p> }.into_any();
    };
    let lit = RwSignal::new(None);
    let direction = match direction {
        Some(Direction::Request) => say("request", "запрос"),
        Some(Direction::Reply) => say("reply", "ответ"),
        None => say("request or its confirmation", "запрос или его подтверждение"),
    };
    let mut runs = Vec::new();
    let mut rows = Vec::new();
    for (place, part) in parts.iter().enumerate() {
        let colour = format!("c{}", place % COLOURS);
        let is_lit = move || lit.get() == Some(place);
        let light = move |_| lit.set(Some(place));
        let first = part.bytes.start;
        let last = part.bytes.end - 1;
        let places = if first == last { first.to_string() } else { format!("{first}–{last}") };
        rows.push(view! {
            <tr class:lit=is_lit on:mouseenter=light>
                <td><i class=format!("swatch {colour}")></i>{places}</td>
                <th scope="row">{tr(&part.name)}</th>
                <td>{tr(&part.value)}</td>
            </tr>
        });
        runs.push(view! {
            <span class=colour title=tr(&part.name) on:mouseenter=light>
                <span class:lit=is_lit>{hex(&bytes[part.bytes.clone()])}</span>
            </span>
            " "
        });
    }
    view! {
        <h3>{tr(&wire.name())}" · "{direction}" "<CheckBadge check /></h3>
        <p>{tr(&meaning)}</p>
        <p class="hex bytes">{runs}</p>
        <table class="plain parts">
            <thead>
                <tr>
                    <th>{say("Bytes", "Байты")}</th>
                    <th>{say("Field", "Поле")}</th>
                    <th>{say("Value", "Значение")}</th>
                </tr>
            </thead>
            <tbody>{rows}</tbody>
        </table>
    }
    .into_any()
}
