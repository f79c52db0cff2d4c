//! The text that a setting's id is a hash of.
//!
//! It is JSON without spaces and with sorted keys. It is spelled out here because stored sweeps
//! hold the hash, and no JSON library promises how it writes a number or escapes a string.

use serde_json::Value;

/// The leading letter keeps spreadsheets and pandas from reading a hash as a number.
pub fn hexadecimal(hash: u64) -> String {
    format!("x{hash:016x}")
}

pub fn text(value: &Value) -> String {
    match value {
        Value::Null => "null".into(),
        Value::Bool(truth) => truth.to_string(),
        Value::Number(number) => match (number.as_i128(), number.as_f64()) {
            (Some(whole), _) => whole.to_string(),
            (None, Some(value)) => real(value),
            (None, None) => "null".into(),
        },
        Value::String(text) => quoted(text),
        Value::Array(items) => format!("[{}]", Vec::from_iter(items.iter().map(text)).join(",")),
        Value::Object(fields) => {
            let mut fields = Vec::from_iter(fields);
            fields.sort_by_key(|(name, _)| *name);
            let field = |(name, value): (&String, _)| format!("{}:{}", quoted(name), text(value));
            format!("{{{}}}", Vec::from_iter(fields.into_iter().map(field)).join(","))
        }
    }
}

fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' => quoted.extend(['\\', letter]),
            '\u{8}' => quoted += "\\b",
            '\t' => quoted += "\\t",
            '\n' => quoted += "\\n",
            '\u{c}' => quoted += "\\f",
            '\r' => quoted += "\\r",
            ..' ' => quoted += &format!("\\u{:04x}", u32::from(letter)),
            _ => quoted.push(letter),
        }
    }
    quoted + "\""
}

/// With a point from 10⁻⁵ to below 10¹⁶, and else with a signed exponent.
fn real(value: f64) -> String {
    let (digits, exponent) = shortest_digits(value.abs());
    let sign = if value.is_sign_negative() { "-" } else { "" };
    let size = match exponent {
        -5..0 => format!("0.{}{digits}", "0".repeat((-exponent - 1) as usize)),
        0..16 => {
            let places = exponent as usize + 1;
            let padded = format!("{digits:0<width$}", width = places + 1);
            format!("{}.{}", &padded[..places], &padded[places..])
        }
        _ if digits.len() == 1 => format!("{digits}e{exponent:+}"),
        _ => format!("{}.{}e{exponent:+}", &digits[..1], &digits[1..]),
    };
    format!("{sign}{size}")
}

/// The fewest digits that read back as `size`, the nearest such, and the first one's power of ten.
fn shortest_digits(size: f64) -> (String, i32) {
    let with_decimals = |decimals: i32| {
        let rounded = format!("{size:.*e}", decimals as usize).replace('.', "");
        let (digits, exponent) = rounded.split_once('e')?;
        let (nearest, last) =
            (digits.parse::<u64>().ok()?, exponent.parse::<i32>().ok()? - decimals);
        // Above a power of two the floats are twice as far apart, so the next decimal up may read
        // back where the nearest does not.
        let reads_back = |digits: &u64| format!("{digits}e{last}").parse() == Ok(size);
        let digits = [nearest, nearest + 1].into_iter().find(reads_back)?.to_string();
        let exponent = last + digits.len() as i32 - 1;
        Some((digits, exponent))
    };
    // Seventeen digits tell any two finite floats apart.
    (0..17).find_map(with_decimals).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_spelling() {
        for due in [
            "0.0",
            "-0.0",
            "1.0",
            "120.0",
            "0.5",
            "-36.841361487904734",
            "0.00001",
            "9.9e-6",
            "1000000000000000.0",
            "1e+16",
            "1.25e+300",
            "5e-324",
            "1.7976931348623157e+308",
            "2.9802322387695312e-8",
            "5.684341886080802e-14",
        ] {
            assert_eq!(real(due.parse().unwrap()), due);
        }
    }

    #[test]
    fn the_text_does_not_depend_on_how_the_json_was_spelled() {
        let json = r#"{ "n": 18446744073709551615, "c": 1.0E16, "a": [null, true, "\u00e9\"\u001B\n\/"] }"#;
        assert_eq!(
            text(&serde_json::from_str(json).unwrap()),
            r#"{"a":[null,true,"é\"\u001b\n/"],"c":1e+16,"n":18446744073709551615}"#
        );
    }
}
