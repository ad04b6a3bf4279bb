//! Backups of settings: any two sets side by side, and restoring chosen differences. It may be shown with no source.

use super::file_input::FilePicker;
use super::prelude::*;
use super::source::{ServiceModeHint, show_exactly};
use crate::app::backups::{Comparison, SettingsSet};
use crate::device::settings::Difference;
use crate::store::backup::Backup;
use std::collections::BTreeSet;

#[component]
pub fn BackupsView() -> impl IntoView {
    let app = use_app();
    let source = use_context::<SourceState>();
    let sets = Memo::new(move |_| {
        let source = source.map(SourceState::watch_records);
        app.watch(Change::OpenedBackups).settings_sets(source.as_deref())
    });
    let names = move || sets.read().iter().map(|set| tr(&set.name)).collect::<Vec<_>>();

    // A connected device's settings are read once for this view, but not over a job that is running.
    let is_current = RwSignal::new(source.is_none_or(|source| !source.get().is_connected()));
    let is_busy = Memo::new(move |_| source.is_some_and(SourceState::is_busy));
    Effect::new(move |has_asked: Option<bool>| {
        let Some(source) = source.filter(|_| has_asked != Some(true)) else { return true };
        if is_busy.get() {
            return false;
        }
        source.get().read_settings(move || _ = is_current.try_set(true));
        true
    });

    let back_up_button = source.map(|source| {
        view! {
            <button disabled=is_busy on:click=move |_| source.get().back_up()>
                {say("Back up to a file", "Сохранить копию в файл")}
            </button>
        }
    });
    let content = move |names: Vec<String>| match names.len() {
        0 | 1 => view! { <TooFewSets only=names.into_iter().next() /> }.into_any(),
        _ => view! { <SetsCompared sets names is_current /> }.into_any(),
    };
    view! {
        <div class="title">
            <h2>{say("Backups of settings", "Копии настроек")}</h2>
            <div class="row">
                {back_up_button}
                <FilePicker label=say("Open a backup…", "Открыть копию…") />
            </div>
        </div>
        <Keyed by=names children=content />
    }
}

#[component]
fn TooFewSets(only: Option<String>) -> impl IntoView {
    let has_source = use_context::<SourceState>().is_some();
    let opened = only.filter(|_| !has_source).map(|name| view! { <b>{name}</b><br /> });
    let advice = match has_source {
        true => say(
            "Make or open a backup to compare it with the device. One is also made before settings are written.",
            "Сделайте или откройте копию, чтобы сравнить её с прибором. Копия также делается перед записью настроек.",
        ),
        false => say(
            "Open two backups to compare them, or connect the device to restore one.",
            "Откройте две копии, чтобы сравнить их, или подключите прибор, чтобы восстановить настройки.",
        ),
    };
    view! { <p class="card empty">{opened}{advice}</p> }
}

#[component]
fn SetsCompared(
    sets: Memo<Vec<SettingsSet>>,
    names: Vec<String>,
    /// Whether the source's own settings may be shown.
    is_current: RwSignal<bool>,
) -> impl IntoView {
    let app = use_app();
    let source = use_context::<SourceState>();
    let left = RwSignal::new(if source.is_some() { 0 } else { names.len() - 2 });
    let right = RwSignal::new(names.len() - 1);
    let backup_at = move |side: RwSignal<usize>| sets.read().get(side.get())?.backup.clone();
    let comparison = Memo::new(move |_| {
        let source = source.map(SourceState::watch_records);
        let sets = sets.read();
        Some(Comparison::of(source.as_deref(), sets.get(left.get())?, sets.get(right.get())?))
    });

    let content = move || {
        let comparison = match comparison.get()? {
            Ok(comparison) => comparison,
            Err(reason) => {
                return Some(view! { <NoticeLine notice=Level::Fault.says(reason) /> }.into_any());
            }
        };
        let is_device_left = backup_at(left).is_none();
        if !is_current.get() && (is_device_left || backup_at(right).is_none()) {
            let words = t(
                "The device's settings have not been read yet.",
                "Настройки прибора ещё не прочитаны.",
            );
            return Some(view! { <NoticeLine notice=Level::Info.says(words) /> }.into_any());
        }
        let can_restore =
            is_device_left && source.is_some_and(|source| source.get().is_connected());
        let restorable = backup_at(right).filter(|_| can_restore);
        let summary = comparison.summary();
        let differences = comparison.differences;
        let table =
            (!differences.is_empty()).then(|| view! { <Differences differences restorable /> });
        Some(view! { <Notices all=summary />{table} }.into_any())
    };
    let save_button = move |backup: Backup| {
        let save = move |_| app.get().save_backup(source.map(SourceState::get).as_deref(), &backup);
        view! { <button type="button" on:click=save>{say("Save this one", "Сохранить эту")}</button> }
    };
    let options: Vec<_> = names.into_iter().enumerate().collect();
    view! {
        <div class="row inline">
            <Select label=say("Compare", "Сравнить") options=options.clone() value=left />
            <Select label=say("with", "с") options value=right />
            {move || backup_at(right).map(save_button)}
        </div>
        {content}
    }
}

#[component]
fn Differences(
    differences: Vec<Difference>,
    /// The right side, if it can be restored to the source's device.
    restorable: Option<Backup>,
) -> impl IntoView {
    let chosen = RwSignal::new(BTreeSet::<String>::new());
    let row = |difference: &Difference| {
        let key = StoredValue::new(difference.key().to_owned());
        let can_restore = restorable.as_ref().map(|backup| backup.can_restore(difference.key()));
        let tick = move |event| match event_target_checked(&event) {
            true => _ = chosen.write().insert(key.get_value()),
            false => _ = chosen.write().remove(&*key.read_value()),
        };
        let is_chosen = move || chosen.read().contains(&*key.read_value());
        let checkbox = (can_restore == Some(true))
            .then(|| view! { <input type="checkbox" prop:checked=is_chosen on:change=tick /> });
        let remark = (can_restore == Some(false))
            .then(|| view! { <small>{say("cannot be restored", "не восстанавливается")}</small> });
        view! {
            <tr>
                <th scope="row">
                    <label class="check">{checkbox}{tr(&difference.new.field.title())}{remark}</label>
                </th>
                <td>{show_exactly(&difference.old)}</td>
                <td>{show_exactly(&difference.new)}</td>
            </tr>
        }
    };
    let rows = differences.iter().map(row).collect_view();
    let [first, second] = match restorable {
        Some(_) => [say("In the device", "В приборе"), say("In the backup", "В копии")],
        None => [say("First", "Первая"), say("Second", "Вторая")],
    };
    view! {
        <table class="card plain">
            <thead><tr><th>{say("Setting", "Параметр")}</th><th>{first}</th><th>{second}</th></tr></thead>
            <tbody>{rows}</tbody>
        </table>
        {restorable.map(|backup| view! { <RestoreControls backup differences chosen /> })}
    }
}

#[component]
fn RestoreControls(
    backup: Backup,
    differences: Vec<Difference>,
    /// The keys of the settings to restore.
    chosen: RwSignal<BTreeSet<String>>,
) -> impl IntoView {
    let source = use_source();
    let failure = RwSignal::new(None);
    let doubt = source.get().doubt_about(&backup).map(|doubt| Level::Warning.says(doubt));
    let all = source.get().choose_all(&backup, &differences);
    let left_out = RwSignal::new(None);
    let choose_all = move |_| {
        chosen.set(all.keys.clone());
        left_out.set(all.left_out.clone());
    };
    let restore = move |_| {
        let wanted = differences.iter().filter(|one| chosen.read().contains(one.key()));
        let wanted: Vec<_> = wanted.map(|one| one.new.clone()).collect();
        failure.set(source.get().propose_restore(&backup, &wanted).err());
    };
    let cannot_restore = move || chosen.read().is_empty() || !source.is_in_service_mode();
    view! {
        {doubt.map(|notice| view! { <NoticeLine notice /> })}
        <div role="status">{move || left_out.get().map(|notice| view! { <NoticeLine notice /> })}</div>
        <ServiceModeHint />
        <Failure reason=failure />
        <div class="row">
            <button type="button" on:click=choose_all>
                {say("Choose all", "Выбрать все")}
            </button>
            <button class="primary" disabled=cannot_restore on:click=restore>
                {say("Restore the chosen…", "Восстановить выбранные…")}
            </button>
        </div>
    }
}
