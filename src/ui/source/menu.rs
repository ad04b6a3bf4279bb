//! The links to a source's views.

use crate::app::source::Origin;
use crate::device::{Archive, Device, PageKind};
use crate::ui::prelude::*;
use crate::ui::{device_views, timeline};

#[component]
pub fn SourceMenu() -> impl IntoView {
    let source = use_source().get();
    let about = source.device.about();
    let link = |view: SourceView, title: String| {
        view! { <NavLink to=Route::Source(source.id, view)>{title}</NavLink> }.into_any()
    };
    // A page that shares its id with an archive is shown as that archive.
    let page_links = |kinds: &[PageKind]| -> Vec<AnyView> {
        let pages = about.pages.iter().filter(|page| kinds.contains(&page.kind));
        let pages = pages.filter(|page| about.archive(page.id).is_none());
        pages.map(|page| link(SourceView::named(page.id), tr(&page.title))).collect()
    };
    let values = page_links(&[PageKind::Live, PageKind::Still]);
    let answers = device_views::in_menu(source.device);
    let (folded, archives): (Vec<_>, Vec<_>) =
        about.archives.iter().partition(|archive| is_folded(source.device, archive));
    let answer = |(id, title)| {
        let has_fold = id == timeline::VIEW.id && !folded.is_empty();
        let fold = has_fold.then(|| view! { <EventArchives archives=folded.clone() /> });
        (link(SourceView::named(id), tr(title)), fold).into_any()
    };
    let answers = answers.map(answer).collect();
    let mut settings = page_links(&[PageKind::Settings]);
    if !source.device.ratio_notes().is_empty() {
        settings.insert(0, link(SourceView::Ratios, tr(&super::ratios::TITLE)));
    }
    let archives = archives.into_iter().map(|archive| view! { <ArchiveLink archive /> }.into_any());

    let mut service = Vec::new();
    if source.was_connected() {
        service.extend(page_links(&[PageKind::Actions]));
    }
    if about.pages_of(PageKind::Settings).next().is_some() {
        service.push(link(SourceView::Backups, say("Backups", "Копии настроек").into()));
    }
    service.push(link(SourceView::Notes, say("Name and notes", "Название и заметки").into()));
    if source.was_connected() || !source.capture().journal.is_empty() {
        service.push(link(SourceView::Journal, say("Journal of writes", "Журнал записи").into()));
    }
    if source.was_connected() && source.device.checks().is_some() {
        service.push(link(SourceView::Check, say("Check this device", "Проверка прибора").into()));
    }
    if source.was_connected() || matches!(source.origin, Origin::Recording(_)) {
        service.push(link(SourceView::Traffic, say("Traffic", "Обмен").into()));
    }
    view! {
        <div class="menu">
            <MenuSection title=say("Analysis", "Анализ") links=answers />
            <MenuSection title=say("Values", "Значения") links=values />
            <MenuSection title=say("Archives", "Архивы") links=archives.collect() />
            <MenuSection title=say("Settings", "Настройки") links=settings />
            <MenuSection title=say("Service", "Сервис") links=service />
        </div>
    }
}

#[component]
fn MenuSection(title: &'static str, links: Vec<AnyView>) -> impl IntoView {
    (!links.is_empty()).then(|| view! { <details open><summary>{title}</summary>{links}</details> })
}

/// More archives of events than this fold under the timeline.
const MOST_UNFOLDED: usize = 3;

fn is_folded(device: &dyn Device, archive: &Archive) -> bool {
    let of_events = device.event_sources().archives;
    of_events.len() > MOST_UNFOLDED && of_events.contains(&archive.id)
}

/// It unfolds when one of them is on screen.
#[component]
fn EventArchives(archives: Vec<&'static Archive>) -> impl IntoView {
    let route = use_router().route;
    let ids: Vec<&str> = archives.iter().map(|archive| archive.id).collect();
    let is_shown = Memo::new(
        move |_| matches!(&*route.read(), Route::Source(_, SourceView::Named(id, _)) if ids.contains(&&**id)),
    );
    let links = archives.into_iter().map(|archive| view! { <ArchiveLink archive /> });
    view! {
        <details class="fold" prop:open=move || is_shown.get()>
            <summary>{say("Archives of events", "Архивы событий")}</summary>
            {links.collect_view()}
        </details>
    }
}

#[component]
fn ArchiveLink(archive: &'static Archive) -> impl IntoView {
    let source = use_source();
    let coverage = Memo::new(move |_| source.watch_records().coverage(archive));
    let summary = Memo::new(move |_| tr(&source.watch_records().summarise(archive)));
    let to = Route::Source(source.get().id, SourceView::named(archive.id));
    view! {
        <NavLink to>
            {tr(&archive.title)}
            <small
                data-coverage=move || coverage.read().id()
                title=move || tr(&coverage.read().notice().text)
            >
                {summary}
            </small>
        </NavLink>
    }
}
