//! `report.html` and `claims.json`.

use std::path::Path;

use serde_json::json;

use super::evidence::Evidence;
use super::finding::{Finding, Verdict};
use super::specs::Size;
use super::{errors, lower_bounds, phase_lemmas, sizes, table, theorems};
use crate::report;
use crate::report::page::{Page, Span};
use pp_lab::human::{self, row};
use pp_lab::{Failure, Lab, Result, files};

/// The version of the objects in `claims.json`.
const FORMAT: u32 = 1;
/// A longer table is folded away.
const SHORT_TABLE: usize = 12;

type Claims = fn(&Evidence) -> Result<Vec<Finding<'_>>>;

pub const SECTIONS: [(&str, Claims); 6] = [
    ("The theorems", theorems::claims),
    ("Table 1 and the tolerated faults", table::claims),
    ("The lower bounds", lower_bounds::claims),
    ("Clocks and single phases", phase_lemmas::claims),
    ("Memory and the coin", sizes::claims),
    ("Errors in the text", errors::claims),
];

/// What the page says of the run that it comes from.
pub struct Run<'a> {
    pub directory: &'a Path,
    pub size: Size,
    pub seed: u64,
}

/// Writes both files, and returns the verdicts as a table for the terminal.
pub fn write(lab: &Lab, run: &Run, evidence: &Evidence, origins: &str) -> Result<String> {
    let sections: Vec<_> = SECTIONS
        .iter()
        .map(|(title, claims)| Ok((title, claims(evidence)?)))
        .collect::<Result<_>>()?;
    let findings = || sections.iter().flat_map(|(_, findings)| findings);
    let path = run.directory.join("report.html");
    let mut page =
        Page::new(lab, &path, "Byzantine-Resilient Population Protocols: the claims, tested")?;
    introduce(&mut page, run, evidence, origins);
    let mut overview =
        vec![["claim", "verdict", "trials", "engines"].map(|it| Span::Text(it.into())).to_vec()];
    overview.extend(findings().map(|it| {
        vec![
            Span::Link(it.title.clone(), it.id.clone()),
            mark(it.verdict),
            human::count(it.trials()).into(),
            it.engines().into(),
        ]
    }));
    page.table(&overview);

    let mut claims = Vec::new();
    for (title, findings) in &sections {
        page.section(title);
        for finding in findings {
            let command = command(run, evidence, finding);
            let figures = present(&mut page, finding, &command)?;
            let Finding { id, title, claim, rule, evidence, limits, .. } = finding;
            claims.push(json!({
                "format": FORMAT, "id": id, "title": title, "claim": claim, "verdict": finding.verdict.name(),
                "rule": rule, "evidence": evidence, "limits": limits, "trials": finding.trials(),
                "engines": finding.engines(), "figures": figures, "command": command,
            }));
        }
    }
    page.finish(&Vec::from_iter(findings().map(|it| &it.id)))?;
    files::write(
        &run.directory.join("claims.json"),
        serde_json::to_string_pretty(&claims).map_err(Failure::other)? + "\n",
    )?;
    let rows: Vec<_> = findings().map(|it| row![it.title, it.verdict.name()]).collect();
    Ok(format!("{}\n{}\n", human::table(&rows, 2), pp_lab::text::path(&path)))
}

fn introduce(page: &mut Page, run: &Run, evidence: &Evidence, origins: &str) {
    let trials = evidence.0.iter().map(|(_, sample)| sample.trials()).sum();
    page.paragraph(&format!(
        "This tests the claims of Busch and Kowalski (arXiv:2105.07123) by simulation: the {} run, {}, seed {}, by {origins}.",
        run.size.name(),
        human::several(trials, "trial"),
        run.seed
    ));
    if run.size != Size::Full {
        page.line(&[Span::Strong(
            "The quick run has few trials and small exact sizes. Cite the full one.".into(),
        )]);
    }
    page.paragraph(
        "Each verdict is computed from the data by the rule beside it. “Holds” means that these runs do not \
         contradict the claim: trials cannot prove a probability of 1 − 1/n or an asymptotic bound, and our \
         attacks are not all attacks. All intervals are at 95%, and shares have Wilson's. Lemmas are numbered \
         in order of appearance.",
    );
    page.table(&[
        row!["term", "meaning"],
        row!["acpd, scfd, combined", "Asymmetric-C-Partial-D, Symmetric-C-Full-D and Combined-C-D. three-state is the approximate majority of Angluin, Aspnes and Eisenstat."],
        row!["exact", "Every exchange is simulated (the engines serial and blocks), or has its exact distribution (leaps and counts). Drawn as filled discs."],
        row!["modelled", "The engine phases draws the effect of a whole phase on the counts. It is checked against exact runs up to n = 10,000 and is an extrapolation beyond. Drawn as open squares."],
        row!["paper", "The constants of the proofs, with the least c for which Lemma 5 covers the whole run."],
        row!["practical", "The same orders of growth with small constants: γ = 4 for acpd, ψ = 32 ln n, σ₁ = 2 ln n, σ₂ = 8 ln n, and c = 1 (3 for combined). Its clocks drift past Lemma 5."],
        row!["minority", "Corrupts f holders of the majority at the start. They show each partner the minority value, in the partner's own phase."],
        row!["other attacks", "survivors corrupts holders that outlast their first cancellation; sniper acts only once its budget covers every holder of the majority; stall aims at no decision; split-runs sets combined's rounds against each other."],
        row!["correct", "Every honest node decided the majority. One wrong or undecided node fails the trial."],
    ]);
    page.section("Verdicts");
}

fn mark(verdict: Verdict) -> Span {
    let class = match verdict {
        Verdict::Holds => "good",
        Verdict::HoldsWithRepair => "mended",
        Verdict::FailsAsWritten => "bad",
        Verdict::NotTestable => "open",
    };
    Span::Mark(verdict.name().into(), class)
}

/// What makes the data again, from the report's directory.
fn command(run: &Run, evidence: &Evidence, finding: &Finding) -> String {
    let size = run.size.name();
    let sweeps = evidence.sources(&finding.samples).into_iter();
    let commands: Vec<_> =
        sweeps.map(|name| format!("pp sweep {size}/{name}.toml --out again/{name}")).collect();
    if commands.is_empty() {
        "pp params --protocol scfd --profile paper -n 1e18".into()
    } else {
        commands.join(" && ")
    }
}

/// Adds a finding to the page, and returns the files of its figures.
fn present(page: &mut Page, finding: &Finding, command: &str) -> Result<Vec<String>> {
    page.subsection(&finding.id, &finding.title);
    page.line(&[mark(finding.verdict)]);
    let parts = [
        ("Claim.", &finding.claim),
        ("Rule.", &finding.rule),
        ("Evidence.", &finding.evidence),
        ("Limits.", &finding.limits),
    ];
    for (name, text) in parts.into_iter().filter(|(_, text)| !text.is_empty()) {
        page.line(&[Span::Strong(name.into()), text.clone().into()]);
    }
    let mut paths = Vec::new();
    for (number, figure) in (1..).zip(&finding.figures) {
        let name = format!("{}-{number}", finding.id);
        page.figure(&name, figure)?;
        paths.push(page.figure_path(&name) + ".svg");
    }
    match finding.table.len() {
        0 => {}
        1..=SHORT_TABLE => page.table(&finding.table),
        _ => page.folded("The figures as a table", |page| page.table(&finding.table)),
    }
    if !finding.samples.is_empty() {
        let settings = human::several(finding.samples.len() as u64, "setting");
        let summary = format!(
            "{} of {settings}, on {}",
            human::several(finding.trials(), "trial"),
            finding.engines()
        );
        page.folded(&summary, |page| page.table(&report::table(finding.samples.iter().copied())));
    }
    page.code(&format!("{command}   # from this page's directory"));
    Ok(paths)
}
