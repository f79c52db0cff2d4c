//! A tactic file as the strategy of a setting.

use std::path::Path;
use std::sync::Arc;

use pp_adversary::{Attack, Table};
use pp_core::Opinion;

use crate::canonical::hexadecimal;
use crate::failure::{Failure, Result};
use crate::text;

/// How the name of a tactic file ends, which tells it from the name of a strategy.
const EXTENSION: &str = "tactic";
const LARGEST_MB: u64 = 1;
/// The strategies whose seeds a file may share. The list is part of what a seed gives.
const SEEDED_AS: [&str; 5] = ["minority", "silent", "impostor", "stall", "split-runs"];

#[derive(Clone, Debug)]
pub struct TacticFile {
    /// As the user gave it.
    pub name: String,
    pub table: Arc<Table>,
    /// Equal for two files that give the same replies, however they are written.
    pub digest: String,
    /// The strategy whose random streams it gets: the built-in one that it spells out, so that
    /// their trials are the same, or else the default, so that all other files share theirs.
    pub seeded_as: &'static str,
}

pub fn is_file_name(word: &str) -> bool {
    word.rsplit_once('.').is_some_and(|(_, end)| end.eq_ignore_ascii_case(EXTENSION))
}

impl TacticFile {
    pub fn new(name: &str, table: Table) -> Self {
        let is_alike = |name: &&str| {
            let built_in = Attack::named(name).and_then(|attack| attack.tactic(Opinion::A));
            built_in.is_some_and(|tactic| table.plays_as(&*tactic))
        };
        let seeded_as = SEEDED_AS.into_iter().find(is_alike).unwrap_or(SEEDED_AS[0]);
        let digest = hexadecimal(xxhash_rust::xxh3::xxh3_64(table.meaning().as_bytes()));
        Self { name: name.into(), table: table.into(), digest, seeded_as }
    }

    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Ok(Self::new(name, Table::parse(text).map_err(|cause| Failure::input(cause).at(name))?))
    }

    /// A relative name starts from `folder`.
    pub fn read(name: &str, folder: &Path) -> Result<Self> {
        Self::parse(name, &text::read(&folder.join(name), LARGEST_MB)?)
    }
}
