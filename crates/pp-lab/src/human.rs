//! Numbers and tables for people.

/// 1234567 as `1,234,567`.
pub fn count(number: impl Into<u128>) -> String {
    let digits = number.into().to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// `1 trial`, `2 trials`.
pub fn several(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

/// A whole number, with `1e15` for a long round one.
pub fn compact(whole: u64) -> String {
    let short = format!("{whole:e}");
    if whole >= 100_000 && short.len() <= 6 { short } else { count(whole) }
}

/// As [`compact`], but a long number is rounded to two digits.
pub fn about(whole: u64) -> String {
    if whole < 100_000 { count(whole) } else { format!("{whole:.1e}").replace(".0e", "e") }
}

/// At least `digits` significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    let size = value.abs();
    if value == 0.0 || !value.is_finite() {
        format!("{value}")
    } else if !(1e-3..1e7).contains(&size) {
        format!("{value:.*e}", digits - 1)
    } else if value >= 1000.0 {
        count(value.round() as u64)
    } else {
        format!("{value:.*}", (digits as f64 - 1.0 - size.log10().floor()).max(0.0) as usize)
    }
}

pub fn number(value: f64) -> String {
    rounded(value, 3)
}

/// Only none reads as 0%, and only all as 100%.
pub fn percent(share: f64) -> String {
    let usual = if share > 0.0 && share < 0.01 { 2 } else { 1 };
    let from_an_end = 100.0 * share.min(1.0 - share);
    let hides_it =
        |decimals: &usize| from_an_end > 0.0 && from_an_end * 10f64.powi(*decimals as i32) < 0.51;
    let decimals = (usual..15).find(|decimals| !hides_it(decimals)).unwrap_or(15);
    format!("{:.decimals$}%", 100.0 * share)
}

/// Two digits and a power of ten, for a figure that may have overflowed.
pub fn magnitude(value: f64) -> String {
    if value.is_finite() { format!("{value:.1e}") } else { "over 1e308".into() }
}

/// A billion years. Beyond it an estimate's digits say nothing, and it may have overflowed.
const EON: f64 = 3.156e16;

/// `about 3.0 h`.
pub fn estimate(seconds: f64) -> String {
    if seconds < EON { format!("about {}", duration(seconds)) } else { duration(seconds) }
}

pub fn duration(seconds: f64) -> String {
    if seconds >= EON || seconds.is_nan() {
        return "over a billion years".into();
    }
    let units = [(3.156e7, "years"), (86_400.0, "days"), (3600.0, "h"), (60.0, "min"), (1.0, "s")];
    let (size, unit) = units.into_iter().find(|(size, _)| seconds >= *size).unwrap_or((1e-3, "ms"));
    format!("{} {unit}", rounded(seconds / size, 2))
}

pub fn bytes(bytes: f64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB")];
    let (size, unit) = units.into_iter().find(|(size, _)| bytes >= *size).unwrap_or((1e3, "kB"));
    format!("{} {unit}", rounded(bytes / size, 2))
}

/// Lines of aligned cells: the first `text_columns` to the left, and the others to the right.
pub fn table(rows: &[Vec<String>], text_columns: usize) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            let cell = crate::text::printable(cell);
            if column < text_columns { format!("{cell:width$}") } else { format!("{cell:>width$}") }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// One row of a table, from cells of any type that prints.
#[doc(hidden)]
#[macro_export]
macro_rules! table_row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}
pub use table_row as row;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rare_outcome_is_not_rounded_away() {
        let shares = [0.0, 1e-6, 0.004, 0.5, 0.9996, 1.0];
        assert_eq!(shares.map(percent), ["0.0%", "0.0001%", "0.40%", "50.0%", "99.96%", "100.0%"]);
    }
}
