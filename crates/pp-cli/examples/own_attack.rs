//! An attack of your own, beside one of the built-in ones.
//!
//! `cargo run --release --example own_attack`

use std::error::Error;

use pp_adversary::{Attack, Target};
use pp_core::adversary::class::FullDynamic;
use pp_core::adversary::{Adversary, Meeting, Moment, Opening, Strategy, Watch};
use pp_core::constants::{Constants, Overrides, Profile};
use pp_core::protocols::{Node, Scfd};
use pp_core::{Opinion, TrialKey};
use pp_engine::{Engine, Experiment, Simulation};

/// Waits until the first cancellation is over, and turns the holders of A that it left into
/// holders of B.
#[derive(Clone)]
struct Turncoats {
    phase_length: u64,
}

impl Strategy<Scfd> for Turncoats {
    // With a weaker class, `state` or `corrupt` below would not compile.
    type Class = FullDynamic;

    fn begin(&mut self, opening: &mut Opening<'_, Scfd, FullDynamic>) -> Watch {
        Watch::After(self.phase_length * u64::from(opening.n()) / 2)
    }

    fn observe(&mut self, moment: &mut Moment<'_, Scfd, FullDynamic>) -> Watch {
        for node in 0..moment.n() {
            if let Some(mut state) =
                moment.state(node).filter(|it| it.registers.value == Some(Opinion::A))
            {
                state.registers.value = Some(Opinion::B);
                // Once the budget is spent, this does nothing.
                moment.corrupt(node, state);
            }
        }
        Watch::Never
    }

    /// The faulty nodes show their own states. Return any other to forge it.
    fn show(&self, _: &Meeting<'_, Scfd, FullDynamic>) -> Option<Node> {
        None
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let (a, b, f) = (155, 145, 6);
    let constants = Constants::scfd(a + b, Profile::Practical, &Overrides::default())?;
    let phase_length = constants.phase_length;
    let silent = Attack::named("silent").ok_or("no such strategy")?;
    let adversaries = [
        ("silent", silent.adversary(Target::Scfd(phase_length), Opinion::A, f)?),
        ("turncoats", Adversary::new(Turncoats { phase_length }, f)),
    ];
    let mut overturned = [0; 2];
    for ((name, adversary), overturned) in adversaries.into_iter().zip(&mut overturned) {
        let experiment = Experiment::majority(Scfd::new(&constants)?, a, b)?.adversary(adversary);
        for trial in 0..10 {
            let mut trial = experiment.start(Engine::Serial, TrialKey::new(1, name, trial))?;
            trial.run();
            *overturned += u32::from(trial.census().decided_b > 0);
        }
        println!("{name}: the minority wins {overturned} of 10 trials");
    }
    assert_eq!(overturned, [0, 10], "turning a node counts twice, and silencing it once");
    Ok(())
}

#[test]
fn it_runs() -> Result<(), Box<dyn Error>> {
    main()
}
