//! The list of granted ports, with the browser's chooser for adding one.

use super::prelude::*;
use crate::browser::sockets::{Bus, Socket};

#[derive(Clone, Copy)]
pub struct PortList {
    bus: Signal<Bus>,
    sockets: RwSignal<Vec<Rc<Socket>>, LocalStorage>,
    /// A socket's number; 0 for none.
    chosen: RwSignal<usize>,
    trouble: RwSignal<Option<Text>>,
}

impl PortList {
    pub fn new(bus: Signal<Bus>) -> Self {
        let list = Self {
            bus,
            sockets: RwSignal::new_local(Vec::new()),
            chosen: RwSignal::new(0),
            trouble: RwSignal::new(None),
        };
        let tick = ticker(1000);
        Effect::new(move |before: Option<Bus>| {
            tick.track();
            if before != Some(bus.get()) {
                list.chosen.set(0);
            }
            spawn_local(async move { _ = list.refresh().await });
            bus.get()
        });
        list
    }

    /// `None` if the form has closed meanwhile.
    async fn refresh(self) -> Option<()> {
        let bus = self.bus.try_get_untracked()?;
        let sockets = bus.granted().await;
        let ids = |sockets: &[Rc<Socket>]| {
            sockets.iter().map(|socket| (socket.bus(), socket.number)).collect::<Vec<_>>()
        };
        (self.bus.try_get_untracked()? == bus).then_some(())?;
        if !sockets.iter().any(|socket| socket.number == self.chosen.get_untracked()) {
            self.chosen.set(if let [only] = &sockets[..] { only.number } else { 0 });
        }
        if ids(&sockets) != ids(&self.sockets.get_untracked()) {
            self.sockets.set(sockets);
        }
        Some(())
    }

    async fn add(self) -> Option<()> {
        match self.bus.try_get_untracked()?.choose().await {
            Ok(added) => {
                self.chosen.try_set(added?.number);
                self.refresh().await
            }
            Err(reason) => self.trouble.try_set(Some(reason)).map(drop),
        }
    }

    /// The chosen port. With none granted yet the chooser is shown, and closing that gives `None`.
    pub async fn socket(self) -> Option<Rc<Socket>> {
        let bus = self.bus.get_untracked();
        self.trouble.set(
            (!bus.is_supported())
                .then(|| t("Ports cannot be used here.", "Порты здесь недоступны.")),
        );
        bus.is_supported().then_some(())?;
        self.refresh().await?;
        if self.sockets.read_untracked().is_empty() {
            self.add().await?;
        }
        let chosen = self
            .sockets
            .get_untracked()
            .into_iter()
            .find(|socket| socket.number == self.chosen.get_untracked());
        if chosen.is_none() {
            self.trouble.set(Some(t("Choose a port.", "Выберите порт.")));
        }
        chosen
    }

    /// The list, only where there is a choice to make.
    pub fn when_unclear(self) -> AnyView {
        let unclear =
            Memo::new(move |_| self.sockets.read().len() > 1 || self.trouble.read().is_some());
        (move || unclear.get().then(|| untrack(|| self.view()))).into_any()
    }

    pub fn view(self) -> AnyView {
        let list = move || {
            if !self.bus.get().is_supported() {
                return notice(&Level::Warning.says(unsupported(self.bus.get())));
            }
            let mut options: Vec<_> = self
                .sockets
                .get()
                .iter()
                .map(|socket| (socket.number, tr(&socket.name())))
                .collect();
            match options.len() {
                0 => options.push((0, say("None added yet", "Ещё не добавлен").into())),
                1 => {}
                _ => options.insert(0, (0, say("Choose…", "Выберите…").into())),
            }
            view! {
                <div class="row ports">
                    {select(say("Port", "Порт"), options, move || self.chosen.get(), move |number| self.chosen.set(number))}
                    {button(say("Add a port…", "Добавить порт…"), move || spawn_local(async move { _ = self.add().await }))}
                </div>
            }
            .into_any()
        };
        view! { {list}{failure(self.trouble)} }.into_any()
    }
}

fn unsupported(bus: Bus) -> Text {
    let api = if bus == Bus::Serial { "Web Serial" } else { "WebHID" };
    text!(
        "This browser has no {api}. Use Chrome, Edge or another Chromium on a computer, with the page on https or localhost. Files and demos work here too.",
        "В этом браузере нет {api}. Нужен Chrome, Edge или другой Chromium на компьютере и страница на https или localhost. Файлы и демо работают и здесь."
    )
}
