//! Rows as an aligned table, CSV or JSON, made piece by piece so that any number fit in memory.
//! Text stays text in each: nothing can move a terminal's cursor or run as a formula.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::Write;
use std::str::FromStr;

use unicode_width::UnicodeWidthStr;

/// A table takes its column widths from its first rows, up to about this many bytes.
const MEASURED_BYTES: usize = 256 << 10;
/// A longer cell is shown whole, but does not widen its column.
const WIDEST_COLUMN: usize = 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Table,
    Csv,
    Json,
}

impl FromStr for Format {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Format, Self::Err> {
        match name.to_lowercase().as_str() {
            "table" => Ok(Format::Table),
            "csv" => Ok(Format::Csv),
            "json" => Ok(Format::Json),
            _ => Err("use table, csv or json"),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cell<'a> {
    Null,
    Bool(bool),
    Integer(i64),
    Real(f64),
    Text(Cow<'a, str>),
}

impl From<Option<f64>> for Cell<'_> {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Cell::Null, Cell::Real)
    }
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Cell::Text(text.into())
    }
}

pub struct Sheet {
    layout: Layout,
    rows: u64,
    written: Vec<u8>,
}

enum Layout {
    Table(Table),
    Csv,
    /// Each column's name, ready to stand before its value.
    Json(Vec<String>),
}

impl Sheet {
    pub fn new(format: Format, names: &[impl AsRef<str>]) -> Sheet {
        let names = || names.iter().map(AsRef::as_ref);
        let mut written = Vec::new();
        let layout = match format {
            Format::Table => Layout::Table(Table::new(names())),
            Format::Csv => {
                csv_row(names().map(Cell::from), &mut written);
                Layout::Csv
            }
            Format::Json => Layout::Json(json_keys(names())),
        };
        Sheet { layout, rows: 0, written }
    }

    pub fn push<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) {
        let out = &mut self.written;
        match &mut self.layout {
            Layout::Table(table) => table.push(cells, out),
            Layout::Csv => csv_row(cells, out),
            Layout::Json(keys) => {
                out.extend(if self.rows == 0 { b"[\n{" } else { b",\n{" });
                keys.iter().zip(cells).for_each(|(key, cell)| json_member(key, &cell, out));
                out.push(b'}');
            }
        }
        self.rows += 1;
    }

    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// What has been written since the last piece, once that is worth sending.
    pub fn piece(&mut self) -> Option<Vec<u8>> {
        (self.written.len() >= 64 << 10).then(|| std::mem::take(&mut self.written))
    }

    /// The last piece.
    pub fn finish(mut self) -> Vec<u8> {
        match &mut self.layout {
            Layout::Table(table) => table.release(&mut self.written),
            Layout::Csv => {}
            Layout::Json(_) if self.rows == 0 => self.written.extend(b"[]\n"),
            Layout::Json(_) => self.written.extend(b"\n]\n"),
        }
        self.written
    }
}

fn csv_row<'a>(cells: impl IntoIterator<Item = Cell<'a>>, out: &mut Vec<u8>) {
    let start = out.len();
    for (column, cell) in cells.into_iter().enumerate() {
        out.extend((column > 0).then_some(b','));
        match cell {
            Cell::Null => {}
            Cell::Real(number) if number.is_infinite() => _ = write!(out, "{number}"),
            Cell::Text(text) => match text::csv_cell(&text) {
                text if text.contains([',', ';', '"', '\n', '\r', '\t']) => {
                    _ = write!(out, "\"{}\"", text.replace('"', "\"\""));
                }
                text => out.extend(text.as_bytes()),
            },
            plain => json_member("", &plain, out),
        }
    }
    // Readers skip a blank line, which would lose the row.
    if out.len() == start {
        out.extend(b"\"\"");
    }
    out.push(b'\n');
}

/// A repeated name gets a number, because a JSON reader would keep only its last value.
fn json_keys<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut taken = HashSet::new();
    let key = |(column, name): (usize, &str)| {
        let (mut unique, mut count) = (name.to_owned(), 1);
        while !taken.insert(unique.clone()) {
            count += 1;
            unique = format!("{name}_{count}");
        }
        format!("{}{}:", if column > 0 { "," } else { "" }, serde_json::Value::String(unique))
    };
    names.enumerate().map(key).collect()
}

fn json_member(key: &str, cell: &Cell, out: &mut Vec<u8>) {
    out.extend(key.as_bytes());
    // Writing a plain value to memory cannot fail.
    let _ = match cell {
        Cell::Null => serde_json::to_writer(out, &()),
        Cell::Bool(truth) => serde_json::to_writer(out, truth),
        Cell::Integer(number) => serde_json::to_writer(out, number),
        Cell::Real(number) => serde_json::to_writer(out, number),
        Cell::Text(text) => serde_json::to_writer(out, text),
    };
}

struct Table {
    columns: Vec<Column>,
    /// The header and the first rows, until the columns are measured.
    held: Vec<Vec<String>>,
    held_bytes: usize,
}

struct Column {
    width: usize,
    is_numeric: bool,
}

impl Table {
    fn new<'a>(names: impl Iterator<Item = &'a str>) -> Table {
        let header: Vec<String> = names.map(|name| text::printable(name).into_owned()).collect();
        let columns = header.iter().map(|name| Column { width: name.width(), is_numeric: false }).collect();
        Table { columns, held: vec![header], held_bytes: 0 }
    }

    fn push<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>, out: &mut Vec<u8>) {
        let measure = |(column, cell): (&mut Column, Cell)| {
            column.is_numeric |= matches!(cell, Cell::Integer(_) | Cell::Real(_));
            let shown = legible(cell);
            column.width = column.width.max(shown.width().min(WIDEST_COLUMN));
            shown
        };
        let row: Vec<String> = self.columns.iter_mut().zip(cells).map(measure).collect();
        self.held_bytes += row.iter().map(|cell| cell.len() + 2).sum::<usize>();
        self.held.push(row);
        if self.held_bytes > MEASURED_BYTES {
            self.release(out);
        }
    }

    fn release(&mut self, out: &mut Vec<u8>) {
        for row in self.held.drain(..) {
            let mut line = String::new();
            for (cell, column) in row.iter().zip(&self.columns) {
                let padding = " ".repeat(column.width.saturating_sub(cell.width()));
                line.extend(if column.is_numeric { [&padding, cell, "  "] } else { [cell, &padding, "  "] });
            }
            _ = writeln!(out, "{}", line.trim_end());
        }
    }
}

fn legible(cell: Cell) -> String {
    match cell {
        Cell::Null => String::new(),
        Cell::Bool(truth) => truth.to_string(),
        Cell::Integer(number) => number.to_string(),
        Cell::Real(number) => {
            let ten_digits = format!("{number:.9e}").parse().unwrap_or(number);
            format!("{ten_digits:?}").trim_end_matches(".0").to_owned()
        }
        Cell::Text(text) => text::printable(&text).into_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sheet(format: Format, names: &[&str], rows: &[&[Cell]]) -> String {
        let mut sheet = Sheet::new(format, names);
        rows.iter().for_each(|row| sheet.push(row.iter().cloned()));
        String::from_utf8(sheet.finish()).unwrap()
    }

    #[test]
    fn csv_disarms_formulas_and_keeps_negative_numbers() {
        let row = ["=1+1".into(), Cell::Real(-0.1), "a \"b\",\nc".into(), Cell::Null];
        let written = sheet(Format::Csv, &["@a", "b", "c", "d"], &[&row]);
        assert_eq!(written, "'@a,b,c,d\n'=1+1,-0.1,\"a \"\"b\"\",\nc\",\n");
    }

    #[test]
    fn a_lone_null_is_still_a_csv_row() {
        assert_eq!(sheet(Format::Csv, &["a"], &[&[Cell::Null]]), "a\n\"\"\n");
    }

    #[test]
    fn json_keeps_both_columns_of_one_name() {
        let written = sheet(Format::Json, &["a", "a"], &[&[Cell::Integer(1), "\"".into()]]);
        assert_eq!(written, "[\n{\"a\":1,\"a_2\":\"\\\"\"}\n]\n");
        assert_eq!(sheet(Format::Json, &["a"], &[]), "[]\n");
    }

    #[test]
    fn a_table_aligns_wide_letters_and_escapes_control_codes() {
        let rows: [&[Cell]; 2] =
            [&["東京".into(), Cell::Real(0.1 + 0.2)], &["\x1b".into(), Cell::Real(100.0)]];
        assert_eq!(sheet(Format::Table, &["a", "b"], &rows), "a         b\n東京    0.3\n\\u{1b}  100\n");
    }
}
