//! A report by a release whose claims had no controls. No later run can write it again.

use std::fs;
use std::path::Path;

use pp_lab::{Failure, Lab, Result, files, text};
use serde_json::Value;

/// `claims.json` comes last, so that a move that was cut short is noticed.
const FILES: [&str; 3] = ["report-figures", "report.html", "claims.json"];

/// Moves such a report into a folder of its own. Its sweeps have other names than ours, and stay.
pub fn set_aside(lab: &Lab, directory: &Path) -> Result<()> {
    let json = fs::read(directory.join("claims.json")).unwrap_or_default();
    let claims: Vec<Value> = serde_json::from_slice(&json).unwrap_or_default();
    if claims.iter().all(|claim| claim.get("control").is_some()) {
        return Ok(());
    }
    let mut folder = directory.join("earlier-report");
    // It may hold a whole report already, if that release has run here again.
    while folder.join("claims.json").exists() {
        folder.push("again");
    }
    files::make_folder(&folder)?;
    for name in FILES.into_iter().filter(|name| directory.join(name).exists()) {
        let to = folder.join(name);
        fs::rename(directory.join(name), &to).map_err(Failure::writing(&to))?;
    }
    lab.observer.note(&format!(
        "the report of an earlier release, which had other sweeps and rules, is now in {}; its sweeps are where they were",
        text::path(&folder)
    ));
    Ok(())
}
