//! Tables as people save them.

use orthotune_text::{Error, Table};

fn parse(bytes: impl AsRef<[u8]>) -> Result<Table, Error> {
    Table::parse(bytes.as_ref(), 5, |heading| heading.eq_ignore_ascii_case("price"))
}

fn prices(text: &str) -> Result<Vec<f64>, Error> {
    let table = parse(text)?;
    table.rows.iter().map(|row| table.number(row, table.column("price").unwrap())).collect()
}

#[test]
fn every_layout_gives_the_clean_numbers() {
    for text in [
        "id,price,day\na,1.5,1\nb,-2000,2\n",
        "id;price;day\na;1,5;1\nb;-2.000;2",
        "id\tPRICE \tday\na\t 1,5\t1\n\t\t\nb\t−2 000\t2\n",
        "sep=|\nid|price|day\na|€1.50|1\nb|(2,000)|2\n",
        "Week 12, north, draft\n\n,id,price,day,\n,a,\"1,5\",1,\n,b,-2e3,2,\n",
        "# made by hand\nid,price,day\n,EUR,\na,1.5,1\n# b is new\nid,price,day\nb,-2000,2\nTotal,-1998.5,\n",
        "```csv\nid, price, day\na, \"1.5\", 1\nb, -2000, 2\n```\n",
    ] {
        assert_eq!(prices(text), Ok(vec![1.5, -2000.0]), "{text}");
    }
}

#[test]
fn a_header_is_found_below_a_title_without_any_known_name() {
    let table = parse("Trial of 3 March\n\nA;B;y\n1;1;2,5\n1;2;3,5\n").unwrap();
    assert_eq!((table.header_line, table.header), (3, ["A", "B", "y"].map(String::from).to_vec()));
}

#[test]
fn rows_keep_the_lines_that_an_editor_shows() {
    let table = parse("\r\nid,price\r\n\r\n\"a\r\nb\",1\r\n\r\n\r\nc,2\r\n").unwrap();
    assert_eq!(table.rows.iter().map(|row| row.line).collect::<Vec<_>>(), [4, 8]);
}

#[test]
fn a_row_that_is_left_out_is_reported() {
    let table = parse("id,price,day\na,1,1\nExported on Monday\n").unwrap();
    assert_eq!(table.rows.len(), 1);
    assert!(table.notes[0].starts_with("line 3 "));
}

#[test]
fn a_number_that_reads_two_ways_is_never_guessed() {
    for text in ["id,price\na,\"1,234\"\n", "id;price;kg\na;1.234;0,5\n", "id;price\na;1.234\nb;980\n"] {
        assert!(prices(text).unwrap_err().to_string().contains("could be 1.234 or 1234"), "{text}");
    }
    assert_eq!(prices("id,price\na,1.234\nb,980\n"), Ok(vec![1.234, 980.0]));
    assert_eq!(prices("id;price\na;1,234\n"), Ok(vec![1.234]));
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (text, message) in [
        ("id,price\na,NaN\n", "line 2: price = \"NaN\" is not a number"),
        ("id,price\na,1e999\n", "line 2: price = \"1e999\" is not a number"),
        ("id,price\na,1.2.3\n", "line 2: price = \"1.2.3\" is not a number"),
        ("id,price\na,1\nb\n", "line 3: price is empty"),
        ("id,price\na,1,5\n", "line 2: the row has 3 cells but the header has 2"),
        ("id,price\n\"a,1\nb,2\n", "line 2: a quote opens here"),
        ("price,price\n1,2\n", "line 1: two columns are named \"price\""),
        ("1,2\n3,4\n", "line 1: the table has no header"),
        ("price\n1\n2\n3\n4\n5\n6\n", "the table has more than 5 rows"),
        (" \n,,\n", "the file is empty"),
    ] {
        let error = prices(text).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_workbook_is_read_from_the_sheet_that_has_the_headings() {
    let table = parse(include_bytes!("data/titled.xlsx")).unwrap();
    assert_eq!(table.header, ["id", "price", "opens", "day"]);
    assert_eq!(table.rows[0].cells, ["a", "1.234", "08:30:00", "2026-03-02"]);
    assert_eq!((table.rows[1].line, table.rows[1].cells[2].as_str()), (6, "26:00:00"));
    assert_eq!([0, 1].map(|row| table.number(&table.rows[row], 1).unwrap()), [1.234, 2.5]);
}

#[test]
fn a_workbook_cut_short_is_an_error() {
    assert!(parse(&include_bytes!("data/titled.xlsx")[..2000]).unwrap_err().problem.contains("xlsx"));
}
