//! Writes the JSON instance format: one request a line, and the same bytes for equal instances.

use std::io;

use serde::Serialize;
use serde_json::ser::Formatter;

use crate::Instance;

impl Instance {
    pub fn to_json(&self) -> String {
        let mut json = Vec::new();
        let mut writer = serde_json::Serializer::with_formatter(&mut json, RowPerLine { lists_open: 0 });
        self.serialize(&mut writer).expect("an instance is plain data");
        json.push(b'\n');
        String::from_utf8(json).expect("JSON is UTF-8")
    }
}

struct RowPerLine {
    lists_open: usize,
}

impl Formatter for RowPerLine {
    fn write_f64<W: ?Sized + io::Write>(&mut self, out: &mut W, value: f64) -> io::Result<()> {
        write!(out, "{}", value + 0.0)
    }

    fn begin_array<W: ?Sized + io::Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.lists_open += 1;
        out.write_all(b"[")
    }

    fn end_array<W: ?Sized + io::Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.lists_open -= 1;
        out.write_all(if self.lists_open == 0 { b"\n]" } else { b"]" })
    }

    fn begin_array_value<W: ?Sized + io::Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        out.write_all(if first { b"" } else { b"," })?;
        out.write_all(if self.lists_open == 1 { b"\n" } else { b"" })
    }
}
