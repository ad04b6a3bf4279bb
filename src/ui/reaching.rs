//! Connecting a device from any view: its progress, why it failed, and what can be done then.

use super::diagnosis::{DiagnosisBanner, use_listening};
use super::job::JobProgress;
use super::ports::PortChoice;
use super::prelude::*;
use super::route::Router;
use super::state::AppState;
use crate::app::ports::GrantedPort;
use crate::device::{Connection, Device};
use crate::session::{Contact, Diagnosis, NextStep, diagnose};

/// What the user asks to connect.
#[derive(Clone)]
pub struct ConnectRequest {
    pub device: &'static dyn Device,
    pub connection: Connection,
    pub ports: PortChoice,
    pub library_key: Option<String>,
}

#[derive(Clone)]
struct FailedAttempt {
    request: ConnectRequest,
    port: Rc<GrantedPort>,
    diagnosis: Diagnosis,
}

/// A view's attempts to connect, one at a time.
#[derive(Clone, Copy)]
pub struct Connector {
    app: AppState,
    router: Router,
    pub is_busy: RwSignal<bool>,
    failed: RwSignal<Option<FailedAttempt>, LocalStorage>,
}

impl Connector {
    pub fn of_view() -> Self {
        Self {
            app: use_app(),
            router: use_router(),
            is_busy: RwSignal::new(false),
            failed: RwSignal::new_local(None),
        }
    }

    pub fn forget_failure(self) {
        self.failed.set(None);
    }

    pub fn start(self, request: ConnectRequest) {
        self.forget_failure();
        self.is_busy.set(true);
        spawn_local(async move {
            self.connect(request).await;
            self.is_busy.try_set(false);
        });
    }

    async fn connect(self, request: ConnectRequest) {
        let ConnectRequest { device, connection, ports, library_key } = request.clone();
        let Some(port) = ports.port().await else { return };
        let app = self.app.get();
        match app.connect(device, connection, port.clone(), library_key).await {
            Ok(source) => self.router.go(source.home()),
            Err(error) => {
                let mut diagnosis = diagnose(&error, device, Contact::Never);
                if request.connection.dial.is_some() {
                    diagnosis = diagnosis.over_call();
                }
                let failed = FailedAttempt { request, port, diagnosis };
                // It comes back if the view was left meanwhile.
                if let Some(unshown) = self.failed.try_set(Some(failed)).flatten() {
                    app.tell(unshown.diagnosis.notice());
                }
            }
        }
    }
}

/// `on_retry` is run when the user allows sending beside another master.
#[component]
pub fn ConnectingState(
    connector: Connector,
    on_retry: impl Fn(ConnectRequest) + Copy + Send + Sync + 'static,
) -> impl IntoView {
    let listen = use_listening();
    let on_step = Callback::new(move |step| {
        let Some(FailedAttempt { request, port, .. }) = connector.failed.get() else { return };
        match step {
            NextStep::Search | NextStep::Traffic => connector.router.go(Route::Search),
            NextStep::Listen => listen(Some(port), request.connection.transport.line()),
            NextStep::ShareLine => {
                port.link.share_line();
                on_retry(request);
            }
        }
    });
    let banner = move || {
        let diagnosis = connector.failed.get()?.diagnosis;
        Some(view! { <DiagnosisBanner diagnosis on_step /> })
    };
    view! {
        <ConnectingProgress />
        <div role="alert">{banner}</div>
        <ConnectAnyway />
    }
}

#[component]
fn ConnectingProgress() -> impl IntoView {
    let app = use_app();
    let tick = use_ticker(200);
    let which = move || {
        tick.track();
        app.get().connecting_job().map(|job| Rc::as_ptr(&job) as usize)
    };
    view! {
        <Keyed by=which let:_job>
            {app.get().connecting_job().map(|job| view! { <JobProgress job /> })}
        </Keyed>
    }
}

/// It shows itself once a connection from this view has failed at the identification.
#[component]
fn ConnectAnyway() -> impl IntoView {
    let app = use_app();
    let router = use_router();
    app.get().withdraw_offer();
    let tick = use_ticker(200);
    let offered = Memo::new(move |_| {
        tick.track();
        app.get().offered_anyway()
    });
    let connect = move |_| {
        let app = app.get();
        app.clear_messages();
        spawn_local(async move {
            match app.connect_anyway().await {
                Ok(source) => router.go(source.home()),
                Err(error) => app.tell(Level::Fault.says(error.explain())),
            }
        });
    };
    move || {
        let hint = text!(
            "It is then read as a {}, so its values may be wrong. Nothing can be written.",
            "Он будет читаться как {}, поэтому значения могут быть неверны. Запись невозможна.",
            offered.get()?
        );
        Some(view! {
            <div class="row">
                <button type="button" data-action="connect-anyway" on:click=connect>
                    {say("Connect anyway, read-only", "Всё равно подключить, только чтение")}
                </button>
                <span class="hint">{tr(&hint)}</span>
            </div>
        })
    }
}
