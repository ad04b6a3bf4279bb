use super::*;
use crate::text::table::read_text;

fn list(text: &str) -> SiteList {
    SiteList::understand(read_text(text).unwrap())
}

fn keys(list: &SiteList) -> Vec<&'static str> {
    list.columns.iter().map(|column| column.field.map_or("", |field| field.key.as_str())).collect()
}

#[test]
fn headings_are_understood_in_many_spellings() {
    let cases = [
        (
            SERIAL,
            "Заводской №|Зав. номер|Зав.№ ТВ7|Серийный номер|№ прибора|№ ТВ-7|Номер теплосчётчика|Serial|S/N|Meter|Meter no.",
        ),
        ("site", "Адрес|Объект|Адрес объекта|Адрес абонента|Место установки|Site|ADDRESS"),
        ("subscriber", "Абонент|Потребитель|Наименование абонента|Customer"),
        ("contract", "Договор|№ договора|Договор теплоснабжения|Contract #"),
        ("supplier", "ТСО|Теплоснабжающая организация|Поставщик|Supplier"),
        ("phone", "Телефон|Тел.|Номер модема|Номер SIM-карты|Phone"),
        ("flow_meters", "Расходомер|Тип расходомеров|Flow meters"),
        ("contract_flows", "Договорной расход, т/ч|Договорные расходы G1"),
        ("tv2.contract_flows", "Договорной расход ТВ2|Contract flow, input 2"),
        (
            "verification.calculator",
            "Поверка до|Дата следующей поверки|Срок поверки ТВ7|Verification due|Next calibration",
        ),
        ("verification.flow_meters", "Поверка ПРЭМ до|Очередная поверка преобразователей расхода"),
        ("verification.thermometers", "След. поверка КТСП"),
        ("verification.pressure_sensors", "Поверка датчиков давления до"),
        (
            "",
            "№|№ п/п|Дата поверки|Дата последней поверки|Last verification|Межповерочный интервал|Дата договора|Сетевой адрес",
        ),
        (
            "",
            "Зав. № расходомера|Зав. № КТСП|Зав. № модема|Тип прибора|Инв. № прибора|Контактный телефон|Телефон абонента|№ абонента",
        ),
    ];
    let mut all: Vec<(&str, &str)> = Vec::new();
    for (key, headings) in cases {
        all.extend(headings.split('|').map(|heading| (key, heading)));
    }
    for field in FIELDS.iter() {
        all.extend([field.name.en(), field.name.ru()].map(|name| (field.key.as_str(), name)));
    }
    all.retain(|(key, heading)| {
        headings::fields(&[heading.to_string()])[0].map_or("", |field| &field.key) != *key
    });
    assert_eq!(all, []);
}

#[test]
fn a_title_a_row_of_column_numbers_and_repeated_headings_are_no_meters() {
    let headings = "Прибор;Объект;Зав. №;Адрес;Дата поверки";
    let list = list(&format!(
        "Заводские номера\n\n{headings}\n1;2;3;4;5\nТВ7;Школа;007;Мира, 1;01.02.2024\n{headings}\nТВ7;;8"
    ));
    assert_eq!((list.heading_row, keys(&list)), (Some(3), vec!["", NAME, SERIAL, "site", ""]));
    let (good, bad) = list.read();
    assert_eq!(
        (Vec::from_iter(good.iter().map(|row| (row.number, row.serial))), bad),
        (vec![(5, 7), (7, 8)], vec![])
    );
    assert!(list.notices()[0].text.en().starts_with("“Дата поверки” is not used"));
}

#[test]
fn headings_may_take_two_rows() {
    let list =
        list("Зав. №;Поверка до;;Адрес\nЗав. №;вычислитель;расходомеры;Адрес\n7;01.02.2027;;Мира");
    assert_eq!(
        keys(&list),
        [SERIAL, "verification.calculator", "verification.flow_meters", "site"]
    );
    assert_eq!(list.read().0.len(), 1);
}

#[test]
fn with_no_headings_every_row_counts_once_the_columns_are_chosen() {
    let mut list = list("21000007;ТВ7;Договор 5\n21000008;ТВ7;6");
    assert_eq!((list.heading_row, list.read().0.len(), list.notices().len()), (None, 0, 1));
    list.set_field(1, field(SERIAL));
    list.set_field(0, field(SERIAL));
    assert_eq!((keys(&list), list.read().0.len()), (vec![SERIAL, "", ""], 2));
}

#[test]
fn bad_rows_are_named_with_their_reasons() {
    let rows = [
        "Serial;Site;Phone;Verification due",
        "1;A;79001234567;15.03.27",
        ";B",
        "б/н;C",
        "2;D",
        "002;E",
        "1;A;+79001234567;2027-03-15",
        "3;F;7,9E+10",
        "2,1E+07;G",
        "4;H;;31.02.2027",
        "5;#Н/Д",
        "6;I;;;x",
        "99999999999;J",
        "7;-;;нет",
    ];
    let (good, bad) = list(&rows.join("\n")).read();
    let notes = Vec::from_iter(good[0].notes.iter().map(|(_, note)| note.as_str()));
    assert_eq!(
        (notes, good.len(), good[1].notes.len()),
        (vec!["A", "+79001234567", "2027-03-15"], 2, 0)
    );
    use super::rows::RowFault::*;
    let not_a_date = BadDate(crate::text::table::DateError::NotADate);
    let faults = [
        NoSerial,
        BadSerial,
        Doubled(6),
        Doubled(5),
        Repeats(2),
        Rounded,
        Rounded,
        not_a_date,
        FailedFormula,
        Shifted,
        BadSerial,
    ];
    assert_eq!(
        Vec::from_iter(bad.iter().map(|row| (row.number, row.fault))),
        Vec::from_iter((3..).zip(faults))
    );
    assert_eq!(
        bad[7].explain().en(),
        "Row 10, column D, “31.02.2027”: it is not a date such as 2027-03-15."
    );
}
