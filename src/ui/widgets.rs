//! Small pieces that views are built of.

use super::prelude::*;
use crate::model::{Cell, Field, Mark, Unit, UnitSystem};
use leptos::html::Div;
use send_wrapper::SendWrapper;
use std::hash::Hash;
use wasm_bindgen::prelude::*;

/// Builds a view anew, with fresh elements and state, whenever `key` changes.
pub fn keyed<K>(
    key: impl Fn() -> K + Send + 'static,
    build: impl Fn(K) -> AnyView + Send + Clone + 'static,
) -> AnyView
where
    K: Clone + Eq + Hash + Send + 'static,
{
    view! { <For each=move || [key()] key=Clone::clone children=move |key| untrack(|| build(key)) /> }.into_any()
}

pub fn notice(notice: &Notice) -> AnyView {
    let (class, sign, name) = match notice.level {
        Level::Info => ("notice info", "i", say("Note", "Примечание")),
        Level::Good => ("notice good", "✓", say("Good", "Норма")),
        Level::Warning => ("notice warning", "!", say("Warning", "Внимание")),
        Level::Fault => ("notice fault", "✕", say("Fault", "Ошибка")),
    };
    view! { <p class=class><span class="sign" role="img" aria-label=name>{sign}</span><span>{tr(&notice.text)}</span></p> }.into_any()
}

pub fn notices<'a>(all: impl IntoIterator<Item = &'a Notice>) -> AnyView {
    all.into_iter().map(notice).collect_view().into_any()
}

/// Why something failed, if it did.
pub fn failure(reason: RwSignal<Option<Text>>) -> AnyView {
    view! { <div role="alert">{move || reason.get().map(|reason| notice(&Level::Fault.says(reason)))}</div> }.into_any()
}

/// A value with its mark, without its unit.
pub fn value(field: &Field, cell: &Cell, system: UnitSystem) -> impl IntoView + use<> {
    let exact = cell.value.converted(field, system).map(|(number, _)| number.to_string());
    let mark = cell
        .mark
        .map(|mark| view! { <abbr class="mark" title=tr(&mark.meaning)>{mark.sign}</abbr> });
    view! { {mark}<span data-value=exact data-key=field.key.clone()>{tr(&cell.value.show(field, system))}</span> }
}

/// A row's cells, or the words that stand in their place.
pub fn cells(columns: &[Field], cells: &Result<Vec<Cell>, Text>, system: UnitSystem) -> AnyView {
    let one = |(field, cell)| view! { <td>{value(field, cell, system)}</td> };
    match cells {
        Ok(cells) => columns.iter().zip(cells).map(one).collect_view().into_any(),
        Err(words) => view! { <td class="words" colspan=columns.len()>{tr(words)}</td> }.into_any(),
    }
}

pub fn unit(field: &Field, system: UnitSystem) -> Option<String> {
    (field.unit != Unit::None).then(|| tr(&field.unit.shown(system).0.symbol()))
}

/// What the marks among these cells mean.
pub fn legend<'a>(cells: impl Iterator<Item = &'a Cell>) -> AnyView {
    let marks = Mark::among(cells);
    let entries = marks
        .iter()
        .map(|mark| view! { <span><b class="mark">{mark.sign}</b>" "{tr(&mark.meaning)}</span> });
    (!marks.is_empty()).then(|| view! { <p class="marks">{entries.collect_view()}</p> }).into_any()
}

pub fn button(label: &'static str, act: impl Fn() + 'static) -> AnyView {
    view! { <button type="button" on:click=move |_| act()>{label}</button> }.into_any()
}

/// A link that knows when it leads to the view on screen.
pub fn link(href: String, content: impl IntoView + 'static) -> AnyView {
    let target = href.clone();
    view! { <a href=href aria-current=move || app().route.read().is(&target).then_some("page")>{content}</a> }
        .into_any()
}

/// A labelled drop-down list.
pub fn select<T: Clone + PartialEq + Send + Sync + 'static>(
    label: &'static str,
    options: Vec<(T, String)>,
    chosen: impl Fn() -> T + Send + Sync + Copy + 'static,
    choose: impl Fn(T) + 'static,
) -> AnyView {
    let list = options.iter().cloned().enumerate().map(|(place, (option, name))| {
        view! { <option value=place prop:selected=move || chosen() == option>{name}</option> }
    });
    let list = list.collect_view();
    let changed = move |event| {
        let place = event_target_value(&event).parse::<usize>().ok();
        place
            .and_then(|place| options.get(place))
            .into_iter()
            .for_each(|(option, _)| choose(option.clone()));
    };
    view! { <label class="field"><span>{label}</span><select on:change=changed>{list}</select></label> }.into_any()
}

pub fn input(label: &'static str, kind: &'static str, typed: RwSignal<String>) -> AnyView {
    view! {
        <label class="field"><span>{label}</span><input type=kind autocomplete="off" spellcheck="false" bind:value=typed /></label>
    }
    .into_any()
}

pub fn checkbox(label: &'static str, checked: RwSignal<bool>) -> AnyView {
    view! { <label class="check"><input type="checkbox" bind:checked=checked />{label}</label> }
        .into_any()
}

/// A row of buttons of which one is pressed.
pub fn switch<T: Copy + PartialEq + Send + Sync + 'static>(
    label: &'static str,
    options: Vec<(T, String)>,
    chosen: impl Fn() -> T + Send + Sync + Copy + 'static,
    choose: impl Fn(T) + Copy + 'static,
) -> AnyView {
    let buttons = options.into_iter().map(|(option, name)| {
        view! { <button type="button" aria-pressed=move || (chosen() == option).to_string() on:click=move |_| choose(option)>{name}</button> }
    });
    view! { <div class="switch" role="group" aria-label=label>{buttons.collect_view()}</div> }
        .into_any()
}

/// An effect that may give up part of the way.
pub fn effect(mut run: impl FnMut() -> Option<()> + 'static) {
    Effect::new(move || _ = run());
}

/// Fires every `milliseconds` for as long as the view lives.
pub fn ticker(milliseconds: u32) -> Trigger {
    let tick = Trigger::new();
    StoredValue::new_local(gloo_timers::callback::Interval::new(milliseconds, move || {
        tick.notify()
    }));
    tick
}

/// An element's inner width and height, as they change.
pub fn size_of(element: NodeRef<Div>) -> RwSignal<(i32, i32)> {
    let size = RwSignal::new((0, 0));
    effect(move || {
        let element = element.get()?;
        let measured = element.clone();
        let measure = Closure::<dyn Fn()>::new(move || {
            _ = size.try_set((measured.client_width(), measured.client_height()))
        });
        let observer = web_sys::ResizeObserver::new(measure.as_ref().unchecked_ref()).ok()?;
        observer.observe(&element);
        let held = SendWrapper::new((observer, measure));
        on_cleanup(move || held.0.disconnect());
        Some(())
    });
    size
}
