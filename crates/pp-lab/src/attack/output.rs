//! The file that keeps the best table so far.

use std::cell::Cell;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use pp_adversary::Table;

use crate::destination::{self, Destination};
use crate::failure::{Failure, Result, refuse};
use crate::plan::Plan;
use crate::request::Request;
use crate::{files, text};

pub struct Output {
    path: PathBuf,
    title: String,
    /// Whether it has a table of this search, and no longer that of an earlier one.
    is_current: Cell<bool>,
}

impl Output {
    pub fn open(path: &Path, request: &Request, plan: &Plan, first: &Table) -> Result<Self> {
        if path.exists() && !path.is_file() {
            refuse!("--out {} is no plain file; choose another path", path.display());
        }
        destination::reserve(
            &[Destination { flag: "--out", path, kind: destination::TACTIC }],
            &[],
        )?;
        let (setting, d) = (plan.setting(), plan.scenario.population.lead());
        let changes = String::from_iter(request.set.iter().map(|change| format!(", {change}")));
        let profile = setting.has_constants().then(|| format!(", {}", setting.profile.name()));
        let title = format!(
            "# Found by `pp attack` against {}{}{changes}, n = {}, d = {d}, f = {}, seed {}.",
            setting.protocol,
            profile.unwrap_or_default(),
            setting.n,
            setting.f,
            setting.seed
        );
        // A link is followed, and not replaced.
        let path = path.canonicalize().map_err(Failure::creating(path))?;
        let output = Self { path, title: text::printable(&title), is_current: Cell::new(false) };
        // An earlier search's table stays until this one has found something. Writing it again shows
        // that its folder takes the drafts.
        let written = fs::read(&output.path).and_then(|earlier| match earlier.is_empty() {
            true => output.write(first),
            false => files::replace(&output.path, |out| out.write_all(&earlier)),
        });
        written.map_err(Failure::creating(&output.path))?;
        Ok(output)
    }

    pub fn is_current(&self) -> bool {
        self.is_current.get()
    }

    pub fn keep(&self, table: &Table) -> Result<()> {
        self.write(table).map_err(Failure::writing(&self.path))
    }

    fn write(&self, table: &Table) -> io::Result<()> {
        files::replace(&self.path, |out| write!(out, "{}\n{table}", self.title))?;
        self.is_current.set(true);
        Ok(())
    }
}
