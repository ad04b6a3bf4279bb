//! Labelled controls, and links.

use crate::ui::prelude::*;

/// A value that a control shows and changes.
pub struct Binding<T: Send + Sync + 'static> {
    value: Signal<T>,
    set: Callback<T>,
}

impl<T: Send + Sync> Clone for Binding<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Send + Sync> Copy for Binding<T> {}

impl<T: Clone + PartialEq + Send + Sync> Binding<T> {
    pub fn new(
        get: impl Fn() -> T + Send + Sync + 'static,
        set: impl Fn(T) + Send + Sync + 'static,
    ) -> Self {
        Self { value: Memo::new(move |_| get()).into(), set: Callback::new(set) }
    }

    /// One field of a form that is held in a signal.
    pub fn field<Form: Send + Sync + 'static>(
        form: RwSignal<Form>,
        get: fn(&Form) -> &T,
        set: fn(&mut Form, T),
    ) -> Self {
        Self::new(move || get(&form.read()).clone(), move |value| set(&mut form.write(), value))
    }

    pub fn get(self) -> T {
        self.value.get()
    }

    pub fn set(self, value: T) {
        self.set.run(value);
    }
}

impl<T: Send + Sync> From<RwSignal<T>> for Binding<T> {
    fn from(signal: RwSignal<T>) -> Self {
        Self { value: signal.into(), set: Callback::new(move |value| signal.set(value)) }
    }
}

#[component]
pub fn TextField(
    label: &'static str,
    #[prop(into)] value: Binding<String>,
    /// The `type` of the input.
    #[prop(default = "text")]
    kind: &'static str,
) -> impl IntoView {
    view! {
        <label class="field">
            <span>{label}</span>
            <input
                type=kind
                autocomplete="off"
                spellcheck="false"
                prop:value=move || value.get()
                on:input=move |event| value.set(event_target_value(&event))
            />
        </label>
    }
}

#[component]
pub fn Checkbox(#[prop(into)] label: String, #[prop(into)] value: Binding<bool>) -> impl IntoView {
    view! {
        <label class="check">
            <input
                type="checkbox"
                prop:checked=move || value.get()
                on:change=move |event| value.set(event_target_checked(&event))
            />
            {label}
        </label>
    }
}

/// Turns a choice among values into a choice among their places, so that one control serves every type.
fn by_place<T: Clone + PartialEq + Send + Sync>(
    options: Vec<(T, String)>,
    value: Binding<T>,
) -> (Vec<String>, Binding<Option<usize>>) {
    let (values, names): (Vec<T>, Vec<String>) = options.into_iter().unzip();
    let choices = values.clone();
    let place = move || {
        let chosen = value.get();
        values.iter().position(|one| *one == chosen)
    };
    let choose = move |place: Option<usize>| {
        if let Some(chosen) = place.and_then(|place| choices.get(place)) {
            value.set(chosen.clone());
        }
    };
    (names, Binding::new(place, choose))
}

/// A drop-down list.
#[component]
pub fn Select<T>(
    label: &'static str,
    options: Vec<(T, String)>,
    #[prop(into)] value: Binding<T>,
) -> impl IntoView
where
    T: Clone + PartialEq + Send + Sync + 'static,
{
    let (names, place) = by_place(options, value);
    view! { <SelectPlace label names place /> }
}

#[component]
fn SelectPlace(
    label: &'static str,
    names: Vec<String>,
    place: Binding<Option<usize>>,
) -> impl IntoView {
    let option = |(own, name): (usize, String)| {
        view! { <option value=own prop:selected=move || place.get() == Some(own)>{name}</option> }
    };
    view! {
        <label class="field">
            <span>{label}</span>
            <select on:change=move |event| place.set(event_target_value(&event).parse().ok())>
                {names.into_iter().enumerate().map(option).collect_view()}
            </select>
        </label>
    }
}

/// A row of buttons of which one is pressed.
#[component]
pub fn Switch<T>(
    label: &'static str,
    options: Vec<(T, String)>,
    #[prop(into)] value: Binding<T>,
) -> impl IntoView
where
    T: Clone + PartialEq + Send + Sync + 'static,
{
    let (names, place) = by_place(options, value);
    view! { <SwitchPlace label names place /> }
}

#[component]
fn SwitchPlace(
    label: &'static str,
    names: Vec<String>,
    place: Binding<Option<usize>>,
) -> impl IntoView {
    let button = |(own, name): (usize, String)| {
        view! {
            <button
                type="button"
                aria-pressed=move || (place.get() == Some(own)).to_string()
                on:click=move |_| place.set(Some(own))
            >
                {name}
            </button>
        }
    };
    view! {
        <div class="switch" role="group" aria-label=label>
            {names.into_iter().enumerate().map(button).collect_view()}
        </div>
    }
}

/// A link that knows when it leads to the view on screen.
#[component]
pub fn NavLink(to: Route, children: Children) -> impl IntoView {
    let route = use_router().route;
    let href = to.href();
    let current = move || route.read().is_same_view(&to).then_some("page");
    view! { <a href=href aria-current=current>{children()}</a> }
}
