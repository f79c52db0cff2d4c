//! The speed of a trial that is too long to run, from stretches spread evenly over it.
//!
//! A small *pilot* population runs the whole trial with the large one's constants. At each sampled
//! moment its states are copied across all n nodes, which then run a timed stretch.

use pp_engine::Engine;

use super::stopwatch::{EFFORT, Stopwatch};
use crate::failure::Result;
use crate::launcher::Threads;
use crate::plan::Plan;
use crate::protocols::{Pilot, Start};

const PILOT: u64 = 256;
/// Each moment costs a pass over the nodes, so the largest populations get fewer.
const MOMENTS: [u64; 2] = [400, 100];

pub fn measure(plan: &Plan, engine: Engine, watch: &mut Stopwatch) -> Result<()> {
    let (n, start) = (plan.setting().n, plan.scenario.start()?);
    let b = start.inputs[1] * PILOT / n;
    let count = MOMENTS[usize::from(n > 20_000_000)];
    // Golden-ratio offsets keep the moments from falling in step with the phases.
    let place = |moment: u64| {
        (moment as f64 + (moment as f64 * 0.618_033_988_749_895).fract()) / count as f64
    };
    let start = Start { inputs: [PILOT - b, b], f: 1, ..start };
    let pilot =
        Pilot { start, key: plan.key(0), moments: (0..count).map(place).collect(), n, engine };

    let effort = if engine == Engine::Reference { EFFORT / 10 } else { EFFORT };
    let (stretch, mut moment) = (u128::from(effort / count), 0);
    plan.scenario.model.build.enlarge(&pilot, &mut |copy| {
        let mut trial = copy.launch(Threads::Caller, plan.key(moment))?;
        moment += 1;
        trial.advance(stretch / 4);
        let before = trial.interactions();
        watch.time(|| {
            trial.advance(before + stretch);
            trial.interactions() - before
        })
    })
}
