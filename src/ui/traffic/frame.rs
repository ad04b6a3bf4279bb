//! One frame opened into its fields. Pointing at a field or at its bytes lights both.

use crate::protocol::explain::{Check, Explained};
use crate::protocol::{Direction, hex};
use crate::ui::prelude::*;

pub fn verdict(check: Check) -> AnyView {
    let class = match check {
        Check::Sound => "badge good",
        Check::None => "badge",
        Check::Failed => "badge fault",
    };
    view! { <span class=class>{tr(&check.name())}</span> }.into_any()
}

pub fn opened(bytes: &[u8], explained: Option<&Explained>) -> AnyView {
    let Some(Explained { wire, direction, check, meaning, parts }) = explained else {
        let words = say(
            "These bytes are no frame of a protocol that Pribor knows.",
            "Эти байты не составляют кадра известного программе протокола.",
        );
        return view! { <p>{words}</p><p class="hex">{hex(bytes)}</p> }.into_any();
    };
    let lit = RwSignal::new(None);
    let direction = match direction {
        Some(Direction::Request) => say("request", "запрос"),
        Some(Direction::Reply) => say("reply", "ответ"),
        None => say("request or its confirmation", "запрос или его подтверждение"),
    };
    let runs = parts.iter().enumerate().map(|(place, part)| {
        view! {
            <span class=format!("c{}", place % 8) title=tr(&part.name) on:mouseenter=move |_| lit.set(Some(place))>
                <span class:lit=move || lit.get() == Some(place)>{hex(&bytes[part.bytes.clone()])}</span>
            </span>" "
        }
    });
    let rows = parts.iter().enumerate().map(|(place, part)| {
        let (first, last) = (part.bytes.start, part.bytes.end - 1);
        view! {
            <tr class:lit=move || lit.get() == Some(place) on:mouseenter=move |_| lit.set(Some(place))>
                <td><i class=format!("swatch c{}", place % 8)></i>{if first == last { first.to_string() } else { format!("{first}–{last}") }}</td>
                <th scope="row">{tr(&part.name)}</th>
                <td>{tr(&part.value)}</td>
            </tr>
        }
    });
    view! {
        <h3>{tr(&wire.name())}" · "{direction}" "{verdict(*check)}</h3>
        <p>{tr(meaning)}</p>
        <p class="hex bytes">{runs.collect_view()}</p>
        <table class="plain parts">
            <thead><tr><th>{say("Bytes", "Байты")}</th><th>{say("Field", "Поле")}</th><th>{say("Value", "Значение")}</th></tr></thead>
            <tbody>{rows.collect_view()}</tbody>
        </table>
    }
    .into_any()
}
