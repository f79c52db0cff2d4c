//! How an exchange can end when its nodes may be faulty.

use pp_core::Outcomes;
use pp_core::adversary::{Conduct, Slot};

use crate::EngineError;

/// How an exchange of two nodes can end, as the array engines would run it. `of` says that for
/// two honest nodes, and `show` gives what a faulty node shows to a victim, if not its own state.
pub(super) fn outcomes<S: Copy>(
    of: impl Fn([S; 2]) -> Result<Outcomes<S>, EngineError>,
    slots: [Slot<S>; 2],
    conduct: Conduct,
    show: impl Fn(&S) -> Option<S>,
) -> Result<Outcomes<S>, EngineError> {
    let own = slots.map(|slot| slot.state);
    if conduct == Conduct::Honest || slots.iter().all(|slot| !slot.faulty) {
        return of(own);
    }
    let side_results = |side: usize| -> Result<Vec<(S, f64)>, EngineError> {
        let mut seen = own;
        if !slots[side].faulty {
            seen[1 - side] = show(&own[side]).unwrap_or(own[1 - side]);
        } else if conduct == Conduct::Forged {
            return Ok(vec![(own[side], 1.0)]);
        }
        let mut results: Vec<_> = of(seen)?.into_iter().map(|(to, p)| (to[side], p)).collect();
        results.push((own[side], 1.0 - results.iter().map(|(_, p)| p).sum::<f64>()));
        Ok(results)
    };
    let (us, vs) = (side_results(0)?, side_results(1)?);
    Ok(us.iter().flat_map(|&(u, p)| vs.iter().map(move |&(v, q)| ([u, v], p * q))).collect())
}
