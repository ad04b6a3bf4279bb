//! Everything about one source: its heading, its troubles, and the view that is open.

mod actions;
mod archive;
mod check;
mod export_menu;
mod heading;
mod journal;
mod menu;
mod notes;
mod page;
mod ratios;
mod register_list;
mod settings;
mod unresolved;
mod wiring;
mod write_dialog;

pub use actions::ServiceModeHint;
pub use menu::SourceMenu;
pub use notes::NoteFields;
pub use write_dialog::show_exactly;

use super::backups::BackupsView;
use super::device_views;
use super::diagnosis::{DiagnosisBanner, use_listening};
use super::job::SourceJob;
use super::library::KnownDeviceQuestion;
use super::prelude::*;
use super::state::provide_source;
use super::traffic::TrafficView;
use crate::app::Source;
use crate::app::ports::GrantedPort;
use crate::device::{Archive, PageKind, PageView};
use crate::session::{Diagnosis, NextStep};
use actions::ActionsView;
use archive::ArchiveView;
use check::CheckView;
use heading::SourceHeading;
use journal::JournalView;
use notes::NotesView;
use page::ValuesView;
use register_list::RegisterListView;
use settings::SettingsView;
use unresolved::UnresolvedWrites;
use write_dialog::WriteDialog;

#[component]
pub fn Workspace(source: Rc<Source>) -> impl IntoView {
    let id = source.id;
    let notices = source.notices.clone();
    let source = provide_source(source);
    let route = use_router().route;
    on_cleanup(move || source.get().poll(None));

    let app = use_app();
    let diagnosis = Memo::new(move |_| {
        app.watch(Change::Calls);
        source.watch_values().diagnosis()
    });
    // Nothing, for the moment between a change of address and this frame's removal.
    let own_view = move || match route.get() {
        Route::Source(shown, view) if shown == id => Some(view),
        _ => None,
    };
    view! {
        <SourceHeading />
        <div role="alert">{move || diagnosis.get().map(|diagnosis| view! { <Trouble diagnosis /> })}</div>
        <Notices all=notices />
        <UnresolvedWrites />
        <KnownDeviceQuestion />
        <SourceJob />
        <WriteDialog />
        <Keyed by=own_view let:shown>{shown.map(|shown| view! { <OpenView shown /> })}</Keyed>
    }
}

#[component]
fn OpenView(shown: SourceView) -> impl IntoView {
    let source = use_source().get();
    let about = source.device.about();
    source.poll(match &shown {
        SourceView::Named(id, _) if id.is_empty() => about.pages.first(),
        SourceView::Named(id, _) => about.page(id),
        _ => None,
    });
    match shown {
        SourceView::Named(id, query) => view! { <NamedView id query /> }.into_any(),
        SourceView::Backups => view! { <BackupsView /> }.into_any(),
        SourceView::Check => view! { <CheckView /> }.into_any(),
        SourceView::Journal => view! { <JournalView /> }.into_any(),
        SourceView::Notes => view! { <NotesView /> }.into_any(),
        SourceView::Ratios => view! { <ratios::RatiosView /> }.into_any(),
        SourceView::Reading => view! { <RecordCounts /> }.into_any(),
        SourceView::Traffic => view! { <TrafficView /> }.into_any(),
    }
}

/// An archive, a registered view or a page. An id that is none of these shows the overview.
#[component]
fn NamedView(id: String, query: Query) -> impl IntoView {
    let device = use_source().get().device;
    let about = device.about();
    if let Some(archive) = about.archive(&id) {
        return view! { <ArchiveView archive query /> }.into_any();
    }
    if let Some(registered) = device_views::of(device).find(|view| view.id == id) {
        return (registered.content)(query);
    }
    let spec = about.page(&id).unwrap_or(&about.pages[0]);
    match (spec.view, spec.kind) {
        (PageView::RegisterList, _) => view! { <RegisterListView spec /> }.into_any(),
        (_, PageKind::Actions) => view! { <ActionsView spec /> }.into_any(),
        (_, PageKind::Settings) => view! { <SettingsView spec /> }.into_any(),
        (_, PageKind::Live | PageKind::Still) => view! { <ValuesView spec /> }.into_any(),
    }
}

/// Why reading fails. A replugged adapter may have lost its grant, which one click gives back.
#[component]
fn Trouble(diagnosis: Diagnosis) -> impl IntoView {
    let app = use_app();
    let source = use_source();
    let is_unplugged = source.get().trouble().is_some_and(|error| error.is_unplugged());
    let lost_port = source.get().port().filter(|_| is_unplugged).map(StoredValue::new_local);
    let choose_button = move |port: StoredValue<Rc<GrantedPort>, LocalStorage>| {
        let choose = move |_| {
            let port = port.get_value();
            spawn_local(async move { app.get().choose_port_again(&port).await });
        };
        view! {
            <button type="button" on:click=choose>{say("Choose it again…", "Выбрать заново…")}</button>
        }
    };
    let router = use_router();
    let listen = use_listening();
    let on_step = Callback::new(move |step| {
        let source = source.get();
        match step {
            NextStep::Search => router.go(Route::Search),
            NextStep::Traffic => router.go(Route::Source(source.id, SourceView::Traffic)),
            NextStep::ShareLine => source.port().iter().for_each(|port| port.link.share_line()),
            NextStep::Listen => {
                source.disconnect();
                listen(source.port(), source.connection().and_then(|own| own.transport.line()));
            }
        }
    });
    view! { <DiagnosisBanner diagnosis on_step>{lost_port.map(choose_button)}</DiagnosisBanner> }
}

/// Stands in place of live values while everything is read.
#[component]
fn RecordCounts() -> impl IntoView {
    let source = use_source();
    let tick = use_ticker(500);
    let row = |archive: &'static Archive| {
        let count = move || {
            tick.track();
            source.get().count_records(archive)
        };
        let to = Route::Source(source.get().id, SourceView::named(archive.id));
        view! {
            <tr>
                <th scope="row"><NavLink to>{tr(&archive.title)}</NavLink></th>
                <td class="number">{count}</td>
            </tr>
        }
    };
    let rows = source.get().device.about().archives.iter().map(row).collect_view();
    view! {
        <div class="groups">
            <section class="card group">
                <h2>{say("Records read", "Прочитано записей")}</h2>
                <table><tbody>{rows}</tbody></table>
            </section>
        </div>
    }
}
