//! Dial-up: the form's fields, and the progress of dialling.

use super::prelude::*;
use crate::app::calls::Dialling;
use crate::app::connection_form::ConnectionForm;
use crate::browser;
use crate::device::Connection;

/// Shown above every view while a number is dialled.
#[component]
pub fn DiallingProgress() -> impl IntoView {
    let app = use_app();
    let banner = |dialling| view! { <DiallingBanner dialling /> };
    let banners =
        move || app.watch(Change::Calls).diallings().into_iter().map(banner).collect_view();
    view! { <div role="status">{banners}</div> }
}

#[component]
pub fn DiallingBanner(dialling: Dialling) -> impl IntoView {
    let modem = StoredValue::new_local(dialling.modem);
    view! {
        <Banner notices=vec![Level::Info.says(dialling.progress)]>
            <button type="button" data-action="cancel-dialling" on:click=move |_| modem.read_value().cancel()>
                {say("Cancel", "Отмена")}
            </button>
        </Banner>
    }
}

#[component]
pub fn ModemFields(form: RwSignal<ConnectionForm>) -> impl IntoView {
    let phone = Binding::field(form, |form| &form.phone, |form, typed| form.phone = typed);
    let setup =
        Binding::field(form, |form| &form.modem_setup, |form, typed| form.modem_setup = typed);
    let is_open = !form.read_untracked().phone.is_empty();
    view! {
        <details open=is_open>
            <summary>{say("Through a modem", "Через модем")}</summary>
            <div class="row">
                <TextField label=say("Phone number", "Номер телефона") value=phone />
                <TextField label=say("Set-up string, if needed", "Строка настройки, если нужна") value=setup />
            </div>
            <p class="hint">
                {say(
                    "With a number, Connect dials it. The port and the speed are then those of your modem, and a reply is waited for at least 5 s. Pribor hangs up after two idle minutes. Disconnect before you close the page, or a modem with no DTR wire stays on the line. Dial-up has not been tried with a real modem.",
                    "Если указан номер, «Подключить» набирает его. Порт и скорость тогда относятся к вашему модему, а ответ ожидается не менее 5 с. После двух минут простоя «Прибор» кладёт трубку. Отключитесь, прежде чем закрыть страницу: модем без провода DTR останется на линии. С настоящим модемом дозвон не проверялся.",
                )}
            </p>
        </details>
    }
}

/// Its set-up string, if it has one, with the name under which this browser remembers the user's consent to it.
fn setup_of(connection: &Connection) -> Option<(&str, String)> {
    let setup = connection.dial.as_ref()?.setup();
    (!setup.is_empty()).then(|| (setup, format!("modem-setup.{setup}")))
}

pub fn accept_setup(connection: &Connection) {
    if let Some((_, consent)) = setup_of(connection) {
        browser::set_preference(&consent, "accepted");
    }
}

/// Asks about a set-up string that was not typed in this browser, and so has come with a library.
pub fn confirm_setup(connection: &Connection) -> bool {
    let Some((setup, consent)) = setup_of(connection) else { return true };
    let question = text!(
        "This device's modem set-up string was not typed in this browser: {setup}\nSend it to your modem?",
        "Строка настройки модема для этого прибора введена не в этом браузере: {setup}\nОтправить её вашему модему?"
    );
    let is_accepted = browser::preference(&consent).is_some() || is_agreed(&question);
    if is_accepted {
        accept_setup(connection);
    }
    is_accepted
}
