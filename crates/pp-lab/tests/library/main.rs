//! The lab as a library: users' own entries, an observer, and a cancel token.

mod protocols;
mod search;
mod slips;
mod stopping;
mod strategies;

use pp_lab::{Lab, Plan, Request, TrialResult};

/// `words` are `KEY:VALUE`, parted by spaces.
fn request(words: &str) -> Request {
    Request::new(words.split(' ').map(|pair| pair.split_once(':').unwrap())).unwrap()
}

fn plan(lab: &Lab, words: &str) -> Plan {
    lab.plan(&request(words), 1).unwrap()
}

fn refusal(lab: &Lab, words: &str) -> String {
    lab.plan(&request(words), 1).unwrap_err().to_string()
}

fn trials(lab: &Lab, words: &str) -> Vec<TrialResult> {
    let mut all = Vec::new();
    let keep = |result| {
        all.push(result);
        Ok(())
    };
    lab.run(&plan(lab, words), 0..4, keep).unwrap();
    assert_eq!(Vec::from_iter(all.iter().map(|it| it.trial)), [0, 1, 2, 3]);
    all
}
