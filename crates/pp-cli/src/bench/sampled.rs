//! The speed of a trial that is too long to run, from stretches spread evenly over it.
//!
//! A small *pilot* population runs the whole trial with the large one's constants. At each sampled
//! moment its states are copied across all n nodes, which then run a timed stretch.

use pp_core::Opinion;
use pp_core::adversary::Forgeable;
use pp_engine::{Engine, Experiment, Simulation};

use super::EFFORT;
use super::stopwatch::Stopwatch;
use crate::failure::{Failure, Result};
use crate::setting::Plan;

const PILOT: u64 = 256;
/// Each moment costs a pass over the nodes, so the largest populations get fewer.
const MOMENTS: [u64; 2] = [400, 100];

pub fn measure<P: Forgeable + Clone>(
    protocol: P,
    plan: &Plan,
    engine: Engine,
    watch: &mut Stopwatch,
) -> Result<()> {
    let n = plan.population.n;
    let with_adversary = |experiment: Experiment<P>, f| -> Result<_> {
        let Some(attack) = plan.attack else { return Ok(experiment) };
        Ok(experiment.adversary(
            attack.adversary(plan.model.target(), Opinion::A, f).map_err(Failure::input)?,
        ))
    };
    let b = plan.population.inputs[1] * PILOT / n;
    let pilot = with_adversary(Experiment::majority(protocol.clone(), PILOT - b, b)?, 1)?;
    let mut scout = pilot.start(Engine::Serial, plan.key(0))?;
    scout.run();
    let mut pilot = pilot.start(Engine::Serial, plan.key(0))?;

    let moments = MOMENTS[usize::from(n > 20_000_000)];
    let effort = if engine == Engine::Reference { EFFORT / 10 } else { EFFORT };
    let stretch = u128::from(effort / moments);
    for moment in 0..moments {
        // Golden-ratio offsets keep the moments from falling in step with the phases.
        let place =
            (moment as f64 + (moment as f64 * 0.618_033_988_749_895).fract()) / moments as f64;
        pilot.advance((place * scout.interactions() as f64) as u128);
        let copies = |node: u64| n * (node + 1) / PILOT - n * node / PILOT;
        let nodes = || (0..PILOT).map(|node| (pilot.state(node as u32), copies(node)));
        let honest = nodes().filter_map(|(state, copies)| Some((state?, copies)));
        let faulty = nodes()
            .filter(|(state, _)| state.is_none())
            .map(|(_, copies)| (protocol.initial(Opinion::B), copies));
        let copied =
            with_adversary(Experiment::with_stubborn(protocol.clone(), honest, faulty)?, 0)?;
        let mut trial = copied.start(engine, plan.key(moment))?;
        trial.advance(stretch / 4);
        let before = trial.interactions();
        watch.time(|| {
            trial.advance(before + stretch);
            trial.interactions() - before
        });
    }
    Ok(())
}
