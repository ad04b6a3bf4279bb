use super::*;
use jiff::civil::date;
use proptest::prelude::*;

/// Each row as its number and its cells.
fn shown(sheet: &Sheet) -> Vec<String> {
    let cells = |row: &Row| Vec::from_iter(row.cells.iter().map(Cell::text)).join("|");
    sheet.rows.iter().map(|row| format!("{}:{}", row.number, cells(row))).collect()
}

fn of_text(text: &str) -> Vec<String> {
    shown(&read_text(text).unwrap())
}

const STRINGS: &str = r#"<sst><si><t>plain &amp; &#1046;</t></si><si><t/></si>
    <si><r><rPr><b/></rPr><t xml:space="preserve">rich </t></r><r><t>a_x000A_b_x005F_x0041_</t></r><rPh><t>hint</t></rPh></si></sst>"#;
const STYLES: &str = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-419]dd\.mm\.yyyy"/>
    <numFmt numFmtId="165" formatCode="[Red]0 &quot;days&quot;"/></numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
    <cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>"#;

/// Laid out from ECMA-376. The same cells are on a hidden sheet too.
fn parts(properties: &str, sheet: &str) -> Parts {
    let workbook = format!(
        r#"<x:workbook>{properties}<x:sheets><x:sheet name="Old" state="hidden" r:id="h"/><x:sheet name="A &amp; B" r:id="a"/></x:sheets></x:workbook>"#
    );
    let relations = r#"<Relationships><Relationship Id="a" Type="x/worksheet" Target="/xl/worksheets/Sheet9.xml"/>
        <Relationship Id="h" Type="x/worksheet" Target="worksheets/sheet9.xml"/><Relationship Id="s" Type="x/styles" Target="styles.xml"/>
        <Relationship Id="t" Type="x/sharedStrings" Target="sharedStrings.xml"/></Relationships>"#;
    let all = [
        ("xl/workbook.xml", workbook),
        ("xl/_rels/workbook.xml.rels", relations.into()),
        ("xl/sharedstrings.xml", STRINGS.into()),
        ("xl/styles.xml", STYLES.into()),
        ("xl/worksheets/sheet9.xml", format!("<worksheet>{sheet}</worksheet>")),
    ];
    assert!(all.iter().all(|(path, _)| is_needed_part(path)));
    all.into_iter().map(|(path, xml)| (path.to_owned(), xml.into_bytes())).collect()
}

fn of_sheet(sheet: &str) -> Vec<String> {
    let [sheet] = &read_workbook(&parts("", sheet)).unwrap()[..] else { panic!() };
    assert_eq!(sheet.name, "A & B");
    shown(sheet)
}

#[test]
fn rows_keep_the_numbers_that_a_spreadsheet_shows() {
    let text = "Sites, 2026\r\n\r\nNo.;Address\r\n1;\"Lesnaya, 5\r\nflat \"\"A\"\"\"\r\n;\r\n\r\n2;Mira, 7, 1";
    assert_eq!(
        of_text(text),
        ["1:Sites, 2026", "3:No.|Address", "4:1|Lesnaya, 5\nflat \"A\"", "7:2|Mira, 7, 1"]
    );
    assert_eq!(of_text("sep=,\na;b,c\r1;2,3"), ["1:a;b|c", "2:1;2|3"]);
    assert_eq!(of_text("a,b\n1,x; y\n2,z; w\n"), ["1:a|b", "2:1|x; y", "3:2|z; w"]);
}

#[test]
fn quotes_and_guards_lose_nothing_and_a_formula_stays_text() {
    assert_eq!(
        of_text("1\t\"North\" Ltd\t=1+1\t'+7 900\t=\"007\"\t'tis"),
        ["1:1|\"North\" Ltd|=1+1|+7 900|007|'tis"]
    );
    for text in ["a;b\n1;\"North\n2;South\n", "a;b\n1;\"North\n2;\"South\"\n"] {
        assert_eq!(read_text(text), Err(TableError::UnclosedQuote { row: 2 }));
    }
}

#[test]
fn every_encoding_gives_the_same_and_other_files_are_told_apart() {
    let utf16: Vec<u8> = "\u{feff}Дом\t5\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [&utf16[..], b"\xC4\xEE\xEC;5", "\u{feff}Дом,5".as_bytes()] {
        assert_eq!(shown(&read_file(bytes).unwrap()), ["1:Дом|5"]);
    }
    assert_eq!(read_file(b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"), Err(TableError::OldOrLocked));
    assert_eq!(read_file(b"<html><table>"), Err(TableError::OtherFormat("HTML/XML")));
    assert_eq!(read_file(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), Err(TableError::NotATable));
    assert_eq!(read_file(b";;\n\n"), Err(TableError::Empty));
}

#[test]
fn a_workbook_gives_strings_numbers_and_the_stored_values_of_formulas() {
    let rows = of_sheet(
        r#"<row r="2"><c r="B2" t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c></row>
        <row><c t="inlineStr"><is><t><![CDATA[<b>]]></t></is></c><c><v>2.1004217E7</v></c><c><v>0.30000000000000004</v></c></row>
        <row r="9"><c><f>1+1</f><v>5</v></c><c t="str"><f>A1</f><v>x</v></c><c><f>1+1</f><v/></c><c t="e"><v>#N/A</v></c></row>
        <row r="1048576"><c r="XFD1048576" s="1"/></row>"#,
    );
    assert_eq!(rows, ["2:|plain & Ж||rich a\nb_x0041_", "3:<b>|21004217|0.3", "9:5|x|=1+1|#N/A"]);
}

#[test]
fn dates_are_counted_from_the_workbooks_own_epoch() {
    let sheet = r#"<row><c s="1"><v>46461</v></c><c s="2"><v>46461.75</v></c><c s="3"><v>46461</v></c></row>"#;
    for (properties, day) in
        [("", date(2027, 3, 15)), (r#"<workbookPr date1904="1"/>"#, date(2031, 3, 16))]
    {
        let sheet = read_workbook(&parts(properties, sheet)).unwrap().remove(0);
        assert_eq!(sheet.rows[0].cells, [Cell::Date(day), Cell::Date(day), Cell::Number(46461.0)]);
        assert!(sheet.rows[0].cells.iter().all(|cell| cell.date(sheet.epoch) == Ok(day)));
    }
}

#[test]
fn a_cell_merged_over_rows_holds_for_each() {
    let sheet = r#"<row><c><v>1</v></c><c><v>9</v></c></row><row><c><v>2</v></c></row><row><c><v>3</v></c></row>
        <mergeCells><mergeCell ref="B1:C2"/></mergeCells>"#;
    assert_eq!(of_sheet(sheet), ["1:1|9", "2:2|9", "3:3"]);
}

#[test]
fn what_is_past_a_limit_or_damaged_is_refused_by_name() {
    let refusal = |sheet: &str| read_workbook(&parts("", sheet)).unwrap_err();
    let far = refusal(r#"<c r="XFD1048576"><v>1</v></c>"#);
    assert!(far.explain().en().starts_with("Cell XFD1048576 has a value"));
    assert_eq!(
        refusal(&r#"<row><c><v>1</v></c></row>"#.repeat(MOST_ROWS + 1)),
        TableError::TooFar { row: MOST_ROWS + 1, column: 0 }
    );
    assert_eq!(
        read_text(&format!("{}1\n", ";".repeat(255)).repeat(2000)),
        Err(TableError::TooManyCells)
    );
    let damaged = TableError::DamagedPart("xl/worksheets/sheet9.xml".into());
    for sheet in [r#"<c t="s"><v>3</v></c>"#, "<c><v>x</v></c>", "<row>", "<c><v>&big;</v></c>"] {
        assert_eq!(refusal(sheet), damaged);
    }
    let mut repeated = parts("", &r#"<row><c t="s"><v>0</v></c></row>"#.repeat(200));
    repeated.insert(
        "xl/sharedstrings.xml".into(),
        format!("<si><t>{}</t></si>", "a".repeat(100_000)).into(),
    );
    assert_eq!(read_workbook(&repeated), Err(TableError::UnpacksTooLarge));
}

#[test]
fn a_whole_number_is_read_only_if_all_its_digits_are_there() {
    for typed in [
        "21004217",
        "21 004 217",
        "21004217.0",
        "21004217,00",
        "2.1004217E7",
        "2,1004217E+07",
        "21,004,217",
    ] {
        assert_eq!(Cell::of_text(typed).digits().unwrap(), "21004217", "{typed}");
    }
    for typed in ["2,1E+07", "2.10042E+07", "2E+07", "21.004", "21.000", "-5", "1.5", "1E5", "12a"]
    {
        assert_eq!(Cell::of_text(typed).digits(), None, "{typed}");
        assert_eq!(Cell::of_text(typed).is_rounded(), typed.contains('+'), "{typed}");
    }
    assert_eq!(Cell::Number(79_001_234_567.0).digits().unwrap(), "79001234567");
    assert!(Cell::Number(8.97010123456789e18).is_rounded());
}

#[test]
fn dates_are_read_as_typed_and_never_guessed() {
    for typed in [
        "2027-03-15",
        "2027-03-15T00:00:00",
        "15.03.2027 0:00",
        "15.3.27",
        "до 15.03.2027г.",
        "15 марта 2027 года",
        "15-Mar-27",
        "March 15, 2027",
        "3/15/2027",
        "15/03/2027",
        "2027/3/15",
        "46461",
    ] {
        assert_eq!(Cell::of_text(typed).date(Epoch::From1900), Ok(date(2027, 3, 15)), "{typed}");
    }
    assert_eq!(parse_date("03/04/2027"), Err(DateError::Ambiguous));
    for typed in ["31.02.2027", "03.15.2027", "03.2027", "2027", "15.03.0227", "2 кв. 2027", "soon"]
    {
        assert_eq!(Cell::of_text(typed).date(Epoch::From1900), Err(DateError::NotADate), "{typed}");
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn any_cells_come_back_from_any_dialect(
        rows in prop::collection::vec(prop::collection::vec("[aЁ][ ,;\t\"\na]{0,5}z", 3), 1..5),
        separator in prop::sample::select(vec![",", ";", "\t"]),
        end in prop::sample::select(vec!["\n", "\r\n", "\r"]),
    ) {
        let quoted = |cell: &String| format!("\"{}\"", cell.replace('"', "\"\""));
        let lines = rows.iter().map(|row| Vec::from_iter(row.iter().map(quoted)).join(separator) + end);
        let text = format!("A{separator}B{separator}C{end}{}", String::from_iter(lines));
        let expected = rows.iter().zip(2..).map(|(row, number)| format!("{number}:{}", row.join("|")));
        prop_assert_eq!(of_text(&text).split_off(1), Vec::from_iter(expected));
    }

    #[test]
    fn any_text_gives_rows_in_order_or_a_refusal(text in "[,;\t\"\r\n '=1Ё/.:Eмар+]{0,40}") {
        let rows = read_text(&text).map(|sheet| sheet.rows).unwrap_or_default();
        prop_assert!(rows.is_sorted_by(|one, next| one.number < next.number));
        for cell in rows.iter().flat_map(|row| &row.cells) {
            prop_assert!(cell.digits().is_none() || !cell.is_rounded());
            prop_assert!(cell.date(Epoch::From1900).ok().is_none_or(|day| day.year() >= 1990));
        }
    }

    #[test]
    fn a_sheet_that_is_cut_short_is_refused(place: prop::sample::Index) {
        let mut parts = parts("", r#"<row r="1"><c r="A1" t="s"><v>2</v></c><c><v>21004217</v></c></row>"#);
        let sheet = parts.get_mut("xl/worksheets/sheet9.xml").unwrap();
        sheet.truncate(place.index(sheet.len()));
        prop_assert!(read_workbook(&parts).is_err());
    }
}
