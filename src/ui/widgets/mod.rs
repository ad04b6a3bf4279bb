//! Small pieces that views are built of.

mod controls;
mod hooks;
mod notices;
mod pager;
mod values;

pub use controls::{Binding, Checkbox, NavLink, Select, Switch, TextField};
pub use hooks::{use_change_count, use_size, use_ticker};
pub use notices::{Banner, Failure, NoticeLine, Notices, is_agreed};
pub use pager::{Pager, Paging};
pub use values::{MarkLegend, RowCells, ValueText, unit_symbol};

use leptos::prelude::*;
use std::hash::Hash;

/// Builds its children anew, with fresh elements and state, whenever the key changes.
#[component]
pub fn Keyed<Key, Children>(
    by: impl Fn() -> Key + Send + 'static,
    children: impl Fn(Key) -> Children + Send + Clone + 'static,
) -> impl IntoView
where
    Key: Clone + Eq + Hash + Send + 'static,
    Children: IntoView + 'static,
{
    let build = move |key| untrack(|| children(key)).into_any();
    view! { <For each=move || [by()] key=Clone::clone children=build /> }
}
