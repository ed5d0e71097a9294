//! Numbers as programs print them.

/// The last number in `text`, where `inf` and `nan` count, so that they are never passed over
/// for an earlier one. Digits inside a name (`x86`, `sol_2`) or a version (`1.2.3`) do not.
pub(super) fn last(text: &str) -> Option<f64> {
    let is_part = |letter: char| letter.is_ascii_alphanumeric() || "_.+-−".contains(letter);
    text.rsplit(|letter| !is_part(letter)).find_map(|word| last_in_word(word.trim_end_matches('.')))
}

/// All of `text` as one number, in Fortran's `1.5D+03` and with a decimal comma too.
pub(super) fn whole(text: &str) -> Option<f64> {
    let text = text.trim();
    let is_thousands = text.split_once(',').is_some_and(|(_, after)| after.len() == 3);
    let comma = if is_thousands { "," } else { "." };
    let mended = || text.replace(['d', 'D'], "e").replace('−', "-").replace(',', comma);
    text.parse().or_else(|_| mended().parse()).ok()
}

/// A word may hold several numbers, as in `3-7`, or a label and a number, as in `cost...12`.
fn last_in_word(word: &str) -> Option<f64> {
    const LONGEST: usize = 400;
    let word = word.rsplit_once("..").map_or(word, |(_, after)| after);
    if word.len() > LONGEST {
        return None;
    }
    let bytes = word.as_bytes();
    let is_exponent = |sign: usize| {
        sign >= 2 && b"eEdD".contains(&bytes[sign - 1]) && b"0123456789.".contains(&bytes[sign - 2])
    };
    let joint = (1..bytes.len())
        .rfind(|&at| b"+-".contains(&bytes[at]) && bytes[at - 1].is_ascii_alphanumeric() && !is_exponent(at));
    match joint {
        Some(at) => last_in_word(&word[at + 1..]).or_else(|| last_in_word(&word[..at])),
        None => whole(word).or_else(|| whole(word.trim_end_matches(char::is_alphabetic))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_number_is_found_in_any_usual_dress() {
        let cases = [
            ("1\n2\n", 2.0),
            ("cost=-12.5\r\n", -12.5),
            ("Best: 42.", 42.0),
            ("[1, 2.5e-3]", 0.0025),
            ("+1E+3 done", 1000.0),
            ("took 1.5s", 1.5),
            ("1.5D+03", 1500.0),
            ("gap .25%", 0.25),
            ("cost....12", 12.0),
            ("rows 3-7", 7.0),
            ("成本−12", -12.0),
            ("9 on x86_64 with L27, sol_2.txt v1.2 1.2.3 info - +", 9.0),
            ("3 then -Infinity", f64::NEG_INFINITY),
        ];
        for (text, number) in cases {
            assert_eq!(last(text), Some(number), "{text}");
        }
    }

    #[test]
    fn nan_hides_the_numbers_before_it() {
        assert!(last("5 -nan").unwrap().is_nan());
    }

    #[test]
    fn text_without_digits_has_no_number() {
        assert_eq!(last("information ... -- e ."), None);
    }

    #[test]
    fn a_comma_that_may_group_thousands_is_not_guessed_at() {
        assert_eq!((whole(" 3,25 "), whole("3,250")), (Some(3.25), None));
    }
}
