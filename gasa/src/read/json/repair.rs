//! Rewrites near-JSON as JSON, keeping every line where it is.

/// Drops comments and trailing commas, and quotes numbers that JSON cannot hold.
pub fn repair(text: &str) -> String {
    let mut json = String::with_capacity(text.len() + 64);
    let mut last_comma = None;
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let token;
        (token, rest) = rest.split_at(token_length(rest, first));
        if first.is_whitespace() || token.starts_with("//") || token.starts_with("/*") {
            json.extend(token.chars().map(|letter| if letter == '\n' { '\n' } else { ' ' }));
            continue;
        }
        if let (']' | '}', Some(at)) = (first, last_comma) {
            json.replace_range(at..=at, " ");
        }
        last_comma = (first == ',').then_some(json.len());
        if token.parse::<f64>().is_ok_and(|number| !number.is_finite()) {
            json.extend(["\"", token, "\""]);
        } else {
            json.push_str(token);
        }
    }
    json
}

fn token_length(text: &str, first: char) -> usize {
    let is_in_word = |letter: char| letter.is_ascii_alphanumeric() || "+-.".contains(letter);
    let end = match first {
        '"' => {
            let mut escaped = true;
            let closing = text.bytes().position(|byte| {
                let closes = byte == b'"' && !escaped;
                escaped = byte == b'\\' && !escaped;
                closes
            });
            closing.map(|at| at + 1)
        }
        '/' if text.starts_with("//") => text.find('\n'),
        '/' if text.starts_with("/*") => text.find("*/").map(|at| at + 2),
        _ if is_in_word(first) => text.find(|letter| !is_in_word(letter)),
        _ => Some(first.len_utf8()),
    };
    end.unwrap_or(text.len())
}
