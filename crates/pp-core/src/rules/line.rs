//! The syntax of one line of a rules file.

use unicode_normalization::UnicodeNormalization;

use crate::Opinion;

const ARROWS: [&str; 6] = ["-->", "->", "=>", "→", "⟶", "⇒"];
const REVERSIBLE: [&str; 4] = ["<->", "<=>", "↔", "⇌"];
const LONGEST_NAME: usize = 100;

pub(super) enum Line<'a> {
    Blank,
    Rule { from: [&'a str; 2], to: [&'a str; 2], chance: f64 },
    Output(Opinion, Vec<&'a str>),
    Input(Opinion, &'a str),
}

/// Drops the comment and invisible marks, and gives accented letters one spelling.
pub(super) fn clean(line: &str) -> String {
    let code = line.split('#').next().unwrap_or_default();
    code.nfc().filter(|c| !matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}')).collect()
}

pub(super) fn parse(line: &str) -> Result<Line<'_>, String> {
    if line.trim().is_empty() {
        return Ok(Line::Blank);
    }
    if REVERSIBLE.iter().any(|arrow| line.contains(arrow)) {
        return Err("a rule runs one way; write the way back as a rule of its own".into());
    }
    if let Some((left, right)) = ARROWS.iter().find_map(|arrow| line.split_once(arrow)) {
        if ARROWS.iter().any(|arrow| left.contains(arrow) || right.contains(arrow)) {
            return Err("there are two arrows; give each rule a line of its own".into());
        }
        let (right, chance) = match right.split_once('@') {
            Some((right, text)) => (right, chance(text.trim())?),
            None => (right, 1.0),
        };
        return Ok(Line::Rule { from: pair(left)?, to: pair(right)?, chance });
    }
    let (head, list) = line.split_once([':', '=']).unwrap_or_default();
    let head = head.to_lowercase();
    let (is_output, opinion) = match head.split_whitespace().collect::<Vec<_>>()[..] {
        [word @ ("output" | "input"), "a"] => (word == "output", Opinion::A),
        [word @ ("output" | "input"), "b"] => (word == "output", Opinion::B),
        _ => {
            return Err("there is no arrow; write a rule as `A + B -> C + D`, or name states as \
                        `output A: X, Y` or `input A: X`"
                .into());
        }
    };
    let words = list.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
    match (is_output, words.map(name).collect::<Result<Vec<_>, _>>()?) {
        (true, names) if !names.is_empty() => Ok(Line::Output(opinion, names)),
        (false, names) if names.len() == 1 => Ok(Line::Input(opinion, names[0])),
        (true, _) => Err("the list of states is empty; name at least one".into()),
        (false, _) => Err("an input has one state; name exactly one".into()),
    }
}

fn pair(side: &str) -> Result<[&str; 2], String> {
    let terms: Vec<_> = side.split('+').map(str::trim).collect();
    let doubled = terms[0].strip_prefix('2').map(|rest| rest.trim_start_matches([' ', '\t', '*']));
    match (&terms[..], doubled) {
        ([u, v], _) => Ok([name(u)?, name(v)?]),
        // `21` is more likely a state than two of the state `1`.
        ([term], Some(state)) if !is_number(term) => Ok([name(state.trim())?; 2]),
        _ => Err(format!(
            "`{}` is not two nodes; each side of a rule is `A + B` or `2A`",
            shortened(side.trim())
        )),
    }
}

fn is_number(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn name(text: &str) -> Result<&str, String> {
    let is_reserved = |c: char| c.is_whitespace() || c.is_control() || "+@,=:;".contains(c);
    let cause = if text.is_empty() {
        return Err("a state is missing; each side of a rule is `A + B` or `2A`".into());
    } else if text.contains(is_reserved) {
        "leave out spaces and + @ , = : ;"
    } else if text.starts_with(|c: char| c.is_ascii_digit()) && !is_number(text) {
        "a leading number counts nodes, and each side of a rule has two in all"
    } else if text.chars().count() > LONGEST_NAME {
        "keep it to 100 characters"
    } else {
        return Ok(text);
    };
    Err(format!("`{}` cannot name a state; {cause}", shortened(text)))
}

fn chance(text: &str) -> Result<f64, String> {
    let number = |text: &str| text.trim().parse::<f64>().ok();
    let value = match (text.split_once('/'), text.strip_suffix('%')) {
        (Some((top, bottom)), _) => number(top).zip(number(bottom)).map(|(x, y)| x / y),
        (None, Some(percent)) => number(percent).map(|x| x / 100.0),
        (None, None) => number(text),
    };
    match value {
        Some(chance) if (0.0..=1.0).contains(&chance) => Ok(chance.abs()),
        Some(chance) if chance > 1.0 => {
            Err(format!("the probability {} is above 1; give one from 0 to 1", shortened(text)))
        }
        _ => Err(format!(
            "`{}` is not a probability; give one from 0 to 1, as 0.25, 1/4 or 25%",
            shortened(text)
        )),
    }
}

fn shortened(text: &str) -> String {
    text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
