//! The parser of rules files.

use pp_core::Protocol;
use pp_core::rules::{MAX_STATES, RuleSet};
use proptest::prelude::*;

use crate::seeded;

const NAMES: [&str; 5] = ["A", "blank", "Ω", "状態", "x_1'"];

fn outcomes(text: &str, pair: [&str; 2]) -> Vec<(String, f64)> {
    let rules = RuleSet::parse(text).unwrap();
    let [u, v] = pair.map(|name| rules.state(name).unwrap());
    let named = |(to, chance): ([u16; 2], f64)| {
        (to.map(|it| rules.names()[usize::from(it)].clone()).concat(), chance)
    };
    rules.outcomes(u, v).unwrap().into_iter().map(named).collect()
}

#[test]
fn one_order_holds_for_both_unless_both_are_given() {
    assert_eq!(outcomes("A + B -> C + D", ["B", "A"]), [("DC".into(), 1.0)]);
    let ordered = "A + B -> 2A\nB + A -> 2B @ 1/4";
    assert_eq!(outcomes(ordered, ["A", "B"]), [("AA".into(), 1.0)]);
    assert_eq!(outcomes(ordered, ["B", "A"]), [("BB".into(), 0.25)]);
    assert_eq!(outcomes("A + B -> 2A\nB + A -> B + A", ["B", "A"]), []);
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let too_many: String =
        (0..MAX_STATES).map(|k| format!("s{k} + s{k} -> 2 s{}\n", k + 1)).collect();
    for (text, words) in [
        ("A + B -> 2A\n\nA + B -> 2B", ["line 3", "contradicts line 1"]),
        ("# note\r\nA + B -> 2A @ 1.5", ["line 2", "above 1"]),
        ("A + B -> 2A @ nan", ["line 1", "not a probability"]),
        ("A -> B", ["line 1", "not two nodes"]),
        ("A + B = 2A", ["line 1", "no arrow"]),
        ("A + B -> 2A\noutput A: C\noutput B: B", ["line 2", "`C`"]),
        ("# nothing", ["no rules", "A + B"]),
        (&too_many, ["line 2048", "limit"]),
    ] {
        let error = RuleSet::parse(text).unwrap_err().to_string();
        assert!(words.iter().all(|word| error.contains(word)), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(1000))]
    #[test]
    fn spelling_does_not_matter(
        rules in prop::collection::btree_map([0..5usize, 0..5], ([0..5usize, 0..5], 1..=4u8), 1..8),
        space in "[ \t\u{a0}]{0,2}",
        arrow in "->|=>|→",
        end in "\n|\r\n|\n\n| # a + b -> c\n",
    ) {
        let (mut clean, mut typed) = (String::new(), String::from("\u{feff}"));
        for (from, (to, quarters)) in rules {
            let plain = |[u, v]: [usize; 2]| format!("{} + {}", NAMES[u], NAMES[v]);
            let loose = |[u, v]: [usize; 2]| match u == v {
                true => format!("{space}2{space}{}{space}", NAMES[u]),
                false => format!("{space}{}{space}+{space}{}{space}", NAMES[u], NAMES[v]),
            };
            clean += &format!("{} -> {} @ {}\n", plain(from), plain(to), f64::from(quarters) / 4.0);
            typed += &format!("{}{arrow}{}@{space}{quarters}/4{end}", loose(from), loose(to));
        }
        let rules = RuleSet::parse(&clean)?;
        prop_assert_eq!(&RuleSet::parse(&typed)?, &rules);
        prop_assert_eq!(&RuleSet::parse(&rules.to_string())?, &rules);
    }

    #[test]
    fn any_text_is_read_or_refused_with_a_reason(text in r"(2?[AB1é]? ?\+? ?[AB]?(->|→|:)2?[AB]?\+?[AB]?(@[-01./%e]{0,3})?\PC?\n){0,3}") {
        match RuleSet::parse(&text) {
            Ok(rules) => prop_assert_eq!(&RuleSet::parse(&rules.to_string())?, &rules),
            Err(error) => prop_assert!(error.to_string().contains(';')),
        }
    }
}
