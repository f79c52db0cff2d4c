//! `report.html` and `claims.json`.

use std::path::Path;

use serde_json::json;

use super::evidence::Evidence;
use super::finding::{Control, Finding, Verdict};
use super::specs::Size;
use super::{counting_lemmas, drift, errors, leads, lower_bounds, model, phase_lemmas};
use super::{resolution, sizes, theorems, tolerance};
use crate::plot::FigureOptions;
use crate::report;
use crate::report::page::{Page, Span};
use pp_lab::human::{self, row};
use pp_lab::{Failure, Lab, Outcome, Result, Sample, files};

/// The version of the objects in `claims.json`.
const FORMAT: u32 = 1;
/// A longer table is folded away.
const SHORT_TABLE: usize = 12;

type Claims = fn(&Evidence) -> Result<Vec<Finding<'_>>>;

const SECTIONS: [(&str, &[Claims]); 8] = [
    ("The theorems", &[theorems::claims]),
    ("Table 1 and the tolerated faults", &[leads::claims, tolerance::claims]),
    ("The lower bounds", &[lower_bounds::claims]),
    ("Clocks and resolution", &[drift::claims, resolution::claims]),
    ("Cancellation and duplication", &[phase_lemmas::claims, counting_lemmas::claims]),
    ("Memory and the coin", &[sizes::claims]),
    ("Suspected errors in the text", &[errors::claims]),
    ("The model", &[model::claims]),
];

/// Every claim, under the title of its section.
pub fn judge(evidence: &Evidence) -> Result<Vec<(&'static str, Vec<Finding<'_>>)>> {
    let section = |(title, parts): (_, &[Claims])| {
        let parts: Vec<_> = parts.iter().map(|claims| claims(evidence)).collect::<Result<_>>()?;
        Ok((title, parts.into_iter().flatten().collect()))
    };
    SECTIONS.into_iter().map(section).collect()
}

/// What the page says of the run that it comes from.
pub struct Run<'a> {
    pub directory: &'a Path,
    pub size: Size,
    pub seed: u64,
    pub figures: &'a FigureOptions,
    /// The programs and machines that ran its trials.
    pub origins: String,
}

/// Writes both files, and returns the verdicts as a table for the terminal.
pub fn write(lab: &Lab, run: &Run, evidence: &Evidence) -> Result<String> {
    let sections = judge(evidence)?;
    let findings = || sections.iter().flat_map(|(_, findings)| findings);
    let path = run.directory.join("report.html");
    let title = "Byzantine-Resilient Population Protocols: the claims, tested";
    let mut page = Page::new(lab, &path, title)?.with_figures(run.figures);
    introduce(&mut page, run, evidence);
    let heading = row![
        "the paper's statement",
        "verdict on it",
        "exact trials",
        "modelled trials",
        "control"
    ];
    let mut overview = vec![heading.into_iter().map(Span::Text).collect()];
    overview.extend(findings().map(|it| {
        let [exact, modelled] = it.trials().map(|trials| human::count(trials).into());
        let link = Span::Link(it.title.clone(), it.id.clone());
        vec![link, mark(it.verdict), exact, modelled, Span::Text(fate(it.control.as_ref()).into())]
    }));
    page.table(&overview);

    let mut claims = Vec::new();
    for (title, findings) in &sections {
        page.section(title);
        for finding in findings {
            let command = command(run, evidence, finding);
            let figures = present(&mut page, finding, &command)?;
            claims.push(record(finding, &figures, &command));
        }
    }
    page.finish(&Vec::from_iter(findings().map(|it| &it.id)))?;
    files::write(
        &run.directory.join("claims.json"),
        serde_json::to_string_pretty(&claims).map_err(Failure::other)? + "\n",
    )?;
    let rows: Vec<_> = findings().map(|it| row![it.title, it.verdict.name()]).collect();
    Ok(format!(
        "{}\n{}\n{}\n",
        human::table(&rows, 2),
        controls(findings()),
        pp_lab::text::path(&path)
    ))
}

fn fate(control: Option<&Control>) -> &'static str {
    match control.map(Control::is_caught) {
        Some(true) => "caught",
        Some(false) => "not caught",
        None => "none: a calculation",
    }
}

fn controls<'a>(findings: impl Iterator<Item = &'a Finding<'a>>) -> String {
    let all =
        Vec::from_iter(findings.filter_map(|it| Some((it.id.as_str(), it.control.as_ref()?))));
    let missed = Vec::from_iter(all.iter().filter(|(_, it)| !it.is_caught()).map(|(id, _)| *id));
    let caught = format!("{} of {} controls were caught", all.len() - missed.len(), all.len());
    if missed.is_empty() {
        caught + "."
    } else {
        format!("{caught}; not those of {}.", missed.join(", "))
    }
}

/// An object of `claims.json`.
fn record(finding: &Finding, figures: &[String], command: &str) -> serde_json::Value {
    let Finding { id, title, claim, rule, evidence, limits, .. } = finding;
    let [exact, modelled] = finding.trials();
    let control = finding.control.as_ref().map(
        |it| json!({ "what": it.what, "caught": it.is_caught(), "evidence": it.judged.words }),
    );
    json!({
        "format": FORMAT, "id": id, "title": title, "claim": claim, "verdict": finding.verdict.name(),
        "rule": rule, "evidence": evidence, "limits": limits, "trials": exact + modelled,
        "exact_trials": exact, "modelled_trials": modelled, "control": control,
        "engines": finding.engines(), "figures": figures, "command": command,
    })
}

fn introduce(page: &mut Page, run: &Run, evidence: &Evidence) {
    let trials = evidence.samples.iter().map(|(_, sample)| sample.trials()).sum();
    page.paragraph(&format!(
        "This tests the claims of Busch and Kowalski (arXiv:2105.07123) by simulation: the {} run, {}, seed {}, by {}.",
        run.size.name(),
        human::several(trials, "trial"),
        run.seed,
        run.origins
    ));
    if run.size != Size::Full {
        page.line(&[Span::Strong(
            "The quick run has few trials and small exact sizes. Cite the full one.".into(),
        )]);
    }
    page.paragraph(
        "Each verdict is on the paper's statement, and is computed from the data by the rule beside it. Every interval \
         is of one setting and at 95%, and shares have Wilson's. Sums over settings have none, since settings can share \
         their seeds. Lemmas are numbered in order of appearance.",
    );
    page.table(&[
        row!["term", "meaning"],
        row!["holds", "These runs do not contradict the statement. Trials cannot prove a probability of 1 − 1/n or an asymptotic bound, and our attacks are not all attacks."],
        row!["holds with repair", "The statement fails as written, and holds after the change that its rule names."],
        row!["fails as written", "The statement fails, and no repair of it was found to hold."],
        row!["control", "A setting that is broken on purpose. It is caught if the claim's own rule says no to it. If it is not, the claim is “not testable here”."],
        row!["acpd, scfd, combined", "Asymmetric-C-Partial-D, Symmetric-C-Full-D and Combined-C-D. Unless a claim says otherwise, combined has the repaired poll and coin of errors 1 and 2. three-state is the one-way approximate majority of Angluin, Aspnes and Eisenstat."],
        row!["exact", "Every exchange is simulated (the engines serial and blocks), or has its exact distribution (leaps and counts). Drawn with filled markers."],
        row!["modelled", "The engine phases draws the effect of a whole phase on the counts. The last claim below holds it to exact runs; beyond their sizes it is an extrapolation. Drawn with open markers."],
        row!["paper", "The constants of the proofs, with the least c for which Lemma 5 covers the whole run."],
        row!["practical", "The same orders of growth with small constants: γ = 4 for acpd, ψ = 32 ln n, σ₁ = 2 ln n, σ₂ = 8 ln n, and c = 1 (3 for combined). Its clocks drift past Lemma 5."],
        row!["minority", "Corrupts f holders of the majority at the start. They show each partner the minority value, in the partner's own phase."],
        row!["other attacks", "survivors corrupts holders that outlast their first cancellation; sniper acts only once its budget covers every holder of the majority; stall aims at no decision; split-runs sets combined's rounds against each other; found.tactic, where the search of pp attack ends, only shows the minority and is no stronger."],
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
    let of_control = finding.control.iter().flat_map(|control| &control.samples);
    let samples =
        Vec::from_iter(finding.samples.iter().chain(&finding.context).chain(of_control).copied());
    let sweeps = evidence.sources(&samples).into_iter();
    let commands: Vec<_> =
        sweeps.map(|name| format!("pp sweep {size}/{name}.toml --out again/{name}")).collect();
    if commands.is_empty() {
        "pp reproduce --quick --out again".into()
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
    if let Some(control) = &finding.control {
        let Control { what, judged, .. } = control;
        let says = if control.is_caught() { "says" } else { "does not say" };
        let text = format!("To {what}, the same rule {says} no ({}).", judged.words);
        page.line(&[Span::Strong("Control.".into()), text.into()]);
    }
    let mut paths = Vec::new();
    for (number, figure) in (1..).zip(&finding.figures) {
        let name = format!("{}-{number}", finding.id);
        page.figure(&name, figure)?;
        paths.push(page.figure_file(&name));
    }
    match finding.table.len() {
        0 => {}
        1..=SHORT_TABLE => page.table(&finding.table),
        _ => page.folded("The figures as a table", |page| page.table(&finding.table)),
    }
    list(page, "", &finding.samples);
    list(page, "Not judged: ", &finding.context);
    finding.control.iter().for_each(|control| list(page, "The control: ", &control.samples));
    page.code(&format!("{command}   # from this page's directory"));
    Ok(paths)
}

/// Each setting with its own interval, folded away.
fn list(page: &mut Page, opening: &str, samples: &[&Sample]) {
    if !samples.is_empty() {
        let trials = human::several(samples.iter().map(|sample| sample.trials()).sum(), "trial");
        let summary =
            format!("{opening}{trials} of {}", human::several(samples.len() as u64, "setting"));
        page.folded(&summary, |page| {
            if samples.iter().any(|sample| sample.with(Outcome::Unfinished) > 0) {
                page.paragraph(
                    "An unfinished trial was stopped on purpose, at its max-time. What counts is its nodes at that \
                     moment, and not the column “correct”.",
                );
            }
            page.table(&report::table(samples.iter().copied()));
        });
    }
}
