//! Which cases are worth measuring, and how they compare.

use super::measure::{Bench, Case, Measurement};
use crate::engines::Engine::{self, Leaps};
use crate::expression::whole;
use crate::failure::{Result, refuse};
use crate::human;
use crate::text::choose;

/// Above this n, the rows that say nothing new there are left out.
const SMALL: u64 = 1_000_000;

impl Bench {
    /// Hands each measurement to `each` as it comes.
    pub fn measure_all(
        &self,
        cases: &[Case],
        mut each: impl FnMut(Measurement) -> Result<()>,
    ) -> Result<()> {
        let mut rates = Vec::new();
        cases.iter().try_for_each(|&case| {
            let mut found = self.measure(case)?;
            rates.push((case, found.exchanges_per_second));
            let serial = Case { engine: Engine::Serial, is_shared: false, ..case };
            let serial = rates.iter().find(|(it, _)| *it == serial && case.engine == Leaps);
            found.ratio_to_serial = serial.map(|(_, rate)| found.exchanges_per_second / rate);
            each(found)
        })
    }

    /// With no `engines`, it takes those that tell most.
    pub fn cases(
        &self,
        sizes: &[String],
        protocols: &[String],
        engines: &[String],
    ) -> Result<Vec<Case>> {
        let exact = Engine::choices()
            .into_iter()
            .filter_map(|(name, it)| Some((name, it.filter(|it| it.is_exact())?)));
        let exact = Vec::from_iter(exact);
        let engines = engines.iter().map(|name| choose("engine", name, &exact));
        let (engines, threads) = (engines.collect::<Result<Vec<_>>>()?, self.lab.machine.threads);
        let mut cases = Vec::new();
        for n in sizes {
            let n = whole("n", n, 256..=u32::MAX.into())?;
            for (place, protocol) in protocols.iter().enumerate() {
                let protocol = self.lab.registry.protocol(protocol)?.name;
                let serial = Case {
                    protocol,
                    n,
                    has_faults: false,
                    engine: Engine::Serial,
                    spread_over: None,
                    is_shared: false,
                };
                let plan = self.plan(serial)?;
                let (has_clock, is_first) = (plan.scenario.model.clock().is_some(), place == 0);
                let leaps = Case { engine: Leaps, ..serial };
                let may_leap = has_clock && (engines.is_empty() || engines.contains(&Leaps));
                let plan = if may_leap { self.plan(leaps)? } else { plan };
                let f = self.plan(Case { has_faults: true, ..serial })?.setting().f;
                let is_attacked = has_clock && n <= SMALL && f > 0;
                // The floor's states live beside the engine's.
                let bytes = plan.cost.bytes + 4.0 * n as f64;
                if bytes > self.lab.machine.memory {
                    refuse!(
                        "n = {} needs {} of memory, more than is available; lower n",
                        human::count(n),
                        human::bytes(bytes)
                    );
                }
                let is_asked = |engine| engines.contains(&engine);
                let many = |threads| Case { spread_over: Some(threads), ..serial };
                let others = [
                    (true, serial),
                    (is_attacked, Case { has_faults: true, ..serial }),
                    (has_clock, leaps),
                    (is_attacked, Case { has_faults: true, ..leaps }),
                    (has_clock && n >= SMALL && threads > 1, Case { is_shared: true, ..leaps }),
                    (!has_clock, Case { engine: Engine::Counts, ..serial }),
                    (
                        is_first && n <= SMALL || is_asked(Engine::Reference),
                        Case { engine: Engine::Reference, ..serial },
                    ),
                    (
                        is_first || is_asked(Engine::Blocks),
                        Case { engine: Engine::Blocks, ..serial },
                    ),
                    (is_first && n <= SMALL && threads > 1, many(1)),
                    (is_first && n <= SMALL && threads > 1, many(threads)),
                ];
                cases
                    .extend(others.into_iter().filter(|(is_due, _)| *is_due).map(|(_, case)| case));
            }
        }
        cases.retain(|case| engines.is_empty() || engines.contains(&case.engine));
        if cases.is_empty() {
            refuse!(
                "these engines run none of these protocols; `counts` takes three-state, and `leaps` acpd"
            );
        }
        Ok(cases)
    }
}
