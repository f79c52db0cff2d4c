//! What all formulas share: their variables, their plain spelling, and their ends.

use crate::text::{narrowed, shortened};

const LONGEST: usize = 4096;

pub type Variables<'a> = &'a [(&'a str, u64)];

/// The text in its plain spelling, unless it is too long.
pub fn checked(text: &str) -> Result<String, String> {
    match text.len() {
        ..=LONGEST => Ok(plain(text)),
        _ => Err(format!("it passes the limit of {LONGEST} characters; shorten it")),
    }
}

pub fn plain(text: &str) -> String {
    let narrow = String::from_iter(text.chars().map(narrowed));
    narrow.replace("**", "^").replace(['×', '·'], "*").replace('−', "-").replace('√', " sqrt ")
}

pub fn left_over(rest: &str) -> String {
    match rest.starts_with(',') {
        true => "write one number, as 1000 or 1_000".into(),
        false => format!("`{}` is left over; put one of + - * / ^ before it", shortened(rest)),
    }
}
