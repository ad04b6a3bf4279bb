//! Signals that last as long as the view that asks for them.

use leptos::html::Div;
use leptos::prelude::*;
use send_wrapper::SendWrapper;
use wasm_bindgen::prelude::*;

/// Fires at this interval.
pub fn use_ticker(milliseconds: u32) -> Trigger {
    let tick = Trigger::new();
    let interval = gloo_timers::callback::Interval::new(milliseconds, move || tick.notify());
    StoredValue::new_local(interval);
    tick
}

/// An element's inner width and height, as they change.
pub fn use_size(element: NodeRef<Div>) -> RwSignal<(i32, i32)> {
    let size = RwSignal::new((0, 0));
    Effect::new(move || {
        let Some(element) = element.get() else { return };
        let measured = element.clone();
        let measure = Closure::<dyn Fn()>::new(move || {
            size.try_set((measured.client_width(), measured.client_height()));
        });
        let Ok(observer) = web_sys::ResizeObserver::new(measure.as_ref().unchecked_ref()) else {
            return;
        };
        observer.observe(&element);
        let observing = SendWrapper::new((observer, measure));
        on_cleanup(move || observing.0.disconnect());
    });
    size
}

/// Counts the changes of whatever `track` tracks: a key for a view that must be built anew at each.
pub fn use_change_count(track: impl Fn() + Send + Sync + 'static) -> Memo<u32> {
    Memo::new(move |before: Option<&u32>| {
        track();
        before.map_or(0, |before| before + 1)
    })
}
