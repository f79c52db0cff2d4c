//! Shares curves out among figures, and among their panels.

use std::collections::HashSet;

use super::curves::{Curve, Traits};
use crate::plot::{Figure, Look, Point, Series};
use pp_lab::Sample;

/// More cannot be told apart in one panel.
const MOST_SERIES: usize = 7;
/// More, with their intervals, read better in several panels.
const FEW_SERIES: usize = 4;
const MOST_PANELS: usize = 6;

/// A curve, its points, and a remark to end its label.
pub type Drawn<'a> = (Curve<'a>, Vec<Point>, String);

/// Figures like `blank` of a few curves each, whose points are at the `x` of their samples.
pub fn arrange(blank: &Figure, curves: &[Drawn], x: impl Fn(&Sample) -> f64) -> Vec<Figure> {
    // If they need several figures, each protocol gets its own.
    let fit = curves.len() <= MOST_SERIES;
    let mut figures = Vec::new();
    for group in curves.chunk_by(|p, q| fit || p.0.traits[0] == q.0.traits[0]) {
        match panel_trait(group) {
            Some(name) => figures.push(figure(blank, group, Some(name), &x)),
            None => {
                let each = group.len().div_ceil(group.len().div_ceil(MOST_SERIES));
                figures.extend(group.chunks(each).map(|it| figure(blank, it, None, &x)));
            }
        }
    }
    figures
}

fn words<'a>(curve: &'a Curve, name: &str) -> Option<&'a String> {
    curve.traits.iter().find(|(own, _)| *own == name).map(|(_, words)| words)
}

fn without(curve: &Curve, names: &[&str]) -> Traits {
    curve.traits.iter().filter(|(name, _)| !names.contains(name)).cloned().collect()
}

/// The start of its file's digest, if only that tells it from another curve.
fn version(curve: &Curve, group: &[Drawn]) -> String {
    let is_twin = |(other, ..): &Drawn| {
        other.traits != curve.traits && without(other, &["digest"]) == without(curve, &["digest"])
    };
    let digest = words(curve, "digest").filter(|_| group.iter().any(is_twin));
    digest.map_or(String::new(), |it| format!(", digest {:.6}", it.trim_matches('"')))
}

/// The trait that parts a crowd of curves into the fewest panels that are easy to read.
fn panel_trait(group: &[Drawn]) -> Option<&'static str> {
    // Panels share a legend, which has no place for a remark on each curve.
    if group.len() <= FEW_SERIES || group.iter().any(|(.., remark)| !remark.is_empty()) {
        return None;
    }
    let names = group[0].0.traits.iter().map(|(name, _)| *name);
    let options = names.filter(|name| !["engine", "digest"].contains(name)).filter_map(|name| {
        let panels: HashSet<_> =
            group.iter().map(|it| words(&it.0, name)).collect::<Option<_>>()?;
        let entries: HashSet<_> =
            group.iter().map(|it| without(&it.0, &[name, "digest"])).collect();
        let (panels, entries) = (panels.len(), entries.len());
        let helps = (2..=MOST_PANELS).contains(&panels) && (2..=MOST_SERIES).contains(&entries);
        (helps && entries < group.len()).then_some((entries.max(FEW_SERIES), panels, name))
    });
    options.min().map(|(.., name)| name)
}

/// What the curves share goes in the subtitle, and those that differ only in their engine or their
/// panel share a colour.
fn figure(
    blank: &Figure,
    group: &[Drawn],
    panel: Option<&str>,
    x: &impl Fn(&Sample) -> f64,
) -> Figure {
    let mut shared = without(&group[0].0, &["engine"]);
    shared.retain(|it| group.iter().all(|(curve, ..)| curve.traits.contains(it)));
    let (mut kinds, mut series) = (Vec::new(), Vec::new());
    for (curve, points, remark) in group {
        let apart = panel.map_or(vec!["engine"], |name| vec!["engine", name, "digest"]);
        let kind = without(curve, &apart);
        let colour = kinds.iter().position(|known| *known == kind).unwrap_or(kinds.len());
        kinds.extend((colour == kinds.len()).then_some(kind));
        let mut known = shared.clone();
        known.extend(curve.traits.iter().filter(|(name, _)| Some(*name) == panel).cloned());
        let label = curve.label(&known) + &version(curve, group) + remark;
        let look = Look::of(curve.is_exact());
        let mut own =
            Series::new(&label, look, colour, points.clone()).of_samples(&curve.samples, x);
        own.panel = panel.and_then(|name| words(curve, name)).cloned();
        series.push(own);
    }
    let samples = group.iter().flat_map(|(curve, ..)| curve.samples.clone()).collect();
    let shared = Curve { traits: shared, samples }.label(&Traits::new());
    let subtitle = if shared.is_empty() {
        blank.subtitle.clone()
    } else {
        format!("{shared}. {}", blank.subtitle)
    };
    Figure { series, subtitle, ..blank.clone() }
}
