//! A few exchanges of a user's protocol, to catch the slips that would hang a trial or falsify it.

use pp_core::{Ending, Opinion, Protocol, TrialKey};

use crate::failure::{Result, refuse};

const NODES_PER_INPUT: u64 = 4;
const EXCHANGES: u64 = 128;
/// A protocol with more states than this is not asked about all of them.
const MOST_STATES: usize = 24;

/// What a trial asks of its protocol.
pub struct Needs {
    /// The nodes with input A and with input B.
    pub inputs: [u64; 2],
    /// Whether an adversary picks nodes by their inputs.
    pub is_attacked: bool,
    /// Whether nothing but the protocol's own [`Ending`] stops the trial.
    pub must_end: bool,
}

/// Refuses a protocol that is sure to go wrong, and gives a note on one that is likely to.
pub fn rehearse<P: Protocol>(protocol: &P, needs: &Needs) -> Result<Option<String>> {
    let inputs = [Opinion::A, Opinion::B];
    // They are part of the real population, so that no state is met which a trial could not reach.
    let holders =
        |input| (0..needs.inputs[input as usize].min(NODES_PER_INPUT)).map(move |_| input);
    let mut nodes =
        Vec::from_iter(inputs.into_iter().flat_map(holders).map(|it| protocol.initial(it)));
    let (key, count) = (TrialKey::new(0, "rehearsal", 0), nodes.len() as u64);
    let awaits_silence = needs.must_end && protocol.ending() == Ending::Silence;
    let mut met = nodes.clone();
    for exchange in 0..if count < 2 { 0 } else { EXCHANGES } {
        let coins = &mut key.coins(exchange);
        let first = coins.bits() % count;
        let [u, v] =
            [first, (first + 1 + coins.bits() % (count - 1)) % count].map(|it| it as usize);
        if awaits_silence && protocol.outcomes(nodes[u], nodes[v]).is_none() {
            refuse!(
                "the protocol ends in silence, which cannot be seen while `act` draws coins; implement `Protocol::outcomes`, or give --max-time"
            );
        }
        (nodes[u], nodes[v]) = protocol.exchange(nodes[u], nodes[v], coins);
        met.extend([nodes[u], nodes[v]]);
    }
    for state in &met {
        let word = protocol.pack(state);
        // The engines report a word that is too wide.
        if word.checked_shr(protocol.state_bits()) == Some(0) && protocol.unpack(word) != *state {
            refuse!(
                "`pack` and then `unpack` turn the state {state:?} into {:?}; make `unpack` the inverse of `pack`",
                protocol.unpack(word)
            );
        }
    }
    if needs.must_end && protocol.ending() == Ending::AllFinished && never_finishes(protocol, &met)
    {
        refuse!(
            "a trial ends when `read` calls every node `finished`, and it calls none so; set that field, or return `Ending::Silence` from `Protocol::ending`, or give --max-time"
        );
    }
    let hides = |input| protocol.read(&protocol.initial(input)).value != Some(input);
    Ok((needs.is_attacked && inputs.into_iter().any(hides)).then(|| {
        "`read` does not give a new node's input as its `value`, so a strategy that picks nodes by input will miss them".into()
    }))
}

/// Whether it is certain that no exchanges, however many, lead from `met` to a finished state.
fn never_finishes<P: Protocol>(protocol: &P, met: &[P::State]) -> bool {
    let (mut known, mut waiting) = (Vec::new(), met.to_vec());
    // What was met comes first: a protocol that finishes soon, or has many states, is asked no more.
    let mut asked = 0;
    loop {
        for state in waiting.drain(..) {
            if protocol.read(&state).finished || known.len() > MOST_STATES {
                return false;
            } else if !known.contains(&state) {
                known.push(state);
            }
        }
        let Some(&newest) = known.get(asked) else { return true };
        asked += 1;
        for (u, v) in known[..asked].iter().flat_map(|other| [(newest, *other), (*other, newest)]) {
            let Some(outcomes) = protocol.outcomes(u, v) else { return false };
            waiting.extend(outcomes.into_iter().flat_map(|(states, _)| states));
        }
    }
}
