//! Clock times and days as people write them.

/// Minutes after midnight of `8:30`, `08:30:15`, `8h30`, `8:30 pm` or `8pm`. Hours may pass 24.
pub fn minutes(text: &str) -> Option<f64> {
    let text: String = text.to_lowercase().split_whitespace().collect();
    let text = text.replace("a.m.", "am").replace("p.m.", "pm");
    let half =
        [("am", 0), ("pm", 12)].into_iter().find_map(|(mark, hours)| Some((text.strip_suffix(mark)?, hours)));
    let digits = half.map_or(text.trim_end_matches("uhr"), |(digits, _)| digits);
    if half.is_none() && !digits.contains([':', 'h']) {
        return None;
    }
    let mut parts = digits.strip_suffix('h').unwrap_or(digits).splitn(3, [':', 'h']);
    let hours = match (parts.next()?.parse::<u16>().ok()?, half) {
        (hours, None) => hours,
        (hours @ 1..=12, Some((_, added))) => hours % 12 + added,
        _ => return None,
    };
    let sixtieths = |part: Option<&str>| match part {
        None => Some(0.0),
        Some(part) => part.parse().ok().filter(|value| part.len() >= 2 && (0.0..60.0).contains(value)),
    };
    Some(60.0 * f64::from(hours) + sixtieths(parts.next())? + sixtieths(parts.next())? / 60.0)
}

/// The two ends of `08:00-12:00` or `2 to 4`.
pub fn split_range(text: &str) -> Option<(&str, &str)> {
    let (from, to) = [" to ", "..", " - ", "–", "-"].into_iter().find_map(|dash| text.split_once(dash))?;
    Some((from.trim(), to.trim()))
}

/// 1 for Monday, from a day's English name or its first three letters or more.
pub fn weekday(text: &str) -> Option<u32> {
    let names = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
    let word = text::fold(text);
    names
        .into_iter()
        .zip(1..)
        .find(|(name, _)| word.len() >= 3 && name.starts_with(&word))
        .map(|(_, day)| day)
}

/// A count of days for a date written year first, the one order that is never ambiguous.
pub fn day_number(text: &str) -> Option<u32> {
    let date = text.trim_end_matches("00:00:00").trim_end_matches([' ', 'T']);
    let parts: Vec<u32> = date.split(['-', '/', '.']).map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let [year @ 1900..=9999, month @ 1..=12, day] = parts[..] else {
        return None;
    };
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let lengths = [31, 28 + u32::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (past, month) = (year - 1, month as usize - 1);
    let before = 365 * past + past / 4 - past / 100 + past / 400 + lengths[..month].iter().sum::<u32>();
    (1..=lengths[month]).contains(&day).then(|| before + day)
}
