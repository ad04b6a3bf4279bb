//! The plan of a round: who will be read and how, the choice of ports, and the start.

use crate::app::month::MonthRow;
use crate::app::month::round::{RoundChoices, RoundPlan, Way};
use crate::link::TransportKind;
use crate::ui::calls::{accept_setup, confirm_setup};
use crate::ui::prelude::*;
use crate::ui::state::AppState;
use std::sync::Arc;

const MODEM_BAUDS: [u32; 8] = [1200, 2400, 4800, 9600, 19200, 38400, 57600, 115_200];

/// The plan on screen, if there is one.
#[derive(Clone, Copy)]
pub struct Planning {
    app: AppState,
    plan: RwSignal<Option<RoundPlan>, LocalStorage>,
    choices: RwSignal<RoundChoices>,
    failure: RwSignal<Option<Text>>,
}

impl Planning {
    pub fn of_view() -> Self {
        Self {
            app: use_app(),
            plan: RwSignal::new_local(None),
            choices: RwSignal::default(),
            failure: RwSignal::new(None),
        }
    }

    pub(super) fn is_open(self) -> bool {
        self.plan.read().is_some()
    }

    pub(super) fn begin(self, rows: Vec<Arc<MonthRow>>) {
        self.failure.set(None);
        spawn_local(async move {
            if let Some((plan, choices)) = self.app.get().plan_round(rows).await {
                self.choices.try_set(choices);
                self.plan.try_set(Some(plan));
            }
        });
    }

    async fn add_port(self, kind: TransportKind, chosen: Binding<Option<usize>>) {
        let app = self.app.get();
        match app.platform().ports.choose(kind).await {
            Ok(Some(added)) => {
                let ports = app.granted_ports().await;
                if let Some(Some(plan)) = self.plan.try_get_untracked() {
                    chosen.set(Some(added.number));
                    self.plan.set(Some(RoundPlan { ports, ..plan }));
                }
            }
            Ok(None) => {}
            Err(reason) => _ = self.failure.try_set(Some(reason)),
        }
    }

    fn start(self) {
        let Some(plan) = self.plan.get() else { return };
        let choices = self.choices.get();
        let round = match plan.settle(&choices) {
            Ok(round) => round,
            Err(reason) => return self.failure.set(Some(reason)),
        };
        if !choices.modem_setup.trim().is_empty() {
            round.connections().for_each(accept_setup);
        }
        if round.connections().all(confirm_setup) {
            self.plan.set(None);
            self.app.get().start_round(round);
        }
    }
}

#[component]
pub(super) fn PlanCard(planning: Planning) -> impl IntoView {
    move || planning.plan.get().map(|plan| view! { <Plan plan planning /> })
}

#[component]
fn Plan(plan: RoundPlan, planning: Planning) -> impl IntoView {
    let choices = planning.choices;
    let tried = Memo::new(move |_| {
        planning.plan.read().as_ref().map_or(0, |plan| plan.count_tried(&choices.read()))
    });
    let those = |belongs: fn(&Way) -> bool| -> Vec<(String, Text)> {
        let meters = plan.meters.iter().filter(|(_, way)| belongs(way));
        meters.map(|(row, way)| (row.name(), way.describe())).collect()
    };
    let connected = those(|way| matches!(way, Way::Connected(_)));
    let serial = those(|way| way.is_cable(TransportKind::Serial));
    let usb = those(|way| way.is_cable(TransportKind::Usb));
    let dialled = those(|way| matches!(way, Way::Call(_)));
    let unreachable = those(|way| matches!(way, Way::Unreachable(_)));
    let serial_port =
        Binding::field(choices, |all| &all.serial_port, |all, port| all.serial_port = port);
    let usb_port = Binding::field(choices, |all| &all.usb_port, |all, port| all.usb_port = port);
    let heading =
        text!("Read the meters for {}", "Опрос приборов за {}", plan.period.days.describe());
    view! {
        <section class="card round" data-round="plan">
            <h2>{tr(&heading)}</h2>
            <Group id="connected" title=say("Connected now", "Подключены сейчас") meters=connected />
            <Group id="serial" title=say("Last read by cable", "Раньше читались по кабелю") meters=serial>
                <PortField planning kind=TransportKind::Serial label=say("The line's port", "Порт линии") chosen=serial_port />
            </Group>
            <Group id="usb" title=say("Last read over USB", "Раньше читались по USB") meters=usb>
                <PortField planning kind=TransportKind::Usb label=say("USB device", "USB-устройство") chosen=usb_port />
            </Group>
            <Group id="call" title=say("To be dialled", "Дозвон через модем") meters=dialled>
                <ModemChoices planning />
            </Group>
            <Group id="unreachable" title=say("Cannot be reached", "Опросить нельзя") meters=unreachable />
            <Failure reason=planning.failure />
            <div class="row">
                <button
                    type="button"
                    class="primary"
                    data-action="start-reading"
                    disabled=move || tried.get() == 0
                    on:click=move |_| planning.start()
                >
                    {say("Start", "Начать опрос")}" ("{tried}")"
                </button>
                <button type="button" on:click=move |_| planning.plan.set(None)>
                    {say("Close", "Закрыть")}
                </button>
                <span class="hint">
                    {say(
                        "It only reads, and asks no questions. Keep this tab in sight, or the computer may fall asleep.",
                        "Опрос только читает и вопросов не задаёт. Не скрывайте эту вкладку, иначе компьютер может уснуть.",
                    )}
                </span>
            </div>
        </section>
    }
}

/// The meters that are reached in one way, after the choices for that way. Without meters it shows nothing.
#[component]
fn Group(
    id: &'static str,
    title: &'static str,
    meters: Vec<(String, Text)>,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let line = |(name, words): (String, Text)| {
        view! { <tr><th scope="row">{name}</th><td>{tr(&words)}</td></tr> }
    };
    let title = format!("{title} ({})", meters.len());
    (!meters.is_empty()).then(|| {
        view! {
            <details open data-way=id>
                <summary>{title}</summary>
                {children.map(|choices| view! { <div class="row inline">{choices()}</div> })}
                <table class="plain">
                    <tbody>{meters.into_iter().map(line).collect_view()}</tbody>
                </table>
            </details>
        }
    })
}

#[component]
fn PortField(
    planning: Planning,
    kind: TransportKind,
    label: &'static str,
    chosen: Binding<Option<usize>>,
) -> impl IntoView {
    let ports = planning.plan.get_untracked().map(|plan| plan.ports).unwrap_or_default();
    let ports = ports.iter().filter(|port| port.kind == kind);
    let mut options = vec![(None, say("None: leave these out", "Нет: не опрашивать").to_owned())];
    options.extend(ports.map(|port| (Some(port.number), tr(&port.name))));
    view! {
        <Select label options value=chosen />
        <button type="button" on:click=move |_| spawn_local(planning.add_port(kind, chosen))>
            {say("Add a port…", "Добавить порт…")}
        </button>
    }
}

#[component]
fn ModemChoices(planning: Planning) -> impl IntoView {
    let choices = planning.choices;
    let port = Binding::field(choices, |all| &all.modem_port, |all, port| all.modem_port = port);
    let baud = Binding::field(choices, |all| &all.modem_baud, |all, baud| all.modem_baud = baud);
    let setup =
        Binding::field(choices, |all| &all.modem_setup, |all, typed| all.modem_setup = typed);
    let with_hours = Binding::field(
        choices,
        |all| &all.with_hours_in_calls,
        |all, is_on| all.with_hours_in_calls = is_on,
    );
    let mut bauds = std::collections::BTreeSet::from(MODEM_BAUDS);
    bauds.insert(choices.read_untracked().modem_baud);
    let bauds: Vec<(u32, String)> =
        bauds.into_iter().map(|baud| (baud, baud.to_string())).collect();
    view! {
        <PortField planning kind=TransportKind::Serial label=say("The modem's port", "Порт модема") chosen=port />
        <Select label=say("Speed, bit/s", "Скорость, бит/с") options=bauds value=baud />
        <TextField label=say("Set-up string, if needed", "Строка настройки, если нужна") value=setup />
        <Checkbox
            label=say(
                "Hourly records too. Without them the audit cannot name hours; with them a call is several times as long.",
                "Читать и часовой архив. Без него проверка не назовёт часы; с ним звонок в несколько раз дольше.",
            )
            value=with_hours
        />
    }
}
