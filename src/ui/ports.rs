//! The list of granted ports, with the browser's chooser for adding one.

use super::prelude::*;
use super::state::AppState;
use crate::app::ports::GrantedPort;
use crate::link::{Format, Line, TransportKind};
use crate::model::number::parse_whole;

/// The ports of one kind, and which of them is chosen.
#[derive(Clone, Copy)]
pub struct PortChoice {
    app: AppState,
    kind: Signal<TransportKind>,
    ports: RwSignal<Vec<Rc<GrantedPort>>, LocalStorage>,
    /// The number of the chosen port.
    chosen: RwSignal<Option<usize>>,
    failure: RwSignal<Option<Text>>,
}

impl PortChoice {
    pub fn new(kind: impl Into<Signal<TransportKind>>) -> Self {
        let choice = Self {
            app: use_app(),
            kind: kind.into(),
            ports: RwSignal::new_local(Vec::new()),
            chosen: RwSignal::new(None),
            failure: RwSignal::new(None),
        };
        let tick = use_ticker(1000);
        Effect::new(move |kind_before: Option<TransportKind>| {
            tick.track();
            let kind = choice.kind.get();
            if kind_before != Some(kind) {
                choice.chosen.set(None);
            }
            spawn_local(async move { _ = choice.refresh().await });
            kind
        });
        choice
    }

    /// `None` if the form has closed meanwhile, or now wants another kind of port.
    async fn refresh(self) -> Option<()> {
        let kind = self.kind.try_get_untracked()?;
        let ports = self.app.get().platform().ports.granted(kind).await;
        if self.kind.try_get_untracked()? != kind {
            return None;
        }
        if !ports.iter().any(|port| Some(port.number) == self.chosen.get_untracked()) {
            self.chosen.set(if let [only] = &ports[..] { Some(only.number) } else { None });
        }
        let is_same =
            ports.iter().map(Rc::as_ptr).eq(self.ports.read_untracked().iter().map(Rc::as_ptr));
        if !is_same {
            self.ports.set(ports);
        }
        Some(())
    }

    /// Shows the chooser. `None` if no port was added.
    async fn add(self) -> Option<()> {
        let kind = self.kind.try_get_untracked()?;
        match self.app.get().platform().ports.choose(kind).await {
            Ok(added) => {
                self.chosen.try_set(Some(added?.number));
                self.refresh().await
            }
            Err(reason) => {
                self.failure.try_set(Some(reason));
                None
            }
        }
    }

    /// The chosen port. With none granted yet the chooser is shown, and closing that gives `None`.
    pub async fn port(self) -> Option<Rc<GrantedPort>> {
        if !untrack(|| self.is_supported()) {
            self.failure.set(Some(t("Ports cannot be used here.", "Порты здесь недоступны.")));
            return None;
        }
        self.failure.set(None);
        self.refresh().await?;
        if self.ports.read_untracked().is_empty() {
            self.add().await?;
        }
        let chosen = self.chosen.get_untracked();
        let port = self.ports.get_untracked().into_iter().find(|port| Some(port.number) == chosen);
        if port.is_none() {
            self.failure.set(Some(t("Choose a port.", "Выберите порт.")));
        }
        port
    }

    fn is_supported(self) -> bool {
        self.app.get().platform().ports.is_supported(self.kind.get())
    }

    /// Whether there is a choice to make, or a failure to show.
    pub fn needs_attention(self) -> bool {
        self.ports.read().len() > 1 || self.failure.read().is_some()
    }

    fn options(self) -> Vec<(Option<usize>, String)> {
        let ports = self.ports.get();
        let no_port = match ports.len() {
            0 => Some(say("None added yet", "Ещё не добавлен")),
            1 => None,
            _ => Some(say("Choose…", "Выберите…")),
        };
        let named = ports.iter().map(|port| (Some(port.number), tr(&port.name)));
        no_port.map(|words| (None, words.to_owned())).into_iter().chain(named).collect()
    }
}

#[component]
pub fn PortSelect(choice: PortChoice) -> impl IntoView {
    let add = move |_| spawn_local(async move { _ = choice.add().await });
    let list = move || {
        if !choice.is_supported() {
            let notice = Level::Warning.says(unsupported(choice.kind.get()));
            return view! { <NoticeLine notice /> }.into_any();
        }
        view! {
            <div class="row ports">
                <Select label=say("Port", "Порт") options=choice.options() value=choice.chosen />
                <button type="button" on:click=add>{say("Add a port…", "Добавить порт…")}</button>
            </div>
        }
        .into_any()
    };
    view! {
        {list}
        <Failure reason=choice.failure />
    }
}

fn unsupported(kind: TransportKind) -> Text {
    let api = match kind {
        TransportKind::Serial => "Web Serial",
        TransportKind::Usb => "WebHID",
    };
    text!(
        "This browser has no {api}. Use Chrome, Edge or another Chromium on a computer, with the page on https or localhost. Files and demos work here too.",
        "В этом браузере нет {api}. Нужен Chrome, Edge или другой Chromium на компьютере и страница на https или localhost. Файлы и демо работают и здесь."
    )
}

/// The speed and the format of a serial line. A speed that is not among `bauds` is typed.
#[component]
pub fn LineFields(bauds: Vec<u32>, #[prop(into)] line: Binding<Line>) -> impl IntoView {
    let first_baud = untrack(|| line.get().baud);
    let is_typed = RwSignal::new(!bauds.contains(&first_baud));
    let typed = RwSignal::new(first_baud.to_string());
    let set_baud = move |baud| line.set(Line { baud, ..line.get() });
    let type_baud = move |text: String| {
        // No line has a speed of zero, so it is refused when the line is used.
        set_baud(parse_whole(&text).unwrap_or(0));
        typed.set(text);
    };
    let choose_baud = move |chosen: Option<u32>| {
        is_typed.set(chosen.is_none());
        type_baud(chosen.unwrap_or(line.get().baud).to_string());
    };
    let baud = Binding::new(move || (!is_typed.get()).then(|| line.get().baud), choose_baud);
    let typed_baud = Binding::new(move || typed.get(), type_baud);
    let listed = bauds.into_iter().map(|baud| (Some(baud), baud.to_string()));
    let bauds = listed.chain([(None, say("Other…", "Другая…").to_owned())]).collect();
    let formats = Format::WITH_SEVEN_BITS.map(|format| (format, format.name().to_owned())).to_vec();
    let format = Binding::new(
        move || line.get().format,
        move |format| line.set(Line { format, ..line.get() }),
    );
    view! {
        <Select label=say("Speed, bit/s", "Скорость, бит/с") options=bauds value=baud />
        <Show when=move || is_typed.get()>
            <TextField label=say("Other speed", "Другая скорость") value=typed_baud />
        </Show>
        <Select label=say("Line format", "Формат линии") options=formats value=format />
    }
}
