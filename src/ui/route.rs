//! What is on screen, as the address after `#`. The public ones are listed in docs/hooks.md.

use super::state::AppState;
use crate::app::{Destination, SourceId};
use leptos::ev;
use leptos::prelude::*;
use web_sys::UrlSearchParams;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Route {
    Start,
    Connect(Query),
    Search,
    Line,
    Library,
    Guide,
    /// All that are connected.
    Devices,
    /// Those opened from files.
    Backups,
    /// Of all the meters that are open.
    HeatReports(Query),
    /// Every heat meter of the library, for one period.
    Month(Query),
    Source(SourceId, SourceView),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SourceView {
    /// A page, an archive or a registered view of the device, by its id.
    Named(String, Query),
    Backups,
    Check,
    Journal,
    Notes,
    Ratios,
    /// The count of records, while everything is being read.
    Reading,
    Traffic,
}

/// What follows `?` in an address.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Query(String);

impl Query {
    pub fn of(options: &[(&str, String)]) -> Self {
        let pair = |(name, value): &(&str, String)| {
            format!("{name}={}", js_sys::encode_uri_component(value))
        };
        Self(options.iter().map(pair).collect::<Vec<_>>().join("&"))
    }

    pub fn option(&self, name: &str) -> Option<String> {
        UrlSearchParams::new_with_str(&self.0).ok()?.get(name)
    }
}

impl SourceView {
    pub fn named(id: &str) -> Self {
        Self::Named(id.to_owned(), Query::default())
    }

    fn parse(name: &str, query: Query) -> Self {
        let common = [
            Self::Backups,
            Self::Check,
            Self::Journal,
            Self::Notes,
            Self::Ratios,
            Self::Reading,
            Self::Traffic,
        ];
        let found = common.into_iter().find(|view| view.name() == name);
        found.unwrap_or(Self::Named(name.to_owned(), query))
    }

    fn name(&self) -> &str {
        match self {
            Self::Named(id, _) => id,
            Self::Backups => "backups",
            Self::Check => "check",
            Self::Journal => "journal",
            Self::Notes => "notes",
            Self::Ratios => "ratios",
            Self::Reading => "reading",
            Self::Traffic => "traffic",
        }
    }
}

impl Route {
    /// An address that means nothing leads to the start screen.
    fn parse(hash: &str) -> Self {
        let (path, query) = hash.split_once('?').unwrap_or((hash, ""));
        let query = Query(query.to_owned());
        let parts: Vec<&str> = path.trim_matches(['#', '/']).split('/').collect();
        match parts[..] {
            ["connect"] => Self::Connect(query),
            ["search"] => Self::Search,
            ["line"] => Self::Line,
            ["library"] => Self::Library,
            ["guide"] => Self::Guide,
            ["devices"] => Self::Devices,
            ["backups"] => Self::Backups,
            ["reports"] => Self::HeatReports(query),
            ["month"] => Self::Month(query),
            ["d", id, ref rest @ ..] => {
                let view = SourceView::parse(rest.first().unwrap_or(&""), query);
                id.parse().map_or(Self::Start, |id| Self::Source(SourceId(id), view))
            }
            _ => Self::Start,
        }
    }

    fn path(&self) -> String {
        match self {
            Self::Start => String::new(),
            Self::Connect(_) => "connect".into(),
            Self::Search => "search".into(),
            Self::Line => "line".into(),
            Self::Library => "library".into(),
            Self::Guide => "guide".into(),
            Self::Devices => "devices".into(),
            Self::Backups => "backups".into(),
            Self::HeatReports(_) => "reports".into(),
            Self::Month(_) => "month".into(),
            Self::Source(SourceId(id), view) => format!("d/{id}/{}", view.name()),
        }
    }

    pub fn href(&self) -> String {
        let query = match self {
            Self::Connect(query)
            | Self::HeatReports(query)
            | Self::Month(query)
            | Self::Source(_, SourceView::Named(_, query)) => query.0.as_str(),
            _ => "",
        };
        let separator = if query.is_empty() { "" } else { "?" };
        format!("#/{}{separator}{query}", self.path())
    }

    /// Whether both show one view, whatever their options.
    pub fn is_same_view(&self, other: &Self) -> bool {
        self.path() == other.path()
    }

    pub fn source(&self) -> Option<SourceId> {
        match self {
            Self::Source(id, _) => Some(*id),
            _ => None,
        }
    }
}

impl From<Destination> for Route {
    fn from(destination: Destination) -> Self {
        match destination {
            Destination::Source(id, view) => Self::Source(id, SourceView::named(view)),
            Destination::HeatReports => Self::HeatReports(Query::default()),
            Destination::Backups => Self::Backups,
            Destination::Library => Self::Library,
            Destination::Line => Self::Line,
            Destination::Sites => Self::Month(Query::default()),
        }
    }
}

/// Follows the browser's address, and changes it.
#[derive(Clone, Copy)]
pub struct Router {
    pub route: RwSignal<Route>,
    app: AppState,
}

pub fn use_router() -> Router {
    expect_context()
}

impl Router {
    pub fn start(app: AppState) -> Self {
        let router = Self { route: RwSignal::new(route_in_address()), app };
        window_event_listener(ev::hashchange, move |_| router.follow_address());
        router
    }

    /// For views that are built off the page. It does not follow the address.
    pub fn held_at(app: AppState, route: Route) -> Self {
        Self { route: RwSignal::new(route), app }
    }

    pub fn go(self, route: impl Into<Route>) {
        _ = window().location().set_hash(&route.into().href());
        self.follow_address();
    }

    /// Puts the options of the view on screen into the address, and leaves the view as it is.
    pub fn amend(self, route: Route) {
        _ = window().location().replace(&route.href());
        self.route.update_untracked(|shown| *shown = route_in_address());
    }

    /// Shows what has been opened. A backup is shown against the source on screen, if there is one, and meters in the
    /// month's list, if that is on screen.
    pub fn show_opened(self, destination: Option<Destination>) {
        if let (Route::Month(query), Some(opened)) = (self.route.get_untracked(), destination)
            && self.app.get().is_shown_in_month(opened, super::month::fleet_in(&query))
        {
            return;
        }
        let in_address = self.route.read_untracked().source();
        let on_screen = in_address.filter(|id| self.app.get().source(*id).is_some());
        match (destination, on_screen) {
            (Some(Destination::Backups), Some(id)) => {
                self.go(Route::Source(id, SourceView::Backups))
            }
            (Some(destination), _) => self.go(destination),
            (None, _) => {}
        }
    }

    fn follow_address(self) {
        let route = route_in_address();
        if *self.route.read_untracked() != route {
            self.route.set(route);
        }
    }
}

fn route_in_address() -> Route {
    Route::parse(&window().location().hash().unwrap_or_default())
}
