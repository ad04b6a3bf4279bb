//! Backups of settings: making one, comparing any two sets, and restoring chosen differences.

use super::confirm::exactly;
use super::opening::{open_files, picker};
use super::prelude::*;
use crate::browser::{self, files};
use crate::device::settings::{self, Difference};
use crate::device::{self, PageKind};
use crate::model::{Precision, Reading, time};
use crate::session::{Order, Proposal};
use crate::store::backup::Backup;
use std::collections::BTreeSet;

/// Takes in a backup from a file, and shows it against the device on screen if there is one.
pub fn add(name: String, backup: Backup) {
    app().backups.update(|all| {
        all.retain(|(other, held)| (other, held) != (&name, &backup));
        all.push((name, backup));
    });
    go(&super::shell::current().map_or("#/backups".into(), |source| source.href("backups")));
}

/// One side of a comparison. Without a backup it is the source's own settings.
#[derive(Clone, PartialEq)]
struct Side {
    name: String,
    backup: Option<Backup>,
}

fn sides(source: Option<Source>) -> Vec<Side> {
    let describe = |backup: &Backup| {
        let serial = backup
            .serial
            .as_ref()
            .map_or(String::new(), |serial| tr(&text!(" · no. {serial}", " · № {serial}")));
        format!(
            "{}{serial}{}",
            tr(&time::show(backup.time, Precision::Second)),
            if backup.demo { say(" · demo", " · демо") } else { "" }
        )
    };
    let own = source.map(|source| {
        source.records.track();
        let kept = source
            .store
            .borrow()
            .backups
            .iter()
            .map(|backup| Side { name: describe(backup), backup: Some(backup.clone()) })
            .collect::<Vec<_>>();
        [Side { name: source.title(), backup: None }].into_iter().chain(kept)
    });
    let opened = app().backups.get().into_iter().map(|(name, backup)| Side {
        name: format!("{name} · {}", describe(&backup)),
        backup: Some(backup),
    });
    own.into_iter().flatten().chain(opened).collect()
}

fn read_settings(source: Source, then: impl FnOnce() + 'static) {
    let pages = source.device.about().pages_of(PageKind::Settings).collect();
    source.download(Order { pages, ..Order::default() }, move |is_whole| _ = is_whole.then(then));
}

pub fn save(source: Option<Source>, backup: &Backup) {
    let backup = backup.clone().of_demo(source.is_some_and(Source::is_demo));
    files::save(&backup.file_name(), backup.save().as_bytes());
}

pub fn backups(source: Option<Source>) -> AnyView {
    let sides = Memo::new(move |_| sides(source));
    let is_current = RwSignal::new(source.is_none_or(|source| source.session().is_none()));
    let refresh = move || {
        source
            .into_iter()
            .for_each(|source| read_settings(source, move || _ = is_current.try_set(true)))
    };
    let busy = Memo::new(move |_| source.is_some_and(Source::is_busy));
    // Once, and not over a job that is running.
    Effect::new(move |asked: Option<bool>| {
        asked == Some(true) || (!busy.get() && (untrack(refresh), true).1)
    });
    let make = source.map(|source| {
        let keep = move |time| {
            let backup = Backup::of(source.device, &source.store.borrow().memory, time);
            save(Some(source), &backup);
            source.store.borrow_mut().keep_backup(backup);
            source.records.notify();
        };
        let click = move |_| match super::keeping::settings_seen(source) {
            _ if source.session().is_some() => read_settings(source, move || keep(browser::clock().civil())),
            Some(time) => keep(time),
            None => app().tell(Level::Warning.says(t(
                "Its settings were not read, so there is nothing to back up.",
                "Его настройки не были прочитаны, копировать нечего.",
            ))),
        };
        view! { <button disabled=busy on:click=click>{say("Back up to a file", "Сохранить копию в файл")}</button> }
    });
    let names = move || sides.read().iter().map(|side| side.name.clone()).collect::<Vec<_>>();
    view! {
        <div class="title">
            <h2>{say("Backups of settings", "Копии настроек")}</h2>
            <div class="row">{make}{picker(say("Open a backup…", "Открыть копию…"), true, open_files)}</div>
        </div>
        {keyed(names, move |names| comparison(source, sides, names, is_current))}
    }
    .into_any()
}

fn comparison(
    source: Option<Source>,
    sides: Memo<Vec<Side>>,
    names: Vec<String>,
    is_current: RwSignal<bool>,
) -> AnyView {
    if names.len() < 2 {
        let words = match source {
            Some(_) => say(
                "Make or open a backup to compare it with the device. One is also made before settings are written.",
                "Сделайте или откройте копию, чтобы сравнить её с прибором. Копия также делается перед записью настроек.",
            ),
            None => say(
                "Open two backups to compare them, or connect the device to restore one.",
                "Откройте две копии, чтобы сравнить их, или подключите прибор, чтобы восстановить настройки.",
            ),
        };
        return view! { <p class="card empty">{names.first().filter(|_| source.is_none()).map(|name| view! { <b>{name.clone()}</b><br /> })}{words}</p> }.into_any();
    }
    let (left, right) = (
        RwSignal::new(if source.is_some() { 0 } else { names.len() - 2 }),
        RwSignal::new(names.len() - 1),
    );
    let backup = move |place: RwSignal<usize>| {
        sides.read().get(place.get()).and_then(|side| side.backup.clone())
    };
    let compared = Memo::new(move |_| {
        source.inspect(|source| source.records.track());
        let device = backup(left)
            .map_or(source.map(|source| source.device), |backup| {
                crate::drivers::find(&backup.device)
            })
            .ok_or(Text::default())?;
        let readings = |place| match (backup(place), source) {
            (Some(backup), _) => backup.readings(device),
            (None, Some(source)) if source.device.about().id == device.about().id => {
                Ok(settings::readings(device, &source.store.borrow().memory))
            }
            _ => Err(t(
                "These are of different device types.",
                "Это настройки приборов разных типов.",
            )),
        };
        let (old, new) = (readings(left)?, readings(right)?);
        let shared = new
            .iter()
            .filter(|one| old.iter().any(|other| other.field.key == one.field.key))
            .count();
        Ok::<_, Text>((settings::compare(&old, &new), shared, old.len() + new.len() - 2 * shared))
    });
    let content = move || match compared.get() {
        Err(reason) => notice(&Level::Fault.says(reason)),
        Ok(_) if !is_current.get() && (backup(left).is_none() || backup(right).is_none()) => {
            notice(&Level::Info.says(t(
                "The device's settings have not been read yet.",
                "Настройки прибора ещё не прочитаны.",
            )))
        }
        Ok((differences, shared, lone)) => {
            let count = differences.len();
            let summary = [
                Some(if count == 0 && shared > 0 { Level::Good } else { Level::Info }.says(text!(
                    "Settings compared: {shared}; different: {count}.",
                    "Сравнено параметров: {shared}; различается: {count}."
                ))),
                (lone > 0).then(|| {
                    Level::Warning.says(text!(
                        "Not compared, as only one side has them: {lone}.",
                        "Не сравнивались, так как есть только с одной стороны: {lone}."
                    ))
                }),
            ];
            let target = source
                .filter(|source| backup(left).is_none() && source.session().is_some())
                .zip(backup(right));
            view! { {notices(summary.iter().flatten())}{(count > 0).then(|| untrack(|| list(differences, target)))} }
                .into_any()
        }
    };
    let options: Vec<_> = names.into_iter().enumerate().collect();
    view! {
        <div class="row inline">
            {select(say("Compare", "Сравнить"), options.clone(), move || left.get(), move |place| left.set(place))}
            {select(say("with", "с"), options, move || right.get(), move |place| right.set(place))}
            {move || backup(right).map(|backup| button(say("Save this one", "Сохранить эту"), move || save(source, &backup)))}
        </div>
        {content}
    }
    .into_any()
}

/// With a `target`, the right side can be restored to that device.
fn list(differences: Vec<Difference>, target: Option<(Source, Backup)>) -> AnyView {
    let can_restore =
        |key: &str| target.as_ref().is_some_and(|(_, backup)| backup.can_restore(key));
    let (chosen, trouble) = (RwSignal::new(BTreeSet::<String>::new()), RwSignal::new(None));
    let line = |difference: &Difference| {
        let (key, title) =
            (StoredValue::new(difference.key().to_owned()), tr(&difference.new.field.title()));
        let flip = move |_| {
            chosen.update(|all| _ = all.remove(&*key.read_value()) || all.insert(key.get_value()))
        };
        let tick = can_restore(difference.key()).then(|| view! { <input type="checkbox" prop:checked=move || chosen.read().contains(&*key.read_value()) on:change=flip /> });
        let fixed = (target.is_some() && tick.is_none())
            .then(|| view! { <small>{say("cannot be restored", "не восстанавливается")}</small> });
        view! { <tr><th scope="row"><label class="check">{tick}{title}{fixed}</label></th><td>{exactly(&difference.old)}</td><td>{exactly(&difference.new)}</td></tr> }
    };
    let lines = differences.iter().map(line).collect_view();
    let all: BTreeSet<String> =
        differences.iter().map(|one| one.key().to_owned()).filter(|key| can_restore(key)).collect();
    let heads = if target.is_some() {
        [say("In the device", "В приборе"), say("In the backup", "В копии")]
    } else {
        [say("First", "Первая"), say("Second", "Вторая")]
    };
    let restore = target.map(|(source, backup)| {
        let doubt = backup.doubt(source.device, &source.store.borrow(), source.is_demo());
        let shown = doubt.clone();
        let propose = move |_| {
            let wanted: Vec<Reading> = differences.iter().filter(|one| chosen.read().contains(one.key())).map(|one| one.new.clone()).collect();
            let memory = source.store.borrow().memory.clone();
            let mut proposal = settings::restore(source.device, &memory, &wanted).and_then(|draft| Proposal::settings(source.device, &memory, &draft));
            proposal.iter_mut().for_each(|proposal| proposal.conditions.consequences.extend(doubt.clone()));
            source.propose(proposal, trouble);
        };
        view! {
            {shown.map(|doubt| notice(&Level::Warning.says(doubt)))}
            {super::actions::needs_service(source)}
            {failure(trouble)}
            <div class="row">
                {button(say("Choose all", "Выбрать все"), move || chosen.set(all.clone()))}
                <button class="primary" disabled=move || chosen.read().is_empty() || !source.in_service() on:click=propose>{say("Restore the chosen…", "Восстановить выбранные…")}</button>
            </div>
        }
    });
    view! {
        <table class="card plain">
            <thead><tr><th>{say("Setting", "Параметр")}</th><th>{heads[0]}</th><th>{heads[1]}</th></tr></thead>
            <tbody>{lines}</tbody>
        </table>
        {restore}
    }
    .into_any()
}
