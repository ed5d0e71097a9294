//! Parameter files.

use orthotune_gasa::parse_parameters;

fn read(text: &str) -> Result<Vec<String>, String> {
    let found = parse_parameters("best", text.as_bytes()).map_err(|error| error.to_string())?;
    Ok(found.iter().map(|one| format!("{}:{}={}", one.line, one.name, one.value)).collect())
}

#[test]
fn both_formats_give_the_same_values_with_their_lines() {
    let toml = "\u{FEFF}# tuned\r\nnit = 1_000\r\npc = 0.6 # why\r\nmoves = \"paper\"\r\n";
    let json = "{\n\"nit\": 1000,\n\"pc\": 0.6,\n\"moves\": \"paper\"\n}";
    for text in [toml, json] {
        assert_eq!(read(text).unwrap(), ["2:nit=1000", "3:pc=0.6", "4:moves=paper"]);
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (text, message) in [
        ("nit = 1\npc = 0,6\n", "best:2: "),
        ("nit = 1\n[factors]\npc = [0.6]\n", "best:2: \"factors\" is not a single value"),
        ("{\"pc\": 0.6,\n\"pc\": 0.7}", "best:2: \"pc\" is set twice"),
        ("# nothing\n", "best: the file sets no parameter"),
    ] {
        assert!(read(text).unwrap_err().starts_with(message), "{:?}", read(text));
    }
}
