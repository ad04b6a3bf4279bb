//! Sentences for the user, each with a sign that does not rest on colour.

use crate::ui::prelude::*;

#[component]
pub fn NoticeLine(notice: Notice) -> impl IntoView {
    let (class, sign, name) = match notice.level {
        Level::Info => ("notice info", "i", say("Note", "Примечание")),
        Level::Good => ("notice good", "✓", say("Good", "Норма")),
        Level::Warning => ("notice warning", "!", say("Warning", "Внимание")),
        Level::Fault => ("notice fault", "✕", say("Fault", "Ошибка")),
    };
    view! {
        <p class=class>
            <span class="sign" role="img" aria-label=name>{sign}</span>
            <span>{tr(&notice.text)}</span>
        </p>
    }
}

#[component]
pub fn Notices(all: Vec<Notice>) -> impl IntoView {
    all.into_iter().map(|notice| view! { <NoticeLine notice /> }).collect_view()
}

/// Notices, with the buttons that answer them at their side.
#[component]
pub fn Banner(notices: Vec<Notice>, children: Children) -> impl IntoView {
    view! {
        <div class="messages">
            <div><Notices all=notices /></div>
            {children()}
        </div>
    }
}

/// Why something failed, if it did.
#[component]
pub fn Failure(reason: RwSignal<Option<Text>>) -> impl IntoView {
    let line = |reason| view! { <NoticeLine notice=Level::Fault.says(reason) /> };
    view! { <div role="alert">{move || reason.get().map(line)}</div> }
}

/// Asks in the browser's own dialog.
pub fn is_agreed(question: &Text) -> bool {
    window().confirm_with_message(&tr(question)).unwrap_or(false)
}
