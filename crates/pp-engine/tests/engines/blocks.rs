//! `blocks`, at sizes at which its threads really share each block.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use pp_adversary::{Attack, Target};
use pp_core::constants::{Constants, Overrides, Profile};
use pp_core::protocols::Scfd;
use pp_core::{Coins, Opinion, Protocol, Reading, TrialKey};
use pp_engine::{Engine, Experiment};

use crate::{Ending, ending};

fn run<P: Protocol>(experiment: &Experiment<P>, engine: Engine, threads: usize) -> Ending {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| ending(&mut experiment.start(engine, TrialKey::new(1, "blocks", 0)).unwrap()))
}

/// Every exchange scrambles both states, so one that is lost, misnumbered or out of order shows.
struct Scrambler {
    /// One bit for each thread of the pool that has begun an exchange.
    threads: Arc<AtomicU64>,
    /// Until then, the first thread stays inside its first exchange to wait for a second.
    deadline: Instant,
}

impl Protocol for Scrambler {
    type State = u32;

    fn initial(&self, input: Opinion) -> u32 {
        input as u32
    }

    fn act(&self, u: u32, v: u32, coins: &mut Coins) -> (u32, u32) {
        let is_alone = || self.threads.load(Relaxed).count_ones() < 2;
        if let Some(thread) = rayon::current_thread_index().filter(|_| is_alone()) {
            while is_alone() && Instant::now() < self.deadline {
                self.threads.fetch_or(1 << thread, Relaxed);
                std::thread::yield_now();
            }
        }
        let mut scramble = |x: u32, y: u32| x.rotate_left(7).wrapping_add(y) ^ coins.bits() as u32;
        (scramble(u, v), scramble(v, u))
    }

    fn read(&self, _: &u32) -> Reading {
        Reading::default()
    }

    fn state_bits(&self) -> u32 {
        32
    }

    fn pack(&self, node: &u32) -> u128 {
        (*node).into()
    }

    fn unpack(&self, word: u128) -> u32 {
        word as u32
    }
}

/// Some 250 windows of 16,384 exchanges, each with a block of deferred exchanges after its first.
#[test]
fn threads_run_exchanges_at_once_and_give_the_bits_of_reference() {
    let threads = Arc::new(AtomicU64::new(0));
    let deadline = Instant::now() + Duration::from_secs(60);
    let scrambler = Scrambler { threads: Arc::clone(&threads), deadline };
    let experiment = Experiment::majority(scrambler, 1 << 20, 1 << 20).unwrap().limit(1 << 22);
    let on_three = run(&experiment, Engine::Blocks, 3);
    assert!(threads.load(Relaxed).count_ones() >= 2, "no two exchanges ran at once");
    assert_eq!(on_three, run(&experiment, Engine::Reference, 1));
    assert_eq!(on_three, run(&experiment, Engine::Blocks, 8));
}

/// Short phases take 2¹⁸ nodes through a whole cycle, in blocks of about seven shares.
#[test]
fn lulls_and_forgeries_survive_being_shared() {
    let (n, mut changes) = (1 << 18, Overrides::default());
    for (key, value) in [("c", "1e-5"), ("c_psi", "0.5"), ("c_sigma2", "0.2"), ("cycles", "1")] {
        changes.set(key, value).unwrap();
    }
    let constants = Constants::scfd(n, Profile::Practical, &changes).unwrap();
    let target = Target::Scfd(constants.phase_length);
    let stall = Attack::named("stall").unwrap().adversary(target, Opinion::A, n / 100).unwrap();
    let experiment = Experiment::majority(Scfd::new(&constants).unwrap(), 3 * n / 4, n / 4);
    let experiment = experiment.unwrap().adversary(stall);
    let due = run(&experiment, Engine::Reference, 1);
    assert!(due.census.decided_a > 0 && due.census.undecided > 0, "{due:?}");
    assert_eq!(run(&experiment, Engine::Blocks, 4), due);
}
