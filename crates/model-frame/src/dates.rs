//! Dates in text.

/// The days since 1970 of `2024-03-09`, which a time such as `06:30` or `06:30:15` may follow. That counts as its own
/// clock shows it, whatever zone follows.
pub(crate) fn days(text: &str) -> Option<f64> {
    let (date, time) = text.split_once([' ', 'T']).unwrap_or((text, "0:0"));
    let parts: Vec<u16> = date.split('-').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let &[year @ 1000..=9999, month @ 1..=12, day] = &parts[..] else { return None };
    let [year, month, day] = [year, month, day].map(i64::from);
    let first = |month: i64| {
        // Years start in March here, so that a leap day comes last.
        let (year, month) = (year - i64::from(month < 3), (month + 9) % 12);
        365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 - 719_468
    };
    (1..=first(month + 1) - first(month)).contains(&day).then_some(())?;
    let clock: Vec<f64> = time
        .split(['Z', '+', '-'])
        .next()?
        .split(':')
        .map(|part| part.parse().ok())
        .collect::<Option<_>>()?;
    let is_time = (2..=3).contains(&clock.len())
        && clock.iter().zip([24.0, 60.0, 61.0]).all(|(part, end)| (0.0..end).contains(part));
    let seconds: f64 = clock.iter().zip([3600.0, 60.0, 1.0]).map(|(part, unit)| part * unit).sum();
    is_time.then(|| (first(month) + day - 1) as f64 + seconds / 86_400.0)
}

/// Whether the text is a date in any order, such as `3/9/2024`.
pub(crate) fn looks_like_one(text: &str) -> bool {
    let parts =
        Vec::from_iter(text.split([' ', 'T']).next().unwrap_or_default().split(['/', '-', '.']));
    let is_number = |part: &&str| {
        matches!(part.len(), 1 | 2 | 4) && part.bytes().all(|byte| byte.is_ascii_digit())
    };
    parts.len() == 3
        && parts.iter().all(is_number)
        && (text.contains('/') || parts.iter().any(|part| part.len() == 4))
}
