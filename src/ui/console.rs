//! The Modbus console: the user's list of coils and registers, with their values.

use super::prelude::*;
use crate::device::{self, PageSpec};
use crate::drivers::console::{self, Area, Item, Order, Shape};
use crate::model::{UnitSystem, number};
use crate::session::Proposal;

#[derive(Clone, Copy)]
struct Form {
    name: RwSignal<String>,
    area: RwSignal<Area>,
    address: RwSignal<String>,
    count: RwSignal<String>,
    shape: RwSignal<Shape>,
    order: RwSignal<Order>,
    /// The place in the list of the item being changed.
    editing: RwSignal<Option<usize>>,
}

impl Form {
    fn item(self) -> Result<Item, Text> {
        let whole = |typed: RwSignal<String>| {
            number::parse_whole(&typed.get()).and_then(|whole| u16::try_from(whole).ok())
        };
        let address = whole(self.address)
            .ok_or(t("The address must be from 0 to 65535.", "Адрес должен быть от 0 до 65535."))?;
        let (name, count) = (self.name.get().trim().to_owned(), whole(self.count).unwrap_or(0));
        let item = Item {
            name,
            area: self.area.get(),
            address,
            count,
            shape: self.shape.get(),
            order: self.order.get(),
        };
        item.check().map(|()| item)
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

fn change(source: Source, change: impl FnOnce(&mut Vec<Item>)) {
    let listed = console::list(&source.store.borrow());
    if let Ok(mut items) = listed {
        change(&mut items);
        console::set_list(&mut source.store.borrow_mut(), items);
        source.records.notify();
    }
}

pub fn console(source: Source, topic: &'static PageSpec) -> AnyView {
    let [name, address, count] = ["", "0", "1"].map(|typed| RwSignal::new(typed.to_owned()));
    let (area, shape, order) =
        (RwSignal::new(Area::Holding), RwSignal::new(Shape::U16), RwSignal::new(Order::Abcd));
    let (form, trouble, poll) = (
        Form { name, area, address, count, shape, order, editing: RwSignal::new(None) },
        RwSignal::new(None),
        RwSignal::new(true),
    );
    let items =
        Memo::new(move |_| (source.records.track(), console::list(&source.store.borrow())).1);
    Effect::new(move || {
        _ = (
            items.track(),
            source.session().map(|session| session.watch(Some(topic).filter(|_| poll.get()))),
        )
    });
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let Ok(item) = form.item().map_err(|reason| trouble.set(Some(reason))) else { return };
        trouble.set(None);
        change(source, |items| match form.editing.get().and_then(|place| items.get_mut(place)) {
            Some(old) => *old = item,
            None => items.push(item),
        });
        form.editing.set(None);
        name.set(String::new());
    };
    let coding = move || {
        (!area.get().has_bits()).then(|| view! {
        {select(say("Type", "Тип"), Shape::ALL.map(|one| (one, tr(&one.name()))).into(), move || shape.get(), move |one| shape.set(one))}
        {select(say("Byte order", "Порядок байтов"), Order::ALL.map(|one| (one, one.name().into())).into(), move || order.get(), move |one| order.set(one))}
    })
    };
    let read_once = move || {
        source.download(crate::session::Order { pages: vec![topic], ..Default::default() }, |_| ())
    };
    let connected = Memo::new(move |_| source.is_connected());
    let page = Memo::new(move |_| {
        (source.values.track(), items.track(), source.device.page(topic.id, &source.store.borrow()))
            .2
    });
    let is_live = move || source.watch(|session| session.is_fresh(topic.id)) == Some(true);
    view! {
        <div class="title">
            <h2>{tr(&topic.title)}</h2>
            <span class="state">{move || (!is_live() && page.read().has_values()).then_some(say("Not live: these values were read earlier.", "Не в реальном времени: значения прочитаны раньше."))}</span>
            <div class="row">
                {move || connected.get().then(|| view! { {checkbox(say("Poll", "Опрашивать"), poll)}{button(say("Read once", "Прочитать раз"), read_once)} })}
                {super::exports::page(source, topic, page)}
            </div>
        </div>
        <form class="card tool console" on:submit=submit>
            <div class="row">
                {input(say("Name", "Название"), "text", name)}
                {select(say("Table", "Таблица"), Area::ALL.map(|one| (one, tr(&one.name()))).into(), move || area.get(), move |one| area.set(one))}
                {input(say("Wire address", "Адрес в кадре"), "text", address)}
                {input(say("Count", "Количество"), "text", count)}
                {coding}
                <button class="primary">{move || if form.editing.get().is_some() { say("Apply", "Применить") } else { say("Add", "Добавить") }}</button>
            </div>
            <p class="hint">{say(
                "Addresses are as on the wire, from 0: a manual's 40001 or 30001 is usually 0. Hex starts with 0x. For a text, count its registers. Writing needs service mode.",
                "Адреса — как в кадре, с нуля: 40001 или 30001 из описания прибора обычно означает 0. Шестнадцатеричные — с 0x. Для текста укажите число регистров. Запись — в сервисном режиме.",
            )}</p>
            {failure(trouble)}
        </form>
        <div class="groups">{move || match items.get() {
            Ok(items) => items.into_iter().enumerate().map(|(place, item)| untrack(|| card(source, form, place, item, trouble))).collect_view().into_any(),
            Err(reason) => notice(&Level::Fault.says(reason)),
        }}</div>
    }
    .into_any()
}

fn card(
    source: Source,
    form: Form,
    place: usize,
    item: Item,
    trouble: RwSignal<Option<Text>>,
) -> AnyView {
    let (held, is_writable) =
        (StoredValue::new(item.clone()), matches!(item.area, Area::Coils | Area::Holding));
    let ask = move |ask: &dyn Fn(&Item, &device::Memory) -> Option<Text>| {
        (source.values.track(), ask(&held.read_value(), &source.store.borrow().memory)).1
    };
    let row = move |address: u16| {
        let reading = Memo::new(move |_| {
            (
                source.values.track(),
                console::reading(&held.read_value(), address, &source.store.borrow().memory),
            )
                .1
        });
        let wire = move || {
            ask(&|item, memory| {
                console::bytes(item, address, memory)
                    .filter(|_| !item.area.has_bits())
                    .map(|bytes| Text::same(crate::protocol::hex(&bytes)))
            })
        };
        let write = move |_| {
            let key = reading.read().field.key.clone();
            let action = source
                .device
                .actions(&source.store.borrow())
                .into_iter()
                .find(|action| action.id == key);
            action.into_iter().for_each(|action| source.propose(Proposal::action(action), trouble));
        };
        let write = is_writable.then(|| view! {
            <button name=reading.read_untracked().field.key.clone() hidden=move || !source.in_service() on:click=write>{say("Write…", "Записать…")}</button>
        });
        view! {
            <tr>
                <th scope="row">{format!("{address} (0x{address:04X})")}</th>
                <td class="hex">{move || wire().as_ref().map(tr)}</td>
                <td class="number">{move || value(&reading.read().field, &reading.read().cell, UnitSystem::Si)}</td>
                <td class="unit">{write}</td>
            </tr>
        }
    };
    let remove = move || {
        form.editing.set(None);
        change(source, |items| drop(items.remove(place)));
    };
    view! {
        <section class="card group item">
            <div class="title">
                <div><h3>{if item.name.is_empty() { say("Unnamed", "Без названия").into() } else { item.name.clone() }}</h3><small>{tr(&item.coding())}</small></div>
                <div class="row">{button(say("Change", "Изменить"), move || form.edit(place, &held.read_value()))}{button(say("Remove", "Убрать"), remove)}</div>
            </div>
            {move || ask(&console::trouble).map(|reason| notice(&Level::Warning.says(reason)))}
            <table><tbody>{item.addresses().map(row).collect_view()}</tbody></table>
        </section>
    }
    .into_any()
}
