//! A device with no serial number may be one that was met before. Only the user can tell.

use super::*;

pub fn acquaintances(source: Source) -> AnyView {
    let Some(connection) = source
        .connection()
        .filter(|_| source.identity().serial.is_none() && !source.is_demo() && source.is_new.get())
    else {
        return ().into_any();
    };
    let alike = RwSignal::new(Vec::new());
    spawn_local(async move {
        let is_alike = |entry: &Entry| {
            let is_there = entry
                .card
                .connection
                .as_ref()
                .is_some_and(|other| other.address == connection.address);
            let is_connected =
                keeping::open_source(&entry.key).is_some_and(|open| open.session().is_some());
            let has_history = entry.card.records > 0
                || entry.card.settings_seen.is_some()
                || !entry.capture.notes.is_empty();
            entry.card.device == source.device.about().id
                && entry.card.serial.is_none()
                && is_there
                && has_history
                && !is_connected
        };
        alike.try_set(
            library::list(&Database)
                .await
                .unwrap_or_default()
                .entries
                .into_iter()
                .filter(is_alike)
                .take(6)
                .collect(),
        );
    });
    let settle = move || {
        source.is_new.set(false);
        alike.set(Vec::new());
    };
    let offer = move |entry: &Entry| {
        let (key, words) = (
            entry.key.clone(),
            format!("{} ({})", named(entry), tr(&time::show(entry.card.seen, Precision::Minute))),
        );
        let choose = move |_| {
            spawn_local(keeping::recognise(source, key.clone()));
            settle();
        };
        view! { <button disabled=move || source.is_busy() on:click=choose>{say("It is ", "Это ")}{words}</button> }
    };
    let question = Level::Info.says(t(
        "This device tells no serial number. If it is one that you have met at this address, its history goes on.",
        "Этот прибор не сообщает серийный номер. Если он уже встречался по этому адресу, его история будет продолжена.",
    ));
    (move || {
        (!alike.read().is_empty()).then(|| view! {
            {notice(&question)}
            <div class="row">{alike.read().iter().map(offer).collect_view()}{button(say("It is a new one", "Это новый прибор"), settle)}</div>
        })
    })
    .into_any()
}
