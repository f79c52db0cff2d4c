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
        ("(A, B -> (C, D)", ["line 1", "do not match"]),
        ("δ(L, L) -> (L, S)", ["line 1", "nothing before it"]),
        ("A, B, C -> C, D", ["line 1", "not two nodes"]),
        ("A, B -> C, D => E, F", ["line 1", "two arrows"]),
        ("A + B -> 2A\npredicate: a > 1", ["line 2", "output A"]),
        ("A + B -> 2A\npredicate:", ["line 2", "empty"]),
        ("predicate: a > 1\npredicate: a > 2", ["line 2", "line 1 already"]),
        ("# nothing", ["no rules", "A + B"]),
        (&too_many, ["line 2048", "limit"]),
    ] {
        let error = RuleSet::parse(text).unwrap_err().to_string();
        assert!(words.iter().all(|word| error.contains(word)), "{error}");
    }
}

/// Stored sweeps hold the digest of this text.
#[test]
fn the_canonical_text_is_pinned() {
    let typed =
        "(x + y) --> 2 (x @ 50%\r\n\na>+b=>2*b # c\nOutput a = b,(x\noutput B: y)\ninput A: b";
    let due =
        "(x + y) -> (x + (x @ 0.5\na> + b -> b + b\noutput A: b, (x\noutput B: y)\ninput A: b\n";
    assert_eq!(RuleSet::parse(typed).unwrap().to_string(), due);
}

#[test]
fn rules_are_read_as_papers_write_them() {
    let text = |typed| RuleSet::parse(typed).unwrap().to_string();
    for typed in [
        "A, B -> C, D",
        "(A, B) -> (C, D)",
        "[A,B]→⟨ C , D ⟩",
        "(A,B) => C + D",
        "{A, B} -> <C, D>",
    ] {
        assert_eq!(text(typed), "A + B -> C + D\n");
    }
    assert_eq!(text("(x), (y) -> (f(1), (y)) @ 1/2"), "(x) + (y) -> f(1) + (y) @ 0.5\n");
    assert_eq!(text("2, 21 -> (2, 2)"), "2 + 21 -> 2 + 2\n");
}

#[test]
fn a_predicate_keeps_its_text_and_its_line() {
    let plain = "A + B -> 2A\noutput A: A\noutput B: B\n";
    let rules = RuleSet::parse(&format!("{plain}\n Predicate :  mod(a, 2)  <= b # odd")).unwrap();
    let predicate = rules.predicate().unwrap();
    assert_eq!((predicate.text.as_str(), predicate.line), ("mod(a, 2) <= b", 5));
    assert_eq!(RuleSet::parse(&rules.to_string()).unwrap(), rules);
    assert_ne!(RuleSet::parse(plain).unwrap(), rules);
}

#[test]
fn likely_slips_get_notes() {
    let notes = |text, start: &[(&str, u64)]| {
        let rules = RuleSet::parse(text).unwrap();
        rules.notes(start.iter().map(|(name, count)| (rules.state(name).unwrap(), *count)))
    };
    let says = |note: &str, words: &[&str]| {
        assert!(words.iter().all(|word| note.contains(word)), "{note}");
    };
    let both = [("X", 6), ("Y", 4)];
    let found = notes("X + Y -> No + No!\nX + No -> 2X\nY + no -> 2Y", &both);
    says(&found[0], &["`No` (line 1), `No!` (line 1) and `no` (line 3)"]);
    says(&found[1], &["rule on line 3 can never fire", "`no`"]);
    says(&notes("X + Y -> 2X\n\n* + X -> 2X", &both)[0], &["line 3", "`*` is an ordinary name"]);
    let lone = "X + Y -> X + Z\n2X -> 2Z\n2Z -> 2Y";
    says(&notes(lone, &[("X", 1), ("Y", 9)])[0], &["line 2 ", "only one node", "`X`"]);

    for meant in [
        lone,
        "X + Y -> x + y\nX + y -> X + x\nY + x -> Y + y",
        "X + Y -> -1 + 1\n2X -> s1_12 + s11_2\n2Y -> < + ^",
    ] {
        assert_eq!(notes(meant, &both), [""; 0]);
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
