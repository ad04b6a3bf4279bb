//! What is on screen, as the address after `#`. The public ones are listed in docs/hooks.md.

use leptos::prelude::*;
use web_sys::UrlSearchParams;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Route {
    path: String,
    query: String,
}

impl Route {
    pub fn current() -> Self {
        let hash = window().location().hash().unwrap_or_default();
        let (path, query) = hash.split_once('?').unwrap_or((&hash, ""));
        Self { path: path.trim_matches(['#', '/']).to_owned(), query: query.to_owned() }
    }

    pub fn parts(&self) -> Vec<&str> {
        self.path.split('/').collect()
    }

    pub fn option(&self, name: &str) -> Option<String> {
        UrlSearchParams::new_with_str(&self.query).ok()?.get(name)
    }

    /// Whether a link to `href` leads to this view.
    pub fn is(&self, href: &str) -> bool {
        href.trim_matches(['#', '/']) == self.path
    }
}

pub fn go(href: &str) {
    _ = window().location().set_hash(href);
    follow();
}

/// Shows what the address says.
pub fn follow() {
    let (route, now) = (&super::app::app().route, Route::current());
    if route.get_untracked() != now {
        route.set(now);
    }
}
