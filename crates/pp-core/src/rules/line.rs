//! The syntax of one line of a rules file.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::Opinion;

const ARROWS: [&str; 6] = ["-->", "->", "=>", "→", "⟶", "⇒"];
const REVERSIBLE: [&str; 4] = ["<->", "<=>", "↔", "⇌"];
const BRACKETS: [[char; 2]; 5] = [['(', ')'], ['[', ']'], ['{', '}'], ['⟨', '⟩'], ['<', '>']];
const LONGEST_NAME: usize = 100;

pub(super) enum Line<'a> {
    Blank,
    Rule { from: [&'a str; 2], to: [&'a str; 2], chance: f64 },
    Output(Opinion, Vec<&'a str>),
    Input(Opinion, &'a str),
    Predicate(&'a str),
}

/// Drops the comment and invisible marks, and gives accented letters one spelling.
pub(super) fn clean(line: &str) -> Cow<'_, str> {
    let code = line.split('#').next().unwrap_or_default();
    if code.is_ascii() {
        return code.into();
    }
    code.nfc().filter(|c| !matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}')).collect()
}

pub(super) fn parse(line: &str) -> Result<Line<'_>, String> {
    if line.trim().is_empty() {
        return Ok(Line::Blank);
    }
    if let Some((head, condition)) = line.split_once(':')
        && head.trim().eq_ignore_ascii_case("predicate")
    {
        return match condition.trim() {
            "" => Err("the predicate is empty; write one as `predicate: a >= 3`".into()),
            condition => Ok(Line::Predicate(condition)),
        };
    }
    if line.contains(['<', '↔', '⇌']) && REVERSIBLE.iter().any(|arrow| line.contains(arrow)) {
        return Err("a rule runs one way; write the way back as a rule of its own".into());
    }
    if let Some((left, right)) = split_at_arrow(line) {
        if split_at_arrow(right).is_some() {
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

/// What comes before the first arrow, and after it.
fn split_at_arrow(text: &str) -> Option<(&str, &str)> {
    text.match_indices(['>', '→', '⟶', '⇒']).find_map(|(place, tip)| {
        let (left, right) = text.split_at(place + tip.len());
        ARROWS.iter().find_map(|arrow| left.strip_suffix(arrow)).map(|left| (left, right))
    })
}

fn pair(side: &str) -> Result<[&str; 2], String> {
    let side = side.trim();
    // No name has a comma, so only a side with one can be in brackets that are not a name's.
    let has_comma = side.contains(',');
    let mut terms = if has_comma { unbracketed(side)?.split(',') } else { side.split('+') };
    let is_open = |term: &str| {
        BRACKETS
            .iter()
            .any(|[open, close]| term.matches(*open).count() != term.matches(*close).count())
    };
    if has_comma && terms.clone().any(is_open) {
        return Err(format!(
            "`{}` has a comma inside brackets that do not enclose the side; write `(A, B)`, with \
             nothing before it and no comma in a name",
            shortened(side)
        ));
    }
    match ([terms.next(), terms.next(), terms.next()], side.strip_prefix('2')) {
        ([Some(u), Some(v), None], _) => Ok([name(u.trim())?, name(v.trim())?]),
        // `21` is more likely a state than two of the state `1`.
        ([_, None, _], Some(state)) if !is_number(side) => {
            Ok([name(state.trim_start_matches([' ', '\t', '*']).trim())?; 2])
        }
        _ => Err(format!(
            "`{}` is not two nodes; each side of a rule is `A + B`, `A, B` or `2A`",
            shortened(side)
        )),
    }
}

/// A side without the brackets that enclose all of it. Those of `(x), (y)` belong to the names.
fn unbracketed(side: &str) -> Result<&str, String> {
    let mut inside = side;
    for [open, close] in BRACKETS {
        let (mut depth, mut first_closed) = (0, None);
        for (place, bracket) in side.match_indices([open, close]) {
            depth += if bracket.starts_with(open) { 1 } else { -1 };
            first_closed = first_closed.or((depth == 0).then_some(place + bracket.len()));
        }
        if depth != 0 {
            return Err(format!(
                "the brackets of `{}` do not match; write `(A, B)`",
                shortened(side)
            ));
        } else if side.starts_with(open) && first_closed == Some(side.len()) {
            inside = &side[open.len_utf8()..side.len() - close.len_utf8()];
        }
    }
    Ok(inside)
}

fn is_number(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn name(text: &str) -> Result<&str, String> {
    let is_reserved = |c: char| {
        c.is_whitespace() || c.is_control() || matches!(c, '+' | '@' | ',' | '=' | ':' | ';')
    };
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
