//! The user's own list of Modbus coils and registers, with their values.

use super::logger::LogButton;
use super::page::{PageExportMenu, PageStateLine};
use crate::app::source::PageState;
use crate::device::PageSpec;
use crate::device::register_list::{self, Area, ByteOrder, Item, Shape};
use crate::model::{UnitSystem, number};
use crate::protocol::hex;
use crate::ui::prelude::*;
use leptos::ev::SubmitEvent;

/// The item that is being added or changed.
#[derive(Clone, Copy)]
struct ItemForm {
    name: RwSignal<String>,
    area: RwSignal<Area>,
    address: RwSignal<String>,
    count: RwSignal<String>,
    shape: RwSignal<Shape>,
    order: RwSignal<ByteOrder>,
    /// The place in the list of the item that is being changed.
    editing: RwSignal<Option<usize>>,
    failure: RwSignal<Option<Text>>,
}

impl ItemForm {
    fn new() -> Self {
        Self {
            name: RwSignal::new(String::new()),
            area: RwSignal::new(Area::Holding),
            address: RwSignal::new("0".into()),
            count: RwSignal::new("1".into()),
            shape: RwSignal::new(Shape::U16),
            order: RwSignal::new(ByteOrder::Abcd),
            editing: RwSignal::new(None),
            failure: RwSignal::new(None),
        }
    }

    fn item(self) -> Result<Item, Text> {
        let word = |typed: RwSignal<String>| u16::try_from(number::parse_whole(&typed.get())?).ok();
        let wrong_address =
            t("The address must be from 0 to 65535.", "Адрес должен быть от 0 до 65535.");
        let item = Item {
            name: self.name.get().trim().to_owned(),
            area: self.area.get(),
            address: word(self.address).ok_or(wrong_address)?,
            count: word(self.count).unwrap_or(0),
            shape: self.shape.get(),
            order: self.order.get(),
        };
        item.check()?;
        Ok(item)
    }

    fn edit(self, place: usize, item: &Item) {
        self.name.set(item.name.clone());
        self.area.set(item.area);
        self.address.set(item.address.to_string());
        self.count.set(item.count.to_string());
        self.shape.set(item.shape);
        self.order.set(item.order);
        self.editing.set(Some(place));
    }
}

#[component]
pub fn RegisterListView(spec: &'static PageSpec) -> impl IntoView {
    let source = use_source();
    let form = ItemForm::new();
    let is_polling = RwSignal::new(true);
    let items = Memo::new(move |_| register_list::list(&source.watch_records().capture()));
    // A changed list is read at once.
    Effect::new(move || {
        items.track();
        source.get().poll(is_polling.get().then_some(spec));
    });
    let page = Memo::new(move |_| {
        items.track();
        source.watch_values().page(spec)
    });
    let state = Signal::derive(move || {
        let is_stale = !source.watch_values().is_fresh(spec) && page.read().has_values();
        if is_stale { PageState::ReadEarlier } else { PageState::Current }
    });
    let cards = move || match items.get() {
        Ok(items) => {
            let card = |(place, item)| view! { <ItemCard item place form /> };
            items.into_iter().enumerate().map(card).collect_view().into_any()
        }
        Err(reason) => view! { <NoticeLine notice=Level::Fault.says(reason) /> }.into_any(),
    };
    view! {
        <div class="title">
            <h2>{tr(&spec.title)}</h2>
            <PageStateLine spec state />
            <div class="row">
                <Show when=move || source.is_connected()>
                    <Checkbox label=say("Poll", "Опрашивать") value=is_polling />
                    <button type="button" on:click=move |_| source.get().read_page(spec)>
                        {say("Read once", "Прочитать раз")}
                    </button>
                </Show>
                <LogButton />
                <PageExportMenu spec page />
            </div>
        </div>
        <ItemFields form />
        <div class="groups">{cards}</div>
    }
}

#[component]
fn ItemFields(form: ItemForm) -> impl IntoView {
    let source = use_source();
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        let item = form.item();
        form.failure.set(item.as_ref().err().cloned());
        let Ok(item) = item else { return };
        let place = form.editing.get();
        source.get().edit_register_list(|items| {
            match place.and_then(|place| items.get_mut(place)) {
                Some(old) => *old = item,
                None => items.push(item),
            }
        });
        form.editing.set(None);
        form.name.set(String::new());
    };
    let areas = Area::ALL.map(|one| (one, tr(&one.name()))).into();
    let shapes = || Shape::ALL.map(|one| (one, tr(&one.name()))).into();
    let orders = || ByteOrder::ALL.map(|one| (one, one.name().into())).into();
    let button_label = move || match form.editing.get() {
        Some(_) => say("Apply", "Применить"),
        None => say("Add", "Добавить"),
    };
    let hint = say(
        "Addresses are as on the wire, from 0: a manual's 40001 or 30001 is usually 0. Hex starts with 0x. For a text, count its registers. Writing needs service mode.",
        "Адреса — как в кадре, с нуля: 40001 или 30001 из описания прибора обычно означает 0. Шестнадцатеричные — с 0x. Для текста укажите число регистров. Запись — в сервисном режиме.",
    );
    view! {
        <form class="card tool console" on:submit=submit>
            <div class="row">
                <TextField label=say("Name", "Название") value=form.name />
                <Select label=say("Table", "Таблица") options=areas value=form.area />
                <TextField label=say("Wire address", "Адрес в кадре") value=form.address />
                <TextField label=say("Count", "Количество") value=form.count />
                <Show when=move || !form.area.get().has_bits()>
                    <Select label=say("Type", "Тип") options=shapes() value=form.shape />
                    <Select label=say("Byte order", "Порядок байтов") options=orders() value=form.order />
                </Show>
                <button class="primary">{button_label}</button>
            </div>
            <p class="hint">{hint}</p>
            <Failure reason=form.failure />
        </form>
    }
}

#[component]
fn ItemCard(item: Item, place: usize, form: ItemForm) -> impl IntoView {
    let source = use_source();
    let name = match item.name.is_empty() {
        true => say("Unnamed", "Без названия").to_owned(),
        false => item.name.clone(),
    };
    let coding = tr(&item.coding());
    let addresses: Vec<u16> = item.addresses().collect();
    let item = StoredValue::new(item);
    let remove = move |_| {
        form.editing.set(None);
        source.get().edit_register_list(|items| drop(items.remove(place)));
    };
    let trouble = move || {
        let reason =
            register_list::trouble(&item.read_value(), &source.watch_values().capture().memory)?;
        Some(view! { <NoticeLine notice=Level::Warning.says(reason) /> })
    };
    let row = |address| view! { <RegisterRow item address failure=form.failure /> };
    view! {
        <section class="card group item">
            <div class="title">
                <div><h3>{name}</h3><small>{coding}</small></div>
                <div class="row">
                    <button type="button" on:click=move |_| form.edit(place, &item.read_value())>
                        {say("Change", "Изменить")}
                    </button>
                    <button type="button" on:click=remove>{say("Remove", "Убрать")}</button>
                </div>
            </div>
            {trouble}
            <table><tbody>{addresses.into_iter().map(row).collect_view()}</tbody></table>
        </section>
    }
}

#[component]
fn RegisterRow(
    item: StoredValue<Item>,
    address: u16,
    failure: RwSignal<Option<Text>>,
) -> impl IntoView {
    let source = use_source();
    let area = item.read_value().area;
    let reading = Memo::new(move |_| {
        register_list::reading(&item.read_value(), address, &source.watch_values().capture().memory)
    });
    let bytes = move || {
        let source = source.watch_values();
        let bytes = register_list::bytes(&item.read_value(), address, &source.capture().memory)?;
        (!area.has_bits()).then(|| hex(&bytes))
    };
    let value = move || {
        let reading = reading.read();
        view! { <ValueText field=&reading.field cell=&reading.cell system=UnitSystem::Si /> }
    };
    // The value's key is also the id of the action that writes it.
    let write = move |_| {
        let mut actions = source.get().actions().into_iter();
        if let Some(action) = actions.find(|action| action.id == reading.read().field.key) {
            failure.set(source.get().propose_action(action).err());
        }
    };
    let write_button = matches!(area, Area::Coils | Area::Holding).then(|| {
        view! {
            <button
                name=reading.read_untracked().field.key.clone()
                hidden=move || !source.is_in_service_mode()
                on:click=write
            >
                {say("Write…", "Записать…")}
            </button>
        }
    });
    view! {
        <tr>
            <th scope="row">{format!("{address} (0x{address:04X})")}</th>
            <td class="hex">{bytes}</td>
            <td class="number">{value}</td>
            <td class="unit">{write_button}</td>
        </tr>
    }
}
