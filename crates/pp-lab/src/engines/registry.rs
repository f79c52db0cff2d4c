//! The table of engines.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::entry::Entry;
use super::{array, counts, leaps, phases};
use crate::failure::Result;
use crate::request::Request;
use crate::text::choose;

/// Writes both enums, and the matches that lead from an engine to its family and its entry.
macro_rules! registry {
    ($($family:ident { $($(#[$doc:meta])* $engine:ident => $entry:expr,)+ })*) => {
        /// What runs a trial.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, IntoStaticStr, VariantArray)]
        #[serde(rename_all = "lowercase")]
        #[strum(serialize_all = "lowercase")]
        #[non_exhaustive]
        pub enum Engine {
            $($($(#[$doc])* $engine,)+)*
        }

        /// Engines that give the same bits for a seed.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, IntoStaticStr)]
        #[serde(rename_all = "lowercase")]
        #[strum(serialize_all = "lowercase")]
        pub enum Family {
            $($family,)*
        }

        impl Engine {
            pub(crate) fn entry(self) -> &'static dyn Entry {
                match self {
                    $($(Self::$engine => &$entry,)+)*
                }
            }

            pub(crate) fn family(self) -> Family {
                match self {
                    $($(Self::$engine)|+ => Family::$family,)*
                }
            }
        }
    };
}

registry! {
    Array {
        /// Plain structs, one exchange after another: the yardstick for the others.
        Reference => array::REFERENCE,
        /// Packed states, on one thread.
        Serial => array::SERIAL,
        /// Packed states, on many threads.
        Blocks => array::BLOCKS,
    }
    Leaps {
        /// Skips in bulk the exchanges that only tick.
        Leaps => leaps::Leaps,
    }
    Counts {
        /// Keeps only how many nodes are in each state.
        Counts => counts::Counts,
    }
    Phases {
        /// A model that draws the effect of a whole phase.
        Phases => phases::Phases,
    }
}

impl Engine {
    /// Its name in a request and in a record.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Whether its trials have exactly the distribution of the protocol's. Else it is a model.
    pub fn is_exact(self) -> bool {
        self.entry().is_exact()
    }

    /// What a request may name. `None` leaves the choice to [`auto`](super::auto).
    #[doc(hidden)]
    pub fn choices() -> Vec<(&'static str, Option<Self>)> {
        let engines = Self::VARIANTS.iter().map(|engine| (engine.name(), Some(*engine)));
        [("auto", None)].into_iter().chain(engines).collect()
    }

    /// `None` for `auto`.
    pub(crate) fn asked_by(request: &Request) -> Result<Option<Self>> {
        choose("engine", request.engine.as_deref().unwrap_or("auto"), &Self::choices())
    }

    /// The engine that gives the same bits on a pool of threads, which may be this one.
    pub(crate) fn on_a_pool(self) -> Self {
        self.family().engines().find(|it| it.entry().needs_pool()).unwrap_or(self)
    }
}

impl Family {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn is_exact(self) -> bool {
        self.engines().all(Engine::is_exact)
    }

    fn engines(self) -> impl Iterator<Item = Engine> {
        Engine::VARIANTS.iter().copied().filter(move |engine| engine.family() == self)
    }
}
