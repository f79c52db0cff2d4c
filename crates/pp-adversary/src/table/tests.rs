use pp_core::adversary::{Part, Stage};

use super::*;
use crate::Attack;

fn table(text: &str) -> Table {
    Table::parse(&text.replace(" / ", "\n")).unwrap()
}

#[test]
fn a_table_follows_the_majority() {
    let split = table("input: majority / round reply / majority honest / * minority");
    let mut victim = Sight::new(Part::Acpd, Stage::Cancellation, None);
    for (majority, favoured, other) in [(Opinion::A, 2, 3), (Opinion::B, 3, 2)] {
        let tactic = split.tactic(majority);
        victim.round = Some(favoured);
        assert_eq!((tactic.reply(victim), tactic.own_input()), (Reply::Honest, majority));
        victim.round = Some(other);
        assert_eq!(tactic.reply(victim), Reply::Show(Some(majority.opposite())));
    }
}

#[test]
fn what_the_engines_may_assume_comes_from_the_lines_that_can_match() {
    for (text, conduct, reads_samples) in [
        ("reply / honest", Conduct::Honest, false),
        ("reply / minority / honest", Conduct::Forged, false),
        ("cycle reply / 1- honest", Conduct::Mixed, false),
        ("leaning reply / majority minority / * minority", Conduct::Forged, false),
        ("cycle leaning reply / 9 majority minority", Conduct::Forged, true),
        ("part leaning reply / poll none majority", Conduct::Forged, true),
    ] {
        let tactic = table(text).tactic(Opinion::A);
        assert_eq!((tactic.conduct(), tactic.reads_samples()), (conduct, reads_samples), "{text}");
    }
}

#[test]
fn a_change_is_announced_at_each_edge_of_a_range() {
    let tactic = table("cycle reply / 2-3 majority / 4 majority / 9- minority").tactic(Opinion::A);
    let changes = [1, 2, 4, 5, 9].map(|cycle| tactic.next_change(cycle));
    assert_eq!(changes, [Some(2), Some(5), Some(5), Some(9), None]);
}

#[test]
fn the_meaning_is_the_same_however_it_is_put() {
    let plain = table("cycle value reply / 2-4 majority/empty minority");
    for text in [
        "# a title / |Reply|Cycle|Value| / |---|---|---| / |minority|2–4|empty/majority|",
        "input: majority / value,cycle,reply / minority,any,empty / *,2,minority / *,3..4,minority",
        &plain.to_string(),
    ] {
        assert_eq!(table(text).meaning(), plain.meaning(), "{text}");
    }
    assert_ne!(table("cycle value reply / 2-5 majority/empty minority").meaning(), plain.meaning());
    assert_ne!(
        table("input: majority / reply / honest").meaning(),
        table("reply / honest").meaning()
    );
}

#[test]
fn a_table_is_told_from_the_built_in_tactics_that_it_is_not() {
    let minority =
        table("part stage value reply / scfd duplication majority empty / * * * minority");
    let alike = |table: &Table| {
        let is_alike = |it: &&Attack| it.tactic(Opinion::A).is_some_and(|it| table.plays_as(&*it));
        Vec::from_iter(Attack::ALL.iter().filter(is_alike).map(|attack| attack.name()))
    };
    assert_eq!(alike(&minority), ["minority"]);
    assert_eq!(alike(&table("reply / minority")), [""; 0]);
    assert_eq!(alike(&table("cycle reply / 2- minority")), [""; 0]);
}

#[test]
fn a_bad_line_gets_its_number_its_cause_and_its_mend() {
    for (text, words) in [
        ("# nothing", "has no lines; name the columns"),
        ("* * minority", "line 1: the header is missing; first name"),
        ("stage value", "line 1: the header has no `reply`; add"),
        ("stage stage reply", "line 1: the column `stage` is given twice"),
        ("phase reply", "line 1: there is no column `phase`; write one of part, round"),
        ("stage reply /  / minority", "line 3: the header has 2 columns, and this line has 1"),
        ("reply / B", "line 2: there is no reply `b`; write one of majority, minority, empty"),
        ("reply / *", "line 2: there is no reply `*`"),
        ("round reply / 2 empty", "rounds 2 and 3 go by the value that they favour"),
        ("value reply / majority/ empty", "there is no value ``"),
        ("cycle reply / 0-2 empty", "counted from 1"),
        ("cycle reply / 5-2 empty", "write 2-5"),
        ("cycle reply / -2 empty", "there is no cycle `-2`"),
        ("cycle reply / 99999999999 empty", "there is no cycle"),
        ("input: empty", "line 1: there is no input `empty`"),
        ("input: majority / input: minority", "line 2: the input is given twice"),
        (&format!("reply{}", " / empty".repeat(1001)), "line 1002: a table has at most 1000"),
    ] {
        let refusal = Table::parse(&text.replace(" / ", "\n")).unwrap_err().to_string();
        assert!(refusal.contains(words), "{text}: {refusal}");
    }
}

#[test]
fn lines_that_never_match_get_a_note() {
    let text = "input: majority / part cycle reply / scfd 1-3 minority / scfd 2 empty / poll 1 empty / scfd 9- majority";
    let notes = table(text).notes(Target::Acpd(60), Some(8));
    let due = ["line 4 never", "line 5 never", "line 6 never", "no line is about", "line 1 has no"];
    assert_eq!(notes.len(), due.len(), "{notes:?}");
    assert!(notes.iter().zip(due).all(|(note, start)| note.starts_with(start)), "{notes:?}");
    assert_eq!(
        table("part cycle reply / scfd 9- minority").notes(Target::Scfd(60), Some(9)),
        [""; 0]
    );
}
